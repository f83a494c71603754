"""Exchange formats that need no mapping.

Each module here has `read(folder, wanted, problems, used)`. If the folder holds its format, that returns those of the
`wanted` tables that the format gives, typed and in our names and units, and adds each file that it read to `used`.
Otherwise it returns nothing. A table is indexed by the rows of its file, and has the `attrs` that `read_table` sets.
"""

from collections.abc import Collection
from importlib import import_module
from pkgutil import iter_modules

from analysis.errors import InputError
from analysis.inputs.folder import Folder
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables


def read_formats(folder: Folder, wanted: Collection[str], problems: Problems, used: set[str]) -> Tables:
    tables: Tables = {}
    for module in iter_modules(__path__) if wanted else []:
        if module.name.startswith("_"):
            continue
        try:
            found = import_module(f"{__name__}.{module.name}").read(folder, wanted, problems, used)
        except InputError as error:
            problems.add_error(error)
            continue
        for name in found.keys() & tables.keys():
            what = f"it holds {name}, and so does {tables[name].attrs['file']}."
            problems.add(found[name].attrs["file"], what, "Give each survey a folder of its own.")
        tables |= found
    return tables
