"""The passages of `cruise-report` that are worded from its results."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.formats import precise
from analysis.errors import some
from analysis.markup import Markdown, join, md, unquoted
from analysis.ordering import natural_order
from analysis.survey.changes import changes
from analysis.survey.hauls import Per, Survey

Names = Mapping[str, Markdown]
IMPRECISE_CV = 0.3
MOST_NAMED = 2  # cruises with one kind of gap; more are counted


def weight_unit(per: Per) -> str:
    return "t" if per == "area" else f"kg per {per}"


def index_scale(largest: float, per: Per) -> tuple[float, str]:
    """What to divide the estimates by, and the label of their axis."""
    if per != "area":
        return 1, f"Index ({weight_unit(per)})"
    return (1000, "Biomass (thousand t)") if largest >= 10_000 else (1, "Biomass (t)")


def what_changed(changes: Iterable[str]) -> str:
    """From the words of uncalibrated changes.

    >>> what_changed(["a change of vessel from A to B"])
    'vessel'
    """
    text = " ".join(changes)
    return " and ".join(name for name in ("vessel", "gear") if f"of {name} from" in text)


def lost_cruises(paper: Paper, survey: Survey, hauls: pd.DataFrame) -> Markdown:
    """A sentence, and a warning, if a survey's cruise has no valid haul."""
    surveyed = hauls[hauls.source != "observer"] if "source" in hauls else hauls
    if not (lost := natural_order(set(surveyed.cruise) - set(survey.cruises.cruise))):
        return md("")
    sentence = md("Cruise {lost} has no valid haul, and so no estimate.", lost=some(lost))
    paper.warn(sentence)
    return sentence


def _as_estimated(biomass: pd.DataFrame) -> pd.DataFrame:
    return biomass.rename(columns={"biomass_t": "total", "se_t": "se"})


def _named(row: Mapping, per: Per, prefix: str = "") -> dict[str, float]:
    """An estimate's values, under the names of its CSV's columns."""
    names = ("biomass_t", "se_t", "cv") if per == "area" else (f"kg_per_{per}", "se", "cv")
    return {prefix + name: row[key] for name, key in zip(names, ("biomass_t", "se_t", "cv"), strict=True)}


def biomass_findings(
    paper: Paper, biomass: pd.DataFrame, by_stratum: pd.DataFrame, survey: Survey, names: Names
) -> list[Markdown]:
    """A few sentences on each species in the latest cruise. Names every estimate for claims, too."""
    latest = survey.cruises.cruise.iloc[-1]
    compared = changes(survey, _as_estimated(biomass), by_stratum, paper.data.get("vessel_factors"))
    against = {row["species"]: row for row in compared[compared.cruise == latest].to_dict("records")}
    rows = {(row["species"], row["cruise"]): row for row in biomass.to_dict("records")}
    for (code, cruise), row in rows.items():
        paper.values(of=(code, cruise), **_named(row, survey.per))
        if cruise in (latest, against.get(code, {}).get("previous")):
            paper.values(of=code, **_named(row, survey.per, "latest_" if cruise == latest else "previous_"))
    findings = []
    for code, name in names.items():
        now = rows[code, latest]
        if not now["biomass_t"] > 0:
            what = "caught" if now["biomass_t"] == 0 else "weighed" if now["recorded"] else "recorded"
            findings.append(md("{name} was not {what} in cruise {c}.", name=name.capitalised(), what=what, c=latest))
            continue
        parts = [
            md(
                "{name}: {level} in cruise {cruise}.",
                name=paper.species(code, full=True).capitalised(),
                level=_level(now, survey.per),
                cruise=latest,
            )
        ]
        if blank := int(survey.cruises.hauls.iloc[-1] - now["hauls"]):
            parts.append(
                md("This lacks {unweighed_hauls:unweighed haul|unweighed hauls}.", of=code, unweighed_hauls=blank)
            )
        if code in against and rows[code, against[code]["previous"]]["biomass_t"] > 0:
            parts.append(_change(against[code]))
        own = by_stratum[(by_stratum.species == code) & (by_stratum.cruise == latest)]
        if len(own) > 1:
            top = own.iloc[int(np.nanargmax(own.total))]
            share = top.total / now["biomass_t"]
            parts.append(md("Stratum {s} holds the most, {top_share:.0%}.", of=code, s=top.stratum, top_share=share))
        findings.append(join(parts))
    return findings


