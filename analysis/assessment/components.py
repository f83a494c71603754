"""The series that a model read, and what each adds to its objective."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.assessment.fit import Run
from analysis.assessment.frame import MIXED
from analysis.assessment.stomachs import diet_years

KEY = ["component", "series", "species"]
ORDER = (
    "catches", "cpue", "surveys", "recruitment", "commercial_lengths", "commercial_lengths_by_sex", "survey_lengths",
    "survey_lengths_by_sex", "ages", "diet", "prey_counts", "rations", "priors", "penalties",
)  # fmt: skip


def components(run: Run) -> pd.DataFrame:
    """`component, series, species, years, value`. A fixed input has no value, and the values sum to the objective."""
    model, terms, frame = run.model, run.terms, run.model.frame
    rows: list[tuple[str, str, str, Any, Any]] = [("catches", "", MIXED, frame.years, terms["catches"])]
    for name in ("cpue", "surveys", "lengths"):
        for value, (_, own) in zip(terms.get(name, []), model.rows[name].groupby("group"), strict=True):
            first, component = own.iloc[0], name
            if name == "lengths":
                component = (
                    f"{'commercial' if first.kind == 'fleet' else 'survey'}_lengths{'_by_sex' * bool(first.sexed)}"
                )
            series = f"{first.series}, {first['name']}" if name == "cpue" else first["name"]
            rows.append((component, series, first.species, own.year, value))
    deviating = frame.years[len(frame.years) - len(model.blocks(run.parameters)["deviations"]) :]
    for place, species in enumerate(frame.species):
        if len(deviating):
            rows.append(("recruitment", "", species, deviating, terms["recruitment"][place]))
        if len(years := model.rows["ages"].year[model.rows["ages"].species == species]):
            rows.append(("ages", "", species, years, terms["ages"][place]))
    if model.structure.predation:
        diet = frame.tables["diet"]
        rows.append(("diet", "", MIXED, diet.year if "year" in diet else diet_years(frame), terms.get("diet", np.nan)))
    if "prey_counts" in terms:
        rows.append(("prey_counts", "", MIXED, diet_years(frame), terms["prey_counts"]))
    if model.structure.fixed_ration:
        rows.append(("rations", "", MIXED, [], np.nan))
    rows.append(("priors", "", MIXED, [], terms["priors"] + terms.get("catchability", 0)))
    rows.append(("penalties", "", MIXED, [], sum(term for name, term in terms.items() if name.endswith("_penalty"))))
    listed = [(*key, tuple(sorted({int(year) for year in years})), float(value)) for *key, years, value in rows]
    return in_order(pd.DataFrame(listed, columns=[*KEY, "years", "value"]))


def in_order(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("component", key=lambda names: names.map(ORDER.index), kind="stable", ignore_index=True)


def comparability(years: Sequence[tuple[int, ...]], last_years: Sequence[int]) -> str:
    """How far a component can be compared between models, from the years of it that each fits.

    >>> [comparability([(1, 2), other], [2, 3]) for other in [(1, 2), (1, 2, 3), (2, 3), ()]]
    ['strict', 'rough', 'none', 'unique']
    """
    if not all(years):
        return "unique"
    if len(set(years)) == 1:
        return "strict"
    shared = {tuple(year for year in own if year <= min(last_years)) for own in years}
    return "rough" if len(shared) == 1 else "none"
