format: 1
paper: stock-assessment
# These join the longline's landings, and the fleets' ages, which are in data/.
from:
  survey_indices: survey.yml
  age_compositions: survey.yml
  landings: split.yml
document:
  number: EXAMPLE/WG/4
  title: An assessment of simulated whitefish, with catch advice for 2026
  authors: [The fishpapers project]
  date: December 2025
text: truth.qmd
parameters:
  species: whitefish
  recruitment_sd: 0.5
  recruitment_years: [1977, 2025]
  bias_correction: {1977: 0, 1988: 0.9, 2021: 0.9, 2025: 0}
  compositions:
    trawl: {youngest: 1, oldest: 10}
    longline: {youngest: 3, oldest: 12}
    survey: {youngest: 1, oldest: 10}
  catches_kt: [12, 15, 18, 21, 24, 27, 30, 42]
  # Fewer checks than the defaults, so that the example is quick.
  jitters: 2
  retrospective_years: 3
  profile_points: 2
  sensitivities:
    Natural mortality fixed at 0.2: {natural_mortality: 0.2}
    Natural mortality fixed at 0.3: {natural_mortality: 0.3}
    Steepness fixed at 0.65: {steepness: 0.65}
    Steepness fixed at 0.85: {steepness: 0.85}
