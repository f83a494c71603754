"""What is wrong or doubtful in a data folder, with like faults gathered into one."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analysis.errors import FILE_STRIDE, InputError, by_file, some

EXAMPLES = 3
SERIOUS = 0.05  # of an estimate


@dataclass(frozen=True)
class Problem:
    """One kind of fault in one file. An error stops a build; a doubt is listed in the paper."""

    file: str
    what: str
    remedy: str
    rows: tuple[int, ...] = ()
    column: str = ""
    examples: tuple[str, ...] = ()  # what is wrong with the next few rows
    doubt: bool = False
    kind: str = ""  # the name by which dataset.yml accepts it
    size: float | None = None  # the share by which `estimate` could move, if that can be worked out
    estimate: str = ""  # the one that it touches most, such as "the biomass of cod in cruise 2025"
    headline: str = ""  # the doubt and its size, for a paper's reader
    accepted: str = ""  # the reason that dataset.yml gives

    @property
    def serious(self) -> bool:
        """Whether it could move an estimate by over 5%, and has not been accepted."""
        return self.doubt and not self.accepted and (self.size or 0) > SERIOUS

    def __str__(self) -> str:
        if not self.file:
            return self.what
        at = self.file + (f", row {self.rows[0]}" if self.rows else "")
        lines = [f"{at}: {self.what}"]
        lines += [f"  row {row}: {what}" for row, what in zip(self.rows[1:], self.examples, strict=False)]
        if rest := self.rows[1 + len(self.examples) :]:
            lines.append(f"  Likewise row{'s' if len(rest) > 1 else ''} {some(rest, 5)}.")
        return "\n".join([*lines, f"  {self.remedy}"])


class Problems(list[Problem]):
    """Collects problems, so that one pass finds them all."""

    def add(self, file: str, what: str, remedy: str, *, doubt: bool = False) -> None:
        self.append(Problem(file, what, remedy, doubt=doubt))

    def add_error(self, error: InputError, *, doubt: bool = False) -> None:
        """Take in an error whose message already names its place and its remedy."""
        self.append(Problem("", str(error), "", doubt=doubt))

    def flag(
        self,
        table: pd.DataFrame,
        faulty: Any,
        column: str,
        what: Callable[[dict[Hashable, Any]], str],
        remedy: str,
        *,
        doubt: bool = False,
    ) -> None:
        """Report the rows of `table` where `faulty` is true. `what` words the fault of one row."""
        if faulty.any():
            flagged = table[faulty]
            for _, rows in flagged.groupby(flagged.index // FILE_STRIDE):
                first, *others = (what(row) for row in rows.head(EXAMPLES).to_dict("records"))
                ((file, found),) = by_file(table, rows.index.tolist()).items()
                self.append(Problem(file, first, remedy, tuple(found), column, tuple(others), doubt))

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self if not problem.doubt]

    @property
    def doubts(self) -> list[Problem]:
        return [problem for problem in self if problem.doubt]
