"""What should be in the data and is not: catches, species, strata and the places of hauls."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.errors import some
from analysis.inputs.checks.ledger import AMOUNTS, PAIR, Ledger
from analysis.inputs.checks.report import NO_EFFECTS, NOTHING, Suspicion, catch_of, worded
from analysis.inputs.effects import SERIOUS
from analysis.ordering import natural_order
from analysis.survey.designs import strata_by_cruise
from analysis.survey.raising import CATCH
from analysis.survey.strata import has_limits

COMMON = 0.3  # of the hauls, for a species' absence from all of them to be a surprise
SURPRISE = 6.5  # minus the log of the chance of an absence, if hauls were independent
RUN_SURPRISE = 25  # the same for a run of empty hauls, of which there are many to choose from


def absences(ledger: Ledger) -> Suspicion:
    """Hauls with no catch at all, and species with no row, where the other hauls lead one to expect them."""
    hauls = ledger.hauls[ledger.hauls.used & ~ledger.hauls.observed]
    if hauls.empty or len(ledger.catches) == len(ledger.hauls) * ledger.catches.species.nunique() > 0:
        return NOTHING
    bare = _bare_hauls(ledger, hauls)
    in_use = ledger.hauls.used & ~ledger.hauls.index.isin(bare.index)
    lacking = [_lacking_species(ledger, hauls.drop(bare.index), by) for by in (["cruise"], ["cruise", "vessel"])]
    if bare.empty and all(own.empty for own in lacking):
        return NOTHING
    lacking[1] = lacking[1][~lacking[1].set_index(PAIR).index.isin(lacking[0].set_index(PAIR).index)]
    species = pd.concat(lacking, ignore_index=True)
    effects = [species[[*PAIR, "ratio"]].assign(quantity="biomass"), without_hauls(ledger, in_use)]
    for cruise in set(bare.cruise) - set(ledger.hauls.cruise[in_use]):
        effects.append(pd.DataFrame({"cruise": cruise, "species": ledger.catches.species.unique(), "ratio": np.inf}))
    rows = pd.concat([bare[["cruise", "what"]].drop_duplicates().assign(stake=np.inf), species], ignore_index=True)
    return Suspicion(
        "absences", ledger.tables["catches"], "species", rows, pd.concat(effects).fillna({"quantity": "biomass"})
    )


def without_hauls(ledger: Ledger, in_use: pd.Series) -> pd.DataFrame:
    """The effects of leaving hauls out, where a stratum that loses them all takes its cruise's mean density."""
    hauls = ledger.hauls
    cells = (
        hauls.assign(kept=in_use)[hauls.used].groupby(["cruise", "stratum"]).agg({"area_nmi2": "first", "kept": "any"})
    )
    share = (cells.area_nmi2 * cells.kept).groupby("cruise").sum() / cells.area_nmi2.groupby("cruise").sum()
    area = hauls.area_nmi2 / hauls.cruise.map(share[share > 0]).astype(float).fillna(1)
    return ledger.if_hauls_were(hauls.assign(used=in_use, area_nmi2=area))


def _bare_hauls(ledger: Ledger, hauls: pd.DataFrame) -> pd.DataFrame:
    """A cruise, country, vessel or run of hauls with no catch at all; or far too many such hauls in a cruise."""
    hauls = hauls.assign(empty=~hauls.index.isin(ledger.catches["at"]))
    found = hauls[~hauls.cruise.isin(ledger.tables["catches"].cruise)]
    parts = [found.assign(what="there is no row for cruise " + found.cruise + ".")]
    hauls = hauls.drop(found.index)
    found = hauls[hauls.groupby(["cruise", "country"])["empty"].transform("all") & (hauls.country != "")]
    parts.append(found.assign(what="there is no row for country " + found.country + " in cruise " + found.cruise + "."))
    hauls = hauls.drop(found.index)
    hauls["run"] = (~hauls["empty"]).cumsum()
    for by in ("vessel", "run", "cruise") if hauls["empty"].sum() >= 3 else ():
        keys = list(dict.fromkeys(["cruise", by]))
        sizes, empties = (hauls.groupby(keys)["empty"].transform(how) for how in ("size", "sum"))
        elsewhere = ((hauls["empty"].sum() - empties + 1) / (len(hauls) - sizes + 2)).clip(upper=1)
        if by == "cruise":
            odd = (empties >= 10) & (empties / sizes > 3 * elsewhere + 0.05) & (sizes < len(hauls))
        else:
            surprise = -empties * np.log(elsewhere)
            odd = (
                (surprise > RUN_SURPRISE) & (elsewhere < 0.2)
                if by == "run"
                else (empties == sizes) & (surprise > SURPRISE)
            )
        if (own := hauls[odd & hauls["empty"]]).empty:
            continue
        listed = own.groupby(keys).haul.transform(lambda names: f"{len(names):,} hauls ({some(names, 3)})")
        whose = " of vessel " + own.vessel if by == "vessel" else ""
        parts.append(
            own.assign(what="there is no row for " + listed.astype("str") + whose + " in cruise " + own.cruise + ".")
        )
        hauls = hauls.drop(own.index)
    return pd.concat(parts)


