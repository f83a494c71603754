"""Each catch with all that the data say of it, and a plain estimate from which to size a doubt."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.inputs.checks.medians import UNIT
from analysis.inputs.checks.report import NO_EFFECTS
from analysis.inputs.schema import Tables
from analysis.survey.designs import strata_by_cruise
from analysis.survey.hauls import HAUL, known_swept_areas
from analysis.survey.length_classes import class_width
from analysis.survey.raising import CATCH, raise_lengths
from analysis.survey.strata import assign_strata

PAIR = ["cruise", "species"]
AMOUNTS = {"biomass": "catch_kg", "number": "number"}


@dataclass(frozen=True)
class Ledger:
    """
    hauls: those that count or lack only a stratum, with UNIT, row, stratum, area_nmi2, effort, and whether `used`
    catches: the rows of `Raised.catches` in those hauls, with UNIT, `at` (its haul), row, length_row, catch_count,
        sample_kg, and from its raised lengths mean_cm, class_cm, cubes (Σ n l³) and cubes_cv (the error of that)
    catch_of: for each row of `lengths`, its row of `catches`, or -1
    acoustic: whether the catches are only samples of the fish, so that their sizes do not count
    """

    tables: Tables
    hauls: pd.DataFrame
    catches: pd.DataFrame
    catch_of: np.ndarray
    fish_numbers: np.ndarray  # for each row of `lengths`, the fish that it stands for
    acoustic: bool

    @classmethod
    def of(cls, tables: Tables) -> "Ledger":
        hauls, lengths = _hauls(tables), tables.get("lengths")
        rows = tables.get("catches", hauls[HAUL].iloc[:0].assign(species="", catch_kg=0.0))
        raised = raise_lengths(lengths, rows)
        given = rows.reindex(columns=[*CATCH, "catch_count", "sample_kg"]).assign(row=rows.index).groupby(CATCH)
        given_once = given[["catch_count", "sample_kg"]].sum(skipna=False).assign(row=given.row.first()).reset_index()
        about = hauls[[*UNIT, "haul"]].assign(at=hauls.index)
        catches = raised.catches.merge(given_once).merge(about)
        fish, catches.attrs = raised.lengths, {}
        catch_of = fish[CATCH].merge(catches[CATCH].reset_index(), how="left")["index"].fillna(-1).to_numpy(int)
        acoustic = bool({"intervals", "backscatter"} & tables.keys())
        return cls(tables, hauls, _with_lengths(catches, fish, catch_of), catch_of, fish.number.to_numpy(), acoustic)

    @cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
        """The stratum of a cruise that each haul is in; the same by species for each catch; and what those are."""
        of_haul = self.hauls.groupby(["cruise", "stratum"], dropna=False).ngroup().to_numpy()
        keys = self.catches[PAIR].assign(cell=of_haul[self.catches["at"]], at=self.catches["at"])
        grouped = keys.groupby([*PAIR, "cell"])
        return of_haul, grouped.ngroup().to_numpy(), grouped["at"].first().reset_index()

    def totals(self, amounts: pd.Series, hauls: pd.DataFrame | None = None) -> pd.Series:
        """Σ A mean(amount / effort), by cruise and species. `hauls` has other efforts, areas or hauls in use."""
        hauls = self.hauls if hauls is None else hauls
        of_haul, of_catch, cells = self._cells
        at = self.catches["at"].to_numpy()
        used, known = hauls.used.to_numpy()[at], amounts.notna().to_numpy()
        density = np.where(used & known, amounts / hauls.effort.to_numpy()[at], 0)
        n = np.bincount(of_haul, hauls.used)[cells.cell] - np.bincount(of_catch, used & ~known, len(cells))
        parts = hauls.area_nmi2.to_numpy()[cells["at"]] * np.bincount(of_catch, density, len(cells)) / np.maximum(n, 1)
        return cells.assign(total=parts).groupby(PAIR).total.sum()

    @cached_property
    def current(self) -> dict[str, pd.Series]:
        return {quantity: self.totals(self.catches[column]) for quantity, column in AMOUNTS.items()}

    @cached_property
    def raising(self) -> pd.Series:
        """What each catch is multiplied by, on its way into the estimate."""
        n = self.hauls.groupby(["cruise", "stratum"], dropna=False).used.transform("sum")
        by_haul = (self.hauls.area_nmi2 / self.hauls.effort / n).where(self.hauls.used, 0)
        return pd.Series(by_haul.to_numpy()[self.catches["at"]], self.catches.index)

    def if_catches_were(self, quantity: str, amounts: pd.Series) -> pd.DataFrame:
        """The effects of putting these amounts, which may be blank, in the place of some catches' own."""
        if amounts.empty:
            return NO_EFFECTS
        changed = self.catches[AMOUNTS[quantity]].copy()
        changed[amounts.index] = amounts
        touched = self.catches.loc[amounts.index, PAIR].drop_duplicates()
        return touched.merge(self._ratios(quantity, self.totals(changed)))

    def if_hauls_were(self, hauls: pd.DataFrame) -> pd.DataFrame:
        """The effects of other efforts, areas, or hauls in use."""
        if all(hauls[name].equals(self.hauls[name]) for name in ("effort", "area_nmi2", "used")):
            return NO_EFFECTS
        effects = pd.concat(self._ratios(q, self.totals(self.catches[column], hauls)) for q, column in AMOUNTS.items())
        return effects[(effects.ratio - 1).abs() > 1e-9]

    def shares(self, quantity: str, part: pd.Series, whole: pd.Series, rows: pd.DataFrame) -> pd.DataFrame:
        """The effects on a composition, of which `part` is in doubt. `rows` has their cruises and species."""
        if not part.any():
            return NO_EFFECTS
        sums = rows[PAIR].assign(part=part, whole=whole).groupby(PAIR, as_index=False).sum().query("part > 0")
        return sums[PAIR].assign(quantity=quantity, ratio=1 + sums.part / sums.whole)

    def _ratios(self, quantity: str, totals: pd.Series) -> pd.DataFrame:
        return (totals / self.current[quantity]).dropna().rename("ratio").reset_index().assign(quantity=quantity)


