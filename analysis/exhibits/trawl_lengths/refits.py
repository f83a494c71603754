"""How far the reference-case assessment moves when a survey's lengths are computed in other ways."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment import results
from analysis.assessment.available import has_jax
from analysis.assessment.fit import Fit
from analysis.assessment.model import Model, prepare
from analysis.authoring.paper import Paper
from analysis.display.style import looks
from analysis.exhibits.assessment import figures as draw
from analysis.exhibits.assessment.fits import best_of, mark, run_starts, settings_of, structures_of, tables_of, warning
from analysis.markup import Markdown, Text, join, md, spans
from analysis.parameters import Changes, Choices

LABEL, SUBJECT = "fig-assessment", "Spawning biomass under each case"
APPRECIABLE = 0.05  # of spawning biomass
_SAMPLE = ["series", "year", "species"]


def report(
    paper: Paper, lengths: Mapping[str, pd.DataFrame], choices: Choices, changes: Changes, jitters: int, seed: int
) -> dict[str, float]:
    """Refit the reference case to each case's `survey_lengths`.

    Returns, by species, the most by which spawning biomass differs among the cases; nothing if there is no figure.
    """
    data = paper.data
    if lacking := [name for name in ("landings", "biology") if name not in data]:
        paper.absent(LABEL, SUBJECT, needs=lacking)
        return {}
    if not has_jax():
        paper.warn("The assessment is not refitted to each case, because JAX is not installed.")
        paper.absent(LABEL, SUBJECT, because="this computer could not fit the assessment")
        return {}
    settings, structure = settings_of(data, choices), structures_of(["reference"], {"reference": changes})["reference"]
    tables, years = tables_of(data), data["landings"].year
    span = range(int(years.min()), (structure.last_year or int(years.max())) + 1)
    usable = {
        case: own[own.species.isin(settings.species or ()) & own.year.isin(span)] for case, own in lengths.items()
    }
    if any(own.empty for own in usable.values()):
        paper.absent(LABEL, SUBJECT, because="no cruise measured a species of `landings` in a year of it")
        return {}
    models = {
        case: prepare(tables | {"survey_lengths": _replacing(tables.get("survey_lengths"), own)}, structure, settings)
        for case, own in usable.items()
    }
    method = _method(next(iter(models.values())), next(iter(usable.values())), jitters)
    names = {code: paper.species(code) for code in settings.species or ()}
    return _compare(paper, run_starts(paper, models, jitters, seed), names, method)


def _compare(
    paper: Paper, starts: Mapping[str, list[Any]], names: Mapping[str, Markdown], method: Markdown
) -> dict[str, float]:
    fits = best_of(starts)
    table = pd.concat(results.biomass(f).assign(case=case, converged=f.converged) for case, f in fits.items())
    first, wide = (
        next(iter(fits)),
        table.pivot(index=["quantity", "species", "year"], columns="case", values="estimate"),
    )
    gap = np.abs(wide.div(wide[first], axis=0) - 1).max(axis=1)
    sentences: list[Text] = [
        method,
        *(md("{case} gave no result: {why}.", case=c, why=starts[c][0].reason) for c in starts if c not in fits),
        *(
            md(
                "For {name}, no case's spawning biomass differs from that of {first} by more than "
                "{biomass_gap:.1%} in any year.",
                of=code,
                name=name,
                first=first,
                biomass_gap=gap["spawning_kt"][code].max(),
            )
            for code, name in names.items()
        ),
        Markdown(warning(fits) or "Every fit converged."),
        "With simulated data, this shows the method and says nothing of any real stock." * paper.data.mapping.simulated,
    ]
    paper.say(join(sentences))
    _figure(paper, fits, table, names)
    checks = pd.concat(results.checklist(f).assign(case=case, converged=f.converged) for case, f in fits.items())
    paper.csv("tbl-assessment", checks)
    return {code: gap["spawning_kt"][code].max() for code in names} if len(fits) > 1 else dict.fromkeys(names, np.nan)


def _figure(paper: Paper, fits: Mapping[str, Fit], table: pd.DataFrame, names: Mapping[str, Markdown]) -> None:
    first, labels = next(iter(fits)), {case: case + mark(found) for case, found in fits.items()}
    shown = table.assign(fit=table.case.map(labels))
    shown.loc[shown.case != first, ["lower", "upper"]] = np.nan
    caption = md(
        "{whose} spawning biomass when the assessment is refitted to each case's lengths. "
        "K is its unfished level, and the band is the 95% interval of {first}. {warning}",
        whose="Female" if fits[first].model.structure.sexes else "Total",
        first=first,
        warning=Markdown(warning(fits)),
    )
    paper.figure(LABEL, draw.biomass(shown, names, looks(labels.values())), caption, data=table)


def effect(gaps: Mapping[str, float], *, weighed: bool = False) -> Markdown:
    """What the weighting does to the assessment: briefly, or `weighed` for the discussion."""
    if np.isnan(most := pd.Series(gaps, dtype=float).max()):
        return md("")
    text = "In a trial assessment, spawning biomass moves by {only}{largest_biomass_gap:.1%} at most."
    if weighed and most < APPRECIABLE:
        text = (
            "Against all this, the assessment hardly notices: its spawning biomass moves by "
            "{largest_biomass_gap:.1%} at most. The case for density weighting is therefore one of principle, and "
            "this gives little reason to expect other advice. The test is a limited one, however. We calculated no "
            "advice, and kept the weight of the lengths in the fit as it was, so the effect of a smaller sample "
            "size is untested."
        )
    elif weighed:
        text = (
            "The choice reaches the assessment, whose spawning biomass moves by up to {largest_biomass_gap:.1%}, "
            "and so it could alter the advice."
        )
    return md(text, only="only " * bool(most < APPRECIABLE), largest_biomass_gap=most)


def _replacing(given: pd.DataFrame | None, own: pd.DataFrame) -> pd.DataFrame:
    """The data's own survey lengths stay, but for the samples that the cruises provide."""
    own = own.astype({"year": int})
    if given is None:
        return own
    replaced = pd.MultiIndex.from_frame(given[_SAMPLE].astype({"year": int})).isin(
        list(own[_SAMPLE].itertuples(index=False))
    )
    return pd.concat([given[~replaced], own], ignore_index=True)


def _method(model: Model, own: pd.DataFrame, jitters: int) -> Markdown:
    alone = sorted(set(own.series) - set(model.frame.tables["survey_indices"].series))
    unmatched = md(
        " No index is named {alone}, so those lengths count as a survey of their own, at mid-year.", alone=alone
    )
    return md(
        "@fig-assessment shows what the choice does to an assessment. We use our reconstruction of an "
        "age-structured production model without predation, run over {years} and fitted to catches, abundance "
        "indices, lengths and ages. Its equations are in the companion paper on predation models, where it is the "
        "reference case. It is fitted once for each case, with that case's lengths for the {series} survey in "
        "{cruises}. All else is unchanged, including the weight of the lengths in the fit, and the best of "
        "{assessment_starts:start|starts} is kept.{unmatched}",
        years=spans(model.frame.years),
        series=sorted(own.series.unique()),
        cruises=spans(own.year),
        assessment_starts=jitters + 1,
        unmatched=unmatched if alone else "",
    )
