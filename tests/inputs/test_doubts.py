"""What can be worked out twice is compared, and each doubt has a size. The small surveys are made up."""

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError
from analysis.inputs.checks.kinds import KINDS
from helpers import MAPPINGS, ROOT, build, pdf_pages, pdf_text, table, write_data


@pytest.fixture(scope="module")
def contradictions(real):
    return real.parent / "faults" / "contradictions"


def serious(data):
    return {doubt.kind: doubt for doubt in data.doubts if doubt.serious}


def ratios(doubt, quantity="biomass"):
    return {effect.cruise: effect.ratio for effect in doubt.effects if effect.quantity == quantity}


def test_weights_in_another_unit_and_zeros(contradictions):
    data = analysis.load(contradictions / "weight-against-lengths" / "data")
    assert ratios(serious(data)["catch-weights"]) == {"NS-IBTS 1991 Q3": pytest.approx(100, rel=0.01)}
    assert "100 times too small" in serious(data)["catch-weights"].headline
    assert "1991 Q4" in serious(data)["zero-weights"].estimate
    assert analysis.biomass(data).by_cruise.biomass_t.isna().tolist() == [False, False, True]


def test_a_zero_weight_beside_fish_is_unknown(contradictions):
    data = analysis.load(contradictions / "datras-zero-weight")
    assert analysis.biomass(data).by_cruise.biomass_t.item() == pytest.approx(10)
    assert any("taken as unknown" in doubt.what for doubt in data.doubts)


def test_a_count_against_the_raised_lengths(contradictions):
    data = analysis.load(contradictions / "datras-subfactor" / "data")
    number = analysis.numbers(data, replicates=2).by_cruise.number.item()
    mended = ratios(serious(data)["counts"], "number").popitem()[1] if "counts" in serious(data) else 1
    assert number * mended == pytest.approx(500_000)


def test_repeated_codes_do_not_hide_each_other(contradictions):
    (doubt,) = analysis.load(contradictions / "repeated-9999" / "data").doubts
    assert (doubt.kind, len(doubt.rows), doubt.serious) == ("codes", 6, True)
    assert doubt.size > 0.99


def test_single_fish_in_mixed_units(contradictions):
    data = analysis.load(contradictions / "mixed-units-in-specimens" / "data")
    fish = data["specimens"]
    assert set(serious(data)["fish-weights"].rows) == set(fish.index[fish.haul.isin(["1", "2", "3"])])


def test_hauls_with_no_depth(contradictions):
    data = analysis.load(contradictions / "blank-depth" / "data")
    assert len(serious(data)["unplaced"].rows) == 4
    assert set(analysis.biomass(data).left_out.reason) == {"without a stratum or a depth"}


@pytest.mark.parametrize("gaps", ["unassigned", "neighbours"])
def test_a_key_in_wider_classes(contradictions, gaps):
    found = analysis.numbers(analysis.load(contradictions / "coarse-key" / "data"), age_gaps=gaps, replicates=2)
    assert found.at_age.number.tolist() == pytest.approx([50_000] * 3)


def acoustic(data, **options):
    return analysis.acoustic_estimate(data, replicates=2, **options).by_cruise.set_index("method")


@pytest.mark.parametrize("placed", [True, False])
def test_intervals_with_no_fish_were_dropped(contradictions, tmp_path, placed):
    folder = contradictions / "ac-zeros-dropped" / "data"
    tonnes = acoustic(analysis.load(folder)).survey_t.iloc[0]
    tables = {file.stem: pd.read_csv(file) for file in folder.iterdir()}
    tables["backscatter"] = tables["backscatter"].iloc[:, : None if placed else -2]
    assert tonnes * ratios(serious(analysis.load(tables))["intervals"])["S1"] == pytest.approx(9543, rel=0.02)
    tables["backscatter"].loc[0, "nasc"] = 0
    assert "intervals" not in serious(analysis.load(tables))


def test_one_unweighed_length_is_filled_and_the_samples_are_doubted(contradictions):
    folder = contradictions / "acoustic-one-unweighed-fish"
    one, none = (analysis.load(folder / name) for name in ("data", "data-all-weighed"))
    assert acoustic(one).survey_t.iloc[0] == pytest.approx(acoustic(none).survey_t.iloc[0], rel=0.005)
    assert ratios(serious(one)["catch-weights"]) == {"2019": pytest.approx(2, rel=0.1)}


