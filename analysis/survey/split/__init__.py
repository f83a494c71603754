"""Splitting a mixed catch into two species."""
