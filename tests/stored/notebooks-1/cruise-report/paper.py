# ---
# jupyter:
#   fishpapers:
#     title: Swept-area estimates from a stratified trawl survey
#     summary: Biomass, and numbers at length and at age, from any stratified trawl survey
#     tables: [strata, hauls, catches]
#     optional_tables: [lengths, specimens, age_key]
# ---

# %% tags=["parameters"]
from typing import Literal

from analysis.parameters import Count, Positive, Replicates, Rule, Seed

# By default, every species caught.
species: list[str] | None = None
# By default, all.
cruises: list[str] | None = None
# Rules for a valid haul, such as {column: duration_min, min: 15, below: 40}.
validity: list[Rule] = []
# The mean of the hauls' densities, or the ratio of total catch to total area with a finite-population correction.
stratum_density: Literal["mean", "ratio"] = "mean"
# A stratum with one haul adds no variance, or borrows the cruise's pooled CV.
one_haul_stratum: Literal["no-variance", "pooled-cv"] = "no-variance"
# A stratum with no haul adds nothing and is flagged, or stops the build.
empty_stratum: Literal["flag", "refuse"] = "flag"
# Which of a stratum's limits of depth and latitude is inclusive.
stratum_edge: Literal["upper", "lower"] = "upper"
# Fish that were counted and not measured take their stratum's mean proportions at length, or add nothing.
unmeasured_haul: Literal["stratum-mean", "nothing"] = "stratum-mean"
# Fish of a length with no aged fish are reported as unassigned, or take the ages of the neighbouring lengths.
age_gaps: Literal["unassigned", "neighbours"] = "unassigned"
# By default, each species' classes are inferred from its lengths.
length_class_cm: Positive | None = None
# Bootstrap replicates.
replicates: Replicates = 1000
# The same seed gives the same intervals.
seed: Seed = 1
# How many species, the most abundant first, are shown and resampled. The CSVs have all.
species_shown: Count = 12

# %%

from analysis import Column, Paper, md
from analysis.authoring import cruise as cruise_text
from analysis.authoring import hauls as haul_text
from analysis.authoring import numbers as number_text
from analysis.display import cruise as draw
from analysis.display.maps import station_map
from analysis.display.style import looks
from analysis.markup import join
from analysis.survey.age_key import aged_fish
from analysis.survey.hauls import KM2_PER_NMI2, select_hauls
from analysis.survey.numbers import Options, estimate_numbers, fish_account
from analysis.survey.raising import raise_lengths
from analysis.survey.swept_area import Conventions, biomass_t

paper = Paper()
data = paper.data
hauls = haul_text.of_cruises(data, cruises)
codes = data.pick("catches", "species", species, "species")
names = {code: paper.species(code) for code in codes}

conventions = Conventions(stratum_density, one_haul_stratum, empty_stratum)
survey = select_hauls(hauls, data["strata"], validity, edge=stratum_edge)
estimate = biomass_t(survey, data["catches"], codes, conventions)
biomass = estimate.by_cruise.rename(columns={"total": "biomass_t", "se": "se_t"})
latest = survey.cruises.cruise.iloc[-1]
ranked = biomass.groupby("species", sort=False).biomass_t.mean().sort_values(ascending=False, kind="stable")
shown = {code: names[code] for code in ranked.index[:species_shown]}

options = Options(conventions, unmeasured_haul, age_gaps, length_class_cm, replicates, seed)
raised = raise_lengths(data.get("lengths"), data["catches"])
aged = aged_fish(data["specimens"]) if "specimens" in data and "age_key" not in data else data.get("age_key")
numbers = estimate_numbers(survey, raised, aged, codes, options, resampled=shown)
has_lengths, has_ages = len(numbers.at_length) > 0, len(numbers.at_age) > 0

# %% [markdown] tags=["abstract"]
# This report estimates the abundance of `{python} len(codes):species|species` from
# `{python} len(survey.hauls):valid haul|valid hauls` in `{python} len(survey.cruises):cruise|cruises` of a stratified
# trawl survey, by the swept-area method. `{python} headline`
# `{python} "It also gives numbers at length" + (" and at age" if has_ages else "") + ", with bootstrap intervals." if has_lengths else ""` The estimates are indices: they count the fish that the
# trawl catches, not all that are there.

# %% [markdown]
# # The survey

# %%
area_nmi2 = survey.strata.drop_duplicates("stratum").area_nmi2.sum()
paper.say(
    "The survey's frame has {strata:stratum|strata} and covers {area_nmi2:,.0f} nmi² ({area_km2:,.0f} km²). Of "
    "{hauls_read:haul|hauls} read, {hauls_used:,} went into the estimates (@tbl-hauls, @fig-stations). {others} {subset}",
    strata=survey.strata.stratum.nunique(),
    area_nmi2=area_nmi2,
    area_km2=area_nmi2 * KM2_PER_NMI2,
    hauls_read=len(hauls),
    hauls_used=len(survey.hauls),
    others=haul_text.other_cruises(paper, len(hauls)),
    subset=md("The paper shows the {n} most abundant species, and its CSVs have all.", of="shown", n=len(shown))
    if len(shown) < len(codes)
    else "",
)
haul_text.validity_rules(paper, validity)
cruise_text.haul_account(paper, survey, hauls)

