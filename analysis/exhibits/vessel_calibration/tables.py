"""The tables of `vessel-calibration`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from analysis.display.tables import Column
from analysis.exhibits.vessel_calibration.figures import Names
from analysis.markup import md, number
from analysis.survey.vessels.calibration import interval
from analysis.survey.vessels.comparison import Comparison, Roles


def index_table(
    indices: pd.DataFrame, vessels: list[str], names: Names, spec: str
) -> tuple[pd.DataFrame, list[Column]]:
    """A row for each species and year, and columns for each vessel."""
    keys = ["species", "year"]
    wide = pd.concat([indices.loc[indices.species == code, keys].drop_duplicates() for code in names])
    columns = [Column("year", "Year")]
    for n, vessel in enumerate(vessels):
        own = indices[indices.vessel == vessel].reindex(columns=[*keys, "gear", "biomass_kt", "se_kt", "mark"])
        wide = wide.merge(own.set_index(keys).add_suffix(str(n)).reset_index(), how="left")
        columns += [Column(f"gear{n}", "Gear", group=vessel)] if own.gear.notna().any() else []
        columns.append(Column(f"biomass_kt{n}", "Index", spec, group=vessel))
        columns.append(Column(f"se_kt{n}", "SE", spec, group=vessel, mark=f"mark{n}"))
    return wide.assign(name=wide.species.map(names)), columns


def beside_source(calibrated: pd.DataFrame, comparison: Comparison, names: Names) -> pd.DataFrame:
    """Each species' calibrated rows, under the source vessel's own estimate."""
    roles, rows = comparison.roles, []
    for code, target in comparison.targets.items():
        rows.append({"name": names[code], "terms": f"{roles.source}, as surveyed"} | interval(*target))
        for row in calibrated[calibrated.species == code].to_dict("records"):
            rows.append({"name": names[code], "terms": f"{roles.reference}, {row['gear']} gear", **row})  # type: ignore[dict-item]
    return pd.DataFrame(rows)


def as_indices(calibrated: pd.DataFrame, roles: Roles) -> pd.DataFrame:
    vessel = f"calibrated to {roles.reference}"
    return calibrated[["species", "gear"]].assign(year=roles.target_year, vessel=vessel, biomass_kt=calibrated.estimate)


def prior_table(
    comparisons: Mapping[str, Comparison], names: Names, symbols: Mapping[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame, list[Column]]:
    """The results under each prior: tidy, as shown, and the columns."""
    shown: dict[Any, Any] = {}
    tidy, columns = [], [Column("quantity", "Quantity")]
    for title, comparison in comparisons.items():
        parameters, calibrated = comparison.parameters(), comparison.calibrated()
        tidy.append(
            pd.concat([parameters, calibrated.assign(parameter="index")]).assign(prior=title.split()[0].lower())
        )
        rows = []
        for code in comparison.pairs:
            for row in parameters[parameters.species == code].to_dict("records"):
                texts = [number(row[key], ".3f") for key in ("estimate", "se")]
                rows.append((names[code], md(symbols[row["parameter"]]), *texts, None))
            for row in calibrated[calibrated.species == code].to_dict("records"):
                limits = f"{number(row['lower'], '3r')}–{number(row['upper'], '3r')}"
                texts = [number(row["estimate"], "3r"), number(row["cv"], ".2f")]
                rows.append((names[code], f"Index, {row['gear']} gear", *texts, limits))
        heads = ["Estimate", "SE or CV", "95% interval"]
        shown |= dict(
            zip(["name", "quantity", *(title + head for head in heads)], zip(*rows, strict=True), strict=True)
        )
        columns += [Column(title + head, head, group=title, align="right") for head in heads]
    order = ["prior", "species", "parameter", "gear", "estimate", "se", "cv", "lower", "upper"]
    return pd.concat(tidy, ignore_index=True)[order], pd.DataFrame(shown), columns
