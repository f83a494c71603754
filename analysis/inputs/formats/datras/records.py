"""An exchange file as a grid for each kind of record, with a cruise and a haul in every row."""

import re
from collections.abc import Iterator

import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.formats import _native as native
from analysis.inputs.problems import Problems
from analysis.inputs.reading.delimited import read_text
from analysis.inputs.reading.files import Files
from analysis.inputs.reading.grid import Grid, adding, parse_text
from analysis.inputs.reading.heads import tidy

MISSING = r"^(-9([.,]0*)?|NA)?$"
RECORD = "RecordType RecordHeader"
KEY = ("Country", "Ship Platform", "Gear", "StNo StationName", "HaulNo HaulNumber")
_RECORD_HEAD = re.compile(rb"record[ _]?(?:type|header)\b", re.IGNORECASE)
# Heads that ICES's download service lists and then gives no cells for.
_OMITTED = ({"edom", "edmo", "reasonhauldisruption"}, {"scientificname_worms"})


def read_records(files: Files, names: list[str], encoding: str | None, problems: Problems) -> dict[str, list[Grid]]:
    records: dict[str, list[Grid]] = {"HH": [], "HL": [], "CA": []}
    for name in names:
        for kind, grid in _blocks(read_text(files.use(name), problems, encoding), name, problems):
            records[kind].append(grid)
    if not records["HH"]:
        raise InputError(f"{some(names)}: there are no HH records. Download the hauls with the lengths.")
    surveys = {survey for grid in records["HH"] for survey in _survey(grid).unique()}
    only = surveys.pop() if len(surveys) == 1 else None
    return {kind: [_keyed(grid, only) for grid in grids] for kind, grids in records.items()}


def _blocks(content: bytes, name: str, problems: Problems) -> Iterator[tuple[str, Grid]]:
    starts = sorted({content.rfind(b"\n", 0, found.start()) + 1 for found in _RECORD_HEAD.finditer(content)})
    row, counted = 1, 0
    for start, end in zip(starts, [*starts[1:], len(content)], strict=False):
        row, counted = row + content.count(b"\n", counted, start), start
        grid = parse_text(_without_omitted(content[start:end]), name, ["quarter", "year"], problems, row, head_rows=1)
        kinds = native.text(grid, RECORD).str.upper()
        if len(kinds):
            if (odd := (kinds != kinds.iloc[0]) | ~kinds.isin(["HH", "HL", "CA"])).any():
                raise InputError(
                    f"{name}, row {odd.idxmax()}: a record of type {kinds[odd].iloc[0]} is out of place. "
                    "Put HH, HL and CA records each under their own line of heads, and remove any others."
                )
            yield kinds.iloc[0], grid


def _without_omitted(block: bytes) -> bytes:
    line, _, body = block.partition(b"\n")
    heads, cells = line.split(b","), body[: body.find(b"\n") % (len(body) + 1)].count(b",") + 1
    for omitted in _OMITTED:
        kept = [head for head in heads if tidy(head.decode()) not in omitted]
        if len(kept) == cells < len(heads):
            return b",".join(kept) + b"\n" + body
    return block


def _survey(grid: Grid) -> pd.Series:
    if native.head(grid, "Survey") is None:
        return pd.Series("", grid.cells.index, dtype="str")
    return native.text(grid, "Survey").str.replace(MISSING, "", regex=True)


def _keyed(grid: Grid, only_survey: str | None) -> Grid:
    """A cruise is a survey's quarter, and a haul is known by its country, ship, gear, station and number."""
    survey = _survey(grid).replace("", only_survey or "")
    haul, *others = (native.text(grid, names).str.replace(MISSING, "NA", regex=True) for names in KEY)
    for part in others:
        haul = haul + ":" + part
    year, quarter = (native.matching(grid, name, r"-?\d+", "a whole number") for name in ("Year", "Quarter"))
    cruise = survey + " " + year + " Q" + quarter
    return adding(grid, cruise=cruise.str.strip(), haul=haul)
