"""The rules by which a study's numbers become findings and advice. `findings` puts them in words."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from analysis.assessment.review import SAME_OPTIMUM
from analysis.exhibits.assessment.agreement import in_runs
from analysis.exhibits.stock_assessment.study import Study

RHO_RANGE = (-0.15, 0.20)  # Hurtado-Ferro and others' rule of thumb, for a long-lived species
LEVEL = 0.05  # a smaller relative change is called none
RECENT = 5  # years
RIVAL = 1.92  # of the objective: half of the 95% point of χ² with one degree of freedom


class Advice(NamedTuple):
    """`kind` is none if the fit is unsound, close if even no catch leaves too great a risk at the end, and
    untested if no catch above zero that was examined will do."""

    kind: Literal["catch", "close", "untested", "none"]
    catch_kt: float = 0.0
    risk: float = np.nan  # its greatest, in the years that count
    rebuilding: bool = False  # some years do not count, since the risk in them is too great even with no catch
    stopped_by: Literal["risk", "msy", "range"] = "range"  # what rules out the next larger catch


def _later(study: Study, rule: str) -> pd.DataFrame:
    """Without the first year, at whose start no rule has yet had an effect."""
    return study.future[(study.future.rule == rule) & (study.future.year > study.future.year.min())]


def risks(study: Study, rule: str) -> pd.DataFrame:
    """A row for each level of a rule, and a column for each year."""
    return _later(study, rule).pivot(index="level", columns="year", values="risk")


def counted(study: Study) -> pd.Series:
    """Whether each year's risk bears on the advice, as it does unless it is too great even with no catch."""
    return risks(study, "catch").iloc[0] <= study.tolerance


def advice(study: Study) -> Advice:
    """The largest catch examined that is sustainable, can be taken, and keeps the risk within the tolerance."""
    if not study.base.sound:
        return Advice("none")
    table, risk, attainable = _later(study, "catch"), risks(study, "catch"), counted(study)
    if not attainable.iloc[-1]:
        return Advice("close", risk=risk.to_numpy()[0, -1])
    worst = risk.loc[:, attainable].max(axis=1)
    safe = (worst <= study.tolerance) & (table.groupby("level").short.max() <= study.tolerance)
    passing = (safe & (worst.index <= study.base.ceiling_kt)).cummin()
    catch, larger = float(worst.index[passing][-1]), safe[~passing]
    stopped_by: Literal["risk", "msy", "range"] = "range" if larger.empty else "msy" if larger.iloc[0] else "risk"
    return Advice("catch" if catch else "untested", catch, worst[catch], not attainable.all(), stopped_by)


def side(row: pd.Series, mark: float) -> tuple[str, bool]:
    """Whether an estimate is above or below a mark, and whether its 95% interval is clear of it."""
    return "above" if row.estimate > mark else "below", bool(row.lower > mark or row.upper < mark)


def trending(indices: pd.DataFrame) -> list[str]:
    """The series whose residuals are correlated from one observation to the next, beyond chance."""
    return [str(name) for name, own in indices.groupby("series", sort=False) if in_runs(own.residual)]


def misfitted_age(compositions: pd.DataFrame) -> tuple[str, int, float] | None:
    """The series and age whose mean residual is furthest from zero, with that mean, if it is over 3.5 SEs away."""
    cells = compositions.groupby(["series", "age"]).residual.agg(["mean", "count"]).dropna()
    distance = cells["mean"].abs() * np.sqrt(cells["count"])
    if not distance.max() > 3.5:
        return None
    series, age = cells.index[distance.argmax()]
    return series, int(age), float(cells["mean"].iloc[distance.argmax()])


def mohn_rho(peels: pd.DataFrame) -> float:
    """Over the shortened fits that converged; NaN if none did."""
    whole = peels[peels.years_removed == 0].set_index("year").spawning_kt
    ends = peels[(peels.years_removed > 0) & peels.converged].groupby("years_removed").last()
    return float(np.mean(ends.spawning_kt.to_numpy() / whole[ends.year].to_numpy() - 1)) if len(ends) else np.nan


def reversals(sensitivities: pd.DataFrame, ratio: str) -> list[str]:
    """The sound cases that put a ratio to its MSY level on the other side of one than the base case does."""
    above = sensitivities[ratio] > 1
    return list(sensitivities.case[sensitivities.sound & (above != above.iloc[0])])


def rivals(starts: pd.DataFrame) -> pd.DataFrame:
    """Starts that ended elsewhere and fit nearly as well, or that did not converge and fit better."""
    elsewhere = starts.above_best.abs() >= SAME_OPTIMUM
    return starts[elsewhere & (starts.above_best < np.where(starts.converged, RIVAL, 0))]


def in_conflict(profile: pd.DataFrame) -> tuple[str, str] | None:
    """Two kinds of data of which the first clearly prefers a smaller K than the estimate, and the second a larger."""
    table = profile[profile.converged].pivot(index="k_kt", columns="component", values="rise")
    if "Total" not in table:
        return None
    best, data = table.Total.idxmin(), table.drop(columns=["Total", "Recruitment and priors"], errors="ignore")
    smaller, larger = data[data.index < best].min(), data[data.index > best].min()
    if smaller.min() < -RIVAL and larger.min() < -RIVAL and smaller.idxmin() != larger.idxmin():
        return str(smaller.idxmin()), str(larger.idxmin())
    return None