def survey():
    """Three cruises by two vessels, with a fish, a far lighter eel and a far heavier crab."""
    rng = np.random.default_rng(1)
    hauls = pd.DataFrame({"cruise": np.repeat(["A", "B", "C"], 24), "haul": np.tile(range(24), 3), "stratum": "S"})
    hauls = hauls.assign(vessel=["Ra", "Io"] * 36, duration_min=30.0, mouth_width_m=20.0)
    hauls["distance_nmi"] = rng.normal(1.5, 0.05, 72).round(2)
    builds = pd.DataFrame({"species": ["cod", "eel", "crab"], "cm": [40, 60, 12], "build": [1e-5, 1e-6, 4e-4]})
    fish = hauls[["cruise", "haul"]].merge(builds, "cross").merge(pd.DataFrame({"step": range(5)}), "cross")
    fish = fish.assign(length_cm=fish.cm + fish.step, count=rng.integers(2, 40, len(fish)))
    fish["catch_kg"] = fish["count"] * fish.build * (fish.length_cm + 0.5) ** 3 * rng.normal(1, 0.1, len(fish))
    catches = fish.groupby(["cruise", "haul", "species"], as_index=False)[["catch_kg", "count"]].sum().round(2)
    return {
        "strata": pd.DataFrame({"stratum": ["S"], "area_km2": 1000}),
        "hauls": hauls,
        "catches": catches.rename(columns={"count": "catch_count"}),
        "lengths": fish[["cruise", "haul", "species", "length_cm", "count"]].astype({"length_cm": float}),
    }


def slipped(name, where, column=None, times=None):
    tables = survey()
    rows = tables[name].eval(where)
    if column:
        tables[name].loc[rows, column] *= times
    else:
        tables[name] = pd.concat([tables[name][~rows], *[tables[name][rows]] * times])
    return tables


def test_animals_of_any_build_raise_no_doubt():
    assert analysis.check(survey()) == []


@pytest.mark.parametrize(
    ("slip", "kind", "said", "ratio"),
    [
        (("catches", "cruise == 'B'", "catch_kg", 2.2046), "catch-weights", "all species in cruise B", 1 / 2.2046),
        (("catches", "haul % 2 == 1", "catch_kg", 1000), "catch-weights", "from vessel Io", 1 / 500),
        (("catches", "cruise != 'A'", "catch_kg", 0.001), "catch-weights", "1/1,000 of", 1000),
        (("catches", "cruise == 'B' and haul == 3", "catch_kg", 10), "catch-weights", "haul 3 of cruise B", 24 / 33),
        (("hauls", "cruise == 'B'", "distance_nmi", 1.852), "effort", "speed of the hauls in cruise B", 1.852),
        (("hauls", "cruise == 'B' and haul % 2 == 1", "mouth_width_m", 3.28), "effort", "vessel Io in cruise B", 1.53),
        (("catches", "cruise == 'B'", None, 2), "repeats", "repeats an earlier row", 0.5),
        (("catches", "cruise == 'B' and haul < 12", None, 0), "absences", "no row for 12 hauls", 2),
        (("catches", "cruise == 'B' and species == 'cod'", None, 0), "absences", "cod has no row", np.inf),
        (("lengths", "cruise == 'B'", "length_cm", 10), "lengths", "all species in cruise B", 2),
    ],
)
def test_a_slip_is_found_named_and_sized(slip, kind, said, ratio):
    doubt = serious(analysis.load(slipped(*slip)))[kind]
    assert said in str(doubt)
    assert next(effect.ratio for effect in doubt.effects if effect.cruise == "B") == pytest.approx(ratio, rel=0.15)


@pytest.mark.parametrize(("name", "doubted"), [("American lobster", True), ("hagfish", False), ("shrimp eel", False)])
def test_only_its_name_tells_a_shellfish_in_millimetres_from_an_eel(name, doubted):
    tables = slipped("lengths", "species == 'crab'", "length_cm", 10)
    tables |= {table: tables[table].replace({"crab": "2550"}) for table in ("catches", "lengths")}
    doubts = analysis.check(tables | {"species": pd.DataFrame({"species": ["2550"], "name": [name]})})
    assert [(doubt.kind, doubt.serious, "2550 seem to be in mm" in doubt.what) for doubt in doubts] == [
        ("lengths", True, True)
    ] * doubted


def test_a_doubt_names_the_main_species_that_it_moves_most():
    """The stratum that B missed has a third of the cod, nine tenths of the plaice, and nearly all of a rare sponge."""
    hauls = pd.DataFrame({"cruise": list("AAAABB"), "haul": range(6), "stratum": list("SSTTSS"), "swept_area_km2": 1})
    kg = {"cod": [200, 200, 100, 100], "plaice": [1, 1, 9, 9], "sponge": [0.001, 0.001, 0.1, 0.1]}
    catches = pd.concat(hauls[["cruise", "haul"]].assign(species=s, catch_kg=own + own[:2]) for s, own in kg.items())
    strata = pd.DataFrame({"stratum": ["S", "T"], "area_km2": 1000})
    data = analysis.load({"strata": strata, "hauls": hauls, "catches": catches})
    assert "the biomass of plaice in cruise B could be 10 times too small" in serious(data)["unsampled"].headline
    assert "cod in cruise B could rise by 50%" in serious(data.concerning(["cod"]))["unsampled"].headline


