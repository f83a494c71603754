"""The choices, tables and findings of `species-split` that depend on the data, a module for each section."""
