"""What every trawl paper says of its hauls: the swept-area method, its flags, and the hauls left out."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.errors import FILE_STRIDE
from analysis.exhibits.wording import accepted_if, reason_in_words
from analysis.markup import Markdown, join, md, number
from analysis.parameters import Rule
from analysis.survey.hauls import Per, Survey
from analysis.survey.swept_area import USUAL, Conventions
from analysis.survey.weight_at_length import WeightAtLength

MOST_LISTED = 12  # beyond this the paper counts hauls by reason, and only the CSV names them


def flags(by_cruise: pd.DataFrame) -> tuple[pd.Series, str]:
    """A mark for each estimate that lacks a stratum or a stratum's variance, and the note that explains them."""
    recorded = by_cruise.get("recorded", pd.Series(True, by_cruise.index))
    meanings = {
        "†": (by_cruise.lack_variance > 0, "The standard error lacks at least one stratum, which has a single haul."),
        "‡": (
            (by_cruise["empty"] > 0) & recorded,
            "The estimate lacks at least one stratum, which has no usable haul.",
        ),
        "§": (~recorded, "The species was not recorded, so there is no estimate."),
    }
    marks = pd.Series("", by_cruise.index)
    for mark, (where, _) in meanings.items():
        marks += np.where(where, mark, "")
    return marks, " ".join(f"{mark} {meaning}" for mark, (where, meaning) in meanings.items() if where.any())


def other_cruises(paper: Paper, accounted_for: int) -> Markdown:
    """A sentence on the rest of the hauls, so that the text adds up to the rows read in `tbl-files`."""
    if (rest := len(paper.data["hauls"]) - accounted_for) <= 0:
        return md("")
    return md(
        "The data also hold {hauls_of_other_cruises:haul|hauls} of other cruises, which this paper does not cover.",
        hauls_of_other_cruises=rest,
    )


def swept_area_method(paper: Paper, conventions: Conventions = USUAL, survey: Survey | None = None) -> None:
    """With a `survey`, the text says what was done with its hauls, and leaves out the rules that none of them meets."""
    paper.say(r"""
        Biomass is estimated by the swept-area method, with the usual estimators for stratified random sampling
        [@cochran-1977]. Haul $j$ of stratum $i$ is towed at $s_{ij}$ knots for $t_{ij}$ minutes with a mouth $w_{ij}$
        metres wide, and catches $C_{ij}$ kg. The area that it sweeps, in square nautical miles (nmi²), and the density
        that it finds are

        $$a_{ij} = s_{ij}\,\frac{t_{ij}}{60}\,\frac{w_{ij}}{1852}, \qquad
        d_{ij} = \frac{C_{ij}}{a_{ij}}.$$ {#eq-density}
    """)
    if "hauls" in paper.data:
        effort = (
            "A recorded distance takes the place of speed and time, and a recorded swept area is used as it stands."
        )
        paper.say(
            join([_effort(paper.data["hauls"].loc[survey.hauls.index], survey) if survey else effort, _catches(paper)])
        )
    if conventions.stratum_density == "mean":
        paper.say(r"""
            The density of a stratum is the mean over its $n_i$ hauls:

            $$\bar d_i = \frac{1}{n_i}\sum_j d_{ij}, \qquad
            \operatorname{Var}(\bar d_i) = \frac{\sum_j (d_{ij} - \bar d_i)^2}{n_i (n_i - 1)}.$$ {#eq-stratum}
        """)
    else:
        paper.say(r"""
            The density of a stratum of area $A_i$ is the total catch of its $n_i$ hauls over the total area that
            they swept. With $m_i$ the plain mean of their densities, and a finite-population correction,

            $$\bar d_i = \frac{\sum_j C_{ij}}{\sum_j a_{ij}}, \qquad \operatorname{Var}(\bar d_i) =
            \frac{\sum_j a_{ij} (d_{ij} - m_i)^2}{(n_i - 1) \sum_j a_{ij}} \left(1 - \frac{\sum_j a_{ij}}{A_i}\right).
            $$ {#eq-stratum}
        """)
    paper.say(r"""
        Strata are sampled independently, so with $A_i$ their areas the biomass in tonnes and its standard error (SE)
        follow. The coefficient of variation (CV) is the second over the first:

        $$B = \frac{1}{1000}\sum_i A_i\,\bar d_i, \qquad
        \operatorname{SE}(B) = \frac{1}{1000}\sqrt{\sum_i A_i^2 \operatorname{Var}(\bar d_i)}.$$ {#eq-biomass}
    """)
    _one_haul_rule(paper, conventions, survey)


