"""The example meeting's chain in one process, with a Monte Carlo that redraws its calibration and its split."""

from dataclasses import replace

import numpy as np
import pandas as pd

import analysis
from analysis.assessment.fit import fit
from analysis.assessment.stock.case import Case, assessed
from analysis.assessment.stock.options import DEFAULTS, model_of
from analysis.assessment.stock.reference import variances
from analysis.exhibits.stock_assessment.study import _typed
from analysis.publish.edition import Edition
from analysis.publish.scaffold import MEETING
from analysis.survey.split.landings import landings
from analysis.survey.split.model import match_logbooks, split_rows
from analysis.survey.time_series import YearlySeries

QUANTITIES = ["K", "spawning_kt", "depletion", "msy", "catch_at_f_msy"]
SPECIES = "whitefish"


def parameters(name):
    edition = Edition.open(MEETING / f"{name}.yml")
    return {key: value for key, value in edition.notebook.resolve(edition.given).items() if key in edition.given}


class Chain:
    def __init__(self):
        self.data = analysis.load(MEETING / "data")
        self.factors = analysis.calibrate(self.data, **parameters("calibration")).comparison.factors()
        choices = parameters("split")
        self.fleet = choices.pop("fleet")
        self.split = analysis.split_species(self.data, **choices, holdout_repeats=1)
        self.logbooks = match_logbooks(self.data["logbooks"], ["all"], self.split.records.classes)
        self.options = _typed({key: value for key, value in parameters("assessment").items() if key in DEFAULTS})
        survey, series = self.surveyed(self.factors, ("lengths", "specimens"))
        ages, _ = series.ages(analysis.numbers(survey, SPECIES, age_gaps="neighbours", resampled=[]).estimate)
        self.tables = analysis.load(
            {
                "at_age": self.data["at_age"],
                "survey_indices": series.indices()[0].query("series == 'survey'"),
                "age_compositions": pd.concat([self.data["age_compositions"], ages], ignore_index=True),
                "landings": self.with_longline(
                    landings(self.logbooks, self.split.splits, self.split.species, self.fleet)
                ),
            }
        ).tables
        self.base, _ = assessed(self.tables, self.options)

    def surveyed(self, factors, more=()):
        tables = {name: self.data[name] for name in ("strata", "hauls", "catches", *more)}
        data = analysis.load(tables | {"vessel_factors": factors})
        found = analysis.biomass(data, SPECIES)
        estimate = found.estimate
        return data, YearlySeries(found.survey, estimate.by_cruise, estimate.by_stratum, data["vessel_factors"])

    def with_longline(self, trawl):
        return pd.concat([self.data["landings"], trawl], ignore_index=True)

    def carried(self):
        """The standard error that the assessment carries into each quantity from each source."""
        table = variances(self.base.outlook, self.base.options)
        return table.pivot(index="quantity", columns="source", values="se").loc[QUANTITIES]

    def with_calibration(self, z):
        """The survey estimated again under a factor that is z standard errors away, and the assessment refitted."""
        _, series = self.surveyed(
            self.factors.assign(factor=self.factors.factor * np.exp(z[0] * self.factors.cv), cv=0)
        )
        return self.refitted(survey_indices=series.indices()[0].query("series == 'survey'").assign(gear="old"))

    def with_split(self, z):
        """The logbooks split again by other coefficients, and the assessment refitted."""
        split = self.split.splits["all"]
        drawn = replace(split, coefficients=split.coefficients + np.linalg.cholesky(split.fit.clustered) @ z)
        catch_kt = split_rows(self.logbooks, {"all": drawn}).groupby("year").second_kg.sum() / 1e6
        trawl = catch_kt.rename("catch_kt").reset_index().assign(fleet=self.fleet, species=SPECIES)
        return self.refitted(landings=self.with_longline(trawl))

    def refitted(self, **tables):
        model = model_of(self.tables | tables, self.options)
        near = fit(model, start=self.base.fit.parameters)
        found = near if near.converged else fit(model)  # a parameter that starts on its bound may not leave it
        assert found.converged
        case = Case.of(replace(found, hessian_positive=False), self.options)  # which spares working out its errors
        return pd.Series({name: case[name].estimate for name in QUANTITIES})

    def redraws(self):
        """Each source's way of refitting, and how many errors it has."""
        return {"calibration": (self.with_calibration, 1), "split": (self.with_split, 4)}
