format: 1
paper: vessel-calibration
data: ../../data/published/vessel-calibration
printed: ../../data/published/vessel-calibration/printed.csv
document:
  number: FISHPAPERS/EXAMPLE/VESSEL-CALIBRATION
  title: Calibrating the 2013 Nansen hake survey to the Africana series
  authors: [The fishpapers project]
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
