"""The split of a mixed catch into two species."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import pandas as pd
from pydantic import Field

from analysis.errors import InputError, place, some
from analysis.inputs.dataset import Dataset
from analysis.ordering import natural_order
from analysis.parameters import Count, Positive, Rule, Seed
from analysis.survey import bootstrap
from analysis.survey.raising import raise_lengths
from analysis.survey.split.comparisons import comparable, holdout, source_gaps
from analysis.survey.split.model import Split, coefficient_table, fit_each_coast, match_logbooks, split_totals
from analysis.survey.split.records import Axis, Records, make_records, place_hauls
from analysis.toolkit.result import Result, checked, notes_on
from analysis.toolkit.trawl import of_cruises

Splits = Mapping[str, Split]


SizeClasses = Annotated[Mapping[str, Annotated[float, Field(ge=0)]], Field(min_length=1)]
HAKE_GRADES = {"small": 21.0, "medium": 43.0, "large": 58.0}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SpeciesSplit(Result):
    """Shares are those of the first of `species`.

    coefficients: coast, term, estimate, se, clustered_se, lower, upper, scale
    even_depths: coast, size_class, depth_m, lower, upper; where the two species are equally common
    catches: coast, year, catch_t, unsplit_t, first_t, lower_t, upper_t, second_t; None without logbooks
    selection: coast, model, variance, sd; how well each candidate predicts hauls that were held out
    gaps: how far observers' samples differ from the survey's
    hauls: every haul, with the `reason` for which it is left out, if it is
    """

    title: ClassVar[str] = "Species split"
    coefficients: pd.DataFrame
    even_depths: pd.DataFrame
    catches: pd.DataFrame | None
    selection: pd.DataFrame
    gaps: pd.DataFrame
    hauls: pd.DataFrame
    species: tuple[str, ...]
    records: Records
    splits: Splits
    unfitted: tuple[str, ...]  # a sentence for each coast that has no fit


@checked
def split_species(
    data: Dataset,
    species: Sequence[str] | None = None,
    *,
    size_classes: SizeClasses = HAKE_GRADES,
    cruises: Sequence[str] | None = None,
    validity: Sequence[Rule] = (),
    numbers: Literal["measured", "raised"] = "measured",
    position: Mapping[str, Axis] | None = None,
    shallow_m: Positive = 300,
    holdout_repeats: Count = 5,
    seed: Seed = 1,
) -> SpeciesSplit:
    """Two species' shares of a mixed catch. The options are the parameters of `species-split`.

    The first species' share P of size class s, at a depth of z metres, is fitted on each coast as

        logit P = μ + λ(s) + γ z,

    with errors clustered by haul. It is then applied to each row of the logbooks.

    >>> import analysis
    >>> found = analysis.split_species(analysis.example("demersal"), ["paradoxus", "capensis"], holdout_repeats=1)
    >>> bool((found.coefficients.query("term == 'depth'").lower > 0).all())  # M. paradoxus lives deeper
    True
    """
    placed = place_hauls(of_cruises(data, cruises), data.get("strata"), validity)
    pair = choose_pair(data, species)
    lengths = fish_counted(data, pair, raised=numbers == "raised")
    records = make_records(placed, lengths, pair, size_classes, by_coast(position or {}, placed, "position"))
    splits, unfitted = fit_each_coast(records, list(records.axes))
    depths = pd.concat({coast: split.even_depths() for coast, split in splits.items()}, names=["coast"])
    books = match_logbooks(data["logbooks"], list(records.axes), records.classes) if "logbooks" in data else None
    return SpeciesSplit(
        coefficients=coefficient_table(splits),
        even_depths=depths.reset_index("coast").reset_index(drop=True),
        catches=None if books is None else split_totals(books, splits),
        selection=select(records, splits, holdout_repeats, seed),
        gaps=estimate_gaps(records, shallow_m),
        hauls=placed,
        species=tuple(pair),
        records=records,
        splits=splits,
        unfitted=tuple(unfitted),
        notes=notes_on(data.concerning(pair), f"The share of {pair[0]} in its mixture with {pair[1]}.", *unfitted),
    )


def choose_pair(data: Dataset, wanted: Sequence[str] | None) -> list[str]:
    """As named. Else the only two, or the best-measured two of one genus, with the one that lies deeper first."""
    codes = data.pick("lengths", "species", wanted, "species")
    if wanted is not None:
        if len(codes) != 2:
            raise InputError("Parameter species: name two different species, first the one whose share is modelled.")
        return codes
    if len(codes) < 2:
        raise InputError(f"{place(data['lengths'])} has only one species, {codes[0]}. A split needs lengths of two.")
    fish = data["lengths"].merge(data["hauls"][["cruise", "haul", "depth_m"]]).dropna(subset="depth_m")
    counts = (
        fish.groupby("species")["count"].sum().reindex(codes, fill_value=0).sort_values(ascending=False, kind="stable")
    )
    if len(codes) > 2:
        genus = {code: name.split()[0] for code in codes if (name := data.names(code).scientific_name)}
        pairs = [own[:2] for _, own in counts.groupby(counts.index.map(genus)) if len(own) > 1]
        if not pairs:
            raise InputError(
                f"Set the parameter species to two of {some(codes, 20)}: no two are known to share a genus."
            )
        codes = list(max(pairs, key=lambda pair: pair.sum()).index)
    depth_m = (fish.depth_m * fish["count"]).groupby(fish.species).sum() / counts
    return list(depth_m.reindex(codes).sort_values(ascending=False, kind="stable").index)


def fish_counted(data: Dataset, species: Sequence[str], *, raised: bool) -> pd.DataFrame:
    """The lengths of these species, with a `number`: the fish measured, or those that they stand for."""
    lengths = data["lengths"][data["lengths"].species.isin(species)]
    return lengths.assign(number=raise_lengths(lengths, data["catches"]).lengths.number if raised else lengths["count"])


def by_coast(given: Mapping[str, Axis], placed: pd.DataFrame, parameter: str) -> dict[str, Axis]:
    """A parameter's values under the hauls' own spelling of each coast."""
    coasts = {coast.casefold(): coast for coast in natural_order(placed.coast.dropna())}
    if unknown := [name for name in given if name.casefold() not in coasts]:
        raise InputError(f"Parameter {parameter}: {unknown[0]} is not one of the coasts, {some(coasts.values())}.")
    return {coasts[name.casefold()]: value for name, value in given.items()}


def given_splits(coefficients: Mapping[str, Mapping[str, float]], records: Records) -> dict[str, Split]:
    """A coast need not have been surveyed: its logbooks can still be split."""
    coasts = {coast.casefold(): coast for coast in records.axes}
    return {coasts.get(name.casefold(), name): Split.given(own, records.classes) for name, own in coefficients.items()}


def select(records: Records, splits: Splits, repeats: int, seed: int) -> pd.DataFrame:
    """coast, model, variance (the mean over the repeats) and sd (among them)."""
    scores = pd.concat(holdout(records.of(c), repeats, bootstrap.generator(seed, c)).assign(coast=c) for c in splits)
    return scores.groupby(["coast", "model"], sort=False).variance.agg(variance="mean", sd="std").reset_index()


def estimate_gaps(records: Records, shallow_m: float) -> pd.DataFrame:
    """`source_gaps` for each coast that has both sources, with the hauls and depths compared."""
    tables = []
    for coast, own in records.by_length.groupby("coast"):
        if len(own := comparable(own, shallow_m)):
            hauls = own.groupby("source").unit.nunique()
            about = {"survey_hauls": hauls["survey"], "observer_hauls": hauls["observer"]}
            about |= {"min_depth_m": own.depth_m.min(), "max_depth_m": own.depth_m.max()}
            tables.append(source_gaps(own).assign(coast=coast, **about))
    return pd.concat(tables).set_index("coast").reset_index() if tables else pd.DataFrame(columns=["coast"])
