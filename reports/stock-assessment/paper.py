# ---
# jupyter:
#   kernelspec: {display_name: Python 3, language: python, name: python3}
#   fishpapers:
#     title: Stock assessment and catch advice
#     summary: An age-structured assessment of one stock, with reference points, projections and advice
#     slow: true
#     tables: [landings]
#     optional_tables: [at_age, biology, survey_indices, cpue, age_compositions, ageing_error, survey_lengths,
#       commercial_lengths, survey_ages, natural_mortality]
# ---

# %% tags=["parameters"]
from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, NonNegativeInt

from analysis.parameters import (
    Composition,
    Count,
    Estimate,
    Index,
    Positive,
    Replicates,
    Seed,
    Selectivity,
    StockOptions,
    Year,
    Years,
)

# The stock to assess. Needed only if the landings are of several.
species: str | None = None
# The last year of the model. By default, the last of the landings.
last_year: Year | None = None
# The age of the plus group. By default, the oldest in at_age.
max_age: Annotated[int, Field(ge=2, le=100)] | None = None
# Fishing throughout the year (baranov), or as a pulse at mid-year (pope).
catch_equation: Literal["baranov", "pope"] = "baranov"
# The fishing mortality beyond which a catch is reported as more than the stock can give.
most_fishing: Positive = 3.0
# Natural mortality, a year. As for any parameter, a number is fixed; `estimated`, or settings such as
# {lognormal: [0.2, 0.1], min: 0.1, max: 0.5}, estimate it. By default, as given by age in the data. If both are given,
# this is the mortality of the oldest fish, and the other ages keep their proportions.
natural_mortality: Estimate | None = None
# Pristine spawning biomass, K.
pristine_kt: Estimate = "estimated"
# The stock-recruit curve.
recruitment_curve: Literal["beverton-holt", "ricker"] = "beverton-holt"
# Recruitment at a fifth of K, as a part of that at K.
steepness: Estimate = 0.75
# The standard deviation of log recruitment about the curve, in the fit and in projections. Zero is none.
recruitment_sd: NonNegativeFloat = 0.6
# The first and last year classes whose deviations are estimated. Those born before the first catch set the starting
# ages. By default, those that ages or lengths inform.
recruitment_years: Years | None = None
# The first and last years of a run of deviations that must sum to zero.
zero_sum_years: Years | None = None
# The part of the lognormal bias that is corrected, by year, such as {1980: 0, 1990: 0.9}. Straight lines join the years.
bias_correction: dict[Year, Annotated[float, Field(ge=0, le=1)]] = {}
# By fleet or survey, such as {trawl: {form: logistic, periods: [1995]}, survey: {like: trawl}}. By default, logistic for
# a gear with ages, domed for one with lengths, and otherwise fixed at maturity.
selectivity: dict[str, Selectivity] = {}
# By series of survey_indices or cpue, such as {autumn: {catchability: 0.5}, early: {weight: 0.3, sd: 0.2}}.
indices: dict[str, Index] = {}
# By series of age_compositions, such as {trawl: {youngest: 2, oldest: 7, likelihood: lognormal}}.
compositions: dict[str, Composition] = {}
# The weight of length distributions in the likelihood.
length_data_weight: Positive = 0.1
# Any other parameter of tbl-parameters.csv, by its name and then its member, such as {gamma: 1, "deviations, 2024": 0}.
estimates: dict[str, Estimate] = {}
# The first and last years whose selectivity, weights and maturity reference points and projections assume. By default,
# the last three.
reference_years: Years | None = None
# The fleets' shares of future catches. By default, those of the last three years with a catch.
fleet_shares: dict[str, NonNegativeFloat] = {}
# The part of unfished spawning per recruit that defines a reference point.
spr_target: Annotated[float, Field(gt=0, lt=1)] = 0.4
# The limit on spawning biomass, as a part of K.
limit: Annotated[float, Field(gt=0, lt=1)] = 0.2
# The greatest acceptable chance of being below the limit in a year.
risk_tolerance: Annotated[float, Field(gt=0, lt=1)] = 0.05
# Constant catches to project. By default, the last year's and a range about the sustainable one.
catches_kt: list[NonNegativeFloat] | None = None
# Constant fishing mortalities to project. By default, those of the two reference points.
fishing_rates: list[NonNegativeFloat] | None = None
# Years of fishing to project.
projection_years: Count = 10
# Random projections of each rule.
draws: Replicates = 1000
# Named changes to the parameters from species to limit, such as {Lower M: {natural_mortality: 0.15}}. By default, a
# usual set; {} is none.
sensitivities: dict[str, StockOptions] | None = None
# Years to remove, one at a time, in the retrospective analysis.
retrospective_years: NonNegativeInt = 5
# Points on each side of the estimate in the likelihood profile of K.
profile_points: NonNegativeInt = 4
# Random starts, besides the generic one. The best optimum is reported.
jitters: NonNegativeInt = 5
# Last year's edition file, from which to bridge a change at a time.
previous: str | None = None
# For the jitters and the projections.
seed: Seed = 1

