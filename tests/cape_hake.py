"""The inputs of the 2008 Cape hake assessment as a data folder: `python tests/cape_hake.py SOURCE FOLDER`.

Catches, CPUE, survey biomass, lengths, growth and the diet of M. paradoxus are real. The diet of M. capensis and
the rations are reconstructions: ranges that the predation paper prints in its Table 5b, laid in a straight line along
length, up to the 120 cm at which its Figure 10 ends.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

MONTHS = {"summer": 1, "autumn": 4, "winter": 7, "spring": 9}
STOCKS = {"CHAKESA": "capensis", "DEEPCHAKESA": "paradoxus"}
PARAMETERS = {
    "species": ["paradoxus", "capensis"],
    "selectivity_periods": {"offshore west": [1977, 1985, 1993], "offshore south": [1977, 1985, 1993]},
    "selectivity_of": {"longline south": "longline west", "handline south": "longline west"},
    "recruitment_from": 1985,
    "diet_years": [1988, 1990],
    "gear_prior": {"paradoxus": {"mean": 0.053, "sd": 0.117}, "capensis": {"mean": 0.223, "sd": 0.141}},
}


def tables(source, split=2013):
    def read(name):
        return pd.read_csv(next(Path(source).glob(f"{name}*.csv")))

    landings, cpue = read("hake_catch_by_fleet"), read("hake_cpue")
    landings["fleet"] += " " + landings.pop("coast")
    surveys, lengths, commercial = read("hake_survey_biomass"), read("hake_survey_catch"), read("hake_commercial")
    # The lengths of 2005-2007 are of both coasts together. They go to the west coast, which took most of the catch.
    commercial["fleet"] += " " + commercial.pop("coast").replace("both", "west")
    biology = pd.DataFrame(
        [("paradoxus", 219.4, 0.049, -0.914, 0.0065, 3.0315, 3), ("capensis", 270.6, 0.039, -0.73, 0.0058, 3.0805, 3)],
        columns=["species", "linf_cm", "k_per_year", "t0_years", "weight_a", "weight_b", "maturity_age"],
    )
    surveys = surveys.assign(series=surveys.coast + " " + surveys.season, month=surveys.season.map(MONTHS))
    lengths["series"] = lengths.pop("coast") + " " + lengths.pop("season")
    rations = [("paradoxus", 15, 0.95), ("paradoxus", 100, 0.12), ("capensis", 15, 2.28), ("capensis", 100, 1.47)]
    return {
        "biology": biology,
        "landings": landings if split == 2008 else _split_as_in_2013(landings, read("ram_2013")),
        "cpue": cpue.assign(fleet="offshore " + cpue.pop("coast")),
        "survey_indices": surveys[["series", "species", "year", "biomass_kt", "gear", "month"]],
        "survey_lengths": lengths.rename(columns={"number": "proportion"}),
        "commercial_lengths": commercial.rename(columns={"number": "proportion"}),
        "diet": _diet(read("fishbase_hake_diet")),
        "rations": pd.DataFrame(rations, columns=["predator", "length_cm", "daily_percent"]),
    }


def _split_as_in_2013(landings, later):
    """Share the offshore fleets' catches before 1978 between the species as the 2013 assessment did."""
    totals = later.assign(species=later.stockid.map(STOCKS)).pivot(index="year", columns="species", values="catch")
    early = landings.fleet.str.startswith("offshore") & (landings.year < 1978)
    fleets = landings[early].groupby(["year", "fleet"], as_index=False).catch_kt.sum()
    share = (
        (totals.paradoxus / 1000 / fleets.groupby("year").catch_kt.sum())
        .clip(upper=1)
        .fillna(0)[fleets.year]
        .to_numpy()
    )
    parts = [
        fleets.assign(species=s, catch_kt=fleets.catch_kt * p)
        for s, p in (("paradoxus", share), ("capensis", 1 - share))
    ]
    return pd.concat([*parts, landings[~early]])


def _diet(fishbase):
    rows = fishbase[fishbase.DietCode.between(1465, 1471)].fillna({"SizeMin": 70})  # the study's largest fish
    hake = rows.DietPercent.where(rows.ItemName.isin(["Merluccius paradoxus", "Hake"]), 0) / 100
    real = rows.assign(hake=hake).groupby("SizeMin").agg(proportion=("hake", "sum"), stomachs=("SampleSize", "first"))
    parts = [real.rename_axis("length_cm").reset_index().assign(predator="paradoxus", prey="paradoxus")]
    edges = np.arange(10, 110, 10)
    for prey, (low, high), start in (("paradoxus", (0.0, 0.21), 30), ("capensis", (0.02, 0.10), 20)):
        shares = np.interp(edges + 5, [15, start + 5, 120], [0, low, high])
        parts.append(
            pd.DataFrame({"length_cm": edges, "proportion": shares, "stomachs": 50}).assign(
                predator="capensis", prey=prey
            )
        )
    return pd.concat(parts)


def write(source, folder, split=2013):
    """Write the data folder and an edition for it, and return the edition's path."""
    data = Path(folder) / "data"
    data.mkdir(parents=True, exist_ok=True)
    for name, table in tables(source, split).items():
        table.to_csv(data / f"{name}.csv", index=False)
    about = {
        "title": "South African hake, 1917-2008, with a reconstructed diet of M. capensis and reconstructed rations",
        "source": "Rademeyer and Butterworth, MARAM IWS/DEC08/H/5; the RAM Legacy database; FishBase",
        "species": {name: {"scientific_name": f"Merluccius {name}"} for name in STOCKS.values()},
    }
    (data / "dataset.yml").write_text(yaml.safe_dump(about), encoding="utf-8")
    edition = Path(folder) / "cape-hake.yml"
    edition.write_text(yaml.safe_dump({"paper": "predation-models", "data": "data", "parameters": PARAMETERS}), "utf-8")
    return edition


if __name__ == "__main__":
    print(write(*sys.argv[1:3]))
