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
# How many of those get a page of their own.
species_detailed: Count = 6

# %%
import analysis
from analysis import Paper
from analysis.exhibits.cruise_report import (
    Report,
    discussion,
    findings,
    hand_over,
    haul_text,
    numbers,
    of_cruises,
    overview,
    species_pages,
    tables,
    verdicts,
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
report = Report(paper, weighed, counted, shown)
paper.values(
    **{"len_codes": len(codes), "len_survey.hauls": len(survey.hauls), "len_survey.cruises": len(survey.cruises)}
)
paper.values(of="shown", n=len(shown))
has_lengths, has_ages = len(counted.at_length) > 0, len(counted.at_age) > 0
several, doubted = len(survey.cruises) > 1, report.all_in_doubt
earlier_doubts = [] if doubted or report.latest in report.doubted else report.doubted

# %% [markdown] tags=["abstract"]
# This paper estimates abundance from `{python} "the latest cruise" if several else "one cruise"` of a
# `{python} "simulated " * data.mapping.simulated + "stratified trawl survey"``{python} ", and sets it against the cruises before it" * (len(report.series) > 1)`.
# `{python} verdicts.headline(report.standings, per, report.when, doubted_data=doubted)` `{python} findings.lost_cruises(paper, survey, hauls)`
# `{python} "The doubts below concern earlier cruises alone." * bool(earlier_doubts)`

# %% [markdown]
# # Introduction {#sec-introduction}
#
# Advice on catch limits needs a measure of abundance that does not depend on where the fishery chooses to fish, and a
# trawl survey that is repeated with the same design supplies one. It is often the main evidence that an assessment has of
# whether a stock is rising or falling, so an estimate that is wrong, or is trusted too far, passes into the advice.
# `{python} "Its lengths also give the first sight of new year classes." * has_lengths` The estimates are indices: they
# count the fish that the trawl catches, and not all that are there.
#
# This report gives the estimates for `{python} list(report.present.values()) if len(codes) <= 3 else "the main species"`,
# then describes the survey and the methods, and ends by saying how far the estimates can be relied on. Each table and
# figure is accompanied by a data file, in the folder that holds this paper, which has its numbers in full.
#
# # Results {#sec-results}
#
# ## The estimates {#sec-latest .together}

# %%
overview.latest_estimates(report)

# %%
species_pages(report, species_detailed)

# %% [markdown]
# # The survey {#sec-inputs .together}

# %%
overview.survey_account(report, hauls)
haul_text.validity_rules(paper, validity)
tables.haul_account(paper, survey, hauls)
overview.stations(report, hauls)

# %% [markdown]
# # Methods {#sec-methods}
#
# ## Abundance by weight {#sec-biomass}

# %%
if per == "area":
    haul_text.swept_area_method(paper, conventions, survey)
else:
    haul_text.index_method(paper, per, conventions, survey)
if weighed.relations:
    haul_text.weights_from_lengths(paper, weighed.relations)

# %% [markdown] when="'sampling_se' in biomass"
# The standard error of @eq-biomass is that of sampling. Where a vessel factor converts the catches, we add to its square
# that of the amount by which one standard error of the factor would move the estimate.

# %% [markdown] when="'stratum' not in hauls or (hauls.stratum.isna().any() and 'min_depth_m' in data['strata'])"
# A haul that names no stratum is placed by the strata's limits of depth or latitude. One that lies on a boundary goes to
# the stratum of which that is the `{python} stratum_edge` limit.

# %% [markdown] when="len(weighed.changes)"
# ## Comparing cruises {#sec-comparing}
#
# The latest cruise is compared with the last one before it`{python} " of the same season and area" * (len(report.series) < len(survey.cruises))`. The two are taken to be independent,
# and their difference is tested by a two-sided $z$-test: it is called significant, at the 5% level, if it exceeds 1.96 times
# the square root of the sum of their squared standard errors`{python} ", less the error of any factor that converts both" * ("sampling_se" in biomass)`. `{python} "No allowance is made for testing several species." * (len(codes) > 1)`

# %% [markdown] when="any(doubt.effects for doubt in data.doubts)"
# ## Checking the data {#sec-checking}
#
# Whatever the data give twice is compared. A catch's weight is set against the weight that its count and lengths imply,
# and a haul's effort against that of the other hauls. A species is missed if a vessel or a run of hauls has none of it
# where the others mostly have some. The standard is in each case the median of the survey's own records. To size a doubt,
# we make a plain stratified estimate twice, once as the data stand and once without the suspect values or with what
# the other records imply in their place. The estimates reported are those of the data as they stand.

# %% [markdown] when="has_lengths and len(report.series) > 1"
# ## Recruitment {#sec-recruitment}
#
# To look for new year classes, we call a fish small if it is below the length under which a quarter of its species lay, on
# average, in the earlier cruises.

# %%
if has_lengths:
    numbers.length_method(paper, counted.options)
    if has_ages:
        numbers.age_method(paper, counted.options)
    numbers.bootstrap_method(paper, counted.options, counted.keys)

# %% [markdown]
# # Discussion {#sec-discussion}

# %%
discussion.evidence(report)

# %% [markdown]
# `{python} "The sampling errors" if "sampling_se" in biomass else "The standard errors"` describe only the scatter among hauls within strata, and take the stations to be placed at random.
# Wherever stations are instead fixed on a grid, the errors tend to be too large. The errors also leave out changes in the gear's
# efficiency and in the share of the stock that is on the trawlable bottom of the survey's area, so two cruises can
# differ by more than their errors suggest with no change in the stock.

# %%
findings.cautions(paper, biomass, estimate.by_stratum, survey, shown)

# %% [markdown]
# # Recommendation {#sec-recommendation}
#
# `{python} verdicts.recommendation(report.standings, report.when, doubted_data=doubted)`
# `{python} verdicts.earlier_doubts(earlier_doubts)`

# %%
tables.history_table(paper, biomass, survey, report.present)

# %% [markdown]
# # Numbers of fish {#sec-numbers .appendix .together}

# %%
numbers.totals(paper, counted.estimate, survey, {code: shown[code] for code in shown if code in report.present})
numbers.at_length(paper, counted.estimate, survey, shown)
numbers.at_age(paper, counted.estimate, survey, shown)

# %% [markdown]
# # Strata and hauls {#sec-strata .appendix}
#
# ## Estimates by stratum {#sec-by-stratum}
#
# The estimates are `{python} "the sums" if per == "area" else "means, weighted by area,"` over the strata of @tbl-strata (@eq-biomass).

# %%
tables.stratum_table(paper, estimate.by_stratum, survey, report.present)

# %% [markdown]
# ## What was left out {#sec-left-out}

# %%
haul_text.hauls_left_out(paper, survey.left_out)
numbers.account(paper, counted.account, shown, hauls.cruise.unique())
if len(weighed.changes):
    paper.csv("changes", weighed.changes)
if len(counted.by_group):
    paper.csv("numbers-by-group", counted.by_group)
paper.csv("numbers-by-haul", counted.by_haul)

# %%
paper.data_appendix()
hand_over(report)
