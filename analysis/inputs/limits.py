"""How much is read. Each limit is far above a national survey's whole history."""

from analysis.errors import InputError

MAX_ROWS = 20_000_000  # of one table, however many files it has
MAX_COLUMNS = 1_000
MAX_BYTES = 2_000_000_000  # of one file, unpacked
MAX_LINE_BYTES = 1_000_000
MAX_MEMBERS = 100_000  # of one zip
MAX_WORKBOOK_BYTES = 1_000_000_000  # unpacked
MAX_WORKBOOK_CELLS = 50_000_000  # of one sheet, from its first cell to its last
MAX_EMPTY_CELLS = 2_000_000  # in the wholly empty rows of one sheet; ten times as many in empty columns, or in text
MAX_PROJECT_BYTES = 100_000_000  # of a StoX project.json
MAX_WILDCARDS = 4  # in one pattern
BLOCK = 1 << 22  # bytes that are held at a time while a file is measured


def within(count: int, limit: int, what: str, name: str) -> None:
    if count > limit:
        raise InputError(
            f"{name} has more than {limit:,} {what}, which is the limit. "
            "Export only the species, years and columns that the paper needs."
        )
