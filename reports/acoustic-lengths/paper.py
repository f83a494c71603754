# ---
# jupyter:
#   fishpapers:
#     title: Weighting the trawl samples of an acoustic survey
#     summary: Ways to weight an acoustic survey's trawls, compared by lengths, ages and biomass
#     tables: [hauls, catches, lengths]
#     optional_tables: [intervals, stratum_biomass, backscatter, strata, assignments, target_strength, specimens, age_key, predicted_ages]
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
from analysis.parameters import (
    Age,
    AgeRule,
    Clock,
    Cutoff,
    LengthWeight,
    Loan,
    Offset,
    Positive,
    Replicates,
    Route,
    Seed,
    Surveys,
    TargetStrength,
)

# The species that the acoustic data describe. Needed if several were measured.
species: str | None = None
# By default, all.
cruises: list[str] | None = None
# Start from `intervals` (ready densities) or from `backscatter`. By default the first, if the data have it.
acoustic_table: Route | None = None
# Sample sizes below which a trawl is down-weighted. Each gives a method.
cutoffs: list[Cutoff] = [100, 60, 40, 30, 20]
# The cut-off that is shown in detail, and tried on night trawls alone.
main_cutoff: Cutoff = 40
# The method to put forward, such as down-40. By default, the most precise at length.
recommended_method: str | None = None
# The local time at which night starts, inclusive.
night_starts: Clock = "17:30"
# The local time at which night ends, exclusive.
night_ends: Clock = "05:00"
# Hours to add to the trawls' times to make them local. StoX's times are UTC.
clock_offset_h: Offset | None = None
# For strata with biomass and no trawl, such as [{stratum: E, lender: D}]. Add cruise to confine a loan to one.
borrowed_trawls: list[Loan] = []
# The width of a length class. By default, as measured.
length_class_cm: Positive | None = None
# By default, each cruise's youngest aged fish.
youngest_age: Age | None = None
# Older fish are counted at this age. By default, each cruise's oldest aged fish.
plus_group: Age | None = None
# Ages for length classes with no otoliths, such as [{cruise: S2003, length_cm: 18.5, ages: [3, 4]}].
age_rules: list[AgeRule] = []
# The weight of a cruise in the distance from the assessment: one number, or one by cruise. By default, its otoliths.
age_sample_size: Positive | dict[str, Positive] | None = None
# Such as {slope: 20, intercept_db: -71.9}, for lengths in cm. By default, from the target_strength table.
target_strength: TargetStrength | None = None
# Such as {a: 0.0085, b: 3.1}, for grams and cm. By default, fitted to each cruise.
length_weight: LengthWeight | None = None
# Where intervals name no trawl, a trawl is weighted by the backscatter within this distance of it.
radius_nmi: Positive = 10
# Of the bootstrap.
replicates: Replicates = 1000
# Surveys of a simulated sardine stock with which to measure each method's bias. By default, none.
bias_surveys: Surveys | None = None
# Of the bootstrap and of those surveys.
seed: Seed = 1

# %%
from functools import partial

import analysis
from analysis import Paper, join, md
from analysis.exhibits.acoustic_lengths import (
    Curve,
    Figures,
    acoustic,
    assigned_by_interval,
    comparison,
    findings,
    hand_over,
    sample_sizes,
    simulation,
    study,
    tables,
)

paper = Paper()
data = paper.data
if isinstance(age_sample_size, dict):
    age_sample_size = {
        data.pick("hauls", "cruise", [name], "age_sample_size")[0]: size for name, size in age_sample_size.items()
    }
found = analysis.acoustic_estimate(
    data,
    species,
    cruises=cruises,
    acoustic_table=acoustic_table,
    cutoffs=cutoffs,
    main_cutoff=main_cutoff,
    night_starts=night_starts,
    night_ends=night_ends,
    clock_offset_h=clock_offset_h,
    borrowed_trawls=borrowed_trawls,
    length_class_cm=length_class_cm,
    youngest_age=youngest_age,
    plus_group=plus_group,
    age_rules=age_rules,
    target_strength=target_strength,
    length_weight=length_weight,
    radius_nmi=radius_nmi,
    replicates=replicates,
    seed=seed,
)
results, methods, route, code, timed = found.results, found.methods, found.route, found.species, found.timed
paper.data = data.concerning([code], results.cruises.cruise)
labels = {name: method.label for name, method in methods.items()}

