"""Releases of an edition, and comparisons between its builds."""
