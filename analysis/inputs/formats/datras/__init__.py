"""ICES DATRAS exchange files: HH hauls, HL lengths and CA fish, under the heads of 2010, 2018 or 2025."""

import re
from collections.abc import Collection

from analysis.inputs.formats import _native as native
from analysis.inputs.formats.datras import catches, fish, hauls
from analysis.inputs.formats.datras.records import read_records
from analysis.inputs.problems import Problems
from analysis.inputs.reading.files import Files
from analysis.inputs.schema import Tables

GIVES = ("hauls", "catches", "lengths", "specimens", "age_key")
_MARK = re.compile("record_?(type|header)_")


def _names(files: Files) -> list[str]:
    starts = native.openings(files)
    return native.outermost(files, [n for n in starts if "quarter" in starts[n] and _MARK.search(starts[n])])


def recognises(files: Files) -> bool:
    return bool(_names(files))


def read(files: Files, wanted: Collection[str], problems: Problems) -> Tables:
    names = _names(files)
    if not native.is_needed(names, GIVES, wanted):
        return {}
    native.refuse_mappings(files, set(GIVES[1:]) & set(wanted), "DATRAS")
    mapping = files.mapping.of("hauls")
    mapping = mapping.model_copy(update={"missing": [*mapping.missing, "-9"]})
    records = read_records(files, names, mapping.encoding, problems)
    tables = {"hauls": hauls.read(records["HH"], mapping, problems)}
    kinds = ["HL", *(["CA"] if {"age_key", "specimens"} & set(wanted) else [])]
    found = {
        kind: fish.read(
            native.of_picked(records[kind], records["HH"], tables["hauls"]), tables["hauls"], mapping, problems
        )
        for kind in kinds
        if records[kind]
    }
    fish.name_species(found, problems)
    if "HL" in found:
        tables |= catches.catches_and_lengths(found["HL"], problems)
        tables["species"] = fish.species_table(found["HL"])
    if "CA" in found:
        tables["age_key"] = fish.age_key(found["CA"], problems)
        tables["specimens"] = fish.specimens(found["CA"])
    return {name: table for name, table in tables.items() if name in wanted and len(table)}
