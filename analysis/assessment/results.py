"""A fit's estimates, and its match to catches, indices and lengths, as tidy tables."""

import numpy as np
import pandas as pd

from analysis.assessment.fit import Fit, Run

Z_95 = 1.959964


def _by_year(run: Run, **columns: np.ndarray) -> pd.DataFrame:
    """For arrays of [year, species] that end in the last year."""
    frame, count = run.model.frame, len(next(iter(columns.values())))
    cells = pd.MultiIndex.from_product(
        [frame.species, frame.years[len(frame.years) - count :]], names=["species", "year"]
    )
    return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()}, cells).reset_index()


def biomass(fit: Fit) -> pd.DataFrame:
    """Spawning biomass in kt and relative to K, each with a lognormal 95% interval."""
    parts = [
        _by_year(fit, estimate=value, se=value * se, lower=value * np.exp(-Z_95 * se), upper=value * np.exp(Z_95 * se))
        for value, se in ((fit.stock.spawning, fit.log_spawning_se), (fit.depletion, fit.log_depletion_se))
    ]
    return pd.concat(
        [parts[0].assign(quantity="spawning_kt"), parts[1].assign(quantity="depletion")], ignore_index=True
    )


def estimates(fit: Fit, year: int) -> pd.DataFrame:
    """K, h, γ, the peak of B / K, and the stock in `year`. A fixed quantity has no SE; the peak's is for its year."""
    model, steepness = fit.model, fit.predicted["steepness"]
    value, se = model.blocks(fit.parameters), model.blocks(fit.se)
    spawning, now = fit.stock.spawning, year - model.frame.years[0]
    peak = (fit.depletion.round(6).argmax(axis=0), np.arange(spawning.shape[1]))
    slope = (steepness - 0.2) * (1 if model.structure.recruitment == "ricker" else (1 - steepness) / 0.8)
    rows = {"K": (spawning[0], spawning[0] * se["log_k"]), "h": (steepness, slope * se.get("steepness", np.nan))}
    if "log_gamma" in value:
        rows["gamma"] = (np.exp(value["log_gamma"]), np.exp(value["log_gamma"]) * se["log_gamma"])
    rows |= {
        "max_depletion": (
            fit.depletion[peak],
            np.where(peak[0] > 0, (fit.depletion * fit.log_depletion_se)[peak], np.nan),
        ),
        "max_year": (model.frame.years[peak[0]], np.nan),
        "spawning_kt": (spawning[now], (spawning * fit.log_spawning_se)[now]),
        "depletion": (fit.depletion[now], (fit.depletion * fit.log_depletion_se)[now]),
    }
    parts = [
        pd.DataFrame({"species": model.frame.species, "quantity": name, "estimate": estimate, "se": error})
        for name, (estimate, error) in rows.items()
    ]
    return pd.concat(parts, ignore_index=True)


def parameters(fit: Fit) -> pd.DataFrame:
    """Every parameter on the scale of its estimation, with its prior. `position` counts along its block.

    `of` says in words which species, fleet, year or age it belongs to.
    """
    data = fit.model.data
    prior = pd.Series(data.prior_precision).replace(0, np.nan)
    return fit.model.listing[["block", "position", "of"]].assign(
        estimate=fit.parameters,
        se=fit.se,
        prior_mean=np.where(prior > 0, data.prior_mean, np.nan),
        prior_sd=prior**-0.5,
    )


def recruitment(fit: Fit) -> pd.DataFrame:
    value, se = (fit.model.blocks(vector)["deviations"] for vector in (fit.parameters, fit.se))
    return _by_year(fit, deviation=value, se=se)


def mortality(run: Run, since: int, until: int) -> pd.DataFrame:
    """Natural mortality at age, a year, with the sexes averaged: pristine, and the mean over some years."""
    stock, frame = run.stock, run.model.frame
    recent = stock.predation[(frame.years >= since) & (frame.years <= until)].mean(axis=0)
    table = frame.classes.table.assign(
        basal=stock.basal,
        predation_pristine=stock.pristine_predation,
        predation_mean=recent,
        total_pristine=stock.basal + stock.pristine_predation,
        total_mean=stock.basal + recent,
    )
    means = table.drop(columns="sex").groupby(["species", "age"], sort=False, as_index=False).mean()
    return means.melt(["species", "age"], var_name="component", value_name="mortality")


def indices(run: Run) -> pd.DataFrame:
    """CPUE and surveys. `residual` is the log of observed over fitted, in its standard deviations, `log_sd`."""
    parts = []
    for name in ("cpue", "surveys"):
        if len(rows := run.model.rows[name]):
            residual, sd, log_q = (run.predicted[f"{name}_{part}"] for part in ("residual", "sd", "log_q"))
            table = rows[["kind", "series", "name", "species", "year", "gear", "observed"]]
            fitted = rows.observed * np.exp(-residual)
            parts.append(
                table.assign(fitted=fitted, residual=residual / sd, catchability=np.exp(log_q[rows.group]), log_sd=sd)
            )
    return pd.concat(parts, ignore_index=True)


def lengths(run: Run) -> pd.DataFrame:
    """Observed and fitted proportions, averaged over the years of each selectivity period."""
    model = run.model
    rows, edges, curve = model.rows["lengths"], model.frame.edges, model.data.lengths.looks.curve
    by = ["kind", "name", "species", "sex", "first_year", "last_year"]
    if rows.empty:
        return pd.DataFrame(columns=[*by, "length_cm", "observed", "fitted"])
    years = rows.groupby(["kind", "name", "species", "sex", curve]).year
    rows = rows.assign(first_year=years.transform("min"), last_year=years.transform("max"))
    cells = rows.loc[rows.index.repeat(len(edges)), by].assign(
        length_cm=np.tile(edges, len(rows)),
        observed=model.data.lengths.proportion.ravel(),
        fitted=run.predicted["lengths"].ravel(),
    )
    return cells.groupby([*by, "length_cm"], as_index=False).mean()


def checklist(fit: Fit) -> pd.DataFrame:
    """One row. `prior_conflict` is the furthest that any estimate lies from its prior's mean, in the prior's SDs."""
    table = parameters(fit)
    conflict = ((table.estimate - table.prior_mean) / table.prior_sd).abs()
    row = {
        "objective": fit.objective,
        "max_gradient": fit.max_gradient,
        "hessian_positive": fit.hessian_positive,
        "catch_misfit": np.abs(np.expm1(fit.predicted["catch_misfit"])).max(),
        "penalties": sum(float(term) for name, term in fit.terms.items() if name.endswith("_penalty")),
        "prior_conflict": conflict.max(),
        "conflicting_block": table.block.iloc[conflict.argmax()],
        "parameters": len(table),
    }
    return pd.DataFrame([row])
