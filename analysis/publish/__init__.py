"""Editions, execution, rendering, the cache and versions. Nothing here knows any fisheries science."""
