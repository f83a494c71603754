"""Finding a table's heads among its first rows. They may be split over two."""

import re
import unicodedata
from collections.abc import Collection, Sequence

from analysis.errors import InputError
from analysis.units import is_unit, unit_of

HEAD_ROWS = 50  # the heads are looked for this far down
_UNDER_A_NAME = ("", "id", "no", "nr", "number", "code", "name", "unit", "units")  # such as "Cruise" over "no."
Rows = Sequence[Sequence[str]]


def tidy(head: str) -> str:
    """A head, or a file's name, in the form in which it is compared.

    >>> tidy(" Area (km²) ")
    'area_km2'
    """
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", head).casefold()).strip("_")


def score(row: Sequence[str], expected: Collection[str]) -> tuple[int, int]:
    """How many of the expected heads a row has, and how many cells."""
    known = {head.replace("_", "") for head in expected}
    return len({tidy(cell).replace("_", "") for cell in row} & known), sum(bool(cell.strip()) for cell in row)


def find_heads(rows: Rows, expected: Collection[str], name: str, head_rows: int | None = None) -> tuple[list[str], int]:
    """The heads, and the place of the first row below them.

    They are the first row with the most of those expected. A row beside it is joined on if that gives more.
    """
    scores = [score(row, expected) for row in rows]
    if max(scores, default=(0, 0))[1] == 0:
        raise InputError(f"{name} is empty. Give it a row of column heads, then the data.")
    best = scores.index(max(scores))
    pairs = {
        top: _joined(rows[top], rows[top + 1], expected)
        for top in (best, best - 1)
        if 0 <= top < len(rows) - 1 and scores[top][1] and scores[top + 1][1]
        if head_rows == 2 or top < best or _is_no_record(rows[top], rows[top + 1])
    }
    if pairs and head_rows != 1:
        top = max(pairs, key=lambda top: score(pairs[top], expected)[0])
        better = score(pairs[top], expected)[0] > scores[best][0]
        if better or head_rows == 2 or (top == best and any(is_unit(tidy(cell)) for cell in rows[best + 1])):
            return pairs[top], top + 2
    return list(rows[best]), best + 1


def _is_no_record(heads: Sequence[str], below: Sequence[str]) -> bool:
    """A record has a number, or starts with a name. A second row of heads has neither."""
    own = [tidy(cell) if cell != head else "" for head, cell in zip(heads, below, strict=False) if head.strip()]
    return bool(own) and not any(re.match(r"\d", tidy(cell)) for cell in below) and own[0] in _UNDER_A_NAME


def _joined(upper: Sequence[str], lower: Sequence[str], expected: Collection[str]) -> list[str]:
    """A head that spans several columns stands over the first of them."""
    heads, spanning = [], ""
    for number in range(max(len(upper), len(lower))):
        top, below = (row[number].strip() if number < len(row) else "" for row in (upper, lower))
        below = "" if below == top else below
        spanning = top or spanning if below else ""
        both = f"{top or spanning} {below}".strip()
        alone = [part for part in (below, top) if score([part], expected)[0]]
        if is_unit(tidy(below)) and unit_of(tidy(top)):  # two units that differ make a head that fits no column
            heads.append(top if unit_of(tidy(top)) == tidy(below) else f"{top} or {below} unit")
        elif score([both], expected)[0] or is_unit(tidy(below)) or below[:1].isdigit() or not alone:
            heads.append(both)
        else:
            heads.append(alone[0])
    return heads
