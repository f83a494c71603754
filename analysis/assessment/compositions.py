"""Age compositions as arrays: pooled tails, ageing error, and the likelihood that each series takes."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from analysis.assessment.estimates import Block
from analysis.assessment.frame import Frame, Looks
from analysis.assessment.gears import Gears
from analysis.errors import InputError, did_you_mean, place, some

TABLE = "age_compositions"
OFFSET = 1e-4  # added to each proportion under a multinomial likelihood, by default
_THETA = (1e-3, 100.0)


class Samples(NamedTuple):
    """One series."""

    looks: Looks
    proportion: np.ndarray  # [year, group]
    reading: np.ndarray  # [year, class, group]: the chance that a fish is counted in each group of ages
    size: np.ndarray  # [year]
    counted: np.ndarray  # [year], 1 but for a year that a retrospective removes
    weight: float
    offset: float


def lay_out(frame: Frame, gears: Gears) -> tuple[pd.DataFrame, tuple[str, ...], tuple[Samples, ...], dict[str, Block]]:
    """A row for each sample, and each series' likelihood, arrays and parameter θ."""
    columns = ["kind", "name", "species", "year", "group", "youngest", "oldest", "likelihood"]
    if TABLE not in frame.tables:
        return pd.DataFrame(columns=columns), (), (), {}
    table = _usable(frame, gears)
    rows, names, series, thetas, members = [pd.DataFrame(columns=columns)], [], [], {}, []
    for group, ((name, species), own) in enumerate(table.groupby(["series", "species"])):
        given: Any = frame.settings.compositions.get(str(name), {})
        sizes = (
            own.groupby("year").sample_size.first() if "sample_size" in own else pd.Series(np.nan, own.year.unique())
        )
        likelihood = given.get("likelihood", "dirichlet-multinomial" if sizes.notna().all() else "lognormal")
        if likelihood != "lognormal" and sizes.isna().any():
            raise InputError(f"{place(table)}: the {likelihood} likelihood of {name} needs each year's sample_size.")
        if "theta" in given and likelihood != "dirichlet-multinomial":
            raise InputError(f"Parameter compositions, {name}: only the dirichlet-multinomial has a theta.")
        youngest, oldest = _tails(frame, str(name), own, given)
        counts = own.assign(age=own.age.clip(youngest, oldest)).pivot_table("proportion", "year", "age", "sum")
        counts = counts.reindex(columns=range(youngest, oldest + 1)).fillna(0)
        kind = "fleet" if name in frame.fleets else "survey"
        described: Any = (kind, name, species, counts.index, group, youngest, oldest, likelihood)
        rows.append(pd.DataFrame(dict(zip(columns, described, strict=True))))
        readers = own.groupby("year").ageing.first() if "ageing" in own else [None] * len(counts)
        series.append(
            Samples(
                looks=gears.looks(frame, rows[-1].assign(sex="U")),
                proportion=counts.div(counts.sum(axis=1), axis=0).to_numpy(),
                reading=np.array([_reading(frame, reader, youngest, oldest) for reader in readers]),
                size=sizes.fillna(0).to_numpy(float),
                counted=np.ones(len(counts)),
                weight=float(given.get("weight", 1)),
                offset=float(given.get("offset", 0 if likelihood == "lognormal" else OFFSET)),
            )
        )
        fitted = likelihood == "dirichlet-multinomial" and series[-1].weight > 0
        thetas[group] = given.get("theta", "estimated") if fitted else 1.0
        names.append(likelihood)
        members.append(str(name))
    block = Block(np.zeros(len(series)), np.inf, members, "log", thetas, dict.fromkeys(thetas, _THETA))
    listed = pd.concat(rows, ignore_index=True).infer_objects()
    return listed, tuple(names), tuple(series), {"log_theta": block}


def _usable(frame: Frame, gears: Gears) -> pd.DataFrame:
    table, known = frame.tables[TABLE], {*frame.fleets, *gears.curves.name}
    for name in set(table.series) - known:
        raise InputError(
            f"{place(table, table.index[table.series == name])}: series {name} is neither a fleet with a catch nor a "
            f"survey with an index. Give it the name of one.{did_you_mean(name, known)}"
        )
    fished = set(frame.tables["landings"].query("catch_kt > 0")[["fleet", "year"]].itertuples(index=False))
    idle = [key[0] in frame.fleets and key not in fished for key in zip(table.series, table.year, strict=True)]
    table = frame.leave_out(TABLE, np.array(idle, bool), "no catch that year")
    totals = table.groupby(["series", "species", "year"]).proportion.transform("sum")
    return frame.leave_out(TABLE, totals == 0, "a sample with no fish")


def _tails(frame: Frame, name: str, own: pd.DataFrame, given: Any) -> tuple[int, int]:
    """By default, the youngest and oldest ages that were found are taken as minus and plus groups."""
    found, most = own.age[own.proportion > 0], frame.structure.max_age
    youngest, oldest = int(given.get("youngest", found.min())), int(given.get("oldest", min(found.max(), most)))
    if not youngest < oldest <= most:
        raise InputError(
            f"Parameter compositions, {name}: its ages run from {youngest} to {oldest}. "
            f"Set youngest below oldest, and oldest to at most {most}."
        )
    return youngest, oldest


def _reading(frame: Frame, reader: Any, youngest: int, oldest: int) -> np.ndarray:
    """[class, group]. The age read is normal about the true age plus a half, and is rounded down."""
    classes = frame.classes
    ages = np.tile(np.arange(classes.ages), len(classes.species) * len(classes.sexes))
    if pd.isna(reader):
        return (ages.clip(youngest, oldest)[:, None] == np.arange(youngest, oldest + 1)) * 1.0
    errors = frame.ageing_error
    sd = pd.Series() if errors is None else errors[errors.ageing == reader].set_index("age").sd
    if missing := sorted(set(ages.tolist()) - set(sd.index)):
        raise InputError(f"The ageing_error table has no row for ageing {reader} at age {some(missing)}. Add them.")
    edges = np.r_[-np.inf, youngest + 1 : oldest + 1, np.inf]
    return np.diff(ndtr((edges - ages[:, None] - 0.5) / sd[ages].to_numpy(float)[:, None]))
