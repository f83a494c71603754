# ---
# jupyter:
#   fishpapers:
#     title: Stock assessments with and without predation
#     summary: Age-structured assessments of species that eat each other, with predation off and on
#     slow: true
#     tables: [biology, landings]
#     optional_tables: [cpue, survey_indices, survey_lengths, commercial_lengths, survey_ages, diet, prey_counts, rations]
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
from typing import Literal

from pydantic import NonNegativeInt

from analysis.parameters import Changes, Estimate, Index, Positive, Prior, Seed, Selectivity, Year

# The models to fit, each with predation off and on. The reference case has no predation.
models: list[Literal["maram", "olrac", "reference"]] = ["maram", "olrac"]
# By default, all that have landings.
species: list[str] | None = None
# Changes to a model's structure, such as {maram: {last_year: 2013, steepness: 0.8}}.
structure: dict[Literal["maram", "olrac", "reference"], Changes] = {}
# For each fleet, the years in which a new selectivity begins.
selectivity_periods: dict[str, list[Year]] = {}
# Fleets that take another's selectivity. By default, one with no lengths takes that of the fleet with them that has
# caught most of its main species.
selectivity_of: dict[str, str] = {}
# The first year whose recruitment deviates from the curve. By default, the first with lengths or ages.
recruitment_from: Year | None = None
# The standard deviation of log recruitment about the curve.
recruitment_sd: Positive = 0.45
# The standard deviation of log catches.
catch_sd: Positive = 0.02
# The weight of length distributions in the likelihood.
length_data_weight: Positive = 0.1
# The weight of age-length keys.
age_data_weight: Positive = 0.1
# The width of the fitted length classes. By default, a round width that gives about 50.
length_class_cm: Positive | None = None
# The prior on the catchability of each species' largest survey: its median, and its SD on the log scale.
catchability: tuple[Positive, Positive] = (0.6, 0.25)
# A normal prior on the log ratio of old survey gear to new, by species. By default, mean 0 and SD 0.3.
gear_prior: dict[str, Prior] = {}
# The prior on the oldest fish's natural mortality, by species: its median, and its SD on the log scale. By default,
# [0.35, 0.25]. The priors at younger ages move in proportion. Not used under Holling feeding.
mortality_prior: dict[str, tuple[Positive, Positive]] = {}
# The first and last years that undated stomachs stand for. By default those of the dated diet, else the last 15.
diet_years: tuple[Year, Year] | None = None
# Selectivity at age in place of the dome in length, by fleet or survey, as in `stock-assessment`. With by_species, a
# fleet selects each species differently.
selectivity: dict[str, Selectivity] = {}
# The weight, error, timing or catchability of a series, as in `stock-assessment`. Giving a survey a catchability takes
# the prior above off its species.
indices: dict[str, Index] = {}
# Any parameter of parameters.csv, fixed or with its own bounds and prior, such as {"ration, paradoxus": 0.22}.
estimates: dict[str, Estimate] = {}
# The year whose biomass is tabled. By default, the last that every model reaches.
report_year: Year | None = None
# Mean mortality runs from this year to report_year. By default, over 30 years.
mean_mortality_from: Year | None = None
# Random starts for each fit, besides the generic one. The best optimum is reported.
jitters: NonNegativeInt = 2
# Further starts for a Holling model, unless jitters is 0: each predator's greatest daily ration, as % of the mass of a
# 1 kg fish, is first held at each of these.
ration_starts: list[Positive] = [0.22, 4.5]
# Named changes to the structure under which a Holling model is refitted, such as {Higher limit: {predation_limit: 1.44}}.
feeding_sensitivities: dict[str, Changes] = {}
# Years to remove, one at a time, in a retrospective analysis.
retrospective_years: NonNegativeInt = 0
# Points on each side of the estimate in a likelihood profile of K.
profile_points: NonNegativeInt = 0
# Data sets to simulate from each fit, and refit.
self_tests: NonNegativeInt = 0
# For the jitters and self-tests.
seed: Seed = 1

# %%
import pandas as pd

from analysis import InputError, Paper, join, md, spans
from analysis.exhibits.assessment import (
    constants,
    feeding,
    figures,
    findings,
    fitting,
    hand_over,
    optima,
    results,
    review,
    tables,
)

