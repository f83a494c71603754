"""All that the passages and exhibits of one report draw on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.inputs.effects import SERIOUS, Effect
from analysis.markup import Markdown
from analysis.survey.changes import series_of, variances_of_change
from analysis.survey.hauls import Survey
from analysis.survey.standing import cruise_particulars, haul_densities
from analysis.toolkit.trawl import Abundance, Biomass

ONE_HAUL_SHARE = 0.5  # an estimate rests on one haul if that supplies more of it than this
NARROW_Z = 2.2  # below this, a significant change is only just so
FEWEST_HAULS = 10  # for a standard error that can be trusted


@dataclass(frozen=True)
class Standing:
    """One species in the latest cruise. `now` is its row of the estimates, and `change` its row of the changes."""

    code: str
    name: Markdown
    now: dict[Any, Any]
    change: dict[Any, Any] | None
    earlier: pd.DataFrame  # the estimates of its series that cover their whole area, oldest first
    top_haul_share: float
    skips: bool = False  # some earlier cruises are not among `earlier`
    in_doubt: bool = False  # a serious doubt about the data touches it

    @property
    def rests_on_one_haul(self) -> bool:
        return bool(self.top_haul_share > ONE_HAUL_SHARE)

    @property
    def against_mean(self) -> float:
        usual = self.earlier.biomass_t.mean()
        return self.now["biomass_t"] / usual if usual > 0 and self.whole else float("nan")

    @property
    def tested(self) -> bool:
        """Whether its change since the previous cruise has a test, between like cruises."""
        change = self.change
        return bool(change and change["same_ground"] and change["same_season"] and pd.notna(change["clear"]))

    @property
    def movement(self) -> int:
        """1 for a significant rise, −1 for a significant fall, and otherwise 0."""
        if not (self.change and self.tested and self.change["clear"]):
            return 0
        return 1 if self.change["change"] > 0 else -1

    @property
    def z(self) -> float:
        """The size of its change over that change's standard error."""
        then = self.earlier[self.earlier.cruise == (self.change or {}).get("previous")]
        return self.z_since(then) if len(then) else float("nan")

    def z_since(self, then: pd.DataFrame) -> float:
        """Against one row of `earlier`."""
        pair = [pd.DataFrame([self.now]), then.reset_index(drop=True)]
        now, then = (each.rename(columns={"biomass_t": "total", "se_t": "se"}) for each in pair)
        error = variances_of_change(now, then)[1].item() ** 0.5
        return abs(now.total.item() - then.total.item()) / (error or float("nan"))

    @property
    def narrow(self) -> bool:
        return bool(self.movement and self.z < NARROW_Z)

    @property
    def whole(self) -> bool:
        return bool(self.now["empty"] == 0)


@dataclass(frozen=True)
class Report:
    paper: Paper
    weighed: Biomass
    counted: Abundance
    shown: dict[str, Markdown]  # the most abundant species first

    @property
    def survey(self) -> Survey:
        return self.weighed.survey

    @property
    def latest(self) -> str:
        return str(self.survey.cruises.cruise.iloc[-1])

    @cached_property
    def biomass(self) -> pd.DataFrame:
        return self.weighed.estimate.by_cruise.rename(columns={"total": "biomass_t", "se": "se_t"})

    @cached_property
    def series(self) -> pd.DataFrame:
        """The cruises of the latest one's series, with their particulars, and `place` on an axis of time."""
        names = series_of(self.survey)
        own = self.survey.cruises[(names == names[self.latest]).to_numpy()].merge(cruise_particulars(self.survey))
        return own.assign(place=own.year if "year" in own and own.year.is_unique else range(len(own)))

    @property
    def by_year(self) -> bool:
        return "year" in self.series and self.series.year.is_unique

    @cached_property
    def densities(self) -> pd.DataFrame:
        found = haul_densities(self.survey, self.paper.data["catches"], list(self.shown), self.latest)
        return found.merge(self.survey.hauls.reindex(columns=["cruise", "haul", "depth_m"]), how="left")

    @cached_property
    def standings(self) -> list[Standing]:
        changes = self.weighed.changes
        against = {row["species"]: row for row in changes[changes.cruise == self.latest].to_dict("records")}
        top = self.densities.groupby("species").share.max()
        doubted = {
            effect.species for effect in self._grave if effect.cruise == self.latest and effect.quantity == "biomass"
        }
        found = []
        for code, name in self.shown.items():
            own = self.series[["cruise"]].merge(self.biomass[self.biomass.species == code])
            *_, now = own.to_dict("records")
            earlier = own[:-1].query("empty == 0").dropna(subset="biomass_t")
            skips = len(earlier) > 0 and own.index[-1] - earlier.index[0] > len(earlier)
            share = 0 if self.weighed.relations else top[code]
            found.append(Standing(code, name, now, against.get(code), earlier, share, skips, code in doubted))
        return found

    @property
    def caught(self) -> list[Standing]:
        """Those with an estimate above zero in the latest cruise, the largest first."""
        return sorted((s for s in self.standings if s.now["biomass_t"] > 0), key=lambda s: -s.now["biomass_t"])

    @property
    def present(self) -> dict[str, Markdown]:
        """The names of the species that the latest cruise caught, or failing any, of all that are shown."""
        return {standing.code: standing.name for standing in self.caught} or self.shown

    @property
    def _grave(self) -> list[Effect]:
        serious = (doubt for doubt in self.paper.data.doubts if doubt.serious)
        return [effect for doubt in serious for effect in doubt.effects if effect.size > SERIOUS]

    @property
    def doubted(self) -> list[str]:
        """The cruises of which a serious doubt is known to touch an estimate."""
        touched = {effect.cruise for effect in self._grave}
        return [cruise for cruise in self.survey.cruises.cruise if cruise in touched]

    @property
    def all_in_doubt(self) -> bool:
        """Whether a serious doubt is of unknown reach, or touches the latest cruise as a whole."""
        unsized = any(doubt.serious and not doubt.effects for doubt in self.paper.data.doubts)
        return unsized or any(effect.cruise == self.latest and not effect.species for effect in self._grave)

    def when(self, cruise: str) -> str:
        """A cruise as a reader knows it: by its year, if that names it."""
        years = self.series.set_index("cruise").place
        named = self.by_year and cruise in years and (self.survey.cruises.year == years[cruise]).sum() == 1
        return str(years[cruise]) if named else f"cruise {cruise}"
