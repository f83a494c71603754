"""What the fits of `predation-models` show, in words."""

import numpy as np
import pandas as pd

from analysis.assessment import feeding, results
from analysis.assessment.assumptions import assumptions
from analysis.display.formats import precise
from analysis.exhibits.assessment import agreement
from analysis.exhibits.assessment.fits import Fits, mark
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md, number, spans

MATERIAL = 0.1  # of K: a smaller difference in depletion is taken to leave the advice as it was


def findings(fits: Fits, year: int, since: int) -> dict[str, Markdown]:
    """Each passage by its subject. Comparisons are between converged fits alone."""
    effects = _effects(fits, year)
    return {
        "headline": _headline(fits, effects, year),
        "assumptions": _assumptions(fits),
        "catches": _catches(fits),
        "convergence": _convergence(fits),
        "stocks": join((_stock(fits, code, year) for code in fits.names), "\n\n"),
        "recruitment": _recruitment(fits),
        "mortality": _mortality(fits, since, year),
        "feeding": _feeding(fits),
        "stomachs": agreement.stomachs(fits),
        "likelihood": agreement.likelihood(fits),
        "indices": agreement.indices(fits),
        "lengths": agreement.lengths(fits),
        "discussion": _discussion(fits, effects),
        "evidence": agreement.verdict(fits),
        "recommendation": _recommendation(fits, effects),
        "grounds": _grounds(fits, effects),
    }


def _effects(fits: Fits, year: int) -> pd.DataFrame:
    """For each model and species: the ratio of K with predation to K without, and depletion both ways."""
    rows = []
    for model, off, on in fits.pairs():
        now, ratios = year - on.model.frame.years[0], on.predicted["pristine"] / off.predicted["pristine"]
        for place, species in enumerate(fits.names):
            depletion = off.depletion[now, place], on.depletion[now, place], on.depletion[:, place].max()
            rows.append((model, species, ratios[place], *depletion))
    return pd.DataFrame(rows, columns=["model", "species", "k_ratio", "off", "on", "peak"])


def _range(values: pd.Series, spec: str = ".0%") -> str:
    """
    >>> _range(pd.Series([0.49, 0.32])), _range(pd.Series([0.32, 0.321]))
    ('32–49%', '32%')
    """
    return "–".join(dict.fromkeys(number(value, spec) for value in (values.min(), values.max()))).replace("%–", "–")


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
        (
            "Allowing for predation has its largest effect on {name}. It {direction} the estimate of"
            if len(fits.names) > 1
            else "For {name}, allowing for predation {direction} the estimate of"
        )
        + " pristine spawning biomass to {ratio} of its value without predation, and puts the stock in {year} at {on} "
        "of its pristine level, against {off} without.",
        name=fits.names[species],
        direction=direction,
        ratio=_range(own.k_ratio),
        year=year,
        on=_range(own.on),
        off=_range(own.off),
    )


def _assumptions(fits: Fits) -> Markdown:
    phrases = assumptions(*fits.best.values())
    eating = fits.where(lambda structure: structure.predation).best
    if limited := [fits.title(model) for (model, _), found in eating.items() if feeding.at_limit(found)]:
        phrases.append(md("a limit on predation mortality that is all but reached ({limited})", limited=limited))
    text = "Besides the data, " + ("one or more of the fits rest" if len(fits.best) > 1 else "the fit rests")
    return md(text + " on {phrases}.", phrases=join(phrases, "; ", "; and ")) if phrases else Markdown("")


def _catches(fits: Fits) -> Markdown:
    totals = fits.catches.groupby(["species", "year"]).catch_kt.sum()
    peaks = [
        md(
            "{name} at {kt} kt in {when}",
            name=name,
            kt=number(totals[code].max(), "3r"),
            when=str(totals[code].idxmax()),
        )
        for code, name in fits.names.items()
    ]
    return md("Catches peaked for {peaks} (@fig-catches).", peaks=join(peaks, ", for ", ", and for "))


def _convergence(fits: Fits) -> Markdown:
    converged = sum(found.converged for found in fits.best.values())
    count = Markdown(in_words(converged, len(fits.best), "fits")).capitalised()
    return md("{count} converged (@tbl-convergence).", count=count)


