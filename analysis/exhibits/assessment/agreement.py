"""How well the fits of `predation-models` agree with their data, in words."""

import numpy as np
import pandas as pd

from analysis.assessment import feeding, results
from analysis.assessment.results import Z_95
from analysis.exhibits.assessment.fits import Fits
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md

CLEAR_GAIN = 2.0  # of the negative log-likelihood
_SHARED = ("cpue", "surveys", "lengths", "ages")
_LENGTHS = {"fleet": ("catch", "fig-commercial-lengths"), "survey": ("surveys", "fig-survey-lengths")}


def in_runs(residuals: pd.Series) -> bool:
    """Whether residuals are correlated from one observation to the next, beyond chance."""
    values = residuals.to_numpy()
    return bool(len(values) >= 8 and values[1:] @ values[:-1] > Z_95 / np.sqrt(len(values)) * (values @ values))


def gains(fits: Fits) -> dict[str, float]:
    """By model, how far predation lowers the negative log-likelihood of the data that both of its fits read."""
    return {
        model: sum(float(off.terms[name].sum() - on.terms[name].sum()) for name in _SHARED if name in on.terms)
        for model, off, on in fits.pairs()
    }


def likelihood(fits: Fits) -> Markdown:
    verdicts = [
        md(
            "the {title} model fits about as well with predation as without"
            if abs(gain) < CLEAR_GAIN
            else "the {title} model fits {way} with predation, by {gain:.1f}",
            of=model,
            title=fits.title(model),
            way="better" if gain > 0 else "worse",
            gain=abs(gain),
        )
        for model, gain in gains(fits).items()
    ]
    text = "@tbl-likelihood divides the negative log-likelihood of each fit among the data."
    if verdicts:
        text += (
            " Only the indices and the samples of length and age are common to the fits with and without predation. "
            "Over those, {verdicts}."
        )
    return md(text, verdicts=join(verdicts, ", and "))


def indices(fits: Fits) -> Markdown:
    table, sentences = fits.gather(results.indices), []
    for kind, what in (("fleet", "catch rates (@fig-cpue)"), ("survey", "survey estimates (@fig-surveys)")):
        if len(own := table[table.kind == kind]):
            text = "Of the " + what + ", {within:.0%} or more lie within 1.96 standard deviations of each fit."
            sentences.append(md(text, of=kind, within=(own.residual.abs() < Z_95).groupby(own.fit).mean().min()))
    runs = table.groupby(["series", "name", "species", "fit"]).residual.agg(in_runs).groupby(level=[0, 1, 2]).any()
    missed = [
        join([*dict.fromkeys([series, name]), fits.names.get(species, "")], ", ")
        for series, name, species in runs.index[runs.astype(bool)]
    ]
    text = (
        "In {some}, the residuals of at least one fit come in runs of one sign, so that part of the trend is missed "
        "({missed}; @fig-residuals)."
        if missed
        else "No series has residuals that are significantly correlated from year to year (@fig-residuals)."
    )
    some = in_words(len(missed), len(runs), "indices") if len(runs) > 1 else "the one index"
    return join([*sentences, md(text, some=some, missed=join(missed, "; "))])


def lengths(fits: Fits) -> Markdown:
    table, parts = fits.gather(results.lengths), []
    for kind, own in table.groupby("kind"):
        gap, (where, label) = (own.observed - own.fitted).abs().max(), _LENGTHS[str(kind)]
        parts.append(
            md("{length_gap:.2f} in the " + f"{where} (@{label})", of=kind, length_gap=np.ceil(100 * gap) / 100)
        )
    text = "Averaged over years, the fitted proportions at length differ from those observed by no more than {parts}."
    return md(text, parts=parts) if parts else Markdown("")


def stomachs(fits: Fits) -> Markdown:
    sentences = []
    for (model, _), found in fits.where(lambda structure: structure.holling).best.items():
        diet, counts = feeding.stomach_contents(found), feeding.prey_counts(found)
        inside = int(diet.fitted.between(diet.lower - 1e-3, diet.upper).sum())
        text = "The diet of the {title} model lies within the 95% interval of the stomachs for {some} (@fig-diet)."
        sentences.append(md(text, title=fits.title(model), some=in_words(inside, len(diet), "observed shares")))
        if not counts["count"].sum():
            sentences.append(md("No prey were counted by length, so its preferences rest largely on their priors."))
            continue
        seen, fitted = (np.average(counts.prey_length_cm, weights=counts[name]) for name in ("count", "fitted"))
        text = (
            "Its preferences are fitted to the counts of prey by length in @fig-preference-fit, whose mean length it "
            + ("matches to within 1 cm." if abs(fitted - seen) < 1 else "puts {prey_gap_cm:.0f} cm too {way}.")
        )
        sentences.append(md(text, of=model, prey_gap_cm=abs(fitted - seen), way="high" if fitted > seen else "low"))
    return join(sentences)


def verdict(fits: Fits) -> Markdown:
    """For the discussion: whether the fit to the data favours predation."""
    found = np.array(list(gains(fits).values()))
    if not len(found):
        return Markdown("")
    if (found >= CLEAR_GAIN).all() or (found <= -CLEAR_GAIN).all():
        text = (
            "The data that both kinds of fit read are fitted {way} with predation. That is a guide and not a test, "
            "because the weights given to lengths and ages are a matter of choice."
        )
        return md(text, way="better" if found[0] > 0 else "worse")
    return md(
        "The fit to the data does not settle which reading is right, since predation brings no clear and consistent "
        "gain in it. The case for allowing for predation rests on what is found in the stomachs."
    )
