"""What an exchange format says of its own hauls, sized by the estimates that it touches."""

import pandas as pd

from analysis.inputs.checks.gaps import without_hauls
from analysis.inputs.checks.ledger import PAIR, Ledger
from analysis.inputs.checks.report import NOTHING, Suspicion, worded


def left_out(ledger: Ledger) -> Suspicion:
    """Hauls that are not marked as valid, but that some indices use. `_arguable` gives the code of each."""
    table = ledger.tables["hauls"]
    if "_arguable" not in table:
        return NOTHING
    arguable = table["_arguable"].notna()
    with_them = Ledger.of(ledger.tables | {"hauls": table.assign(_invalid=table["_invalid"].mask(arguable))})
    ratios = [
        (with_them.current[quantity] / total).rename("ratio").reset_index().assign(quantity=quantity)
        for quantity, total in ledger.current.items()
    ]
    rows = table.assign(row=table.index, code=table["_arguable"]).loc[arguable, ["row", "cruise", "haul", "code"]]
    rows = worded(rows, "{code}, so haul {haul} is left out, though some indices use such hauls.".format_map)
    effects = pd.concat(ratios)
    return Suspicion("left-out", table, "haul_val", rows, effects[effects.cruise.isin(rows.cruise)])


def partly_recorded(ledger: Ledger) -> Suspicion:
    """Hauls that recorded only some species, with their code in `_partial`.

    A species that any haul of that code and cruise has was on their list, so its absence from the rest is a true zero.
    """
    hauls, catches = ledger.hauls, ledger.catches
    if "_partial" not in hauls or not (partial := hauls["_partial"].notna() & hauls.used).any():
        return NOTHING
    effects = []
    for code in hauls["_partial"][partial].unique():
        own = partial & (hauls["_partial"] == code)
        listed = pd.MultiIndex.from_frame(catches.loc[own.to_numpy()[catches["at"]], PAIR])
        found = without_hauls(ledger, hauls.used & ~own)
        effects.append(found[~found.set_index(PAIR).index.isin(listed)])
    rows = hauls.assign(code=hauls["_partial"]).loc[partial, ["row", "cruise", "haul", "code"]]
    what = "haul {haul} did not record every species ({code}), so an absence may not be a zero."
    column = rows.code.iloc[0].split()[0]
    return Suspicion(
        "partly-recorded", ledger.tables["hauls"], column, worded(rows, what.format_map), pd.concat(effects)
    )