def _stock(fits: Fits, code: str, year: int) -> Markdown:
    """A paragraph on one species, with a sentence or two for each model."""
    table = fits.gather(results.estimates, year).query("species == @code").set_index("quantity")
    sentences: list[Markdown] = []
    for model, own in table.groupby("model", sort=False):
        states = {str(state): rows for state, rows in own.groupby("predation")}
        text = ("The" if sentences else "For {name}, the") + " {title} model{marks} puts $K$ at "
        text += " and ".join(
            f"{{k_{state}:{precise(rows.estimate['K'], rows.se['K'])}}} kt "
            + ("without predation" if state == "off" else "with it" if len(states) > 1 else "with predation")
            for state, rows in states.items()
        )
        text += ", and the stock in {year} at {status} of " + ("those levels." if len(states) > 1 else "that level.")
        last = states.get("on", own).estimate
        if "on" in states:
            text += (
                " With predation, the stock peaks at {max_depletion:.2f} times $K$ in {max_year:d}."
                if last.max_depletion > 1.005
                else " Even with predation, the stock never rises above $K$."
            )
        status = [
            md("{depletion:.0%}", of=(model, state, code), depletion=rows.estimate.depletion)
            for state, rows in states.items()
        ]
        words = {"name": fits.names[code], "title": fits.title(str(model)), "year": md("{year}", year=year)}
        numbers = {f"k_{state}": rows.estimate["K"] for state, rows in states.items()}
        numbers |= {name: last[name] for name in ("max_depletion", "max_year")}
        marks = max(mark(fits.best[str(model), state]) for state in states)
        sentences.append(md(text, of=(model, "on", code), marks=marks, status=status, **words, **numbers))
    return join(sentences)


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
            "In the {title} model, predation on the pristine stock is heaviest on {name} of age {age}, at "
            "{heaviest:.2f} a year. Over {span}, predation at that age was {lately}, at {recent:.2f}."
        )
        change = row.predation_mean / row.predation_pristine - 1
        lately = "about the same" if abs(change) < 0.1 else "lower" if change < 0 else "higher"
        words = {"title": fits.title(key[0]), "name": fits.names[species], "age": str(age), "lately": lately}
        words |= {"span": spans(range(since, year + 1))}
        sentences.append(md(text, of=key[0], heaviest=row.predation_pristine, recent=row.predation_mean, **words))
    return join(sentences)


def _feeding(fits: Fits) -> Markdown:
    sentences = []
    for key, found in fits.where(lambda structure: structure.predation).best.items():
        diet, features = feeding.diet(found), feeding.features(found)
        most = diet.iloc[diet.proportion.argmax()]
        text = (
            "In the {title} model, predators prefer prey of {ratio} of their own length, and eat {ration}% of their "
            "mass a day. At the most, {share} of the diet of {predator} is {prey}."
        )
        words = {
            "ratio": _range(features.estimate[features.quantity == "best_ratio"]),
            "ration": _range(feeding.ration(found).daily_percent, ".1f"),
            "share": f"{round(float(most.proportion), 2):.0%}",
            "prey": "its own kind" if most.prey == most.predator else fits.names[most.prey],
        }
        sentences.append(md(text, title=fits.title(key[0]), predator=fits.names[most.predator], **words))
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
    released = effects[effects.peak > feeding.RELEASE].groupby("species", sort=False).peak
    for code, peaks in released:
        text = (
            "In {some} with predation, {name} stood for a time above the pristine level, by {rise}, as happens when "
            "predators are fished down sooner than their prey."
        )
        some = in_words(len(peaks), effects.model.nunique(), "models")
        parts.append(md(text, some=some, name=fits.names[str(code)], rise=_range(peaks - 1)))
    if not released.ngroups:
        parts.append(md("No species rose far above its pristine level in any fit with predation."))
    changed = _changed(fits, effects)
    text = (
        "Status relative to that level, which matters more for advice, shifts by as much as {shift:.0f} percentage "
        "points. We count ten points as enough to alter advice, and "
        + ("that is reached for {changed}." if changed else "no species reaches that.")
    )
    parts.append(md(text, changed=changed, shift=100 * (effects.on - effects.off).abs().max()))
    if effects.model.nunique() > 1:
        shifts = (effects.on - effects.off).abs()
        code = effects.species.iloc[shifts.argmax()]
        between = np.ptp(effects.on[effects.species == code])
        text = "For {name}, which shifts most, the models with predation differ from each other by {between:.0f} points"
        if len({found.model.structure.sexes for found in fits.best.values()}) > 1:
            text += ". They do not all count the males, however, so that may overstate or hide their disagreement. "
            text += "Taken as they stand, the choice between them matters {more} than whether predation is included."
        else:
            text += ", so the choice between them matters {more} than whether predation is included."
        more = "more" if between > shifts.max() else "less"
        parts.append(md(text, name=fits.names[code], between=100 * between, more=more))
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
        "We recommend keeping an assessment without predation as the basis for advice on status, which predation "
        "changes little."
    )


def _grounds(fits: Fits, effects: pd.DataFrame) -> Markdown:
    """What follows the recommendation, at the paper's end."""
    if effects.empty:
        return Markdown("")
    moved = (effects.k_ratio - 1).abs()
    limited = any(feeding.at_limit(on) for _, _, on in fits.pairs())
    pristine = md(
        "Predation changes the estimates of pristine biomass by {moved}, so a reference point in tonnes should not be "
        "carried from one kind of model to the other.",
        moved=_range(moved),
    )
    limit = (
        "Predation comes close to its assumed limit, so that limit should be justified, or varied, before a model with "
        "predation is used to set a catch."
    )
    return join([pristine if moved.max() > MATERIAL else "", limit * limited])
