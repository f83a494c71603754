# ---
# jupyter:
#   fishpapers:
#     title: Weighting hauls and stomach samples in a trawl survey
#     summary: Ways to combine hauls into a survey's length distribution, to split it by sex, and to weight stomachs
#     slow: true
#     tables: [strata, hauls, catches, lengths]
#     optional_tables: [specimens, prey, biology, landings, cpue, survey_indices, survey_lengths, commercial_lengths, survey_ages]
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
from typing import Annotated, Literal

from pydantic import Field

from analysis.parameters import Changes, Choices, LengthWeight, Positive, Replicates, Rule, Seed

# By default, every species measured.
species: list[str] | None = None
# By default, all.
cruises: list[str] | None = None
# Rules for a valid haul, such as {column: duration_min, min: 15, below: 40}.
validity: list[Rule] = []
# Which of a stratum's limits of depth and latitude is inclusive.
stratum_edge: Literal["upper", "lower"] = "upper"
# Hauls deeper than this many metres are left out. With null, none is.
max_depth: Positive | None = 500
# X, the number of fish measured beyond which a haul gains no more weight.
cap: Positive = 100
# The values of X to compare.
caps: Annotated[list[Positive], Field(min_length=1)] = [50, 100, 200]
# The width of a length class. By default that of the measurements, or 1 cm if they are finer than 0.5 cm.
length_class_cm: Positive | None = None
# Of w = a l^b, in grams and centimetres, such as {cod: {a: 0.006, b: 3.1}}. By default, fitted to the specimens.
length_weight: dict[str, LengthWeight] = {}
# Shorter fish stay unsexed.
juvenile_cm: Annotated[float, Field(ge=0)] = 21
# The width of the classes that are split by sex. They start at juvenile_cm.
sex_class_cm: Positive = 2
# The case that is split by sex in the figure and in survey_lengths.csv.
case: Literal["RC", "Sen1", "Sen2"] = "Sen2"
# The prey whose share of the diet is wanted. By default, the paper's own species.
prey: list[str] | None = None
# The width of the predators' length classes.
diet_class_cm: Positive = 10
# Also weight stomachs by their haul, within a stratum.
weight_stomachs_by_haul: bool = False
# The weighting of the stomachs in diet.csv.
diet_approach: Literal["unweighted", "A", "B"] = "B"
# How many species are drawn: the first of `species`, else those most measured. Tables and CSVs have all.
species_shown: Annotated[int, Field(ge=1)] = 2
# The cruises of the figures that show only a few. By default the first, the middle and the last.
cruises_shown: list[str] | None = None
# How many strata are drawn: those that hold most of the species.
strata_shown: Annotated[int, Field(ge=1)] = 4
# Settings of the assessment, named as the parameters of predation-models are, such as {recruitment_from: 1985}.
assessment: Choices = {}
# Changes to the reference case's structure, such as {max_age: 20}.
assessment_structure: Changes = {}
# Random starts for each refit of the assessment, besides the generic one.
assessment_jitters: Annotated[int, Field(ge=0)] = 1
# Of the bootstrap.
replicates: Replicates = 1000
seed: Seed = 1

# %%
import analysis
from analysis import Paper, md
from analysis.exhibits.trawl_lengths import (
    CASES,
    account,
    choices,
    draw,
    findings,
    guide,
    haul_text,
    refits,
    require_case,
    specimens,
    stomachs,
    survey_hauls,
    survey_lengths,
    tables,
    with_series,
)

paper = Paper()
data = paper.data
codes = data.pick("lengths", "species", species, "species")
hauls = survey_hauls(data, cruises)
found = analysis.weight_lengths(
    data,
    codes,
    cruises=cruises,
    validity=validity,
    stratum_edge=stratum_edge,
    max_depth=max_depth,
    cap=cap,
    caps=caps,
    length_class_cm=length_class_cm,
    length_weight=length_weight,
    juvenile_cm=juvenile_cm,
    sex_class_cm=sex_class_cm,
    replicates=replicates,
    seed=seed,
)
survey, series, settings = found.survey, found.series, found.settings
samples, relations, study = found.samples, found.relations, found.study
require_case(study, case)
paper.data = data.concerning(codes, survey.cruises.cruise)

names = {code: paper.species(code) for code in study.samples.species.unique()}
drawn = choices.choose_species(study, species_shown, in_order=species is not None)
discussed = choices.discussed(study, names, drawn)
few = choices.choose_cruises(data, study, drawn, cruises_shown)
strata = draw.main_strata(study.strata, strata_shown)
figures = guide.Figures(paper, {code: names[code] for code in drawn})

