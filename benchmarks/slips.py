"""Slips put into clean public surveys, and the share that the checks find.

    python benchmarks/slips.py [DRAWS [SEED [SURVEY ...]]]

Each kind of slip is drawn DRAWS times in each survey, into its tables as read. A slip counts if it moves a species'
biomass, number or mean length in a cruise by over 5%. It is found if an error stops the build, or if a doubt that the
clean survey lacks puts over 5% at stake in one of the estimates that moved. A single row is drawn in proportion to its
catch, since few others move anything.
"""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import analysis
from analysis.inputs.checks.review import review
from analysis.inputs.dataset import Dataset
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.survey.hauls import haul_positions, select_hauls
from analysis.survey.raising import CATCH, raise_lengths
from analysis.survey.swept_area import biomass_t, catch_matrix, estimate

ROOT = Path(__file__).resolve().parents[1]
REAL = Path(os.environ.get("FISHPAPERS_REAL_DATA") or ROOT.parent / "shared" / "real")
SURVEYS = ["afsc-aleutians", "afsc-gulf-of-alaska", "nwfsc-lingcod", "medits-gsa10", "afsc-bering-sea", "dfo-wcvi"]
POUNDS = 2.20462
WRONG_UNITS = {
    "catch_kg": [1000, 0.001, 10, 0.01],
    "length_cm": [10, 0.1, 1 / 2.54],
    "distance_nmi": [1 / 1.852, 1.852, 1000],
    "mouth_width_m": [3.281, 10],
    "swept_area_nmi2": [100, 0.01, 2.471],
}
Slip = Callable[[Tables, np.random.Generator], Tables | None]


def some_rows(tables: Tables, name: str, scope: str, rng: np.random.Generator) -> pd.Series | None:
    """The rows of a table that belong to one catch or haul, or to that catch's species, vessel or cruise."""
    catches = tables["catches"].merge(tables["hauls"].filter(["cruise", "haul", "vessel"]))
    share = (catches.catch_kg / catches.groupby(["cruise", "species"]).catch_kg.transform("sum")).fillna(0)
    if name == "lengths":
        share *= catches.species.isin(tables["lengths"].species)
    share *= catches.species.isin(commonest(tables))
    drawn = catches.sample(weights=share, random_state=rng).iloc[0]
    by = {"row": CATCH, "species": ["species"], "vessel": ["cruise", "vessel"], "cruise": ["cruise"]}[scope]
    table = tables[name].filter(CATCH).merge(tables["hauls"].filter(["cruise", "haul", "vessel"]), how="left")
    by = [column for column in by if column != "species" or name != "hauls"]
    if not by or any(column not in table or pd.isna(drawn[column]) for column in by):
        return None
    return (table[by] == drawn[by]).all(axis=1).set_axis(tables[name].index)


def commonest(tables: Tables) -> list[str]:
    """The species that a cruise report shows."""
    return list(tables["catches"].groupby("species").catch_kg.sum().nlargest(12).index)


def changed(
    name: str, columns: list[str], scope: str, change: Callable, tables: Tables, rng: np.random.Generator
) -> Tables | None:
    known = [column for column in columns if column in tables.get(name, ())]
    if not known or (rows := some_rows(tables, name, scope, rng)) is None:
        return None
    table, column = tables[name], str(rng.choice(known))
    return tables | {name: table.assign(**{column: table[column].mask(rows, change(table[column], rng))})}


def wrong_unit(values: pd.Series, rng: np.random.Generator) -> pd.Series:
    return values * rng.choice(WRONG_UNITS[str(values.name)])


def in_some(share: float, codes: list[float]) -> Callable:
    return lambda values, rng: values.mask(rng.random(len(values)) < share, rng.choice(codes))


def repeated(name: str, scope: str, tables: Tables, rng: np.random.Generator) -> Tables | None:
    if name not in tables or (rows := some_rows(tables, name, scope, rng)) is None:
        return None
    table = tables[name]
    again = pd.concat([table, table[rows].set_axis(table.index.max() + 1 + np.arange(rows.sum()))])
    again.attrs = table.attrs
    return tables | {name: again}


def dropped(name: str, scopes: list[str], tables: Tables, rng: np.random.Generator) -> Tables | None:
    if name not in tables:
        return None
    state, rows = rng.integers(2**32), pd.Series(True, tables[name].index)
    for scope in scopes:
        if (own := some_rows(tables, name, scope, np.random.default_rng(state))) is None:
            return None
        rows &= own
    return None if rows.all() else tables | {name: tables[name][~rows]}