def _lacking_species(ledger: Ledger, hauls: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Species that a cruise or its vessel never recorded, though the others often did in the same strata."""
    units = hauls.groupby(by)
    unit, (stratum, strata) = units.ngroup(), pd.factorize(hauls.stratum)
    caught = ledger.catches[ledger.catches["at"].isin(hauls.index)]
    column, species = pd.factorize(caught.species)
    shape, at = (units.ngroups, len(species)), hauls.index.get_indexer(pd.Index(caught["at"]))
    seen, fished = np.zeros(shape, bool), np.zeros((units.ngroups, len(strata)))
    positive = np.zeros((len(strata), len(species)))
    seen[unit.to_numpy()[at], column] = True
    np.add.at(fished, (unit.to_numpy(), stratum), 1)
    np.add.at(positive, (stratum[at], column), 1)
    chance = np.minimum(positive / np.maximum(fished.T @ seen, 1), 0.9)  # among the units that recorded it
    expected, surprise = fished @ chance, fished @ -np.log1p(-chance)
    # A species that comes and goes is no surprise, unless it is in nearly every haul when it comes.
    needed = np.where(seen.mean(axis=0) > 0.5, COMMON, 2 * COMMON) * fished.sum(axis=1)[:, None]
    unlikely = max(SURPRISE, 2 + 2 * np.log1p(seen.size)) * len(by) ** 2  # the more that could be absent, the more are
    rows, columns = np.nonzero(~seen & (surprise > unlikely) & (expected >= needed))
    found = units.size().rename("hauls").reset_index().iloc[rows].assign(species=species[columns], unit=rows)
    found = found.assign(expected=expected[rows, columns], stake=expected[rows, columns]).reset_index(drop=True)
    if "_unrecorded" in hauls:
        declared = hauls["_unrecorded"].astype(object).fillna("").groupby(unit).agg(lambda own: "\n".join(set(own)))
        pairs = zip(found.species, found.unit, strict=True)
        found = found[np.array([code not in declared[n].split("\n") for code, n in pairs], bool)]
    share = found.hauls / found.cruise.map(hauls.cruise.value_counts()).astype(float)
    where = "cruise {cruise}" if by == ["cruise"] else "vessel {vessel} in cruise {cruise}"
    what = "{species} has no row for " + where + ", where about {expected:.0f} of {hauls:,} hauls would have it."
    return worded(found.assign(ratio=1 / (1 - share)), what.format_map)


def uncaught(ledger: Ledger) -> Suspicion:
    """Fish that were measured, in a catch or a part of one that has no row."""
    table, catches, hauls = ledger.tables["lengths"], ledger.catches, ledger.hauls
    lost = table[np.isnan(ledger.fish_numbers) & (table["count"] > 0)]
    if lost.empty:
        return NOTHING
    part = [*CATCH, *(["category"] if "category" in table and "category" in ledger.tables["catches"] else [])]
    rows = lost.assign(row=lost.index).groupby(part, dropna=False, as_index=False).agg({"count": "sum", "row": "first"})
    rows = rows.merge(ledger.tables["catches"][part].drop_duplicates(), how="left", indicator=True)
    rows = rows[rows["_merge"] == "left_only"].merge(hauls[["cruise", "haul"]])
    file = ledger.tables["catches"].attrs["file"]
    rows = worded(rows, lambda row: f"{row['count']:g} fish of {catch_of(row)} have no row in {file}.")
    # Such a catch is taken to be like the others, by how many fish were measured of it.
    lacking, measured = rows.groupby(PAIR)["count"].sum(), catches.groupby(PAIR).measured.sum()
    effects = (1 + lacking / measured.reindex(lacking.index).fillna(0)).rename("ratio").reset_index()
    return Suspicion("uncaught", table, "species", rows.assign(stake=rows["count"]), effects.assign(quantity="biomass"))


def unmeasured(ledger: Ledger) -> Suspicion:
    """A vessel that measured none of a species in a cruise, while the other vessels measured most of their catches."""
    catches = ledger.catches
    if catches.vessel.nunique() < 2 or ledger.acoustic:
        return NOTHING
    measured = catches.measured > 0
    own, whole = (measured.groupby([catches[name] for name in by]) for by in ([*PAIR, "vessel"], PAIR))
    others = whole.transform("sum") / (whole.transform("size") - own.transform("size"))
    odd = ~own.transform("any") & (own.transform("size") >= 10) & (others > 0.5)
    weight = catches.number.fillna(0) * ledger.raising
    effects = ledger.shares("length composition", weight * odd, weight, catches)
    rows = catches.loc[odd, [*PAIR, "vessel"]].drop_duplicates()
    rows = worded(rows, "no {species} was measured by vessel {vessel} in cruise {cruise}.".format_map)
    return Suspicion("unmeasured", ledger.tables["lengths"], "species", rows, effects)


def unplaced(ledger: Ledger) -> Suspicion:
    """Hauls that lack what would place them, and a cruise with far more hauls outside the strata than the others."""
    hauls, strata = ledger.hauls, ledger.tables["strata"]
    if hauls.used.all():
        return NOTHING
    needs = [name for name in ("depth_m", "latitude") if f"min_{name}" in strata and name in hauls]
    blank = hauls[needs].isna().any(axis=1) if has_limits(strata) else pd.Series(True, hauls.index)
    outside = (~hauls.used & ~blank).groupby(hauls.cruise).mean()
    odd = ~hauls.used & (blank | hauls.cruise.map(outside - outside.median() > 0.25).astype(bool))
    lack = f"has no stratum{', and no ' + ' or '.join(needs) + ' to place it by' if needs else ''}."
    rows = hauls[odd].assign(
        why=np.where(blank, lack, "is outside every stratum, as unusually many of its cruise are.")[odd]
    )
    rows = worded(rows[["row", "cruise", "haul", "why"]], "haul {haul} of cruise {cruise} {why}".format_map)
    return Suspicion("unplaced", ledger.tables["hauls"], "stratum", rows, if_also_used(ledger, odd))


def if_also_used(ledger: Ledger, extra: pd.Series) -> pd.DataFrame:
    """The effects of using hauls that have no stratum, going by the plain mean of each cruise's hauls."""
    hauls, catches = ledger.hauls, ledger.catches
    effects = [NO_EFFECTS]
    for quantity, column in AMOUNTS.items() if extra.any() else ():
        density = catches[column] / hauls.effort.to_numpy()[catches["at"]]
        means = [
            density.where(among.to_numpy()[catches["at"]], 0).groupby([catches[name] for name in PAIR]).sum()
            / among.groupby(hauls.cruise).sum().clip(lower=1)
            for among in (hauls.used, hauls.used | extra)
        ]
        effects.append((means[1] / means[0]).rename("ratio").reset_index().assign(quantity=quantity))
    found = pd.concat(effects)
    return found[found.cruise.isin(hauls.cruise[extra])]


def unsampled(ledger: Ledger) -> Suspicion:
    """Strata that a cruise missed, sized by the share of each species that they hold in the other cruises."""
    hauls, catches, strata = ledger.hauls, ledger.catches, ledger.tables["strata"]
    fished = hauls.loc[hauls.used & (hauls.stratum != ""), ["cruise", "stratum"]].drop_duplicates()
    if len(fished) == fished.cruise.nunique() * fished.stratum.nunique():
        return NOTHING
    cells = strata_by_cruise(hauls[hauls.cruise.isin(fished.cruise)], strata).reindex(
        columns=["cruise", "stratum", "coast"]
    )
    cells = cells.merge(fished, how="left", indicator=True).assign(fished=lambda own: own["_merge"] == "both")
    missed = cells[~cells.fished & cells.groupby(["cruise", "coast"], dropna=False).fished.transform("any")]
    held = catches[PAIR].assign(stratum=hauls.stratum.to_numpy()[catches["at"]], kg=catches.catch_kg * ledger.raising)
    mean = held.groupby(["stratum", "species"]).kg.sum() / fished.stratum.value_counts().rename_axis("stratum")
    mean_kg = mean.rename("kg").reset_index().dropna().astype({"stratum": "str"})
    there, here = (own[["cruise", "stratum"]].merge(mean_kg).groupby(PAIR).kg.sum() for own in (missed, fished))
    effects = (1 + there / here).rename("ratio").reset_index().assign(quantity="biomass")
    effects = effects[effects.ratio > 1 + SERIOUS].merge(catches[PAIR].drop_duplicates())
    # Cruises that share no stratum are separate series, and miss nothing.
    shared = fished.groupby("stratum").cruise.transform("size") > 1
    listed = missed[missed.cruise.isin(effects.cruise) & missed.cruise.isin(fished.cruise[shared])]
    names = listed.groupby("cruise").stratum.agg(lambda own: some(natural_order(own), 5)).reset_index()
    rows = worded(names, "cruise {cruise} has no haul in stratum {stratum}.".format_map)
    return Suspicion("unsampled", ledger.tables["hauls"], "stratum", rows, effects)


def namesakes(ledger: Ledger, same_name: list[list[str]], spelt_alike: list[list[str]]) -> Iterator[Suspicion]:
    totals, rows, effects = ledger.current["biomass"].rename("own").reset_index(), [], [NO_EFFECTS]
    for codes in [*same_name, *(codes for codes in spelt_alike if codes not in same_name)]:
        how = "have the same name" if codes in same_name else "are spelt almost alike"
        own = totals[totals.species.isin(codes) & (totals.own > 0)]
        effects.append(own.assign(quantity="biomass", ratio=own.groupby("cruise").own.transform("sum") / own.own))
        rows.append(own[PAIR].assign(what=f"the codes {some(codes)} {how}."))
    if rows:
        yield Suspicion("namesakes", ledger.tables["catches"], "species", pd.concat(rows), pd.concat(effects))
