# ---
# jupyter:
#   fishpapers:
#     title: Swept-area estimates from a stratified trawl survey
#     summary: Biomass, and numbers at length and at age, from any stratified trawl survey
#     tables: [strata, hauls, catches]
#     optional_tables: [lengths, specimens, age_key]
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
from typing import Literal

from analysis.parameters import Count, LengthWeight, Positive, Replicates, Rule, Seed

# By default, every species caught.
species: list[str] | None = None
# By default, all.
cruises: list[str] | None = None
# Rules for a valid haul, such as {column: duration_min, min: 15, below: 40}.
validity: list[Rule] = []
# Raise the catches to the strata's areas, or give an index for each hour or tow.
per: Literal["area", "hour", "tow"] = "area"
# Use the catches' recorded weights, or weights worked out from the lengths.
biomass_from: Literal["weights", "lengths"] = "weights"
# For biomass from lengths, such as {cod: {a: 0.0068, b: 3.1}}. By default it is fitted to the weighed specimens.
length_weight: dict[str, LengthWeight] = {}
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
import analysis
from analysis import Column, Paper, join, md
from analysis.exhibits.cruise_report import (
    KM2_PER_NMI2,
    figures,
    findings,
    haul_text,
    looks,
    numbers,
    of_cruises,
    station_map,
    tables,
)

paper = Paper()
data = paper.data
hauls = of_cruises(data, cruises)
codes = data.pick("catches", "species", species, "species")
names = {code: paper.species(code) for code in codes}

design = {
    "cruises": cruises,
    "validity": validity,
    "stratum_density": stratum_density,
    "one_haul_stratum": one_haul_stratum,
    "empty_stratum": empty_stratum,
    "stratum_edge": stratum_edge,
    "per": per,
}
weighed = analysis.biomass(data, codes, **design, biomass_from=biomass_from, length_weight=length_weight)
survey, conventions, estimate = weighed.survey, weighed.conventions, weighed.estimate
biomass = estimate.by_cruise.rename(columns={"total": "biomass_t", "se": "se_t"})
latest = survey.cruises.cruise.iloc[-1]
ranked = biomass.groupby("species", sort=False).biomass_t.mean().sort_values(ascending=False, kind="stable")
shown = {code: names[code] for code in ranked.index[:species_shown]}
paper.data = data.concerning(shown, survey.cruises.cruise)

counted = analysis.numbers(
    data,
    codes,
    **design,
    unmeasured_haul=unmeasured_haul,
    age_gaps=age_gaps,
    length_class_cm=length_class_cm,
    replicates=replicates,
    seed=seed,
    resampled=list(shown),
)
has_lengths, has_ages = len(counted.at_length) > 0, len(counted.at_age) > 0

# %% [markdown] tags=["abstract"]
# This report estimates the abundance of `{python} len(codes):species|species` from
# `{python} len(survey.hauls):valid haul|valid hauls` in `{python} len(survey.cruises):cruise|cruises` of a stratified
# trawl survey, `{python} "by the swept-area method" if per == "area" else "as the mean catch for each " + per`. `{python} headline`
# `{python} "It also gives numbers at length" + (" and at age" if has_ages else "") + ", with bootstrap intervals." if has_lengths else ""` The estimates are indices: they count the fish that the
# trawl catches, not all that are there.

# %% [markdown]
# # The survey