# %%
aged = len(results.ages) > 0
beside, distances = None, None
if aged and "predicted_ages" in data:
    predicted = acoustic.of_species(data["predicted_ages"], code)
    beside, distances = comparison.against_model(results, predicted, plus_group, age_sample_size)
modelled = distances is not None and len(distances) > 0
ranked = comparison.ranking(results, distances)
best = ranked.method[0]
recommended = findings.choose_method(labels, recommended_method or best)

down = {f"down-{n}": n for n in sorted({*cutoffs, main_cutoff}, reverse=True)}
main = f"down-{main_cutoff}"
evidence = findings.Evidence.of(results, ranked, main if recommended in ("current", "alternative") else recommended)
best_cutoff = down[next(method for method in ranked.method if method in down)]
cutoff_sd = ranked.length_sd[ranked.method.isin(down)]
leading = list(dict.fromkeys(["alternative", "equal", next(iter(down)), main]))
at_night = [main, "equal-night", f"{main}-night"] if timed else []
shown = list(dict.fromkeys([*leading, *at_night]))
groups = {"All trawls": leading} | ({"Night trawls against all": at_night} if timed else {})
in_figures = labels | {"alternative": "Current"}
draw = Figures(in_figures, shown, results.class_cm, plus_group)
strength = acoustic.target_strength(data.tables, code, target_strength)
cruise_count, trawl_count = len(results.cruises), len(results.trawls)
averaged = ", averaged over the cruises" if cruise_count > 1 else ""

# %% [markdown] tags=["abstract"]
# An acoustic survey learns the lengths of its fish from a few trawls, and must decide how much each trawl counts. The
# current method weights a trawl by the fish detected near it. We ask whether flatter weights would be better: equal
# weights, or equal weights that are reduced for small samples, which we call down-weighting. For
# `{python} "simulated surveys of " * data.mapping.simulated``{python} paper.species(code)`, we compare their precision by resampling the trawls, and carry each through to the
# biomass. `{python} findings.headline(evidence, labels)`

# %% [markdown]
# # Introduction {#sec-introduction}
#
# An echo sounder measures how much sound the fish return, but not how long they are. Lengths come from trawls aimed at
# the marks, and they matter twice: they give the survey's age structure, and they set the target strength that turns
# echo into tonnes [@simmonds-maclennan-2005]. An error in the lengths therefore reaches the advice through both the
# biomass and the ages. Fish in a school are much alike, so a trawl tells little about the stratum around it, however many of
# its fish are measured.
#
# The usual practice weights each trawl by the fish detected near it. That is right in principle, but it can leave a
# stratum resting on one or two trawls, perhaps of a handful of fish. @demoor proposed flatter weights, and judged them
# by their precision. This paper makes the same comparison for `{python} paper.species(code, full=True)`, and takes the
# further step that they call for: it works out the biomass again under each weighting.
#
# # Data {#sec-inputs}
#
# The data are from `{python} cruise_count:cruise|cruises` (@tbl-surveys). Lengths are in classes of
# `{python} md("{class_cm:g}", class_cm=results.class_cm)` cm. Of the `{python} trawl_count:trawl|trawls` used,
# `{python} int((results.trawls.fish < main_cutoff).sum())` had fewer than `{python} main_cutoff` fish measured, and the
# samples range from `{python} results.trawls.fish.min():,d` to `{python} results.trawls.fish.max():,d` fish
# (@fig-sample-sizes).

# %%
if route == "backscatter":
    paper.say(
        "The acoustic estimates are made here from the raw backscatter (@sec-backscatter), which also gives the trawls their acoustic weights."
    )
else:
    paper.say("The density of each acoustic interval and the biomass of each stratum are taken as given.")
tables.surveys(paper, results)
tables.trawl_positions(paper, results)
paper.figure(
    "fig-sample-sizes",
    sample_sizes(results.trawls, main_cutoff),
    md("The number of fish measured in each trawl. The dashed line is the cut-off of {n}.", n=main_cutoff),
    data=results.trawls,
)

