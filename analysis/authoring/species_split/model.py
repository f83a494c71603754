"""The choice of terms, the fit, and its figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.authoring.species_split.samples import Words
from analysis.display import species_split as draw
from analysis.display.style import looks
from analysis.display.tables import Column
from analysis.errors import InputError, some
from analysis.markup import Markdown, Text, join, md, number, qualified
from analysis.survey import bootstrap
from analysis.survey.quasi_binomial import NotEstimable
from analysis.survey.species_split import Split, coefficient_table, fit_split
from analysis.survey.split_comparisons import MODELS, NO_MODEL, holdout
from analysis.survey.split_records import Records

Splits = Mapping[str, Split]
WORTHWHILE = 0.05  # the share of the holdout variance that a term must remove


def fit_coasts(records: Records, words: Words) -> tuple[dict[str, Split], list[str]]:
    """The coasts that can be fitted, and a sentence for each that cannot. If none can, that is an error."""
    splits, faults = {}, []
    for coast in words.coasts:
        if (own := records.of(coast)).empty:
            faults.append(f"There are no survey records{words.where(coast)}.")
            continue
        try:
            splits[coast] = fit_split(own, records.classes)
        except NotEstimable as fault:
            terms = f"term{'s' if len(fault.terms) > 1 else ''} {some(fault.terms)}"
            faults.append(
                f"No split is fitted{words.where(coast)}: the {terms} cannot be estimated, because {fault.why}."
            )
    if not splits:
        remedy = "A split needs both species in every size class, at depths that overlap. Try other size_classes."
        raise InputError("\n".join([*faults, f"  {remedy}"]))
    return splits, faults


def given_splits(coefficients: Mapping[str, Mapping[str, float]], records: Records) -> dict[str, Split]:
    """A coast need not have been surveyed: its logbooks can still be split."""
    coasts = {coast.casefold(): coast for coast in records.axes}
    return {coasts.get(name.casefold(), name): Split.given(own, records.classes) for name, own in coefficients.items()}


def describe_given(paper: Paper, given: Splits) -> None:
    if not given:
        return
    terms = {
        (f"Table 3, {c}", term): value
        for c, split in given.items()
        for term, value in split.coefficients.items()
        if value
    }
    printed = paper.printed().set_index(["exhibit", "item"]).value.to_dict() if paper.follows_source else {}
    paper.say(
        "Beside the fit we apply *given* coefficients, {origin}, which have no intervals. In the order {terms} they "
        "are {each}.",
        origin=md("as printed by @olrac-split" if terms.items() <= printed.items() else "from the parameters"),
        terms=next(iter(given.values())).coefficients.index,
        each=[
            md("({values}) for {coast}", coast=coast, values=join([number(v, "g") for v in split.coefficients], ", "))
            for coast, split in given.items()
        ],
    )


def select(records: Records, splits: Splits, repeats: int, seed: int) -> pd.DataFrame:
    """coast, model, variance (the mean over the repeats) and sd (among them)."""
    scores = pd.concat(holdout(records.of(c), repeats, bootstrap.generator(seed, c)).assign(coast=c) for c in splits)
    return scores.groupby(["coast", "model"], sort=False).variance.agg(variance="mean", sd="std").reset_index()


def _gains(selection: pd.DataFrame, coast: str) -> dict[str, float]:
    """The share of the variance that each term removes from the model that it is added to."""
    own = selection[selection.coast == coast].set_index("model").variance
    steps = {"depth": NO_MODEL, "depth × size": "depth + size"}
    terms = dict(zip(MODELS, ("depth", "year", "position", "size", "interaction"), strict=True))
    before = own.where(own > 0)
    return {term: 1 - own[model] / before[steps.get(model, "depth")] for model, term in terms.items() if model in own}


def report_selection(paper: Paper, selection: pd.DataFrame, words: Words) -> None:
    sentences = [md("@tbl-selection gives the scores.")]
    for coast in selection.coast.unique():
        gains = _gains(selection, coast)
        paper.values(of=coast, **{f"gain_{term}": gain for term, gain in gains.items()})
        changes = {
            term: md(
                "{change:+.1%} for {term}", of=(coast, term), change=-gain, term=term.replace("size", "size class")
            )
            for term, gain in gains.items()
        }
        text = "Against no model, depth changes the variance{where} by {depth:+.1%}."
        sentences.append(md(text, of=coast, where=words.where(coast), depth=-gains["depth"]))
        if added := [changes[term] for term in ("size", "year", "position") if term in gains]:
            sentences.append(md("Against depth alone, the change is {added}.", added=added))
        if "interaction" in gains:
            text = "A slope for each size class changes it by {slopes:+.1%} against one slope."
            sentences.append(md(text, of=coast, slopes=-gains["interaction"]))
    paper.say(join(sentences))
    wide = selection.pivot(index="model", columns="coast", values=["variance", "sd"])
    wide = wide.reindex([model for model in (NO_MODEL, *MODELS) if model in wide.index])
    wide = wide.set_axis(wide.columns.map(":".join), axis=1).assign(name=wide.index.str.capitalize())
    columns = [
        Column(f"{key}:{coast}", head, ".4f", words.titles[coast])
        for coast in selection.coast.unique()
        for key, head in (("variance", "Variance"), ("sd", "SD"))
    ]
    caption = "Variance of observed less predicted shares in the hauls held out: its mean and SD over the repeats."
    paper.table("tbl-selection", wide, caption, [Column("name", "Model"), *columns], data=selection)


def report_fit(paper: Paper, splits: Splits, words: Words) -> None:
    table = coefficient_table(splits)
    sentences = [md("@tbl-coefficients gives the estimates.")]
    for coast, own in table.groupby("coast", sort=False):
        slope, ratio = own[own.term == "depth"].iloc[0], (own.clustered_se / own.se).dropna()
        sentences.append(
            md(
                "Each 10 m of depth{where} multiplies the odds of {first} by {odds:.2f} (95% interval "
                "{odds_lower:.2f} to {odds_upper:.2f}). The Pearson scale is {scale:,.1f}, and clustering by haul "
                "multiplies the standard errors by {least:.2f} to {most:.2f}.",
                of=coast,
                where=words.where(str(coast)),
                first=words.first,
                odds=np.exp(10 * slope.estimate),
                odds_lower=np.exp(10 * slope.lower),
                odds_upper=np.exp(10 * slope.upper),
                scale=slope.scale,
                least=ratio.min(),
                most=ratio.max(),
            )
        )
    paper.say(join(sentences))
    symbols = {"intercept": md(r"$\mu$"), "depth": md(r"$\gamma$ (per m)")}
    headings = {
        coast: md("{name}; Pearson scale {scale:,.1f}", of=coast, name=words.heading(str(coast)), scale=scale)
        for coast, scale in table.groupby("coast").scale.first().items()
    }
    symbols = {term: md(r"$\lambda$, {name}", name=term) for term in table.term} | symbols
    shown = table.assign(heading=table.coast.map(headings), symbol=table.term.map(symbols))
    # Enough places for two figures of the smallest error, which is that of the slope per metre.
    spec = f".{int(np.clip(1 - np.floor(np.log10(max(table.se.min(), 1e-9))), 4, 7))}f"
    columns = [Column("symbol", "Term"), Column("estimate", "Estimate", spec), Column("se", "SE", spec)]
    clustered = {"clustered_se": "SE", "lower": "Lower", "upper": "Upper"}
    paper.table(
        "tbl-coefficients",
        shown,
        md("Coefficients of the logit of the share of {first}, with 95% intervals.", first=words.first),
        [*columns, *(Column(key, head, spec, "Clustered by haul") for key, head in clustered.items())],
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
    paper.say(join([*findings, md("@tbl-depths gives the intervals.")]))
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


def fit_figures(paper: Paper, records: Records, splits: Splits, words: Words) -> None:
    styles, fitted = looks(records.classes), list(splits)
    paper.say(
        "The fitted curves are in {predicted}, and the records behind them in {observed}. Observed shares are set "
        "against predicted ones in {agreement}, and the residuals are in {residuals}.",
        **{stem: words.cite(stem, fitted) for stem in ("predicted", "observed", "agreement", "residuals")},
    )
    for coast, split in splits.items():
        own = records.of(coast)[["cruise", "haul", "size_class", "depth_m", "first", "second", "share"]]
        own = own.assign(predicted=split.share(own))
        own["residual"] = own["first"] - (own["first"] + own.second) * own.predicted
        curves = split.curves(np.linspace(own.depth_m.min(), own.depth_m.max(), 200))
        figures = {
            "predicted": (draw.predicted(curves, styles), "Predicted share of {first}{where}, with 95% bands."),
            "observed": (draw.observed(own, curves, styles), "Share of {first} in each record{where}, and the fit."),
            "agreement": (draw.agreement(own, styles), "Observed against predicted share of {first}{where}."),
            "residuals": (draw.residuals(own, styles), "Observed less predicted number of {first} by record{where}."),
        }
        for stem, (drawing, text) in figures.items():
            caption = md(text, first=words.first, where=words.where(coast))
            data = curves if stem == "predicted" else own
            paper.figure(words.label(stem, coast), drawing, caption, data=data, equations=["eq-model"])


def discussion(selection: pd.DataFrame, words: Words) -> Markdown:
    sentences = [
        md(
            "We count a term as useful if it removes over {worthwhile:.0%} of the holdout variance.",
            worthwhile=WORTHWHILE,
        )
    ]
    names = {"size": "size class", "interaction": "a slope for each size class"}
    for coast in selection.coast.unique():
        useful = [term for term, gain in _gains(selection, coast).items() if gain > WORTHWHILE]
        text = (
            "By that test, {terms} {verb}{where}."
            if useful
            else "No term is useful{where}, so the split predicts little."
        )
        terms, verb = [names.get(term, term) for term in useful], "is useful" if len(useful) == 1 else "are useful"
        sentences.append(md(text, where=words.where(coast), terms=terms, verb=verb))
        if omitted := [names.get(term, term) for term in useful if term not in ("depth", "size")]:
            text = "The formula leaves out {omitted}, and may be too simple{there}."
            sentences.append(md(text, omitted=omitted, there=" there" if words.where(coast) else ""))
    return join(sentences)


def conclusions(selection: pd.DataFrame) -> dict[Text, str | None]:
    """Tests of the values that `report_selection` names."""
    gains = {coast: _gains(selection, coast) for coast in selection.coast.unique()}

    def everywhere(term: str, sign: str) -> str | None:
        names = [qualified(f"gain_{term}", coast) for coast, own in gains.items() if term in own]
        return " and ".join(f"{{{name}}} {sign} {WORTHWHILE}" for name in names) or None

    return {
        "Depth improves the prediction.": everywhere("depth", ">"),
        "Size class improves it further.": everywhere("size", ">"),
        "Year adds little.": everywhere("year", "<="),
        "Position adds little.": everywhere("position", "<="),
        "One slope serves all size classes.": everywhere("interaction", "<="),
    }


def as_in_print(selection: pd.DataFrame, splits: Splits) -> dict[tuple[str, str], float]:
    scores = {(f"Section 3, {r['coast']}", r["model"]): r["variance"] for r in selection.to_dict("records")}
    terms = coefficient_table(splits).to_dict("records")
    return scores | {(f"Table 3, {r['coast']}", r["term"]): r["estimate"] for r in terms}
