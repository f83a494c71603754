# ---
# jupyter:
#   fishpapers:
#     title: Calibrating one vessel's survey index to another's
#     summary: One vessel's survey index in another's terms, for a year that the usual vessel missed
#     optional_tables: [indices, stations, strata, hauls, catches]
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
from analysis.parameters import Positive, Prior, Range, Rule, Year

# The year to convert. By default, the last that the source vessel surveyed and the reference vessel missed.
target_year: Year | None = None
# The years to fit. By default, every other year in which both vessels surveyed.
fit_years: list[Year] | None = None
# The vessel whose index is converted. By default, from the pair with most years in common.
source_vessel: str | None = None
# The vessel whose series is continued.
reference_vessel: str | None = None
# By default, all.
species: list[str] | None = None
# A normal prior on r*, the log ratio of old gear to new, by species. Without one, the series alone decide.
gear_prior: dict[str, Prior] = {}
# A second prior, whose results are shown beside the first.
alternative_gear_prior: dict[str, Prior] = {}
# Which of the reference vessel's two gears is the old one. By default the one called old, else the earlier.
old_gear: str | None = None
# Valid hauls last from the first number of minutes, inclusive, to the second, exclusive.
valid_duration_min: Range | None = (15, 40)
# Further rules for a valid haul, such as {column: purpose, one_of: [2, 3]}.
validity: list[Rule] = []
# The source vessel's mouth width. It replaces the width in its hauls; with indices, it is what they assume.
mouth_width_m: Positive | None = None
# Another width for the source vessel, whose effect is shown.
alternative_mouth_width_m: Positive | None = None

# %%
import numpy as np
import pandas as pd

import analysis
from analysis import Column, InputError, Paper, join, md, spans
from analysis.exhibits.vessel_calibration import (
    figures,
    findings,
    hand_over,
    haul_text,
    natural_order,
    priors_by_code,
    readable,
    tables,
)

paper = Paper()
data = paper.data
found = analysis.calibrate(
    data,
    species,
    target_year=target_year,
    fit_years=fit_years,
    source_vessel=source_vessel,
    reference_vessel=reference_vessel,
    gear_prior=gear_prior,
    old_gear=old_gear,
    valid_duration_min=valid_duration_min,
    validity=validity,
    mouth_width_m=mouth_width_m,
)
other_priors = priors_by_code(data, alternative_gear_prior, "alternative_gear_prior")
comparison, indices, stations, wanted = found.comparison, found.indices, found.stations, found.species
roles, priors, left_out = comparison.roles, comparison.priors, found.left_out
from_hauls = left_out is not None
if from_hauls:
    paper.values(len_left_out=len(left_out))
paper.data = data.concerning(wanted)
fits, calibrated, two_gears = comparison.fits(), found.calibrated, comparison.two_gears
names = {code: paper.species(code) for code in wanted}
fitted_years = spans(pd.concat(comparison.pairs.values()).year)
source, reference, year = roles.source, roles.reference, roles.target_year
kt = readable(indices.biomass_kt.max())

# %% [markdown] tags=["abstract"]
# When a survey is made by another vessel than the usual one, its index can continue the series only after it has been
# calibrated. We ask what `{python} reference` would have found in `{python} year`, given the survey by `{python} source`
# in that year and the results of the years in which both vessels surveyed. `{python} findings.headline(found, names)`

# %% [markdown]
# # Introduction {#sec-introduction}
#
# A trawl survey measures abundance up to a factor, its catchability, that belongs to the vessel and its gear. An
# assessment can estimate an unknown factor, but it takes that factor to be constant. If a year is surveyed by a vessel
# that catches more or less, the difference is read as a change in the stock, and since the latest index usually has
# the most influence on the advice, it passes straight into the catch limit. The ratio of the two catchabilities must
# therefore be estimated, and the years in which both vessels surveyed are the evidence for it.
#
# This paper estimates that ratio for `{python} [paper.species(code, full=True) for code in fits]`, by the method of
# @fairweather. It also asks how well the method predicts a year that it has not seen, and how far the answer depends on
# its assumptions.
#
# # Data {#sec-inputs}