# %% [markdown]
# # Methods {#sec-methods}
#
# ## Weighting the trawls {#sec-weighting}
#
# A trawl's *acoustic weight* is the amount of fish that the echo sounder found along the track for which that trawl
# stands (@eq-acoustic). Let $p_{sjl}$ be the proportion of the fish measured in trawl $j$ of stratum $s$ that are in length class $l$. Each
# method gives the stratum the weighted mean of these, with weights $w_{sj}$,
#
# $$P_{sl} = \frac{\sum_j w_{sj}\, p_{sjl}}{\sum_j w_{sj}},$$ {#eq-weighted}
#
# and multiplies that by its number of fish $N_s$. That number always comes from the acoustic weights of all the
# stratum's trawls (@eq-total), so the methods differ only in how they share the same fish among lengths.
#
# - The **current** method (@sec-current) raises each sample by its acoustic weight per kilogram.
# - The **alternative** method (@sec-alternative) takes $w_{sj}$ to be the number of fish that the acoustics attribute to
#   the trawl. It is the current method in another form, and gives the same proportions. The two are computed apart as a check, and
#   the figures draw only one of them.
# - The **equal** method takes $w_{sj} = 1$.
# - The **down-weighted** methods take $w_{sj} = \min(1, T_{sj} / c)$, where $T_{sj}$ fish were measured and the cut-off
#   $c$ is `{python} join([str(n) for n in down.values()], ", ", " or ")`.

# %%
if timed:
    paper.say(
        "Schools break up at night, when a trawl may sample them more evenly. The two **night** methods therefore apply the equal weights, and those with a cut-off of {main_cutoff}, to night trawls "
        "alone. A night trawl starts at or after {dusk} and before {dawn}, local time. Where a stratum or a resample "
        "has none, all its trawls are used. {clock}",
        main_cutoff=main_cutoff,
        dusk=night_starts,
        dawn=night_ends,
        clock=md("Local time is the recorded time shifted by {offset_h:+g} h.", offset_h=clock_offset_h)
        if clock_offset_h is not None
        else md("**The trawls' times are in UTC, and are taken here as local time.**")
        if "_utc" in data["hauls"]
        else "",
    )
else:
    paper.say("The methods that use night trawls alone are left out, because the trawls have no time of day.")

# %% [markdown]
# ## Precision {#sec-precision}
#
# We use a stratified bootstrap [@efron-tibshirani-1993]: trawls are resampled within strata `{python} replicates:,d` times (@sec-bootstrap). Every method is applied to the same
# resamples, so a difference between two methods is not an accident of the draws. We report the median and the standard
# deviation (SD) of each proportion at length and, where fish were aged, at age (@sec-ages).

# %% [markdown] when="modelled"
# As a second test, following @demoor, the survey's proportions at age $p_{ya}$ in cruise $y$ are set against those that an assessment
# predicts, $\hat p_{ya}$, by the distance
#
# $$D = \sum_y n_y \sum_a p_{ya} \left(\ln p_{ya} - \ln \hat p_{ya}\right)^2.$$ {#eq-distance}
#
# Here $n_y$ is `{python} "the number of otoliths read" if age_sample_size is None else "the sample size given for the cruise, or else its number of otoliths"`,
# and an age that the survey did not find adds nothing. Both sets of proportions are taken over the predicted ages, the
# last of which is a plus group, and scaled to add up to one.

# %% [markdown]
# ## Recomputing the biomass {#sec-recomputing}
#
# A fish of $L$ cm weighs $\alpha L^b$ and has a target strength of $\mathrm{TS} = m \log_{10} L + k$ dB, with $L$ at the middle of its class.
# Its acoustic cross-section is $\sigma = 4 \pi \cdot 10^{\mathrm{TS}/10}$, and fish with the length distribution $P$
# return an echo per kilogram of $E(P) = \sum_l P_l \sigma_l / \sum_l P_l\, \alpha L_l^b$. The survey turned echo into biomass
# $B_s$ with each trawl's own lengths $p_{sj}$. Undoing that, and using a method's $P_s$ for the whole stratum, gives
#
# $$B'_s = B_s \frac{\sum_j Z_{sj}\, E(p_{sj})}{E(P_s) \sum_j Z_{sj}},$$ {#eq-biomass}
#
# where $Z_{sj}$ is the trawl's acoustic weight (@eq-acoustic). Both $\alpha$ and $k$ cancel. @tbl-surveys gives $b$.

