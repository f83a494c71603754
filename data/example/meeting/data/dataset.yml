# This describes the simulated files beside it. Rewrite it when you have replaced them.
title: Simulated survey and fishery for whitefish
source: simulated by fishpapers
simulated: true
tables:
  # A new cruise's files can be dropped in beside these.
  hauls: {file: hauls*}
  catches: {file: catches*}
  lengths: {file: lengths*}
  specimens: {file: specimens*}
  # The cruises that compare the two vessels serve the calibration, and are no index.
  survey_indices: {where: {series: survey}}
