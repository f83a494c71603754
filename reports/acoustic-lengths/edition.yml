format: 1
paper: acoustic-lengths
data: ../../data/example/sardine
printed: ../../data/published/acoustic-lengths/printed.csv
document:
  number: FISHPAPERS/EXAMPLE/ACOUSTIC-LENGTHS
  title: Weighting the trawl samples of simulated sardine surveys
  authors: [The fishpapers project]
  date: December 2026
text: text.qmd
claims:
  - text: These surveys were simulated with small fish in denser schools; without that relation, down-weighting is the less biased.
    test: "abs({neutral_cm}) < abs({neutral_current_cm}) and abs({dependent_cm}) > abs({dependent_current_cm})"
parameters:
  youngest_age: 1
  plus_group: 5
  recommended_method: down-40  # the source's choice
  bias_surveys: 400
