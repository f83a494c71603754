title: Five hauls of the Baltic International Acoustic Survey
tables:
  hauls:
    constants: {mouth_width_m: 15}  # the sweep width in the project.json, which these files lack
