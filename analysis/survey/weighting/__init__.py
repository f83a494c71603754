"""Weighting hauls and stomachs in a survey's length distributions and diets."""