# %%
if {"latitude", "longitude"} <= set(hauls) and hauls[["latitude", "longitude"]].notna().all(axis=1).any():
    stations = cruise_text.stations(survey, hauls)
    unplaced = int(stations[["latitude", "longitude"]].isna().any(axis=1).sum())
    caption = md(
        "Positions of the hauls, by cruise. {lacking}",
        lacking=md("Not drawn: {unplaced:haul|hauls} with no position.", unplaced=unplaced) if unplaced else "",
    )
    paper.figure("fig-stations", station_map(stations), caption, data=stations)
else:
    paper.absent("fig-stations", "The station map", because="the `hauls` table has no `latitude` and `longitude`")

# %% [markdown]
# # Methods
#
# ## Biomass

# %%
haul_text.swept_area_method(paper, conventions)

# %% [markdown] when="'stratum' not in hauls or hauls.stratum.isna().any()"
# A haul that names no stratum is placed by the strata's limits, of which the `{python} stratum_edge` is inclusive.

# %%
if has_lengths:
    number_text.length_method(paper, options)
    if has_ages:
        number_text.age_method(paper, options)
    number_text.bootstrap_method(
        paper, options, keys="none" if not has_ages else "resampled" if "haul" in aged else "fixed"
    )

# %% [markdown]
# # Results
#
# ## Biomass
#
# @tbl-biomass and @fig-series give the estimates by cruise, and @sec-strata gives them by stratum.

# %%
findings = cruise_text.biomass_findings(paper, biomass, estimate.by_stratum, survey, shown)
paper.say(join([md("- {finding}", finding=finding) for finding in findings], "\n"))
headline = join([cruise_text.headline(biomass, latest, shown), cruise_text.lost_cruises(paper, survey, hauls)])

listed = biomass.set_index("species", drop=False).loc[list(shown)].reset_index(drop=True)
marks, note = draw.flags(listed)
tonnes = draw.readable(biomass.biomass_t.max())
columns = [
    Column("biomass_t", "Biomass (t)", tonnes),
    Column("se_t", "SE (t)", tonnes, mark="mark"),
    Column("cv", "CV", ".2f"),
]
columns += [Column("hauls", "Used", ",d", group="Hauls"), Column("positive", "With a catch", ",d", group="Hauls")]
one_cruise = len(survey.cruises) == 1
paper.table(
    "tbl-biomass",
    listed.assign(name=listed.species.map(names), mark=marks),
    md(
        "Swept-area biomass, with its standard error and CV, {where}.",
        where=f"in cruise {latest}" if one_cruise else "by cruise",
    ),
    [Column("name", "Species") if one_cruise else Column("cruise", "Cruise"), *columns],
    by=None if one_cruise else "name",
    note=note,
    data=biomass[["cruise", "species", "biomass_t", "se_t", "cv", "hauls"]],
    equations=["eq-density", "eq-stratum", "eq-biomass"],
)
drawn = biomass[biomass.species.isin(list(shown))][["cruise", "species", "biomass_t", "se_t"]]
paper.figure(
    "fig-series",
    draw.series(drawn, survey.cruises, shown, looks(shown)),
    "Swept-area biomass, with bars of one standard error either side.",
    data=drawn.merge(survey.cruises.drop(columns="hauls")),
    equations=["eq-biomass"],
)

# %% [markdown]
# ## Numbers, lengths and ages

# %%
number_text.totals(paper, numbers, survey, shown)
number_text.at_length(paper, numbers, survey, shown)
number_text.at_age(paper, numbers, survey, shown)

# %% [markdown]
# # Discussion
#
# The standard errors describe only the scatter among hauls within strata. They leave out changes in the gear's
# efficiency and in the share of the stock that is on the trawlable bottom of the survey's area, so two cruises can
# differ by more than their errors suggest with no change in the stock.

# %%
cruise_text.cautions(paper, biomass, estimate.by_stratum, survey, shown)

# %% [markdown]
# # Estimates by stratum {#sec-strata .appendix}
#
# @tbl-strata breaks each estimate down by stratum.

# %%
cruise_text.stratum_table(paper, estimate.by_stratum, survey, shown)

# %% [markdown]
# # What was left out {#sec-left-out .appendix}

# %%
haul_text.hauls_left_out(paper, survey.left_out)
number_text.account(paper, fish_account(survey, raised, aged, codes), shown)
paper.csv("numbers-by-haul", raised.catches[raised.catches.species.isin(codes)])

# %%
paper.data_appendix()
