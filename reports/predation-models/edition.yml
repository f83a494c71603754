format: 1
paper: predation-models
data: ../../data/example/fishery
printed: ../../data/published/predation-models/printed.csv
text: text.qmd
document:
  number: FISHPAPERS/EXAMPLE/PREDATION-MODELS
  title: Two reconstructed models of cannibalism and predation between the Cape hakes
  authors: [The fishpapers project]
parameters:
  species: [paradoxus, capensis]
  structure:
    maram: {last_year: 2013}
  selectivity_periods:
    offshore west: [1977, 1985, 1993]
    offshore south: [1977, 1985, 1993]
  recruitment_from: 1985
  diet_years: [1999, 2013]
  mean_mortality_from: 1980
  feeding_sensitivities:
    Limit of 1.44 a year: {predation_limit: 1.44}
    Half-saturation of 4: {half_saturation: 4}
