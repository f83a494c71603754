"""What is wrong or doubtful in a data folder, with like faults gathered into one."""

import json
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from analysis.errors import FILE_STRIDE, InputError, by_file, some
from analysis.inputs.effects import SERIOUS, Effect

EXAMPLES = 3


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
    estimate: str = ""  # the gravest that it touches, such as "the biomass of cod in cruise 2025"
    headline: str = ""  # the doubt and its size, for a paper's reader
    accepted: str = ""  # the reason that dataset.yml gives
    cause: str = ""  # the first sentence of the headline
    effects: tuple[Effect, ...] = field(default=(), repr=False)  # on every estimate that it touches, the gravest first
    details: tuple[str, ...] = field(default=(), repr=False)  # what is wrong with each of the rows, where that is kept

    @property
    def serious(self) -> bool:
        """Whether it could move an estimate by over 5%, and has not been accepted. A kind with no size always could."""
        return self.doubt and not self.accepted and (bool(self.kind) if self.size is None else self.size > SERIOUS)

    def sized(self, effects: Sequence[Effect]) -> "Problem":
        """With these effects, of which it names the first that is serious, or else the largest."""
        grave = [effect for effect in effects if effect.size > SERIOUS]
        if not effects:
            return replace(self, effects=(), size=0.0, estimate="", headline=f"{self.cause}. No total rests on them.")
        named = grave[0] if grave else max(effects, key=lambda effect: effect.size)
        others = len({(effect.cruise, effect.species) for effect in grave}) - 1
        also = f", and {others:,} other estimate{'s' * (others > 1)} could move by over 5%" if others > 0 else ""
        headline = f"{self.cause}. As a result {named}{also}."
        return replace(self, effects=tuple(effects), size=named.size, estimate=named.estimate, headline=headline)

    @property
    def consequence(self) -> str:
        """The headline's second sentence."""
        return self.headline.removeprefix(f"{self.cause}. ") if self.cause else self.headline

    @property
    def how_to_accept(self) -> str:
        cruises = list(dict.fromkeys(effect.cruise for effect in self.effects if effect.size > SERIOUS))
        scope = f"cruises: {json.dumps(cruises, ensure_ascii=False)}, " if 0 < len(cruises) <= 5 else ""
        return f"If the data are right, put `accept: [{{doubt: {self.kind}, {scope}reason: …}}]` in dataset.yml."

    def __str__(self) -> str:
        if not self.file:
            return self.what
        at = self.file + (f", row {self.rows[0]}" if self.rows else "")
        lines = [f"{at}: {self.what}"]
        lines += [f"  row {row}: {what}" for row, what in zip(self.rows[1:], self.examples, strict=False)]
        if rest := self.rows[1 + len(self.examples) :]:
            lines.append(f"  Likewise row{'s' if len(rest) > 1 else ''} {some(rest, 5)}.")
        closing = [self.consequence, self.remedy, self.how_to_accept if self.serious and self.kind else ""]
        closing = [self.consequence, f"Accepted: {self.accepted}"] if self.accepted else closing
        return "\n".join([*lines, *(f"  {line}" for line in closing if line)])


class Problems(list[Problem]):
    """Collects problems, so that one pass finds them all."""

    def add(self, file: str, what: str, remedy: str, *, doubt: bool = False, kind: str = "", cause: str = "") -> None:
        """A doubt with a `kind` is one that could move an estimate far, by an amount that cannot be worked out."""
        self.append(Problem(file, what, remedy, doubt=doubt, kind=kind, cause=cause))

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
        kind: str = "",
        cause: str = "",
    ) -> None:
        """Report the rows of `table` where `faulty` is true. `what` words one row's fault, and `cause` them all."""
        if faulty.any():
            flagged = table[faulty]
            for _, rows in flagged.groupby(flagged.index // FILE_STRIDE):
                first, *others = (what(row) for row in rows.head(EXAMPLES).to_dict("records"))
                ((file, found),) = by_file(table, rows.index.tolist()).items()
                self.append(Problem(file, first, remedy, tuple(found), column, tuple(others), doubt, kind, cause=cause))

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self if not problem.doubt]

    @property
    def doubts(self) -> list[Problem]:
        return [problem for problem in self if problem.doubt]
