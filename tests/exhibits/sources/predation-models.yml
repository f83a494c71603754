Table 1: tbl-structure
Table 2: tbl-baseline
Table 3: tbl-data
Table 4: tbl-likelihood
Table 5: [tbl-results, tbl-features]
Figure 1: fig-biomass
Figure 2: fig-recruitment
Figure 3: fig-mortality
Figure 4: fig-cpue
Figure 5: fig-surveys
Figure 6: fig-commercial-lengths
Figure 7: fig-survey-lengths
Figure 8: fig-preference
Figure 9: fig-ration
Figure 10: fig-diet
Figure 11: fig-preference-fit