def _effort(recorded: pd.DataFrame, survey: Survey) -> Markdown:
    """Where these hauls' swept areas came from, and their usual size."""
    if "_nominal" in recorded and recorded["_nominal"].all():
        return md("Here the data give each haul's densities ready made, and they are used as they stand.")
    given = recorded.reindex(columns=["swept_area_nmi2", "distance_nmi", "mouth_width_m", "speed_kn", "duration_min"])
    by_area, by_distance = given.swept_area_nmi2.notna(), given.swept_area_nmi2.isna() & given.distance_nmi.notna()
    routes = {
        "is given in the data": by_area,
        "comes from the recorded distance towed, in place of speed and time": by_distance,
        "is worked out from the speed, duration and mouth width": ~by_area & ~by_distance,
    }
    used = {words: int(hauls.sum()) for words, hauls in routes.items() if hauls.any()}
    ways = [words + f" for {number(count, 'haul|hauls')}" * (len(used) > 1) for words, count in used.items()]
    typical = {
        "sweeps {median_swept_nmi2:2r} nmi²": survey.hauls.swept_area_nmi2.median(),
        "has a mouth {median_width_m:.1f} m wide": given.mouth_width_m.median(),
        "covers {median_distance_nmi:.2f} nmi": given.distance_nmi.median(),
        "lasts {median_duration_min:.0f} minutes": given.duration_min.median(),
    }
    medians = [
        md(text, **{re.findall(r"{(\w+)", text)[0]: value}) for text, value in typical.items() if pd.notna(value)
    ]
    return md("Here the swept area {ways}. The median haul {medians}.", ways=ways, medians=medians)


def _catches(paper: Paper) -> str:
    blank = "catches" in paper.data and paper.data["catches"].catch_kg.isna().any()
    unweighed = " One whose catch was not weighed is left out for that species." * bool(blank)
    return f"A haul with no record of a species caught none.{unweighed}"


def _one_haul_rule(paper: Paper, conventions: Conventions, survey: Survey | None) -> None:
    if "hauls" not in paper.data or (
        survey and survey.strata.hauls.min() > 1 and conventions.one_haul_stratum == "no-variance"
    ):
        return
    if conventions.one_haul_stratum == "no-variance":
        paper.say("A stratum with one haul adds its biomass and no variance, and one with no haul adds nothing.")
    else:
        paper.say(r"""
            A stratum with no haul adds nothing. One with a single haul borrows the variability of the cruise's
            strata $k$ that have several hauls and a catch:

            $$\operatorname{Var}(\bar d_i) = \bar d_i^2\,
            \frac{\sum_k (n_k - 1)\, n_k \operatorname{Var}(\bar d_k) / \bar d_k^2}{\sum_k (n_k - 1)}.$$ {#eq-pooled}
        """)


def validity_rules(paper: Paper, rules: Sequence[Rule]) -> None:
    paper.say(accepted_if(rules, "they lay in a stratum", *["were not recorded as invalid"] * (not rules)))


