"""Simulated stocks, assessed as the shipped edition is. They have one shape, and so share one compilation."""

from functools import cache

import numpy as np
import yaml
from pydantic import TypeAdapter

import analysis
from analysis.assessment.stock.case import assessed
from analysis.parameters import StockOptions
from analysis.simulate import stock
from helpers import ROOT

EDITION = yaml.safe_load((ROOT / "reports" / "stock-assessment" / "edition.yml").read_bytes())
OPTIONS = TypeAdapter(StockOptions).validate_python(EDITION["parameters"])


@cache
def simulated(effort=1.0, seed=stock.SEED):
    """The truth, and its tables."""
    rng = np.random.default_rng(seed)
    truth = stock.truth(rng, effort)
    return truth, analysis.load(stock.observe(truth, rng)).tables


@cache
def case(effort=1.0, seed=stock.SEED):
    return assessed(simulated(effort, seed)[1], OPTIONS)[0]
