"""The shipped simulated fishery, laid out for each configuration of the engine."""

from dataclasses import replace
from functools import cache

from analysis.assessment.model import prepare
from analysis.assessment.structure import MODELS
from analysis.inputs.loading import load
from analysis.simulate.fishery.design import SETTINGS
from helpers import ROOT

FOLDER = ROOT / "data" / "example" / "fishery"
CONFIGURATIONS = [("maram", False), ("maram", True), ("olrac", False), ("olrac", True), ("reference", False)]


@cache
def tables():
    return load(FOLDER).tables


@cache
def model(name, predation):
    return prepare(tables(), replace(MODELS[name], predation=predation), SETTINGS)
