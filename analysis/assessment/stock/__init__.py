"""One stock, from an edition's options to advice: its model, status, reference points, projections and variants."""
