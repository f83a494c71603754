Table 1: tbl-stations
Table 2: tbl-indices
Table 3: tbl-parameters
Table 4: tbl-calibrated
Figure 1: fig-series
Figure 2: fig-relationship
Figure 3: fig-calibrated
