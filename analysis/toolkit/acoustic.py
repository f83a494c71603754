"""The estimate of an acoustic survey."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from analysis.errors import InputError
from analysis.inputs.dataset import Dataset
from analysis.parameters import (
    Age,
    AgeRule,
    Clock,
    Cutoff,
    LengthWeight,
    Loan,
    Offset,
    Positive,
    Replicates,
    Route,
    Seed,
    TargetStrength,
)
from analysis.survey.acoustic.options import Options
from analysis.survey.acoustic.results import Results, analyse
from analysis.survey.acoustic.samples import clock_times
from analysis.survey.acoustic.weighting import Method, standard_methods
from analysis.toolkit.result import Result, checked, notes_on


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AcousticEstimate(Result):
    """Each table starts with cruise. One that the data do not allow is empty.

    by_cruise: method, survey_t, biomass_t, number, change (from the method `alternative`), change_sd
    by_stratum: stratum, method, survey_t, biomass_t, number
    at_length, at_age: method, length_cm or age, number, proportion, median, sd
    cases: case, stratum, detail; what the equations left open
    """

    title: ClassVar[str] = "Acoustic estimate under each weighting of the trawls"
    by_cruise: pd.DataFrame
    by_stratum: pd.DataFrame
    at_length: pd.DataFrame
    at_age: pd.DataFrame
    cases: pd.DataFrame
    species: str
    route: Route
    timed: bool  # whether night trawls can be told from the others
    methods: Mapping[str, Method]
    results: Results


@checked
def acoustic_estimate(
    data: Dataset,
    species: str | None = None,
    *,
    cruises: Sequence[str] | None = None,
    acoustic_table: Route | None = None,
    cutoffs: Sequence[Cutoff] = (100, 60, 40, 30, 20),
    main_cutoff: Cutoff = 40,
    night_starts: Clock = "17:30",
    night_ends: Clock = "05:00",
    clock_offset_h: Offset | None = None,
    borrowed_trawls: Sequence[Loan] = (),
    length_class_cm: Positive | None = None,
    youngest_age: Age | None = None,
    plus_group: Age | None = None,
    age_rules: Sequence[AgeRule] = (),
    target_strength: TargetStrength | None = None,
    length_weight: LengthWeight | None = None,
    radius_nmi: Positive = 10,
    replicates: Replicates = 1000,
    seed: Seed = 1,
) -> AcousticEstimate:
    """Biomass, lengths and ages from an acoustic-trawl survey. The options are the parameters of `acoustic-lengths`.

    Each method gives a stratum's trawls weights w, and so turns their proportions p(l) into P(l). From raw backscatter,
    with A the stratum's area, x̄ its mean NASC and σ(l) the cross-section of one fish,

        P(l) = Σ w p(l) / Σ w,    N(l) = A x̄ P(l) / Σ P(l′) σ(l′).

    >>> import analysis
    >>> found = analysis.acoustic_estimate(analysis.example("sardine"), cutoffs=[40], replicates=20)
    >>> list(found.by_cruise.method.unique())
    ['current', 'alternative', 'equal', 'down-40', 'equal-night', 'down-40-night']
    """
    route, code = choose_route(data, acoustic_table), choose_species(data, species)
    timed = bool(clock_times(data["hauls"]).notna().any())
    methods = standard_methods(cutoffs, main_cutoff, night=timed)
    for parameter, rules in (("borrowed_trawls", borrowed_trawls), ("age_rules", age_rules)):
        data.pick("hauls", "cruise", [rule["cruise"] for rule in rules if "cruise" in rule], parameter)
    options = Options(
        class_cm=length_class_cm,
        night=(night_starts, night_ends),
        clock_offset_h=clock_offset_h or 0,
        loans=borrowed_trawls,
        radius_nmi=radius_nmi,
        target_strength=target_strength,
        length_weight=length_weight,
        youngest_age=youngest_age,
        plus_group=plus_group,
        age_rules=age_rules,
    )
    chosen = data.pick("hauls", "cruise", cruises, "cruises") if cruises else None
    results = analyse(data.tables, code, route, methods, options, cruises=chosen, replicates=replicates, seed=seed)
    return AcousticEstimate(
        by_cruise=results.biomass,
        by_stratum=results.stratum_biomass,
        at_length=results.lengths,
        at_age=results.ages,
        cases=results.cases,
        species=code,
        route=route,
        timed=timed,
        methods=methods,
        results=results,
        notes=notes_on(
            data.concerning([code]), "The equations left some cases open: read .cases." * bool(len(results.cases))
        ),
    )


def choose_route(data: Dataset, wanted: Route | None) -> Route:
    """Ready densities where there are any, else raw backscatter. A table that the route lacks is asked for."""
    route = wanted or ("intervals" if "intervals" in data else "backscatter" if "backscatter" in data else None)
    if route is None:
        raise InputError(
            "This paper needs acoustic data. Add the tables intervals and stratum_biomass, or backscatter and strata. "
            "`fishpapers list acoustic-lengths` gives their columns."
        )
    for table in ("intervals", "stratum_biomass") if route == "intervals" else ("backscatter", "strata"):
        data.require(table, why="")
    return route


def choose_species(data: Dataset, wanted: str | None) -> str:
    found = data.pick("lengths", "species", [wanted] if wanted else None, "species")
    if len(found) > 1:
        raise InputError(
            f"{data['lengths'].attrs['file']} has the species {', '.join(found)}. Set the parameter species to the one "
            "that the acoustic data describe."
        )
    return found[0]
