format: 1
paper: stock-assessment
data: ../../data/example/stock
text: text.qmd
document:
  number: FISHPAPERS/EXAMPLE/STOCK-ASSESSMENT
  title: An assessment of a simulated stock of whitefish, with catch advice for 2026
  authors: [The fishpapers project]
  date: December 2025
parameters:
  recruitment_sd: 0.5
  recruitment_years: [1977, 2025]
  bias_correction: {1977: 0, 1988: 0.9, 2021: 0.9, 2025: 0}
  compositions:
    trawl: {youngest: 1, oldest: 10}
    longline: {youngest: 3, oldest: 12}
    survey: {youngest: 1, oldest: 10}
  indices:
    survey: {gears: {new: {lognormal: [1.2, 0.1]}}}
claims:
  - text: Both true values lie within the 95% intervals of @tbl-results.
    test: "{k_lower} < 400 and 400 < {k_upper} and {depletion_lower} < 0.32 and 0.32 < {depletion_upper}"
