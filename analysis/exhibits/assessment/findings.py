"""What the fits of `predation-models` show, in words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.assessment import feeding, results
from analysis.assessment.assumptions import assumptions
from analysis.assessment.fit import Fit
from analysis.exhibits.assessment.fits import Fits
from analysis.markup import Markdown, join, md

MATERIAL = 0.1  # of K: a smaller difference in depletion is taken to leave the advice as it was


def findings(fits: Fits, year: int, since: int) -> dict[str, Markdown]:
    """Each passage by its subject. Comparisons are between converged fits alone."""
    effects = _effects(fits, year)
    return {
        "headline": _headline(fits, effects, year),
        "assumptions": _assumptions(fits),
        "catches": _catches(fits),
        "recruitment": _recruitment(fits),
        "mortality": _mortality(fits, since, year),
        "indices": _indices(fits),
        "lengths": _lengths(fits),
        "feeding": _feeding(fits),
        "discussion": _discussion(fits, effects),
        "recommendation": _recommendation(fits, effects),
    }


def _pairs(fits: Fits) -> Iterator[tuple[str, Fit, Fit]]:
    for (model, state), on in fits.best.items():
        if state == "on" and on.converged and (off := fits.best.get((model, "off"))) and off.converged:
            yield model, off, on


def _effects(fits: Fits, year: int) -> pd.DataFrame:
    """For each model and species: the ratio of K with predation to K without, and depletion both ways."""
    rows = []
    for model, off, on in _pairs(fits):
        now, ratios = year - on.model.frame.years[0], on.predicted["pristine"] / off.predicted["pristine"]
        for place, species in enumerate(fits.names):
            depletion = off.depletion[now, place], on.depletion[now, place], on.depletion[:, place].max()
            rows.append((model, species, ratios[place], *depletion))
    return pd.DataFrame(rows, columns=["model", "species", "k_ratio", "off", "on", "peak"])


def _range(values: pd.Series, spec: str = ".0%") -> str:
    return " to ".join(dict.fromkeys(format(value, spec) for value in (values.min(), values.max())))


def _headline(fits: Fits, effects: pd.DataFrame, year: int) -> Markdown:
    if effects.empty:
        status = fits.gather(results.estimates, year).query("quantity == 'depletion'")
        parts = [
            md("{part} for {name}", part=_range(own.estimate), name=fits.names[str(code)])
            for code, own in status.groupby("species", sort=False)
        ]
        text = "No model was fitted successfully both with and without predation, so its effect is not measured. "
        return md(
            text + "In {year}, spawning biomass as a part of its pristine level is {parts}.", year=year, parts=parts
        )
    species = effects.species.iloc[np.abs(np.log(effects.k_ratio)).argmax()]
    own = effects[effects.species == species]
    direction = "lowers" if (own.k_ratio < 1).all() else "raises" if (own.k_ratio > 1).all() else "changes"
    return md(
        "Allowing for predation matters most for {name}. It {direction} the estimate of pristine spawning biomass to "
        "{ratio} of its value without predation, and puts the stock in {year} at {on} of that level, against "
        "{off} without.",
        name=fits.names[species],
        direction=direction,
        ratio=_range(own.k_ratio),
        year=year,
        on=_range(own.on),
        off=_range(own.off),
    )


def _assumptions(fits: Fits) -> Markdown:
    phrases = list(dict.fromkeys(phrase for found in fits.best.values() for phrase in assumptions(found)))
    if any(map(feeding.at_limit, fits.where(lambda structure: structure.predation).best.values())):
        phrases.append(Markdown("a limit on predation mortality, which is reached"))
    return (
        md("Besides the data, one or more of the fits rest on {phrases}.", phrases=join(phrases, "; ", "; and "))
        if phrases
        else Markdown("")
    )


def _catches(fits: Fits) -> Markdown:
    totals = fits.catches.groupby(["species", "year"]).catch_kt.sum()
    peaks = [
        md(
            "{name} at {kt} kt in {when}",
            name=name,
            kt=f"{totals[code].max():,.3g}" if totals[code].max() < 100 else f"{totals[code].max():,.0f}",
            when=str(totals[code].idxmax()),
        )
        for code, name in fits.names.items()
    ]
    return md("Catches peaked for {peaks} (@fig-catches).", peaks=join(peaks, ", for ", ", and for "))


def _recruitment(fits: Fits) -> Markdown:
    table = fits.gather(results.recruitment)
    if table.empty or len(fits.best) < 2:
        return Markdown("@fig-recruitment shows the strength of each year class." * (not table.empty))
    least = np.nanmin(table.pivot(index=["species", "year"], columns=["model", "predation"], values="deviation").corr())
    verdict = "largely agree" if least > 0.7 else "do not all agree"
    return md(
        "The fits {verdict} on which year classes were strong: the lowest correlation between the "
        "recruitment deviations "
        "of any two is {least_correlation:.2f} (@fig-recruitment).",
        verdict=verdict,
        least_correlation=least,
    )


def _mortality(fits: Fits, since: int, year: int) -> Markdown:
    sentences = []
    for key, found in fits.where(lambda structure: structure.predation).best.items():
        table = results.mortality(found, since, year).pivot(
            index=["species", "age"], columns="component", values="mortality"
        )
        species, age = table.index[int(table.predation_pristine.argmax())]
        row = table.iloc[table.predation_pristine.argmax()]
        text = (
            "In {title}, predation on the pristine stock is heaviest on {name} of age {age}, at {heaviest:.2f} a year; "
            "over the recent period it is {lately} there, at {recent:.2f}."
        )
        change = row.predation_mean / row.predation_pristine - 1
        lately = "about the same" if abs(change) < 0.1 else "lower" if change < 0 else "higher"
        words = {"title": fits.title(key[0]), "name": fits.names[species], "age": str(age), "lately": lately}
        sentences.append(md(text, of=key[0], heaviest=row.predation_pristine, recent=row.predation_mean, **words))
    return join(sentences)


def _indices(fits: Fits) -> Markdown:
    sentences = []
    for model, off, on in _pairs(fits):
        gain = sum(
            float(off.terms[name].sum() - on.terms[name].sum()) for name in ("cpue", "surveys") if name in on.terms
        )
        verdict = (
            "about as well with predation as without"
            if abs(gain) < 2
            else f"{'better' if gain > 0 else 'worse'} with predation"
        )
        text = "{title} fits the indices {verdict} (a difference of {index_gain:.1f} in the negative log-likelihood)."
        sentences.append(md(text, of=model, title=fits.title(model), verdict=verdict, index_gain=abs(gain)))
    return join(sentences)


def _lengths(fits: Fits) -> Markdown:
    if (table := fits.gather(results.lengths)).empty:
        return Markdown("")
    gaps = (table.observed - table.fitted).abs().astype(float)
    text = (
        "Averaged over years, no fitted proportion at length is further than {length_gap:.2f} from that "
        "observed; the largest gap is in {series}."
    )
    return md(text, length_gap=np.ceil(100 * gaps.max()) / 100, series=table.name.iloc[gaps.argmax()])


def _feeding(fits: Fits) -> Markdown:
    sentences = []
    for key, found in fits.where(lambda structure: structure.predation).best.items():
        diet, features = feeding.diet(found), feeding.features(found)
        most = diet.iloc[diet.proportion.argmax()]
        text = (
            "In {title}, predators prefer prey of {ratio} of their own length and eat {ration}% of their "
            "mass a day, and "
            "{prey} makes up as much as {share} of the diet of {predator}."
        )
        words = {
            "ratio": _range(features.estimate[features.quantity == "best_ratio"]),
            "ration": _range(feeding.ration(found).daily_percent, ".1f"),
            "share": f"{most.proportion:.0%}",
        }
        sentences.append(
            md(text, title=fits.title(key[0]), prey=fits.names[most.prey], predator=fits.names[most.predator], **words)
        )
    return join(sentences)


def _changed(fits: Fits, effects: pd.DataFrame) -> list[Markdown]:
    return [fits.names[code] for code in effects.species[(effects.on - effects.off).abs() >= MATERIAL].unique()]


def _discussion(fits: Fits, effects: pd.DataFrame) -> Markdown:
    if effects.empty:
        return md("With no converged pair of fits, these results say nothing of what predation does to the assessment.")
    parts = []
    if (effects.k_ratio < 1 - MATERIAL).any():
        parts.append(
            md(
                "A model with predation can explain the same catches with a smaller pristine stock, because "
                "fishing removes "
                "predators as well as prey, and the young that they would have eaten make up part of the catch."
            )
        )
    released = [fits.names[code] for code in effects.species[effects.peak > feeding.RELEASE].unique()]
    text = (
        "In at least one model, that relief from predation lifts {released} above its pristine level for a time."
        if released
        else "No species rises far above its pristine level in any model."
    )
    parts.append(md(text.replace("that relief", "relief"), released=released))
    changed = _changed(fits, effects)
    text = (
        "Present status, which matters more for advice, shifts by a tenth of the pristine level or more for {changed}."
        if changed
        else (
            "Present status, which matters more for advice, shifts by less than a tenth of the pristine level "
            "for every species."
        )
    )
    parts.append(md(text, changed=changed))
    if effects.model.nunique() > 1:
        between, within = effects.groupby("species").on.agg(np.ptp).max(), (effects.on - effects.off).abs().max()
        text = (
            "The models with predation differ from each other by up to {between:.0%} of that level, which is "
            "{more} than the largest effect of predation within a model."
        )
        parts.append(md(text, between=between, more="more" if between > within else "less"))
    return join(parts)


def _recommendation(fits: Fits, effects: pd.DataFrame) -> Markdown:
    if effects.empty:
        return md("We make no recommendation on predation, since its effect could not be measured.")
    if changed := _changed(fits, effects):
        text = (
            "We recommend that catch advice be tested against models both with and without predation, since the "
            "status of {changed} depends on the choice."
        )
        return md(text, changed=changed)
    return md(
        "We recommend keeping an assessment without predation as the basis for advice on status, since "
        "predation changes "
        "that little, and using these models to test any reference point that depends on the pristine level."
    )
