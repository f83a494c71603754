"""The simulated demersal survey, taken through the estimators: for tests, and for the benchmarks of recovery."""

import numpy as np
import pandas as pd

from analysis.simulate.demersal import simulate
from analysis.simulate.demersal.design import SIZE_CLASSES, SPECIES, Cruise, Design
from analysis.survey.hauls import select_hauls
from analysis.survey.raising import raise_lengths
from analysis.survey.split.model import fit_split
from analysis.survey.split.records import make_records, place_hauls
from analysis.survey.weighting.hauls import survey_distribution
from analysis.survey.weighting.study import cruise_samples

ONE_CRUISE = Design(cruises=(Cruise("west", 2010),), fleet_years=())


def raised_of(tables):
    """Counts are floats once they have been through a file."""
    catches = tables["catches"]
    return raise_lengths(tables["lengths"], catches.astype({name: float for name in catches if name == "catch_count"}))


def samples_of(tables, species=SPECIES):
    survey = select_hauls(tables["hauls"], tables["strata"])
    return cruise_samples(survey, raised_of(tables), tables.get("specimens"), species)


def length_errors(seeds, methods):
    """By seed, species and (case, cap): the estimate less the truth, of mean length and of the share below 30 cm."""
    rows = []
    for seed in seeds:
        made = simulate(np.random.default_rng(seed), ONE_CRUISE)
        for sample in samples_of(made.tables):
            truth = made.numbers[made.numbers.species == sample.species]
            for case, cap in methods:
                found = survey_distribution(sample.hauls, case, cap, sample.hauls.once)[0]
                mean = found @ sample.classes.edges - np.average(truth.length_cm, weights=truth.number)
                small = found @ (sample.classes.edges < 30) - np.average(truth.length_cm < 30, weights=truth.number)
                rows.append((sample.species, case, cap, mean, small))
    return pd.DataFrame(rows, columns=["species", "case", "cap", "mean_cm", "below_30"])


def records_of(tables, raised=False):
    lengths = raised_of(tables).lengths if raised else tables["lengths"].eval("number = count")
    return make_records(place_hauls(tables["hauls"], None), lengths, SPECIES[::-1], SIZE_CLASSES)


def split_coverage(seeds, coast, cruises):
    """By seed and term: whether the clustered interval, and that from the Pearson scale alone, holds the truth."""
    rows = []
    survey = tuple(Cruise(coast, 2000 + year, sexed=False, stomachs=False) for year in range(cruises))
    for seed in seeds:
        made = simulate(np.random.default_rng(seed), Design(survey, (), blend_cm=0, position_effect=0))
        fit = fit_split(records_of(made.tables).of(coast), list(SIZE_CLASSES)).fit
        found = fit.table()
        error = (found.estimate - pd.Series(made.split[coast])[found.index]).abs() / fit.multiplier
        rows.append(pd.DataFrame({"clustered": error < found.clustered_se, "pearson": error < found.se}))
    return pd.concat(rows)
