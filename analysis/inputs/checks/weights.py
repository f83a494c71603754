"""A catch's weight, set against its count, its lengths, and the other catches of its species."""

from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.inputs.checks.ledger import AMOUNTS, PAIR, Ledger
from analysis.inputs.checks.medians import FEWEST, UNIT, Limits, all_nines, beyond_a_gap, shifted, usual
from analysis.inputs.checks.report import NOTHING, Suspicion, catch_of, group_of, worded
from analysis.inputs.effects import SERIOUS, rounded, times
from analysis.survey.raising import CATCH

ORDINARY = np.log(1e-5)  # of the kg that a fish of ordinary build weighs for each cm³ of its length cubed
POSSIBLE = np.log([2e-7, 3e-3])  # from pipefish, to crabs that are measured across the shell
BY_LENGTHS = Limits(row=1.7, most=4, group=1.45, between=1.08)
BY_OWN_FISH = Limits(row=1.35, most=3, group=1.25, between=1.05)  # in an acoustic survey, which rests on them
BY_COUNT = Limits(row=8, most=100, group=1.6, between=1.35)
BY_SIZE = Limits(row=1e9, most=1e9, group=2, between=2.2)
LIGHTEST = 400  # how many times lighter than usual a catch's fish can be, if they are young
LARGEST_GAP = 60  # between one catch and the next larger
SURELY_WEIGHED_KG = 0.5  # no scale rounds this to zero


def possible(build: pd.Series) -> pd.Series:
    return build.where(build.between(*POSSIBLE))


def _rounding_kg(kg: pd.Series, catches: pd.DataFrame) -> pd.Series:
    """How far a crew's weights may be rounded: by the least that it recorded, up to 0.1 kg, or 1 if all are whole."""
    crews = [catches[name] for name in UNIT]
    whole = (kg.fillna(0) % 1 == 0).groupby(crews).transform("all")
    return kg.groupby(crews).transform("min").clip(upper=np.where(whole, 1, 0.1)).fillna(0.1)


def _ceilings(values: pd.Series, species: pd.Series) -> pd.Series:
    """The largest value of a species, where several catches have it exactly and the many others are far smaller."""
    top = values == values.groupby(species).transform("max")
    others = values.where(~top & (values > 0)).groupby(species)
    apart = (values > 3 * others.transform("max")) & (others.transform("nunique") >= 2 * FEWEST)
    return top & apart & (top.groupby(species).transform("sum") >= FEWEST)


def _usual_fish_kg(fish_kg: pd.Series, ledger: Ledger) -> pd.Series:
    """What one fish of each catch would weigh. Fish sort by depth, so a well-fished stratum has its own size."""
    catches, size = ledger.catches, np.log(fish_kg)
    place = [catches.species, pd.Series(ledger.hauls.stratum.to_numpy()[catches["at"]], catches.index)]
    from_cruise = size - size.groupby([catches[name] for name in PAIR]).transform("median")
    cruises = catches.cruise.where(size.notna()).groupby(place).transform("nunique")
    known = (cruises >= FEWEST) & (size.groupby(place).transform("count") >= 5 * FEWEST)
    local = from_cruise.groupby(place).transform("median").where(known, 0)
    return np.exp(catches.species.map(usual(size - local, catches)).astype(float) + local)