def with_units(table: pd.DataFrame, hauls: pd.DataFrame) -> pd.DataFrame:
    """The rows of a table that are in these hauls, with their UNIT and their `row`."""
    own = table.drop(columns=["country", "vessel", "row"], errors="ignore")
    return own.assign(row=table.index).merge(hauls[[*UNIT, "haul"]], on=HAUL)


def _hauls(tables: Tables) -> pd.DataFrame:
    hauls = tables["hauls"]
    valid = hauls["_invalid"].isna() if "_invalid" in hauls else pd.Series(True, hauls.index)
    hauls = hauls[valid].assign(row=hauls.index[valid])
    names = hauls.reindex(columns=["country", "vessel", "gear", "source"]).astype(object).fillna("").astype("str")
    hauls = hauls.assign(**names.drop(columns="source"), **_strata(hauls, tables.get("strata")))
    observed = names.source == "observer"
    hauls = hauls.assign(stratum=hauls.stratum.mask(observed, ""), area_nmi2=hauls.area_nmi2.mask(observed, 1))
    effort = known_swept_areas(hauls).where(lambda swept: swept > 0)
    if effort.isna().all() and "duration_min" in hauls:
        effort = hauls.duration_min.where(hauls.duration_min > 0)
    effort = effort.fillna(effort.groupby(hauls.cruise).transform("median")).fillna(effort.median()).fillna(1)
    used = hauls.area_nmi2.notna()
    hauls = hauls.assign(effort=effort, used=used, observed=observed, area_nmi2=hauls.area_nmi2.fillna(0))
    hauls.attrs = {}
    return hauls.reset_index(drop=True)


def _strata(hauls: pd.DataFrame, strata: pd.DataFrame | None) -> dict[str, pd.Series]:
    """Each haul's stratum and its area. Where the hauls cannot be placed, a cruise is one stratum."""
    try:
        if strata is not None and len(hauls) and (placed := assign_strata(hauls, strata)).notna().any():
            cells = strata_by_cruise(hauls, strata)[["cruise", "stratum", "area_nmi2"]]
            areas = hauls[["cruise"]].assign(stratum=placed).merge(cells, how="left").area_nmi2
            return {"stratum": placed, "area_nmi2": areas.set_axis(hauls.index)}
    except InputError:
        pass  # a paper that needs the strata says so
    return {"stratum": pd.Series("", hauls.index), "area_nmi2": pd.Series(1.0, hauls.index)}


def _with_lengths(catches: pd.DataFrame, fish: pd.DataFrame, catch_of: np.ndarray) -> pd.DataFrame:
    def summed(values: np.ndarray) -> pd.Series:
        return pd.Series(np.bincount(catch_of + 1, np.nan_to_num(values), len(catches) + 1)[1:], catches.index)

    species = np.append(pd.factorize(catches.species)[0], -1)
    length_cm, number = fish.length_cm.to_numpy(), fish.number.to_numpy()
    widths = pd.Series(length_cm).groupby(species[catch_of]).agg(class_width)
    class_cm = widths.reindex(species).to_numpy(float)
    cubes = (length_cm + class_cm[catch_of] / 2) ** 3
    fished = summed(number).where(lambda own: own > 0)
    mean_cube = summed(number * cubes) / fished
    spread = (summed(number * cubes**2) / fished / mean_cube**2 - 1).clip(lower=0)
    unseen = (1 - catches.measured / fished).clip(lower=0)
    return catches.assign(
        length_row=pd.Series(fish.index).groupby(catch_of).first().reindex(catches.index),
        mean_cm=mean_cube ** (1 / 3),
        class_cm=class_cm[:-1],
        cubes=mean_cube * fished,
        cubes_cv=np.sqrt(unseen * (spread + 1 / catches.measured) / catches.measured),
    )
