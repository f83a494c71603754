"""Which selectivity curve belongs to each fleet, period and survey."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.assessment.frame import VIEWS, Frame, Looks, positions
from analysis.errors import InputError, did_you_mean


class Selection(NamedTuple):
    log_length: np.ndarray  # [length], of the class's midpoint
    links: np.ndarray  # [curve, curve]: a curve's parameters are its own plus those of its fleet's later periods
    spread: np.ndarray  # [curve, class, length], at the curve's time of year
    mass: np.ndarray  # likewise, in kg
    in_force: np.ndarray  # [year, fleet, curve], 1 for the curve that the fleet has


@dataclass(frozen=True)
class Gears:
    """A fleet has one curve a period, for all species. A survey has one for each species."""

    curves: pd.DataFrame  # kind, name, species, first_year, last_year, timing, typical_cm, latest, has_lengths
    owner: dict[str, str]  # the fleet whose curves each fleet takes
    selection: Selection

    @classmethod
    def of(cls, frame: Frame) -> "Gears":
        owner, tables = _owners(frame), frame.tables
        first, last = int(frame.years[0]), int(frame.years[-1])
        rows = []
        for fleet in dict.fromkeys(owner.values()):
            lengths = tables["commercial_lengths"][tables["commercial_lengths"].fleet.map(owner) == fleet]
            changes = sorted({y for y in frame.settings.selectivity_periods.get(fleet, []) if first < y <= last})
            for start, stop in zip([first, *changes], [*changes, last + 1], strict=True):
                rows.append(("fleet", fleet, "", start, stop - 1, 0.5, _typical(lengths), stop > last))
        surveys = pd.concat([tables[name][["series", "species"]] for name in ("survey_indices", "survey_lengths")])
        for series, species in sorted(set(surveys.itertuples(index=False))):
            lengths = tables["survey_lengths"]
            typical = _typical(lengths[(lengths.series == series) & (lengths.species == species)])
            rows.append(("survey", series, species, first, last, frame.timing(series), typical, True))
        columns = ["kind", "name", "species", "first_year", "last_year", "timing", "typical_cm", "latest"]
        curves = pd.DataFrame(rows, columns=columns)
        curves["has_lengths"] = curves.typical_cm.notna()
        curves["typical_cm"] = curves.typical_cm.fillna(_without_lengths(frame, curves))
        return cls(curves, owner, _selection(frame, curves, owner))

    def looks(self, frame: Frame, rows: pd.DataFrame) -> Looks:
        """For rows with `kind, name, species, sex, year`."""
        year = positions(rows.year, frame.years)
        fleet = np.where(rows.kind == "fleet", positions(rows.name, frame.fleets), -1)
        surveys = self.curves[self.curves.kind == "survey"]
        known = dict(zip(zip(surveys.name, surveys.species, strict=True), surveys.index, strict=True))
        of_survey = np.array([known.get(key, 0) for key in zip(rows.name, rows.species, strict=True)], int)
        curve = np.where(fleet >= 0, self.selection.in_force[year, fleet].argmax(axis=-1), of_survey)
        timings = {name: frame.timing(name) for name in rows.name.unique()}
        timing = np.where(fleet >= 0, 0.5, rows.name.map(timings).to_numpy(float))
        mask = frame.classes.mask(list(rows.species), list(rows.sex))
        # A fleet's mixed series covers only the species that the fleet lands.
        landed = np.repeat(frame.lands() > 0, mask.shape[1] // len(frame.species), axis=1)
        mixed = (fleet >= 0) & ~rows.species.isin(frame.species).to_numpy()
        # A fleet's samples are of its catch. Its catch rates, like a survey, may be set to follow other numbers.
        series = rows.series if "series" in rows else rows.name.where(fleet < 0, "")
        usual = np.where(fleet < 0, "timed", "exploitable")
        views = [frame.settings.indices.get(name, {}).get("sees", own) for name, own in zip(series, usual, strict=True)]
        covered = np.where(mixed[:, None], mask * landed[fleet], mask)
        return Looks(year, timing, fleet, curve, covered, positions(views, VIEWS))


def _typical(lengths: pd.DataFrame) -> float:
    """The mean length of the measured fish, each year counting equally."""
    weight = (lengths.proportion / lengths.groupby("year").proportion.transform("sum")).fillna(0)
    return float(np.average(lengths.length_cm, weights=weight)) if weight.sum() > 0 else np.nan


def _without_lengths(frame: Frame, curves: pd.DataFrame) -> pd.Series:
    """The length at maturity: of a survey's species, or of the species that a fleet lands most."""
    mature = frame.classes.mature_cm()
    of_fleet = dict(zip(frame.fleets, mature[frame.lands().argmax(axis=1)], strict=True))
    of_survey = curves.species.map(dict(zip(frame.species, mature, strict=True))).fillna(mature.mean())
    return of_survey.where(curves.kind == "survey", curves.name.map(of_fleet))


def _owners(frame: Frame) -> dict[str, str]:
    """A fleet with no lengths takes the curve of the fleet with lengths that has caught most of its main species.

    It keeps a curve of its own if it is given a form, or other periods than that fleet's.
    """
    given, periods = frame.settings.selectivity_of, frame.settings.selectivity_periods
    for fleet, other in given.items():
        if given.get(other, other) != other:
            raise InputError(
                f"Parameter selectivity_of: {fleet} takes the curve of {other}, which has none of its own."
            )
        if fleet in periods and other != fleet:
            raise InputError(f"Parameter selectivity_periods: {fleet} takes the curve and periods of {other}.")
    catch = pd.DataFrame(frame.lands(), list(frame.fleets))
    main = catch.idxmax(axis=1)
    measured = catch.index.isin(frame.tables["commercial_lengths"].fleet)
    owner = {}
    for fleet in frame.fleets:
        own = catch[main[fleet]]
        lenders = own[measured & (own > 0)]
        largest = str((lenders if len(lenders) else own[main == main[fleet]]).idxmax())
        apart = fleet in periods and set(periods[fleet]) != set(periods.get(largest, ()))
        apart = apart or fleet in frame.settings.selectivity
        owner[fleet] = fleet if apart or fleet in catch.index[measured] else largest
    for fleet, other in given.items():
        if fleet in owner and other in owner:
            owner[fleet] = owner[other] = other
    return {fleet: owner[other] for fleet, other in owner.items()}


def check_fleet_names(names: dict[str, list[str]], landings: pd.DataFrame) -> None:
    """Refuse a parameter that names a fleet with no landings."""
    known = set(landings.fleet)
    for parameter, fleets in names.items():
        for fleet in set(fleets) - known:
            raise InputError(f"Parameter {parameter}: {fleet} is not a fleet in landings.{did_you_mean(fleet, known)}")


def _selection(frame: Frame, curves: pd.DataFrame, owner: dict[str, str]) -> Selection:
    gear = curves.groupby(["kind", "name", "species"]).ngroup().to_numpy()
    years, edges = frame.years[:, None, None], frame.edges
    owns = np.array([(curves.kind == "fleet") & (curves.name == owner[fleet]) for fleet in frame.fleets])
    sizes = {t: (frame.classes.spread(edges, t), frame.classes.mass(edges, t)) for t in curves.timing.unique()}
    return Selection(
        log_length=np.log(edges + edges[1] / 2),
        links=np.triu(gear[:, None] == gear).astype(float),
        spread=np.array([sizes[timing][0] for timing in curves.timing]),
        mass=np.array([sizes[timing][1] for timing in curves.timing]),
        in_force=(owns & (years >= curves.first_year.to_numpy()) & (years <= curves.last_year.to_numpy())) * 1.0,
    )