# %%
frame = survey.strata[survey.strata.cruise == latest] if survey.redesigned else survey.strata.drop_duplicates("stratum")
area_nmi2 = frame.area_nmi2.sum()
paper.say(
    "The survey's frame has {strata:stratum|strata} and covers {area_nmi2:,.0f} nmi² ({area_km2:,.0f} km²). Of "
    "{hauls_read:haul|hauls} read, {hauls_used:,} went into the estimates (@tbl-hauls, @fig-stations). {others} {subset}",
    strata=len(frame),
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
tables.haul_account(paper, survey, hauls)

# %%
if {"latitude", "longitude"} <= set(hauls) and hauls[["latitude", "longitude"]].notna().all(axis=1).any():
    stations = figures.stations(survey, hauls)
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
if per == "area":
    haul_text.swept_area_method(paper, conventions)
else:
    haul_text.index_method(paper, per, conventions)
if weighed.relations:
    haul_text.weights_from_lengths(paper, weighed.relations)

# %% [markdown] when="'stratum' not in hauls or hauls.stratum.isna().any()"
# A haul that names no stratum is placed by the strata's limits, of which the `{python} stratum_edge` is inclusive.

# %%
if has_lengths:
    numbers.length_method(paper, counted.options)
    if has_ages:
        numbers.age_method(paper, counted.options)
    numbers.bootstrap_method(paper, counted.options, counted.keys)

# %% [markdown]
# # Results
#
# ## Biomass
#
# @tbl-biomass and @fig-series give the estimates by cruise, and @sec-strata gives them by stratum.

# %%
listing = findings.biomass_findings(paper, biomass, estimate.by_stratum, survey, shown)
paper.say(join([md("- {finding}", finding=finding) for finding in listing], "\n"))
headline = join([findings.headline(biomass, latest, shown, per), findings.lost_cruises(paper, survey, hauls)])

listed = biomass.set_index("species", drop=False).loc[list(shown)].reset_index(drop=True)
marks, note = haul_text.flags(listed)
what, unit = "Swept-area biomass" if per == "area" else "The index", findings.weight_unit(per)
columns = [
    Column("biomass_t", f"{'Biomass' if per == 'area' else 'Index'} ({unit})", align="right"),
    Column("se_t", f"SE ({unit})", align="right", mark="mark"),
    Column("cv", "CV", ".2f"),
]
columns += [Column("hauls", "Used", ",d", group="Hauls"), Column("positive", "With a catch", ",d", group="Hauls")]
one_cruise = len(survey.cruises) == 1
paper.table(
    "tbl-biomass",
    tables.rounded_by_species(listed, "biomass_t", "se_t").assign(name=listed.species.map(names), mark=marks),
    md(
        "{what}, with its standard error and CV, {where}.",
        what=what,
        where=f"in cruise {latest}" if one_cruise else "by cruise",
    ),
    [Column("name", "Species") if one_cruise else Column("cruise", "Cruise"), *columns],
    by=None if one_cruise else "name",
    note=note,
    data=weighed.by_cruise,
    equations=["eq-density", "eq-stratum", "eq-biomass"],
)
drawn = biomass[biomass.species.isin(list(shown))]
in_part = " An open marker is an estimate that lacks part of the area." if drawn["empty"][drawn.hauls > 0].any() else ""
paper.figure(
    "fig-series",
    figures.series(drawn, survey.cruises, shown, looks(shown), per),
    f"{what}, with bars of one standard error either side.{in_part}",
    data=weighed.by_cruise.loc[drawn.index].drop(columns=["cv", "hauls"]).merge(survey.cruises.drop(columns="hauls")),
    equations=["eq-biomass"],
)

# %% [markdown]
# ## Numbers, lengths and ages

# %%
numbers.totals(paper, counted.estimate, survey, shown)
numbers.at_length(paper, counted.estimate, survey, shown)
numbers.at_age(paper, counted.estimate, survey, shown)

# %% [markdown]
# # Discussion
#
# The standard errors describe only the scatter among hauls within strata. They leave out changes in the gear's
# efficiency and in the share of the stock that is on the trawlable bottom of the survey's area, so two cruises can
# differ by more than their errors suggest with no change in the stock.

# %%
findings.cautions(paper, biomass, estimate.by_stratum, survey, shown)

# %% [markdown]
# # Estimates by stratum {#sec-strata .appendix}
#
# @tbl-strata breaks each estimate down by stratum.

# %%
tables.stratum_table(paper, estimate.by_stratum, survey, shown)

# %% [markdown]
# # What was left out {#sec-left-out .appendix}

# %%
haul_text.hauls_left_out(paper, survey.left_out)
numbers.account(paper, counted.account, shown)
if len(weighed.changes):
    paper.csv("changes", weighed.changes)
if len(counted.by_group):
    paper.csv("numbers-by-group", counted.by_group)
paper.csv("numbers-by-haul", counted.by_haul)

# %%
paper.data_appendix()