paper = Paper()
choices = {
    "species": species,
    "selectivity_periods": selectivity_periods,
    "selectivity_of": selectivity_of,
    "recruitment_from": recruitment_from,
    "recruitment_sd": recruitment_sd,
    "catch_sd": catch_sd,
    "length_weight": length_data_weight,
    "age_weight": age_data_weight,
    "length_class_cm": length_class_cm,
    "catchability": catchability,
    "gear_prior": gear_prior,
    "mortality_prior": mortality_prior,
    "diet_years": diet_years,
    "selectivity": selectivity,
    "indices": indices,
    "estimates": estimates,
}
structures = fitting.structures_of(models, structure)
prepared, omissions = fitting.variants(paper.data, structures, fitting.settings_of(paper.data, choices))
years = sorted(set.intersection(*(set(model.frame.years.tolist()) for model in prepared.values())))
year = report_year or years[-1]
since = mean_mortality_from or max(year - 29, years[0])
if not years[0] <= since <= year <= years[-1]:
    raise InputError(f"Parameters mean_mortality_from and report_year must lie in that order within {spans(years)}.")

starts = fitting.run_starts(paper, prepared, jitters, seed)
searched = optima.with_ration_starts(paper, prepared, starts, ration_starts if jitters else [])
fits = fitting.Fits(paper, fitting.best_of(searched))
omissions += [
    md(
        "The {title} model with predation {state} gave no result: {why}.",
        title=structures[name].title,
        state=state,
        why=tried[0].reason,
    )
    for (name, state), tried in starts.items()
    if (name, state) not in fits.best
]
names, looks, eating = fits.names, fits.looks, fits.where(lambda s: s.predation)
ran = [found.model.structure for found in fits.best.values()]
holling, fixed_ration = any(s.holling for s in ran), any(s.fixed_ration for s in ran)
titles = list(dict.fromkeys(s.title for s in ran))
said, rivals = findings(fits, year, since), review.rivals(fits, searched)
simulated = (
    "The data are simulated, so the results show the method and describe no real stock." * paper.data.mapping.simulated
)
# The constants of each kind of feeding, from the first model that has it.
by_holling = next((s for s in ran if s.holling), ran[0])
by_ration = next((s for s in ran if s.fixed_ration), ran[0])
# Values that the first release named, and that an edition's own text may quote.
paper.values(
    len_ran=len(ran),
    converged=sum(found.converged for found in fits.best.values()),
    year=year,
    **{
        "len_eating.best": len(eating.best),
        "constants.HALF_SATURATION": by_holling.half_saturation,
        "constants.RATION_PERCENT_0": by_holling.ration_percent[0],
        "constants.RATION_PERCENT_1": by_holling.ration_percent[1],
        "constants.LEAST_BASAL": by_ration.least_basal,
        "constants.BASAL_STEP_SD": by_ration.basal_step_sd,
        "constants.PENALTY_SD": constants.PENALTY_SD,
        "constants.MOST_FISHING": ran[0].most_fishing,
    },
)

# %% [markdown] tags=["abstract"]
# We ask how the assessment of `{python} [paper.species(code, full=True) for code in names]` changes when the fish are
# allowed to eat one another. Our age-structured models are reconstructions from a published outline, and their
# results are not those of the originals. `{python} simulated` `{python} said["headline"]`
# `{python} said["recommendation"]` `{python} rivals` `{python} said["assumptions"]` `{python} md(fits.warning)`

# %% [markdown]
# # Introduction {#sec-introduction}
#
# Most assessments hold natural mortality constant. Where the main predator of a young fish is a larger fish that the
# same fleets catch, that cannot be right: fishing removes predators, more of the young survive, and the stock's history
# reads differently. Catch advice is judged against the pristine size of the stock, so a different history can mean
# different advice. @fourie compared two assessments of the Cape hakes that allow for predation, one from the Marine
# Resource Assessment and Management Group [MARAM, @ross-gillespie] and one from the consultancy OLRAC [@bergh].
#
# That comparison gives the models' structure and results, and none of their equations. **The models here are
# reconstructions.** They keep to the published outline, and the choice of every equation in @sec-equations is ours. No number
# computed here is MARAM's or OLRAC's. Our aim is to fit a model with and without predation, and to see which of
# its conclusions change.
#
# # Data {#sec-inputs}
#
# `{python} said["catches"]` Growth and maturity are given, not estimated (@tbl-biology). @tbl-data lists the series
# that each model read, and their years; in it, CPUE is the commercial catch per unit effort. Biomass and catches are in
# thousands of tonnes (kt).

