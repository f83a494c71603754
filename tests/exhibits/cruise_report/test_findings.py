"""Each finding and recommendation of `cruise-report`, on data that reverse it."""

import numpy as np
import pandas as pd

import analysis
from analysis.exhibits.cruise_report import Report, discussion, findings, overview, species_pages, verdicts
from listener import assert_reversed, listener, names_of, said, words

STEADY = [100, 104, 96, 102, 98, 101, 99]


def survey(levels, *, scatter=0.1, hauls=12, years=None, cod=None):
    """Hake at these mean catches, one for each cruise, in two strata."""
    rows = [
        (str(year), haul, year, "AB"[haul % 2], level * (1 + scatter * (-1) ** (haul // 2)))
        for year, level in zip(years or range(2001, 2001 + len(levels)), levels, strict=True)
        for haul in range(hauls)
    ]
    made = pd.DataFrame(rows, columns=["cruise", "haul", "year", "stratum", "catch_kg"])
    catches = made[["cruise", "haul", "catch_kg"]].assign(species="hake")
    if cod:
        catches = pd.concat([catches, catches.assign(species="cod", catch_kg=cod * catches.catch_kg)])
    return {
        "strata": pd.DataFrame({"stratum": ["A", "B"], "area_km2": [100, 50]}),
        "hauls": made.drop(columns="catch_kg").assign(swept_area_km2=0.1),
        "catches": catches,
    }


def told(tables, doubted=False):
    data = analysis.load(tables)
    paper, names = listener(data), names_of(*data["catches"].species.unique())
    report = Report(paper, analysis.biomass(data), analysis.numbers(data, replicates=2), names)
    overview.latest_estimates(report)
    species_pages(report, 1)
    discussion.evidence(report)
    findings.cautions(paper, report.biomass, report.weighed.estimate.by_stratum, report.survey, names)
    abstract = verdicts.headline(report.standings, "area", report.when, doubted_data=doubted)
    return said(paper) + words(abstract, verdicts.recommendation(report.standings, report.when, doubted_data=doubted))


def test_a_rise_and_a_fall():
    pairs = [
        ("a significant rise in hake", "a significant fall in hake"),
        ("above the level of 2007", "below the level of 2007"),
        ("is above the mean of the earlier", "is below the mean of the earlier"),
        ("highest of the series", "lowest of the series"),
        ("has never been so high", "has never been so low"),
        ("well above that of the cruises before", "well below that of the cruises before"),
    ]
    assert_reversed(told(survey([*STEADY, 200])), told(survey([*STEADY, 30])), pairs)


def test_a_change_within_its_error_is_not_significant():
    pairs = [
        ("a significant difference", "but the difference is not significant"),
        ("Since 2007, there has been", "does not differ significantly from that of 2007"),
        (None, "No change since the previous cruise is significant"),
        ("be used as an index of abundance", "only with caution, because the CV is above 0.3"),
        (None, "The CV is above 0.3 for hake"),
    ]
    assert_reversed(told(survey([*STEADY, 130])), told(survey([*STEADY, 130], scatter=0.92)), pairs)


def test_the_error_of_a_factor_that_converts_two_cruises_does_not_hide_their_difference():
    def converted(since):
        tables = survey([100, 100, 100, 100, 110, 122], scatter=0.1)
        hauls = tables["hauls"].assign(vessel=np.where(tables["hauls"].year < since, "Old", "New"))
        return told(
            tables | {"hauls": hauls, "vessel_factors": pd.DataFrame([{"vessel": "New", "factor": 1, "cv": 0.3}])}
        )

    both, one = converted(2003), converted(2006)
    assert_reversed(both, one, [("by 22% in all, which is significant", None), ("4 of the 6 cruises", "1 of the 6")])
    assert "CV of 0.03 from sampling alone, two cruises would have to differ by about 9%" in both
    assert "of up to 30%, is part of the CV. A comparison between" in both
    assert "A comparison between" not in converted(2001) and "vessel factors" not in told(survey(STEADY))


def test_an_earlier_peak_that_lasted_and_one_that_did_not():
    undone, kept = (told(survey([100, 300, after, 100, 100, 150])) for after in (100, 310))
    assert_reversed(undone, kept, [("in 2002, and the next cruise was lower each time", "lower after 1 of these")])


def test_a_change_that_is_only_just_significant():
    narrow, plain = (told(survey([*STEADY, last])) for last in (109.5, 130))
    assert_reversed(narrow, plain, [("only just significant", "in hake is significant"), ("though only just", None)])


def test_an_estimate_that_rests_on_one_haul():
    lucky = survey(STEADY)
    lucky["catches"].iloc[-1, 2] = 9000
    pairs = [
        ("The estimate rests on one haul", "does not rest on one haul"),
        ("A single haul supplies", None),
        ("stratum “B” holds the largest part", "stratum “A” holds the largest part"),
    ]
    assert_reversed(told(lucky), told(survey(STEADY)), pairs)


def test_few_hauls_gaps_and_doubts_qualify_the_advice():
    poor = told(survey([100, 100, 100], hauls=6, years=[2001, 2002, 2005]), doubted=True)
    phrases = [
        "at most 4 degrees of freedom",
        "hauls are too few",
        "no estimate for 2003–2004",
        "once the doubts below",
    ]
    assert_reversed(poor, told(survey([100, 100, 100])), [(phrase, None) for phrase in phrases])


def test_partial_coverage_a_lone_haul_and_a_new_vessel_qualify_it():
    whole, missed, lone, changed = (survey(STEADY) for _ in range(4))
    for tables, kept in ((missed, []), (lone, [1])):
        for name in ("hauls", "catches"):
            tables[name] = tables[name].query(f"cruise != '2007' or haul % 2 == 0 or haul in {kept}")
    changed["hauls"]["vessel"] = np.where(changed["hauls"].year < 2007, "Old", "New")
    sound = told(whole)
    assert_reversed(told(missed), sound, [("part of the area was not sampled", "covered the whole area, this")])
    assert_reversed(told(lone), sound, [("leaves the standard error too small", None), ("fewer valid hauls", None)])
    assert_reversed(told(changed), sound, [("has not been calibrated", None), ("may lie in the fishing", None)])


def test_which_species_leads_and_whether_clearly():
    pairs = [("hake has the highest", "cod has the highest"), (None, "within the errors of the two")]
    assert_reversed(told(survey(STEADY, cod=0.5)), told(survey(STEADY, cod=1.01)), pairs)


def test_where_the_fish_lie():
    def placed(power):
        tables = survey([100])
        tables["hauls"] = (
            tables["hauls"].eval("depth_m = 50 + 10 * haul").eval("latitude = 50 + haul").assign(longitude=0)
        )
        tables["catches"] = tables["catches"].assign(catch_kg=lambda own: 100 * 1.3 ** (power * own.haul))
        return told(tables)

    pairs = [("depths of 110–150 m, and between 56°N and 60°N", "depths of 50–90 m, and between 50°N and 54°N")]
    assert_reversed(placed(1), placed(-1), pairs)


def test_small_fish_and_the_commonest_year_class():
    def measured(small):
        tables = survey(STEADY)
        fish = tables["catches"].drop(columns="catch_kg").merge(pd.DataFrame({"length_cm": [20, 40]}), how="cross")
        young = np.where(fish.cruise == "2007", small, 30)
        tables["lengths"] = fish.assign(count=np.where(fish.length_cm == 20, young, 100 - young))
        tables["specimens"] = fish.assign(age=fish.length_cm // 20)
        return told(tables)

    pairs = [
        ("strong incoming year classes", "recruitment has been weak"),
        ("commonest length was 20 cm", "commonest length was 40 cm"),
        ("the year class of 2006", "the year class of 2005"),
    ]
    assert_reversed(measured(80), measured(5), pairs)


def test_a_run_of_rises_and_a_run_of_falls():
    pairs = [("has risen at each cruise since 2001, by 50%", "has fallen at each cruise since 2001, by 33%")]
    assert_reversed(told(survey([100, 120, 150])), told(survey([150, 120, 100])), pairs)
    assert "at each cruise since" not in told(survey([100, 200, 150]))


def test_a_large_share_from_a_thinly_sampled_stratum():
    thin = survey([100])
    thin["hauls"]["stratum"] = np.where(thin["hauls"].haul < 3, "A", "B")
    assert_reversed(told(thin), told(survey([100])), [("comes from the 3 hauls of stratum A", None)])


def test_doubts_about_an_earlier_cruise_and_about_the_latest():
    def doubted(cruise):
        tables = survey(STEADY)
        tables["hauls"].loc[tables["hauls"].cruise == cruise, "swept_area_km2"] = 10
        data = analysis.load(tables)
        return Report(listener(data), analysis.biomass(data), None, names_of("hake")).doubted

    assert (doubted("2003"), doubted("2007"), doubted("none")) == (["2003"], ["2007"], [])
    wrong = survey(STEADY)
    wrong["hauls"].loc[wrong["hauls"].cruise == "2007", "swept_area_km2"] = 10
    assert_reversed(told(wrong), told(survey(STEADY)), [("because a doubt about the data", None)])
    assert "before an assessment uses those of cruise 2003" in words(verdicts.earlier_doubts(["2003"]))


def test_a_run_does_not_hide_a_cruise_of_partial_coverage():
    tables = survey([150, 130, 20, 110, 100])
    for name in ("hauls", "catches"):
        tables[name] = tables[name].query("cruise != '2003' or haul % 2 == 0")
    pairs = [("at each cruise of full coverage since", "at each cruise since"), ("pass over any cruise", None)]
    assert_reversed(told(tables), told(survey([150, 130, 120, 110, 100])), pairs)


def test_recruitment_is_not_called_weak_beside_a_record_of_the_smallest_fish():
    def said_of(tiny):
        counts = [(str(year), cm, n) for year in range(2001, 2005) for cm, n in ((20, 30), (40, 70))]
        counts += [("2005", 10, tiny), ("2005", 20, 5), ("2005", 40, 90)]
        return words(verdicts.lengths("hake", pd.DataFrame(counts, columns=["cruise", "length_cm", "number"]), "2005"))

    assert_reversed(said_of(5), said_of(0), [("under 20 cm are a larger share than in any", "has been weak")])


def test_several_vessels_in_the_latest_cruise_are_said_to_be_taken_as_alike():
    two = survey(STEADY)
    two["hauls"]["vessel"] = np.where(two["hauls"].haul < 6, "Tern", "Skua")
    assert_reversed(
        told(two), told(survey(STEADY)), [("2 vessels of the latest cruise are taken to catch alike", None)]
    )