# %%
from analysis import Paper
from analysis.exhibits.stock_assessment import examine, findings, show

paper = Paper()
options = {
    "species": species,
    "last_year": last_year,
    "max_age": max_age,
    "catch_equation": catch_equation,
    "most_fishing": most_fishing,
    "natural_mortality": natural_mortality,
    "pristine_kt": pristine_kt,
    "recruitment_curve": recruitment_curve,
    "steepness": steepness,
    "recruitment_sd": recruitment_sd,
    "recruitment_years": recruitment_years,
    "zero_sum_years": zero_sum_years,
    "bias_correction": bias_correction,
    "selectivity": selectivity,
    "indices": indices,
    "compositions": compositions,
    "length_data_weight": length_data_weight,
    "estimates": estimates,
    "reference_years": reference_years,
    "fleet_shares": fleet_shares,
    "spr_target": spr_target,
    "limit": limit,
}
study = examine(
    paper,
    options,
    catches_kt=catches_kt,
    fishing_rates=fishing_rates,
    projection_years=projection_years,
    draws=draws,
    risk_tolerance=risk_tolerance,
    sensitivities=sensitivities,
    retrospective_years=retrospective_years,
    profile_points=profile_points,
    jitters=jitters,
    previous=previous,
    seed=seed,
)
said, uses = findings(study), study.methods

# %% [markdown] tags=["abstract"]
# We assess the stock of `{python} study.name` with an age-structured model, to find how far it has been depleted and
# what catch it can bear. `{python} said["simulated"]` `{python} said["headline"]`

# %% [markdown]
# # Introduction {#sec-introduction}
#
# Advice on a catch limit turns on three questions: how large the stock is against its unfished size, how much it can
# yield in the long run, and what each possible catch would do to it in the next few years. No one source of data answers
# them. Catches show what was removed but not what remains, and an index of abundance shows a trend but seldom a scale.
#
# This paper therefore fits one population model to all the data on `{python} study.name`. It estimates the stock's
# status against reference points, projects it under a range of catches, and tests how far the answer depends on what had
# to be assumed. It ends with a recommendation for the catch.
#
# # Data {#sec-inputs}
#
# `{python} said["catches"]` @tbl-data lists the series to which the model is fitted`{python} ", of which CPUE is a catch per unit effort" * ("cpue" in uses)`.
# @fig-biology shows the weight, maturity and natural mortality that the model gives to each age. Biomass and catches are in thousands of tonnes (kt).

# %%
show(paper, study, "tbl-data", "fig-catches", "fig-biology")

# %% [markdown]
# # Methods {#sec-methods}
#
# ## The population {#sec-population}
#
# The model follows the numbers $N_{y,a}$ of fish of age $a$ at the start of year $y$, with the sexes together. The oldest
# age holds all older fish. `{python} said["span"]` Numbers fall by natural mortality $M_a$ and fishing mortality $F_{y,a}$:
#
# $$N_{y+1,a+1} = N_{y,a}\, e^{-Z_{y,a}}, \qquad Z_{y,a} = M_a + F_{y,a}.$$ {#eq-survival}

# %% [markdown] when="catch_equation == 'baranov'"
# Fishing goes on throughout the year. A fleet $f$ with selectivity $S_{f,y,a}$ fishes at the rate $u_{f,y}$, which is solved
# so that the equation of @baranov gives its recorded catch $C_{f,y}$. With $w_{y,a}$ the weight of a fish at mid-year,
#
# $$C_{f,y} = u_{f,y} \sum_a S_{f,y,a}\, w_{y,a} N_{y,a} \frac{1 - e^{-Z_{y,a}}}{Z_{y,a}}, \qquad F_{y,a} = \sum_f u_{f,y} S_{f,y,a}.$$ {#eq-catch}

