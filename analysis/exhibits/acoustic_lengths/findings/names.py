"""The methods by name, as a parameter gives them and as prose does."""

from collections.abc import Iterable, Mapping

from analysis.errors import InputError, did_you_mean
from analysis.markup import Markdown, md

Labels = Mapping[str, str]


def choose_method(labels: Labels, wanted: str) -> str:
    if wanted not in labels:
        hint = did_you_mean(wanted, labels)
        raise InputError(f"Parameter recommended_method: {wanted} is not one of {', '.join(labels)}.{hint}")
    return wanted


def named(labels: Labels, methods: Iterable[str]) -> Markdown:
    """Methods in running text."""
    return md("{names}", names=[_in_prose(method) or f"“{labels[method]}”" for method in methods])


def _in_prose(method: str) -> str:
    """
    >>> _in_prose("down-40-night"), _in_prose("equal")
    ('down-weighting of night trawls at 40 fish', 'equal weighting')
    """
    kind, *rest = method.split("-")
    night = " of night trawls" * ("night" in rest)
    if kind == "down":
        return f"down-weighting{night} at {rest[0]} fish"
    return {
        "equal": f"equal weighting{night}",
        "current": "the current method",
        "alternative": "the alternative method",
    }.get(kind, "")
