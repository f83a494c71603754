"""What the parameters leave to the data: hauls, relations, and the species and cruises to show."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analysis.authoring.hauls import of_cruises
from analysis.authoring.trawl_lengths.guide import Names
from analysis.errors import InputError, place
from analysis.inputs.dataset import Dataset
from analysis.parameters import LengthWeight
from analysis.survey.length_study import CruiseSample, Study
from analysis.survey.weight_at_length import WeightAtLength, fit_weight_at_length

MOST_DISCUSSED = 6


def survey_hauls(data: Dataset, cruises: list[str] | None) -> pd.DataFrame:
    """The hauls of these cruises. Observers' hauls are no part of a survey."""
    hauls = of_cruises(data, cruises)
    return hauls[hauls.source != "observer"] if "source" in hauls and (hauls.source != "observer").any() else hauls


def weights_at_length(
    data: Dataset, samples: Sequence[CruiseSample], given: Mapping[str, LengthWeight]
) -> dict[str, WeightAtLength]:
    """As given, else as fitted, for the species that have either."""
    if not samples:
        raise InputError(
            f"{place(data['lengths'])} has no fish of these species from a valid haul with a known catch. "
            "Check the parameters species, cruises, validity and max_depth."
        )
    found = {data.pick("lengths", "species", [k], "length_weight")[0]: WeightAtLength(**v) for k, v in given.items()}
    for code in {sample.species for sample in samples} - found.keys():
        if fitted := fit_weight_at_length(pd.concat([s.specimens for s in samples if s.species == code])):
            found[code] = fitted
    return found


def require_case(study: Study, case: str) -> None:
    if (study.summaries.case == case).sum() < len(study.samples):
        raise InputError(
            f"Parameter case: {case} needs catch weights and a length–weight relation for every species and cruise. "
            "Give length_weight, or choose Sen1 or Sen2."
        )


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
