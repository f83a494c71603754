"""Two vessels' series, set up for calibration: which is converted into which, for what year, from which years."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import pandas as pd

from analysis.errors import InputError, place, some
from analysis.ordering import natural_order
from analysis.parameters import Prior, Rule
from analysis.survey.factors import unconverted
from analysis.survey.hauls import Survey, select_hauls
from analysis.survey.swept_area import TONNES_PER_KT, biomass_t
from analysis.survey.vessels import calibration
from analysis.survey.vessels.calibration import Calibration

ONLY_GEAR = "usual"


@dataclass(frozen=True)
class Roles:
    source: str
    reference: str
    target_year: int


def choose_roles(surveys: pd.DataFrame, source: str | None, reference: str | None, target_year: int | None) -> Roles:
    """Fill in what is not given, from a table with the columns year, vessel and perhaps gear.

    The pair with most years in common is taken. The target is the last year that one of them missed, and the
    other is the source. Failing that, the reference is the vessel that changed gear, or has the longer series.
    """
    years = {str(vessel): set(found.astype(int)) for vessel, found in surveys.year.groupby(surveys.vessel)}
    gears = surveys.groupby("vessel").gear.nunique() if "gear" in surveys else pd.Series(0, list(years))
    options = []
    for one, other in permutations(natural_order(years), 2):
        if source in (None, one) and reference in (None, other):
            year = target_year or max(years[one] - years[other] or years[one])
            if year in years[one]:
                missed = year if year not in years[other] else 0
                rank = (len(years[one] & years[other]), missed, gears[other], len(years[other]))
                options.append((rank, Roles(one, other, year)))
    if not options:
        listed = "; ".join(f"{vessel} in {some(sorted(found), 30)}" for vessel, found in years.items())
        raise InputError(
            f"A calibration needs two vessels, and a survey by the source vessel in the target year. {place(surveys)} "
            f"has {listed}. Check target_year, source_vessel and reference_vessel."
        )
    return max(options, key=lambda option: option[0])[1]


def valid_hauls(hauls: pd.DataFrame, strata: pd.DataFrame, rules: Sequence[Rule]) -> pd.DataFrame:
    return select_hauls(hauls, strata, rules, effort=False).hauls


def indices_from_hauls(
    hauls: pd.DataFrame, strata: pd.DataFrame, catches: pd.DataFrame, species: Sequence[str], rules: Sequence[Rule]
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The indices, the count of hauls by stratum, and the hauls left out. Each vessel stands in its own terms."""
    left_out = select_hauls(hauls, strata, rules).left_out
    valid = hauls.drop(index=left_out.row.tolist())
    indices, stations = [], []
    for vessel, own in valid.groupby("vessel"):
        survey = select_hauls(own, strata)
        about = survey.cruises[["year", "cruise"]].assign(vessel=str(vessel))
        if (twice := about[about.year.duplicated(keep=False)]).size:
            raise InputError(
                f"{place(hauls)}: {vessel} has several cruises in a year ({some(twice.cruise)}). Keep one series "
                "with a validity rule, such as `validity: [{column: season, one_of: [summer]}]`."
            )
        stations.append(about.merge(survey.strata[["cruise", "stratum", "hauls"]]))
        found = _with_gear(about, survey).merge(biomass_t(survey, unconverted(catches), species).by_cruise)
        indices.append(found.assign(biomass_kt=found.total / TONNES_PER_KT, se_kt=found.se / TONNES_PER_KT))
    table = pd.concat(indices, ignore_index=True).drop(columns=["total", "se", "cv", "positive", "recorded", "covered"])
    table.attrs = hauls.attrs
    return table, pd.concat(stations, ignore_index=True), left_out


def _with_gear(about: pd.DataFrame, survey: Survey) -> pd.DataFrame:
    if "gear" not in survey.hauls:
        return about
    gears = survey.hauls.groupby("cruise").gear
    if (mixed := gears.nunique() > 1).any():
        raise InputError(
            f"{place(survey.hauls)}: cruise {some(mixed.index[mixed])} used several gears on one vessel. "
            "Keep one with a validity rule."
        )
    return about.assign(gear=about.cruise.map(gears.first()))


def with_mouth_width(hauls: pd.DataFrame, vessel: str, width_m: float) -> pd.DataFrame:
    """The hauls, with one vessel's mouth width replaced, and any swept area of its own to be worked out afresh."""
    hauls = hauls.copy()
    hauls.loc[hauls.vessel == vessel, ["mouth_width_m", "swept_area_nmi2"]] = [width_m, float("nan")]
    return hauls


