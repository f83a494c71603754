format: 1
paper: species-split
data: ../../data/example/demersal
printed: ../../data/published/species-split/printed.csv
document:
  number: FISHPAPERS/EXAMPLE/SPECIES-SPLIT
  title: Splitting simulated hake catches into two species
  authors: [The fishpapers project]
  date: December 2026
text: text.qmd
claims:
  - text: The gap that remains once position and length are allowed for is a true detection, for both of its intervals in @tbl-gap hold the 0.5 that was simulated.
    test: "{lower.gap.south.both} < 1.649 < {upper.gap.south.both} and {lower.gap.west.both} < 1.649 < {upper.gap.west.both}"  # e^0.5
parameters:
  species: [paradoxus, capensis]
  # The source's Table 3, as printed. They are for the share of paradoxus, in the default size classes.
  coefficients:
    west: {intercept: -12.851, small: 5.788, medium: 2.049, large: 0, depth: 0.037}
    south: {intercept: -23.183, small: 10.997, medium: 7.391, large: 0, depth: 0.073}
