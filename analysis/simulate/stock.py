"""Fifty simulated years of one stock, fished by trawl and longline and watched by a survey.

The stock is simulated here, and not by the assessment's engine, so that a fit to it tests that engine.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

SEED, SPECIES = 1976, "whitefish"
YEARS, AGES = np.arange(1976, 2026), np.arange(13)
PRISTINE_KT, MORTALITY, STEEPNESS, RECRUITMENT_SD = 400.0, 0.25, 0.75, 0.5
# Fishing mortality at full selection, in the years between which it changes in a straight line.
FISHING = {
    "trawl": {1976: 0.02, 1988: 0.2, 1998: 0.42, 2006: 0.4, 2014: 0.22, 2025: 0.26},
    "longline": {1989: 0.0, 1996: 0.08, 2025: 0.08},
}
_SELECTIVITY = {"trawl": (3.2, 1.5), "longline": (5.5, 2.0), "survey": (1.8, 1.5)}  # a50, and the years on to 95%
_SAMPLED_FROM = {"trawl": 1988, "longline": 2004, "survey": 1992}
_CATCHABILITY, _NEW_GEAR_FROM, _SURVEY_MONTH = {"old": 0.7, "new": 0.85}, 2010, 2
_SURVEY_CV, _SURVEY_SD, _CPUE_SD, _EFFORT_SD, _FISH_AGED, _THETA = 0.15, 0.2, 0.15, 0.08, 150, 1.0


def mean_length_cm(timing: float) -> np.ndarray:
    return 85 * -np.expm1(-0.18 * (AGES + timing + 0.4))


def weight_at_length_kg(length_cm: np.ndarray) -> np.ndarray:
    return 7e-6 * length_cm**3


def _weight_kg(timing: float) -> np.ndarray:
    return weight_at_length_kg(mean_length_cm(timing))


def _logistic(a50: float, width: float) -> np.ndarray:
    return 1 / (1 + 19 ** (-(AGES - a50) / width))


_MATURITY = (_logistic(3.8, 1.6) * (AGES > 0)).round(2)


@dataclass(frozen=True)
class Truth:
    numbers: np.ndarray  # [year, age], in millions
    fishing: dict[str, np.ndarray]  # [year, age], by fleet

    @property
    def spawning_kt(self) -> np.ndarray:
        return self.numbers @ (_MATURITY * _weight_kg(0))

    @property
    def mortality(self) -> np.ndarray:
        return MORTALITY + sum(self.fishing.values(), np.zeros(1))

    def caught(self, fleet: str) -> np.ndarray:
        """[year, age], in millions."""
        return self.fishing[fleet] * (self.numbers * -np.expm1(-self.mortality) / self.mortality)

    def surveyed(self, timing: float) -> np.ndarray:
        """[year, age]: the millions that a survey's net can catch, when this part of the year has gone."""
        return self.numbers * np.exp(-timing * self.mortality) * _logistic(*_SELECTIVITY["survey"])

    def caught_kt(self, fleet: str) -> np.ndarray:
        """[year, age]."""
        return self.caught(fleet) * _weight_kg(0.5)


def truth(rng: np.random.Generator, effort: float = 1.0) -> Truth:
    """`effort` scales all the fishing."""
    fishing = {}
    for fleet, knots in FISHING.items():
        full = effort * np.interp(YEARS, list(knots), list(knots.values())) * rng.lognormal(0, _EFFORT_SD, len(YEARS))
        fishing[fleet] = np.outer(full, _logistic(*_SELECTIVITY[fleet]))
    spawning_kg, unfished = _MATURITY * _weight_kg(0), np.exp(-MORTALITY * AGES)
    unfished[-1] /= -np.expm1(-MORTALITY)
    numbers = [unfished * PRISTINE_KT / (unfished @ spawning_kg)]
    for total in (MORTALITY + sum(fishing.values(), np.zeros(1)))[:-1]:
        survivors = numbers[-1] * np.exp(-total)
        older = np.r_[0, survivors[:-2], survivors[-2:].sum()]
        x = older @ spawning_kg / PRISTINE_KT
        expected = numbers[0][0] * 4 * STEEPNESS * x / (1 - STEEPNESS + (5 * STEEPNESS - 1) * x)
        older[0] = expected * rng.lognormal(-(RECRUITMENT_SD**2) / 2, RECRUITMENT_SD)
        numbers.append(older)
    return Truth(np.array(numbers), fishing)


def observe(stock: Truth, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    total, timing = stock.mortality, (_SURVEY_MONTH - 0.5) / 12
    mean_numbers = stock.numbers * -np.expm1(-total) / total
    seen = {fleet: stock.caught(fleet) for fleet in stock.fishing}
    landed = pd.DataFrame({fleet: caught @ _weight_kg(0.5) for fleet, caught in seen.items()}).assign(year=YEARS)
    seen["survey"] = stock.surveyed(timing)
    gear = np.where(YEARS < _NEW_GEAR_FROM, "old", "new")
    biomass = seen["survey"] @ _weight_kg(timing) * [_CATCHABILITY[name] for name in gear]
    survey = {"biomass_kt": biomass * rng.lognormal(0, _SURVEY_SD, len(YEARS)), "cv": _SURVEY_CV, "gear": gear}
    exploitable = (mean_numbers * _logistic(*_SELECTIVITY["trawl"])) @ _weight_kg(0.5)
    rate = {"fleet": "trawl", "year": YEARS, "cpue": exploitable / 100 * rng.lognormal(0, _CPUE_SD, len(YEARS))}
    aged = [
        (name, year, age, count, _FISH_AGED)
        for name, first in _SAMPLED_FROM.items()
        for year, numbers in zip(YEARS, seen[name], strict=True)
        if year >= first
        for age, count in enumerate(_sample(numbers, rng))
    ]
    at_age = {"age": AGES, "weight_kg": _weight_kg(0), "mid_weight_kg": _weight_kg(0.5), "maturity": _MATURITY}
    tables = {
        "at_age": pd.DataFrame(at_age).assign(natural_mortality=MORTALITY),
        "landings": landed.melt("year", var_name="fleet", value_name="catch_kt"),
        "survey_indices": pd.DataFrame({"series": "survey", "year": YEARS, "month": _SURVEY_MONTH} | survey).query(
            f"year >= {_SAMPLED_FROM['survey']}"
        ),
        "cpue": pd.DataFrame({"series": "trawl CPUE"} | rate).query("year >= 1982"),
        "age_compositions": pd.DataFrame(aged, columns=["series", "year", "age", "proportion", "sample_size"]),
    }
    return {name: table.assign(species=SPECIES).round(4).reset_index(drop=True) for name, table in tables.items()}


def _sample(numbers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Fish of one haul are alike, so the counts scatter more than a random sample's."""
    return rng.multinomial(_FISH_AGED, rng.dirichlet(_THETA * _FISH_AGED * numbers / numbers.sum()))


def example() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(SEED)
    return observe(truth(rng), rng)


ABOUT = {"title": "Simulated stock of whitefish, 1976–2025"}