# %%
if strength:
    paper.say("The target strength has $m$ = {slope:g} and $k$ = {intercept_db:g} dB.", **strength)
else:
    paper.say("**No target strength was given, so $m$ = 20 is assumed.**")

# %%
if bias_surveys:
    simulation.describe(paper, bias_surveys)

# %% [markdown]
# # Results {#sec-results}
#
# ## Proportions at length {#sec-lengths}
#
# `{python} findings.lengths(results, evidence, labels)`

# %%
paper.csv("length-distributions", results.lengths)
paper.csv("stratum-lengths", results.stratum_lengths)
means = comparison.mean_over_cruises(results.lengths, "length_cm")
paper.values(number=results.cruises.number.sum(), appendices_differ=comparison.largest_gap(results, "current"))
paper.say(
    "No proportion under the equal method is further than {equal_gap:.3f} from the current method's in any cruise, and "
    "none with a cut-off of {main_cutoff} is further than {main_gap:.3f}. {caution}",
    equal_gap=comparison.largest_gap(results, "equal"),
    main_gap=comparison.largest_gap(results, main),
    main_cutoff=main_cutoff,
    caution=md(
        "A stratum with one trawl has no variance, so the SDs of {names} are too low.", names=list(lone.unique())
    )
    if len(lone := results.cases.cruise[results.cases.case == "one-trawl"])
    else "",
)
parts = [Curve("Estimates", means, "proportion", leading), Curve("Bootstrap medians", means, "median", leading)]
parts += [Curve("Bootstrap medians, night trawls against all", means, "median", at_night)] if timed else []
paper.figure(
    "fig-lengths",
    draw.curves(parts, "length_cm", "Proportion", columns=1),
    f"Proportions at length{averaged}. Each cruise's medians are scaled to add up to one.",
    data=means,
    equations=["eq-weighted"],
)
paper.figure(
    "fig-length-sd",
    draw.curves([Curve(title, means, "sd", own) for title, own in groups.items()], "length_cm", "SD"),
    f"The bootstrap SD of each proportion at length{averaged}.",
    data=means,
)

# %% [markdown]
# ## The cut-off {#sec-cutoff}
#
# The lower the cut-off, the nearer down-weighting comes to equal weighting. Among the cut-offs tried, the summed standard
# deviation is least at `{python} best_cutoff` fish, and it differs among them by at most
# `{python} md("{cutoff_range:.0%}", cutoff_range=cutoff_sd.max() / cutoff_sd.min() - 1 if cutoff_sd.min() > 0 else 0.0)`
# (@tbl-sd-alternative, @tbl-sd-equal).

# %%
words = {"alternative": "current", "equal": "equal"}
differences = {
    other: comparison.summed_sd_differences(results.lengths, down, other) for other in ("alternative", "equal")
}
at_each_length = {other: comparison.sd_differences(results.lengths, [main], other) for other in differences}
lower = {other: (table.difference[table.cutoff == main_cutoff] < -1e-12).sum() for other, table in differences.items()}
paper.say(
    "With a cut-off of {main_cutoff}, the summed SD is below that of the current method in "
    "{below_alternative} of {cruise_count:cruise|cruises}, and below the equal method's in {below_equal}. At single "
    "lengths the difference from the current method is at most {largest_alternative:.3f} (@fig-sd-alternative), and that "
    "from equal weighting at most {largest_equal:.3f} (@fig-sd-equal).",
    **{f"largest_{other}": own.difference.abs().max() for other, own in at_each_length.items()},
    main_cutoff=main_cutoff,
    cruise_count=cruise_count,
    below_alternative=lower["alternative"],
    below_equal=lower["equal"],
)
for other, table in differences.items():
    caption = f"The standard deviation (SD) of a down-weighted method less that of the {words[other]} method, summed over length classes. A negative number favours down-weighting."
    tables.sd_differences(paper, f"tbl-sd-{other}", table, caption)

# %% [markdown]
# ## Proportions at age {#sec-at-age}

