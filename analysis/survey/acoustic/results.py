"""From the tables of an acoustic survey to tidy results. Each cruise is worked out from its own rows alone."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from analysis.errors import InputError, place, some
from analysis.ordering import natural_order
from analysis.parameters import Route, TargetStrength
from analysis.survey.acoustic.ages import cruise_key
from analysis.survey.acoustic.assignment import strata_from_intervals
from analysis.survey.acoustic.backscatter import integrate
from analysis.survey.acoustic.estimate import Estimate, Replicates, bootstrap, estimate, open_cases
from analysis.survey.acoustic.options import Case, Options
from analysis.survey.acoustic.samples import Samples, common_grid, cruise_samples
from analysis.survey.acoustic.scattering import SQUARE_LAW, Scattering, fit_length_weight
from analysis.survey.acoustic.weighting import Method, Stratum
from analysis.survey.age_key import aged_fish
from analysis.survey.bootstrap import proportions
from analysis.survey.designs import designs

Tables = Mapping[str, pd.DataFrame]
Parts = Iterator[tuple[str, pd.DataFrame]]  # pieces of the results, by their names there
BASELINE = "alternative"
USUAL = Options()


@dataclass(frozen=True)
class Results:
    """Every table starts with cruise. One that the data do not allow is empty.

    cruises: year, strata, trawls, night_trawls, fish, otoliths, number, biomass_t, weight_a, weight_b, weight_basis
    trawls: haul, fish, sample_kg, night
    lengths: method, length_cm, number, proportion, median, sd
    ages: method, age, number, proportion, median, sd
    stratum_lengths: stratum, method, length_cm, number
    biomass: method, survey_t, biomass_t, number, change (from the baseline method), change_sd
    stratum_biomass: stratum, method, survey_t, biomass_t, number
    filled: length_cm, rule, age, share
    transects, integrated, weights: as `Integration` has them
    cases: case, stratum, detail
    """

    class_cm: float
    cruises: pd.DataFrame
    trawls: pd.DataFrame
    lengths: pd.DataFrame
    ages: pd.DataFrame
    stratum_lengths: pd.DataFrame
    biomass: pd.DataFrame
    stratum_biomass: pd.DataFrame
    filled: pd.DataFrame
    transects: pd.DataFrame
    integrated: pd.DataFrame
    weights: pd.DataFrame
    cases: pd.DataFrame


def target_strength(tables: Tables, species: str, given: TargetStrength | None) -> TargetStrength | None:
    """The parameter, else the data's own."""
    if given or "target_strength" not in tables:
        return given
    rows = of_species(tables["target_strength"], species)
    if len(rows) > 1:
        raise InputError(f"{place(rows, rows.index)}: there are several relations. Keep one, or name their species.")
    return TargetStrength(slope=rows.slope.item(), intercept_db=rows.intercept_db.item()) if len(rows) else None


def analyse(
    tables: Tables,
    species: str,
    route: Route,
    methods: Mapping[str, Method],
    options: Options = USUAL,
    *,
    cruises: Sequence[str] | None = None,
    replicates: int = 1000,
    seed: int = 0,
) -> Results:
    strength = target_strength(tables, species, options.target_strength)
    if strength is None and route == "backscatter":
        raise InputError(
            "Backscatter cannot be turned into fish without a target strength. Set the parameter target_strength, as "
            "in {slope: 20, intercept_db: -71.9}, or add target_strength.csv with those two columns."
        )
    tables = {name: of_species(table, species) for name, table in tables.items()}
    tables["lengths"] = tables["lengths"][tables["lengths"]["count"] > 0]
    acoustic = ["backscatter"] if route == "backscatter" else ["stratum_biomass", "intervals"]
    surveyed = {cruise for name in acoustic for cruise in tables[name].cruise.unique()}
    chosen = list(cruises or natural_order(surveyed | set(tables["lengths"].cruise)))
    lengths = tables["lengths"][tables["lengths"].cruise.isin(surveyed.intersection(chosen))]
    if lengths.empty:
        raise InputError(
            f"{place(lengths)} has no {species} from the cruises in {place(tables[acoustic[0]])}, which are "
            f"{some(natural_order(surveyed))}. Give each cruise the same name in both."
        )
    grid = common_grid(lengths, options.class_cm)
    years = tables["hauls"].reindex(columns=["cruise", "year"]).groupby("cruise").year.min()
    parts, cases = defaultdict(list), list[Case]()
    for cruise in sorted(natural_order(chosen), key=lambda name: years.fillna(0).get(name, 0)):
        if cruise not in surveyed:
            cases.append(Case("no-acoustics", cruise, "", ""))
            continue
        own = {name: t[t.cruise == cruise] if "cruise" in t else t for name, t in tables.items()}
        if route == "backscatter":
            sailed = own["backscatter"].assign(year=years.get(cruise, np.nan))
            _, own["strata"] = next(designs(sailed, tables["strata"]))
        samples = cruise_samples(cruise, own["hauls"], own["catches"], own["lengths"], grid, options, cases)
        run = _Cruise(samples, own, methods, options, strength or SQUARE_LAW, cases)
        for name, part in run.parts(route, replicates, seed):
            parts[name].append(part.assign(cruise=cruise)[["cruise", *part.columns.drop("cruise", errors="ignore")]])
    if not parts["cruises"]:
        raise InputError(f"{place(tables[acoustic[0]])}: no cruise has any biomass, so there is nothing to weight.")
    parts["cases"] = [pd.DataFrame(cases, columns=Case._fields)]
    names = [field.name for field in fields(Results)][1:]
    return Results(grid[0], *(pd.concat(parts[name] or [pd.DataFrame()], ignore_index=True) for name in names))


