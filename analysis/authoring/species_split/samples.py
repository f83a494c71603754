"""The two species, the coasts, and the account of the samples."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display import species_split as draw
from analysis.display.tables import Column
from analysis.errors import InputError, place, some
from analysis.inputs.dataset import Dataset
from analysis.markup import Markdown, join, md
from analysis.ordering import natural_order
from analysis.survey.raising import raise_lengths
from analysis.survey.split_records import ONLY_COAST, Axis, Records, unmeasured_catches

NO_OBSERVERS = "no haul with the `source` observer has fish of these species"
_FATES = {
    "short": "below the smallest size class",
    "invalid": "in hauls that are left out (@sec-left-out)",
    "unraised": "in hauls whose catch could not be raised",
}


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


@dataclass(frozen=True)
class Words:
    """How the paper names its species and coasts."""

    first: Markdown
    second: Markdown
    coasts: list[str]

    def where(self, coast: str) -> str:
        """A phrase such as " on the west coast", with its space; nothing if there are no coasts."""
        if coast == ONLY_COAST:
            return ""
        return f" on the {coast}" if "coast" in coast.casefold() else f" on the {coast} coast"

    @property
    def titles(self) -> dict[str, str]:
        places = {coast: self.where(coast).removeprefix(" on the ") for coast in self.coasts}
        return {coast: name[:1].upper() + name[1:] for coast, name in places.items()}

    def heading(self, coast: str) -> str:
        return self.titles.get(coast, coast) or "Whole area"

    def label(self, stem: str, coast: str) -> str:
        """A coast's name in ASCII, with its number if that does not tell it from the others."""
        plain = [unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in self.coasts]
        slugs = ["-".join(re.findall("[a-z0-9]+", name.lower())) for name in plain]
        own = slugs[position := self.coasts.index(coast)]
        return f"fig-{stem}-{own}" if own and slugs.count(own) == 1 else f"fig-{stem}-{own}_{position + 1}"

    def cite(self, stem: str, coasts: Sequence[str]) -> Markdown:
        return join([Markdown(f"@{self.label(stem, coast)}") for coast in coasts], ", ", " and ")


def describe(paper: Paper, records: Records, species: Sequence[str], words: Words) -> None:
    fates = records.fish.groupby("fate")["count"].sum()
    lost = [md("{fish:,.0f} {why}", of=k, fish=fates[k], why=Markdown(why)) for k, why in _FATES.items() if k in fates]
    sentences = (
        [md("Of {fish_read:,.0f} fish measured, we leave out {lost}.", fish_read=fates.sum(), lost=lost)]
        if lost
        else []
    )
    if absent := [name for name in records.classes if name not in set(records.by_class.size_class)]:
        sentences.append(md("No fish is in the class {absent}.", absent=absent))
    data = paper.data
    if "catches" in data and (lopsided := unmeasured_catches(records, data["catches"], data["lengths"], species)):
        text = (
            "In {lopsided:haul|hauls} a species, or a sorted part of it, was caught and not measured, so the records "
            "may overstate the other."
        )
        sentences.append(md(text, lopsided=lopsided))
    paper.say(join(sentences))
    for source, who in (("survey", "the survey"), ("observer", "observers")):
        _sample_table(paper, records, species, words, source, who)


def _sample_table(paper: Paper, records: Records, species: Sequence[str], words: Words, source: str, who: str) -> None:
    label, fish = f"tbl-{source}-samples", records.fish[(records.fish.source == source) & (records.fish.fate == "used")]
    if fish.empty:
        paper.absent(label, "The observers' sample", because=NO_OBSERVERS)
        return
    by = "year" if fish.year.notna().all() else "cruise"
    counts = {
        name: fish["count"].where(fish.species == code, 0)
        for name, code in zip(("first", "second"), species, strict=True)
    }
    fish = fish.assign(hauls=~fish.duplicated(["cruise", "haul"]), fish=fish["count"], **counts)
    table = fish.groupby(by)[["hauls", "first", "second", "fish"]].sum()
    table = (table if by == "year" else table.loc[natural_order(table.index)]).reset_index()
    heads = {"first": words.first.capitalised(), "second": words.second.capitalised(), "fish": md("Both")}
    columns = [Column(by, by.capitalize(), "d", align="left"), Column("hauls", "Hauls", ",d")]
    columns += [Column(key, head, ",.0f", "Fish measured") for key, head in heads.items()]
    paper.table(label, table.astype({by: int} if by == "year" else {}), f"Hauls and fish used from {who}.", columns)


def describe_axes(records: Records, words: Words) -> Markdown:
    each = [f"{axis}{words.where(coast)}" for coast, axis in records.axes.items() if axis]
    return md("Position is {each}." if each else "The hauls have no positions.", each=each)


def depth_figures(paper: Paper, records: Records, words: Words, width_m: float) -> None:
    hauls = records.hauls.assign(depth_m=records.hauls.depth_m.round(6) // width_m * width_m)
    counts = hauls.groupby(["coast", "source", "depth_m"]).size().rename("hauls").reset_index()
    for source, whose in (("survey", "survey's"), ("observer", "observers'")):
        label, own = f"fig-{source}-depths", counts[counts.source == source]
        if own.empty:
            paper.absent(label, "The depth of the observers' hauls", because=NO_OBSERVERS)
        else:
            drawing = draw.depths(own, words.titles, width_m, counts.depth_m.max())
            paper.figure(label, drawing, f"Depths of the {whose} hauls that have a record.", data=own)


def left_out(placed: pd.DataFrame) -> pd.DataFrame:
    return placed.dropna(subset="reason")[["cruise", "haul", "row", "reason"]].reset_index(drop=True)