# %% [markdown] when="catch_equation == 'pope'"
# The catch is taken as a pulse at mid-year [@pope]. A fleet $f$ with selectivity $S_{f,y,a}$ harvests the proportion
# $u_{f,y}$ that gives its recorded catch $C_{f,y}$. With $w_{y,a}$ the weight of a fish at mid-year,
#
# $$C_{f,y} = u_{f,y} \sum_a S_{f,y,a}\, w_{y,a} N_{y,a}\, e^{-M_a/2}, \qquad e^{-F_{y,a}} = 1 - \sum_f u_{f,y} S_{f,y,a}.$$ {#eq-catch}

# %% [markdown]
# The sum that multiplies $u_{f,y}$ is the fleet's exploitable biomass. A catch that needs a fishing mortality above
# `{python} most_fishing:2s` a year is not taken in full, and is reported. Spawning biomass $B_y$ is the weight of the
# mature fish of age 1 and over at the start of the year, $K$ is its pristine (unfished) value, and their ratio $x_y$ is
# the stock's depletion. Recruits enter at age 0, in the numbers
#
# $$N_{y,0} = R_0\, g(x_y) \exp\left(\varepsilon_y - b_y \sigma_R^2 / 2\right),$$ {#eq-recruits}
#
# where $R_0$ is the recruitment of the unfished stock, and the deviation $\varepsilon_y$ is normal with standard deviation
# $\sigma_R$. `{python} said["deviations"]`

# %% [markdown] when="recruitment_curve == 'beverton-holt'"
# The curve is of the Beverton–Holt form [@beverton-holt], $g(x) = 4hx / (1 - h + (5h - 1)x)$. Its steepness $h$ is the part of $R_0$ that
# is produced at a fifth of $K$.

# %% [markdown] when="recruitment_curve == 'ricker'"
# The curve is a modified Ricker, $g(x) = x \exp(\beta (1 - x^\gamma))$, with shape $\gamma$ and
# $\beta = \ln(5h) / (1 - 5^{-\gamma})$. Its steepness $h$ is the part of $R_0$ that is produced at a fifth of $K$.

# %% [markdown]
# `{python} said["productivity"]` `{python} said["curves"]`
#
# ## Fitting {#sec-fitting}
#
# An index $I_y$ is lognormal about a catchability $q$ times the selected biomass that it follows (@tbl-data). With $e_y$
# the logarithm of the observed over the fitted value, and $W$ the weight of the series, it adds
#
# $$\frac{W}{2} \sum_y \left(\ln v_y + \frac{e_y^2}{v_y}\right)$$ {#eq-index}
#
# to the objective, which is a negative log-likelihood. `{python} said["errors"]`

# %% [markdown] when="'dirichlet-multinomial' in uses"
# Under the Dirichlet-multinomial likelihood [@thorson], a sample of $n$ aged fish counts as a random one of
# $(1 + \theta n) / (1 + \theta)$, so that the parameter $\theta$ of each series sets the weight of its ages.

# %% [markdown] when="'multinomial' in uses"
# Under the multinomial likelihood, a sample of $n$ aged fish with proportions $p$, fitted by $\hat p$, adds
# $W n \sum_a p_a \ln(p_a / \hat p_a)$.

# %% [markdown] when="'lognormal' in uses"
# Under the adjusted lognormal likelihood [after @punt], the logarithm of an observed proportion at age $p$ is normal about
# that of the fitted one, with variance $\sigma^2 / p$. Each series has its own estimate of $\sigma$, and empty cells are
# left out.

# %% [markdown] when="'ageing error' in uses"
# Where there is ageing error, the age read is normal about the true age plus a half, and is rounded down.

# %% [markdown] when="'lengths' in uses"
# Lengths at age are normal about a von Bertalanffy curve. The square roots of the proportions at length are fitted as
# normal, with one estimated variance for each series.

# %% [markdown]
# The deviations and any priors (@tbl-parameters) complete the objective. It was minimised in the program fishpapers, with exact gradients, and a fit
# was accepted if no gradient exceeded 0.001 and the Hessian was positive definite. Standard errors follow from the Hessian
# by the delta method, and intervals are lognormal.

