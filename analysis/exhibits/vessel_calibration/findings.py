"""The passages of `vessel-calibration` that are worded from its results."""

from analysis.markup import Markdown, md
from analysis.parameters import Prior


def describe_prior(name: Markdown, of: object, prior: Prior | None, noun: str = "prior") -> Markdown:
    if prior is None:
        return md("There is no {noun} for {name}.", noun=noun, name=name)
    template = "For {name} the {noun} has mean {prior_mean:g} and standard deviation {prior_sd:g}."
    return md(template, of=of, name=name, noun=noun, prior_mean=prior["mean"], prior_sd=prior["sd"])
