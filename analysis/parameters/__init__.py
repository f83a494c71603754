"""Types for a notebook's parameters cell. Values arrive as plain numbers, strings, lists and dictionaries."""

from analysis.parameters.acoustic import Age, AgeRule, Clock, Cutoff, Loan, Offset, Route, Surveys, TargetStrength
from analysis.parameters.assessment import (
    Changes,
    Choices,
    Composition,
    Estimate,
    Index,
    Selectivity,
    StockOptions,
    Years,
)
from analysis.parameters.common import Count, LengthWeight, Positive, Prior, Range, Replicates, Rule, Seed, Year

__all__ = [
    "Age",
    "AgeRule",
    "Changes",
    "Choices",
    "Clock",
    "Composition",
    "Count",
    "Cutoff",
    "Estimate",
    "Index",
    "LengthWeight",
    "Loan",
    "Offset",
    "Positive",
    "Prior",
    "Range",
    "Replicates",
    "Route",
    "Rule",
    "Seed",
    "Selectivity",
    "StockOptions",
    "Surveys",
    "TargetStrength",
    "Year",
    "Years",
]
