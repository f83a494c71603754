"""Which file is which table, and which head is which column, judged by their names and their values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from analysis.inputs.reading.columns import MISSING, UNIT, find_head, holds_amounts, wide_layout
from analysis.inputs.reading.derived import FILE_NAME, ROW_NUMBER
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.heads import tidy
from analysis.inputs.reading.sources import Source
from analysis.inputs.reading.times import parse_time
from analysis.inputs.schema import Column, Table
from analysis.inputs.tables import schemas
from analysis.units import unit_of

_ID = r"(_?(id|no|nr|num|number|join|code|key|name))?"
_START = r"((start|shoot|shooting|begin)_?)?"
_TOTAL, _WEIGHT = r"(tot(al)?_?)?", r"(weight|wt|wgt|wght)"
# What heads call a column, the likeliest first. A unit at the end of the head has been taken off.
_HEADS = {
    "cruise": (rf"(cruise|trip|voyage|mission|campaign){_ID}", "(survey_?)?(year|yr)", rf"survey{_ID}"),
    "haul": (rf"(haul|tow|trawl|set|event|fishing_event){_ID}", rf"(station|stn){_ID}", "id"),
    "species": (rf"(species|spec|sp|spp|taxon){_ID}", r"(species_)?(common|scientific|science|latin)_?name", "code"),
    "stratum": (rf"(stratum|strata|strat){_ID}",),
    "name": (r"(species_)?common_?name", "comm(on)?"),
    "scientific_name": (r"(species_)?(scientific|science|latin)_?name", "species_name"),
    "area_nmi2": (r"(stratum_)?(area|surface|surf)",),
    "swept_area_nmi2": (r"swept(_?area)?|area_?swept(_\w+)?", "effort"),
    "mouth_width_m": (r"(net|mouth|wing)_?(width|spread)",),
    "distance_nmi": (r"((tow|haul)_?)?dist(ance)?(_fished|_towed)?",),
    "duration_min": (r"((tow|haul)_?)?dur(ation)?",),
    "speed_kn": (r"((tow|ground)_?)?speed",),
    "depth_m": (r"((bottom|mean)_?)?depth",),
    "latitude": (rf"{_START}lat(itude)?(_(start|dd))*", "slat_dd"),
    "longitude": (rf"{_START}(lon|long|longitude)(_(start|dd))*", "slong?_dd"),
    "date": (rf"{_START}((haul|tow)_?)?date(_?time)?(_\w+)?", "sdate"),
    "vessel": (rf"(vessel|ship|platform){_ID}",),
    "catch_kg": (rf"{_TOTAL}catch(_?{_WEIGHT})?", rf"{_TOTAL}{_WEIGHT}"),
    "sample_kg": (rf"(sub_?)?(sample|samp|smp)_?{_WEIGHT}",),
    "catch_count": (r"((total|tot|catch)_?)*(count|numbers?|num|no)(_?fish)?",),
    "length_cm": (r"((total|tot|fork|fish|f)_?)?(length|len|lngt)(_?class)?|tl|fl",),
    "count": (r"count|freq(uency)?|numbers?|n|no(_of_fish)?",),
    "weight_g": (rf"((fish|f|round|individual|ind)_?)?{_WEIGHT}",),
    "sex": (r"((fish|f)_?)?sex(_?code)?",),
    "specimen": (rf"(specimen|fish|individual){_ID}",),
}
_FILES = {
    "hauls": "haul|tow|station|set|event|trawl",
    "catches": "catch",
    "lengths": "length|lf",
    "specimens": "specimen|bio|individual|age|otolith",
    "strata": "strat|area",
    "species": "species|tax",
}
_TELLING = {"hauls": ("swept_area_nmi2", "distance_nmi", "duration_min"), "specimens": ("age", "weight_g")}
_SPELT = {"gram": "g", "grams": "g", "kilos": "kg", "kgs": "kg", "lbs": "lb", "tonnes": "t", "minutes": "min"}
_SPELT |= {"mins": "min", "hr": "h", "hrs": "h", "hours": "h", "knots": "kn", "sqkm": "km2", "metres": "m"}


@dataclass(frozen=True)
class Guess:
    column: Column
    name: str  # ours, with the file's unit or with UNIT
    head: str
    reason: str = ""  # it is empty where the head is our own name, and nothing is guessed


@dataclass
class Layout:
    sources: list[Source]
    grid: Grid  # of the first
    guesses: list[Guess]
    wide: tuple[str, str] | None = None
    amounts: list[str] = field(default_factory=list)
    inherited: tuple[str, ...] = ()  # the parts of its key that its parent gives
    distinct: bool = False

    def head(self, name: str) -> str | None:
        return next((guess.head for guess in self.guesses if guess.column.name == name), None)

    def set(self, column: Column, head: str | None, reason: str = "") -> None:
        others = [guess for guess in self.guesses if guess.column.name != column.name]
        self.guesses = [Guess(column, column.name, head, reason), *others] if head else others


def lay_out(grids: dict[Source, Grid], tables: Sequence[Table]) -> dict[str, Layout]:
    """For each table, the files that fit it best. Files with the same heads and like names go together."""
    alike: dict[tuple[str, ...], list[Source]] = {}
    for source, grid in grids.items():
        alike.setdefault((re.sub(r"\d+", "", source.called), *map(str, grid.cells)), []).append(source)
    options = [(table, _layout(table, same, grids[same[0]])) for table in tables for same in alike.values()]
    layouts: dict[str, Layout] = {}
    for table, layout in sorted(options, key=lambda option: -_fit(*option)):
        shared = {name for name, other in layouts.items() if other.sources == layout.sources}
        flat = shared | {table.name} == {"hauls", "catches"} and _has_needed(table, layout)
        if table.name not in layouts and _fit(table, layout) > 0 and (flat or not shared):
            layouts[table.name] = layout
    for table, layout in options if "hauls" in layouts and "catches" not in layouts else ():
        if table.name == "catches" and layout.sources == layouts["hauls"].sources and layout.head("catch_kg"):
            layouts["catches"] = layout  # of one species, which the file does not name
    by_name = {table.name: table for table in tables}
    if "hauls" in layouts:
        _key_hauls(by_name, layouts)
    if "strata" in layouts:
        _key_strata(by_name["strata"], layouts["strata"], layouts.get("hauls"))
    if "species" in layouts and "catches" in layouts:
        _key_by_values(by_name["species"].columns[0], layouts["species"], layouts["catches"], "catches")
    return layouts


def _layout(table: Table, sources: list[Source], grid: Grid) -> Layout:
    guesses = [
        Guess(column, spelling, head)
        for column in table.columns
        for spelling in column.spellings()
        if (head := find_head(grid, spelling))
    ]
    for column in (column for column in table.columns if all(guess.column is not column for guess in guesses)):
        free = [str(head) for head in grid.cells if all(guess.head != head for guess in guesses)]
        year = [guess.head for guess in guesses if (guess.name, column.name) == ("year", "cruise")]
        guesses += _guess(column, [*free, *year], grid)
    layout = Layout(sources, grid, guesses)
    rest = [str(head) for head in grid.cells if all(guess.head != head for guess in guesses)]
    if _is_named(table, layout):
        layout.wide = wide_layout(grid, table, [c for c in table.columns if layout.head(c.name) is None], rest)
        layout.amounts = [head for head in rest if holds_amounts(grid, head)]
    return layout


def _guess(column: Column, heads: list[str], grid: Grid) -> list[Guess]:
    for pattern in _HEADS.get(column.name) or (column.stem, *column.aliases):
        for head in heads:
            name, unit = _split_unit(head, column)
            if re.fullmatch(pattern, name) and _could_hold(column, grid, head):
                if not column.unit:
                    return [Guess(column, column.name, head, "its head")]
                stated = unit or _stated_unit(column, grid, head)
                reason = "its head" + (f", and the unit from {'the head' if unit else 'a column'}" if stated else "")
                return [Guess(column, f"{column.stem}_{stated or UNIT}", head, reason)]
    return []


def _split_unit(head: str, column: Column) -> tuple[str, str]:
    """A head without the unit that it ends in, if that is one of the column's."""
    name, _, last = tidy(head).rpartition("_")
    spelt = f"{name}_{_SPELT.get(last, last)}"
    unit = unit_of(spelt)
    if column.unit and f"{column.stem}_{unit}" in column.spellings():
        return spelt.removesuffix(f"_{unit}"), unit
    return tidy(head), ""


