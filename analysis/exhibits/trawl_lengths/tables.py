"""The tables of `trawl-lengths`."""

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.tables import BLANK, Column
from analysis.exhibits.trawl_lengths.guide import Names
from analysis.markup import Markdown, number
from analysis.survey.weighting.hauls import CASES
from analysis.survey.weighting.study import Study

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


def case_table(paper: Paper, study: Study, names: Names) -> None:
    cases = [case for case in CASES if (study.summaries.case == case).any()]
    wide = study.summaries.pivot(index=["cruise", "species"], columns="case")
    wide = wide.set_axis(wide.columns.map("_".join), axis=1).reset_index()
    kept = ["cruise", "species", "shift", "shift_lower", "shift_upper", "cap_gap", "density_gap"]
    table = study.samples[kept].merge(wide)
    shift = {"shift": "Shift", "shift_lower": "Lower", "shift_upper": "Upper"}
    columns = [Column(f"mean_cm_{case}", case, ".1f", "Mean length (cm)") for case in cases]
    columns += [Column(key, head, ".2f", "Sen2 − Sen1 (cm)") for key, head in shift.items()]
    columns += [Column("cap_gap", "Caps", ".3f", "Gap"), Column("density_gap", "Density", ".3f", "Gap")]
    columns += [Column(f"effective_size_{case}", case, group="Effective size", align="right") for case in cases]
    paper.table(
        "tbl-cases",
        table.assign(
            name=table.species.map(names),
            **{
                f"effective_size_{case}": [
                    number(size, "2r") if size > 0 else BLANK for size in table[f"effective_size_{case}"]
                ]
                for case in cases
            },
        ),
        "The cases compared: mean length; its shift under density weighting, with a 95% interval; the gap among the "
        "caps, and between Sen1 and Sen2; and the effective sample size.",
        [Column("cruise", "Cruise"), *columns],
        by="name",
        data=table,
        note="RC is blank where there is no length–weight relation, or a stratum has lengths and no weight of catch."
        if "RC" in cases and table.mean_cm_RC.isna().any()
        else "",
        equations=["eq-pooled", "eq-effective"],
    )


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
