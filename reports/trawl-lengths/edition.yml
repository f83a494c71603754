format: 1
paper: trawl-lengths
data: ../../data/example/demersal
document:
  number: FISHPAPERS/EXAMPLE/TRAWL-LENGTHS
  title: Weighting hauls and stomach samples in a simulated hake survey
  authors: [The fishpapers project]
  date: December 2026
text: text.qmd
parameters:
  species: [paradoxus, capensis]
  # One series: the west coast, by the vessel Alpha.
  cruises: [W2006A, W2007A, W2008A, W2009A, W2010A, W2011A, W2012A]
  validity:
    - {column: duration_min, min: 15, below: 40}
  weight_stomachs_by_haul: true  # as in the source's Figure 10
  assessment:
    species: [paradoxus, capensis]
    selectivity_periods: {offshore west: [1977, 1985, 1993], offshore south: [1977, 1985, 1993]}
    recruitment_from: 1985