def _level(row: Mapping, per: Per) -> Markdown:
    cv = md(" (CV {latest_cv:.2f})", of=row["species"], latest_cv=row["cv"]) if np.isfinite(row["cv"]) else ""
    values: dict[str, Any] = _named(row, per, "latest_")
    spec = precise(row["biomass_t"], row["se_t"])
    return md(f"{{{next(iter(values))}:{spec}}} {weight_unit(per)}{{cv}}", of=row["species"], cv=cv, **values)


def _change(row: Mapping, when: Callable[[str], str] = "cruise {}".format, *, brief: bool = False) -> Markdown:
    """From a row of `changes`."""
    cruise, change = when(row["previous"]), row["change"]
    if not row["same_ground"]:
        return md("It is not comparable with {c}, which sampled other strata or another area.", c=cruise)
    verdict = ""
    if pd.notna(row["clear"]):
        verdict = ", a significant difference" if row["clear"] else ", but the difference is not significant"
    level = md("That is the same as in {cruise}, to within 1%.", cruise=cruise)
    moved = md(
        "That is {change_size:.0%} {side} the level of {cruise}{verdict}.",
        of=row["species"],
        change_size=abs(change),
        side="above" if change > 0 else "below",
        cruise=cruise,
        verdict=verdict,
    )
    parts = [level if abs(change) < 0.005 else moved]
    if row["unfactored"] and brief:
        parts.append(
            md("That comparison spans an uncalibrated change of {what}.", what=what_changed([row["unfactored"]]))
        )
    elif row["unfactored"]:
        caution = "The comparison spans {what}, which no factor covers, so it may not reflect the stock."
        parts.append(md(caution, what=row["unfactored"]))
    if not row["same_season"]:
        parts.append(md("The two cruises sailed at different times of year."))
    return join(parts)


def headline(biomass: pd.DataFrame, latest: str, names: Names, per: Per = "area") -> Markdown:
    now = biomass[(biomass.cruise == latest) & biomass.species.isin(list(names)) & (biomass.biomass_t > 0)]
    top = now.nlargest(3, "biomass_t").to_dict("records")
    if not top:
        return md("Cruise {cruise} gives no biomass above zero.", cruise=latest)
    levels = [md("{level} for {name}", level=_level(row, per), name=names[row["species"]]) for row in top]
    lead = "the largest estimates are" if len(now) > len(top) else "the biomass is" if per == "area" else "the index is"
    gap = " This leaves out strata that have no usable haul." if any(row["empty"] for row in top) else ""
    return md("In cruise {cruise}, {lead} {levels}." + gap, cruise=latest, lead=lead, levels=levels)


def cautions(paper: Paper, biomass: pd.DataFrame, by_stratum: pd.DataFrame, survey: Survey, names: Names) -> None:
    latest = survey.cruises.cruise.iloc[-1]
    remarks = [
        *_imprecise(biomass, latest, names),
        *_unsampled(survey, latest),
        *_lone_hauls(by_stratum, latest),
        *_unweighed(biomass, survey, names),
        _unfactored(paper, biomass[biomass.species.isin(list(names))], by_stratum, survey),
    ]
    paper.say(join(remarks))


def _imprecise(biomass: pd.DataFrame, latest: str, names: Names) -> list[Markdown]:
    vague = biomass[(biomass.cruise == latest) & (biomass.cv > IMPRECISE_CV) & biomass.species.isin(list(names))]
    template = (
        "The CV is above {imprecise_cv:g} for {who}. We take that, by convention, as the limit of a useful "
        "index; at that CV even a doubling of the stock would not be significant."
    )
    who = [names[code] for code in vague.species]
    return [md(template, cruise=latest, imprecise_cv=IMPRECISE_CV, who=who)] if who else []