# %%
if aged:
    paper.csv("age-distributions", results.ages)
    at_age = comparison.mean_over_cruises(results.ages, "age")
    unaged = list(results.cruises.cruise[results.cruises.otoliths == 0])
    paper.say(
        "{finding} The age–length key is held fixed, so these standard deviations leave out the error of the otolith samples. {unaged}",
        finding=findings.ages(results, ranked, evidence, labels),
        unaged=md("No fish were aged in {names}, which these results omit.", names=unaged) if unaged else "",
    )
    for label, drawing, caption in (
        (
            "fig-ages",
            draw.curves([Curve(title, at_age, "median", own) for title, own in groups.items()], "age", "Proportion"),
            f"Bootstrap medians of the proportions at age{averaged}. Each cruise's are scaled to add up to one.",
        ),
        (
            "fig-age-bands",
            draw.bands(at_age, shown, "age"),
            "The medians of @fig-ages with two SDs either side, cut off at zero and one.",
        ),
        (
            "fig-age-sd",
            draw.curves([Curve(title, at_age, "sd", own) for title, own in groups.items()], "age", "SD"),
            f"The bootstrap SD of each proportion at age{averaged}.",
        ),
    ):
        paper.figure(label, drawing, caption, data=at_age, equations=["eq-ages"])
else:
    for label, what in {"ages": "The proportion", "age-bands": "The spread", "age-sd": "The SD"}.items():
        paper.absent(f"fig-{label}", f"{what} at age", because="no `age_key` or `specimens` table gives ages")

# %%
if modelled:
    paper.say(findings.against_assessment(ranked, distances, evidence, labels))
    if young := comparison.share_too_young(results, beside):
        text = (
            "The comparison omits fish below the youngest predicted age, which are up to {too_young:.1%} of a cruise's."
        )
        paper.say(text, too_young=young)
    if uncompared := [cruise for cruise in results.ages.cruise.unique() if cruise not in set(distances.cruise)]:
        paper.say("There are no predictions for {names}.", names=uncompared)
    tables.model_distances(paper, distances, labels)
    caption = "The survey's proportions at age, and those that the assessment predicts."
    paper.figure("fig-model-ages", draw.against_model(beside, leading), caption, data=beside)
else:
    why = {"because": "no cruise has both ages and predictions"} if "predicted_ages" in data else {}
    paper.absent("tbl-model-distance", "The distance from an assessment", needs="predicted_ages", **why)
    paper.absent("fig-model-ages", "The comparison with an assessment's ages", needs="predicted_ages", **why)

# %% [markdown]
# ## The ranking {#sec-ranking}

# %%
sd = ranked.set_index("method").length_sd
modal = means[means.method == recommended].nlargest(1, "proportion").iloc[0]
verdict = findings.precision_verdict(results, ranked, labels)
paper.say(
    "{verdict} {night} @tbl-ranking ranks all the methods. The length distribution under {name}, {why}, is drawn in @fig-recommended; its SD at the commonest length is {modal_cv:.0%} of the proportion there.",
    modal_cv=modal.sd / modal.proportion,
    verdict=verdict,
    night=findings.night(ranked, main),
    name=findings.named(labels, [recommended]),
    why=md("the candidate for a change, which is ranked {rank}", rank=int(1 + (sd < sd[recommended] - 1e-9).sum()))
    if recommended_method
    else "the first in that table",
)
tables.ranks(paper, ranked, labels)
paper.figure(
    "fig-recommended",
    draw.bands(means, [recommended], "length_cm"),
    md(
        "Median proportions at length under {name}, with two SDs either side{averaged}. The band is cut off at zero.",
        name=findings.named(labels, [recommended]),
        averaged=averaged,
    ),
    data=means[means.method == recommended],
)

# %% [markdown]
# ## Biomass {#sec-biomass}

