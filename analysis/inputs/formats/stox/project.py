"""`project.json`: which of a project's processes its estimate rests on, and how they are set."""

import json
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from analysis.encoding import decode
from analysis.errors import InputError

_ESTIMATES = ("Quantity", "Abundance")
# The inputs along which the fish pass. Others only define strata, weights and the like.
_FISH = ("DensityData", "LengthDistributionData", "SpeciesCategoryCatchData")
_SOUND = ("DensityData", "NASCData")
_FOLLOWED = """
    Quantity Abundance MeanDensity SweptAreaDensity AcousticDensity AssignmentLengthDistribution LengthDistribution
    RegroupLengthDistribution RelativeLengthDistribution SumLengthDistribution MeanLengthDistribution
    SpeciesCategoryCatch SumSpeciesCategoryCatch MeanSpeciesCategoryCatch GearDependentLengthDistributionCompensation
    GearDependentSpeciesCategoryCatchCompensation GearDependentCatchCompensation
"""

Settings = Annotated[dict[str, Any], BeforeValidator(lambda given: given or {})]  # R writes an empty one as []


class Process(BaseModel):
    name: str = Field(alias="processName")
    qualified: Annotated[str, BeforeValidator(lambda given: given or "")] = Field("", alias="functionName")
    inputs: Settings = Field(default_factory=dict, alias="functionInputs")
    parameters: Settings = Field(default_factory=dict, alias="functionParameters")
    switches: Settings = Field(default_factory=dict, alias="processParameters")

    @property
    def function(self) -> str:
        return self.qualified.rpartition("::")[2]

    def rows(self, parameter: str) -> list[dict[str, Any]]:
        """Of a parameter that is a table."""
        table = self.parameters.get(parameter)
        return [row for row in table if isinstance(row, dict)] if isinstance(table, list) else []


class Project:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        try:
            baseline = json.loads(decode(content, name, remedy="Save the project in StoX."))["project"]["models"]
            processes = [Process.model_validate(each) for each in baseline.get("baseline") or []]
        except InputError:
            raise
        except (ValueError, ValidationError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{name} is not a StoX project's description. Open the project in StoX, and save it."
            ) from None
        self.processes = {each.name: each for each in processes if each.switches.get("enabled", True)}
        self.estimates = [each for each in self.processes.values() if each.function in _ESTIMATES]
        self.estimate = self.estimates[-1] if self.estimates else None

    def chain(self, kinds: tuple[str, ...]) -> Iterator[Process]:
        """From the estimate back through its inputs of these kinds."""
        process, seen = self.estimate, set()
        while process and process.name not in seen:
            yield process
            seen.add(process.name)
            inputs = [key for key in process.inputs if key.endswith(kinds) and self.input(process, key)]
            summed = process.parameters.get("LayerDefinition") == "PreDefined"  # or else such an input is left over
            inputs.sort(key=lambda key: key.startswith("Sum") != summed)
            process = self.input(process, inputs[0]) if inputs else None

    def input(self, process: Process | None, key: str) -> Process | None:
        name = process.inputs.get(key) if process else None
        return self.processes.get(name) if isinstance(name, str) else None

    def step(self, *functions: str, sound: bool = False) -> Process | None:
        """The first of the estimate's processes whose function's name starts with one of these."""
        return next(
            (each for each in self.chain(_SOUND if sound else _FISH) if each.function.startswith(functions)), None
        )

    @property
    def mean_catch(self) -> Process | None:
        return self.step("MeanLengthDistribution", "MeanSpeciesCategoryCatch")

    @property
    def by_length(self) -> Process | None:
        """The process that gives a swept-area estimate a sweep width for each length."""
        found = self.step("LengthDependent") if self.mean_catch else None
        return found if found and found.parameters.get("CompensationMethod") == "LengthDependentSweepWidth" else None

    @property
    def class_cm(self) -> float:
        """The classes into which lengths are put before that process, or else the finest that are ever measured."""
        before = self.input(self.by_length, "LengthDistributionData")
        interval = before.parameters.get("LengthInterval") if before else None
        return interval if isinstance(interval, int | float) and 0.1 < interval < 100 else 0.1

    @property
    def weighting(self) -> Process | None:
        found = self.input(self.step("AssignmentLengthDistribution"), "BioticAssignment")
        return found if found and found.function == "BioticAssignmentWeighting" else None

    def makers(self) -> dict[str, Process | None]:
        """The process that made each table of the estimate. None stands for a table that it does not use."""
        fish, sound = list(self.chain(_FISH)), list(self.chain(_SOUND))
        biotic, mean_nasc = self.input(fish[-1], "StoxBioticData"), self.step("MeanNASC", sound=True)
        given = self.mean_catch and self.mean_catch.parameters.get("PSUDefinition") == "FunctionInput"
        stations, transects = (
            self.input(self.mean_catch if given else None, "BioticPSU"),
            self.input(mean_nasc, "AcousticPSU"),
        )
        nasc = next((each for each in sound if each.function in ("NASC", "SplitNASC", "AppendNASC")), None)
        return {
            **dict.fromkeys(("Station", "Haul", "SpeciesCategory", "Sample", "Individual"), biotic),
            "StratumAreaData": self.input(self.estimate, "StratumAreaData"),
            "NASCData": nasc,
            "EDSU_PSU": transects,
            "Station_PSU": stations,
            "Stratum_PSU": transects or stations,
            "Resolution": None if stations else self.mean_catch,
            "BioticAssignment": self.input(
                self.weighting or self.step("AssignmentLengthDistribution"), "BioticAssignment"
            ),
            "AcousticTargetStrengthTable": self.input(self.step("AcousticDensity"), "AcousticTargetStrength"),
        }

    def departures(self) -> Iterator[str]:
        """What the project's estimate does that ours does not."""
        for process in self.chain(_FISH):
            if process.function not in _FOLLOWED.split() and process is not self.by_length:
                yield f"its process {process.name} ({process.function}) is not applied."
        method = self.weighting.parameters.get("WeightingMethod") if self.weighting else None
        if method not in (None, "Equal", "AcousticDensity"):
            yield f"it weights hauls by {method}, and the paper by its own methods."
        mean = self.mean_catch or self.step("MeanNASC", sound=True)
        if mean and mean.parameters.get("SurveyDefinition") == "FunctionInput":
            yield "it puts strata into surveys of its own, and the paper adds up all strata."
        if mean and mean.parameters.get("LayerDefinitionMethod") not in (None, [], "WaterColumn"):
            yield "it estimates by depth layer, and the paper for the whole water column."
        if len(self.estimates) > 1 and self.estimate:
            yield f"it makes {len(self.estimates)} estimates, of which the last, {self.estimate.name}, is followed."
