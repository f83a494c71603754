"""A first `dataset.yml` for someone's files. Each guess is marked, and a unit that no file states is left open."""

import json
import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from analysis.errors import InputError, some
from analysis.inputs.folder import Folder
from analysis.inputs.formats import formats_of
from analysis.inputs.guessing import Guess, Layout, lay_out
from analysis.inputs.loading import load
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.columns import MISSING, UNIT, find_head, holds_amounts
from analysis.inputs.reading.files import Files
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.numbers import evident_mark, parse_numbers
from analysis.inputs.reading.sources import Source, Sources
from analysis.inputs.schema import Column
from analysis.inputs.tables import schemas

_OPENING = f"""\
# Drafted from the files' heads and values. Check each line marked "guessed" against the survey's own notes.
# Replace each {UNIT} with the file's unit: nothing is built until you do. Then run `fishpapers check edition.yml`.
"""
_MOST_HEADS = 20
_SENTINEL = re.compile(r"-(1|9+)([.,]0+)?")


def draft(data: Path, tables: Collection[str]) -> str | None:
    """None if the data have a mapping or need none, or if nothing in them looks like one of the `tables`."""
    folder = Folder.open(data)
    files = Files(folder, Problems())
    if folder.mapping_file or formats_of(files) or _reads_as_it_is(data, tables):
        return None
    wanted = [table for name, table in schemas().items() if name in {*tables, "species"}]
    heads = {name for table in wanted for column in table.columns for name in (column.name, *column.aliases)}
    grids = _grids(Sources(files, Problems(), has_format=False), heads)
    layouts = lay_out(grids, wanted)
    if not layouts:
        return None
    lines = ["tables:", *(line for name in schemas() if name in layouts for line in _table(name, layouts[name]))]
    left = {source: grid for source, grid in grids.items() if all(source not in e.sources for e in layouts.values())}
    lines += _of_hauls(left, layouts, tables)
    if left:
        lines.append(f"# No table was found in these. Map them, or else:\n# ignore: {_listed(list(map(str, left)))}")
    return _OPENING + "\n".join(lines) + "\n"


def _of_hauls(left: dict[Source, Grid], layouts: dict[str, Layout], tables: Collection[str]) -> list[str]:
    """The files that name hauls, and so may hold a table that is lacking, though their other heads are unknown."""
    lacking = [name for name in ("catches", "lengths", "specimens") if name in tables and name not in layouts]
    haul = layouts["hauls"].head("haul") if "hauls" in layouts else None
    return [
        f"# {_quoted(str(source))} has the hauls' {_quoted(haul)}, so it may hold {some(lacking, separator=' or ')}. "
        f"Its heads are {_listed(list(map(str, grid.cells))[:_MOST_HEADS])}."
        for source, grid in left.items()
        if lacking and haul and find_head(grid, haul)
    ]


def _reads_as_it_is(data: Path, tables: Collection[str]) -> bool:
    try:
        return not load(data, tables=tables).unread
    except InputError:
        return False


def _grids(sources: Sources, heads: set[str]) -> dict[Source, Grid]:
    grids = {}
    for source in (source for source in sources.offered if source.sheet or not source.file.is_workbook):
        try:
            grids[source] = _grid(sources, source, heads)
        except InputError:
            continue
    return {source: grid for source, grid in grids.items() if len(grid.cells)}


def _grid(sources: Sources, source: Source, heads: set[str]) -> Grid:
    """Where no head is one of ours, a row of data that holds a word such as "species" must not pass for the heads."""
    grid = sources.read(source, heads, TableMapping(), Problems())
    if not any(str(head).isdigit() for head in grid.cells):
        return grid
    plain = sources.read(source, set(), TableMapping(), Problems())
    return grid if any(re.fullmatch(r"(column )?\d+", str(head)) for head in plain.cells) else plain


def _table(name: str, layout: Layout) -> list[str]:
    files = list(dict.fromkeys(source.file.name for source in layout.sources))
    sheets = list(dict.fromkeys(source.sheet for source in layout.sources if source.sheet))
    named = [source.called for source in layout.sources] == [name]
    lines = [f"  {name}:", f"    file: {_listed(files)}" + ("" if named else "  # guessed")]
    lines += [f"    sheet: {_listed(sheets)}"] if sheets else []
    lines += ["    distinct: true  # guessed: the file repeats each of these rows"] if layout.distinct else []
    guessed = [guess for guess in layout.guesses if guess.reason]
    lines += ["    columns:"] * bool(guessed) + [f"      {_column(guess, layout.grid)}" for guess in guessed]
    if layout.wide:
        lines.append(f"    wide:  # guessed: a column for each {layout.wide[0].removesuffix(f'_{UNIT}')}")
        lines += [f"      heads: {layout.wide[0]}", f"      cells: {layout.wide[1]}"]
        lines.append(f"      columns: {_listed(layout.amounts)}")
    return lines + [f"    # {advice}" for advice in _advice(name, layout)]


def _column(guess: Guess, grid: Grid) -> str:
    note = f"guessed from {guess.reason}"
    if guess.name.endswith(UNIT):
        note += f"; {_spread(grid, guess.head)}; {UNIT}: {_units(guess.column)}"
    return f"{guess.name}: {_quoted(guess.head)}  # {note}"


def _units(column: Column) -> str:
    return ", ".join(spelling.removeprefix(f"{column.stem}_") for spelling in column.spellings())


def _spread(grid: Grid, head: str) -> str:
    coded = grid.cells[head].cat
    values = parse_numbers(coded.categories, evident_mark(coded.categories) or "point")[coded.codes]
    if not (values > 0).any():
        return "it has no values above zero"
    return "median {:g}, largest {:g}".format(*np.percentile(values[values > 0], [50, 100]))


def _advice(name: str, layout: Layout) -> list[str]:
    """Settings that only the user can give."""
    found, advice = {guess.column.name: guess for guess in layout.guesses}, []
    sentinels = set()
    for guess in (guess for guess in layout.guesses if guess.head in layout.grid.cells):
        column, values = guess.column, layout.grid.cells[guess.head].cat.categories
        if column.min is not None and column.min >= 0:
            sentinels |= set(filter(_SENTINEL.fullmatch, values))
        if column.codes and (codes := [v for v in values if v.casefold() not in {*column.codes, *MISSING}]):
            meanings = some(dict.fromkeys(column.codes.values()), separator=" or ")
            pairs = ", ".join(f"{_quoted(code)}: ?" for code in sorted(codes)[:10])
            advice.append(f"codes: {{{column.name}: {{{pairs}}}}}  # say which is {meanings}")
    if sentinels:
        advice.append(f"missing: {_listed(sorted(sentinels))}  # if this marks a missing value")
    for column in schemas()[name].columns:
        supplied = column.name in (*found, *layout.inherited) or any(
            n.startswith(column.stem) for n in layout.wide or ()
        )
        if column.required and not supplied:
            advice.append(f"No head was found for {column.name}. Give it under `columns:` or `constants:`.")
    if name == "lengths" and "count" not in found and not layout.wide:
        used = {guess.head for guess in layout.guesses}
        if spare := [
            head for head in map(str, layout.grid.cells) if head not in used and holds_amounts(layout.grid, head)
        ]:
            advice.append(f"No head was found for count, so each row is one fish. Is it in {_listed(spare)}?")
    return advice


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[\w][\w./ +-]*", text) and text != "null" else json.dumps(text, ensure_ascii=False)


def _listed(texts: list[str]) -> str:
    return _quoted(texts[0]) if len(texts) == 1 else f"[{', '.join(map(_quoted, texts))}]"
