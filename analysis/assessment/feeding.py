"""What the predators of a fit eat, as tidy tables. Under fixed rations these are its inputs."""

import numpy as np
import pandas as pd
from scipy.stats import beta

from analysis.assessment.fit import Run
from analysis.assessment.stomachs import beta_preference, fixed_diet, links, pooled_diet

RATIOS = np.linspace(0.005, 0.995, 199)
RARELY = 0.05  # the preference at which the largest prey is read off
NEAR_LIMIT = 0.05
RELEASE = 1.05  # of K: a stock that passes this has been released from predation


def _links(run: Run) -> list[tuple[str, str]]:
    species = run.model.frame.species
    return [(species[predator], species[prey]) for predator, prey in np.argwhere(links(run.model.frame))]


def preference(run: Run) -> pd.DataFrame:
    """Each predator's preference, against the ratio of the prey's length to its own."""
    structure, blocks, parts = run.model.structure, run.model.blocks(run.parameters), []
    for predator in dict(_links(run)):
        if structure.holling:
            best, sharpness = (
                np.exp(blocks[n][run.model.frame.species.index(predator)]) for n in ("log_best_ratio", "log_sharpness")
            )
            curve = (-np.log(RATIOS) / best * np.exp(1 + np.log(RATIOS) / best)) ** sharpness
        else:
            curve = beta_preference(RATIOS, structure.best_prey_ratio, structure.largest_prey_ratio)
        parts.append(pd.DataFrame({"predator": predator, "ratio": RATIOS, "preference": curve}))
    return pd.concat(parts, ignore_index=True)


def _by_age(run: Run, **columns: np.ndarray) -> pd.DataFrame:
    """For arrays by class, with the sexes averaged."""
    classes = run.model.frame.classes
    table = classes.table.assign(length_cm=classes.length_cm(), **columns).rename(columns={"species": "predator"})
    return table.drop(columns="sex").groupby(["predator", "age"], sort=False, as_index=False).mean()


def ration(run: Run) -> pd.DataFrame:
    percent = run.predicted["ration_percent"] if run.model.structure.holling else fixed_diet(run.model.frame)[0]
    table = _by_age(run, daily_percent=percent)
    return table[table.predator.isin(dict(_links(run)))]


def diet(run: Run) -> pd.DataFrame:
    """Each prey species' share of the diet, by the predator's age."""
    frame, parts = run.model.frame, []
    shares = run.predicted["diet_by_class"] if run.model.structure.holling else fixed_diet(frame)[1].T
    for predator, prey in _links(run):
        table = _by_age(run, proportion=shares[frame.species.index(prey)])
        parts.append(table[table.predator == predator].assign(prey=prey))
    return pd.concat(parts, ignore_index=True)


def stomach_contents(run: Run) -> pd.DataFrame:
    """The observed diet by length class, pooled over years, with Jeffreys' 95% interval, and a Holling model's fit."""
    table, by = pooled_diet(run.model.frame), ["predator", "prey", "length_cm"]
    table = table[[link in _links(run) for link in zip(table.predator, table.prey, strict=True)]]
    full = table.proportion * table.stomachs
    lower, upper = (beta.ppf(level, full + 0.5, table.stomachs - full + 0.5) for level in (0.025, 0.975))
    table = table.assign(lower=np.minimum(lower, table.proportion), upper=np.maximum(upper, table.proportion))
    if not run.model.structure.holling:
        return table.assign(fitted=np.nan)
    rows = run.model.rows["diet"]
    expected = rows.assign(fitted=run.predicted["diet"] * rows.stomachs).groupby(by, as_index=False)[["fitted"]].sum()
    table = table.merge(expected, on=by)
    return table.assign(fitted=table.fitted / table.stomachs)


def prey_counts(run: Run) -> pd.DataFrame:
    return run.model.rows["prey_counts"].assign(fitted=run.predicted.get("prey_counts", np.nan))


def at_limit(run: Run) -> list[str]:
    """The species of which some class, in some year, suffers nearly the most predation that the model allows."""
    near = run.stock.predation.max(axis=0) > (1 - NEAR_LIMIT) * run.model.structure.predation_limit
    return list(run.model.frame.classes.table.species[near].unique())


def features(run: Run) -> pd.DataFrame:
    """`species, prey, quantity, estimate`: the ranges of mortality, ration and diet, and the sizes of prey."""
    classes, stock, rows = run.model.frame.classes, run.stock, []
    total = classes.table.assign(total=stock.basal + stock.pristine_predation).groupby(["species", "age"]).total.mean()
    for name in classes.species:
        rows += [(name, "", "m_youngest", total[name].iloc[0]), (name, "", "m_oldest", total[name].iloc[-1])]
    for predator, own in ration(run).groupby("predator", sort=False):
        rows += [(str(predator), "", f"ration_{end}", own.daily_percent.agg(end)) for end in ("min", "max")]
    for link, own in diet(run).groupby(["predator", "prey"], sort=False):
        rows += [(str(link[0]), str(link[1]), f"diet_{end}", own.proportion.agg(end)) for end in ("min", "max")]
    for predator, own in preference(run).groupby("predator", sort=False):
        rows.append((str(predator), "", "best_ratio", RATIOS[own.preference.argmax()]))
        rows.append((str(predator), "", "largest_ratio", own.ratio[own.preference >= RARELY].max()))
    return pd.DataFrame(rows, columns=["species", "prey", "quantity", "estimate"])