def slips() -> Iterator[tuple[str, str, Slip]]:
    effort = ["distance_nmi", "mouth_width_m", "swept_area_nmi2"]
    for scope in ("row", "species", "vessel", "cruise"):
        yield "wrong unit", f"weights of a {scope}", partial(changed, "catches", ["catch_kg"], scope, wrong_unit)
        yield "wrong unit", f"lengths of a {scope}", partial(changed, "lengths", ["length_cm"], scope, wrong_unit)
        yield "wrong unit", f"effort of a {scope}", partial(changed, "hauls", effort, scope, wrong_unit)
        yield "pounds", f"a {scope}", partial(changed, "catches", ["catch_kg"], scope, lambda kg, _: kg * POUNDS)
        share = 1 if scope == "row" else 0.5
        yield "zeros", f"a {scope}", partial(changed, "catches", ["catch_kg"], scope, in_some(share, [0]))
        for name in ("catches", "lengths"):
            yield "repeats", f"{name} of a {scope}", partial(repeated, name, scope)
        coded = in_some(1 if scope == "row" else 0.05, [99, 999, 9999, 99999, 999.9])
        yield "sentinels", f"a {scope}", partial(changed, "catches", ["catch_kg", "catch_count"], scope, coded)
    for scopes in (["cruise"], ["vessel"], ["cruise", "species"]):
        for name in ("catches", "lengths"):
            yield "dropped sheet", f"{name} of a {' and '.join(scopes)}", partial(dropped, name, scopes)


def estimates(tables: Tables, species: list[str]) -> pd.DataFrame:
    survey = select_hauls(tables["hauls"], tables["strata"])
    raised = raise_lengths(tables.get("lengths"), tables["catches"])
    counts = estimate(survey, catch_matrix(survey, raised.catches, species, "number"), species)
    found = biomass_t(survey, tables["catches"], species).by_cruise.assign(number=counts.by_cruise.total)
    fish = raised.lengths[haul_positions(survey, raised.lengths) >= 0]
    sums = fish.assign(cm=fish.length_cm * fish.number).groupby(["cruise", "species"])[["cm", "number"]].sum()
    return found.set_index(["cruise", "species"])[["total", "number"]].assign(length=sums.cm / sums.number)


def at_stake(problems: list) -> dict[tuple, float]:
    serious = [(doubt.kind, effect) for doubt in problems if doubt.serious for effect in doubt.effects]
    return {(e.cruise, e.species, kind, e.quantity): e.ratio for kind, e in serious if e.size > 0.05}


def trial(data: Dataset, slipped: Tables, clean: pd.DataFrame) -> bool | None:
    """Whether a slip is found, or None if it moves nothing."""
    ratio = estimates(slipped, list(clean.index.unique("species"))) / clean
    moved = set(ratio.index[((ratio - 1).abs() > 0.05).any(axis=1)])
    if not moved:
        return None
    review(dict(slipped), data.mapping, problems := Problems())
    before = at_stake(data.doubts)
    new = [key for key, size in at_stake(problems).items() if not np.isclose(size, before.get(key, 1), rtol=0.05)]
    return bool(problems.errors) or any(key[:2] in moved for key in new)


def run(survey: str, draws: int, seed: int, real: Path = REAL, every: int = 1) -> pd.DataFrame:
    mapping = ROOT / "tests" / "mappings" / f"{survey}.yml"
    data = analysis.load(real / survey, mapping if mapping.exists() else None)
    clean, rows = estimates(data.tables, commonest(data.tables)), []
    for number, (kind, where, slip) in list(enumerate(slips()))[::every]:
        for draw in range(draws):
            slipped = slip(data.tables, np.random.default_rng([seed, number, draw]))
            if slipped and (found := trial(data, slipped, clean)) is not None:
                rows.append(
                    {"survey": survey, "doubts": len(data.doubts), "kind": kind, "where": where, "found": found}
                )
    return pd.DataFrame(rows)


def main(draws: str = "2", seed: str = "1", *surveys: str) -> None:
    trials = pd.concat(run(survey, int(draws), int(seed)) for survey in surveys or SURVEYS)
    for by in (["survey", "doubts"], ["kind"]):
        print(trials.groupby(by, sort=False).found.agg(slips="size", found="sum", share="mean").round(3), end="\n\n")
    print("Missed:", trials[~trials.found].value_counts(["survey", "kind", "where"], sort=False).to_string(), sep="\n")
    print(f"Found {trials.found.sum()} of {len(trials)}: {trials.found.mean():.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