def of_species(table: pd.DataFrame, species: str) -> pd.DataFrame:
    return table[table.species.isna() | (table.species == species)] if "species" in table else table


@dataclass(frozen=True)
class _Cruise:
    samples: Samples
    tables: Tables
    methods: Mapping[str, Method]
    options: Options
    strength: TargetStrength
    cases: list[Case]

    def parts(self, route: Route, replicates: int, seed: int) -> Parts:
        samples, tables, options = self.samples, self.tables, self.options
        if route == "intervals":
            densities, biomass = tables["intervals"], tables["stratum_biomass"]
            strata = strata_from_intervals(samples, densities, biomass, options.loans, self.cases)
        else:
            listed = tables.get("assignments")
            listed = listed if listed is not None and len(listed) else None
            given = tables["backscatter"], tables["strata"], listed, tables.get("specimens")
            echo = integrate(samples, *given, self.strength, options, self.cases)
            strata = echo.strata
            yield from {"transects": echo.transects, "integrated": echo.by_stratum, "weights": echo.weights}.items()
        if not strata:
            self.cases.append(Case("no-biomass", samples.cruise, "", ""))
            return
        stated = options.length_weight
        weight, basis = (stated, "given") if stated else fit_length_weight(samples, tables.get("specimens"))
        scattering = Scattering.at(samples.classes.midpoints, self.strength, weight)
        found = estimate(strata, self.methods, scattering)
        drawn = bootstrap(samples.cruise, strata, self.methods, scattering, replicates, seed)
        self.cases.extend(open_cases(samples.cruise, strata, drawn, night=any("night" in m for m in self.methods)))
        numbers = found.at_length.sum(axis=1)
        yield "lengths", self._distribution("length_cm", samples.classes.edges, numbers, drawn.at_length)
        yield from self._by_stratum(strata, found)
        yield "biomass", self._biomass(strata, found, drawn)
        otoliths = 0
        if len(aged := self._aged()):
            key, otoliths, filled = cruise_key(samples, aged, options)
            yield "ages", self._distribution("age", key.ages, numbers @ key.shares, drawn.at_length @ key.shares)
            yield "filled", filled
        used = samples.trawls[samples.trawls.index.isin({haul for stratum in strata for haul in stratum.hauls})]
        yield "trawls", used[["fish", "sample_kg", "night"]].rename_axis("haul").reset_index()
        about = {
            "year": used.year.min() if "year" in used else np.nan,
            "strata": len({stratum.name for stratum in strata}),
            "trawls": len(used),
            "night_trawls": used.night.sum(),
            "fish": used.fish.sum(),
            "otoliths": otoliths,
            "number": numbers[0].sum(),
            "biomass_t": sum(stratum.biomass_kg for stratum in strata) / 1000,
        }
        yield (
            "cruises",
            pd.DataFrame([about | {"weight_a": weight["a"], "weight_b": weight["b"], "weight_basis": basis}]),
        )

    def _aged(self) -> pd.DataFrame:
        """The cruise's rows of the age key, else its aged specimens."""
        key = self.tables.get("age_key")
        if key is not None and key["count"].sum() > 0:
            return key[key["count"] > 0]
        return aged_fish(self.tables["specimens"]) if "specimens" in self.tables else pd.DataFrame()

    def _distribution(self, name: str, classes: np.ndarray, numbers: np.ndarray, drawn: np.ndarray) -> pd.DataFrame:
        spread = [(np.median(shares, axis=0), _sd(shares)) for shares in map(proportions, drawn)]
        median, sd = np.array(spread).transpose(1, 0, 2)
        columns = {"number": numbers, "proportion": proportions(numbers), "median": median, "sd": sd}
        index = pd.MultiIndex.from_product([list(self.methods), classes.tolist()], names=["method", name])
        return pd.DataFrame({column: values.ravel() for column, values in columns.items()}, index).reset_index()

    def _by_stratum(self, strata: Sequence[Stratum], found: Estimate) -> Parts:
        names = list(dict.fromkeys(stratum.name for stratum in strata))
        adding = np.array([[stratum.name == name for stratum in strata] for name in names], float)
        levels = [names, list(self.methods), self.samples.classes.edges.tolist()]
        index = pd.MultiIndex.from_product(levels, names=["stratum", "method", "length_cm"])
        numbers = np.einsum("gs,msl->gml", adding, found.at_length)
        yield "stratum_lengths", pd.DataFrame({"number": numbers.ravel()}, index).reset_index()
        surveyed = np.tile([stratum.biomass_kg for stratum in strata], (len(self.methods), 1))
        columns = {"survey_t": surveyed / 1000, "biomass_t": found.biomass_kg / 1000, "number": found.number}
        totals = {column: (adding @ values.T).ravel() for column, values in columns.items()}
        yield "stratum_biomass", pd.DataFrame(totals, index.droplevel("length_cm").unique()).reset_index()

    def _biomass(self, strata: Sequence[Stratum], found: Estimate, drawn: Replicates) -> pd.DataFrame:
        base, tonnes = list(self.methods).index(BASELINE), found.biomass_kg.sum(axis=1) / 1000
        columns = {
            "method": list(self.methods),
            "survey_t": sum(stratum.biomass_kg for stratum in strata) / 1000,
            "biomass_t": tonnes,
            "number": found.number.sum(axis=1),
            "change": tonnes / tonnes[base] - 1,
            "change_sd": _sd((drawn.biomass_kg / drawn.biomass_kg[base]).T),
        }
        return pd.DataFrame(columns)


def _sd(replicates: np.ndarray) -> np.ndarray:
    """Of proportions or ratios, down the first axis. What is only the arithmetic's rounding is zero."""
    sd = replicates.std(axis=0, ddof=1)
    return np.where(sd < 1e-13, 0, sd)