# %%
paper.figure("fig-catches", figures.catches(fits.catches, names), "Catches, by species and fleet.", data=fits.catches)
tables.biology(fits)

# %% [markdown]
# # Methods {#sec-methods}
#
# Each model follows numbers at age through the years of the catches. It starts from an unfished stock, whose spawning
# biomass $B$ is then at its pristine level $K$, and we measure status as $B/K$. Recruitment varies about a stock–recruit
# curve, whose steepness $h$ is the part of pristine recruitment that is produced at a fifth of $K$. With predation off,
# natural mortality is estimated by age and is the same in every year. With predation on, it is a constant basal rate
# plus the deaths caused by the modelled predators, which rise and fall with their numbers. In tables and legends, "off"
# and "on" refer to predation. `{python} join(omissions)`

# %% [markdown] when="holling"
# Under Holling feeding (`{python} [s.title for s in ran if s.holling]`), what a predator eats is a saturating function of
# the food available to it, the type II response of @holling. Its ration, its diet and its preference for prey of each size
# are estimated, by fitting to the contents of stomachs (@sec-holling).

# %% [markdown] when="fixed_ration"
# Under fixed rations (`{python} [s.title for s in ran if s.fixed_ration]`), each predator eats a given part of its mass a
# day, of which a given share is the modelled species, however scarce they become (@sec-fixed-rations).

# %% [markdown]
# Parameters are estimated by penalised maximum likelihood: the objective that is minimised is the negative
# log-likelihood of the data, plus priors and penalties (@sec-objective). @tbl-structure sets out each model's
# assumptions, and @tbl-baseline what is left of them when predation is off, beside those of the
# conventional hake assessment, or reference case, of @rademeyer.
#
# We depart from @fourie, our source, in estimating fishing mortalities as parameters, held to the catches by a tight
# likelihood, and in having every model read all the lengths of its years: the original MARAM model leaves out the
# longline lengths by sex.

# %% [markdown] when="fixed_ration"
# Under fixed rations we also add a limit on predation mortality, and a prior that keeps basal mortality smooth in age.
# The source has neither. Our diet is interpolated between length classes, where the source's is a smooth curve.

# %%
tables.structure(fits)
tables.baseline(fits)

# %% [markdown]
# # Results {#sec-results}
#
# ## The stocks {#sec-stocks}
#
# `{python} said["convergence"]` `{python} said["headline"]` @tbl-results gives the estimates with their errors, and
# @fig-biomass the histories of spawning biomass that lead to them.
#
# `{python} said["stocks"]` `{python} rivals`

# %%
for row in fits.gather(results.estimates, year).itertuples():
    paper.values(of=(row.model, row.predation, row.species), **{row.quantity: row.estimate})
for key, found in fits.best.items():
    paper.values(of=key, converged=int(found.converged))
tables.estimates(fits, year)
if eating.best:
    paper.say("@tbl-features gathers the main features of the fits with predation, to which @sec-predation returns.")
    tables.features(fits, year)
else:
    paper.warn("No fit has predation on, so the paper has no exhibits of predation.")

# %%
biomass = fits.gather(results.biomass)
biomass_parts = {
    "Predation off against predation on, in each model.": figures.biomass(
        biomass.assign(title=biomass.model.map(fits.title)), names, looks, "title"
    )
}
if len(titles) > 1:
    biomass_parts["Model against model."] = figures.biomass(
        biomass.assign(title="Predation " + biomass.predation), names, looks, "title"
    )
females = (
    md(" Where the sexes are apart ({sexed}), it is of females alone.", sexed=sexed)
    if (sexed := list({s.title: 0 for s in ran if s.sexes}))
    else ""
)
caption = md("Spawning biomass, with 95% intervals.{females}", females=females)
fits.figure("fig-biomass", biomass_parts, caption, biomass, "eq-survival", "eq-recruits")

deviations = fits.gather(results.recruitment)
if deviations.empty:
    paper.warn("No year's recruitment is estimated: see `recruitment_from`.")
