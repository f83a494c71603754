"""The width of seabed that a StoX project takes its trawl to sweep: one, one for each gear, or one for each length."""

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field, ValidationError

from analysis.errors import InputError
from analysis.inputs.formats import _native as native
from analysis.inputs.formats.stox.project import Project
from analysis.inputs.reading.grid import Grid


class Herding(BaseModel):
    """A fish of length L is swept from a width of α Lᵝ metres, with L held between two limits."""

    category: str = Field(alias="SpeciesCategory", coerce_numbers_to_str=True)
    alpha: float = Field(alias="Alpha", ge=1e-3, le=1e3)
    beta: float = Field(alias="Beta", ge=-5, le=5)
    least_cm: float = Field(alias="LMin", ge=0.1, le=500)
    most_cm: float = Field(alias="LMax", ge=0.1, le=500)

    def width_m(self, length_cm: np.ndarray | float) -> np.ndarray:
        return self.alpha * np.clip(length_cm, self.least_cm, self.most_cm) ** self.beta


def herding(project: Project | None) -> list[Herding]:
    process = project.by_length if project else None
    try:
        return [Herding(**row) for row in process.rows("LengthDependentSweepWidthParameters")] if process else []
    except ValidationError:
        name = project.name if project else ""
        raise InputError(f"{name}: a sweep width by length lacks its Alpha, Beta, LMin or LMax. Set them.") from None


def nominal_width_m(rules: list[Herding]) -> float:
    """The hauls are given the width for the largest fish, and each length a factor to its own."""
    return float(rules[0].width_m(rules[0].most_cm))


def widths(project: Project | None, hauls: Grid, rules: list[Herding]) -> pd.Series | None:
    """Each haul's, as text, if the project states them."""
    density = project.step("SweptAreaDensity") if project else None
    if density and density.parameters.get("SweepWidthMethod") == "Constant":
        return pd.Series(str(density.parameters.get("SweepWidth")), hauls.cells.index)
    if rules:
        return pd.Series(f"{nominal_width_m(rules):.15e}", hauls.cells.index)
    if not (by_gear := project and project.step("GearDependent")):
        return None
    found = pd.Series("", hauls.cells.index, dtype="str")
    for row in by_gear.rows("CompensationTable"):
        fits = pd.Series(True, found.index)
        for name, head in (("Gear", "Gear"), ("Cruise", "CruiseKey")):
            if name in str(by_gear.parameters.get("CompensationMethod")):
                fits &= native.text(hauls, head) == str(row.get(name))
        found = found.mask(fits, str(row.get("SweepWidth")))
    return found


def factors(rule: Herding, nominal_m: float, class_cm: float) -> pd.DataFrame:
    """length_cm and factor, for each class in which the width changes. A class's width is that at its middle."""
    classes = np.arange(np.floor(rule.least_cm / class_cm) - 1, np.ceil(rule.most_cm / class_cm) + 1).clip(0)
    edges = np.unique(classes * class_cm).round(9)
    return pd.DataFrame({"length_cm": edges, "factor": nominal_m / rule.width_m(edges + class_cm / 2)})
