format: 1
paper: predation-models
data: ../../data/example/fishery
printed: ../../data/published/predation-models/printed.csv
text: text.qmd
document:
  number: FISHPAPERS/EXAMPLE/PREDATION-MODELS
  title: Two reconstructed models of cannibalism and predation between the Cape hakes
  authors: [The fishpapers project]
  date: December 2026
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
    Half-saturation at four times the other food: {half_saturation: 4}
claims:
  - text: With predation, each estimate of pristine biomass is within 15% of the truth.
    test: >-
      max(abs({K.maram.on.paradoxus} / 419 - 1), abs({K.olrac.on.paradoxus} / 270 - 1),
      abs({K.maram.on.capensis} / 253 - 1), abs({K.olrac.on.capensis} / 150 - 1)) < 0.15
  - text: Without it, both models overstate the pristine biomass of both species.
    test: >-
      {K.maram.off.paradoxus} > 419 and {K.olrac.off.paradoxus} > 270 and {K.maram.off.capensis} > 253
      and {K.olrac.off.capensis} > 150
  - text: In this paper the two differ by less than ten percentage points.
    test: "abs({depletion.olrac.on.paradoxus} - {depletion.maram.on.paradoxus}) < 0.1"
  - text: on one definition they would lie about ten points apart.
    test: "0.08 < ({depletion.olrac.on.paradoxus} - 0.20) - ({depletion.maram.on.paradoxus} - 0.26) < 0.12"
  - text: which is far too low.
    test: "{depletion.maram.off.paradoxus} < 0.16 and {depletion.olrac.off.paradoxus} < 0.14"
  - text: so the first is somewhat low and the second somewhat high.
    test: "{depletion.maram.on.paradoxus} < 0.26 and {depletion.olrac.on.paradoxus} > 0.20"
