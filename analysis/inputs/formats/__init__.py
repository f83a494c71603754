"""Exchange formats that need no mapping.

Each module here has `recognises(files)`, and `read(files, wanted, problems)`, which returns those of the `wanted`
tables that the format gives, typed and in our names and units. It takes each file through `files.use`, and passes those
that cannot change an estimate to `files.excuse`. A table is indexed by the rows of its file, and has the `attrs`
that `read_table` sets.
"""

from collections.abc import Collection
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from analysis.errors import InputError
from analysis.inputs.problems import Problems
from analysis.inputs.reading.files import Files
from analysis.inputs.schema import Tables


def formats_of(files: Files) -> list[ModuleType]:
    names = [module.name for module in iter_modules(__path__) if not module.name.startswith("_")]
    return [module for name in names if (module := import_module(f"{__name__}.{name}")).recognises(files)]


def read_formats(formats: list[ModuleType], files: Files, wanted: Collection[str], problems: Problems) -> Tables:
    tables: Tables = {}
    for module in formats:
        try:
            found = module.read(files, wanted, problems)
        except InputError as error:
            problems.add_error(error)
            continue
        for name in found.keys() & tables.keys():
            what = f"it holds {name}, and so does {tables[name].attrs['file']}."
            problems.add(found[name].attrs["file"], what, "Give each survey a folder of its own.")
        tables |= found
    return tables
