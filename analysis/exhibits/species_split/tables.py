"""The tables of the samples, the choice of terms and the fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.formats import with_precision
from analysis.display.tables import Column
from analysis.exhibits.species_split.findings import gains_in_words, term_gains
from analysis.exhibits.species_split.words import NO_OBSERVERS, Words
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md
from analysis.ordering import natural_order
from analysis.survey.split.comparisons import FURTHER, MODELS, NO_MODEL
from analysis.survey.split.model import coefficient_table
from analysis.survey.split.records import Records, unmeasured_catches
from analysis.toolkit.split import Splits

_FATES = {
    "short": "below the smallest size class",
    "invalid": "in hauls that are left out (@sec-left-out)",
    "unraised": "in hauls whose catch could not be raised",
}


def describe(paper: Paper, records: Records, species: Sequence[str], words: Words) -> None:
    fates = records.fish.groupby("fate")["count"].sum()
    lost = [md("{fish:,.0f} {why}", of=k, fish=fates[k], why=Markdown(why)) for k, why in _FATES.items() if k in fates]
    sentences = (
        [md("Of {fish_read:,.0f} fish measured, we leave out {lost}.", fish_read=fates.sum(), lost=lost)]
        if lost
        else []
    )
    if absent := [name for name in records.classes if name not in set(records.by_class.size_class)]:
        sentences.append(md("No fish is in the class {absent}.", absent=absent))
    data = paper.data
    if "catches" in data and (lopsided := unmeasured_catches(records, data["catches"], data["lengths"], species)):
        text = (
            "In {lopsided:haul|hauls} a species, or a sorted part of it, was caught and not measured, so the records "
            "may overstate the other."
        )
        sentences.append(md(text, lopsided=lopsided))
    paper.say(join(sentences))
    for source, who in (("survey", "the survey"), ("observer", "observers")):
        _sample_table(paper, records, species, words, source, who)


def _sample_table(paper: Paper, records: Records, species: Sequence[str], words: Words, source: str, who: str) -> None:
    label, fish = f"tbl-{source}-samples", records.fish[(records.fish.source == source) & (records.fish.fate == "used")]
    if fish.empty:
        paper.absent(label, "The observers' sample", because=NO_OBSERVERS)
        return
    by = "year" if fish.year.notna().all() else "cruise"
    counts = {
        name: fish["count"].where(fish.species == code, 0)
        for name, code in zip(("first", "second"), species, strict=True)
    }
    fish = fish.assign(hauls=~fish.duplicated(["cruise", "haul"]), fish=fish["count"], **counts)
    table = fish.groupby(by)[["hauls", "first", "second", "fish"]].sum()
    table = (table if by == "year" else table.loc[natural_order(table.index)]).reset_index()
    heads = {"first": words.first.capitalised(), "second": words.second.capitalised(), "fish": md("Both")}
    columns = [Column(by, by.capitalize(), "d", align="left"), Column("hauls", "Hauls", ",d")]
    columns += [Column(key, head, ",.0f", "Fish measured") for key, head in heads.items()]
    paper.table(label, table.astype({by: int} if by == "year" else {}), f"Hauls and fish used from {who}.", columns)


def left_out(placed: pd.DataFrame) -> pd.DataFrame:
    return placed.dropna(subset="reason")[["cruise", "haul", "row", "reason"]].reset_index(drop=True)


def report_selection(paper: Paper, selection: pd.DataFrame, words: Words) -> None:
    gains = {coast: term_gains(selection, coast) for coast in selection.coast.unique()}
    for coast, own in gains.items():
        paper.values(of=coast, depth=-own["depth"], **{f"gain_{term}": gain for term, gain in own.items()})
        for term, gain in own.items():
            paper.values(of=(coast, term), change=-gain)
        paper.values(of=coast, **({"slopes": -own["interaction"]} if "interaction" in own else {}))
    paper.say(gains_in_words(gains, words))
    wide = selection.pivot(index="model", columns="coast", values=["variance", "sd"])
    wide = wide.reindex([model for model in (NO_MODEL, *MODELS, *FURTHER) if model in wide.index])
    wide = wide.set_axis(wide.columns.map(":".join), axis=1).assign(name=wide.index.str.capitalize())
    columns = [
        Column(f"{key}:{coast}", head, ".4f", words.titles[coast])
        for coast in selection.coast.unique()
        for key, head in (("variance", "Variance"), ("sd", "SD"))
    ]
    caption = (
        "Variance of observed less predicted shares in the hauls held out: its mean and standard deviation (SD) over "
        "the repeats. A lower variance is better."
    )
    paper.table("tbl-selection", wide, caption, [Column("name", "Model"), *columns], data=selection)


def report_fit(paper: Paper, splits: Splits, words: Words) -> None:
    table = coefficient_table(splits)
    odds, scales, ratio = [], [], (table.clustered_se / table.se).dropna()
    for coast, own in table.groupby("coast", sort=False):
        slope, where, ratios = own[own.term == "depth"].iloc[0], words.where(str(coast)), ratio.filter(own.index)
        limits = {"odds_lower": np.exp(10 * slope.lower), "odds_upper": np.exp(10 * slope.upper)}
        text = "{odds:.2f}{where} (95% interval {odds_lower:.2f}–{odds_upper:.2f})"
        odds.append(md(text, of=coast, where=where, odds=np.exp(10 * slope.estimate), **limits))
        scales.append(md("{scale:,.1f}{where}", of=coast, scale=slope.scale, where=where))
        paper.values(of=coast, least=ratios.min(), most=ratios.max())
    paper.say(
        "Each 10 m of depth multiplies the odds of {first} by {odds} (@tbl-coefficients). The Pearson scale, by which "
        "the counts vary more than independent fish would, is {scales}. Clustering by haul multiplies the standard "
        "errors by a further {least_widening:.1f} to {most_widening:.1f}.",
        first=words.first,
        odds=odds,
        scales=scales,
        least_widening=ratio.min(),
        most_widening=ratio.max(),
    )
    symbols = {"intercept": md(r"$\mu$"), "depth": md(r"$\gamma$ (per m)")}
    headings = {
        coast: md("{name}; Pearson scale {scale:,.1f}", of=coast, name=words.heading(str(coast)), scale=scale)
        for coast, scale in table.groupby("coast").scale.first().items()
    }
    symbols = {term: md(r"$\lambda$, {name}", name=term) for term in table.term} | symbols
    shown = table.assign(heading=table.coast.map(headings), symbol=table.term.map(symbols))
    estimates = with_precision(shown, "clustered_se", "estimate", "se", "lower", "upper")
    shown = shown.assign(
        **{
            key: estimates[key].mask(shown.estimate.eq(0) & (key == "estimate"), "0")
            for key in ("estimate", "se", "clustered_se", "lower", "upper")
        }
    )
    columns = [
        Column("symbol", "Term"),
        Column("estimate", "Estimate", align="right"),
        Column("se", "SE", align="right"),
    ]
    clustered = {"clustered_se": "SE", "lower": "Lower", "upper": "Upper"}
    paper.table(
        "tbl-coefficients",
        shown,
        md("Coefficients of the logit of the share of {first}, with 95% intervals.", first=words.first),
        [*columns, *(Column(key, head, group="Clustered by haul", align="right") for key, head in clustered.items())],
        by="heading",
        data=table,
        note="The largest size class is the reference. The first SE is the binomial's, widened by the Pearson scale.",
        equations=["eq-model", "eq-scale", "eq-clustered"],
    )


def report_depths(paper: Paper, records: Records, splits: Splits, given: Splits, words: Words) -> Markdown:
    """`tbl-depths`. Returns the finding, for the abstract."""
    tables, findings = [], []
    for coast, split in splits.items():
        own, sampled = split.even_depths().assign(coast=coast), records.of(coast).groupby("size_class").depth_m
        own["extrapolated"] = ~own.depth_m.between(own.size_class.map(sampled.min()), own.size_class.map(sampled.max()))
        if coast in given:
            own["given_depth_m"] = own.size_class.map(given[coast].even_depths().set_index("size_class").depth_m)
        tables.append(own)
        each = [
            md("{even_depth_m:,.0f} m for {size} fish", of=(coast, size), even_depth_m=depth_m, size=size)
            for size, depth_m in zip(own.size_class[~own.extrapolated], own.depth_m[~own.extrapolated], strict=True)
        ]
        trend = "rises" if split.coefficients["depth"] > 0 else "falls"
        text = "The share of {first}{where} {trend} with depth, and "
        text += "is one half at {each}." if each else "does not cross one half at the depths sampled."
        if own.lower.isna().all():
            text = "The share of {first}{where} has no clear trend with depth."
        findings.append(md(text, first=words.first, where=words.where(coast), trend=trend, each=each))
    table = pd.concat(tables).set_index("coast").reset_index()
    compared = table.reindex(columns=["given_depth_m", "lower", "upper"]).dropna()
    outside = int((~compared.given_depth_m.between(compared.lower, compared.upper)).sum())
    text = "The given coefficients put this depth outside our interval in {how_many}."
    against = md(text, how_many=in_words(outside, len(compared), "cases")) if len(compared) else ""
    paper.say(
        join(
            [
                md("The depth at which the species are equally common is a summary of each curve (@tbl-depths)."),
                *findings,
                against,
            ]
        )
    )
    columns = [Column("size_class", "Size class"), Column("depth_m", "Depth (m)", ",.0f", mark="mark")]
    columns += [Column(key, key.capitalize(), ",.0f", "95% interval") for key in ("lower", "upper")]
    notes = {
        "† Outside the depths at which that class was sampled, so no such depth need exist.": table.extrapolated,
        "An interval is blank where the slope in depth could be zero.": table.lower.isna(),
    }
    paper.table(
        "tbl-depths",
        table.assign(heading=table.coast.map(words.heading), mark=np.where(table.extrapolated, "†", "")),
        "The depth at which the two species are equally common.",
        [
            *columns,
            *([Column("given_depth_m", "By the given coefficients", ",.0f")] if "given_depth_m" in table else []),
        ],
        by="heading" if any(words.titles.values()) else None,
        data=table,
        note=" ".join(note for note, applies in notes.items() if applies.any()),
        equations=["eq-even"],
    )
    return join(findings)