# %% [markdown] when="from_hauls"
# The biomass indices were computed from the hauls by the swept-area method (@sec-swept-area), for each vessel on its own.
# @tbl-stations counts the valid hauls`{python} md("; {len_left_out:other was|others were} left out", len_left_out=len(left_out)) if len(left_out) else ""`.

# %% [markdown] when="not from_hauls"
# The biomass indices and their standard errors are taken as given, and are not recomputed from the hauls (@tbl-stations).
# @sec-swept-area describes the swept-area method by which such indices are made.

# %% [markdown]
# The calibration is fitted to the years `{python} fitted_years` (@tbl-indices, @fig-series). `{python} findings.agreement(found, names)`

# %%
as_printed = ", as printed in the source" if data.mapping.printed else ""
others = natural_order(set(indices.vessel) - {source, reference})
if stations is None:
    paper.absent("tbl-stations", "The count of valid hauls", needs=["hauls", "stations"])
else:
    stations = stations.astype({"year": int, "hauls": int}).sort_values(["vessel", "year"])
    strata = natural_order(stations.stratum)
    wide = stations.pivot(index=["vessel", "year", "cruise"], columns="stratum", values="hauls")[strata]
    wide = wide.set_axis(range(len(strata)), axis=1).assign(total=wide.sum(axis=1)).reset_index()
    columns = [Column("year", "Year"), Column("cruise", "Cruise")]
    columns += [Column(n, stratum, "d", group="Stratum") for n, stratum in enumerate(strata)]
    caption = f"Valid hauls by vessel, cruise and stratum{as_printed}."
    paper.table(
        "tbl-stations", wide, caption, [*columns, Column("total", "Total", "d")], by="vessel", stub=2, data=stations
    )

# %%
marks, note = haul_text.flags(indices) if from_hauls else (pd.Series("", indices.index), "")
wide, columns = tables.index_table(indices.assign(mark=marks), [source, reference, *others], names, kt)
paper.table(
    "tbl-indices",
    wide,
    f"Biomass indices and their standard errors, in thousands of tonnes{as_printed}.",
    columns,
    by="name",
    note=note,
    data=indices,
    equations=["eq-biomass"] if from_hauls else [],
)
hollow = md(" A hollow marker is a substitute vessel ({others}), which is not fitted.", others=others) if others else ""
paper.figure(
    "fig-series",
    figures.series(indices, comparison, names),
    md("The vessels' biomass indices, with bars of one standard error either side.{hollow}", hollow=hollow),
    data=indices,
)

# %% [markdown]
# # Methods {#sec-methods}
#
# ## The model {#sec-model}
#
# Write $b^S_y$ and $b^R_y$ for the logarithms of the indices of the source vessel, `{python} source`, and of the
# reference vessel, `{python} reference`, in year $y$. The coefficient of variation (CV) of an index is its standard
# error (SE) divided by its estimate. We take the two logarithms to differ by a constant $r$, the log ratio of the
# catchabilities, and by a normal error $\varepsilon_y$ with variance $\mu_y^2$. `{python} "Each species is fitted on its own." * (len(fits) > 1)`

# %% [markdown] when="two_gears"
# The reference vessel used two gears in these years, an old and a new. Let $g_y$ be 1 in years of the new gear and 0
# otherwise, and let $r^*$ be the log ratio of the old gear's catchability to the new one's. Then
#
# $$b^S_y = b^R_y + r + g_y r^* + \varepsilon_y, \qquad \varepsilon_y \sim N(0, \mu_y^2).$$ {#eq-model}
#
# So $e^r$ is the ratio of the source vessel to the old gear, and $e^{r^*}$ the ratio of the old gear to the new.

# %% [markdown] when="not two_gears"
# The reference vessel used one gear in the fitted years, so the model has no gear term:
#
# $$b^S_y = b^R_y + r + \varepsilon_y, \qquad \varepsilon_y \sim N(0, \mu_y^2).$$ {#eq-model}
#
# So $e^r$ is the ratio of the source vessel's index to the reference vessel's.

# %% [markdown]
# The variance of a year has three parts: the sampling error of each survey, and a process variance $\lambda^2$ for all
# else that differs between them, such as their timing:
#
# $$\mu_y^2 = \lambda^2 + (\mathrm{CV}^S_y)^2 + (\mathrm{CV}^R_y)^2.$$ {#eq-variance}

