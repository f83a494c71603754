"""The checks of tables that have been read and tied together: first what must hold, then what can be compared."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.inputs.checks import effort, fish, gaps, repeats, verdicts
from analysis.inputs.checks.echoes import odd_intervals
from analysis.inputs.checks.indices import odd_indices
from analysis.inputs.checks.ledger import Ledger
from analysis.inputs.checks.report import Reporter, Suspicion
from analysis.inputs.checks.weights import Weights
from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.inputs.series import settle
from analysis.inputs.species import misspellings, namesakes, shellfish
from analysis.inputs.tables import schemas
from analysis.survey.raising import CATCH


def review(tables: Tables, mapping: Mapping, problems: Problems) -> None:
    settle(tables, mapping, problems)
    for name in tables:
        if further := schemas()[name].check:
            further(tables, problems)
    reporter = Reporter(tables, mapping, problems)
    reporter.check_acceptances()
    reporter.word_unsized()
    if not problems.errors:
        with np.errstate(divide="ignore", invalid="ignore"):
            for suspicion in _suspicions(tables, mapping, reporter):
                reporter.report(suspicion)
    problems.sort(key=lambda problem: not problem.serious)


def _suspicions(tables: Tables, mapping: Mapping, reporter: Reporter) -> Iterator[Suspicion]:
    if "indices" in tables:
        yield odd_indices(tables["indices"])
    if "backscatter" in tables:
        yield from odd_intervals(tables)
    if "hauls" not in tables:
        return
    ledger = Ledger.of(tables)
    reporter.abundance = ledger.current["biomass"].groupby("species").median()
    yield from _of_fish(ledger, mapping)
    if ledger.acoustic or ledger.hauls.empty:
        return
    yield effort.odd_effort(ledger)
    yield from effort.unapplied_factors(ledger)
    if "strata" in tables:
        yield from (effort.odd_areas(ledger), effort.areas_against_positions(ledger))
        yield from (gaps.unplaced(ledger), gaps.unsampled(ledger))
    if "catches" in tables:
        yield from (repeats.repeated_catches(ledger), repeats.repeated_hauls(ledger), gaps.absences(ledger))
        yield from (verdicts.left_out(ledger), verdicts.partly_recorded(ledger))
        yield from gaps.namesakes(ledger, namesakes(tables, mapping), misspellings(tables["catches"]))


def _of_fish(ledger: Ledger, mapping: Mapping) -> Iterator[Suspicion]:
    tables = ledger.tables
    fish_build, spoilt = pd.Series(dtype=float), pd.Series(False, ledger.catches.index)
    if "specimens" in tables:
        found, fish_build = fish.odd_specimens(ledger)
        yield from found
    if "catches" not in tables:
        return
    if "lengths" in tables:
        odd, spoilt = fish.odd_lengths(ledger, shellfish(tables, mapping))
        yield from (odd, repeats.repeated_lengths(ledger), gaps.uncaught(ledger), gaps.unmeasured(ledger))
    weights = Weights(ledger, fish_build, spoilt)
    yield from weights.suspicions()
    if not ledger.acoustic and (unknown := weights.unknown_zeros).any():
        catches = tables["catches"]
        zero = catches[CATCH].merge(ledger.catches.loc[unknown, CATCH], how="left", indicator=True)["_merge"] == "both"
        tables["catches"] = catches.assign(catch_kg=catches.catch_kg.mask(zero.to_numpy()))
