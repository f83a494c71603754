"""The engine against other institutes' assessments, set up as `outside.py` writes them for a user."""

import re
from functools import partial

import numpy as np
import outside
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import analysis

pytestmark = pytest.mark.slow


def assess(name, edition, real, folder):
    settings = yaml.safe_load(outside.write(name, real / name, folder)[edition].read_bytes())
    found = analysis.assess(analysis.load(folder / settings["data"]), **settings["parameters"], jitters=0, draws=2)
    assert found.converged
    return found, found.results.set_index("quantity").estimate


def by_year(found, quantity):
    return found.by_year[found.by_year.quantity == quantity].set_index("year")


def test_horse_mackerel_matches_the_print(real, tmp_path):
    printed = pd.read_csv(real / "sa-horse-mackerel-2007" / "expected.csv").query("q_autumn == 0.5 and M == 0.3")
    for edition, row in zip(("base", "h_0.9"), printed.itertuples(), strict=True):
        found, value = assess("sa-horse-mackerel-2007", edition, real, tmp_path)
        assert value.steepness == pytest.approx(row.h)
        assert value["K"] == pytest.approx(row.K_t / 1000, rel=1e-3)
        assert value.msy == pytest.approx(row.msy_t / 1000, rel=5e-3)
        assert value.objective == pytest.approx(row.nll, abs=0.01)
        assert "a fixed survey catchability (autumn); recruitment that never departs" in " ".join(found.notes)


def kingklip_by_hand(source, stock, k_t):
    """The objective and last depletion, straight from the equations of its SOURCE.md."""
    catch, cpue, surveys = (
        pd.read_csv(source / f"{name}.csv").loc[lambda rows: (rows.coast == stock) | (stock == "both")]
        for name in ("catch", "cpue", "surveys")
    )
    fish, age = pd.read_csv(source / "biology.csv").set_index("stock").loc[stock], np.arange(31)
    lengths = (fish.linf_cm * (1 - np.exp(-fish.k_per_year * (age + t - fish.t0_years))).clip(0) for t in (0, 0.5))
    start, middle = (fish.weight_a * length**fish.weight_b for length in lengths)
    selected = {
        "longline": 1 / (1 + np.exp(-(age - 5.5) / 0.333)),
        "trawl": np.exp(-0.07 * (age - 2.5).clip(0)) / (1 + np.exp(-(age - 2.5) / 0.167)),
    }
    numbers, spawning, seen = np.exp(-0.2 * age) / np.where(age == 30, 1 - np.exp(-0.2), 1), start * (age >= 5), {}
    numbers *= (recruits := k_t / (numbers @ spawning))
    for year, taken in catch.pivot_table("catch_t", "year", "fleet", "sum").iterrows():
        left, depletion = numbers * np.exp(-0.1), numbers @ spawning / k_t
        seen |= {(year, fleet): s * left @ middle for fleet, s in selected.items()}
        seen[year, "start"] = selected["trawl"] * numbers @ start
        left *= (1 - sum(s * taken[fleet] / seen[year, fleet] for fleet, s in selected.items())) * np.exp(-0.1)
        numbers = np.r_[0, left[:-2], left[-2:].sum()]
        numbers[0] = recruits * 2 * (x := numbers @ spawning / k_t) / (0.5 + 1.5 * x)
    total = 0
    for (_, fleet), own in cpue.groupby(["coast", "fleet"]):
        total += len(own) * (np.log(np.std(np.log(own.cpue / [seen[year, fleet] for year in own.year]))) + 0.5)
    for (_, season, _), own in surveys.groupby(["coast", "season", "gear"]):
        biomass = [seen[year, "start" if season in ("summer", "spring") else "trawl"] for year in own.year]
        gap, variance = np.log(own.biomass_t / biomass), np.log1p(own.cv**2)
        total += (np.log(variance) + (gap - np.average(gap, weights=1 / variance)) ** 2 / variance).sum() / 2
    return total, depletion


@pytest.mark.parametrize(("stock", "least_t"), [("west", 55_000), ("south", 56_500), ("both", 115_000)])
def test_kingklip_matches_its_equations_worked_separately(real, tmp_path, stock, least_t):
    """Its published answers are withheld, so this shows only that each edition is the model that is described."""
    by_hand = partial(kingklip_by_hand, real / "sa-kingklip-2008", stock)
    best = minimize_scalar(lambda k: by_hand(k)[0], bounds=(least_t, 400_000), method="bounded")
    _, value = assess("sa-kingklip-2008", stock, real, tmp_path)
    assert_allclose(value[["K", "objective", "depletion"]], [best.x / 1000, *by_hand(best.x)], 1e-5)


def test_namibian_hake_matches_admb(real, tmp_path):
    _, value = assess("namibian-hake-2026", "base", real, tmp_path)
    theirs = pd.read_csv(real / "namibian-hake-2026" / "expected.csv").query("run == 'base'").groupby("quantity").value
    assert_allclose(value[["K", "depletion"]], theirs.first()[["SSB", "Cur_B0"]], rtol=0.01)
    # The figures that its SOURCE.md gives without the three slips in the owners' program.
    assert_allclose(value[["K", "depletion"]], [2850.0, 0.1641], rtol=1e-3)
    assert value.objective == pytest.approx(-85.7646, abs=1e-3)


def test_pacific_hake_matches_stock_synthesis(real, tmp_path):
    found, value = assess("pacific-hake-ss3", "base", real, tmp_path)
    summary = (real / "pacific-hake-ss3" / "ss_summary.sso").read_text(encoding="utf-8")

    def theirs(*names):
        return np.array([re.search(rf"(?m)^{name} (\S+) *(\S*)", summary).groups() for name in names], float) / 1000

    assert value.objective == pytest.approx(float(re.search(r"TOTAL_LogL (\S+)", summary)[1]), abs=0.01)
    spawning, recruits = by_year(found, "spawning_kt"), by_year(found, "recruits_millions")
    biomass = theirs(*(f"SSB_{year}" for year in spawning.index))
    assert_allclose(spawning.estimate, biomass[:, 0], rtol=1e-3)
    assert_allclose(spawning.se, biomass[:, 1], rtol=0.05)
    assert_allclose(recruits.estimate, theirs(*(f"Recr_{year}" for year in recruits.index))[:, 0], rtol=1e-3)
    points = theirs("SSB_Virgin", "Dead_Catch_MSY", "SSB_MSY", "Dead_Catch_SPR")
    assert_allclose(value[["K", "msy", "b_msy", "yield_spr"]], points[:, 0], rtol=1e-3)
