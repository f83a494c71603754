# ---
# jupyter:
#   fishpapers:
#     title: Splitting a mixed catch into two species by depth and size
#     summary: A formula from survey data that divides logbook catches between two species, tested against observers
#     tables: [hauls, lengths]
#     optional_tables: [strata, catches, logbooks]
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
from typing import Annotated, Literal

from pydantic import Field

from analysis.parameters import Positive, Rule, Seed

# Two species; the share of the first is modelled. By default the only two, or two of one genus, the deeper first.
species: list[str] | None = None
# Each size class's name and lower edge in centimetres. Shorter fish are left out.
size_classes: Annotated[dict[str, Annotated[float, Field(ge=0)]], Field(min_length=1)] = {
    "small": 21,
    "medium": 43,
    "large": 58,
}
# Of the survey and of observers. By default, all.
cruises: list[str] | None = None
# Rules for a valid survey haul, such as {column: duration_min, min: 15, below: 40}.
validity: list[Rule] = []
# Count the fish measured, or raise them to the catch. Raise them if the species are sub-sampled at different rates.
numbers: Literal["measured", "raised"] = "measured"
# Whether position is latitude or longitude, by coast. By default, the way in which the hauls stretch furthest.
position: dict[str, Literal["latitude", "longitude"]] = {}
# Coefficients from elsewhere, by coast and term (intercept, depth, each size class), to apply beside the fitted ones.
coefficients: dict[str, dict[str, float]] = {}
# The name of the logbooks' fleet, in the landings that an assessment takes from this paper.
fleet: Annotated[str, Field(min_length=1)] = "logbooks"
# Observers and the survey are compared in water shallower than this.
shallow_m: Positive = 300
# The width of the depth bins in the figures.
depth_bin_m: Annotated[float, Field(ge=1)] = 25
# How many times the hauls are halved at random.
holdout_repeats: Annotated[int, Field(ge=1, le=1000)] = 5
seed: Seed = 1

# %%
import analysis
from analysis import Paper, md
from analysis.exhibits.species_split import (
    Words,
    accepted_if,
    figures,
    findings,
    given_splits,
    grades,
    hand_over,
    haul_text,
    logbooks,
    observers,
    tables,
)

paper = Paper()
data = paper.data
found = analysis.split_species(
    data,
    species,
    size_classes=size_classes,
    cruises=cruises,
    validity=validity,
    numbers=numbers,
    position=position,
    shallow_m=shallow_m,
    holdout_repeats=holdout_repeats,
    seed=seed,
)
placed, pair, records = found.hauls, found.species, found.records
splits, unfitted, selection, gaps = found.splits, found.unfitted, found.selection, found.gaps
paper.data = data.concerning(pair, placed.cruise)

words = Words(*map(paper.species, pair), list(records.axes))
first, second = words.first, words.second
given = given_splits(coefficients, records)
fitted_hauls = sum(split.fit.clusters for split in splits.values())
observer_hauls = int((records.hauls.source == "observer").sum())

# %% [markdown]
# # Introduction {#sec-introduction}
#
# Species that look alike are often recorded together in logbooks, but an assessment needs the catch of each. Catch that
# is given to the wrong species makes one stock look more productive than it is, and the other less, and so misleads the
# advice on both. A research survey does identify the species. If their mixture changes predictably with something that logbooks also record, such as depth
# and the size of the fish, the survey can supply the formula that splits the commercial catch.
#
# This paper fits such a formula for `{python} [paper.species(code, full=True) for code in pair]`, by the method that
# @olrac-split used for Cape hake. It asks which terms improve the prediction for hauls that the fit has not seen, and
# gives the depth at which the two species are equally common.

# %% [markdown] when="observer_hauls"
# A formula from a survey is of use only if it also describes what the fleet catches. We therefore compare the survey with
# observers' samples from commercial hauls, and test whether a gap between them comes from where the fleet fishes or
# from the lengths that it catches.

# %% [markdown]
# # Data {#sec-inputs}
#
# One *record* is one size class in one haul, with the number of fish of each species. The classes are
# `{python} [f"{name} (from {size_classes[name]:g} cm)" for name in records.classes]`.
# A class with no fish in a haul makes no record. The formula is fitted to the `{python} fitted_hauls:haul|hauls` of the
# survey that have a record (@tbl-survey-samples).

# %% [markdown] when="species is None and data['lengths'].species.nunique() > 2"
# Of the species in the data, we took the two of one genus that were measured most.

