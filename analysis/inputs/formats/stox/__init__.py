"""The tables that StoX 3 and 4 write for a project's baseline, each in the folder of the process that made it.

A project is one survey, so it is one cruise here, however many vessels took part. Only the tables that go into an
estimate are read, never StoX's own results.
"""

from collections.abc import Collection

from analysis.errors import InputError, some
from analysis.inputs.formats import _native as native
from analysis.inputs.formats.stox.acoustic import Acoustic
from analysis.inputs.formats.stox.biotic import Biotic
from analysis.inputs.formats.stox.outputs import Outputs, project_files, table_files
from analysis.inputs.problems import Problems
from analysis.inputs.reading.files import Files
from analysis.inputs.schema import Tables

# The files that each of our tables needs. The first decides whether the project has the table.
_FILES = {
    "hauls": ("Haul", "Station"),
    "catches": ("Sample", "Haul"),
    "species": ("Sample",),
    "lengths": ("Individual", "Haul"),
    "specimens": ("Individual", "Haul"),
    "strata": ("StratumAreaData",),
    "backscatter": ("NASCData", "EDSU_PSU", "Stratum_PSU"),
    "assignments": ("BioticAssignment", "Haul"),
    "target_strength": ("AcousticTargetStrengthTable",),
}


def recognises(files: Files) -> bool:
    return _has_tables(files) or bool(project_files(files))


def _has_tables(files: Files) -> bool:
    """Others too call a file Haul.txt, so its heads decide."""
    found = table_files(files)
    starts = (native.opening(files[name]) for name in found.get("haul", []))
    return "nascdata" in found or "edsu_psu" in found or any("haulkey" in start for start in starts)


def read(files: Files, wanted: Collection[str], problems: Problems) -> Tables:
    if not _FILES.keys() & set(wanted):
        return {}
    outputs = Outputs(files, problems)
    outputs.excuse_the_rest()
    if "hauls" in wanted:
        outputs.refuse_if_not_run()
    names = [name for name in wanted if name in _FILES and outputs.has(_FILES[name][0])] if _has_tables(files) else []
    if not names:
        return {}
    native.refuse_mappings(files, set(names) - {"hauls", "backscatter"}, "StoX")
    if lacking := [f"{file}.txt" for name in names for file in _FILES[name] if not outputs.has(file)]:
        raise InputError(f"The StoX tables lack {some(dict.fromkeys(lacking))}. Copy it from the project's output.")
    biotic = Biotic(outputs, problems)
    if biotic.herding and "hauls" in names:
        if "vessel_factors" not in wanted:
            raise InputError(
                "The StoX project has sweep widths by length, which vessel_factors would replace. Remove it."
            )
        names.append("vessel_factors")
    acoustic = Acoustic(outputs, biotic, problems)
    tables = {name: getattr(acoustic if hasattr(acoustic, name) else biotic, name)() for name in names}
    return {name: table for name, table in tables.items() if len(table)}
