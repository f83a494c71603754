"""A data folder, read and checked."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import pandas as pd

from analysis.errors import InputError, did_you_mean, some
from analysis.inputs.mapping import Mapping, Names
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.schema import Tables
from analysis.inputs.species import codes_by_name
from analysis.inputs.tables import schemas
from analysis.ordering import natural_order


@dataclass(frozen=True)
class Dataset:
    """Checked tables in the product's own names and units, each indexed by the rows of its file."""

    tables: Tables
    mapping: Mapping
    doubts: list[Problem]
    account: pd.DataFrame  # table, file, read, not_picked, orphans, kept: what became of the rows
    files: list[str]  # those that were read, by their names in the folder
    unread: list[str]
    unused: dict[str, list[str]] = field(default_factory=dict)  # by table, the heads that serve only validity rules
    rescaled: list[str] = field(default_factory=list)  # a sentence for each of the mapping's `units:`
    spared: list[str] = field(default_factory=list)  # files of tables that were not asked for, whose rows do not matter

    def __contains__(self, table: str) -> bool:
        return table in self.tables

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self.tables:
            raise InputError(absent_table(table))
        return self.tables[table].copy(deep=False)

    def get(self, table: str) -> pd.DataFrame | None:
        return self[table] if table in self.tables else None

    def concerning(self, species: Iterable[str] | None = None, cruises: Iterable[str] | None = None) -> "Dataset":
        """The same data, with each doubt sized by the estimates of these species and cruises alone."""
        codes, names = None if species is None else {"", *species}, None if cruises is None else set(cruises)

        def narrowed(doubt: Problem) -> Problem:
            own = [effect for effect in doubt.effects if codes is None or effect.species in codes]
            own = [effect for effect in own if names is None or effect.cruise in names]
            if own or not doubt.effects:
                return doubt.sized(own) if own else doubt
            return replace(doubt.sized(()), headline=f"{doubt.cause}. They touch no estimate that is shown here.")

        return replace(self, doubts=[narrowed(doubt) for doubt in self.doubts])

    def require(self, table: str, *columns: str, why: str) -> pd.DataFrame:
        """A table, which must have these optional columns filled in. `why` completes "It is needed …"."""
        found = self[table]
        problems = Problems()
        for column in columns:
            if column not in found:
                problems.add(found.attrs["file"], f"there is no column {column}.", f"It is needed {why}.")
            else:
                blank = found.assign(name=column)
                remedy = f"It is needed {why}."
                problems.flag(blank, found[column].isna(), column, lambda r: f"{r['name']} is blank.", remedy)
        stop_on_errors(problems)
        return found

    def pick(self, table: str, column: str, wanted: Iterable[str] | None, parameter: str) -> list[str]:
        """The values of a column that a parameter names, in any letter case; all of them if it names none.

        A species may also be named by its common or scientific name.
        """
        present = list(self[table][column].dropna().unique())
        if wanted is None:
            return natural_order(present)
        known = {value.casefold(): [value] for value in present}
        if column == "species":
            known = codes_by_name(self.tables, self.mapping, table)
        file = self[table].attrs["file"]
        for name in (wanted := list(wanted)):
            if name.casefold() not in known:
                raise InputError(
                    f"Parameter {parameter}: {name} is not a {column} in {file}, "
                    f"which has {some(natural_order(present), 20)}.{did_you_mean(name, present)}"
                )
            if len(codes := known[name.casefold()]) > 1:
                raise InputError(
                    f"Parameter {parameter}: {name} fits the codes {some(codes)} in {file}. Name one of them, or join "
                    f"them in dataset.yml: `join_species: {{{codes[-1]}: [{', '.join(codes)}]}}`."
                )
        return list(dict.fromkeys(known[name.casefold()][0] for name in wanted))

    def names(self, species: str) -> Names:
        """What the mapping, or else the species table, calls a species."""
        for code, names in self.mapping.species.items():
            if code.casefold() == species.casefold():
                return names
        if "species" in self:
            for row in self["species"].query("species == @species").to_dict("records"):
                return Names(**{key: row[key] for key in Names.model_fields if pd.notna(row.get(key))})
        return Names()


def absent_table(table: str) -> str:
    columns = ", ".join(column.name for column in schemas()[table].columns if column.required)
    return f"The data have no {table} table. Add {table}.csv with the columns {columns}, or map it in dataset.yml."


def stop_on_errors(problems: Problems) -> None:
    if problems.errors:
        raise InputError("\n".join(str(problem) for problem in problems.errors))
