format: 1
paper: vessel-calibration
document:
  number: EXAMPLE/WG/1
  title: Calibrating a new survey vessel for simulated whitefish
  authors: [The fishpapers project]
  date: December 2025
parameters:
  species: [whitefish]
  source_vessel: Fulmar
  reference_vessel: Petrel
