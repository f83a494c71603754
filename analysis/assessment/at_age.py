"""Classes whose weights, maturity and natural mortality are given by age, and perhaps by year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.assessment.biology import Classes
from analysis.errors import InputError, place, some


@dataclass(frozen=True)
class GivenClasses(Classes):
    """Growth, where there is any, serves only to turn ages into lengths."""

    given: dict[
        str, np.ndarray
    ]  # weight_kg, mid_weight_kg, spawning_kg and perhaps natural_mortality, as [year, class]

    @classmethod
    def from_table(
        cls, table: pd.DataFrame, biology: pd.DataFrame | None, species: Sequence[str], years: np.ndarray, max_age: int
    ) -> "GivenClasses":
        cells = pd.MultiIndex.from_product([years, species, range(max_age + 1)], names=["year", "species", "age"])
        keys = [name for name in cells.names if name in table]
        rows = cells.to_frame(index=False).merge(table.astype(dict.fromkeys({*keys} - {"species"}, int)), "left", keys)
        if len(missing := rows[rows.weight_kg.isna()]):
            first = missing.iloc[0]
            raise InputError(
                f"{place(table)} has no row for {first.species} of age {some(missing.age.unique())}"
                f"{f' in {some(missing.year.unique())}' * ('year' in keys)}. Give every age from 0 to {max_age}"
                f"{', in every year of the landings' * ('year' in keys)}."
            )
        spawning = rows.fecundity_kg if "fecundity_kg" in rows else rows.maturity * rows.weight_kg
        rows = rows.assign(mid_weight_kg=rows.get("mid_weight_kg", rows.weight_kg), spawning_kg=spawning)
        names = rows.columns.intersection(["weight_kg", "mid_weight_kg", "spawning_kg", "natural_mortality"])
        given = {name: rows[name].to_numpy(float).reshape(len(years), -1) for name in names}
        grows = biology is not None and set(species) <= set(biology.species)
        growth = Classes.of(biology, species, sexes=False, max_age=max_age).growth if grows else {}  # type: ignore[arg-type]
        return cls(tuple(species), ("U",), max_age + 1, growth, given)

    def edges(self, width_cm: float | None) -> np.ndarray:
        return super().edges(width_cm) if self.growth else np.arange(2.0)

    def mature_cm(self) -> np.ndarray:
        return super().mature_cm() if self.growth else np.ones(len(self.species))

    def spread(self, edges: np.ndarray, timing: float = 0.5) -> np.ndarray:
        return super().spread(edges, timing) if self.growth else np.eye(1, len(edges)).repeat(len(self.table), 0)

    def mass(self, edges: np.ndarray, timing: float = 0.5) -> np.ndarray:
        """In units of the given weight, which `weight_by_year` supplies."""
        return self.spread(edges, timing)

    def weight_by_year(self, timing: float) -> np.ndarray:
        """[year, class]: on the line through the weights at the start and the middle of the year."""
        start, middle = self.given["weight_kg"], self.given["mid_weight_kg"]
        return np.maximum(start + (middle - start) * 2 * timing, 0)

    def maturity(self) -> np.ndarray:
        """Over all the years. Where fecundity is given, it is per kilogram, as a part of the greatest."""
        share = self.given["spawning_kg"].mean(axis=0) / np.maximum(self.given["weight_kg"].mean(axis=0), 1e-12)
        return share / share.max()

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        return self.given["spawning_kg"][0], self.given["mid_weight_kg"][0]