# %% [markdown] when="'carried' in uses"
# Some errors in the data do not average out over the years. `{python} said["shared"]` We fit the data as they are given,
# and then carry each such error $z_k$, scaled to a variance of one, through the fit. With $\nabla L$ the gradient of the objective
# and $H$ its Hessian, the error moves the parameters $\phi$, and adds to the variance $V$ that the fit gives any result $Q$:
#
# $$\frac{d\phi}{dz_k} = -H^{-1} \frac{\partial \nabla L}{\partial z_k}, \qquad \operatorname{Var}(Q) = V + \sum_k \left(\frac{dQ}{dz_k}\right)^2.$$ {#eq-carried}
#
# The errors are taken to be independent of each other and of the fit's own. The intervals of the stock's status and
# reference points, and the risks, all include them.

# %% [markdown]
# ## Reference points and projections {#sec-projection-methods}
#
# Fishing mortality $F$ is quoted for the age most fished. The maximum sustainable yield (MSY) is the greatest catch at
# equilibrium, with recruitment on its curve, and $B_\mathrm{MSY}$ and $F_\mathrm{MSY}$ are the spawning biomass and fishing
# mortality that give it. A second reference point is the $F$ that leaves `{python} spr_target:.0%` of the unfished spawning
# biomass per recruit. The replacement yield is the catch that leaves spawning biomass unchanged over the coming year.
# `{python} said["conditions"]`
#
# Each catch or fishing mortality was projected for `{python} projection_years:year|years`, `{python} draws:,d` times. Each
# projection draws the present numbers at age, selectivity and productivity from the joint lognormal error of their
# estimates. `{python} said["future"]` The limit is a spawning biomass of `{python} limit:.0%` of $K$, and a risk of up to
# `{python} risk_tolerance:.0%` of being below it in a year is tolerated. A catch counts as sustainable if it exceeds neither
# MSY nor the coming year's catch at $F_\mathrm{MSY}$. `{python} said["checks"]`
#
# # Results {#sec-results}
#
# ## Fit to the data {#sec-fit}
#
# `{python} said["convergence"]` `{python} said["indices"]`

# %%
show(paper, study, "fig-indices", "fig-residuals")

# %% [markdown]
# `{python} said["compositions"]` `{python} said["selectivity"]`

# %%
show(paper, study, "fig-ages", "fig-age-residuals", "fig-lengths", "fig-selectivity")

# %% [markdown]
# ## Status and reference points {#sec-status}
#
# `{python} said["history"]` `{python} said["recruitment"]`

# %%
show(paper, study, "tbl-results", "fig-status")

# %% [markdown]
# `{python} said["reference"]`
#
# `{python} said["kobe"]`

# %%
show(paper, study, "tbl-reference", "fig-yield", "fig-kobe")

# %% [markdown]
# ## Projections {#sec-projections}
#
# `{python} said["projections"]`

# %%
show(paper, study, "tbl-projections", "fig-projections")

# %% [markdown] when="'carried' in uses"
# ## Where the uncertainty comes from {#sec-uncertainty}
#
# `{python} said["carried"]`

# %%
show(paper, study, "tbl-uncertainty")

# %% [markdown] when="'diagnostics' in uses"
# ## How robust is the result? {#sec-diagnostics}
#
# `{python} said["sensitivities"]`

# %%
show(paper, study, "tbl-sensitivities")

# %% [markdown] when="'diagnostics' in uses"
# `{python} said["retrospective"]` `{python} said["profile"]`

# %%
show(paper, study, "fig-retrospective", "fig-profile")

# %% [markdown] when="previous"
# ## Changes since last year {#sec-bridge}
#
# `{python} said["bridge"]`

# %%
show(paper, study, "tbl-bridge", "fig-bridge")

# %% [markdown]
# # Discussion {#sec-discussion}
#
# `{python} said["evidence"]`
#
# `{python} said["weightiest"]` `{python} said["assumptions"]` The intervals and risks take the model's structure, and whatever is fixed in it, to be
# right. They also take the catches to be complete, and the stock to be a closed unit whose productivity has no trend. The
# true uncertainty is therefore greater than that shown. `{python} said["simulated"]`
#
# # Recommendation {#sec-recommendation}
#
# `{python} said["recommendation"]`
#
# # Estimates {#sec-estimates .appendix}
#
# @tbl-parameters gives the parameters with their priors and bounds, and @tbl-summary the course of the stock.

# %%
show(paper, study, "tbl-parameters", "tbl-summary")
paper.data_appendix()
