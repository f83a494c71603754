"""Observers' samples beside the survey's."""

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.tables import Column
from analysis.exhibits.species_split import panels as draw
from analysis.exhibits.species_split.words import NO_OBSERVERS, Words
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, Text, join, md, qualified
from analysis.survey.split.records import Records, depth_bins, position_shares

_ADJUSTED = {
    "neither": "Depth and size class",
    "position": "… and position",
    "length": "… and length",
    "both": "… and both",
}


def bin_figures(paper: Paper, records: Records, words: Words, width_m: float) -> None:
    bins = depth_bins(records.by_class, width_m)
    surveyed, observed = (
        [coast for coast in words.coasts if len(records.of(coast, source))] for source in ("survey", "observer")
    )
    text = (
        "A view that needs no model is the mean share of {first} in each {bin_m:g} m of depth, over all size classes. "
        "The survey's means are drawn alone in {survey}."
    )
    both = bins.pivot(index=["coast", "depth_m"], columns="source", values="share").dropna()
    both = both[both.min(axis=1).lt(0.99) & both.max(axis=1).gt(0.01)]
    if observed and "observer" in both and len(both):
        text += " Where both sources sampled a mixture, the observers' mean is the higher in {higher} ({observer})."
    higher = in_words(
        int(both.reindex(columns=["survey", "observer"]).diff(axis=1).observer.gt(0).sum()), len(both), "bins"
    )
    paper.say(
        text,
        first=words.first,
        bin_m=width_m,
        survey=words.cite("survey-bins", surveyed),
        observer=words.cite("observer-bins", observed),
        higher=higher,
    )
    for coast in words.coasts:
        own = bins[bins.coast == coast]
        for source, whose in (("survey", "survey’s"), ("observer", "observers’")):
            label = words.label(f"{source}-bins", coast)
            what = md(
                "The mean share of {first} in the {whose} records{where}",
                first=words.first,
                whose=whose,
                where=words.where(coast),
            )
            if (own.source == source).any():
                drawn = own if source == "observer" else own[own.source == source]
                other = ", against the survey’s as points" if drawn.source.nunique() > 1 else ""
                paper.figure(label, draw.bins(drawn, source, width_m), join([what, md(other + ".")], ""), data=own)
            else:
                paper.absent(label, what, because="there are none")


def _spread(table: pd.DataFrame, words: Words) -> Markdown:
    """The degree in which the sources differ most, in shallow water if both fished there; or else the busiest."""
    sentences = []
    for coast, own in table.dropna(subset="percent").groupby("coast", sort=False):
        shallow = own[own.depths == "shallow"]
        part = shallow if shallow.source.nunique() == own.source.nunique() else own[own.depths == "all"]
        shares = part.pivot(index="degree", columns="source", values="percent")
        place = words.where(str(coast)) + " in shallow water" * (part is shallow)
        if shares.shape[1] > 1:
            degree = shares.index[int((shares.observer - shares.survey).abs().argmax())]
            text = (
                "The sources differ most{place} at {degree}, which has {observer:.0f}% of the observers' hauls and "
                "{survey:.0f}% of the survey's."
            )
            sentences.append(
                md(
                    text,
                    of=("percent", coast),
                    place=place,
                    degree=degree,
                    observer=shares.observer[degree],
                    survey=shares.survey[degree],
                )
            )
        else:
            text = "The most sampled degree{place} is {degree}, with {busiest_percent:.0f}% of the hauls."
            sentences.append(
                md(
                    text,
                    of=coast,
                    place=place,
                    degree=shares.iloc[:, 0].idxmax(),
                    busiest_percent=shares.max(axis=None),
                )
            )
    return join(sentences)


def positions(paper: Paper, records: Records, words: Words, shallow_m: float) -> None:
    table = position_shares(records.hauls, shallow_m)
    placed, nowhere = (
        [c for c in words.coasts if (table.coast == c).any()],
        "the hauls have no `latitude` or `longitude`",
    )
    if placed:
        unplaced = int(records.hauls.degree.isna().sum())
        rest = md("This leaves out {unplaced:haul|hauls} with no position.", unplaced=unplaced) if unplaced else ""
        paper.say(
            "Position matters to the split only if the hauls are unevenly spread (@tbl-positions, {cited}). "
            "{spread} {rest}",
            spread=_spread(table, words),
            cited=words.cite("positions", placed),
            rest=rest,
        )
        wide = table.assign(key=table.source + table.depths).pivot(
            index=["coast", "degree"], columns="key", values="percent"
        )
        wide = table[["coast", "degree"]].drop_duplicates().merge(wide.reset_index())
        columns = [
            Column(source + depths, head, ".1f", group)
            for source, group in draw.SOURCES.items()
            for depths, head in (("all", "All"), ("shallow", f"< {shallow_m:g} m"))
            if source + depths in wide
        ]
        paper.table(
            "tbl-positions",
            wide.assign(heading=wide.coast.map(words.heading)),
            "Per cent of the hauls in each degree of position, at all depths and in shallow water.",
            [Column("degree", "Degree"), *columns],
            by="heading" if any(words.titles.values()) else None,
            data=table,
        )
    else:
        paper.absent("tbl-positions", "The spread of the hauls", because=nowhere)
    for coast in words.coasts:
        label, axis = words.label("positions", coast), records.axes[coast] or "position"
        what = md("The spread of the hauls by {axis}{where}", axis=axis, where=words.where(coast))
        if coast in placed:
            own = table[table.coast == coast]
            paper.figure(label, draw.positions(own, axis, shallow_m), md("{what}.", what=what), data=own)
        else:
            paper.absent(label, what, because=nowhere)


