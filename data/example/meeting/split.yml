format: 1
paper: species-split
document:
  number: EXAMPLE/WG/3
  title: Splitting the simulated trawl catch into greyfish and whitefish
  authors: [The fishpapers project]
  date: December 2025
parameters:
  species: [greyfish, whitefish]
  size_classes: {small: 0, medium: 36, large: 56}
  fleet: trawl
