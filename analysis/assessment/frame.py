"""The years, classes, fleets and surveys of one model, against which every observation is placed."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.assessment.at_age import GivenClasses
from analysis.assessment.biology import Classes
from analysis.assessment.structure import Settings, Structure
from analysis.errors import FILE_STRIDE, InputError, did_you_mean, place, some

Tables = Mapping[str, pd.DataFrame]
MIXED = "all"
_MIXED_SPELLINGS = {"all", "both", "combined"}
_COLUMNS = {
    "landings": "year fleet species catch_kt",
    "cpue": "series fleet species year cpue",
    "survey_indices": "series species year biomass_kt gear",
    "survey_lengths": "series year species sex length_cm proportion",
    "commercial_lengths": "fleet year species sex length_cm proportion",
    "survey_ages": "series year species sex length_cm age count",
    "diet": "predator prey length_cm proportion stomachs",
    "prey_counts": "predator prey predator_length_cm prey_length_cm count",
    "rations": "predator length_cm daily_percent",
}
TABLES = ("biology", *_COLUMNS)
VIEWS = ("timed", "exploitable", "half-catch", "half-rate")  # the numbers that an observation can follow
_OF_FLEETS = ("cpue", "commercial_lengths")
_MAY_MIX = (*_OF_FLEETS, "survey_indices", "survey_lengths")
_NEIGHBOURS = 3  # pairs of adjacent length classes, from which a sample shows its own width
_TEXT = {"fleet", "series", "species", "sex", "gear", "predator", "prey"}


class Looks(NamedTuple):
    """When each observation sees the stock, through which selectivity, and which classes it covers."""

    year: np.ndarray  # a position among the model's years
    timing: np.ndarray  # the part of the year gone by at a survey
    fleet: np.ndarray  # a position among the fleets, or -1 for a survey
    curve: np.ndarray
    mask: np.ndarray  # [row, class]
    view: np.ndarray  # a position among VIEWS


@dataclass(frozen=True)
class Frame:
    """`tables` holds the rows that the model reads, and `left_out` counts the others."""

    structure: Structure
    settings: Settings
    biology: pd.DataFrame
    classes: Classes
    years: np.ndarray
    fleets: tuple[str, ...]
    edges: np.ndarray
    whole_diet: pd.DataFrame | None  # with the prey that are not modelled
    ageing_error: pd.DataFrame | None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    left_out: list[tuple[str, str, int]] = field(default_factory=list)  # table, reason, rows

    @classmethod
    def of(cls, tables: Tables, structure: Structure, settings: Settings) -> "Frame":
        landings = tables["landings"]
        species = list(settings.species or sorted(landings.species.unique()))
        years = _years(landings[landings.species.isin(species)], structure.last_year)
        classes = _classes(tables, species, years, structure)
        caught = landings[landings.species.isin(species) & (landings.catch_kt > 0) & landings.year.isin(years)]
        if uncaught := [name for name in species if name not in set(caught.species)]:
            raise InputError(f"{place(landings)} has no catch of {some(uncaught)}. Leave it out of `species`.")
        fleets = tuple(sorted(caught.fleet.unique()))
        edges = classes.edges(settings.length_class_cm)
        biology, errors = tables["biology" if "biology" in tables else "at_age"], tables.get("ageing_error")
        frame = cls(structure, settings, biology, classes, years, fleets, edges, tables.get("diet"), errors)
        for name, columns in _COLUMNS.items():
            empty = pd.DataFrame({c: pd.Series(dtype="str" if c in _TEXT else float) for c in columns.split()})
            frame.tables[name] = tables.get(name, empty)
            frame._select(name, landings)
        if "age_compositions" in tables:
            frame.tables["age_compositions"] = tables["age_compositions"]
            frame._select("age_compositions", landings)
        for name in () if classes.growth else ("survey_lengths", "commercial_lengths", "survey_ages"):
            frame.leave_out(name, True, "no growth curve turns ages into lengths")
        return frame

    @property
    def species(self) -> tuple[str, ...]:
        return self.classes.species

    def lands(self) -> np.ndarray:
        """[fleet, species]: the catch over all the years."""
        total = self.tables["landings"].pivot_table("catch_kt", "fleet", "species", "sum")
        return total.reindex(index=list(self.fleets), columns=list(self.species)).fillna(0).to_numpy()

    def leave_out(self, name: str, unwanted: Any, reason: str) -> pd.DataFrame:
        """Drop and count rows of a table, and return the rest."""
        table = self.tables[name]
        unwanted = np.broadcast_to(unwanted, len(table))
        if unwanted.any():
            self.left_out.append((name, reason, int(unwanted.sum())))
            self.tables[name] = table[~unwanted]
        return self.tables[name]

    def timing(self, series: str) -> float:
        """The middle of a survey's mean month, or mid-year if it has none; unless the settings say otherwise."""
        given = self.settings.indices.get(series, {})
        if "timing" in given or given.get("sees", "timed") != "timed":
            return given.get("timing", 0.5)
        indices = self.tables["survey_indices"]
        months = indices.month[indices.series == series].dropna() if "month" in indices else pd.Series()
        return (round(months.mean()) - 0.5) / 12 if len(months) else 0.5

    def _select(self, name: str, landings: pd.DataFrame) -> None:
        table, species = self.tables[name], {*landings.species, *self.biology.species}
        if name in _MAY_MIX:
            mixed = table.species.str.casefold().isin(_MIXED_SPELLINGS) & ~table.species.isin(species)
            self.tables[name] = table.assign(species=table.species.mask(mixed, MIXED))
            if name in _OF_FLEETS:
                _refuse_unknown(table, "fleet", set(landings.fleet), "has no landings")
                _refuse_unknown(table[~mixed], "species", species, "is in neither landings nor biology")
                others = landings[(landings.catch_kt > 0) & ~landings.species.isin(self.species)]
                partial: Any = table.fleet.isin(others.fleet)
            else:
                partial = not species <= set(self.species)
            table = self.leave_out(name, mixed & partial, "mixes in a species that is not modelled")
        named = table.filter(["species", "predator", "prey"])
        for column in named.columns:
            misspelt = ~named[column].isin(species) & named[column].map(_letters).isin(map(_letters, self.species))
            _refuse_unknown(table[misspelt], column, species, "is spelt otherwise in landings")
        modelled = named.isin([*self.species, *[MIXED] * (name in _MAY_MIX)]).all(axis=1)
        _refuse_unused_source(name, table, modelled, self.species)
        table = self.leave_out(name, ~modelled, "a species that is not modelled")
        if "year" in table:
            table = self.leave_out(name, ~table.year.isin(self.years), "outside the model's years")
            self.tables[name] = table = table.astype({"year": int})
        if name in _OF_FLEETS:
            self.leave_out(name, ~table.fleet.isin(self.fleets), "its fleet catches none of the modelled species")


