"""The engine's model for the options of `stock-assessment`. No default here is a prior, or suits one stock alone."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment import frame
from analysis.assessment.biology import Classes
from analysis.assessment.frame import Tables
from analysis.assessment.model import Model, prepare
from analysis.assessment.structure import Settings, Structure
from analysis.errors import InputError, place, some
from analysis.parameters import StockOptions

TABLES = (
    "landings", "at_age", "biology", "survey_indices", "cpue", "age_compositions", "ageing_error", "survey_lengths",
    "commercial_lengths", "survey_ages", "natural_mortality",
)  # fmt: skip
DEFAULTS: StockOptions = {
    "species": None,
    "last_year": None,
    "max_age": None,
    "catch_equation": "baranov",
    "most_fishing": 3.0,
    "natural_mortality": None,
    "pristine_kt": "estimated",
    "recruitment_curve": "beverton-holt",
    "steepness": 0.75,
    "recruitment_sd": 0.6,
    "recruitment_years": None,
    "zero_sum_years": None,
    "bias_correction": {},
    "selectivity": {},
    "indices": {},
    "compositions": {},
    "length_data_weight": 0.1,
    "estimates": {},
    "reference_years": None,
    "fleet_shares": {},
    "spr_target": 0.4,
    "limit": 0.2,
}
_BY_SERIES = ("indices", "compositions")


def changed(options: StockOptions, changes: StockOptions) -> StockOptions:
    """A change to one series, curve or estimate leaves the others, and a series' other settings, as they were."""
    old: Any = DEFAULTS | options
    new: Any = old | changes
    for name in ("selectivity", "estimates", *_BY_SERIES):
        new[name] = old[name] | new[name]
    for name in _BY_SERIES:
        new[name] = {series: old[name].get(series, {}) | own for series, own in new[name].items()}
    return new


def model_of(tables: Tables, options: StockOptions) -> Model:
    o = DEFAULTS | options
    species = _species(tables, o["species"])
    tables = _of_species(tables, species)
    max_age, deterministic = _max_age(tables, o["max_age"]), o["recruitment_sd"] == 0
    if deterministic and o["recruitment_years"]:
        raise InputError("Parameter recruitment_years needs a recruitment_sd above zero. Change one of them.")
    structure = Structure(
        title="Assessment",
        sexes=False,
        steps=1,
        catch_equation=o["catch_equation"],
        recruitment=o["recruitment_curve"],
        steepness=None,
        age_keys=True,
        feeding=None,
        max_age=max_age,
        last_year=o["last_year"],
        mortality_ages=(max_age,),
        most_fishing=o["most_fishing"],
        exact_catch=True,
    )
    surveys = list(tables["survey_indices"].series.unique()) if "survey_indices" in tables else []
    mortality = _mortality_at_age(tables, species, max_age)
    core = {"k": o["pristine_kt"], "steepness": o["steepness"], "mortality": _mortality(tables, o, max_age, mortality)}
    settings = Settings(
        species=[species],
        recruitment_from=9999 if deterministic else None,
        recruitment_sd=o["recruitment_sd"] or 1.0,
        recruitment_years=None
        if deterministic
        else o["recruitment_years"] or _informed_years(tables, species, max_age),
        zero_sum_years=o["zero_sum_years"],
        bias_correction=o["bias_correction"],
        length_weight=o["length_data_weight"],
        mortality_at_age=mortality,
        catchability=None,
        gear_prior=None,
        selectivity=_usual_selectivity(tables, species, max_age) | o["selectivity"],
        indices=changed({"indices": {name: {"extra_sd": "estimated"} for name in surveys}}, o)["indices"],
        compositions=o["compositions"],
        estimates=core | o["estimates"],
    )
    return prepare(tables, structure, settings)


def _species(tables: Tables, chosen: str | None) -> str:
    landed = sorted(tables["landings"].species.unique())
    if chosen is None and len(landed) > 1:
        raise InputError(f"The landings are of {some(landed)}, and this assesses one stock. Name it in `species`.")
    return chosen or landed[0]