def weights_alone():
    tables = survey()
    return {
        "strata": tables["strata"],
        "hauls": tables["hauls"],
        "catches": tables["catches"].drop(columns="catch_count"),
    }


def test_a_code_that_is_not_of_nines():
    tables = weights_alone()
    coded = tables["catches"].eval("species == 'eel' and cruise == 'B' and haul < 4")
    tables["catches"].loc[coded, "catch_kg"] = 777.7
    (doubt,) = analysis.check(tables)
    assert (doubt.kind, len(doubt.rows), doubt.serious) == ("codes", 4, True)


@pytest.mark.parametrize(
    ("name", "slip"), [("cod", "cod."), ("0222", "222"), ("Gadus macrocephalus", "Gadus macrocefhalus")]
)
def test_a_species_spelt_in_two_ways(name, slip):
    tables = weights_alone()
    catches = tables["catches"] = tables["catches"].replace({"cod": name})
    catches.loc[(catches.species == name) & (catches.haul % 2 == 0), "species"] = slip
    doubt = serious(analysis.load(tables).concerning([name]))["namesakes"]
    assert list(ratios(doubt).values()) == pytest.approx([2] * 3, rel=0.2)


def test_a_catch_against_the_fish_that_were_weighed_from_it():
    tables = weights_alone()
    cod = tables["catches"].query("species == 'cod'").assign(catch_count=2, catch_kg=lambda own: 1 + own.haul / 10)
    fish = pd.concat([cod] * 2).assign(length_cm=40, weight_g=lambda own: 500 * own.catch_kg)
    tables |= {"catches": cod, "specimens": fish[["cruise", "haul", "species", "length_cm", "weight_g"]]}
    assert "catch-weights" not in serious(analysis.load(tables))
    doubt = serious(analysis.load(tables | {"catches": cod.assign(catch_kg=cod.catch_kg * 2.2)}))["catch-weights"]
    assert list(ratios(doubt).values()) == pytest.approx([1 / 2.2] * 3)


def test_lengths_of_zero():
    doubt = serious(analysis.load(slipped("lengths", "cruise == 'B' and length_cm == 40", "length_cm", 0)))["lengths"]
    assert (doubt.what, len(doubt.rows)) == ("length_cm is 0; other cod are at least 40.", 24)


@pytest.mark.parametrize("longitude", [10, 179.9])
def test_areas_against_the_spread_of_the_hauls(longitude):
    tables, spread = weights_alone(), np.linspace(0, 0.3, 72)
    tables["hauls"] = tables["hauls"].assign(latitude=spread, longitude=(longitude + spread + 180) % 360 - 180)
    assert analysis.check(tables) == []
    tables["strata"]["area_km2"] *= 100
    assert ratios(serious(analysis.load(tables))["areas"])["A"] == pytest.approx(0.011, rel=0.05)


def test_a_raising_factor_that_is_not_used():
    tables = survey()
    (doubt,) = analysis.check(tables | {"lengths": tables["lengths"].assign(multiplier=4)})
    assert "multiplier looks like a raising factor" in doubt.what


def test_a_unit_that_the_file_contradicts_is_serious_until_accepted(tmp_path):
    tables = weights_alone()
    tables["catches"]["unit"] = "lb"
    data = analysis.load(write_data(tmp_path, **tables))
    assert serious(data)["units"].headline in analysis.biomass(data).notes
    (doubt,) = analysis.check(write_data(tmp_path, "accept: [{doubt: units, reason: Converted in 2020.}]"))
    assert (doubt.serious, doubt.accepted) == (False, "Converted in 2020.")


def test_every_kind_is_in_the_manual():
    manual = (ROOT / "docs" / "doubts.md").read_text(encoding="utf-8")
    assert [kind for kind in KINDS if f"`{kind}`" not in manual] == []


def test_a_duration_that_no_estimate_uses_is_a_small_doubt():
    (doubt,) = analysis.check(slipped("hauls", "cruise == 'B'", "duration_min", 1 / 60))
    assert (doubt.kind, doubt.serious) == ("effort", False)


