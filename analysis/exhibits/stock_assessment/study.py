"""Running an assessment and the fits that test it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from analysis.assessment import review
from analysis.assessment.available import require_jax
from analysis.assessment.fit import Fit
from analysis.assessment.frame import Tables
from analysis.assessment.search import GRADIENT_LIMIT
from analysis.assessment.stock import variants
from analysis.assessment.stock.case import Case, assessed, projected, refitted
from analysis.assessment.stock.options import DEFAULTS, TABLES, changed, model_of
from analysis.authoring.paper import Paper
from analysis.errors import BuildError, InputError
from analysis.inputs.loading import load_with
from analysis.markup import Markdown, spans
from analysis.parameters import StockOptions
from analysis.publish.context import Context
from analysis.publish.edition import Edition
from analysis.publish.executor import Failure
from analysis.publish.upstream import laid_out
from analysis.toolkit.assessment import inputs_of

_COMPARED = ["K", "spawning_kt", "depletion", "b_over_b_msy", "f_over_f_msy", "msy", "objective"]


@dataclass(frozen=True)
class Study:
    """A table of diagnostics is empty where they were not run."""

    name: Markdown
    simulated: bool
    base: Case
    future: pd.DataFrame
    draws: int  # of each projection
    tolerance: float  # the greatest acceptable risk
    starts: pd.DataFrame  # start, above_best, k_kt, depletion, converged
    sensitivities: pd.DataFrame  # case, sound, and each of _COMPARED
    peels: pd.DataFrame  # years_removed, year, spawning_kt, converged
    profile: pd.DataFrame
    bridge: pd.DataFrame  # step, year, spawning_kt, depletion, K, msy, sound

    @property
    def methods(self) -> set[str]:
        """The likelihoods of the ages, and the other methods on which a passage of the paper depends."""
        model = self.base.fit.model
        used = {
            "ageing error": any(((own.reading > 0) & (own.reading < 1)).any() for own in model.data.compositions),
            "lengths": len(model.rows["lengths"]),
            "cpue": len(model.rows["cpue"]),
            "carried": len(set(self.base.outlook.kinds)) > 1,
            "diagnostics": len(self.sensitivities) + len(self.peels) + len(self.profile),
        }
        return {*model.form.likelihoods, *(name for name, present in used.items() if present)}


def examine(
    paper: Paper,
    options: StockOptions,
    *,
    catches_kt: Sequence[float] | None = None,
    fishing_rates: Sequence[float] | None = None,
    projection_years: int = 10,
    draws: int = 1000,
    risk_tolerance: float = 0.05,
    sensitivities: Mapping[str, StockOptions] | None = None,
    retrospective_years: int = 5,
    profile_points: int = 4,
    jitters: int = 5,
    previous: str | None = None,
    seed: int = 1,
) -> Study:
    """Fit the paper's data. The arguments are the parameters of `stock-assessment`."""
    require_jax()
    paper.noise(max_gradient=GRADIENT_LIMIT, above_best=review.SAME_OPTIMUM / 10)
    tables, options = inputs_of(paper.data, _typed(options))
    model = model_of(tables, options)
    if retrospective_years >= len(model.frame.years) - 2:
        raise InputError(f"Parameter retrospective_years: {retrospective_years} would leave too few years. Lower it.")
    steps = list(variants.bridge(_earlier(previous), (tables, options))) if previous else []
    main = {"tables": tables, "options": options, "jitters": jitters, "seed": seed}
    if isinstance(found := paper.run(assessed, {"base": main}, "fits")["base"], Failure):
        raise BuildError(f"The assessment could not be fitted: {found.reason}")
    base, starts = found
    chosen = _sensitivities(base, tables, options, sensitivities)
    tasks = _refits(base, tables, chosen, steps, retrospective_years, profile_points)
    tasks["projection", ""] = (projected, base, catches_kt, fishing_rates, projection_years, draws, seed)
    done = paper.run(variants.call, {key: {"task": task} for key, task in tasks.items()}, "projections and diagnostics")
    if isinstance(future := done["projection", ""], Failure):
        raise BuildError(f"The stock could not be projected: {future.reason}")

    def of_kind(kind: str) -> dict[Any, Any]:
        return {name: result for (own, name), result in done.items() if own == kind}

    study = Study(
        name=paper.species(model.frame.species[0], full=True),
        simulated=paper.data.mapping.simulated,
        base=base,
        future=future,
        draws=draws,
        tolerance=risk_tolerance,
        starts=_starts(base.fit, starts),
        sensitivities=_compared({"Base case": base} | of_kind("sensitivity")) if chosen else pd.DataFrame(),
        peels=_peels({0: variants.peeled(base, 0)} | of_kind("retrospective")),
        profile=next(
            (table for table in of_kind("profile").values() if not isinstance(table, Failure)), pd.DataFrame()
        ),
        bridge=_bridged(of_kind("bridge") | {steps[-1][0]: base}) if steps else pd.DataFrame(),
    )
    _tell_author(paper, study)
    return study


