"""The passages of `cruise-report` that are worded from its results."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.errors import some
from analysis.markup import Markdown, join, md
from analysis.ordering import natural_order
from analysis.survey.hauls import Survey
from analysis.survey.vessels.calibration import Z_95

Names = Mapping[str, Markdown]
IMPRECISE_CV = 0.3


def lost_cruises(paper: Paper, survey: Survey, hauls: pd.DataFrame) -> Markdown:
    """A sentence, and a warning, if a survey's cruise has no valid haul."""
    surveyed = hauls[hauls.source != "observer"] if "source" in hauls else hauls
    if not (lost := natural_order(set(surveyed.cruise) - set(survey.cruises.cruise))):
        return md("")
    sentence = md("Cruise {lost} has no valid haul, and so no estimate.", lost=some(lost))
    paper.warn(sentence)
    return sentence


def _previous_cruise(survey: Survey) -> str | None:
    """The last cruise before the latest that had the same strata in its frame."""
    frames = survey.strata.groupby("cruise", sort=False).stratum.agg(frozenset)
    alike = [str(cruise) for cruise, frame in frames.items() if frame == frames.iloc[-1]]
    return alike[-2] if len(alike) > 1 else None


def biomass_findings(
    paper: Paper, biomass: pd.DataFrame, by_stratum: pd.DataFrame, survey: Survey, names: Names
) -> list[Markdown]:
    """A few sentences on each species in the latest cruise. Names every estimate for claims, too."""
    latest, previous = survey.cruises.cruise.iloc[-1], _previous_cruise(survey)
    rows = {(row["species"], row["cruise"]): row for row in biomass.to_dict("records")}
    for (code, cruise), row in rows.items():
        numbers = {key: row[key] for key in ("biomass_t", "se_t", "cv")}
        paper.values(of=(code, cruise), **numbers)
        if cruise in (latest, previous):
            paper.values(
                of=code, **{f"{'latest' if cruise == latest else 'previous'}_{k}": v for k, v in numbers.items()}
            )
    findings = []
    for code, name in names.items():
        now = rows[code, latest]
        if not now["biomass_t"] > 0:
            what = "was not caught" if now["biomass_t"] == 0 else "was not weighed"
            findings.append(md("{name} {what} in cruise {cruise}.", name=name.capitalised(), what=what, cruise=latest))
            continue
        parts = [
            md(
                "{name}: {level} in cruise {cruise}.",
                name=paper.species(code, full=True).capitalised(),
                level=_level(now),
                cruise=latest,
            )
        ]
        if blank := int(survey.cruises.hauls.iloc[-1] - now["hauls"]):
            parts.append(
                md("This lacks {unweighed_hauls:unweighed haul|unweighed hauls}.", of=code, unweighed_hauls=blank)
            )
        if previous and rows[code, previous]["biomass_t"] > 0:
            sampled = by_stratum[(by_stratum.species == code) & (by_stratum.hauls > 0)].groupby("cruise").stratum
            if set(sampled.get_group(latest)) == set(sampled.get_group(previous)):
                parts.append(_change(now, rows[code, previous]))
            else:
                parts.append(md("It is not comparable with cruise {c}, which sampled other strata.", c=previous))
        own = by_stratum[(by_stratum.species == code) & (by_stratum.cruise == latest)]
        if len(own) > 1:
            top = own.iloc[int(np.nanargmax(own.total))]
            share = top.total / now["biomass_t"]
            parts.append(md("Stratum {s} holds the most, {top_share:.0%}.", of=code, s=top.stratum, top_share=share))
        findings.append(join(parts))
    return findings


def _level(row: Mapping) -> Markdown:
    cv = md(" (CV {latest_cv:.2f})", of=row["species"], latest_cv=row["cv"]) if np.isfinite(row["cv"]) else ""
    return md("{latest_biomass_t} t{cv}", of=row["species"], latest_biomass_t=row["biomass_t"], cv=cv)


def _change(now: Mapping, before: Mapping) -> Markdown:
    change = now["biomass_t"] / before["biomass_t"] - 1
    error = np.hypot(now["se_t"], before["se_t"])
    clear = abs(now["biomass_t"] - before["biomass_t"]) > Z_95 * error
    verdict = (
        ""
        if np.isnan(error) or now["lack_variance"] or before["lack_variance"]
        else f", {'more than' if clear else 'within'} what sampling error explains at the 5% level"
    )
    if abs(change) < 0.005:
        return md("That is the level of cruise {cruise}.", cruise=before["cruise"])
    return md(
        "That is {change_size:.0%} {side} cruise {cruise}{verdict}.",
        of=now["species"],
        change_size=abs(change),
        side="above" if change > 0 else "below",
        cruise=before["cruise"],
        verdict=verdict,
    )


def headline(biomass: pd.DataFrame, latest: str, names: Names) -> Markdown:
    now = biomass[(biomass.cruise == latest) & biomass.species.isin(list(names)) & (biomass.biomass_t > 0)]
    top = now.nlargest(3, "biomass_t").to_dict("records")
    if not top:
        return md("Cruise {cruise} gives no biomass above zero.", cruise=latest)
    levels = [md("{level} for {name}", level=_level(row), name=names[row["species"]]) for row in top]
    lead = "the largest estimates are" if len(now) > len(top) else "the biomass is"
    gap = " This leaves out strata that have no usable haul." if any(row["empty"] for row in top) else ""
    return md("In cruise {cruise}, {lead} {levels}." + gap, cruise=latest, lead=lead, levels=levels)


def cautions(paper: Paper, biomass: pd.DataFrame, by_stratum: pd.DataFrame, survey: Survey, names: Names) -> None:
    latest, cells, remarks = survey.cruises.cruise.iloc[-1], survey.strata, []
    vague = biomass[(biomass.cruise == latest) & (biomass.cv > IMPRECISE_CV) & biomass.species.isin(list(names))]
    if len(vague):
        template = "In cruise {cruise} the CV is above {imprecise_cv:g} for {who}, so only a large change would show."
        remarks.append(md(template, cruise=latest, imprecise_cv=IMPRECISE_CV, who=[names[s] for s in vague.species]))
    for cruise, own in cells.groupby("cruise", sort=False):
        if len(empty := own[own.hauls == 0]):
            template = "Cruise {c} has no haul in {which}, so its estimates omit {unsampled_share:.1%} of the area."
            share = empty.area_nmi2.sum() / own.area_nmi2.sum()
            remarks.append(md(template, of=cruise, c=cruise, which=_strata(empty), unsampled_share=share))
        lacking = by_stratum[(by_stratum.cruise == cruise) & (by_stratum.hauls == 1) & by_stratum.se.isna()]
        if len(lacking):
            template = "The standard errors of cruise {c} lack {which}, where a single haul gives no variance."
            remarks.append(md(template, c=cruise, which=_strata(lacking)))
    if unweighed := int((biomass.merge(survey.cruises, on="cruise").eval("hauls_y - hauls_x")).sum()):  # type: ignore[union-attr, arg-type]
        template = "Biomass leaves out {unweighed:catch|catches} with a blank weight. That biases it downward, because"
        remarks.append(md(f"{template} an empty haul always counts.", unweighed=unweighed))
    if remarks:
        paper.say(join(remarks))


def _strata(cells: pd.DataFrame) -> str:
    names = cells.stratum.unique()
    return f"{'stratum' if len(names) == 1 else 'strata'} {some(names)}"