def _classes(tables: Tables, species: list[str], years: np.ndarray, structure: Structure) -> Classes:
    if "at_age" in tables:
        return GivenClasses.from_table(tables["at_age"], tables.get("biology"), species, years, structure.max_age)
    return Classes.of(tables["biology"], species, sexes=structure.sexes, max_age=structure.max_age)


def _years(landings: pd.DataFrame, last_year: int | None) -> np.ndarray:
    first, last = int(landings.year.min()), int(landings.year.max())
    if last_year is not None and not first < last_year <= last:
        raise InputError(f"last_year is {last_year}, but {place(landings)} runs from {first} to {last}. Change it.")
    years = np.arange(first, (last_year or last) + 1)
    if gaps := sorted(set(years.tolist()) - set(landings.year)):
        raise InputError(f"{place(landings)} has no row for {some(gaps)}. Enter each year's catch, or 0 for none.")
    return years


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def _refuse_unused_source(name: str, table: pd.DataFrame, modelled: pd.Series, species: tuple[str, ...]) -> None:
    """An edition that takes a table from another paper means it to be used."""
    files = np.array(table.attrs.get("files") or [table.attrs.get("file", "")])
    for file in table.attrs.get("taken", ()) if "species" in table else ():
        if len(own := table[files[table.index // FILE_STRIDE] == file]) and not modelled[own.index].any():
            raise InputError(
                f"{file} has no rows for {some(species)}, but only for {some(own.species.unique())}. Add the stock to "
                "that edition's `species`. If it goes by another code there, rename it in this edition's dataset.yml: "
                f"`tables: {{{name}: {{codes: {{species: {{{own.species.iloc[0]}: {species[0]}}}}}}}}}`."
            )


def _refuse_unknown(table: pd.DataFrame, column: str, known: set[str], fault: str) -> None:
    if len(unknown := table[~table[column].isin(known)]):
        name = unknown[column].iloc[0]
        rows = unknown.index[unknown[column] == name]
        raise InputError(f"{place(table, rows)}: {column} {name} {fault}. Correct it.{did_you_mean(name, known)}")


def positions(values: Any, among: Any) -> np.ndarray:
    """Where each value stands in a list, or -1."""
    return pd.Index(list(among), dtype=object).get_indexer(pd.Index(list(values), dtype=object))


def class_widths(edges: np.ndarray) -> np.ndarray:
    """The width of each length class from its lower edge. A wide gap is taken as classes with no fish.

    >>> class_widths(np.array([19., 20, 21, 23, 25, 27, 29, 41])).tolist()
    [1.0, 1.0, 2.0, 2.0, 2.0, 2.0, 2.0, 2.0]
    """
    if len(edges) < 2:
        return np.ones(len(edges))
    gaps = np.diff(edges)
    usual = np.quantile(gaps, 0.75, method="lower")
    return np.minimum(np.r_[gaps, usual], usual)


def sample_widths(rows: pd.DataFrame, by: list[str], column: str = "length_cm") -> np.ndarray:
    """The width of each row's length class. A sample with too few classes to show its own takes those of all the rows.

    >>> rows = pd.DataFrame({"year": [1] * 4 + [2] * 4 + [3], "length_cm": [0, 5, 10, 15, 0, 1, 2, 3, 1]})
    >>> sample_widths(rows, ["year"]).tolist()
    [5.0, 5.0, 5.0, 5.0, 1.0, 1.0, 1.0, 1.0, 1.0]
    """
    lower = rows[column].to_numpy(float)
    known, which = np.unique(lower, return_inverse=True)
    widths = class_widths(known)[which]
    for sample in rows.groupby(by).indices.values():
        edges, which = np.unique(lower[sample], return_inverse=True)
        gaps = np.diff(edges)
        if len(gaps) and np.isclose(gaps, gaps.min()).sum() >= _NEIGHBOURS:
            widths[sample] = np.minimum(widths[sample], class_widths(edges)[which]).clip(gaps.min())
    return widths


def regroup(lower: np.ndarray, widths: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """[given class, model class]: the share of each given length class in each of the model's, by overlap.

    >>> regroup(np.array([1., 3.]), np.array([2., 2.]), np.array([0., 2., 4.])).tolist()
    [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5]]
    """
    return np.diff(np.clip((np.r_[edges, np.inf] - lower[:, None]) / widths[:, None], 0, 1))
