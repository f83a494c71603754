"""Numbers of the equations, which a paper quotes without importing JAX. Most are the defaults of a `Structure`."""

HALF_SATURATION = 0.25  # H, as a part of the other food
LEAST_BASAL = 0.05  # a year: the floor under basal mortality when it is found by difference
BASAL_STEP_SD = 0.15  # of the change in its logarithm from one age to the next
LEAST_INDEX_SD = 0.1  # of CPUE, and of a survey with no SEs. With none, a short series could be fitted exactly
LENGTH_OFFSET = 0.5  # over the number of length classes: added to a proportion before its root is taken
MOST_FISHING = 2.0  # a year, of one fleet at its best length, beyond which a penalty begins
RATION_PERCENT = (0.1, 4.0)  # of body mass a day, outside which a penalty begins
PENALTY_SD = 0.1