def _finding(own: pd.DataFrame, words: Words) -> Markdown:
    coast, known = own.coast.iloc[0], own.dropna(subset="estimate").set_index("adjustment")
    if "neither" not in known.index:
        return md("The gap between the sources{where} cannot be estimated.", where=words.where(coast))

    def odds(key: str) -> Markdown:
        found = dict(
            zip(("ratio", "lower", "upper"), np.exp(known[["estimate", "lower", "upper"]].loc[key]), strict=True)
        )
        return md("{ratio:.2f} ({lower:.2f} to {upper:.2f})", of=("gap", coast, key), **found)

    clear, fullest = (known.lower > 0) | (known.upper < 0), known.index[-1]
    text = (
        "In water of {shallowest_m:.0f}–{deepest_m:.0f} m{where}, the odds of {first} in observers' samples are "
        "{plain} times the survey's."
    )
    reach = {"shallowest_m": own.min_depth_m.iloc[0], "deepest_m": own.max_depth_m.iloc[0]}
    sentences = [md(text, of=coast, where=words.where(coast), first=words.first, plain=odds("neither"), **reach)]
    if fullest != "neither":
        verdict = {
            (True, True): "so a gap remains",
            (True, False): "and the gap can no longer be told from zero",
            (False, True): "which reveals a gap",
            (False, False): "so neither shows a clear gap",
        }[bool(clear["neither"]), bool(clear[fullest])]
        terms = "position and length" if fullest == "both" else fullest
        if "position" in known.index and fullest != "position":
            text = (
                "Allowing for position alone takes the gap in the logit from {plain_gap:.2f} to {placed_gap:.2f}, "
                "which is a ratio of {placed}."
            )
            logits = {"plain_gap": known.estimate["neither"], "placed_gap": known.estimate["position"]}
            sentences.append(md(text, of=coast, placed=odds("position"), **logits))
        if "length" in known.index and fullest != "length":
            moves = "widens" if abs(known.estimate["length"]) > abs(known.estimate["neither"]) else "narrows"
            sentences.append(
                md("Length alone {moves} the gap, to a ratio of {odds}.", moves=moves, odds=odds("length"))
            )
        sentences.append(
            md(
                "Allowing for {terms} makes the ratio {full}, {verdict}.",
                terms=terms,
                full=odds(fullest),
                verdict=verdict,
            )
        )
    return join(sentences)


def report_gaps(paper: Paper, gaps: pd.DataFrame, records: Records, words: Words) -> Text:
    """`tbl-gap`. Returns the finding, for the abstract."""
    if gaps.empty:
        observed = (records.hauls.source == "observer").any()
        reason = "the two sources share no depths in shallow water" if observed else NO_OBSERVERS
        paper.absent("tbl-gap", "The gap between observers and the survey", because=reason)
        return ""
    findings = join(_finding(own, words) for _, own in gaps.groupby("coast", sort=False))
    apart = [words.where(coast) for coast in words.coasts if coast not in set(gaps.coast)]
    rest = md("The sources share no shallow depths {apart}.", apart=apart) if apart else ""
    paper.say(
        "@tbl-gap gives the gap between the two sources, with the 95% intervals that are quoted here. {each} {rest}",
        each=findings,
        rest=rest,
    )
    headings = [
        f"{words.heading(r['coast'])}, {r['min_depth_m']:.0f}–{r['max_depth_m']:.0f} m: {r['survey_hauls']:,} survey "
        f"and {r['observer_hauls']:,} observed hauls"
        for r in gaps.to_dict("records")
    ]
    columns = [
        Column("terms", "Allowing for"),
        Column("estimate", md(r"$\delta$"), ".2f"),
        Column("clustered_se", "SE", ".2f"),
    ]
    columns += [Column(key, key.capitalize(), ".2f", "95% interval") for key in ("lower", "upper")]
    columns += [Column("odds", "Odds ratio", ".2f")]
    paper.table(
        "tbl-gap",
        gaps.assign(heading=headings, terms=gaps.adjustment.map(_ADJUSTED), odds=np.exp(gaps.estimate.astype(float))),
        md(
            "The observers' excess in the logit of the share of {first}, with errors clustered by haul.",
            first=words.first,
        ),
        [*columns, *([Column("why_not", "Not estimated, because")] if gaps.why_not.ne("").any() else [])],
        by="heading",
        data=gaps,
        equations=["eq-gap", "eq-clustered"],
    )
    lead = "We also compare the survey with observers' samples of commercial hauls, giving 95% intervals in brackets."
    return join([md(lead), findings])


def conclusions(paper: Paper, gaps: pd.DataFrame) -> dict[Text, str | None]:
    """Position can explain a gap only on a coast that has one."""
    tests: dict[str, list[str]] = {"neither": [], "position": []}
    apart = set()
    for row in gaps.dropna().to_dict("records"):
        of = (row["coast"], row["adjustment"])
        lower, upper = (f"{{{qualified(name, of)}}}" for name in ("gap_lower", "gap_upper"))
        if row["adjustment"] in tests:
            paper.values(of=of, gap_lower=row["lower"], gap_upper=row["upper"])
        if row["adjustment"] == "neither":
            tests["neither"].append(f"{lower} > 0")
            if row["lower"] > 0 or row["upper"] < 0:
                apart.add(row["coast"])
        elif row["adjustment"] == "position" and row["coast"] in apart:
            tests["position"].append(f"{lower} < 0 < {upper}")
    return {
        "In shallow water, observers find more of the modelled species than the survey does.": (
            " and ".join(tests["neither"]) or None
        ),
        "The gap is explained by where the fleet fishes (offered as a conjecture).": " and ".join(tests["position"])
        or None,
    }
