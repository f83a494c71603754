"""Acoustic-trawl surveys: numbers at length and at age, and biomass, under several weightings of the trawls."""