# %% [markdown] when="two_gears and priors"
# ## The prior on the gear factor {#sec-prior}
#
# With few years of each gear, the series alone say little about $r^*$, so it is given a normal prior with mean $\bar r^*$
# and standard deviation $\sigma$. `{python} join(findings.describe_prior(names[code], code, priors.get(code)) for code in fits)`
#
# ## Estimation {#sec-estimation}
#
# The parameters are estimated by maximum likelihood, with the prior as a penalty. That is, they minimise
#
# $$-\ln L = \sum_y \left(\ln \mu_y + \frac{\varepsilon_y^2}{2\mu_y^2}\right) + \frac{(r^* - \bar r^*)^2}{2\sigma^2}.$$ {#eq-likelihood}

# %% [markdown] when="not (two_gears and priors)"
# ## Estimation {#sec-estimation}
#
# The parameters are estimated by maximum likelihood, with no prior. That is, they minimise
#
# $$-\ln L = \sum_y \left(\ln \mu_y + \frac{\varepsilon_y^2}{2\mu_y^2}\right).$$ {#eq-likelihood}

# %% [markdown]
# Standard errors come from the inverse of the Hessian matrix. The variance $\lambda^2$ cannot be negative; where its
# estimate is zero it is held there, and left out of the Hessian. With $\rho$ standing for
# `{python} md("$r$ for the old gear and $r + r^*$ for the new" if two_gears else "$r$")`, the source vessel's index $B^S$
# of the target year becomes, in the reference vessel's terms,
#
# $$B^R = B^S e^{-\rho}, \qquad \mathrm{CV}^2 = \operatorname{SE}(\rho)^2 + (\mathrm{CV}^S)^2,$$ {#eq-calibrated}
#
# and its 95% interval is $B^R \exp(\pm 1.96\,\mathrm{CV})$. This *usual* interval, which is that of @fairweather, takes the
# target year to have no process error of its own. Since every fitted year is allowed some, we also give an interval with
#
# $$\mathrm{CV}^2 = \operatorname{SE}(\rho)^2 + (\mathrm{CV}^S)^2 + \lambda^2.$$ {#eq-process}
#
# To test the model, we leave out each fitted year in turn, fit the others, and predict the reference vessel's index for
# the year left out. That prediction is of an observed index, so its *full* interval adds the observed index's own
# $\mathrm{CV}^2$ to @eq-process.
#
# # Results {#sec-results}
#
# ## The ratio between the vessels {#sec-ratio}
#
# `{python} findings.ratios(found, names)` @tbl-parameters gives the estimates on the log scale, and @fig-relationship
# sets each year against the fitted ratio. `{python} findings.scatter(found, names)`

# %%
parameters = found.parameters
on_bound = (parameters.parameter == "lambda2") & (parameters.estimate == 0)
symbols = {"r": "$r$", "r_star": "$r^*$", "lambda2": r"$\lambda^2$", "r_plus_r_star": "$r + r^*$"}
paper.table(
    "tbl-parameters",
    parameters.assign(
        name=parameters.species.map(names),
        symbol=[md(symbols[key]) for key in parameters.parameter],
        mark=np.where(on_bound, "†", ""),
    ),
    "Estimates of the calibration's parameters, with standard errors from the Hessian.",
    [Column("symbol", "Parameter"), Column("estimate", "Estimate", ".3f"), Column("se", "SE", ".3f", mark="mark")],
    by="name",
    note="† On its bound and held fixed, so this zero is no measure of precision." if on_bound.any() else "",
    data=parameters,
    equations=["eq-model", "eq-likelihood"],
)
panels, drawn = figures.relationship(comparison, names)
paper.figure(
    "fig-relationship",
    panels,
    "The source vessel's index against the reference vessel's, with the fitted ratio and the target year's prediction."
    + (
        " Indices of the new gear are multiplied by $e^{r^*}$ to put them in the terms of the old." if two_gears else ""
    ),
    data=drawn,
    equations=["eq-model"],
)

