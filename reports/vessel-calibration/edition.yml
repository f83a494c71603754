format: 1
paper: vessel-calibration
data: ../../data/published/vessel-calibration
printed: ../../data/published/vessel-calibration/printed.csv
document:
  number: FISHPAPERS/EXAMPLE/VESSEL-CALIBRATION
  title: Calibrating the 2013 Nansen hake survey to the Africana series
  authors: [The fishpapers project]
  date: December 2026
text: text.qmd
bibliography: background.bib
exhibits:
  tbl-stations: {caption: "Valid hauls by vessel, cruise and depth stratum (in metres), as printed in the source."}
claims:
  - text: The choice changes no calibrated index by as much as 5%.
    test: "{prior_change} < 0.05"
  - text: Her index is below the calibrated one for both species, which is what a lower catchability would give.
    test: "{other_ratio.paradoxus.Andromeda} < 1 and {other_ratio.capensis.Andromeda} < 1"
parameters:
  target_year: 2013
  source_vessel: Nansen
  reference_vessel: Africana
  species: [paradoxus, capensis]
  # The source's printed results need each SD to equal its mean. The SDs that it states are the alternative.
  gear_prior:
    paradoxus: {mean: 0.053, sd: 0.053}
    capensis: {mean: 0.223, sd: 0.223}
  alternative_gear_prior:
    paradoxus: {mean: 0.053, sd: 0.117}
    capensis: {mean: 0.223, sd: 0.141}
  mouth_width_m: 21
  alternative_mouth_width_m: 18