# %% [markdown]
# # Introduction {#sec-introduction}
#
# Stock assessments are fitted to the length distributions of surveys, and models of predation to the stomachs that the
# same surveys collect. Neither is a simple random sample. Fish of like size swim together [@pennington-volstad-1994], a large catch is only partly
# measured, and specimens are often taken to fill a quota at each length. How the samples are weighted can therefore
# change what the models are told, and with that their estimates of recruitment, mortality and the catch that a stock can
# bear.
#
# Following @rossgillespie-lengths, this paper asks three questions about
# `{python} [paper.species(code, full=True) for code in names]`. Does it matter at what sample size a haul stops gaining
# weight? Does it matter whether a haul is weighted by the density of fish that it found? And do the biological samples
# stand for the population, or should they be weighted too? We add a bootstrap, to tell differences from sampling noise.
#
# # Data {#sec-inputs}
#
# The data are from `{python} study.samples.cruise.nunique():cruise|cruises` of a stratified trawl survey.

# %%
paper.values(**{"study.samples.measured.sum": study.samples.measured.sum()})
account.describe_data(paper, study, survey, hauls, names, codes, max_depth)

# %% [markdown]
# # Methods {#sec-methods}
#
# Every quantity belongs to one species and one cruise, unless the text says otherwise. @tbl-symbols lists the symbols.
#
# ## From hauls to strata {#sec-hauls}
#
# A small catch is measured whole. A large one may be sorted on deck into categories $i$, such as large and small fish;
# each is weighed, and a sample of each is weighed again and measured. With $n_{til}$
# fish measured in length class $l$ from a sample of weight $\tilde W_{ti}$, out of $W_{ti}$ caught, haul $t$ held
#
# $$C_{tl} = \sum_i n_{til}\,\frac{W_{ti}}{\tilde W_{ti}}$$ {#eq-raising}
#
# fish of that length. Where the sample was not weighed, the ratio is that of fish counted to fish measured; with no
# count either, the whole catch is taken as measured. A ratio of weights is never taken as below one, and a raising factor
# recorded with the lengths replaces it. The haul's length distribution and its density of fish, over a
# swept area $a_t$, are
#
# $$p_{tl} = \frac{C_{tl}}{\sum_{l'} C_{tl'}}, \qquad \beta_t = \frac{\sum_l C_{tl}}{a_t}.$$ {#eq-haul}
#
# If fish were spread evenly over a stratum, every haul would estimate the same distribution, and only a small sample
# would be a reason to trust one less. That suggests a weight equal to the number measured, $n_t$, up to a cap $X$:
#
# $$\alpha_t = \min(n_t, X).$$ {#eq-cap}
#
# The distribution of stratum $d$ *without density weighting* is then the mean over its hauls,
#
# $$p_{dl} = \frac{\sum_t \alpha_t\, p_{tl}}{\sum_t \alpha_t}.$$ {#eq-plain}
#
# But fish are patchy, and a haul in a dense patch stands for more of them. *With density weighting*,
#
# $$p_{dl} = \frac{\sum_t \alpha_t \beta_t\, p_{tl}}{\sum_t \alpha_t \beta_t}.$$ {#eq-dense}
#
# We use $X$ = `{python} f"{cap:g}"` except where caps are compared.
#
# ## From strata to the survey {#sec-strata}
#
# The strata that have lengths are combined in proportion to their numbers of fish, $N_d$:
#
# $$p_l = \frac{\sum_d N_d\, p_{dl}}{\sum_d N_d}.$$ {#eq-pooled}
#
# There are two ways to estimate $N_d$. One divides the swept-area biomass $B_d$ by the mean weight of a fish, from a
# length–weight relation $w_l = a\,l^b$ at the midpoint of each class. The other multiplies the stratum's area $A_d$ by
# the mean density of its $m_d$ hauls:
#
# $$N_d = \frac{B_d}{\sum_l p_{dl}\, w_l},$$ {#eq-from-biomass}
#
# $$N_d = \frac{A_d}{m_d} \sum_t \beta_t.$$ {#eq-from-counts}
#
# A haul that caught none of the species is a zero in both means. Fish that were counted and not measured, whether a
# whole catch or a sorted part of it, are added to the haul's density in @eq-from-counts alone. A haul with any part that
# was neither counted nor measured enters the biomass and nothing else. We compare three cases:
#
# - **RC**, the reference case: no density weighting, and numbers from biomass (@eq-plain, @eq-from-biomass).
# - **Sen1**, the first sensitivity: no density weighting, and numbers from counts (@eq-plain, @eq-from-counts).
# - **Sen2**, the second: density weighting, and numbers from counts (@eq-dense, @eq-from-counts).
#
# With $X = 1$, and lengths from every catch, Sen2 is the usual stratified estimate of numbers at length.

