"""Which trawls serve each stratum, and with what acoustic weight."""

from collections.abc import Sequence

import pandas as pd

from analysis.errors import InputError, place, some
from analysis.ordering import natural_order
from analysis.parameters import Loan
from analysis.survey.acoustic.options import Case, in_force
from analysis.survey.acoustic.samples import Samples
from analysis.survey.acoustic.weighting import Stratum


def along_track(samples: Samples, intervals: pd.DataFrame, density: str, cases: list[Case]) -> pd.Series:
    """A.1: Σ distance × density over the intervals assigned to each trawl, by stratum and haul.

    A trawl with no interval belongs to the stratum that its haul names, with a weight of zero.
    """
    rows = intervals.assign(amount=intervals.distance_nmi * intervals[density]).sort_values("amount")
    sampled = rows.haul.isin(samples.trawls.index)
    for stratum, own in rows.groupby("stratum"):
        if (loose := own[~sampled[own.index] & (own.amount > 0)]).size:
            detail = f"{len(loose):,} of {len(own):,} intervals, with {loose.amount.sum() / own.amount.sum():.1%}"
            cases.append(Case("unsampled-intervals", samples.cruise, str(stratum), f"{detail} of the acoustic weight"))
    idle = samples.trawls.drop(rows.haul[sampled].unique()).reindex(columns=["stratum"]).dropna()
    rows = pd.concat([rows[sampled], idle.rename_axis("haul").reset_index().assign(amount=0.0)])
    return rows.groupby(["stratum", "haul"]).amount.sum()


def pools(
    samples: Samples, weights: pd.Series, needing: Sequence[str], loans: Sequence[Loan], cases: list[Case], hint: str
) -> dict[str, pd.Series]:
    """For each stratum that has fish, the weights of its trawls by haul, or those of the stratum that lends them."""
    cruise = samples.cruise
    own = {str(stratum): part.droplevel("stratum") for stratum, part in weights.groupby(level="stratum")}
    usable = {name.casefold(): part.loc[natural_order(part.index)] for name, part in own.items() if part.sum() > 0}
    general_first = sorted((loan for loan in loans if in_force(loan, cruise)), key=lambda loan: "cruise" in loan)
    lenders = {loan["stratum"].casefold(): loan["lender"] for loan in general_first}
    found, faults = {}, []
    for name in needing:
        lender = lenders.get(name.casefold())
        if name.casefold() in usable:
            found[name] = usable[name.casefold()]
        elif lender and lender.casefold() in usable:
            found[name] = usable[lender.casefold()]
            cases.append(Case("borrowed", cruise, name, f"From stratum {lender}"))
        else:
            lack = f"none of its trawls has an acoustic weight. {hint}" if name in own else "no trawl. Assign it one"
            refused = f" Stratum {lender}, its lender, has none to lend." if lender else ""
            faults.append(
                f"Stratum {name} of cruise {cruise} has biomass, but {lack}, or lend it another stratum's with the "
                f"parameter borrowed_trawls: [{{stratum: {name}, lender: OTHER}}].{refused}"
            )
    if faults:
        raise InputError("\n".join(faults))
    if unused := set(samples.trawls.index).difference(*(pool.index for pool in found.values())):
        cases.append(Case("unused", cruise, "", f"Haul {some(natural_order(unused))}"))
    return found


def strata_from_intervals(
    samples: Samples, intervals: pd.DataFrame, biomass: pd.DataFrame, loans: Sequence[Loan], cases: list[Case]
) -> list[Stratum]:
    """From one cruise's ready densities and its strata's biomass."""
    if (unknown := intervals[(intervals.density_g_m2 > 0) & ~intervals.stratum.isin(biomass.stratum)]).size:
        raise InputError(
            f"{place(intervals, unknown.index)}: stratum {some(natural_order(unknown.stratum))} of cruise "
            f"{samples.cruise} has fish, but no row in {place(biomass)}. Add its biomass there."
        )
    tonnes = biomass[biomass.biomass_t > 0].set_index("stratum").biomass_t
    weights = along_track(samples, intervals, "density_g_m2", cases)
    found = pools(samples, weights, natural_order(tonnes.index), loans, cases, "Assign them intervals with fish")
    return [samples.stratum(name, 1000 * tonnes[name], pool) for name, pool in found.items()]
