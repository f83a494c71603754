format: 1
paper: cruise-report
from:
  vessel_factors: calibration.yml
document:
  number: EXAMPLE/WG/2
  title: The trawl survey of simulated whitefish
  authors: [The fishpapers project]
  date: December 2025
parameters:
  species: [whitefish]
  age_gaps: neighbours
