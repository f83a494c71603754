"""The choices, tables and findings of `trawl-lengths` that depend on the data."""
