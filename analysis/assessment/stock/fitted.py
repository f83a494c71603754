"""A fit's match to its data, its selectivities and its parameters, as tidy tables."""

import numpy as np
import pandas as pd

from analysis.assessment import results
from analysis.assessment.assumptions import at_bounds
from analysis.assessment.fit import Fit, Run


def indices(run: Run) -> pd.DataFrame:
    """With the weight of each series."""
    model, present = run.model, [name for name in ("cpue", "surveys") if len(run.model.rows[name])]
    weight = np.concatenate([getattr(model.data, name).weight[model.rows[name].group] for name in present])
    return results.indices(run).assign(weight=weight)


def compositions(run: Run) -> pd.DataFrame:
    """The first and last ages of a series are minus and plus groups. `residual` is standardised."""
    parts = [pd.DataFrame(columns=["series", "year", "age", "observed", "fitted", "residual"])]
    for place, (_, rows) in enumerate(run.model.rows["compositions"].groupby("group")):
        first = rows.iloc[0]
        cells = pd.MultiIndex.from_product([rows.year, range(first.youngest, first.oldest + 1)], names=["year", "age"])
        values = {
            "observed": run.model.data.compositions[place].proportion,
            "fitted": run.predicted[f"composition_{place}"],
            "residual": run.predicted[f"composition_residual_{place}"],
        }
        table = pd.DataFrame({name: part.ravel() for name, part in values.items()}, cells).reset_index()
        parts.append(table.assign(series=first["name"]))
    return pd.concat(parts, ignore_index=True).infer_objects()


def selectivity(run: Run) -> pd.DataFrame:
    """`gear, kind, year, age, selectivity`."""
    model, parts = run.model, []
    cells = pd.MultiIndex.from_product([model.frame.years, range(model.frame.classes.ages)], names=["year", "age"])
    for place, curve in enumerate(model.gears.curves.itertuples()):
        table = pd.DataFrame({"selectivity": run.predicted["selected"][:, place].ravel()}, cells).reset_index()
        parts.append(table.assign(gear=str(curve.name), kind=str(curve.kind)))
    return pd.concat(parts, ignore_index=True)[["gear", "kind", "year", "age", "selectivity"]]


def parameters(fit: Fit) -> pd.DataFrame:
    """Natural values, under the names that `estimates` takes. Parameters that the model does not use are left out."""
    model, table, step = fit.model, fit.model.listing, 1e-6
    value = model.natural(fit.parameters)
    se = np.abs(model.natural(fit.parameters + step) - value) / step * fit.se
    usual = table.free & np.isfinite(table.sd)  # the engine's own priors, which are normal on its scale
    bound = table.index.isin(at_bounds(fit).index)  # where the curvature says nothing of the error
    listed = table.assign(
        parameter=table.block.str.removeprefix("log_"),
        estimate=value,
        se=np.where(table.free & ~bound, se, np.nan),
        fixed=~table.free,
        at_bound=bound,
        prior=table.prior.mask(usual, table.scale.map({"plain": "normal"}).fillna("lognormal")),
        centre=table.centre.mask(usual, model.natural(table.start.to_numpy())),
        spread=table.spread.mask(usual, table.sd),
    )
    unused = (~table.free & (table.block == "selectivity")).to_numpy(copy=True)
    unused[table.block == "log_theta"] = [name != "dirichlet-multinomial" for name in model.form.likelihoods]
    if (table.block == "log_catchability").any():
        unused[table.block == "log_catchability"] = ~model.data.surveys.own_q
    columns = ["parameter", "of", "estimate", "se", "fixed", "low", "high", "at_bound", "prior", "centre", "spread"]
    return listed.loc[~unused, columns].reset_index(drop=True)


def objective(run: Run) -> pd.DataFrame:
    """`component, series, value`, which sum to the objective."""
    rows: list[tuple[str, str, float]] = []
    for name in ("surveys", "cpue", "compositions", "lengths"):
        series = run.model.rows[name].drop_duplicates("group").sort_values("group")
        rows += zip(
            [name] * len(series), series["series" if name == "cpue" else "name"], run.terms.get(name, []), strict=True
        )
    rows += [
        (name, "", run.terms[name].sum()) for name in ("ages", "recruitment", "priors", "catches") if name in run.terms
    ]
    return pd.DataFrame(rows, columns=["component", "series", "value"]).astype({"value": float})