# %% [markdown] when="observer_hauls"
# Observers on commercial vessels sampled `{python} observer_hauls:haul|hauls` (@tbl-observer-samples), which have no part
# in the fit and serve to test it.

# %% [markdown] when="'logbooks' in data"
# The commercial logbooks give the catch of both species together, by year, depth and size class.

# %% [markdown] when="numbers == 'measured'"
# The numbers are those of the fish measured. They describe the catch only if both species were sub-sampled at the same
# rate.

# %% [markdown] when="numbers == 'raised'"
# The fish measured are raised to the catch, by weight where the sample was weighed and otherwise by count. The Pearson
# scale below then reflects that raising as well as the patchiness of the fish.

# %%
tables.describe(paper, records, pair, words)
figures.share_map(paper, records, placed, words)
paper.say(findings.samples(records, words))
figures.depth_figures(paper, records, words, depth_bin_m)

# %% [markdown]
# # Methods {#sec-methods}
#
# ## The model {#sec-model}
#
# Record $i$ has $n_i$ fish of size class $s$ from a depth of $z_i$ metres, of which $y_i$ are `{python} first`. Their
# expected share is
#
# $$P_i = \frac{1}{1 + e^{-\psi_i}}, \qquad \psi_i = \mu + \lambda_s + \gamma z_i,$$ {#eq-model}
#
# where $\psi_i$ is the logit of that share, $\mu$ the intercept, $\lambda_s$ the effect of the size class, which is zero for the largest, and $\gamma$ the
# slope in depth. `{python} "Each coast has its own fit." if len(words.coasts) > 1 else ""` The
# estimates are those of a binomial generalised linear model [@mccullagh-nelder-1989]. Fish in a haul are not independent draws, so the variance
# of $y_i$ is taken as $\phi\, n_i P_i (1 - P_i)$. With $R$ records and $k$ coefficients, the Pearson scale is
#
# $$\phi = \frac{1}{R - k} \sum_i \frac{(y_i - n_i P_i)^2}{n_i P_i (1 - P_i)}.$$ {#eq-scale}
#
# It leaves the estimates as they are, and multiplies their standard errors (SE) by $\sqrt\phi$. That still treats the size
# classes of a haul as independent, and a large sample as no more clumped than a small one. Our intervals therefore use
# the sandwich estimator of the covariance, clustered by haul [@liang-zeger-1986], which assumes neither:
#
# $$V = \frac{G}{G - 1}\, H^{-1} \left( \sum_h u_h u_h^\top \right) H^{-1}, \qquad
# u_h = \sum_{i \in h} x_i\, (y_i - n_i P_i).$$ {#eq-clustered}
#
# Here $x_i$ holds the record's predictors, $H = \sum_i n_i P_i (1 - P_i)\, x_i x_i^\top$, and $h$ runs over the $G$ hauls. Limits
# come from Student's $t$ on $G - 1$ degrees of freedom. The two species are equally common at
#
# $$z_{50} = -\frac{\mu + \lambda_s}{\gamma},$$ {#eq-even}
#
# and the confidence interval of that depth is found by the method of @fieller-1954.
#
# ## Choosing the terms {#sec-selection}
#
# We fit each candidate to a random half of the hauls, and score it by the variance of observed less predicted shares in
# the records of the other half, all weighted alike. A haul's size classes stay on one side. The score is the mean over
# `{python} holdout_repeats:such halving|such halvings`. The candidates have depth alone; depth with an effect for each
# year, each degree of position or each size class; depth and size class with year or with position; and a slope in depth
# for each size class. We count a term as useful if it removes over `{python} md("{worthwhile:.0%}", worthwhile=findings.WORTHWHILE)` of
# the variance that is left without it. A year or a degree that the
# fitted half lacks is given the mean effect of the others that have both species.
# `{python} findings.describe_axes(records, words)`

# %% [markdown] when="'logbooks' in data"
# ## Splitting logbooks {#sec-logbooks}
#
# If row $j$ of the logbooks is a catch $W_j$ of one size class from one depth, the year's catch of `{python} first` is
#
# $$W^* = \sum_j P_j\, W_j,$$ {#eq-logbooks}
#
# and the rest is `{python} second`. Its interval follows from $V$ by the delta method, applied to the logit of
# $W^* / \sum_j W_j$.

