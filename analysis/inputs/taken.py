"""Tables that an edition takes from other papers' results, in place of or besides those of its own data."""

from collections import abc
from collections.abc import Collection
from functools import partial
from pathlib import Path

import pandas as pd

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.mapping import Mapping, TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.assembly import Assembler, Piece, stacked
from analysis.inputs.reading.columns import expected_heads
from analysis.inputs.reading.files import File
from analysis.inputs.reading.grid import read_grid
from analysis.inputs.tables import schemas

Taken = abc.Mapping[str, abc.Mapping[str, Path]]  # by table, each file under the name by which messages call it
_CHOICES = {"where", "where_not", "codes"}


def only_chooses(mapping: TableMapping) -> bool:
    """Whether a table's entry describes no file, so that it may be meant for rows that an edition takes."""
    return bool(mapping.model_fields_set) and mapping.model_fields_set <= _CHOICES


def read_taken(
    taken: Taken, wanted: Collection[str], mapping: Mapping, problems: Problems
) -> dict[str, pd.DataFrame | None]:
    """They are in our own layout. The mapping may rename their codes and, unless it describes a file, choose rows."""
    for name in (name for name in taken if name not in wanted):
        near = did_you_mean(name, wanted) or f" It reads {some(wanted, 20)}."
        raise InputError(f"The edition's `from:` names {name}, which its paper does not read.{near}")
    entries = {name: mapping.tables[name] for name in taken if name in mapping.tables}
    choices = {
        name: own.model_dump(include=_CHOICES if only_chooses(own) else {"codes"}) for name, own in entries.items()
    }
    assembler = Assembler(Mapping.model_validate({"decimal": "point", "tables": choices}), problems)
    found = {}
    for name in (name for name in wanted if name in taken):
        heads = expected_heads(schemas()[name], TableMapping())
        files = [File(path, label) for label, path in taken[name].items()]
        pieces = [Piece(file.name, partial(read_grid, file, heads, encoding="utf-8")) for file in files]
        found[name] = table = assembler.table(name, pieces)
        if table is not None and table.empty:
            problems.add(table.attrs["file"], "there are no rows to take.", f"Remove {name} from `from:`.")
    return found


def joined(name: str, own: pd.DataFrame | None, taken: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Rows that both give are left for the check of the table's key to refuse. `attrs` names the files `taken`."""
    files = taken.attrs.get("files") or [taken.attrs["file"]]
    if own is None:
        taken.attrs["taken"] = files
        return taken
    for column in (column for column in schemas()[name].columns if column.decisive and not column.may_be_blank):
        if (column.name in own) != (column.name in taken):
            what = f"only one of it and {taken.attrs['file']} has the column {column.name}."
            problems.add(own.attrs["file"], what, "Give both the same columns, or `ignore:` this in dataset.yml.")
    if not schemas()[name].key:
        what = f"its rows are added to those of {taken.attrs['file']}."
        problems.add(own.attrs["file"], what, "If it is a copy, `ignore:` it in dataset.yml.", doubt=True)
    whole = stacked([own, taken])
    whole.attrs["taken"] = files
    return whole