class Weights:
    """
    by_lengths, by_count: what each catch would weigh, going by its lengths, or by its count alone
    settled: the catches that an earlier doubt has explained
    """

    def __init__(self, ledger: Ledger, fish_build: pd.Series, odd_lengths: pd.Series) -> None:
        """`fish_build` is each species' log weight per cm³, from fish that were weighed singly."""
        self.ledger, self.catches = ledger, ledger.catches
        catches, self.table = ledger.catches, ledger.tables["catches"]
        self.kg = catches.catch_kg.where(catches.catch_kg > 0)
        if ledger.acoustic:
            self.kg = self.kg.fillna(catches.sample_kg.where(catches.sample_kg > 0))
        self.count = catches.number.where(catches.number > 0)
        cubes = catches.cubes.where((catches.unmeasured == 0) & ~odd_lengths)
        build = np.log(self.kg / cubes)
        own = usual(possible(build), catches, ORDINARY)
        self.evidence = possible(build).groupby(catches.species).transform("count")
        self.weighed_singly = catches.species.isin(fish_build.index)
        self.known_build = catches.species.map(fish_build).fillna(catches.species.map(own)).astype(float)
        self.by_lengths = cubes * np.exp(self.known_build.fillna(ORDINARY))
        self.mean_kg = _usual_fish_kg(self.kg / self.count, ledger)
        self.by_count = self.count * self.mean_kg
        self.step_kg = _rounding_kg(self.kg, catches)
        self.settled = pd.Series(False, catches.index)

    @cached_property
    def expected(self) -> pd.Series:
        return self.by_lengths.fillna(self.by_count)

    def suspicions(self) -> Iterator[Suspicion]:
        yield self._against_lengths() if self.ledger.acoustic else self._codes()
        if not self.ledger.acoustic:
            yield from (self._zeros(), self._samples(), self._counts(), self._disagreements(), self._sizes())
            yield self._blanks()

    @cached_property
    def unknown_zeros(self) -> pd.Series:
        """The catches whose weight of zero cannot be rounding, and so stands for a blank."""
        typical = self.kg.groupby(self.catches.species).transform("median")
        beyond_rounding = (self.expected > self.step_kg) & (self.expected > typical)
        credible = self.known_build.notna() | self.by_lengths.isna() | (self.catches.mean_cm > 10)
        return (self.catches.catch_kg == 0) & credible & ((self.expected > SURELY_WEIGHED_KG) | beyond_rounding)

    def _suspicion(
        self, kind: str, column: str, rows: pd.DataFrame, kg: pd.Series | None, number: pd.Series | None = None
    ) -> Suspicion:
        """`kg` and `number` are what some catches would be if the doubt is right."""
        if rows.empty:
            return NOTHING
        self.settled[rows.index] = True
        effects, stake = [], pd.Series(0.0, rows.index)
        for quantity, amounts in (("biomass", kg), ("number", number)):
            if amounts is not None:
                effects.append(self.ledger.if_catches_were(quantity, amounts))
                moved = (amounts.fillna(0) - rows[AMOUNTS[quantity]].fillna(0)).abs() * self.ledger.raising
                stake = stake.where(stake > 0, moved.reindex(rows.index).fillna(0) * (1e-9 if kg is not amounts else 1))
        return Suspicion(kind, self.table, column, rows.assign(stake=stake), pd.concat(effects))

    def _codes(self) -> Suspicion:
        """A run of nines, or a repeated value far above the rest, that nothing else bears out and is hardly chance."""
        catches, agrees = self.catches, np.log(self.kg / self.expected).abs()
        borne_out = agrees < np.where(self.by_lengths.notna(), np.log(1.3), np.log(2))
        ceilings = {name: _ceilings(catches[name], catches.species) for name in ("catch_kg", "catch_count")}
        if not any((all_nines(catches[name], 2) | ceiling).any() for name, ceiling in ceilings.items()):
            return NOTHING
        found = {}
        for column in ("catch_kg", "catch_count"):
            values = catches[column]
            nines = all_nines(values, 3) | (values == 99)
            others = values.mask(nines)
            largest = others.groupby(catches.species).transform("max")
            odd = (values > 2 * largest) | (all_nines(values, 4) & (values > 999))
            for value, seen in values[nines].value_counts().items():
                near = others[others.between(0.8 * float(value), 1.2 * float(value))]  # type: ignore[arg-type]
                odd |= (values == value) & (seen >= max(3, 2 * near.value_counts().to_numpy().max(initial=0) + 2))
            found[column] = ((nines & odd) | ceilings[column]) & ~borne_out
        weight, count = found["catch_kg"], found["catch_count"]
        rows = catches[weight | count].assign(name=np.where(weight, "catch_kg", "catch_count")[weight | count])
        rows = worded(rows, lambda r: f"{r['name']} is {r[r['name']]:g} for {catch_of(r)}, which looks like a code.")
        return self._suspicion(
            "codes", "catch_kg", rows, self.expected.mask(count)[weight], (self.kg / self.mean_kg)[count]
        )

    def _zeros(self) -> Suspicion:
        unknown = self.unknown_zeros
        unweighed = self.expected.isna() & (self.count >= 10)
        zero = unknown | ((self.catches.catch_kg == 0) & ((self.expected > 2 * self.step_kg) | unweighed))
        if not zero.any():
            return NOTHING
        rows = self.catches[zero].assign(taken=np.where(unknown, " It is taken as unknown.", "")[zero])
        rows = worded(rows, lambda r: f"catch_kg is 0 for {r['number']:,.0f} fish of {catch_of(r)}.{r['taken']}")
        found = self._suspicion("zero-weights", "catch_kg", rows, self.expected[zero].fillna(self.step_kg))
        blanked = self.ledger.if_catches_were("biomass", self.kg[unknown]).set_index(PAIR).ratio
        effects = found.effects.join(blanked.rename("blanked"), on=PAIR)
        ratio = effects.ratio / effects.blanked.fillna(1)  # against the estimate that leaves them out
        return Suspicion(found.kind, found.table, found.column, found.rows, effects.assign(ratio=ratio))

    def _samples(self) -> Suspicion:
        table = self.table.reindex(columns=[*CATCH, "catch_kg", "sample_kg"])
        excess = table.assign(line=table.index, excess=table.sample_kg - table.catch_kg)
        excess = excess[(table.sample_kg > table.catch_kg * (1 + 1e-9))]
        if excess.empty:
            return NOTHING
        over = self.catches[CATCH].reset_index().merge(excess).groupby("index")
        rows = self.catches.loc[over.size().index].assign(row=over.line.first(), sample=over.sample_kg.first())
        rows = rows.assign(whole=over.catch_kg.first())[~self.settled[rows.index]]
        rows = worded(rows, lambda r: f"sample_kg is {r['sample']:g}, more than the catch of {r['whole']:g} kg.")
        was_settled = self.settled.copy()
        found = self._suspicion("samples", "sample_kg", rows, (rows.catch_kg + over.excess.sum()).dropna())
        self.settled = was_settled  # the lengths may yet say which weight is wrong
        return found

    def _counts(self) -> Suspicion:
        """A count against the fish measured, and against the number that they are raised to."""
        catches = self.catches
        counted = catches.catch_count.where((catches.catch_count > 0) & ~self.settled)
        gap = np.log(self.count / counted).where((self.count - counted).abs() > 2)
        apart = gap.abs() > np.log(1.5) + 3 * catches.cubes_cv.fillna(0)
        scaled_down = (gap.isna() | ~apart) & (catches.measured > 1.1 * counted + 1) & (self.count < catches.measured)
        if not (apart | scaled_down).any():
            return NOTHING

        def what(row: dict[Hashable, Any]) -> str:
            other = f"the lengths are raised to {row['number']:,.0f}"
            other = other if row["apart"] else f"{row['measured']:,.0f} were measured"
            return f"{row['catch_count']:,.0f} fish of {catch_of(row)} were counted, but {other}."

        rows = worded(catches.assign(apart=apart)[apart | scaled_down], what)
        number = counted.where(apart, catches.measured)[rows.index]
        was_settled = self.settled.copy()
        found = self._suspicion("counts", "catch_count", rows, None, number)
        mended = np.log(self.kg / self.by_lengths * self.count / number).abs() < np.log(BY_LENGTHS.row)
        self.settled = was_settled | mended
        return found

    def _length_shifts(self) -> pd.DataFrame:
        catches = self.catches
        size = np.log(catches.mean_cm)
        slack = (
            np.log1p(self.step_kg / np.minimum(self.kg, self.by_lengths))
            + 1.5 * catches.class_cm / catches.mean_cm
            + 0.25 * (size - size.groupby(catches.species).transform("median")).abs()  # few fish grow as a cube
            + 2 * catches.cubes_cv
            + np.where((self.evidence < 2 * FEWEST) & ~self.weighed_singly, np.log(2), 0)
        )
        limits = BY_OWN_FISH if self.ledger.acoustic and self.weighed_singly.any() else BY_LENGTHS
        found = shifted(np.log(self.kg / self.by_lengths).mask(self.settled), catches, limits, slack)
        return found.assign(basis="lengths")

    def _specimen_shifts(self) -> pd.DataFrame:
        """Catches with no lengths, of which at least half the fish were weighed singly. Fewer may have been picked."""
        fish = self.ledger.tables.get("specimens", self.catches.iloc[:0]).reindex(columns=[*CATCH, "weight_g"])
        weighed = fish[fish.weight_g > 0].groupby(CATCH).weight_g.agg(["mean", "size"]).reset_index()
        own = self.catches[CATCH].merge(weighed, how="left").set_axis(self.catches.index)
        share = own["size"] / self.count
        gaps = np.log(self.kg / (self.count * own["mean"] / 1000)).where(share.between(0.5, 1))
        slack = np.log1p(self.step_kg / self.kg) + 2 * np.sqrt((1 - share).clip(lower=0) / own["size"])
        found = shifted(gaps.mask(self.settled | self.by_lengths.notna()), self.catches, BY_LENGTHS, slack)
        return found.assign(basis="weighed fish")

    def _worded(self, shifts: pd.DataFrame) -> pd.DataFrame:
        def what(row: dict[Hashable, Any]) -> str:
            basis = row["basis"] + (" and the weighed fish" if row["singly"] and row["basis"] == "lengths" else "")
            if row["group"]:
                size = f"{times(np.exp(row['shift']))} what their {basis} imply"
                return f"the weights of {group_of(row)} are about {size}, in {row['rows']:,} catches."
            fish = f"{row['number']:,.0f} fish" + " of these lengths" * (row["basis"] == "lengths")
            likely = rounded(row["kg"] / np.exp(row["shift"]))
            return f"{catch_of(row)}: {row['kg']:g} kg is unlikely for {fish}; {likely} kg would be usual."

        return worded(self.catches.assign(kg=self.kg, singly=self.weighed_singly).join(shifts, how="inner"), what)

    def _disagreements(self) -> Suspicion:
        """Either the weight or the number is wrong. Both are sized, but for one that would make a record catch."""
        by_fish = pd.concat([self._length_shifts(), self._specimen_shifts()])
        few = self.count.groupby(self.catches.species).transform("count") < 2 * FEWEST
        gaps = np.log(self.kg / self.by_count).mask(self.settled | few | self.by_lengths.notna())
        slack = np.log1p(self.step_kg / self.kg) + 1 / np.sqrt(self.count)
        by_count = shifted(gaps, self.catches, BY_COUNT, slack).assign(basis="counts")
        # A shoal of young fish is light, and real: it lies in a tail of such catches.
        tail = gaps.groupby(self.catches.species).transform("quantile", 0.005, interpolation="higher")[by_count.index]
        young = by_count["shift"].between(np.maximum(tail - np.log(4), -np.log(LIGHTEST)), 0) & (by_count.group == "")
        by_count = by_count[~young & ~by_count.index.isin(by_fish.index)]
        if (rows := self._worded(pd.concat([by_fish, by_count]))).empty:
            return NOTHING
        kg, number = rows.kg / np.exp(rows["shift"]), rows.number * np.exp(rows["shift"])
        others = self.catches.drop(rows.index).groupby("species")[["catch_kg", "number"]].max()
        record_kg, record_number = (
            (amounts > 3 * rows.species.map(others[name]).astype(float)) & (amounts > rows[name])
            for name, amounts in (("catch_kg", kg), ("number", number))
        )
        alone = rows.group == ""
        return self._suspicion("catch-weights", "catch_kg", rows, kg[~(record_kg & alone)], number[~record_number])

    def _against_lengths(self) -> Suspicion:
        """In an acoustic survey, a sample gives only the mean weight of a fish, and each counts about equally."""
        rows = self._worded(self._length_shifts())
        heavier = np.exp(rows["shift"]).reindex(self.catches.index).fillna(1)[self.by_lengths.notna()]
        ratio = heavier.where(self.weighed_singly, 1 / heavier).groupby([self.catches[n] for n in PAIR]).mean()
        effects = ratio.rename("ratio").reset_index().merge(rows[PAIR].drop_duplicates()).assign(quantity="biomass")
        return Suspicion("catch-weights", self.table, "sample_kg", rows, effects)

    def _sizes(self) -> Suspicion:
        """Catches that no count or length bears out, against the other catches of their species."""
        catches = self.catches
        observed = self.ledger.hauls.observed.to_numpy()[catches["at"]]
        kg = self.kg.mask(self.settled | observed)
        by_sample = catches.sample_kg.notna() & ~(np.log(catches.catch_count / self.count).abs() < np.log(2))
        unchecked = (self.expected.isna() | by_sample) & (kg.groupby(catches.species).transform("count") >= 4)
        if not unchecked.any():
            return NOTHING
        size = np.log(kg)
        mostly = unchecked.groupby([catches[name] for name in PAIR]).transform("mean") > 0.5
        groups = shifted((size - catches.species.map(usual(size, catches)).astype(float))[mostly], catches, BY_SIZE)
        limit = beyond_a_gap(kg.drop(groups.index), catches.species.drop(groups.index), LARGEST_GAP)
        limit = limit[unchecked[limit.index]].dropna()
        singles = pd.DataFrame({"shift": np.log(kg[limit.index] / limit), "group": "", "rows": 1})

        def what(row: dict[Hashable, Any]) -> str:
            if row["group"]:
                return f"the catches of {group_of(row)} are about {times(np.exp(row['shift']))} the usual size."
            reach = row["catch_kg"] / np.exp(row["shift"])
            return f"catch_kg is {row['catch_kg']:g}; other catches of {row['species']} reach {reach:g}."

        rows = worded(catches.join(pd.concat([groups, singles]), how="inner"), what)
        return self._suspicion("catch-sizes", "catch_kg", rows, rows.catch_kg / np.exp(rows["shift"]))

    def _blanks(self) -> Suspicion:
        """A blank leaves out a haul that caught fish, and never an empty one. Only where that matters is it a doubt."""
        catches = self.catches
        typical = self.kg.groupby([catches[name] for name in PAIR]).transform("median")
        kg = self.expected.fillna(typical)[catches.catch_kg.isna()].dropna()
        number = (self.kg / self.mean_kg)[catches.number.isna() & ~self.settled].dropna()
        if (rows := catches.loc[kg.index.union(number.index)]).empty:
            return NOTHING
        rows = rows.assign(lacks=np.where(rows.catch_kg.isna(), "weight", "count or lengths"))
        found = self._suspicion("blanks", "catch_kg", rows, kg, number)
        effects = found.effects[(found.effects.ratio - 1).abs() > SERIOUS]
        rows = worded(
            found.rows.merge(effects[PAIR].drop_duplicates()), lambda r: f"{catch_of(r)} has no {r['lacks']}."
        )
        return Suspicion("blanks", self.table, "catch_kg", rows, effects)