def _values(grid: Grid, head: str) -> set[str]:
    return {text.casefold() for text in grid.cells[head].cat.categories} - MISSING


def _stated_unit(column: Column, grid: Grid, head: str) -> str:
    beside = find_head(grid, f"{head} units") or find_head(grid, f"{head} unit")
    units = {_SPELT.get(unit, unit) for unit in _values(grid, beside)} if beside else set()
    return next((unit for unit in units if len(units) == 1 and f"{column.stem}_{unit}" in column.spellings()), "")


def _could_hold(column: Column, grid: Grid, head: str) -> bool:
    values = sorted(_values(grid, head))[:50]
    if column.kind == "time":
        return any(parse_time(text, "day-first") for text in values)
    return bool(values) and (column.kind == "text" or column.is_position or holds_amounts(grid, head))


def _is_named(table: Table, layout: Layout) -> bool:
    """A long word counts even where a database's prefix is run into it, as in tblspecies."""
    words = _FILES.get(table.name, table.name).split("|")
    return any(re.search(word if len(word) > 4 else rf"(^|_){word}", layout.sources[0].called) for word in words)


def _has_needed(table: Table, layout: Layout) -> bool:
    needed = [c.name for c in table.columns if c.required and c.name not in ("cruise", "haul", "stratum")]
    telling = _TELLING.get(table.name, ())
    return bool(layout.wide) or (all(map(layout.head, needed)) and (not telling or any(map(layout.head, telling))))


