"""The tables of a data folder. Each module here declares some, in a tuple named TABLES."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from analysis.inputs.schema import Table


@cache
def schemas() -> dict[str, Table]:
    """Every table by name, parents before the tables that belong to them."""
    modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
    tables = {table.name: table for module in modules for table in module.TABLES}

    def depth(table: Table) -> int:
        return 0 if table.parent is None else 1 + depth(tables[table.parent[0]])

    return {table.name: table for table in sorted(tables.values(), key=depth)}
