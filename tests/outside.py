"""Other institutes' assessments as data folders and editions: `python tests/outside.py NAME SOURCE FOLDER`.

SOURCE is the case's folder among the real data, whose SOURCE.md gives the model that each edition here sets up.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

PRODUCTION_MODEL = {"catch_equation": "pope", "recruitment_sd": 0}


def horse_mackerel(read):
    ages, catch, surveys = read("at_age"), read("catch"), read("surveys")
    middle_g = 0.0078 * (54.56 * (1 - np.exp(-0.183 * (ages.age + 0.5 + 0.654)))) ** 3
    # The surveys of 2007 see the stock before that year's catch, which is not printed. It is assumed to be 2006's.
    catch = pd.concat([catch, catch.tail(1).assign(year=2007)])
    catch = catch.rename(columns={"pelagic_t": "pelagic", "demersal_t": "demersal"})
    tables = {
        "at_age": ages[["age", "weight_g"]].assign(mid_weight_g=middle_g, maturity=1 * (ages.age >= 3)),
        "landings": catch.melt("year", ["pelagic", "demersal"], "fleet", "catch_t"),
        "survey_indices": surveys.drop(columns="gear").rename(columns={"season": "series"}),
    }
    survey = {"sees": "exploitable", "extra_sd": 0}
    pelagic = ages.filter(like="pelagic").T.to_numpy().tolist()
    base = PRODUCTION_MODEL | {
        "natural_mortality": 0.3,
        "steepness": 0.6,
        "selectivity": {
            "pelagic": {"form": "given", "periods": [1963, 1968], "at_age": pelagic},
            "demersal": {"form": "given", "at_age": ages.demersal.tolist()},
            "autumn": {"like": "demersal"},
            "spring": {"like": "demersal"},
        },
        "indices": {"autumn": survey | {"catchability": 0.5}, "spring": survey},
        "fleet_shares": {"demersal": 1},
    }
    return {"data": tables}, {"base": ("data", base), "h_0.9": ("data", base | {"steepness": 0.9})}


def kingklip(read):
    folders, editions, age = {}, {}, np.arange(31)
    logistic = {"form": "logistic"}
    trawl = logistic | {"a50": 2.5, "width": float(0.167 * np.log(19)), "decline": 0.07, "decline_from": 2.5}
    longline = logistic | {"a50": 5.5, "width": float(0.333 * np.log(19))}
    for fish in read("biology").itertuples():
        coasts = ["west", "south"] if fish.stock == "both" else [fish.stock]
        catch, cpue, surveys = (read(name).query(f"coast in {coasts}") for name in ("catch", "cpue", "surveys"))
        lengths = (fish.linf_cm * -np.expm1(-fish.k_per_year * (age + part - fish.t0_years)) for part in (0, 0.5))
        start_g, middle_g = (fish.weight_a * length.clip(0) ** fish.weight_b for length in lengths)
        cpue = cpue.assign(series=cpue.coast + " " + cpue.fleet)
        surveys = surveys.assign(series=surveys.coast + " " + surveys.season)
        folders[fish.stock] = {
            "at_age": pd.DataFrame(
                {"age": age, "weight_g": start_g, "mid_weight_g": middle_g, "maturity": 1 * (age >= 5)}
            ),
            "landings": catch.groupby(["year", "fleet"], as_index=False).catch_t.sum(),
            "cpue": cpue.drop(columns="coast"),
            "survey_indices": surveys.drop(columns=["coast", "season"]),
        }
        when = {
            name: {"timing": 0} if name.endswith(("summer", "spring")) else {"sees": "exploitable"}
            for name in surveys.series
        }
        editions[fish.stock] = (
            fish.stock,
            PRODUCTION_MODEL
            | {
                "natural_mortality": 0.2,
                "steepness": 0.5,
                "selectivity": {"trawl": trawl, "longline": longline} | {name: {"like": "trawl"} for name in when},
                "indices": {name: own | {"extra_sd": 0} for name, own in when.items()}
                | {name: {"least_sd": 0} for name in cpue.series},
            },
        )
    return folders, editions


def namibian_hake(read):
    ages, relative, surveys = read("at_age"), read("cpue"), read("surveys")
    mortality = 2 * 0.35606928 * ages.age.clip(lower=1) ** -0.321921041 * np.where(ages.age == 0, 2, 1)
    spanish = relative.series.str.startswith("spanish")
    # The Spanish surveys are relative indices, so their unit is of no account.
    surveys = surveys.rename(columns={"cv": "log_sd"}).assign(gear=np.where(surveys.year <= 2000, "old", "new"))
    surveys = pd.concat(
        [surveys, relative[spanish].rename(columns={"index": "biomass_kt"}).assign(log_sd=0.4, gear="old")]
    )
    tables = {
        "at_age": ages.rename(columns={"weight_start_g": "weight_g", "weight_mid_g": "mid_weight_g"}).assign(
            natural_mortality=mortality
        ),
        "landings": read("catch").assign(fleet="fishery"),
        "cpue": relative[~spanish].rename(columns={"index": "cpue"}).assign(fleet="fishery"),
        "survey_indices": surveys,
        "age_compositions": read("ages").rename(columns={"amount": "proportion"}),
    }
    prior = {"normal": [2, 0.5], "min": 0.5, "max": 10}
    periods = [1974, 1984, [1988, 1998], 2002, 2006, 2010, 2014, 2018]
    rate, extra = {"sees": "half-rate", "sd": 0.2}, {"extra_sd": 0.00001**0.5}
    base = {
        "catch_equation": "pope",
        "steepness": 0.7,
        "recruitment_sd": 0.7,
        "recruitment_years": [1966, 2026],
        "selectivity": {
            "fishery": {"form": "logistic", "periods": periods, "a50": prior, "width": prior},
            "summer": {"form": "logistic", "a50": 0.95, "width": 0.15},
            **{name: {"like": "summer"} for name in ("winter", "spanish_summer", "spanish_winter")},
        },
        "indices": {
            "icseaf_1.3_1.4": rate | {"weight": 0.33},
            "icseaf_1.5": rate | {"weight": 0.33},
            "glm": rate,
            "seven_vessel": rate | {"weight": 0},
            "summer": extra | {"timing": 0, "gears": {"new": {"lognormal": [float(np.exp(0.1)), 0.032]}}},
            "winter": extra | {"sees": "half-catch"},
            "spanish_summer": {"timing": 0, "extra_sd": 0},
            "spanish_winter": {"sees": "half-catch", "extra_sd": 0},
        },
        "compositions": {
            name: {"likelihood": "lognormal", "youngest": youngest, "oldest": 7}
            for name, youngest in (("fishery", 2), ("summer", 1), ("winter", 1))
        },
    }
    return {"data": tables}, {"base": ("data", base)}


def pacific_hake(read):
    tables = {
        "at_age": read("at_age").rename(columns={"fecundity": "fecundity_kg"}),
        "landings": read("catch").assign(fleet="fishery"),
        "survey_indices": read("survey").assign(series="survey"),
        "age_compositions": read("ages").rename(columns={"amount": "proportion", "definition": "ageing"}),
        "ageing_error": read("ageing_error").rename(columns={"definition": "ageing"}),
    }
    ages = {"likelihood": "dirichlet-multinomial", "youngest": 1, "oldest": 15, "offset": 0.001}
    base = {
        "natural_mortality": {"lognormal": [float(np.exp(-1.60944)), 0.1]},
        "steepness": {"beta": [0.777, 0.113]},
        "recruitment_sd": 1.4,
        "recruitment_years": [1946, 2016],
        "zero_sum_years": [1970, 2016],
        "bias_correction": {1965: 0, 1971: 0.87},
        "selectivity": {
            "fishery": {"form": "steps", "ages": [1, 6], "varies": {"years": [1991, 2017], "sd": 1.4}},
            "survey": {"form": "steps", "ages": [2, 6]},
        },
        "indices": {"survey": {"extra_adds_to": "sd"}},
        "compositions": {"fishery": ages, "survey": ages | {"theta": float(np.exp(2.42702))}},
        "reference_years": [1966, 1966],
    }
    return {"data": tables}, {"base": ("data", base)}


CASES = {
    "sa-horse-mackerel-2007": (horse_mackerel, "horse mackerel", "Johnston and Butterworth, 2007:WG-Dem:HM:10"),
    "sa-kingklip-2008": (kingklip, "kingklip", "Brandão and Butterworth, MCM/2008/NOV/SWG-DEM:75"),
    "namibian-hake-2026": (namibian_hake, "Namibian hake", "Kathena and Ianelli, the Namibian hake assessment of 2026"),
    "pacific-hake-ss3": (
        pacific_hake,
        "Pacific hake",
        "NOAA's Stock Synthesis test model Hake_2018, which is no source of data",
    ),
}


class _Plain(yaml.SafeDumper):
    def ignore_aliases(self, data):
        return True


def write(name, source, folder):
    """Write a case's data and editions, and return the editions' paths by name."""
    (make, species, credit), folder = CASES[name], Path(folder)
    folders, editions = make(lambda table: pd.read_csv(Path(source) / f"{table}.csv"))
    for data, tables in folders.items():
        (folder / data).mkdir(parents=True, exist_ok=True)
        for table, rows in tables.items():
            named = rows if table == "ageing_error" else rows.assign(species=species)
            named.to_csv(folder / data / f"{table}.csv", index=False)
        about = {"title": f"Inputs of an assessment of {species}", "source": credit}
        (folder / data / "dataset.yml").write_text(yaml.safe_dump(about), encoding="utf-8")
    for edition, (data, parameters) in editions.items():
        settings = {"format": 1, "paper": "stock-assessment", "data": data, "parameters": parameters}
        text = yaml.dump(settings, Dumper=_Plain, sort_keys=False, default_flow_style=None)
        (folder / f"{edition}.yml").write_text(text, encoding="utf-8")
    return {edition: folder / f"{edition}.yml" for edition in editions}


if __name__ == "__main__":
    if len(sys.argv) != 4 or sys.argv[1] not in CASES:
        sys.exit(f"Usage: python tests/outside.py NAME SOURCE FOLDER, where NAME is one of {', '.join(CASES)}")
    print(*write(*sys.argv[1:]).values(), sep="\n")