# %% [markdown] when="len(gaps)"
# ## Comparing observers with the survey {#sec-comparison}
#
# @olrac-split noticed a difference between the sources in shallow water, and we look for one there. We take both
# sources' hauls shallower than `{python} f"{shallow_m:g}"` m, over the depths that both sampled, and count
# the fish at each length $l$. Let $o$ be one in an observer's haul and zero otherwise, $\theta$ an effect for each degree of
# position, and $\kappa_s$ a slope in length within each size class. Then
#
# $$\psi = \mu + \lambda_s + \gamma z + \delta o + [\,\theta_{\mathrm{degree}}\,] + [\,\kappa_s l\,].$$ {#eq-gap}
#
# So $e^\delta$ is the ratio of the odds of `{python} first` in the two sources. We estimate it with neither of the
# bracketed terms, with each, and with both. If the fleet differs from the survey only by fishing in other places,
# $\theta$ should take $\delta$ to zero. If it differs by catching other lengths within a size class, $\kappa$ should.

# %% [markdown]
# # Results {#sec-results}

# %% [markdown] when="unfitted"
# `{python} " ".join(unfitted)`

# %% [markdown]
# ## Which terms predict the mixture {#sec-terms}

# %%
tables.report_selection(paper, selection, words)

# %% [markdown]
# ## The formula {#sec-formula}

# %%
tables.report_fit(paper, splits, words)
findings.describe_given(paper, given)
tables.report_depths(paper, records, splits, given, words)
figures.curve_figures(paper, records, splits, words)

# %% [markdown]
# ## The commercial catch {#sec-catch}

# %%
logbooks.report(paper, records, splits, given, pair, words)
graded = grades.report(paper, records, size_classes, words)

# %% [markdown] when="len(gaps)"
# ## Observers against the survey {#sec-observers}

# %%
_ = observers.report_gaps(paper, gaps, records, words)

# %% [markdown]
# # Discussion {#sec-discussion}
#
# `{python} findings.discussion(selection, words)`
#
# The formula gives a share of numbers. Applied to a catch in weight, it assumes that the two species weigh the same
# within a size class. It also assumes that the fleet grades its fish by these size classes, and that the mixture at a
# depth is the same in the fleet's places, seasons and years as in the survey's, and in the fish measured as in the catch. The intervals cover the error of the
# coefficients and none of these assumptions. `{python} grades.risk(graded, words)`

# %% [markdown] when="len(gaps)"
# `{python} findings.cost_of_gap(found, data.get("logbooks"), shallow_m, words)`
# The comparison of sources is, however, no experiment. A whole degree is a coarse measure of place, so a gap that remains may
# still come from where the fleet fishes within one. It may also come from the year, the season or the gear, or from
# observers who mistake one species for the other; these data do not separate those causes.

# %%
paper.conclusions(findings.conclusions(selection) | observers.conclusions(paper, gaps), shown=False)

# %% [markdown]
# # Recommendation {#sec-recommendation}
#
# `{python} findings.recommendation(found, words)` `{python} grades.advice(graded)`
#
# # Checks of the fit {#sec-checks .appendix .together}

# %%
figures.check_figures(paper, records, splits, words)

# %% [markdown]
# # The samples by depth and position {#sec-samples .appendix .together}

# %%
observers.bin_figures(paper, records, words, depth_bin_m)
observers.positions(paper, records, words, shallow_m)

# %% [markdown]
# # What was left out {#sec-left-out .appendix}
#
# A haul can be used only if its depth`{python} " and coast are" if len(words.coasts) > 1 else " is"` known.

# %%
if validity:
    paper.say(accepted_if(validity))
if without_record := int(placed.reason.isna().sum()) - len(records.hauls):
    paper.say(
        "There is no record from {without_record:valid haul|valid hauls}, for want of usable lengths in any size class.",
        without_record=without_record,
    )
if len(placed) < len(data["hauls"]):
    paper.say(haul_text.other_cruises(paper, len(placed)))
haul_text.hauls_left_out(paper, tables.left_out(placed))

# %%
paper.compare_with_print(
    findings.as_in_print(selection, splits),
    r"The source prints $\gamma$ to two digits, which moves its curves by a few metres. Its variance with no model is "
    "of all the records, and ours of those held out. Its counts of fish and of hauls by degree describe its own samples, "
    "and are not compared. Its text starts the surveys in 1985 in one place, and in 1984 elsewhere.",
)
paper.data_appendix()
hand_over(paper, found, fleet)

# %% [markdown] tags=["abstract"]
# Where two species are landed under one name, an assessment of either needs a formula to divide the catch. We ask how
# well depth and size class predict the share of `{python} first` in its mixture with `{python} second`, using
# `{python} fitted_hauls:,d` `{python} "simulated " * data.mapping.simulated + "survey hauls"`. `{python} findings.headline(found, words, grades.headline(graded, words))`