def _sensitivities(
    base: Case, tables: Tables, options: StockOptions, named: Mapping[str, StockOptions] | None
) -> dict[str, StockOptions]:
    """Each case's whole options. The author's own are checked now, so that a slip stops the build."""
    cases = variants.usual_sensitivities(base) if named is None else named
    chosen = {name: changed(options, _typed(changes)) for name, changes in cases.items()}
    for own in chosen.values() if named else []:
        model_of(tables, own)
    return chosen


def _refits(
    base: Case,
    tables: Tables,
    sensitivities: Mapping[str, StockOptions],
    steps: Sequence[tuple[str, Tables, StockOptions]],
    peels: int,
    profile_points: int,
) -> dict[tuple[str, Any], tuple[Any, ...]]:
    """Each diagnostic's function and arguments, by its kind and name. The profile is the longest, so it goes first."""
    profiled = profile_points and base.fit.model.listing.free[0]
    return {
        **({("profile", ""): (variants.profile, base, profile_points)} if profiled else {}),
        **{("retrospective", n): (variants.peeled, base, n) for n in range(1, peels + 1)},
        **{("sensitivity", name): (refitted, tables, own, base.fit) for name, own in sensitivities.items()},
        **{("bridge", name): (refitted, *inputs, base.fit) for name, *inputs in steps[: max(len(steps) - 1, 1)]},
    }


def _typed(options: Any) -> StockOptions:
    """A notebook's parameters arrive as JSON has them, with lists for pairs and text for the years that are keys."""
    return TypeAdapter(StockOptions).validate_python(options)


def _earlier(name: str) -> tuple[Tables, StockOptions]:
    if not (path := Context.find().folder / name).is_file():
        raise InputError(f"Parameter previous: there is no edition {name}. Paths start from this edition's folder.")
    edition = Edition.open(path)
    values = edition.notebook.resolve(edition.given)
    if not DEFAULTS.keys() <= values.keys():
        raise InputError(f"Parameter previous: {name} is not an edition of stock-assessment.")
    if not all(source.is_dir() for source, _ in edition.takes.values()):
        raise InputError(
            f"Parameter previous: {name} takes tables from other editions, which may have changed since. Name the copy "
            f"in its release, such as releases/{edition.name}/v1/inputs/{path.name}."
        )
    with laid_out(edition.taking({}).sources) as taken:
        data = load_with(edition.data, edition.mapping, list(TABLES), taken)
    return inputs_of(data, _typed({key: values[key] for key in DEFAULTS}))


def _starts(best: Fit, starts: list[Fit]) -> pd.DataFrame:
    rows = [(f.objective - best.objective, f.predicted["pristine"][0], f.depletion[-1, 0], f.converged) for f in starts]
    return (
        pd.DataFrame(rows, columns=["above_best", "k_kt", "depletion", "converged"]).rename_axis("start").reset_index()
    )


def _compared(cases: Mapping[str, Case | Failure]) -> pd.DataFrame:
    rows = [
        {"case": name, "sound": False}
        if isinstance(case, Failure)
        else {"case": name, "sound": case.sound} | {quantity: case[quantity].estimate for quantity in _COMPARED}
        for name, case in cases.items()
    ]
    return pd.DataFrame(rows)


def _peels(peels: Mapping[int, pd.DataFrame | Failure]) -> pd.DataFrame:
    parts = [path.assign(years_removed=removed) for removed, path in peels.items() if not isinstance(path, Failure)]
    return pd.concat(parts, ignore_index=True) if len(parts) > 1 else pd.DataFrame()


def _bridged(steps: Mapping[str, Case | Failure]) -> pd.DataFrame:
    parts = [
        pd.DataFrame({"step": [name], "year": np.nan, "sound": False})
        if isinstance(case, Failure)
        else case.by_year.pivot(index="year", columns="quantity", values="estimate")[["spawning_kt", "depletion"]]
        .reset_index()
        .assign(step=name, K=case["K"].estimate, msy=case["msy"].estimate, sound=case.sound)
        for name, case in steps.items()
    ]
    return pd.concat(parts, ignore_index=True)


def _tell_author(paper: Paper, study: Study) -> None:
    base = study.base
    for table, what in (
        (study.sensitivities, "No sensitivities were run: see `sensitivities`."),
        (study.peels, "No retrospective was run: see `retrospective_years`."),
        (study.profile, "No likelihood profile was run: see `profile_points`."),
    ):
        if table.empty:
            paper.warn(what)
    for name, reason, rows in base.fit.model.frame.left_out:
        paper.warn(f"The assessment leaves out {rows} rows of {name}: {reason}.")
    if "natural_mortality" in paper.data and "natural_mortality" in paper.data.tables.get("at_age", ()):
        paper.warn("The table natural_mortality is used, and not the column of that name in at_age.")
    if not base.fit.converged:
        paper.warn("The assessment did not converge, so the paper gives no advice. See tables/tbl-parameters.csv.")
    if base.short_years:
        paper.warn(
            f"The fitted stock cannot give the catch of {spans(base.short_years)}, so the paper gives no advice."
        )
