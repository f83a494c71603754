"""How the paper names its species and coasts."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.markup import Markdown, join
from analysis.survey.split.records import on_coast

NO_OBSERVERS = "no haul with the `source` observer has fish of these species"


@dataclass(frozen=True)
class Words:
    """How the paper names its species and coasts."""

    first: Markdown
    second: Markdown
    coasts: list[str]

    def where(self, coast: str) -> str:
        """A phrase such as " on the west coast", with its space; nothing if there are no coasts."""
        return on_coast(coast)

    def on(self, coasts: Sequence[str]) -> str:
        """Such as " on both coasts", with its space."""
        if len(coasts) > 1 and set(coasts) == set(self.coasts):
            return " on both coasts" if len(coasts) == 2 else " on every coast"
        return " and".join(self.where(coast) for coast in coasts)

    @property
    def titles(self) -> dict[str, str]:
        places = {coast: self.where(coast).removeprefix(" on the ") for coast in self.coasts}
        return {coast: name[:1].upper() + name[1:] for coast, name in places.items()}

    def heading(self, coast: str) -> str:
        return self.titles.get(coast, coast) or "Whole area"

    def label(self, stem: str, coast: str) -> str:
        """A coast's name in ASCII, with its number if that does not tell it from the others."""
        plain = [unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in self.coasts]
        slugs = ["-".join(re.findall("[a-z0-9]+", name.lower())) for name in plain]
        own = slugs[position := self.coasts.index(coast)]
        return f"fig-{stem}-{own}" if own and slugs.count(own) == 1 else f"fig-{stem}-{own}_{position + 1}"

    def cite(self, stem: str, coasts: Sequence[str]) -> Markdown:
        return join([Markdown(f"@{self.label(stem, coast)}") for coast in coasts], ", ", " and ")