# %%
account.describe_relations(paper, relations, names)
sexed = study.by_sex[study.by_sex.sex != "U"]

# %% [markdown] when="len(sexed)"
# ## Splitting by sex {#sec-splitting}
#
# @eq-raising applied to the fish of sex $g$ gives $C_{gtl}$. The share of that sex among the sexed fish of a haul, and
# its mean in the stratum, are
#
# $$q_{gtl} = \frac{C_{gtl}}{C_{Ftl} + C_{Mtl}}, \qquad
# q_{gdl} = \frac{\sum_t \min(s_t, X)\, \beta_t\, q_{gtl}}{\sum_t \min(s_t, X)\, \beta_t},$$ {#eq-sex-share}
#
# where $s_t$ fish were sexed, and both sums run over the hauls that have sexed fish of that length. The customary method is
# simpler: it adds up the hauls' catches first, and takes $q_{gdl} = \sum_t C_{gtl} / \sum_t (C_{Ftl} + C_{Mtl})$. That lets a
# large catch dominate however few of its fish were sexed, and weights the hauls differently from @eq-dense, so we follow
# @rossgillespie-lengths in using @eq-sex-share.
#
# Lengths are then grouped into wider classes $k$, of `{python} [f"{width:g}" for width in sexed.class_cm.unique()]` cm,
# counted from the first length class that starts at or above the juvenile limit of `{python} f"{juvenile_cm:g}"` cm.
# Shorter fish stay unsexed. For the others,
#
# $$p_{gdk} = \sum_{l \in k} q_{gdl}\, p_{dl}, \qquad p_{gk} = \frac{\sum_d N_d\, p_{gdk}}{\sum_d N_d}.$$ {#eq-sex-split}
#
# A length with no sexed fish in a stratum takes the mean $q$ of the other lengths in its class. If they have none
# either, the class is unsexed in that stratum. Once the strata are combined, the unsexed fish of a class are shared out
# by its sex ratio or, if it has none, by the mean share in the nearest sexed class on each side. In a cruise with no
# sexed fish they stay unsexed.

# %%
diet = stomachs.analyse(paper, samples, settings, codes, prey, diet_class_cm, by_haul=weight_stomachs_by_haul)

# %% [markdown] when="diet.found"
# ## Stomachs {#sec-stomachs}
#
# Of $n_{dk}$ predators in stratum $d$ and length class $k$, here of `{python} f"{diet_class_cm:g}"` cm, whose stomachs are not empty, let $h_{dk}$ be those in which
# the prey of interest, `{python} diet.prey`, made up over half of the contents by weight. A model that predicts a share
# $\hat p_k$ of that prey in the diet is fitted to the totals $n_k$ and $h_k$ over strata by minimising
#
# $$-\ln L = -\sum_k \left[ h_k \ln \hat p_k + (n_k - h_k) \ln (1 - \hat p_k) \right],$$ {#eq-likelihood}
#
# summed also over cruises. Plain totals take no account of the stratum in which a stomach was taken. *Approach A* weights
# it by the number of predators in its stratum (@eq-from-counts), and *approach B* by the number of its own length
# there, with $p_{dl}$ from @eq-dense:
#
# $$\tilde p^A_k = \frac{\sum_d N_d\, h_{dk}}{\sum_d N_d\, n_{dk}}, \qquad
# \tilde p^B_k = \frac{\sum_d N_{dk}\, h_{dk}}{\sum_d N_{dk}\, n_{dk}}, \qquad
# N_{dk} = N_d \sum_{l \in k} p_{dl}.$$ {#eq-approaches}
#
# Where every stomach of a class has a weight of zero, they count alike. The sample size is kept, so that
# @eq-likelihood takes
#
# $$\tilde n_k = n_k, \qquad \tilde h_k = \tilde p_k\, n_k.$$ {#eq-weighted-counts}

# %% [markdown] when="diet.found and weight_stomachs_by_haul"
# Within a stratum, each stomach is also weighted by its haul's $\alpha_t \beta_t$: $h_{dk}$ is $n_{dk}$ times the
# weighted share. This applies to both approaches, and to the share that is not weighted by stratum.