def _fit(table: Table, layout: Layout) -> float:
    """Its name counts most, and then the share of its heads that the table would use. Zero is no fit."""
    keyed = table.parent is None or layout.head("haul") is not None or _is_named(schemas()["hauls"], layout)
    named, complete = _is_named(table, layout), _has_needed(table, layout) and keyed
    called = layout.sources[0].called
    leading = bool(re.match(_FILES.get(table.name, table.name), called))
    exact = called in (table.name, table.name.removesuffix("s"), table.name.removesuffix("es"))
    by_heads = complete and table.name not in ("species", "age_key") and len(layout.guesses) > 1
    if not layout.guesses or not (leading or (named and keyed) or by_heads):
        return 0
    return exact + leading + 2 * named + 3 * complete + len(layout.guesses) / len(layout.grid.cells.columns)


def _key_hauls(tables: dict[str, Table], layouts: dict[str, Layout]) -> None:
    """A haul is best known by a head that all of its tables have, and whose values tell the hauls apart."""
    hauls, (cruise, haul) = layouts["hauls"], tables["hauls"].columns[:2]
    children = [layout for name, layout in layouts.items() if (tables[name].parent or [""])[0] == "hauls"]
    flat = [child for child in children if child.sources == hauls.sources]
    named = hauls.head("cruise")
    if named in (None, hauls.head("year")) or len(_values(hauls.grid, str(named))) == 1:
        _name_cruises(hauls, cruise)
    shared = [str(head) for head in hauls.grid.cells if all(find_head(c.grid, str(head)) for c in children)]
    keys = [h for h in shared if hauls.grid.cells[h].is_unique and re.fullmatch("|".join(_HEADS["haul"]), tidy(h))]
    if keys and children and hauls.head("haul") not in keys and not (flat and keys[0].lower() == "id"):
        hauls.set(haul, keys[0], "its values, which differ in every haul")
    if hauls.head("haul") is None and len(flat) == len(children):
        hauls.set(haul, ROW_NUMBER, "the lack of a head for it")
    key = [head for name in ("cruise", "haul") if (head := hauls.head(name)) in hauls.grid.cells]
    hauls.distinct = bool(flat and hauls.head("haul") in key and hauls.grid.cells.duplicated(key).any())
    for child in children:
        own = hauls.head("haul")
        by_haul_alone = own == ROW_NUMBER or (own in key and hauls.grid.cells[own].is_unique)
        child.inherited = ("cruise",) if by_haul_alone or hauls.head("cruise") == FILE_NAME else ()
        for guess in (guess for guess in hauls.guesses if guess.column.name in ("cruise", "haul")):
            if head := guess.head if guess.head == ROW_NUMBER else find_head(child.grid, guess.head):
                child.set(guess.column, head, guess.reason and "the hauls' head")
            elif guess.column.name in child.inherited:
                child.set(guess.column, None)
        child.amounts = [head for head in child.amounts if all(guess.head != head for guess in hauls.guesses)]


def _name_cruises(hauls: Layout, cruise: Column) -> None:
    """By years, where no head names them, or where one name covers several years."""
    year, date = hauls.head("year"), hauls.head("date") or hauls.head("start_time")
    several = year is not None and len(_values(hauls.grid, year)) > 1
    if hauls.head("cruise") not in (None, year) and not several:
        return
    if year and not hauls.grid.cells[year].isin(["", "NA"]).any():
        hauls.set(cruise, year, "the years: is there one cruise a year?")
    elif date:
        hauls.set(cruise, f"year of {date}", "the years: is there one cruise a year?")
    elif len(hauls.sources) > 1:
        hauls.set(cruise, FILE_NAME, "the files: is there one cruise a file?")


def _key_by_values(column: Column, listed: Layout, using: Layout, name: str) -> None:
    """A list's key is under the head that has most of the values that another table uses."""
    if (own := using.head(column.name)) not in using.grid.cells:
        return
    used, guessed = _values(using.grid, str(own)), listed.head(column.name)
    shares = {str(head): len(used & _values(listed.grid, str(head))) for head in listed.grid.cells}
    head = max(shares, key=shares.__getitem__)
    if shares[head] > len(used) / 2 >= shares.get(guessed or "", 0):
        listed.guesses = [guess for guess in listed.guesses if guess.head != head]
        listed.set(column, head, f"its values, which the {name} also have")


def _key_strata(table: Table, strata: Layout, hauls: Layout | None) -> None:
    if hauls:
        _key_by_values(table.columns[0], strata, hauls, "hauls")
    strata.guesses = [g for g in strata.guesses if not (g.reason and g.column.name == "cruise")]
