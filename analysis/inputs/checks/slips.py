"""Doubts about a trawl survey whose every row is possible, but whose rows together suggest a slip."""

import numpy as np
import pandas as pd

from analysis.errors import some
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.survey.hauls import known_swept_areas
from analysis.survey.strata import has_limits

CATCH = ["cruise", "haul", "species"]
KG_PER_CM3 = 1e-5  # a fish of ordinary build weighs about this times its length cubed


def in_hauls(tables: Tables, problems: Problems) -> None:
    hauls, strata = tables["hauls"], tables.get("strata")
    counted = hauls["_invalid"].isna() if "_invalid" in hauls else pd.Series(True, hauls.index)
    counted &= hauls.source != "observer" if "source" in hauls else True
    swept = hauls.assign(swept=known_swept_areas(hauls).where(counted))
    usual = swept.groupby("cruise").swept.median()
    if len(odd := usual[(usual >= 8 * usual.median()) | (usual <= usual.median() / 8)]):
        what = f"the hauls of cruise {some(odd.index)} sweep areas far from those of the other cruises."
        problems.add(hauls.attrs["file"], what, "Check the units of their effort.", doubt=True)
    if strata is None or "stratum" not in hauls:
        return
    area = hauls.stratum.map(strata.drop_duplicates("stratum").set_index("stratum").area_nmi2).astype(float)
    problems.flag(
        swept,
        swept.swept > area / 2,
        "swept_area_nmi2",
        lambda row: f"haul {row['haul']} sweeps over half of stratum {row['stratum']}.",
        "Check the units of its effort, and of the stratum's area.",
        doubt=True,
    )
    if swept.swept.notna().any() and not has_limits(strata):
        problems.flag(
            hauls,
            counted & hauls.stratum.isna(),
            "stratum",
            lambda row: f"haul {row['haul']} of cruise {row['cruise']} has no stratum.",
            "It is left out of stratified estimates. Enter its stratum.",
            doubt=True,
        )


def in_catches(tables: Tables, problems: Problems) -> None:
    catches = tables["catches"]
    file = catches.attrs["file"]
    if "hauls" in tables and (bare := sorted(set(tables["hauls"].cruise.dropna()) - set(catches.cruise))):
        what = f"there is no row for cruise {some(bare)}."
        problems.add(file, what, "Its hauls are taken to have caught nothing. Add its catches.", doubt=True)
    if sized := [name for name in catches if str(name).startswith("length")]:
        what = f"there is a column {sized[0]}, but every row's weight is added to its haul's catch."
        problems.add(file, what, "If a catch's weight is repeated for each length, keep it on one row.", doubt=True)
    ranked = catches[catches.catch_kg > 0].sort_values("catch_kg").groupby("species").catch_kg
    next_largest = ranked.shift().where((ranked.cumcount(ascending=False) == 0) & (ranked.transform("size") >= 4))
    judged = catches.assign(next_largest=next_largest)
    problems.flag(
        judged,
        judged.catch_kg > 200 * judged.next_largest,
        "catch_kg",
        lambda row: (
            f"catch_kg is {row['catch_kg']:g}; other catches of {row['species']} reach {row['next_largest']:g}."
        ),
        "Check whether it was entered in grams.",
        doubt=True,
    )


def in_lengths(tables: Tables, problems: Problems) -> None:
    lengths = tables["lengths"]
    summed = {"fish": lengths["count"], "kg": lengths["count"] * KG_PER_CM3 * (lengths.length_cm + 1) ** 3}
    about = lengths[CATCH].assign(**summed, row=lengths.index, rows=1, repeats=lengths.duplicated())
    how = dict.fromkeys(["fish", "kg", "rows", "repeats"], "sum") | {"row": "first"}
    samples = about.groupby(CATCH, as_index=False, sort=False).agg(how)
    if "catches" in tables:
        caught = tables["catches"].reindex(columns=[*CATCH, "catch_kg", "sample_kg", "catch_count"])
        samples = samples.merge(caught.groupby(CATCH, as_index=False).sum(min_count=1), how="left")
    samples = samples.set_index("row").reindex(columns=[*CATCH, *how, "catch_kg", "sample_kg", "catch_count"])
    samples.attrs = lengths.attrs

    def doubt(faulty: pd.Series, what: str, remedy: str) -> None:
        wording = "{species} in haul {haul} of cruise {cruise}: " + what
        problems.flag(samples, faulty, "count", wording.format_map, remedy, doubt=True)

    twice = (samples.rows >= 10) & (2 * samples.repeats == samples.rows) & (samples.fish > samples.rows)
    doubt(twice, "half of the rows repeat the others.", "They are added together. Delete any that were pasted twice.")
    if "raising_factor" not in lengths:
        doubt(
            samples.sample_kg.isna() & (samples.catch_count > 0) & (samples.fish > 1.1 * samples.catch_count + 1),
            "{fish:g} fish were measured, of {catch_count:g} counted.",
            "The lengths are scaled down to the count. Check both.",
        )
        doubt(
            samples.sample_kg.isna() & ~(samples.catch_count > 0) & (samples.catch_kg > np.maximum(5 * samples.kg, 1)),
            "{fish:g} fish of these lengths are unlikely to weigh {catch_kg:g} kg.",
            "They are taken as the whole catch. If they are a sample, give its sample_kg, or the catch_count.",
        )


def in_age_key(tables: Tables, problems: Problems) -> None:
    if "hauls" in tables:
        problems.flag(
            tables["age_key"],
            ~tables["age_key"].cruise.isin(tables["hauls"].cruise),
            "cruise",
            lambda row: f"cruise {row['cruise']} has no hauls.",
            "These otoliths are not used. Give each cruise the same name in both tables.",
            doubt=True,
        )