# %%
biomass = results.biomass
base = biomass[biomass.method == "alternative"]
paper.say(
    "{effect} @tbl-biomass and @fig-biomass give the other methods. Recomputing the current method would return the surveyed biomass exactly if every sample weighed what the length–weight relation predicts. Here the two differ by at most {baseline_departure:.2%}, and changes are measured from the recomputed value.",
    effect=findings.biomass_effect(evidence, labels),
    baseline_departure=(base.biomass_t / base.survey_t - 1).abs().max(),
)
tables.biomass(paper, results, labels)
paper.figure(
    "fig-biomass",
    draw.biomass(biomass, shown[1:]),
    "The change in biomass from the current method, with one bootstrap SD either side.",
    data=biomass,
    equations=["eq-biomass"],
)

# %%
trade = md("")
if bias_surveys:
    errors = study(methods, bias_surveys, seed)
    paper.say("## Bias, in simulation {#sec-bias}")
    biases = {
        scenario: md(
            "In the {scenario} scenario, mean length has a bias of {acoustic_bias_cm:+.2f} cm under the current method "
            "and {main_bias_cm:+.2f} cm with a cut-off of {cutoff}, and biomass of {acoustic_bias:+.1%} and {main_bias:+.1%}. "
            "The proportions at length are nearest to the truth under {name}.",
            of=scenario,
            scenario=scenario,
            cutoff=main_cutoff,
            acoustic_bias_cm=own.mean_cm_bias["alternative"],
            main_bias_cm=own.mean_cm_bias[main],
            acoustic_bias=own.biomass_bias["alternative"],
            main_bias=own.biomass_bias[main],
            name=findings.named(labels, own.index[own.length_rmse < own.length_rmse.min() + 1e-9]),
        )
        for scenario, own in errors.summary.set_index("method").groupby("scenario", sort=False)
    }
    paper.say(
        "@tbl-bias gives each method's errors against the truth. {findings} {lengths}",
        lengths=simulation.worst_lengths(errors.at_length, main, labels),
        findings=join(biases.values()),
    )
    tables.bias(paper, errors.summary, labels, bias_surveys)
    scenarios = errors.at_length.groupby("scenario", sort=False)
    paper.figure(
        "fig-bias",
        Figures(in_figures, shown, errors.class_cm, None).curves(
            [Curve(scenario.capitalize(), own, "bias", leading) for scenario, own in scenarios], "length_cm", "Bias"
        ),
        "The bias of each proportion at length, in simulated surveys.",
        data=errors.at_length,
    )
    off_cm = errors.summary.set_index(["method", "scenario"]).mean_cm_bias
    trade = md(
        "The simulations give the size of these biases. Where density is unrelated to length, the bias in mean length is {neutral_cm:+.2f} cm under {name} and {neutral_current_cm:+.2f} cm under the current method. Where small fish are the more numerous, it is {dependent_cm:+.2f} cm and {dependent_current_cm:+.2f} cm.",
        name=findings.named(labels, [main]),
        neutral_cm=off_cm[main, "neutral"],
        neutral_current_cm=off_cm["current", "neutral"],
        dependent_cm=off_cm[main, "length-dependent"],
        dependent_current_cm=off_cm["current", "length-dependent"],
    )

# %% [markdown]
# # Discussion {#sec-discussion}
#
# Flat weights tend to win a contest of precision, because they spread a stratum over more trawls. But they estimate the
# average school that was trawled, and a survey wants the average fish. The two agree only if the number of fish near a
# trawl is unrelated to their length. Down-weighting adds a second bias, which may add to the first or offset it: if
# large fish avoid the net, small samples are the ones that hold them. Acoustic weights have a bias of their own, because a trawl of small fish turns the echo of
# every school assigned to it into many small fish, whatever their true size. A low SD alone therefore does not settle
# the choice.

# %% [markdown]
# `{python} findings.weighed(evidence, labels)` `{python} trade`

# %% [markdown]
# The SDs cover the choice of trawls and nothing else. They leave out the error of the acoustic estimate, of the target
# strength and of the age key, and they are low by a factor of about $\sqrt{(n-1)/n}$ in a stratum of $n$ trawls.

