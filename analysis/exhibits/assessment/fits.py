"""Running a paper's assessment models, and marking those that failed wherever they are shown."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from analysis.assessment import review
from analysis.assessment.available import require_jax
from analysis.assessment.fit import Fit, fit
from analysis.assessment.frame import TABLES
from analysis.assessment.model import Model, prepare
from analysis.assessment.search import GRADIENT_LIMIT
from analysis.assessment.stomachs import links
from analysis.assessment.structure import MODELS, Settings, Structure
from analysis.authoring.paper import Paper
from analysis.authoring.writer import Drawing
from analysis.display.style import COLOURS, DASHES, MARKERS, Look
from analysis.errors import BuildError, InputError
from analysis.inputs.dataset import Dataset
from analysis.markup import Markdown, Text, join, md
from analysis.parameters import Changes, Choices

Key = tuple[str, str]  # the model, and predation "off" or "on"
FAILED = "†"
_PLACES = {"olrac": 0, "maram": 1, "reference": 2}  # among the house's colours, which puts the source's two first


def tables_of(data: Dataset) -> dict[str, pd.DataFrame]:
    return {name: data[name] for name in TABLES if name in data or name in ("biology", "landings")}


def settings_of(data: Dataset, choices: Choices) -> Settings:
    """Species may be named in any way that the data know them."""
    given: dict[str, Any] = {**choices, "species": data.pick("landings", "species", choices.get("species"), "species")}
    for name in ("gear_prior", "mortality_prior"):
        given[name] = {data.pick("landings", "species", [code], name)[0]: v for code, v in given.get(name, {}).items()}
    return Settings(**given)


def structures_of(names: Sequence[str], changes: Mapping[str, Changes]) -> dict[str, Structure]:
    structures = {name: replace(MODELS[name], **changes.get(name, {})) for name in names}
    if not structures or len({structure.title for structure in structures.values()}) < len(structures):
        raise InputError("Parameters models and structure: name at least one model, and give each its own title.")
    return structures


def variants(
    data: Dataset, structures: Mapping[str, Structure], settings: Settings
) -> tuple[dict[Key, Model], list[Markdown]]:
    """Each model with predation off and, where the data allow, on; and a sentence for each that they do not allow."""
    tables, models, lacking = tables_of(data), {}, []
    for name, structure in structures.items():
        models[name, "off"] = off = prepare(tables, structure, settings)
        if structure.feeding is None:
            continue
        if "diet" not in data:
            why = "there are no data on diet"
        elif not links(off.frame).any():
            why = "the data on diet record none of the modelled species eating another, or its own kind"
        elif structure.feeding == "fixed-ration" and "rations" not in data:
            why = "there are no data on rations"
        else:
            models[name, "on"] = prepare(tables, replace(structure, predation=True), settings)
            continue
        lacking.append(
            md("The {title} model is not fitted with predation, because " + why + ".", title=structure.title)
        )
    return models, lacking


def run_starts(paper: Paper, models: Mapping[Any, Model], jitters: int, seed: int) -> dict[Any, list[Any]]:
    """For each model, the `Fit` or `Failure` from the generic start and then from each jitter of it."""
    require_jax()
    # Before any fishing, depletion has no error but that of the finite differences.
    paper.noise(max_gradient=GRADIENT_LIMIT, se=1e-8, above_best=review.SAME_OPTIMUM / 10)
    slowest_first = sorted(
        models, key=lambda key: (not models[key].structure.predation, not models[key].structure.sexes)
    )
    tasks = {  # model after model, so that no two workers compile the same one at once
        (key, start): {"model": models[key], "jitter": [seed, start] if start else None}
        for start in range(jitters + 1)
        for key in slowest_first
    }
    done = paper.run(fit, {task: own | {"quick": task[1] > 0} for task, own in tasks.items()}, "fits")
    again = {(key, n): tasks[key, n] for key in models for n in _decisive([done[key, n] for n in range(jitters + 1)])}
    done |= paper.run(fit, again, "fits in full") if again else {}
    return {key: [done[key, start] for start in range(jitters + 1)] for key in models}


def _decisive(tried: Sequence[Any]) -> list[int]:
    """The quick searches from jitters to make again in full: the best fit, and any that did not converge.

    Their numbers depend on the path of the search, which must stay that of the papers already released.
    """
    fitted = [found for found in tried if isinstance(found, Fit)]
    best = review.best(fitted) if fitted else None
    return [
        n for n, found in enumerate(tried) if n and isinstance(found, Fit) and (found is best or not found.converged)
    ]


def best_of(starts: Mapping[Any, list[Any]]) -> dict[Any, Fit]:
    """The best fit of each model that has any."""
    fitted = {key: [found for found in tried if isinstance(found, Fit)] for key, tried in starts.items()}
    if not any(fitted.values()):
        raise BuildError(f"No model could be fitted: {next(iter(starts.values()))[0].reason}")
    return {key: review.best(found) for key, found in fitted.items() if found}


def mark(found: Fit) -> str:
    return "" if found.converged else FAILED


def warning(fits: Mapping[Any, Fit]) -> str:
    failed = not all(found.converged for found in fits.values())
    return f"**{FAILED} This fit did not converge, and its numbers must not be used.**" if failed else ""


@dataclass(frozen=True)
class Fits:
    """The best fit of each model, predation off and on."""

    paper: Paper
    best: dict[Key, Fit]

    @property
    def names(self) -> dict[str, Markdown]:
        return {code: self.paper.species(code) for code in next(iter(self.best.values())).model.frame.species}

    @property
    def looks(self) -> dict[str, Look]:
        """A colour for each model; dashed with predation off."""
        return {
            self.label(key): Look(COLOURS[_PLACES[key[0]]], MARKERS[_PLACES[key[0]]], DASHES[key[1] == "off"])
            for key in self.best
        }

    @property
    def catches(self) -> pd.DataFrame:
        """Those of the model that runs longest."""
        return max((found.model.rows["catches"] for found in self.best.values()), key=len)

    @property
    def warning(self) -> str:
        return warning(self.best)

    def title(self, model: str) -> str:
        return next(found.model.structure.title for (name, _), found in self.best.items() if name == model)

    def label(self, key: Key) -> str:
        return f"{self.title(key[0])}, {key[1]}{mark(self.best[key])}"

    def pairs(self) -> Iterator[tuple[str, Fit, Fit]]:
        """Each model that converged both ways, with its fits with predation off and on."""
        for (model, state), on in self.best.items():
            if state == "on" and on.converged and (off := self.best.get((model, "off"))) and off.converged:
                yield model, off, on

    def where(self, test: Callable[[Structure], Hashable]) -> "Fits":
        return Fits(self.paper, {key: found for key, found in self.best.items() if test(found.model.structure)})

    def gather(self, table: Callable[..., pd.DataFrame], *arguments: Any) -> pd.DataFrame:
        """One table of all the fits, led by `model, predation`, and ending in `converged` and the label, `fit`."""
        return self.stack({key: table(found, *arguments) for key, found in self.best.items()})

    def stack(self, tables: Mapping[Key, pd.DataFrame]) -> pd.DataFrame:
        parts = []
        for key, table in tables.items():
            converged = table.get("converged", self.best[key].converged)
            whole = table.assign(model=key[0], predation=key[1], converged=converged, fit=self.label(key))
            parts.append(whole[["model", "predation", *whole.columns.drop(["model", "predation"])]])
        return pd.concat(parts, ignore_index=True)

    def figure(
        self, label: str, drawing: Drawing | Mapping[Text, Drawing], caption: Text, data: pd.DataFrame, *equations: str
    ) -> None:
        whole = join([caption if isinstance(caption, Markdown) else Markdown(caption), Markdown(self.warning)])
        self.paper.figure(label, drawing, whole, data=data.drop(columns="fit"), equations=equations)