# %% [markdown]
# ## Sampling error {#sec-error}
#
# We resample hauls within strata `{python} replicates:,d` times, drawing one fewer than a stratum has and scaling up,
# which keeps the variance of a small stratum from coming out low [@rao-wu-1988]. A stratum with one haul adds no variance. Every method
# is given the same draws, so the interval of a difference allows for the hauls that they share. Bands and intervals run
# from the 2.5th to the 97.5th percentile, with one exception. Weighting has no effect where only one haul is drawn, so
# replicates of the shift in mean length that it causes lean towards zero. That shift's interval is the estimate plus or
# minus 1.96 times the replicates' root mean square distance from it, which errs on the wide side where strata have
# only two or three hauls.
#
# The *effective sample size* [@mcallister-ianelli-1997],
#
# $$n_{\mathrm{eff}} = \frac{\sum_l p_l (1 - p_l)}{\sum_l \operatorname{Var}(p_l)},$$ {#eq-effective}
#
# is the number of fish, drawn one by one at random, that would be as precise. We measure the *gap* between
# distributions as the furthest apart that their cumulative curves come.
#
# # Results {#sec-results}

# %%
account.describe_selection(paper, study, figures, few, strata)
by_stratum = study.by_stratum.merge(strata)
by_stratum = by_stratum[by_stratum.cruise.isin(few)]
compared = by_stratum[by_stratum.cap.isin(caps)]
free_scales = "The vertical scales differ."

# %% [markdown]
# ## The cap on a haul's weight {#sec-cap}
#
# `{python} findings.cap_finding(study, settings)`

# %%
figures.by_species(
    "fig-cap-pooled",
    "Length distributions of the strata combined under each cap, without and with density weighting",
    lambda own: draw.caps(own, "weighting"),
    study.by_cap[study.by_cap.cruise.isin(few) & study.by_cap.cap.isin(caps)],
    f"Strata are weighted by their counts. {free_scales}",
    ["eq-pooled", "eq-from-counts"],
)

# %% [markdown]
# ## Density weighting {#sec-density}
#
# Weighting by density opens a gap of `{python} md("{density_gap:.3f}", density_gap=study.samples.density_gap.mean())` on average
# between the cumulative distributions of the strata combined (@fig-density-pooled, @tbl-cases). Single strata
# are examined in @sec-by-stratum.

# %%
paper.say(findings.density_findings(study, discussed))
tables.case_table(paper, study, names)
figures.by_species(
    "fig-density-pooled",
    "Length distributions of the strata combined in every cruise, without and with density weighting",
    draw.density_pooled,
    study.cases[study.cases.case != "RC"],
    f"The band is from the bootstrap, for each length on its own. {free_scales}",
    ["eq-pooled", "eq-from-counts"],
)
paper.csv("length-distributions", with_series(study.cases, series))
paper.csv("length-bands", study.cases)

# %% [markdown]
# ## Females and males {#sec-sexes}

# %%
split = study.by_sex[study.by_sex.case == case]
split = split.merge(sexed[["cruise", "species"]].drop_duplicates())
if split.species.isin(drawn).any():
    paper.say(findings.sex_finding(split, figures.names))
    figures.by_species(
        "fig-sexes",
        md("Length distributions by sex under {case}, in the cruises with sexed fish", case=case),
        draw.sexes,
        split,
        f"The curves of a panel together add up to one. {free_scales}",
        ["eq-sex-share", "eq-sex-split"],
    )
else:
    reason = md(
        "no fish of {who} from {juvenile_cm:g} cm up was sexed", who=figures.names.values(), juvenile_cm=juvenile_cm
    )
    paper.absent("fig-sexes", "The split by sex", because=reason)
paper.csv("survey_lengths", survey_lengths(study.by_sex, series, case))
paper.csv("sex-distributions", study.by_sex.merge(series))

# %%
if series.year.isna().any():
    paper.warn("The hauls have no `year`, so that column is blank in survey_lengths.csv. An assessment needs it.")

# %% [markdown]
# ## The biological samples {#sec-specimens}

# %%
deeper = {"cruises": cruises, "validity": validity, "stratum_edge": stratum_edge, "max_depth": None, "replicates": 2}
all_depths = (
    analysis.weight_lengths(data, list(drawn), **deeper, cap=cap, caps=[cap]).study
    if max_depth and "specimens" in data
    else None
)
specimens.biological_samples(paper, study, figures, strata, few, all_depths)

# %% [markdown]
# ## The assessment {#sec-assessment}

# %%
complete = study.summaries.groupby("case", sort=False).size() == len(study.samples)
by_case = {name: survey_lengths(study.by_sex, series, name) for name in CASES if complete.get(name)}
if refitted := refits.report(paper, by_case, assessment, assessment_structure, assessment_jitters, seed):
    figures.listed[refits.LABEL] = md(refits.SUBJECT)

