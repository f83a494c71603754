"""Old import paths, which go on working because users' copies of the notebooks have them."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# A module's old name, and the modules in which its names now are. If it still exists, they supply what it lacks.
MOVED: dict[str, list[str]] = {
    "assessment.structure": ["parameters"],
    "authoring.acoustic": [
        "toolkit.acoustic",
        "exhibits.acoustic_lengths.findings",
        "exhibits.acoustic_lengths.tables",
    ],
    "authoring.assessment": ["exhibits.assessment.fits"],
    "authoring.assessment_cases": ["exhibits.trawl_lengths.refits"],
    "authoring.assessment_review": ["exhibits.assessment.review"],
    "authoring.assessment_tables": ["exhibits.assessment.tables"],
    "authoring.cruise": [
        "exhibits.cruise_report.tables",
        "exhibits.cruise_report.figures",
        "exhibits.cruise_report.findings",
    ],
    "authoring.hauls": ["toolkit.trawl", "exhibits.hauls"],
    "authoring.numbers": ["exhibits.cruise_report.numbers"],
    "authoring.species_split": [],
    "authoring.species_split.logbooks": ["exhibits.species_split.logbooks"],
    "authoring.species_split.model": [
        "toolkit.split",
        "exhibits.species_split.figures",
        "exhibits.species_split.tables",
        "exhibits.species_split.findings",
    ],
    "authoring.species_split.observers": ["toolkit.split", "exhibits.species_split.observers"],
    "authoring.species_split.samples": [
        "toolkit.split",
        "exhibits.species_split.words",
        "exhibits.species_split.figures",
        "exhibits.species_split.findings",
        "exhibits.species_split.tables",
    ],
    "authoring.trawl_lengths": [],
    "authoring.trawl_lengths.account": ["exhibits.trawl_lengths.account"],
    "authoring.trawl_lengths.choices": ["toolkit.weighting", "exhibits.trawl_lengths.choices"],
    "authoring.trawl_lengths.findings": ["exhibits.trawl_lengths.tables", "exhibits.trawl_lengths.findings"],
    "authoring.trawl_lengths.guide": ["exhibits.trawl_lengths.tables", "exhibits.trawl_lengths.guide"],
    "authoring.trawl_lengths.specimens": ["exhibits.trawl_lengths.specimens"],
    "authoring.trawl_lengths.stomachs": ["exhibits.trawl_lengths.stomachs"],
    "display.acoustic": ["exhibits.acoustic_lengths.figures"],
    "display.assessment": ["exhibits.assessment.figures"],
    "display.calibration": [
        "exhibits.vessel_calibration.tables",
        "exhibits.vessel_calibration.findings",
        "exhibits.vessel_calibration.figures",
    ],
    "display.composition": ["exhibits.cruise_report.composition"],
    "display.cruise": ["display.formats", "exhibits.hauls", "exhibits.cruise_report.figures"],
    "display.length_weighting": ["exhibits.trawl_lengths.figures"],
    "display.species_split": ["exhibits.species_split.panels"],
    "inputs.columns": ["inputs.reading.columns"],
    "inputs.dataset": ["inputs.loading"],
    "inputs.grid": ["inputs.reading.grid", "inputs.reading.heads"],
    "inputs.numbers": ["inputs.reading.numbers"],
    "inputs.relations": ["inputs.checks.relations"],
    "inputs.sources": ["inputs.reading.sources"],
    "inputs.table": ["inputs.reading.table", "inputs.reading.picking"],
    "inputs.times": ["inputs.reading.times"],
    "inputs.trawl_checks": ["inputs.checks.trawl"],
    "inputs.unread": ["inputs.checks.unread"],
    "inputs.workbook": ["inputs.reading.workbook"],
    "survey.acoustic.options": ["parameters"],
    "survey.calibration": ["survey.vessels.calibration"],
    "survey.diet": ["survey.weighting.diet"],
    "survey.haul_weighting": ["survey.weighting.hauls"],
    "survey.length_study": ["survey.weighting.study"],
    "survey.quasi_binomial": ["survey.split.quasi_binomial"],
    "survey.sex_split": ["survey.weighting.sexes"],
    "survey.species_split": ["survey.split.model"],
    "survey.split_comparisons": ["survey.split.comparisons"],
    "survey.split_records": ["survey.split.records"],
    "survey.vessels": ["survey.vessels.comparison"],
}


def _find(old: str, name: str) -> Any:
    for home in [] if name.startswith("__") else MOVED[old]:
        module = import_module(f"analysis.{home}")
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module 'analysis.{old}' has no attribute {name!r}")


class _Forwarding(Loader):
    def __init__(self, real: Loader | None) -> None:
        self.real = real

    def exec_module(self, module: ModuleType) -> None:
        if self.real:
            self.real.exec_module(module)
        vars(module)["__getattr__"] = partial(_find, module.__name__.removeprefix("analysis."))


class _OldPaths(MetaPathFinder):
    def find_spec(self, fullname: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if not fullname.startswith("analysis.") or fullname.removeprefix("analysis.") not in MOVED:
            return None
        spec = PathFinder.find_spec(fullname, path)
        if spec is None or spec.loader is None:  # an old folder may linger with nothing but its __pycache__
            spec = ModuleSpec(fullname, None, is_package=True)
        spec.loader = _Forwarding(spec.loader)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _OldPaths())