def test_an_index_and_its_error_in_unlike_units():
    indices = pd.DataFrame({"year": range(2020, 2025), "vessel": "Ra", "species": "cod", "biomass_kt": 100})
    (doubt,) = analysis.check({"indices": indices.assign(se_kt=[20, 15, 18_000, 22, 25])})
    assert (doubt.serious, doubt.estimate) == (True, "the index of cod in 2022")


@pytest.mark.slow
def test_a_doubt_is_accepted_only_as_far_as_is_said(tmp_path):
    tables = slipped("catches", "cruise != 'A' and species == 'cod' and haul == 3", "catch_kg", 1000)
    accept = "accept: [{doubt: catch-weights, cruises: [B], reason: Checked against the deck log.}]"
    data = analysis.load(write_data(tmp_path / "data", accept, **tables))
    assert [(d.serious, d.accepted, set(ratios(d))) for d in data.doubts] == [
        (True, "", {"C"}),
        (False, "Checked against the deck log.", {"B"}),
    ]
    assert not serious(data.concerning(species=["eel"]))
    folder = build("cruise-report", tmp_path / "out", data=tmp_path / "data", parameters={"replicates": 2})
    assert "Checked against the deck log." in pdf_text(folder)
    assert "the biomass of cod in cruise C could be" in pdf_pages(folder)[0]
    assert "the biomass of cod in cruise B could be" not in pdf_pages(folder)[0]
    listed = table(folder, "doubts")
    assert list(listed)[:5] == ["file", "row", "column", "remedy", "problem"]
    assert listed.problem.str.contains("cod in haul 3").tolist() == [True, True]
    with pytest.raises(InputError, match="Did you mean catch-weights"):
        analysis.load(write_data(tmp_path / "data", accept.replace("weights", "weight")))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_sparse_and_wild_data_break_no_check(seed):
    assert all(np.isfinite(problem.size or 0) for problem in analysis.check(wild(seed)))


def wild(seed):
    rng = np.random.default_rng(seed)
    tables = survey()
    hauls = tables["hauls"].sample(rng.choice([1, 2, 5, 20, 72]), random_state=rng)
    tables["specimens"] = tables["lengths"].rename(columns={"count": "weight_g"})
    tables["catches"]["sample_kg"] = tables["catches"].catch_kg / 2
    tables["hauls"] = hauls.assign(speed_kn=3.0, source=rng.choice(["survey", "observer"], len(hauls), p=[0.8, 0.2]))
    tables["hauls"]["stratum"] = rng.choice(["S", "T", None], len(hauls), p=[0.6, 0.3, 0.1])
    tables["strata"] = pd.DataFrame({"stratum": ["S", "T"], "area_km2": [1000, rng.choice([0.01, 500])]})
    for name in ("catches", "lengths", "specimens"):
        own = tables[name].merge(hauls[["cruise", "haul"]])
        tables[name] = own.sample(frac=rng.choice([0.05, 0.5, 1.5]), replace=True, random_state=rng)
    spoilt = {"hauls": ["duration_min", "mouth_width_m", "distance_nmi", "speed_kn"], "specimens": ["weight_g"]}
    for name, columns in (spoilt | {"catches": ["catch_kg", "catch_count", "sample_kg"]}).items():
        for column in columns:
            odd = rng.choice([np.nan, 9999, 1e-3, np.nan if column == "sample_kg" else 0])
            tables[name][column] = tables[name][column].mask(
                rng.random(len(tables[name])) < rng.choice([0, 0.3, 1]), odd
            )
        tables[name] = tables[name].drop(columns=[c for c in columns if c != "catch_kg" and rng.random() < 0.3])
    return {name: own for name, own in tables.items() if len(own) and (name == "hauls" or rng.random() < 0.85)}


@pytest.mark.parametrize("name", ["afsc-aleutians", "afsc-gulf-of-alaska", "afsc-bering-sea"])
@pytest.mark.slow
def test_a_clean_survey_has_few_doubts(real, name):
    doubts = analysis.check(real / name, MAPPINGS / f"{name}.yml")
    assert len(doubts) <= 5
    assert not [said for doubt in doubts for said in doubt.details if "all species" in said]


def test_the_scottish_weights_of_2009(real):
    doubt = serious(analysis.load(real / "ices-datras" / "NS-IBTS_2009Q1_oldheader.csv.gz"))["catch-weights"]
    assert "the weights of all species from country SCO are about 1/" in doubt.what


@pytest.mark.slow
def test_slips_in_a_real_survey_are_found(real, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import slips

    trials = slips.run("afsc-aleutians", draws=1, seed=1, real=real, every=2)
    assert len(trials) >= 10
    assert trials.found.mean() >= 0.9