# %% [markdown]
# ## Diet {#sec-diet}

# %%
_ = stomachs.report(paper, diet, figures, names, series, diet_approach)

# %% [markdown]
# # Discussion {#sec-discussion}

# %%
paper.say(findings.discussion(study, discussed))
same = {"max_depth": max_depth, "length_class_cm": length_class_cm, "length_weight": length_weight}
uncapped = analysis.weight_lengths(data, codes, **deeper | same, cap=1, caps=[1]).study

# %% [markdown]
# The choice of weighting is one between bias and variance. Without density weighting, the estimate is of the lengths in
# a typical haul; these are the population's only if dense patches hold the same sizes as sparse ones. With it, the
# estimate is of the population, but may rest on a few large catches. Even Sen2 leans towards large catches when $X$ is
# above one, because a haul with few fish is then marked down twice, by $\alpha_t$ and by $\beta_t$.
# `{python} findings.cost_of_cap(study, uncapped) if cap > 1 else ""` The bootstrap shows
# the variance and none of this bias, and its intervals tend to be narrow when a few hauls hold most of the fish.
#
# `{python} refits.effect(refitted, weighed=True)`

# %% [markdown] when="diet.found"
# Both approaches to the stomachs multiply a stratum's count of stomachs by its abundance, so a stratum that was sampled
# heavily still weighs more than its abundance alone would warrant. They also keep the sample size, although unequal
# weights and stomachs that share a haul both make the data less informative than @eq-likelihood assumes.

# %%
paper.conclusions(findings.conclusions(paper, study, survey, settings) | stomachs.conclusions(paper, diet), shown=False)

# %% [markdown]
# # Recommendation {#sec-recommendation}
#
# `{python} findings.recommendation(study, settings, discussed)` `{python} stomachs.recommendation(diet, names)`
#
# # Single strata {#sec-by-stratum .appendix .together}
#
# `{python} findings.in_strata(by_stratum, settings, figures.names)`

# %%
figures.by_species(
    "fig-cap",
    "Length distributions by stratum under each cap, without density weighting",
    lambda own: draw.caps(own, "stratum"),
    compared[~compared.by_density],
    free_scales,
    ["eq-cap", "eq-plain"],
)
figures.by_species(
    "fig-cap-density",
    "Length distributions by stratum under each cap, with density weighting",
    lambda own: draw.caps(own, "stratum"),
    compared[compared.by_density],
    free_scales,
    ["eq-cap", "eq-dense"],
)
figures.by_species(
    "fig-density",
    "Length distributions by stratum, without and with density weighting",
    draw.density,
    by_stratum[by_stratum.cap == cap],
    free_scales,
    ["eq-plain", "eq-dense"],
)

# %% [markdown]
# # Symbols and figures {#sec-guide .appendix}
#
# @tbl-symbols gathers the symbols of the methods, and @tbl-figures is a guide to the figures.

# %%
tables.symbol_table(paper, sexed=len(sexed) > 0, stomachs=bool(diet.found))
figures.table()

# %% [markdown]
# # Departures from the source {#sec-departures .appendix}
#
# Where @rossgillespie-lengths combine strata (their equations 4.8 and 5.10), they print a number at length as the weight
# in the numerator. We use the stratum's total, without which the result does not add up to one. For the same reason we
# restrict the sums of their equation 5.5 to hauls with sexed fish at the length in question. They do not say what becomes
# of a catch with no lengths, or of a class whose neighbours are also unsexed; those rules are ours. Their stomachs were
# weighted by haul as well as by stratum, `{python} "as ours are" if weight_stomachs_by_haul else "whereas ours are weighted by stratum alone"`.
#
# # What was left out {#sec-left-out .appendix}

# %%
haul_text.validity_rules(paper, validity)
if max_depth:
    paper.say("Hauls deeper than {max_depth:g} m are left out in any case.", max_depth=max_depth)
haul_text.hauls_left_out(paper, survey.left_out)

# %%
paper.data_appendix()

# %% [markdown] tags=["abstract"]
# A survey's length distribution is an average over hauls, and depends on the weight that each haul is given. We ask, of a
# `{python} "simulated " * data.mapping.simulated + "trawl survey"`, whether that choice matters to what an assessment is
# told. `{python} findings.headline(study, settings)` `{python} refits.effect(refitted)` `{python} stomachs.headline(diet)`
# `{python} findings.advice(study, discussed)`
