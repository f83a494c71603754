"""The classes of fish, by species, sex and age, and their sizes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from analysis.errors import InputError, place

_CLASS_WIDTHS_CM = np.array([0.1, 0.2, 0.5, 1, 2, 5, 10, 20])
_SLICES = 400  # of the range of lengths, in the sums that give weights


class Life(NamedTuple):
    """What the dynamics need to know of the classes."""

    species: np.ndarray  # [species, class], 1 where the class belongs
    births: np.ndarray  # [species, class], each class's share of the recruits
    ageing: np.ndarray  # [class, class], from the end of one year (columns) to the start of the next
    younger: np.ndarray  # [class, class], the classes (columns) that a fish has passed through
    plus: np.ndarray  # [class], true for the oldest
    spawning_kg: np.ndarray  # [species, class], at the start of the year
    weight_kg: np.ndarray  # [class], at mid-year


@dataclass(frozen=True)
class Classes:
    """Classes in the order species, sex, age. A model without sexes has the one sex U, the mean of both."""

    species: tuple[str, ...]
    sexes: tuple[str, ...]
    ages: int
    growth: dict[str, np.ndarray]  # each column of the biology table, as [species, male and female, 1]

    @classmethod
    def of(cls, biology: pd.DataFrame, species: Sequence[str], *, sexes: bool, max_age: int) -> "Classes":
        rows = []
        for name in species:
            own = biology[biology.species == name].set_index("sex")
            if own.empty:
                raise InputError(f"{place(biology)} has no row for {name}. Add one, or leave it out of `species`.")
            rows += [own.loc["U" if "U" in own.index else sex] for sex in "MF"]
        names = "linf_cm k_per_year t0_years weight_a weight_b length_cv maturity_cm maturity_age".split()  # noqa: SIM905
        table = pd.DataFrame(rows).reindex(columns=names)
        growth = {name: table[name].to_numpy(float).reshape(-1, 2, 1) for name in names}
        return cls(tuple(species), ("M", "F") if sexes else ("U",), max_age + 1, growth)

    @property
    def table(self) -> pd.DataFrame:
        levels = [self.species, self.sexes, range(self.ages)]
        return pd.MultiIndex.from_product(levels, names=["species", "sex", "age"]).to_frame(index=False)

    def mask(self, species: Sequence[str], sex: Sequence[str]) -> np.ndarray:
        """[row, class]: the classes that each observation covers. Any other name than a species' covers them all."""
        classes, wanted, sexes = self.table, np.array(species, object)[:, None], np.array(sex, object)[:, None]
        of_species = (wanted == classes.species.to_numpy(object)) | ~np.isin(wanted, self.species)
        return (of_species & ((sexes == "U") | (sexes == classes.sex.to_numpy(object)))).astype(float)

    def length_cm(self, timing: float = 0.5) -> np.ndarray:
        return self._by_class(self._mean_length(timing))

    def mature_cm(self) -> np.ndarray:
        """[species]: the length at maturity, or the mean length at the age of maturity, with the sexes averaged."""
        age = np.nan_to_num(self.growth["maturity_age"]).clip(max=self.ages - 1).astype(int)
        given = self.growth["maturity_cm"]
        return np.where(given > 0, given, np.take_along_axis(self._mean_length(0.0), age, axis=2)).mean(axis=(1, 2))

    def edges(self, width_cm: float | None) -> np.ndarray:
        """Lower edges of the length classes that the model fits, from zero to the length of the oldest fish."""
        top = self._mean_length(0.5).max()
        if width_cm and width_cm > top / 3:
            raise InputError(f"Parameter length_class_cm: {width_cm:g} is too wide for fish of {top:.0f} cm. Lower it.")
        return np.arange(0, top, width_cm or _CLASS_WIDTHS_CM[np.abs(np.log(50 * _CLASS_WIDTHS_CM / top)).argmin()])

    def spread(self, edges: np.ndarray, timing: float = 0.5) -> np.ndarray:
        """[class, length]: the share of each class in each length class. The first and last are open."""
        return self._by_class(self._shares(edges, timing))

    def mass(self, edges: np.ndarray, timing: float = 0.5) -> np.ndarray:
        """[class, length]: the part of a fish's mean weight (kg) that lies in each length class."""
        fine, mass = self._fine_mass(timing, edges)
        return self._by_class(np.add.reduceat(mass, np.searchsorted(fine, edges), axis=-1))

    def life(self) -> Life:
        classes = self.table
        age, stock = classes.age.to_numpy(), np.arange(len(classes)) // self.ages
        same, plus = stock[:, None] == stock, age == self.ages - 1
        species = self.mask(self.species, ["U"] * len(self.species))
        mature_kg, weight_kg = self.weights()
        spawning = mature_kg * (age > 0) * (classes.sex != "M").to_numpy()
        for name, total in zip(self.species, species @ spawning, strict=True):
            if total < 1e-9:
                raise InputError(f"No {name} is mature by age {self.ages - 1}. Check its maturity.")
        return Life(
            species=species,
            births=species * (age == 0) / len(self.sexes),
            ageing=(same & (age[:, None] == age + 1)) + np.diag(plus.astype(float)),
            younger=(same & (age[:, None] > age)).astype(float),
            plus=plus,
            spawning_kg=species * spawning,
            weight_kg=weight_kg,
        )

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        """[class], in kg: the mature part of the mean weight at the start of the year, and the whole at mid-year."""
        fine, mass = self._fine_mass(0.0, np.nan_to_num(self.growth["maturity_cm"]).ravel())
        by_length = (mass * (fine >= self.growth["maturity_cm"][..., None])).sum(axis=-1)
        by_age = mass.sum(axis=-1) * (np.arange(self.ages) >= self.growth["maturity_age"])
        return self._by_class(by_length + by_age), self.mass(np.zeros(1))[:, 0]

    def maturity(self) -> np.ndarray:
        """[class]: the mature part of the weight."""
        return np.minimum(self.weights()[0] / self.mass(np.zeros(1), 0.0)[:, 0], 1)

    def weight_by_year(self, timing: float) -> np.ndarray:
        """The factor on `mass` in each year. Growth is the same in all."""
        return np.ones(1)

    def _mean_length(self, timing: float) -> np.ndarray:
        growth, age = self.growth, np.arange(self.ages) + timing
        return growth["linf_cm"] * np.maximum(1 - np.exp(-growth["k_per_year"] * (age - growth["t0_years"])), 0.005)

    def _shares(self, edges: np.ndarray, timing: float) -> np.ndarray:
        mean = self._mean_length(timing)[..., None]
        return np.diff(ndtr((np.r_[-np.inf, edges[1:], np.inf] - mean) / (self.growth["length_cv"][..., None] * mean)))

    def _fine_mass(self, timing: float, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        fine = np.union1d(edges, np.linspace(0, 2.5 * self._mean_length(1.0).max(), _SLICES))
        middle = np.r_[(fine[:-1] + fine[1:]) / 2, fine[-1]]
        weight_kg = self.growth["weight_a"][..., None] * middle ** self.growth["weight_b"][..., None] / 1000
        return fine, self._shares(fine, timing) * weight_kg

    def _by_class(self, values: np.ndarray) -> np.ndarray:
        values = values if len(self.sexes) == 2 else values.mean(axis=1, keepdims=True)
        return values.reshape(-1, *values.shape[3:])


def age_basis(knots: Sequence[int], ages: int) -> np.ndarray:
    """[knot, age]: weights that hold a value level outside the knots, and join the knots with a smooth step.

    >>> age_basis([1, 3], 5).tolist()
    [[1.0, 1.0, 0.5, 0.0, 0.0], [0.0, 0.0, 0.5, 1.0, 1.0]]
    """
    linear = np.array([np.interp(np.arange(ages), knots, row) for row in np.eye(len(knots))])
    return linear**2 * (3 - 2 * linear)
