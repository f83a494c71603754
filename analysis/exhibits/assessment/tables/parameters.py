"""What informs the parameters besides the data: priors, and curves that are shared."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment.model import Model
from analysis.display.tables import Column
from analysis.exhibits.assessment.fits import Fits
from analysis.markup import Markdown, join, md, number

_PRIORS = {
    "deviations": r"Recruitment deviations, $\varepsilon$",
    "log_extra_sd": r"Extra survey error, $\ln \tau$",
    "log_gear": "Log ratio of old gear to new",
    "ricker": r"Steepness, $\ln(h - 0.2)$",
    "beverton-holt": "Steepness, logit of $(h - 0.2) / 0.8$",
    "log_gamma": r"Shape of the Ricker curve, $\ln \gamma$",
    "log_mortality": "Log of natural mortality",
    "log_ration": r"Most that a 1 kg fish eats, $\ln c$ (% a day)",
    "ration_slope": "Slope of the ration, $b$",
    "log_other_prey": r"Other food of a 1 kg fish, $\ln O$ (kt)",
    "other_prey_slope": r"Slope of $\ln O$ on $\ln w$",
    "log_best_ratio": r"Best size of prey, $\ln G^*$",
    "log_sharpness": r"Sharpness of preference, $\ln \alpha$",
    "selectivity_deviations": "Yearly changes in selectivity",
    "prey_choice": r"Logits of $\omega$: level and slope",
}
_SELECTIVITY = {  # by whether the curve is a gear's latest
    True: [r"Peak of selectivity, $\ln \mu$ (cm)", r"Width below it, $\ln \sigma$", r"Width above it, $\ln \sigma$"],
    False: [r"Change in $\ln \mu$ between periods", *[r"Change in $\ln \sigma$ between periods"] * 2],
}
# The priors that were placed among the source's own estimates.
_FROM_SOURCE = {_PRIORS[name] for name in ("ricker", "log_gamma", "log_ration", "log_best_ratio", "log_sharpness")}
_FROM_SOURCE |= {_PRIORS["ration_slope"], "Log of pristine total mortality"}


def shared_selectivity(fits: Fits) -> Markdown:
    """Sentences on the curves that no lengths of their own inform."""
    said: dict[str, dict[str, None]] = {}  # the titles of the models of which each sentence is true
    for found in fits.best.values():
        gears = found.model.gears
        own = [
            md("The fleet {fleet} takes the curve of {other}", fleet=f, other=o)
            for f, o in gears.owner.items()
            if f != o
        ]
        by_age = found.model.frame.settings.selectivity
        if blind := [name for name in gears.curves.name[~gears.curves.has_lengths].unique() if name not in by_age]:
            own.append(md("For want of lengths, a curve of {blind} rests on its prior", blind=blind))
        for sentence in own:
            said.setdefault(sentence.source, {})[found.model.structure.title] = None
    everywhere = len(dict(fits.best.keys()))
    return join(
        md("{it}." if len(titles) == everywhere else "{it} in {titles}.", it=Markdown(sentence), titles=list(titles))
        for sentence, titles in said.items()
    )


def _prior_names(model: Model, block: str, size: int) -> list[str]:
    if block == "selectivity":
        return [words for latest in model.gears.curves.latest for words in _SELECTIVITY[latest]]
    if block == "log_mortality" and model.structure.predation:
        return ["Log of pristine total mortality"] * size
    return [_PRIORS[block if block != "steepness" else model.structure.recruitment]] * size


def priors(fits: Fits) -> None:
    rows: list[tuple[str, float, float]] = []
    for found in fits.best.values():
        model = found.model
        means, precisions = model.blocks(model.data.prior_mean), model.blocks(model.data.prior_precision)
        for block, mean in means.items():
            if (usual := precisions[block].ravel() > 0).any():
                words = np.array(_prior_names(model, block, mean.size))[usual].tolist()
                rows += zip(words, mean.ravel()[usual], precisions[block].ravel()[usual] ** -0.5, strict=True)
        if model.structure.fixed_ration:
            rows.append(("Change in log basal mortality from one age to the next", 0, model.structure.basal_step_sd))
    table = pd.DataFrame(rows, columns=["parameter", "mean", "sd"]).groupby("parameter", sort=False).agg(["min", "max"])
    table = table.set_axis(["mean_min", "mean_max", "sd_min", "sd_max"], axis=1).reset_index()
    marked = table.parameter + table.parameter.isin(_FROM_SOURCE).map({True: "‡", False: ""})
    shown = table.assign(parameter=marked.astype(object).map(Markdown))
    for name in ("mean", "sd"):
        ends = table[[f"{name}_min", f"{name}_max"]].map(lambda value: number(value, ".2f"))
        shown[name] = [" to ".join(dict.fromkeys(pair)) for pair in ends.to_numpy()]
    fits.paper.table(
        "tbl-priors",
        shown,
        "The normal priors, whose means are also the generic starting values.",
        [Column("parameter", "Parameter"), Column("mean", "Mean", align="left"), Column("sd", "SD", align="left")],
        data=table,
        note="A range is over the members of a group, such as the fleets. $K$ and fishing mortality have no "
        r"prior. The prior on $\mu$ is centred on the mean lower edge of the sampled length classes or, with no "
        "lengths, on the length at maturity. ‡ Centred among the source's own estimates for the Cape hakes, so that "
        "agreement with those estimates is no independent check." + _set_apart(fits),
    )


def _set_apart(fits: Fits) -> str:
    """The parameters that the edition fixes, bounds or gives priors of its own."""
    given = next(iter(fits.best.values())).model.frame.settings.estimates
    words = [md("{name} ({how})", name=name.replace("_", " "), how=_how(own)) for name, own in given.items()]
    return md(" In place of the priors above, this paper sets {words}.", words=words).source if given else ""


def _how(given: Any) -> str:
    if isinstance(given, dict):
        return "; ".join(f"{key} {', '.join(f'{part:g}' for part in np.ravel(value))}" for key, value in given.items())
    return "free" if given == "estimated" else f"fixed at {given:g}"