def _unsampled(survey: Survey, latest: str) -> list[Markdown]:
    cells = survey.strata
    shares = (
        cells.area_nmi2.where(cells.hauls == 0, 0).groupby(cells.cruise, sort=False).sum()
        / cells.groupby("cruise").area_nmi2.sum()
    )
    partial = shares.reindex(survey.cruises.cruise).loc[lambda share: share > 0]
    remarks = [unquoted(of=cruise, unsampled_share=share) for cruise, share in partial.items()]
    if len(partial) > MOST_NAMED:
        template = (
            "In {partial_cruises} cruises a stratum had no haul, and the estimates omit up to {most_unsampled:.0%} of "
            "the area, so they are too low."
        )
        remarks.append(md(template, partial_cruises=len(partial), most_unsampled=partial.max()))
    for cruise in partial.index if len(partial) <= MOST_NAMED else partial.index.intersection([latest]):
        template = "Cruise {c} has no haul in {which}, so its estimates omit {unsampled_share:.1%} of the area."
        remarks.append(
            md(
                template,
                of=cruise,
                c=cruise,
                which=_strata(cells[(cells.cruise == cruise) & (cells.hauls == 0)]),
                unsampled_share=partial[cruise],
            )
        )
    return remarks


def _lone_hauls(by_stratum: pd.DataFrame, latest: str) -> list[Markdown]:
    remarks = []
    lacking = by_stratum[(by_stratum.hauls == 1) & by_stratum.se.isna()]
    if lacking.cruise.nunique() > MOST_NAMED:
        template = (
            "In {lone_cruises} cruises a stratum has a single haul, which gives no variance, so their standard errors "
            "are too small."
        )
        remarks.append(md(template, lone_cruises=lacking.cruise.nunique()))
        lacking = lacking[lacking.cruise == latest]
    for c, own in lacking.groupby("cruise", sort=False):
        template = "The standard errors of cruise {c} lack {which}, where a single haul gives no variance."
        remarks.append(md(template, c=c, which=_strata(own)))
    return remarks


def _unweighed(biomass: pd.DataFrame, survey: Survey, names: Names) -> list[Markdown]:
    remarks = []
    recorded = biomass[biomass.recorded]
    blanks = recorded.cruise.map(survey.cruises.set_index("cruise").hauls) - recorded.hauls
    if blanks.any():
        remarks.append(unquoted(unweighed=blanks.sum()))
    if short := int(blanks[recorded.species.isin(list(names))].sum()):
        template = (
            "Over all cruises, the estimates shown leave out {unweighed_shown:catch|catches} with no recorded "
            "weight. That over-represents the empty hauls and biases the estimates downward, unless it was the "
            "small catches that went unweighed."
        )
        remarks.append(md(template, unweighed_shown=short))
    return remarks


def _unfactored(paper: Paper, biomass: pd.DataFrame, by_stratum: pd.DataFrame, survey: Survey) -> Markdown:
    compared = changes(survey, _as_estimated(biomass), by_stratum, paper.data.get("vessel_factors"))
    steps = compared[compared.unfactored != ""].drop_duplicates("cruise")
    if steps.empty:
        return md("")
    if len(steps) > MOST_NAMED:
        return md(
            "There have been {unfactored_changes} changes of {what} in the series, most recently for cruise "
            "{cruise}. No calibration factor is applied for them, so a step at any of them may lie in the fishing "
            "and not in the stock, and every mean over cruises mixes their catchabilities.",
            what=what_changed(steps.unfactored).replace(" and ", " or "),
            unfactored_changes=len(steps),
            cruise=steps.cruise.iloc[-1],
        )
    return md(
        "The series spans {steps}. No calibration factor is applied for that, so a step there may lie in the "
        "fishing and not in the stock, and a mean over the cruises mixes their catchabilities.",
        steps=list(steps.unfactored + " in cruise " + steps.cruise),
    )


def _strata(cells: pd.DataFrame) -> str:
    names = cells.stratum.unique()
    return f"{'stratum' if len(names) == 1 else 'strata'} {some(names)}"