else:
    paper.say(said["recruitment"])
    fits.figure(
        "fig-recruitment",
        figures.recruitment(deviations, names, looks),
        "Deviations of recruitment from the stock–recruit curve.",
        deviations,
        "eq-recruits",
    )

# %% [markdown]
# ## Natural mortality {#sec-mortality}
#
# @fig-mortality divides natural mortality into predation by the modelled species and a basal rate for all other causes.
# With predation off, the basal rate is the whole. `{python} said["mortality"]`

# %%
mortality = fits.gather(results.mortality, since, year)
mortality_parts = {"The fits compared, component by component.": figures.mortality_apart(mortality, names, looks)}
if eating.best:
    together = figures.mortality_together(mortality[mortality.predation == "on"], names)
    mortality_parts["The components within each fit that has predation."] = together
caption = md(
    "Natural mortality at age: pristine, and the mean over {span}. The sexes are averaged.",
    span=spans(range(since, year + 1)),
)
fits.figure("fig-mortality", mortality_parts, caption, mortality, "eq-survival")

# %% [markdown] when="eating.best"
# ## Predation {#sec-predation}
#
# @fig-preference shows the sizes of prey that predators prefer, @fig-ration how much they eat, and @fig-diet how much of
# that is the modelled species. Under fixed rations all three are inputs. Under Holling feeding they are estimates,
# averaged over the years of the stomachs. `{python} said["feeding"]`
#
# `{python} said["stomachs"]`

# %%
if eating.best:
    preference, ration, diet = (eating.gather(table) for table in (feeding.preference, feeding.ration, feeding.diet))
    stomachs = eating.gather(feeding.stomach_contents)
    eating.figure(
        "fig-preference", figures.preference(preference, names, looks), "Preference for the size of prey.", preference
    )
    caption = "Daily ration. The level line is the lower bound that a penalty puts on an estimated ration."
    eating.figure("fig-ration", figures.ration(ration, names, looks, by_holling.ration_percent[0]), caption, ration)
    caption = (
        "The share of each prey in the diet. Lines join the ages. Stomachs are shown with 95% intervals. The value "
        "fitted to a length class is the prey eaten in it over all that is eaten in it, and the last class is open."
    )
    both = pd.concat([diet.assign(of="age"), stomachs.assign(of="length class")])
    eating.figure("fig-diet", figures.diet(diet, stomachs, names, looks), caption, both)
counting = eating.where(lambda s: s.holling)
if holling and len(counts := counting.gather(feeding.prey_counts)):
    caption = "Prey found in stomachs, by length, observed and fitted."
    counting.figure("fig-preference-fit", figures.prey_counts(counts, names, looks), caption, counts, "eq-stomachs")

# %% [markdown]
# ## Fits to the data {#sec-fits}
#
# `{python} said["likelihood"]`
#
# `{python} said["indices"]` `{python} said["lengths"]`

# %% [markdown]
# ## How robust is the result? {#sec-diagnostics}
#
# Each fit began from generic values, which are the means of the priors in @sec-equations, and from
# `{python} jitters:random start|random starts` about them. The best optimum found is the one reported, and
# @tbl-convergence gives its checks.

# %% [markdown] when="holling and jitters and ration_starts"
# A Holling model was also started with each predator's greatest daily ration, $c$, held at first at
# `{python} [f"{percent:g}%" for percent in ration_starts]` in turn, since feeding is where rival optima differ most.

# %%
review.other_starts(fits, starts, searched)
review.checklist(fits, starts, searched)
optima.optima(fits, searched)
constants_verdict = optima.sensitivities(fits, feeding_sensitivities)
review.retrospective(fits, retrospective_years)
review.profile(fits, profile_points)
review.self_test(fits, self_tests, seed)

# %% [markdown]
# # Discussion {#sec-discussion}
#
# `{python} said["discussion"]`
#
# `{python} said["evidence"]` `{python} constants_verdict` `{python} rivals`
#
# `{python} said["assumptions"]` The equations of predation have not been checked against the originals, which the source
# does not print. The standard errors take each model to be right and its residuals to be independent, so the true
# uncertainty is greater than that shown. `{python} simulated`