def hauls_left_out(paper: Paper, left_out: pd.DataFrame) -> None:
    """The table `tbl-left-out`."""
    left_out = left_out.assign(row=left_out.row % FILE_STRIDE)
    if left_out.empty:
        paper.say("No haul was rejected as invalid.")
        paper.absent("tbl-left-out", "The list of hauls left out", because="there are none")
        return
    reasons = left_out.reason.map(lambda reason: reason_in_words(reason, particulars=False))
    counts = left_out.groupby(reasons).agg(hauls=("haul", "size"), cruises=("cruise", "nunique"))
    counts = counts.sort_values("hauls", ascending=False, kind="stable").reset_index()
    paper.say(
        "In all, {hauls_listed:haul was|hauls were} left out, {how} “{reason}” (@tbl-left-out).",
        hauls_listed=len(left_out),
        how="for the reason" if len(counts) == 1 else "most often for the reason",
        reason=counts.reason[0][:1].lower() + counts.reason[0][1:],
    )
    if len(left_out) <= MOST_LISTED:
        shown, caption = left_out.assign(reason=left_out.reason.map(reason_in_words)), "Hauls left out, and why."
        columns = [Column("cruise", "Cruise"), Column("haul", "Haul"), Column("reason", "Reason")]
    else:
        shown, caption = counts, "Hauls left out, by reason. The data file of this table names each."
        columns = [Column("reason", "Reason"), Column("hauls", "Hauls", ",d"), Column("cruises", "In cruises", ",d")]
    paper.table("tbl-left-out", shown, caption, columns, data=left_out)


def index_method(paper: Paper, per: Per, conventions: Conventions = USUAL, survey: Survey | None = None) -> None:
    """In place of the swept-area method, for a survey that gives an index for each hour or tow."""
    effort = "its duration in hours" if per == "hour" else "one, since the index is for each tow"
    paper.say(
        r"""
        The index is a stratified mean catch rate [@cochran-1977]. Haul $j$ of stratum $i$ catches $C_{ij}$ kg, and its
        effort $a_{ij}$ is {effort}. Its catch rate is

        $$d_{ij} = C_{ij} / a_{ij}.$$ {#eq-density}

        {catches}
        """,
        effort=effort,
        catches=_catches(paper),
    )
    if conventions.stratum_density == "mean":
        paper.say(r"""
            The rate of a stratum is the mean over its $n_i$ hauls:

            $$\bar d_i = \frac{1}{n_i}\sum_j d_{ij}, \qquad
            \operatorname{Var}(\bar d_i) = \frac{\sum_j (d_{ij} - \bar d_i)^2}{n_i (n_i - 1)}.$$ {#eq-stratum}
        """)
    else:
        paper.say(r"""
            The rate of a stratum is the total catch of its $n_i$ hauls over their total effort. With $m_i$ the plain
            mean of their rates,

            $$\bar d_i = \frac{\sum_j C_{ij}}{\sum_j a_{ij}}, \qquad \operatorname{Var}(\bar d_i) =
            \frac{\sum_j a_{ij} (d_{ij} - m_i)^2}{(n_i - 1) \sum_j a_{ij}}.$$ {#eq-stratum}
        """)
    paper.say(r"""
        With $A_i$ each stratum's share of the area that the cruise sampled, the index and its standard error are

        $$I = \sum_i A_i\,\bar d_i, \qquad
        \operatorname{SE}(I) = \sqrt{\sum_i A_i^2 \operatorname{Var}(\bar d_i)}.$$ {#eq-biomass}
    """)
    _one_haul_rule(paper, conventions, survey)


def weights_from_lengths(paper: Paper, relations: Mapping[str, WeightAtLength]) -> None:
    """The table `tbl-relations`, where biomass is from lengths."""
    paper.say(r"""
        The weight of each catch is not the recorded one, but the sum over its fish of $w = \alpha\, l^{\beta}$ grams,
        with $l$ the middle of a length class in cm (@tbl-relations). Fish that were counted and not measured take the
        mean weight of those measured in their haul, or failing that in their stratum or cruise. A catch with neither
        lengths nor a count keeps its recorded weight. The standard errors leave out the error of the relations.
    """)
    table = pd.DataFrame([{"species": code, "a": w.a, "b": w.b, "fish": w.fish} for code, w in relations.items()])
    paper.table(
        "tbl-relations",
        table.assign(name=table.species.map(paper.species), fish=table.fish.where(table.fish > 0)),
        "Length–weight relations. One with no fish was given, and not fitted.",
        [Column("name", "Species"), Column("a", "α"), Column("b", "β", ".3f"), Column("fish", "Fish weighed", ",.0f")],
        data=table,
    )