# %% [markdown]
# ## The calibrated index {#sec-calibrated}
#
# Calibration puts the `{python} year` survey in the terms of `{python} reference`
# (@tbl-calibrated, @tbl-process, @fig-calibrated)`{python} "; the figures that follow are for the new gear" if two_gears else ""`.
# `{python} findings.calibrated(found, names)`
#
# `{python} findings.other_vessels(found, names)`

# %%
limits = [Column(key, key.capitalize(), "3s", group="95% interval") for key in ("lower", "upper")]
estimates = [Column("estimate", "Index (thousand t)", "3s"), Column("cv", "CV", ".2f"), *limits]
paper.table(
    "tbl-calibrated",
    tables.beside_source(calibrated, comparison, names),
    md("The {year} index as surveyed, and as calibrated to {reference}.", year=year, reference=reference),
    [Column("terms", "In the terms of"), *estimates],
    by="name",
    data=calibrated,
    equations=["eq-calibrated"],
)
with_process = found.with_process
paper.table(
    "tbl-process",
    with_process.assign(name=with_process.species.map(names)),
    r"The calibrated index with the process variance $\lambda^2$ in its CV and interval.",
    [Column("gear", "Gear"), *estimates],
    by="name",
    data=with_process,
    equations=["eq-process"],
)
paper.figure(
    "fig-calibrated",
    figures.series(indices, comparison, names, calibrated),
    "The series of @fig-series, with the calibrated index of @tbl-calibrated as a short line, and its usual 95% interval as a bar at the end of that line.",
    data=pd.concat([indices, tables.as_indices(calibrated, roles)], ignore_index=True),
    equations=["eq-calibrated"],
)

# %% [markdown]
# ## Predicting a year that was left out {#sec-prediction}

# %%
predictions = found.predictions
if predictions.empty:
    paper.absent("fig-left-out", "The prediction of years left out", because="too few years would remain to fit")
else:
    paper.say(findings.predictions(found))
    paper.figure(
        "fig-left-out",
        figures.left_out_years(predictions, names),
        "The reference vessel's observed index, and its prediction from the other years, with 95% intervals. The scale is logarithmic.",
        data=predictions,
        equations=["eq-calibrated", "eq-process"],
    )

# %% [markdown]
# ## Sensitivity to the assumptions {#sec-sensitivity}

# %%
widths_given = mouth_width_m and alternative_mouth_width_m
if alternative_mouth_width_m and not mouth_width_m:
    raise InputError("Parameter alternative_mouth_width_m needs mouth_width_m, the width to compare it with.")
factor = mouth_width_m / alternative_mouth_width_m if widths_given else 1.1
rescaled = comparison.rescaled(factor)
change = (
    md(
        "A mouth of {other_width_m:g} m in place of {width_m:g} m",
        other_width_m=alternative_mouth_width_m,
        width_m=mouth_width_m,
    )
    if widths_given
    else md("A mouth that was narrower than assumed, to take an example,")
)
paper.say(
    "The indices depend on the width of the net, which is seldom known well. {change} multiplies every index of {source} by {width_factor:.3f}. Refitting moves $r$ by the logarithm of that "
    "factor, {width_shift:.3f}, and the two cancel in @eq-calibrated (@tbl-width). A width that is wrong by the same "
    "factor in every year therefore does no harm. One that changed between years would. {verdict}",
    verdict=findings.width_effect(comparison, rescaled, names),
    change=change,
    source=source,
    width_factor=factor,
    width_shift=np.log(factor),
)
width = calibrated[["species", "gear", "estimate"]].assign(
    r=lambda table: [fits[code].coefficients[0] for code in table.species],
    rescaled_r=lambda table: [rescaled.fits()[code].coefficients[0] for code in table.species],
    rescaled_estimate=rescaled.calibrated().estimate,
)
paper.values(width_change=(width.rescaled_estimate / width.estimate - 1).abs().max())
paper.table(
    "tbl-width",
    width.assign(name=width.species.map(names)),
    "The fit, and the calibrated index in thousands of tonnes, before and after the source vessel's series is rescaled.",
    [Column("gear", "Gear")]
    + [
        Column(prefix + key, head, spec, group=group)
        for prefix, group in (("", "As fitted"), ("rescaled_", "Rescaled"))
        for key, head, spec in (("r", md("$r$"), ".3f"), ("estimate", "Index", "3s"))
    ],
    by="name",
    data=width,
)

