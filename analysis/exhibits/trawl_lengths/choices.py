"""The species and cruises to show, where the parameters leave them to the data."""

from collections.abc import Sequence

from analysis.errors import InputError
from analysis.exhibits.trawl_lengths.guide import Names
from analysis.inputs.dataset import Dataset
from analysis.survey.weighting.study import Study

MOST_DISCUSSED = 6


def choose_species(study: Study, most: int, *, in_order: bool) -> list[str]:
    measured = study.samples.groupby("species", sort=False).measured.sum()
    return list((measured if in_order else measured.sort_values(ascending=False, kind="stable")).index[:most])


def discussed(study: Study, names: Names, drawn: Sequence[str]) -> Names:
    """The species that get sentences of their own: those drawn, and the most measured."""
    chosen = {*drawn, *choose_species(study, MOST_DISCUSSED, in_order=False)}
    return {code: name for code, name in names.items() if code in chosen}


def choose_cruises(data: Dataset, study: Study, species: Sequence[str], wanted: list[str] | None) -> list[str]:
    """Those asked for, else the first, middle and last of the cruises that measured the most of these species."""
    counts = study.samples[study.samples.species.isin(species)].groupby("cruise", sort=False).size()
    if not wanted:
        full = counts.index[counts == counts.max()]
        return list(dict.fromkeys(full[[0, len(full) // 2, -1]]))
    chosen = data.pick("hauls", "cruise", wanted, "cruises_shown")
    if lacking := [cruise for cruise in chosen if cruise not in counts]:
        raise InputError(f"Parameter cruises_shown: {lacking[0]} has no lengths to draw. Choose from `cruises`.")
    return chosen