# %%
pairs = [(model, code) for model, _ in eating.best if (model, "off") in fits.best for code in names]
if paper.follows_source and pairs:
    # Simulated results are no evidence for or against the source's findings, so there they go in the CSV alone.
    if not simulated:
        paper.say("@tbl-conclusions shows which of the source's main findings recur in these fits.")
    paper.conclusions(review.source_conclusions(fits, pairs), shown=not simulated)

# %% [markdown]
# # Recommendation {#sec-recommendation}
#
# `{python} said["recommendation"]` `{python} said["grounds"]`

# %% [markdown]
# # The equations {#sec-equations .appendix}
#
# ## The stock {#sec-stock-equations}
#
# A class $i$ is a species, an age and, where the model has them, a sex. Its lengths are normal about a von Bertalanffy
# curve, and its weight $w_i$ is the mean over those lengths at mid-year. In each time step its numbers $N_i$ fall by
# fishing $F$, basal mortality $M$ and predation $P$, each a rate for that step:
#
# $$N_i' = N_i\, e^{-(F_i + M_i + P_i)}, \qquad F_i = \sum_f F_{f,s,y} \sum_l \phi_{i,l}\, S_{f,l}.$$ {#eq-survival}
#
# Here $\phi_{i,l}$ is the part of the class at length $l$, and $F_{f,s,y}$ is a parameter for each fleet, species and
# year with a catch: the annual rate, divided by the steps in a year. The oldest age is a plus group. Estimated mortality is level outside
# the ages at which it is estimated, and joins them by a smooth step. Selectivity peaks at one, at the length $\mu$:
#
# $$S_l = \exp\left(-\frac{(\ln l - \ln \mu)^2}{2\sigma^2}\right),$$ {#eq-selectivity}
#
# with one width $\sigma$ below the peak and another above. A fleet has one curve in each period, for all species and
# sexes. A survey has one for each species. `{python} tables.shared_selectivity(fits)`

# %% [markdown] when="selectivity or indices"
# The usual selectivity, or the usual weight, error or catchability of an index, is replaced by settings of this paper's
# own for `{python} list(dict.fromkeys([*selectivity, *indices]))`.

# %% [markdown] when="any(s.catch_equation == 'baranov' for s in ran)"
# By the equation of @baranov the causes of death compete throughout a step, and the number caught is
#
# $$C_i = N_i \frac{F_i}{Z_i}\left(1 - e^{-Z_i}\right), \qquad Z_i = F_i + M_i + P_i.$$ {#eq-baranov}

# %% [markdown] when="any(s.catch_equation == 'pope' for s in ran)"
# By the approximation of @pope they take turns: the predators, half of the basal deaths, the catch, and the other half. So
#
# $$C_i = N_i\, e^{-P_i - M_i/2}\left(1 - e^{-F_i}\right).$$ {#eq-pope}

# %% [markdown]
# The spawning biomass $B$ is the weight, at the start of the year, of the fish that have reached the length or age of
# maturity, without those of age 0; where the sexes are apart, it is of females. Its pristine level is $K$. Recruits of
# age 0 enter at that time, in equal numbers of each sex. With $x = B/K$,
#
# $$R = R_0\, g(x)\, e^{\varepsilon_y},$$ {#eq-recruits}
#
# where $g(1) = 1$ and $g(0.2) = h$. The deviations $\varepsilon_y$ are normal, with a standard deviation of
# `{python} recruitment_sd:.2f` and no correction for bias, and are zero before the years of @fig-recruitment. The stock
# starts in the state that a year without fishing returns unchanged, which is solved to rounding error for each trial
# of the parameters. $K$ is estimated, and $R_0$ follows from it.

# %% [markdown] when="any(s.recruitment == 'beverton-holt' for s in ran)"
# The Beverton–Holt curve [@beverton-holt] is
#
# $$g(x) = \frac{4hx}{1 - h + (5h - 1)x}.$$ {#eq-beverton-holt}

# %% [markdown] when="any(s.recruitment == 'ricker' for s in ran)"
# The modified Ricker curve, with shape $\gamma$, is
#
# $$g(x) = x \exp\left(\beta\,(1 - x^\gamma)\right), \qquad \beta = \frac{\ln 5h}{1 - 5^{-\gamma}}.$$ {#eq-ricker}

