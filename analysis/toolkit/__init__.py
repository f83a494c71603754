"""One documented call for each method: loaded data in, a frozen result with tidy tables out."""
