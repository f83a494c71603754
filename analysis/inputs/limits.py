"""How much is read. Each limit is far above a national survey's whole history."""

from analysis.errors import InputError

MAX_ROWS = 20_000_000
MAX_COLUMNS = 1_000
MAX_BYTES = 2_000_000_000  # of one file, unpacked
MAX_WORKBOOK_BYTES = 1_000_000_000  # unpacked
MAX_WORKBOOK_CELLS = 50_000_000  # of one sheet, from its first cell to its last


def within(count: int, limit: int, what: str, name: str) -> None:
    if count > limit:
        raise InputError(
            f"{name} has more than {limit:,} {what}, which is the limit. "
            "Export only the species, years and columns that the paper needs."
        )
