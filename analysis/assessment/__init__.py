"""One age-structured, multi-species assessment model, and its fitting.

`model` lays the tables out as arrays, and `fit` estimates its parameters. JAX is imported by `dynamics`, `predation`
and `likelihood` alone, and they are imported only when a model is run.
"""