@dataclass(frozen=True)
class Comparison:
    """What is fitted, for each species that can be."""

    roles: Roles
    gears: tuple[str, ...]  # the reference vessel's: old and new, or just one
    pairs: dict[str, pd.DataFrame]
    targets: dict[str, tuple[float, float]]  # the source's index and CV in the target year
    priors: Mapping[str, Prior]
    omissions: list[tuple[str, str]]  # a species, and what of it could not be used

    @property
    def two_gears(self) -> bool:
        return len(self.gears) == 2

    def fits(self) -> dict[str, Calibration]:
        return {
            name: calibration.fit(pairs, self.two_gears, self.priors.get(name)) for name, pairs in self.pairs.items()
        }

    def parameters(self) -> pd.DataFrame:
        return _stack({name: fit.parameters() for name, fit in self.fits().items()})

    def calibrated(self, *, process: bool = False) -> pd.DataFrame:
        rows = [
            {"species": name, "gear": gear} | fit.convert(*self.targets[name], bool(new), process=process)
            for name, fit in self.fits().items()
            for new, gear in enumerate(self.gears)
        ]
        return pd.DataFrame(rows)

    def leave_one_out(self) -> pd.DataFrame:
        two_gears, priors = self.two_gears, self.priors
        return _stack(
            {n: calibration.leave_one_out(pairs, two_gears, priors.get(n)) for n, pairs in self.pairs.items()}
        )

    def factors(self) -> pd.DataFrame:
        """As the table `vessel_factors`: what puts the source's catches in the terms of the reference's latest gear."""
        shifts = pd.DataFrame({name: fit.shift(self.two_gears) for name, fit in self.fits().items()}, ["shift", "se"]).T
        named = {"vessel": self.roles.source, "species": shifts.index}
        table = pd.DataFrame(named | {"factor": np.exp(-shifts["shift"]), "cv": shifts.se}).reset_index(drop=True)
        gear = {} if self.gears == (ONLY_GEAR,) else {"to_gear": self.gears[-1]}
        return table.assign(to_vessel=self.roles.reference, **gear)

    def rescaled(self, factor: float) -> "Comparison":
        """With the source vessel's whole series multiplied, as a narrower net would have it."""
        pairs = {name: table.assign(source=table.source * factor) for name, table in self.pairs.items()}
        return replace(self, pairs=pairs, targets={n: (b * factor, cv) for n, (b, cv) in self.targets.items()})

    def with_priors(self, priors: Mapping[str, Prior]) -> "Comparison":
        return replace(self, priors={**self.priors, **priors})


def _stack(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    filled = {name: table for name, table in tables.items() if len(table)} or tables
    return pd.concat(filled, names=["species"]).reset_index(level="species").reset_index(drop=True)


def compare(
    indices: pd.DataFrame,
    roles: Roles,
    species: Sequence[str],
    *,
    fit_years: Sequence[int] | None = None,
    priors: Mapping[str, Prior] | None = None,
    old_gear: str | None = None,
) -> Comparison:
    table = indices.assign(year=indices.year.astype(int), cv=indices.se_kt / indices.biomass_kt).sort_values("year")
    source, reference = (table[table.vessel == vessel] for vessel in (roles.source, roles.reference))
    shared = set(source.year) & set(reference.year)
    if lacking := sorted(set(fit_years or ()) - shared):
        raise InputError(
            f"Parameter fit_years: both vessels surveyed in {some(sorted(shared), 30)}, not in {some(lacking)}."
        )
    years = set(fit_years or shared - {roles.target_year})
    reference = reference[reference.year.isin(years)]
    gears = _gears(reference, old_gear)
    reference = reference.assign(new_gear=reference.gear == gears[1] if len(gears) == 2 else False)
    both = source[["species", "year", "biomass_kt", "cv"]].set_axis(["species", "year", "source", "source_cv"], axis=1)
    both = both.merge(
        reference.rename(columns={"biomass_kt": "reference", "cv": "reference_cv"})[
            ["species", "year", "reference", "reference_cv", "new_gear"]
        ]
    )
    pairs, targets, omissions = {}, {}, []
    for name in species:
        own = both[(both.species == name) & (both.source > 0) & (both.reference > 0)]
        own = own[own.source_cv + own.reference_cv > 0]
        target = source[(source.species == name) & (source.year == roles.target_year) & (source.biomass_kt > 0)]
        if target.cv.dropna().empty:
            omissions.append((name, f"it has no index above zero, with a standard error, in {roles.target_year}"))
        elif not calibration.can_fit(own, len(gears) == 2, (priors or {}).get(name)):
            omissions.append((name, f"too few years have an index from both vessels ({some(own.year) or 'none'})"))
        else:
            pairs[name], targets[name] = own, (target.biomass_kt.item(), target.cv.item())
            if unused := sorted(years - set(own.year)):
                omissions.append((name, f"an index is zero, absent or without a standard error in {some(unused, 30)}"))
    if not pairs:
        reasons = some((f"{name}: {reason}" for name, reason in omissions), 3)
        raise InputError(
            f"No species can be calibrated from {roles.source} to {roles.reference} ({reasons}). A fit needs two "
            "years besides the target; with two gears and no gear_prior, three."
        )
    return Comparison(roles, gears, pairs, targets, priors or {}, omissions)


def _gears(reference: pd.DataFrame, old_gear: str | None) -> tuple[str, ...]:
    """Old before new: as the parameter says, else as they are named, else as they first appear."""
    if "gear" not in reference or reference.gear.isna().all():
        return (ONLY_GEAR,)
    gears = list(reference.gear.dropna().unique())
    if len(gears) > 2 or reference.gear.isna().any():
        raise InputError(
            f"{place(reference)}: the reference vessel's gear is {some(reference.gear.fillna('blank').unique())} "
            "in the fitted years. Give each year one of at most two gears, or narrow fit_years."
        )
    if old_gear and old_gear.casefold() not in map(str.casefold, gears):
        raise InputError(f"Parameter old_gear: the fitted years have {some(gears)}, not {old_gear}.")
    old = (old_gear or "old").casefold()
    return tuple(sorted(gears, key=lambda gear: (gear.casefold() != old, gear.casefold() == "new")))
