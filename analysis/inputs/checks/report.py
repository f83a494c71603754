"""From suspect rows and their effects to doubts: sized, grouped, and set against what dataset.yml accepts."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import FILE_STRIDE, by_file, did_you_mean, some
from analysis.inputs.checks.kinds import KINDS
from analysis.inputs.effects import SERIOUS, TOTALS, Effect
from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problem, Problems
from analysis.inputs.schema import Tables
from analysis.inputs.species import names_of
from analysis.inputs.survey_settings import Acceptance

EXAMPLES = 5
MAIN_SHARE = 0.01  # of the biomass of all species
NO_EFFECTS = pd.DataFrame({"cruise": [], "species": [], "quantity": [], "ratio": []}).astype({"ratio": float})


@dataclass(frozen=True)
class Suspicion:
    """
    rows: row (of `table`, or blank), cruise, what, and perhaps species and stake (to put the gravest first)
    effects: cruise, species, quantity, ratio
    """

    kind: str
    table: pd.DataFrame
    column: str
    rows: pd.DataFrame
    effects: pd.DataFrame


NOTHING = Suspicion("", pd.DataFrame(), "", pd.DataFrame(), NO_EFFECTS)


def worded(rows: pd.DataFrame, what: Callable[[dict[Hashable, Any]], str]) -> pd.DataFrame:
    return rows.assign(what=pd.Series([what(row) for row in rows.to_dict("records")], rows.index, dtype=object))


class Reporter:
    def __init__(self, tables: Tables, mapping: Mapping, problems: Problems) -> None:
        self.mapping, self.problems, self._names = mapping, problems, names_of(tables, mapping)
        self.abundance = pd.Series(dtype=float)  # by species, to name the estimate that matters most

    def name(self, species: str) -> str:
        return next(filter(None, self._names.get(species.casefold(), ())), species)

    def report(self, found: Suspicion) -> None:
        """One doubt for each reason that accepts some of it and one for the rest, in each file."""
        if found.rows.empty:
            return
        effects = self._ranked(found.effects)
        effects["accepted"] = self._reasons(found.kind, effects)
        rows = found.rows.reindex(columns=["row", "cruise", "species", "what", "stake"]).reset_index(drop=True)
        rows = rows.assign(species=rows.species.astype(object).fillna(""))
        rows = rows.assign(accepted=self._reasons(found.kind, rows), grave=_behind(rows, effects[effects.grave]))
        rows["whole"] = rows.groupby("what").stake.transform("sum")  # the rows of one group are worded alike
        rows = rows.sort_values(["grave", "whole", "stake", "row"], ascending=[False, False, False, True])
        for reason in dict.fromkeys([*rows.accepted, *effects.accepted]):
            own_effects, own = effects[effects.accepted == reason], rows[rows.accepted == reason]
            own = own if len(own) else rows[_behind(rows, own_effects)]
            for _, part in own.groupby(own.row.fillna(0) // FILE_STRIDE):
                near = own_effects[own_effects.cruise.isin(part.cruise)]
                self.problems.append(self._problem(found, part, near, reason))

    def word_unsized(self) -> None:
        """The doubts that the readers raised of whole files. They are accepted as a whole, or not at all."""
        for position, doubt in enumerate(self.problems):
            if doubt.kind and doubt.size is None:
                entries = [entry for entry in self.mapping.accept if entry.doubt == doubt.kind]
                reason = next((entry.reason for entry in entries if not entry.cruises and not entry.species), "")
                cause = KINDS[doubt.kind].cause
                headline = f"{cause}. How far that moves the estimates is not known."
                self.problems[position] = replace(doubt, cause=cause, headline=headline, accepted=reason)

    def check_acceptances(self) -> None:
        for entry in (entry for entry in self.mapping.accept if entry.doubt not in KINDS):
            remedy = did_you_mean(entry.doubt, KINDS).strip() or f"The kinds are {some(KINDS, 40)}."
            self.problems.add("dataset.yml", f"`accept` names {entry.doubt}, which is no kind of doubt.", remedy)

    def _ranked(self, effects: pd.DataFrame) -> pd.DataFrame:
        """The gravest first: biomass before the rest, and the main species, by how far each moves, before the others.

        Those go by the weight at stake, since almost any doubt moves some rare species far.
        """
        effects = effects.dropna(subset="ratio").astype({"cruise": object, "species": object})
        size = (effects.ratio - 1).abs().where(np.isfinite(effects.ratio), 1)
        abundance = effects.species.map(self.abundance).astype(float)
        fold = effects.ratio.clip(lower=1 / effects.ratio).round(6)
        order = {
            "grave": size > SERIOUS,
            "first": effects.quantity == "biomass",
            "fold": fold.where(abundance >= MAIN_SHARE * self.abundance.sum(), 0),
            "stake": abundance.fillna(1e-9) * size.clip(upper=1),
            "size": size,
        }
        return effects.assign(**order).sort_values(list(order), ascending=False).reset_index(drop=True)

    def _reasons(self, kind: str, rows: pd.DataFrame) -> pd.Series:
        reasons = pd.Series("", rows.index, dtype=object)
        for entry in (entry for entry in reversed(self.mapping.accept) if entry.doubt == kind):
            reasons = reasons.mask(self._covers(entry, rows), entry.reason)
        return reasons

    def _covers(self, entry: Acceptance, rows: pd.DataFrame) -> pd.Series:
        cruises, species = ({name.casefold() for name in own} for own in (entry.cruises, entry.species))

        def named(code: str) -> bool:
            return not species.isdisjoint(name.casefold() for name in (code, *self._names.get(code.casefold(), ())))

        in_cruises = rows.cruise.map(lambda name: not cruises or str(name).casefold() in cruises).astype(bool)
        return in_cruises & rows.species.map(lambda code: not species or named(code)).astype(bool)

    def _problem(self, found: Suspicion, rows: pd.DataFrame, effects: pd.DataFrame, accepted: str) -> Problem:
        kind = KINDS[found.kind]
        distinct = rows.drop_duplicates("what")
        shown, placed = distinct.head(EXAMPLES), rows.dropna(subset="row")
        if len(placed) < len(rows):  # it is about rows that are not there
            file, what, ordered = found.table.attrs["file"], some(distinct.what, EXAMPLES, " "), rows.iloc[:0]
            numbers: list[int] = []
        else:
            ordered = pd.concat([shown, rows]).drop_duplicates("row")
            ((file, numbers),) = by_file(found.table, ordered.row.astype(int).tolist()).items()
            what = ordered.what.iloc[0]
        listed = tuple(
            Effect(cruise, species, quantity, ratio, self._estimate(cruise, species, quantity))
            for cruise, species, quantity, ratio in effects[["cruise", "species", "quantity", "ratio"]].to_numpy()
        )
        return Problem(
            file,
            what,
            kind.remedy,
            tuple(numbers),
            found.column,
            tuple(ordered.what.iloc[1 : shown.row.nunique()]),
            doubt=True,
            kind=found.kind,
            accepted=accepted,
            cause=kind.cause,
            details=tuple(ordered.what),
        ).sized(listed)

    def _estimate(self, cruise: str, species: str, quantity: str) -> str:
        of = f" of {self.name(species)}" if species else ""
        return f"the {quantity}{of} in {'' if quantity == TOTALS[-1] else 'cruise '}{cruise}"


def _behind(rows: pd.DataFrame, effects: pd.DataFrame) -> pd.Series:
    """The rows that have these effects. A row of no one species is behind all of its cruise's."""
    pairs = set(zip(effects.cruise, effects.species, strict=True)) | {(cruise, "") for cruise in effects.cruise}
    return pd.Series([pair in pairs for pair in zip(rows.cruise, rows.species, strict=True)], rows.index, dtype=bool)


def group_of(row: dict[Hashable, Any]) -> str:
    """The words for a group that `shifted` found.

    >>> group_of({"group": "cruise,vessel,species", "cruise": "2025", "vessel": "Dana", "species": "cod"})
    'cod from vessel Dana in cruise 2025'
    """
    by = row["group"].split(",")
    words = {"species": "", "country": "from country ", "vessel": "from vessel ", "cruise": "in cruise "}
    return " ".join(["all species"] * ("species" not in by) + [f"{words[k]}{row[k]}" for k in words if k in by])


def catch_of(row: dict[Hashable, Any]) -> str:
    return f"{row['species']} in haul {row['haul']} of cruise {row['cruise']}"