# %%
below = partial(findings.is_below, ranked)
nights = ["equal-night", f"{main}-night"]
paper.conclusions(
    {
        "The current and alternative methods give the same proportions.": "{appendices_differ} < 1e-12",
        "Equal weights are more precise at length than acoustic ones.": below("length_sd", "equal", ["alternative"]),
        "Down-weighting is more precise at length than either.": below("length_sd", main, ["alternative", "equal"]),
        "Down-weighting is more precise at age than acoustic weights.": below("age_sd", main, ["alternative"]),
        "Night trawls alone are less precise at length.": below("length_sd", main, nights),
        "Down-weighting is nearer to the assessment than acoustic weights.": below("distance", main, ["alternative"]),
        "Night trawls alone are further from the assessment.": below("distance", main, nights),
    },
    shown=False,
)

# %% [markdown]
# # Recommendation {#sec-recommendation}
#
# `{python} findings.recommendation(evidence, labels)`
#
# # Precision, cruise by cruise {#sec-by-cruise .appendix .together}
#
# The averages of @sec-lengths hide differences among the cruises. @fig-length-sd-years gives each cruise's standard
# deviations and medians, and @fig-sd-alternative and @fig-sd-equal the lengths at which down-weighting gains, which are
# those where the bars fall below zero.

# %%
paper.figure(
    "fig-length-sd-years",
    {
        "Standard deviations.": draw.by_cruise(results.lengths, "sd", ["alternative", main], "length_cm", "SD"),
        "Medians.": draw.by_cruise(results.lengths, "median", ["alternative", main], "length_cm", "Proportion"),
    },
    "The bootstrap's proportions at length, by cruise.",
    data=results.lengths[results.lengths.method.isin(leading)],
)
for other, each in at_each_length.items():
    caption = f"The SD with a cut-off of {main_cutoff} less that of the {words[other]} method, at each length."
    paper.figure(f"fig-sd-{other}", draw.differences(each), caption, data=each)

# %% [markdown]
# # The current method {#sec-current .appendix}
#
# Each acoustic interval $i$ is assigned to one trawl. With $d_{sji}$ its length in nautical miles and $\rho_{sji}$ its
# density in g/m², the acoustic weight of trawl $j$ in stratum $s$ is
#
# $$Z_{sj} = \sum_i d_{sji}\, \rho_{sji}.$$ {#eq-acoustic}
#
# `{python} md("Here the weights come from the backscatter instead (@sec-backscatter).") if route == "backscatter" else ""`
# The trawl's sample has $T_{sjl}$ fish in length class $l$ and weighs $W_{sj}$ kg. Where a catch was sorted into parts,
# each is raised to its own weight first, and the sum is scaled back to the number measured. Samples are pooled with the
# factors $Q_{sj} = Z_{sj} / W_{sj}$, and raised to the stratum's biomass $B_s$ in kg:
#
# $$T_{sl} = \sum_j T_{sjl}\, Q_{sj}, \qquad N_{sl} = \frac{B_s\, T_{sl}}{\sum_j Z_{sj}}, \qquad N_l = \sum_s N_{sl}.$$ {#eq-current}
#
# # The alternative method {#sec-alternative .appendix}
#
# The same result can be reached in steps that expose the weights. A sample has $T_{sj} = \sum_l T_{sjl}$ fish, in the
# proportions $p_{sjl} = T_{sjl} / T_{sj}$, and their mean weight is $\bar W_{sj} = W_{sj} / T_{sj}$. Sharing the biomass
# among trawls by their acoustic weights, and dividing by that mean, gives the fish that go with each trawl and the
# stratum's total:
#
# $$N_{sj} = \frac{B_s}{\sum_{j'} Z_{sj'}} \cdot \frac{Z_{sj}}{\bar W_{sj}}, \qquad N_s = \sum_j N_{sj}.$$ {#eq-total}
#
# With $w_{sj} = N_{sj}$ in @eq-weighted,
#
# $$N_{sl} = N_s\, P_{sl} = \sum_j N_{sj}\, p_{sjl},$$ {#eq-alternative}
#
# in which $T_{sj}$ cancels to leave @eq-current.
#
# # From lengths to ages {#sec-ages .appendix}
#
# Each cruise has its own key. If $n_{la}$ of its otoliths from length class $l$ were read as age $a$, the proportion at
# that age is
#
# $$p_a = \frac{1}{\sum_l N_l} \sum_l N_l \frac{n_{la}}{\sum_{a'} n_{la'}}.$$ {#eq-ages}
#
# A class with no otoliths takes the youngest age if it lies below every aged fish, the oldest if it lies above, and
# otherwise the mean of the nearest aged class on each side`{python} ", except where the authors have given its ages" * bool(age_rules)`.