# %%
if two_gears and other_priors:
    other = comparison.with_priors(other_priors)
    other_calibrated = other.calibrated()
    prior_change = (other_calibrated.estimate / calibrated.estimate - 1).abs().max()
    paper.say(
        "We also repeated the fit under an alternative prior on $r^*$. {priors} No calibrated index moves by more than "
        "{prior_change:.1%}, which is {size} than the smallest of their CVs (@tbl-prior).",
        prior_change=prior_change,
        size="less" if prior_change < calibrated.cv.min() else "more",
        priors=join(
            findings.describe_prior(names[code], (code, "alternative"), other.priors.get(code), "alternative prior")
            for code in fits
        ),
    )
    tidy, wide, columns = tables.prior_table({"Main prior": comparison, "Alternative prior": other}, names, symbols)
    caption = "Parameters, and calibrated indices in thousands of tonnes, under each prior. The CVs and intervals are the usual ones, without the process variance."
    paper.table("tbl-prior", wide, caption, columns, by="name", data=tidy, equations=["eq-likelihood"])

# %% [markdown]
# # Discussion {#sec-discussion}
#
# `{python} findings.discussion(found, names)`
#
# The method takes the ratio between the vessels to be the same in every year, including the target year, and cannot test
# that for the target year itself. It also takes each survey's standard error at face value. Where stations lie on
# transects and not at random, a stratified standard error is only an approximation.

# %%
if paper.follows_source:
    for code, fit in fits.items():
        paper.values(of=code, **dict(zip(("r", "r_se"), fit.shift(False), strict=True)))
    agreement = " and ".join(f"abs({{r.{code}}}) < 1.96 * {{r_se.{code}}}" for code in fits)
    paper.conclusions(
        {
            "The two vessels give much the same biomass: no ratio differs significantly from one.": agreement,
            "The choice of mouth width does not affect the calibrated index.": "{width_change} < 1e-6",
        },
        shown=False,
    )

# %% [markdown]
# # Recommendation {#sec-recommendation}
#
# `{python} findings.recommendation(found, names)`
#
# # The swept-area estimate {#sec-swept-area .appendix}

# %%
haul_text.swept_area_method(paper)
if from_hauls:
    haul_text.validity_rules(paper, found.rules)
    if valid_duration_min and "duration_min" not in data["hauls"]:
        paper.say("The data give no durations, so no haul could be rejected as too short or too long.")
    if mouth_width_m:
        paper.say("The mouth width of {source} is taken as {width_m:g} m.", source=source, width_m=mouth_width_m)
    haul_text.hauls_left_out(paper, left_out)

# %%
computed = {}
for row in parameters.itertuples():
    exhibit, symbol = f"Table 3, {row.species}", symbols[row.parameter]
    computed |= {(exhibit, symbol): row.estimate, (exhibit, f"{symbol}, SE"): row.se}
for row in calibrated.itertuples():
    exhibit = f"Table 4, {row.species}"
    quantities = {"estimate": row.estimate, "CV": row.cv, "lower limit": row.lower, "upper limit": row.upper}
    computed |= {(exhibit, f"{row.gear} gear, {name}"): value for name, value in quantities.items()}
    computed[exhibit, "source vessel, CV"] = comparison.targets[row.species][1]
as_means = two_gears and all(code in priors and priors[code]["sd"] == priors[code]["mean"] for code in fits)
paper.compare_with_print(
    computed,
    "The source's tables do not follow from the standard deviations that it states for the priors on $r^*$. They "
    "follow when each standard deviation is set equal to its prior's mean, which suggests that the mean was entered "
    "twice. "
    + ("Our main fit does the same, in order to match the print. " if as_means else "Our fit does not do so. ")
    + ("@tbl-prior has the fit under the alternative prior. " if two_gears and other_priors else "")
    + "We also depart from the source's text in two places. Its swept-area formulae lack two squares and a factor of "
    "a thousand, which @eq-stratum and @eq-biomass restore. And it describes the gear factor as running from the old "
    "gear to the new, where its equation runs the other way; @eq-model follows the equation.",
)
paper.data_appendix()
hand_over(paper, found, mouth_width_m)
