"""What a fit's result rests on, other than its data. Each is a phrase that completes "It rests on …"."""

import numpy as np
import pandas as pd

from analysis.assessment.estimates import AT_BOUND
from analysis.assessment.fit import Run
from analysis.markup import Markdown, md

_WORDS = {
    "log_k": "pristine biomass",
    "log_mortality": "natural mortality",
    "steepness": "steepness",
    "log_gamma": "the shape of the stock–recruit curve",
    "age_selectivity": "selectivity",
    "selectivity": "selectivity",
    "log_catchability": "catchability",
    "log_gear": "the factor for a change of gear",
    "log_theta": "the weight of age samples",
    "log_extra_sd": "the extra error of a survey",
}


def in_words(block: str) -> str:
    return _WORDS.get(block, block.removeprefix("log_").replace("_", " "))


def at_bounds(run: Run) -> pd.DataFrame:
    """The estimated parameters at a bound, as rows of the model's listing, with `upper` true for those at the top."""
    table = run.model.listing
    place = (run.model.natural(run.parameters) - table.low) / (table.high - table.low)
    return table.assign(upper=place > 0.5)[table.free & ((place < AT_BOUND) | (place > 1 - AT_BOUND))]


def unsampled_gears(run: Run) -> list[str]:
    """The fleets and counted surveys whose selectivity no ages or lengths inform."""
    model, settings = run.model, run.model.frame.settings

    def source(name: str) -> str:
        return settings.selectivity.get(name, {}).get("like", model.gears.owner.get(name, name))

    sampled = {source(name) for part in ("lengths", "compositions") for name in model.rows[part].name}
    gears = [*model.frame.fleets, *model.rows["surveys"].name.unique()]
    return [name for name in gears if source(name) not in sampled and settings.indices.get(name, {}).get("weight", 1)]


def assumptions(*runs: Run) -> list[Markdown]:
    """Those of any of the runs."""
    each = [_subjects(run) for run in runs]
    merged = {text: list(dict.fromkeys(name for own in each for name in own[text])) for text in each[0]}
    return [md(text, names=names) for text, names in merged.items() if names]


def _subjects(run: Run) -> dict[str, list[str]]:
    """Each phrase, and the names that fill it."""
    model, table = run.model, run.model.listing
    fixed = [
        in_words(name) for name in ("log_k", "log_mortality", "steepness") if (~table.free[table.block == name]).any()
    ]
    fixed += ["steepness"] * (model.structure.steepness is not None)
    informed = table.free & ((table.prior != "") | np.isfinite(table.sd))
    guided = [in_words(name) for name in ("log_k", "log_mortality", "steepness") if informed[table.block == name].any()]
    surveys = model.rows["surveys"].drop_duplicates("group")
    own = table[table.block == "log_catchability"]
    chosen = model.data.surveys.own_q & (model.data.surveys.weight > 0)
    known = surveys.series[chosen & ~own.free.to_numpy()] if len(own) else []
    with_prior = surveys.series[surveys.anchored | (chosen & informed[own.index].to_numpy() if len(own) else False)]
    # A survey that needs no extra error, or a sample that needs no less weight, is no cause for doubt.
    bound = at_bounds(run).query("not (block == 'log_extra_sd' and not upper or block == 'log_theta' and upper)")
    return {
        "fixed {names}": fixed,
        "a prior on {names}": guided,
        "a fixed survey catchability ({names})": list(known),
        "a prior on survey catchability ({names})": list(with_prior),
        "a prior on the effect of a change of survey gear": ["any"] * bool(informed[table.block == "log_gear"].any()),
        "recruitment that never departs from its curve": ["all"] * (not len(model.deviating)),
        "an assumed selectivity for {names}": unsampled_gears(run),
        "an estimate of {names} at a bound": list(map(in_words, bound.block)),
    }
