"""Seeded stand-in surveys and fisheries, with their truth."""
