"""The reader's guide to the figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.panels import Panels
from analysis.display.tables import Column
from analysis.markup import Markdown, Text, md

Names = Mapping[str, Markdown]


@dataclass
class Figures:
    """Places figures, and keeps the list of them for `tbl-figures`."""

    paper: Paper
    names: Names  # of the species that are drawn
    listed: dict[str, Text] = field(default_factory=dict)

    def add(
        self,
        label: str,
        subject: Text,
        drawing: Panels | Mapping[Text, Panels],
        data: pd.DataFrame,
        note: Text = "",
        equations: Sequence[str] = (),
    ) -> None:
        subject, note = (Markdown(text) if isinstance(text, str) else text for text in (subject, note))
        self.paper.figure(label, drawing, md("{a}. {b}", a=subject, b=note), data=data, equations=equations)
        self.listed[label] = subject

    def by_species(
        self,
        label: str,
        subject: Text,
        plot: Callable[[pd.DataFrame], Panels],
        data: pd.DataFrame,
        note: Text = "",
        equations: Sequence[str] = (),
    ) -> None:
        """A lettered part for each species that has rows."""
        own = {code: data[data.species == code] for code in self.names if (data.species == code).any()}
        parts: dict[Text, Panels] = {}
        for code, rows in own.items():
            name = md("{name}.", name=self.names[code].capitalised())
            parts[md("{name} ({code})", name=name, code=code) if name in parts else name] = plot(rows)
        self.add(label, subject, parts, pd.concat(own.values()), note, equations)

    def table(self) -> None:
        rows = pd.DataFrame({"label": list(self.listed), "subject": list(self.listed.values())})
        cited = rows.assign(figure=rows.label.astype(object).map(lambda label: Markdown(f"@{label}")))
        columns = [Column("figure", "Figure"), Column("subject", "Subject")]
        self.paper.table("tbl-figures", cited, "The figures of this paper.", columns, data=rows)