# %% [markdown] when="holling"
# ## Holling feeding {#sec-holling}
#
# A predator $j$ eats only shorter fish, of the species that the diet table records in it. With $G = \ln(L_j / L_i)$ for
# their mean lengths, its preference is
#
# $$\pi_{j,i} = \omega_{j,i} \left(\frac{G}{G^*}\right)^{\alpha} \exp\left(\alpha\left(1 - \frac{G}{G^*}\right)\right),$$ {#eq-gamma}
#
# where $G^*$ is the value of $G$ that it likes best, and $\alpha$ sets the sharpness of that preference. The choice of
# species, $\omega$, sums to one and has logits that are linear in $\ln L_j$. The prey available
# to it, and its rate of attack, are
#
# $$A_j = \sum_i \pi_{j,i}\, w_i N_i, \qquad u_j = \frac{c\, w_j^{1+b}}{H_j + A_j + O_j}.$$ {#eq-holling}
#
# Here $c$ is the most that a fish of 1 kg eats, and $b$ is the slope of log ration on log weight. Other food, $O_j$, is
# constant in time and a power of $w_j$, and the half-saturation $H_j$ is `{python} by_holling.half_saturation:.2f`
# $O_j$. Competition among predators keeps their toll below $\bar P$, the annual limit of @tbl-structure
# divided by the steps in a year:
#
# $$P_i = \frac{P_i^\circ}{\left(1 + (P_i^\circ / \bar P)^4\right)^{1/4}}, \qquad P_i^\circ = \sum_j N_j u_j \pi_{j,i}.$$ {#eq-competition}
#
# A predator's ration is $u_j O_j$ of other food and $u_j \sum_i \pi_{j,i} w_i N_i P_i / P_i^\circ$ of the modelled species,
# at mid-year. A share $p$ of the diet in $n$ stomachs, and the counts $m$ of prey by length within a class of predator, add
#
# $$\sum n \left(p \ln \frac{p}{\hat p} + (1 - p) \ln \frac{1 - p}{1 - \hat p}\right) + \sum m \ln \frac{m}{\hat m}$$ {#eq-stomachs}
#
# to the objective. A penalty holds the daily ration between `{python} by_holling.ration_percent[0]:2s`% and
# `{python} by_holling.ration_percent[1]:2s`% of body mass.

# %% [markdown] when="fixed_ration"
# ## Fixed rations {#sec-fixed-rations}
#
# In a step, a predator $j$ seeks a weight $D_{j,s}$ of species $s$: its ration, interpolated as a power of length, times
# that species' share of its diet, interpolated in a straight line. Beyond the given lengths both are level, except that
# the share falls to zero at half the middle of the first length class. With $r = L_i / L_j$, its preference is
#
# $$\pi_{j,i} = \left(\frac{r}{r^*}\right)^4 \left(\frac{\bar r - r}{\bar r - r^*}\right)^{4(\bar r - r^*)/r^*}$$ {#eq-beta}
#
# up to the largest ratio $\bar r$, with its peak at $r^*$. The part of class $i$ that is sought, and the mortality, are
#
# $$U_i = \sum_j \frac{N_j D_{j,s}\, \pi_{j,i}}{\sum_{k \in s} \pi_{j,k}\, w_k N_k}, \qquad 1 - e^{-P_i} = \frac{U_i}{\left(1 + (U_i / \bar U)^4\right)^{1/4}},$$ {#eq-ration}
#
# where $\bar U = 1 - e^{-\bar P}$, and $\bar P$ is the annual limit of @tbl-structure divided by the steps in a year. Basal mortality is the estimated pristine total less
# pristine predation. It is kept smoothly above `{python} by_ration.least_basal:.2f` a year, and what that adds is
# penalised as a normal error with a standard deviation of `{python} constants.PENALTY_SD:.1f`. From age 1 on, the change
# in its logarithm from one age to the next has a normal prior, with mean zero and standard deviation
# `{python} by_ration.basal_step_sd:.2f`. Where the sexes are apart, each has half the weight.

