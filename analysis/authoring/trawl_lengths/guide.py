"""The reader's guide: the list of figures, and the symbols."""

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
        shown = rows.assign(figure=rows.label.astype(object).map(lambda label: Markdown(f"@{label}")))
        columns = [Column("figure", "Figure"), Column("subject", "Subject")]
        self.paper.table("tbl-figures", shown, "The figures of this paper.", columns, data=rows)


_SYMBOLS = {
    "Hauls and strata": {
        "t, d, i, l": "haul, stratum, sorted category and length class",
        "n_{til}, n_t": "fish measured in a category and length class, and in the whole haul",
        r"W_{ti}, \tilde W_{ti}": "weight of a category in the catch, and of its measured sample",
        "C_{tl}": "fish caught, estimated from those measured",
        "a_t, A_d": "area swept by a haul, and area of a stratum",
        "X": "cap: the sample size beyond which a haul gains no more weight",
        r"\alpha_t, \beta_t": "a haul's weight for its sample size, and its density of fish",
        "p_{tl}, p_{dl}, p_l": "proportion at length in a haul, a stratum and the survey",
        "m_d, N_d, B_d": "hauls, fish and biomass in a stratum",
        "w_l": "weight of a fish",
        r"n_{\mathrm{eff}}": "effective sample size",
    },
    "Sexes": {
        "g, k": "sex, and wide length class",
        "s_t, C_{gtl}": "fish sexed in a haul, and fish of one sex caught",
        "q_{gtl}, q_{gdl}": "share of a sex among the sexed fish of a length, in a haul and a stratum",
        "p_{gdk}, p_{gk}": "proportion by sex and class, in a stratum and the survey",
    },
    "Stomachs": {
        "n_{dk}, n_k": "predators of length class $k$ whose stomachs are not empty, in a stratum and in all",
        "h_{dk}, h_k": "those of them that had mostly eaten the prey of interest",
        "N_{dk}": "predators of a length class in a stratum",
        r"\tilde p_k, \tilde n_k, \tilde h_k": "share and counts after weighting by stratum",
        r"\hat p_k": "share that a model predicts",
    },
}


def symbol_table(paper: Paper, *, sexed: bool, stomachs: bool) -> None:
    rows = [
        (topic, Markdown(f"${symbol}$"), Markdown(meaning))
        for (topic, symbols), wanted in zip(_SYMBOLS.items(), (True, sexed, stomachs), strict=True)
        for symbol, meaning in symbols.items()
        if wanted
    ]
    table = pd.DataFrame(rows, columns=["topic", "symbol", "meaning"])
    paper.table(
        "tbl-symbols", table, "Symbols.", [Column("symbol", "Symbol"), Column("meaning", "Meaning")], by="topic"
    )
