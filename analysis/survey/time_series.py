"""A survey's estimates as yearly series, in the layouts in which an assessment reads them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.errors import some
from analysis.ordering import natural_order
from analysis.survey.changes import series_of
from analysis.survey.cruise_series import name_series
from analysis.survey.cruise_years import with_months, years_of
from analysis.survey.factors import PLATFORM, platforms, terms
from analysis.survey.hauls import Survey
from analysis.survey.numbers import Numbers
from analysis.survey.shared_errors import shift_column
from analysis.survey.swept_area import TONNES_PER_KT, shift_columns

SAME_GROUND = 0.05  # the share by which a cruise's sampled area may differ from its series' usual one
MOST_UNAGED = 0.05  # of a cruise's measured numbers, before that is remarked on
Series = tuple[pd.DataFrame, list[str]]  # a table, and sentences on what it leaves out


@dataclass(frozen=True)
class YearlySeries:
    """`estimates` is the `by_cruise` of the biomass, for the species wanted."""

    survey: Survey
    estimates: pd.DataFrame
    by_stratum: pd.DataFrame
    factors: pd.DataFrame | None

    def indices(self) -> Series:
        """series, species, year, biomass_kt, se_kt and, where they are known or needed, month, gear and the shifts.

        `se_kt` is the sampling error alone. That of a vessel's factor is shared, and has a column of its own.
        """
        rows, notes = self._comparable()
        errors = rows.get("sampling_se", rows.se)
        lacking = errors.isna() & errors.notna().groupby([rows.series, rows.species]).transform("any")
        for unusable, why in ((rows.total == 0, "caught none"), (lacking, "gave no standard error")):
            notes += _left_out(rows[unusable.reindex(rows.index)], why)
            rows = rows[~unusable.reindex(rows.index)]
        unit = TONNES_PER_KT if self.survey.per == "area" else 1
        if unit == 1:
            notes.append(f"The index is in kg for each {self.survey.per}, so its scale is not that of a biomass.")
        table = rows[["cruise", "series", "species", "year"]].assign(
            biomass_kt=rows.total / unit, se_kt=errors[rows.index] / unit
        )
        table = with_months(table, self.survey.hauls) if len(table) else table
        table, unfactored = self._with_gears(table)
        shifts = {self._shared(name): rows[name].fillna(0) / rows.total for name in shift_columns(rows)}
        return table.drop(columns="cruise").assign(**shifts), [*notes, *unfactored]

    def lengths(self, numbers: Numbers) -> Series:
        """series, year, species, sex, length_cm, proportion."""
        rows, notes = self._comparable()
        table = rows[["cruise", "series", "year", "species"]].merge(numbers.at_length)
        return _as_proportions(table, ["sex", "length_cm"]), notes

    def ages(self, numbers: Numbers) -> Series:
        """series, year, species, age, proportion, and the fish aged as the sample_size."""
        rows, notes = self._comparable()
        samples = rows[["cruise", "series", "year", "species"]].merge(numbers.samples).query("aged > 0")
        if len(poor := samples[samples.with_age < (1 - MOST_UNAGED) * samples.with_length]):
            notes.append(
                f"In {_cruises(poor)}, over {MOST_UNAGED:.0%} of the fish are of lengths that were not aged, and are "
                "missing from the ages."
            )
        named = samples[["cruise", "series", "year", "species"]]
        table = _as_proportions(named.merge(numbers.at_age.dropna(subset="age")), ["age"])
        return table.merge(samples.rename(columns={"aged": "sample_size"})[[*named.columns[1:], "sample_size"]]), notes

    def otoliths(self, aged: pd.DataFrame) -> Series:
        """series, year, species, sex, length_cm, age, count, from the fish that `usable_ages` gives."""
        rows, notes = self._comparable()
        fish = aged.reindex(columns=["cruise", "species", "sex", "length_cm", "age", "count"])
        fish = fish.assign(sex=fish.sex.astype(object).fillna("U")).astype(
            {"age": int, "cruise": "str", "species": "str"}
        )
        table = rows[["cruise", "series", "year", "species"]].merge(fish)
        return table.groupby(["series", "year", "species", "sex", "length_cm", "age"])[
            "count"
        ].sum().reset_index(), notes

    def _comparable(self) -> Series:
        """The estimates, with their series and years, of the cruises that can be set beside the rest."""
        cruises = self.survey.cruises.assign(year=years_of(self.survey.cruises))
        second = self._second_vessels(cruises)
        named = name_series(replace(self.survey, cruises=cruises[~second])).astype({"year": int})
        sampled = self.by_stratum[self.by_stratum.hauls > 0].groupby(["cruise", "species"]).area_nmi2.sum()
        rows = named.merge(self.estimates.dropna(subset="total")).join(sampled, on=["cruise", "species"])
        usual = rows.groupby(["series", "species"]).area_nmi2.transform("quantile", 0.5, "higher")
        elsewhere = (rows.area_nmi2 / usual - 1).abs() > SAME_GROUND
        notes = [
            "Where two vessels sailed in one year, the one that needs no factor is used, and not "
            f"{_cruises(cruises[second])}."
        ] * bool(second.any())
        kept = cruises[~second]
        if len(
            together := kept[
                kept.assign(series=kept.cruise.map(series_of(self.survey))).duplicated(["series", "year"], keep=False)
            ]
        ):
            notes.append(
                f"Since {_cruises(together)} share years, the survey is divided into {some(named.series.unique())}."
            )
        notes += _left_out(rows[elsewhere], f"sampled an area over {SAME_GROUND:.0%} from the usual one")
        return rows[~elsewhere], notes

    def _second_vessels(self, cruises: pd.DataFrame) -> pd.Series:
        """The converted cruises beside which one sailed that needs no conversion. The calibration has used them."""
        if self.factors is None:
            return pd.Series(False, cruises.index)
        hauls = self.survey.hauls
        as_sailed = _by_cruise(platforms(hauls).assign(cruise=hauls.cruise))
        after = [_by_cruise(terms(hauls, self.factors, code, "biomass")) for code in self.estimates.species.unique()]
        converted = cruises.cruise.map(pd.concat([(own != as_sailed).any(axis=1) for own in after], axis=1).any(axis=1))
        alike = [cruises.cruise.map(series_of(self.survey)), cruises.year]
        return converted & (~converted).groupby(alike).transform("any")

    def _with_gears(self, table: pd.DataFrame) -> Series:
        """A change of gear that no factor covers starts a new `gear`, whose catchability an assessment estimates.

        A change of vessel does not: many surveys charter others each year, and would be left with no series.
        """
        gears, notes = pd.Series("", table.index), []
        for code, own in table.groupby("species", sort=False):
            used = terms(self.survey.hauls, self.factors, str(code), "biomass")
            used = used[used.cruise.isin(own.cruise)].merge(own[["cruise", "series"]])
            for _, series in used.groupby("series"):
                if len(vessels := natural_order(filter(None, series.vessel))) > 1:
                    notes.append(f"No factors relate the vessels {some(vessels, 4)}, which are taken to be alike.")
                if (named := _by_cruise(series).gear.replace("", "not recorded")).nunique() > 1:
                    gears.update(own.cruise.map(named).dropna())
                    notes.append(
                        f"No factors relate the gears {some(named.unique())}, so each has its own catchability."
                    )
        marked = table.assign(gear=gears.replace("", "old")) if gears.ne("").any() else table
        return marked, list(dict.fromkeys(notes))

    def _shared(self, shift: str) -> str:
        """The column for one of an `Estimate`'s shifts, which are numbered by vessel and gear."""
        assert self.factors is not None
        named = self.factors.reindex(columns=PLATFORM)
        own = named[named.groupby(PLATFORM, dropna=False).ngroup() == int(shift.removeprefix("shift_"))]
        return shift_column("calibration", *own.iloc[0].dropna())


def _by_cruise(used: pd.DataFrame) -> pd.DataFrame:
    """Each cruise's vessels and gears, as one name for each."""
    return used.groupby("cruise")[PLATFORM].agg(_listed)


def _listed(names: pd.Series) -> str:
    return " and ".join(natural_order(name for name in names if name))


def _as_proportions(table: pd.DataFrame, classes: Sequence[str]) -> pd.DataFrame:
    sample = ["series", "year", "species"]
    summed = table.groupby([*sample, *classes]).number.sum().astype(np.float64)
    return (summed / summed.groupby(sample).transform("sum")).rename("proportion").reset_index()


def _left_out(rows: pd.DataFrame, why: str) -> list[str]:
    alike: dict[str, list[str]] = {}
    for species, own in rows.groupby("species", sort=False):
        alike.setdefault(_cruises(own), []).append(str(species))
    return [f"For {some(species)}, the series leave out {cruises}, which {why}." for cruises, species in alike.items()]


def _cruises(rows: pd.DataFrame) -> str:
    names = rows.cruise.unique()
    return f"cruise{'s' * (len(names) > 1)} {some(names)}"
