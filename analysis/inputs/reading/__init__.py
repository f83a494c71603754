"""Files to grids of text, and grids to typed tables."""