def _of_species(tables: Tables, species: str) -> dict[str, pd.DataFrame]:
    """The tables that are read. `Frame` leaves out and counts the other species' observations."""
    read = {name: tables[name] for name in TABLES if name in tables}
    if "at_age" in read and species not in set(read["at_age"].species):
        del read["at_age"]
    if "at_age" not in read and "biology" not in read:
        raise InputError(
            f"An assessment needs the weights and maturity of {species}. Add an at_age or a biology table."
        )
    if "at_age" in read:
        read["at_age"] = read["at_age"][read["at_age"].species == species]
    return read


def _max_age(tables: Tables, chosen: int | None) -> int:
    if chosen is None and "at_age" not in tables:
        raise InputError("Parameter max_age: with no at_age table, nothing gives the age of the plus group. Set it.")
    return chosen or int(tables["at_age"].age.max())


def _mortality_at_age(tables: Tables, species: str, max_age: int) -> list[float] | None:
    """From the table of that name. Its oldest age stands for any older."""
    if (table := tables.get("natural_mortality")) is None:
        return None
    own = table[table.species == species].set_index("age").natural_mortality
    if own.empty or (missing := sorted(set(range(int(own.index.max()))) - set(own.index))):
        lack = f"no row for {species}" + (f" of age {some(missing)}" if len(own) else "")
        raise InputError(f"{place(table)} has {lack}. Give every age from 0 to the oldest.")
    return own.sort_index().reindex(np.arange(max_age + 1.0), method="ffill").tolist()


def _mortality(tables: Tables, options: StockOptions, max_age: int, at_age: list[float] | None) -> Any:
    if (given := options["natural_mortality"]) is not None:
        return given
    if at_age:
        return at_age[-1]
    if "natural_mortality" not in tables.get("at_age", ()):
        raise InputError(
            "An assessment needs natural mortality, and no value suits every stock. Set the parameter "
            "natural_mortality, or add a column of that name to the at_age table."
        )
    return float(tables["at_age"].query("age <= @max_age").sort_values("age").natural_mortality.iloc[-1])


def _sampled(tables: Tables, name: str, species: str) -> pd.DataFrame:
    """The `name` of the gear and the `year` of each row of a table of ages or lengths."""
    usable = name in tables and (name == "age_compositions" or "biology" in tables)
    rows = tables[name] if usable else pd.DataFrame(columns=["series", "species", "year"])
    alone = tables["landings"].species.nunique() == 1  # otherwise a mixed series is not of this stock alone
    rows = rows[rows.species.isin([species, *[frame.MIXED] * alone])]
    return rows.rename(columns={"fleet": "name", "series": "name"})[["name", "year"]]


def _informed_years(tables: Tables, species: str, max_age: int) -> tuple[int, int] | None:
    """From the year class that was half the plus group's age at the first sample, to the last year."""
    names = ("age_compositions", "survey_lengths", "commercial_lengths", "survey_ages")
    sampled, years = pd.concat([_sampled(tables, name, species) for name in names]).year, tables["landings"].year
    if sampled.empty:
        return None
    return max(int(sampled.min()) - max_age // 2, int(years.min()) + 1), int(years.max())


def _usual_selectivity(tables: Tables, species: str, max_age: int) -> dict[str, Any]:
    """Logistic in age for a gear with ages, domed in length for one with lengths, and otherwise fixed at maturity."""
    aged = set(_sampled(tables, "age_compositions", species).name)
    measured = {
        name for table in ("survey_lengths", "commercial_lengths") for name in _sampled(tables, table, species).name
    }
    gears = {*tables["landings"].fleet, *(tables["survey_indices"].series if "survey_indices" in tables else ())}
    mature = {"form": "given", "at_age": _maturity(tables, species, max_age).tolist()}
    return {
        name: {"form": "logistic"} if name in aged else {"form": "length-dome"} if name in measured else mature
        for name in sorted(gears)
    }


def _maturity(tables: Tables, species: str, max_age: int) -> np.ndarray:
    if "at_age" not in tables:
        return Classes.of(tables["biology"], [species], sexes=False, max_age=max_age).maturity()
    means = tables["at_age"].query("age <= @max_age").groupby("age").mean(numeric_only=True)
    share = means.maturity if "maturity" in means else (means.fecundity_kg / means.weight_kg).fillna(0)
    if not share.max() > 0:
        raise InputError(f"No {species} is mature by age {max_age}. Check its maturity.")
    return (share / share.max()).to_numpy()
