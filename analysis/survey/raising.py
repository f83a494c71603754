"""From the fish measured to the fish caught: the one raising step that every paper uses."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

CATCH = ["cruise", "haul", "species"]
UNSEXED = "U"
SEXES = ("F", "M", UNSEXED)
# Of a catch that has vessel factors: for its weight and its count, the factor, its CV, and which conversion it is.
FACTORS = ["_kg_factor", "_kg_cv", "_kg_set", "_count_factor", "_count_cv", "_count_set"]


@dataclass(frozen=True)
class Raised:
    """
    lengths: cruise, haul, species, sex, length_cm, count (measured), number (in the whole catch). A row that
        matches no catch, or whose catch is of unknown size, has a blank number.
    catches: cruise, haul, species, catch_kg, measured, raised (fish that the measured ones stand for),
        unmeasured (counted, in parts with no lengths), number (their sum). The last two are blank if a part of
        the catch was neither counted nor measured.
    factors: cruise, haul, species and FACTORS, where the data have vessel factors. They are not yet applied.
    """

    lengths: pd.DataFrame
    catches: pd.DataFrame
    factors: pd.DataFrame | None = None


def raise_lengths(lengths: pd.DataFrame | None, catches: pd.DataFrame) -> Raised:
    """Raise each sorted part of a catch by catch_kg / sample_kg; else by catch_count / fish measured; else by one.

    A part is a category, a sex where the catch was weighed by sex, and each code of a joined species. A factor by
    weight is never below one. A length's own `raising_factor` comes before all of these.
    """
    if lengths is None:
        lengths = catches[CATCH].iloc[:0].assign(length_cm=0.0, count=0.0)
    lengths = lengths.assign(sex=lengths.sex.astype("str").fillna(UNSEXED) if "sex" in lengths else UNSEXED)
    part = [*CATCH, *(["category"] if "category" in lengths and "category" in catches else [])]
    if "_recorded_as" in lengths and "_recorded_as" in catches:
        (lengths, catches), part = _codes_apart(lengths, catches), [*part, "_recorded_as"]
    if "_nominal" in catches:
        lengths, catches = _to_densities(lengths, catches)
    rows = catches.reindex(columns=[*part, "sex", "catch_kg", "sample_kg", "catch_count"])
    fish = lengths[[*part, "sex"]]
    if rows.sex.notna().any():
        by_sex = rows.assign(by_sex=rows.sex.notna()).groupby(part, dropna=False, as_index=False).by_sex.all()
        rows, fish = (
            t.assign(sex=t.sex.where(t.merge(by_sex, how="left").by_sex.eq(True).to_numpy())) for t in (rows, fish)
        )
        part = [*part, "sex"]
    parts = _parts(rows, part)
    which = fish[part].merge(parts[part].assign(which=parts.index), how="left").which.fillna(-1).to_numpy(int)
    measured = np.bincount(which + 1, lengths["count"].to_numpy(), len(parts) + 1)[1:]
    by_weight = (parts.catch_kg / parts.sample_kg.where(parts.sample_kg > 0)).clip(lower=1)
    by_count = parts.catch_count.where(parts.catch_count > 0) / np.where(measured > 0, measured, np.nan)
    factor = by_weight.fillna(by_count).fillna(parts.sample_kg.isna().map({True: 1.0}))
    each = pd.Series(np.append(factor.to_numpy(float), np.nan)[which], lengths.index)
    if "raising_factor" in lengths:
        each = lengths.raising_factor.where(which >= 0).fillna(each)
    number = lengths["count"] * each
    caught = np.bincount(which + 1, number.to_numpy(), len(parts) + 1)[1:]
    usable = (measured > 0) & ~np.isnan(caught)
    parts["measured"], parts["raised"] = np.where(usable, measured, 0), np.where(usable, caught, 0)
    parts["unmeasured"] = parts.catch_count.mask(usable, 0)
    totals = parts.groupby(CATCH, as_index=False)[["catch_kg", "measured", "raised", "unmeasured"]].sum(skipna=False)
    return Raised(
        lengths.filter([*CATCH, "sex", "length_cm", "count", "_count_factor"]).assign(number=number),
        totals.assign(number=totals.raised + totals.unmeasured),
        catches[[*CATCH, *FACTORS]].drop_duplicates(CATCH) if FACTORS[0] in catches else None,
    )


def _codes_apart(lengths: pd.DataFrame, catches: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Keep `_recorded_as` only in the catches whose lengths all go under one of the catch's own codes."""
    codes = [*CATCH, "_recorded_as"]
    measured = lengths[codes].drop_duplicates().merge(catches[codes].drop_duplicates(), how="left", indicator=True)
    pooled = measured.loc[measured["_merge"] == "left_only", CATCH].drop_duplicates()
    lengths, catches = (
        table.assign(_recorded_as=table["_recorded_as"].mask(_among(table, pooled))) for table in (lengths, catches)
    )
    return lengths, catches


def _to_densities(lengths: pd.DataFrame, catches: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A catch that is a ready density is no haul's catch, so only its count or its sample's weight can raise to it."""
    sample_kg = catches.sample_kg if "sample_kg" in catches else pd.Series(np.nan, catches.index)
    catches = catches.assign(sample_kg=sample_kg.mask(catches["_nominal"] & sample_kg.isna(), 0))
    if "raising_factor" in lengths:
        ready = _among(lengths, catches.loc[catches["_nominal"], CATCH].drop_duplicates())
        lengths = lengths.assign(raising_factor=lengths.raising_factor.mask(ready))
    return lengths, catches


def _among(table: pd.DataFrame, catches: pd.DataFrame) -> np.ndarray:
    return (table[CATCH].merge(catches, how="left", indicator=True)["_merge"] == "both").to_numpy()


def _parts(rows: pd.DataFrame, part: list[str]) -> pd.DataFrame:
    """Rows of one part are added. Beside a row with a sample weight, one without was measured whole."""
    rows = rows.assign(
        sampled=rows.sample_kg.notna(),
        sample_kg=rows.sample_kg.fillna(rows.catch_kg),
        # Nothing caught is a count of zero, and a count of zero beside a weight is no count.
        catch_count=rows.catch_count.mask(rows.catch_count.isna() & (rows.catch_kg == 0), 0).mask(
            (rows.catch_count == 0) & (rows.catch_kg > 0)
        ),
    )
    columns = ["catch_kg", "sample_kg", "catch_count", "sampled"]
    parts = rows.groupby(part, dropna=False, as_index=False)[columns].sum(skipna=False)
    return parts.assign(sample_kg=parts.sample_kg.where(parts.sampled > 0))