# %%
if aged:
    if len(results.filled):
        paper.say("@tbl-filled lists the classes that were filled.")
    tables.filled_classes(paper, results.filled)

# %% [markdown]
# # The bootstrap {#sec-bootstrap .appendix}
#
# In each replicate, a stratum of $n$ trawls is given $n$ drawn from them with replacement. A trawl brings its lengths,
# its sample weight, its acoustic weight and its time of day. The stratum's biomass and the age key stay as they are, and
# @eq-total, @eq-weighted and @eq-ages are worked through again for every method. Each stratum of each cruise has its own
# stream of random numbers, so adding a cruise leaves the results of the others unchanged.

# %% [markdown] when="route == 'backscatter'"
# # From backscatter to biomass {#sec-backscatter .appendix}
#
# The nautical area scattering coefficient (NASC) of an interval is the sum over its depth channels. A transect's is the
# mean of its intervals, and a stratum's, $\bar x_s$, the mean of its transects, both weighted by distance. Intervals and
# transects without fish count as zeros. A trawl's weight $w_{sj}$ is the backscatter that goes with it, divided by the
# mean cross-section of its fish, $\sum_l p_{sjl} \sigma_l$. With $P_{sl}$ from @eq-weighted, a stratum of area $A_s$ holds
#
# $$N_{sl} = \frac{A_s\, \bar x_s\, P_{sl}}{\sum_{l'} P_{sl'}\, \sigma_{l'}}$$ {#eq-integration}
#
# fish of length $l$. Where transects are served by different trawls, this is worked out for each transect. Setting
# $Z_{sj} = w_{sj} \bar W_{sj}$ makes these the numbers of the alternative method. If the stratum's $n$ transects have the
# lengths $d_t$ and the biomass densities $\rho_t$, the variance of its biomass is
#
# $$\operatorname{Var} B_s = A_s^2\, \frac{n}{n-1}\, \frac{\sum_t d_t^2 (\rho_t - \bar\rho)^2}{(\sum_t d_t)^2},$$ {#eq-transects}
#
# following @jolly-hampton-1990, and the strata's variances are added. This treats transects as placed at random, and the lengths as known.

# %%
if route == "backscatter":
    bases = {"weighed fish": "the stratum's mean weights at length", "sample weights": "the weights of the samples"}
    paper.say(
        "Here the backscatter that goes with a trawl is {which}. Numbers are turned into biomass with {basis}. "
        "@tbl-backscatter gives the estimates.",
        which="NASC times distance, summed over the intervals assigned to it"
        if assigned_by_interval(data["backscatter"])
        else md("the mean NASC of the transects' intervals within {radius_nmi:g} nmi of it", radius_nmi=radius_nmi),
        basis=join([bases[basis] for basis in results.integrated.weights_from.unique()], " or, in some cruises, "),
    )
    tables.backscatter(paper, results)

# %% [markdown]
# # Departures from the source {#sec-departures .appendix}
#
# The down-weighted weights of @demoor add up to less than one, which would lose fish, so @eq-weighted divides by their
# sum. The recomputation of the biomass is ours.

# %% [markdown] when="modelled"
# They do not define the sample size in @eq-distance, so the size of our distances cannot be compared with theirs.

# %% [markdown]
# # Special cases {#sec-cases .appendix}

# %%
tables.open_cases(paper, results.cases)

# %%
paper.compare_with_print(
    findings.as_printed(results, {"Table 1": differences["alternative"], "Table 2": differences["equal"]}, ranked),
    "The source's Table 1 has −0.130 for 2003 at a cut-off of 100. Its column total, and its difference from Table 2, "
    "both need −0.103. We depart from the source in three places. Its down-weighted weights add up to less than one, "
    "which would lose fish, so @eq-weighted divides by their sum. It leaves $n_y$ undefined, so the size of its "
    "distances cannot be matched. And its text and caption disagree on whether its Figure 4 shows SDs or medians, so "
    "@fig-length-sd-years has both.",
)
paper.data_appendix()
hand_over(paper, found, recommended if recommended_method else None)