# %% [markdown]
# ## The objective {#sec-objective}
#
# Catches are lognormal, with a standard deviation of `{python} catch_sd:2s`. A penalty begins where a fleet's fishing
# mortality passes `{python} ran[0].most_fishing:2s` a year. CPUE follows the mean biomass open to its fleet, and
# a survey the selected biomass in the middle of its series' mean month. With $e_y$ the log of an index over catchability $q$ times that biomass,
# a CPUE series of $n$ years adds
#
# $$\frac{1}{2}\sum_y \left(\ln \sigma^2 + \frac{e_y^2}{\sigma^2}\right), \qquad \sigma^2 = \max\left(\sigma_0^2,\ \frac{1}{n}\sum_y e_y^2\right),$$ {#eq-cpue}
#
# in which the floor $\sigma_0$ = `{python} constants.LEAST_INDEX_SD:.1f` keeps any one series from ruling the fit. A survey adds
#
# $$\frac{1}{2}\sum_y \left(\ln v_y + \frac{e_y^2}{v_y}\right), \qquad v_y = \ln(1 + \mathrm{CV}_y^2) + \tau^2,$$ {#eq-surveys}
#
# where CV is the estimate's coefficient of variation. There is an extra variance $\tau^2$ for each series, and an estimated factor on $q$ for a new gear. Where an index has no standard error, $\sigma_0^2$
# stands for the first term of $v_y$. Each $q$ has a closed
# form. That of each species' largest survey has a lognormal prior, with median `{python} catchability[0]:.2f` and standard
# deviation `{python} catchability[1]:.2f`. **Where there is a survey, this prior does much to set the size of the stock.** A series of length
# distributions $p$ adds
#
# $$W \frac{n}{2}\left(1 + \ln\left(\frac{4}{n} \sum_{y,l} \left(\sqrt{p_{y,l} + \delta} - \sqrt{\hat p_{y,l} + \delta}\right)^2\right)\right),$$ {#eq-lengths}
#
# where $W$ = `{python} length_data_weight:.2f`, and $n$ is the number of distributions times the number of classes that hold
# the middle 98% of the fish. The offset $\delta$, `{python} constants.LENGTH_OFFSET:.1f` over the number of classes, keeps empty classes from
# reading as high mortality. Age–length keys are multinomial in age given length, with a weight of
# `{python} age_data_weight:.2f`. A millionth is added to a variance of lengths or a fitted share before its logarithm is taken. @tbl-priors lists
# the priors on parameters. Standard errors come from the Hessian, by the delta method.

# %%
tables.priors(fits)

# %% [markdown]
# # The series and the fits to them {#sec-series .appendix}
#
# This appendix holds the tables and figures behind @sec-fits. A series that names no species mixes them.

# %%
fitted_indices = fits.gather(results.indices)
for label, kind, table, what, axis, equation in (
    ("fig-cpue", "fleet", "cpue", "Commercial catch rates", "CPUE, in each series' own units", "eq-cpue"),
    ("fig-surveys", "survey", "survey_indices", "Survey biomass", "Biomass (kt)", "eq-surveys"),
):
    if (own := fitted_indices[fitted_indices.kind == kind]).empty:
        paper.warn(f"The data have no {table} table, so {label} is left out.")
        continue
    gear = " A fitted value is for the gear used that year." if own.gear.nunique() > 1 else ""
    caption = f"{what}, observed with 95% intervals, and fitted.{gear}"
    fits.figure(label, figures.indices(own, names, looks, axis), caption, own, equation)
caption = "Residuals of the indices, in standard deviations. About 95% should lie within the shade."
fits.figure("fig-residuals", figures.residuals(fitted_indices, names, looks), caption, fitted_indices)

# %%
lengths = fits.gather(results.lengths)
for label, kind, table, what in (
    (
        "fig-commercial-lengths",
        "fleet",
        "commercial_lengths",
        "Lengths in the catch, averaged over the sampled years of each selectivity period",
    ),
    ("fig-survey-lengths", "survey", "survey_lengths", "Lengths in the surveys, averaged over years"),
):
    if (own := lengths[lengths.kind == kind]).empty:
        paper.warn(f"The data have no {table} table, so {label} is left out.")
        continue
    parts = {
        md(
            "The {title} model, {sexes}.", title=fits.title(model), sexes="by sex" if by_sex else "sexes combined"
        ): figures.lengths(rows, names, looks)
        for (by_sex, model), rows in own.groupby([own.sex != "U", "model"])
    }
    fits.figure(label, parts, f"{what}. The last class is open.", own, "eq-selectivity", "eq-lengths")

# %%
tables.data(fits)
tables.likelihood(fits)

# %%
paper.data_appendix()
hand_over(fits, since, year)
tables.left_out(fits)
