"""What the fits to the data and the diagnostics show, in words."""

import numpy as np

from analysis.assessment import results
from analysis.assessment.review import SAME_OPTIMUM
from analysis.assessment.stock import fitted
from analysis.exhibits.stock_assessment import verdicts
from analysis.exhibits.stock_assessment.study import Study
from analysis.markup import Markdown, join, md, number, spans

NOTHING = Markdown("")
_ASSUMED = "Recruitment and priors"
_RATIOS = {"b_over_b_msy": "whether the stock is overfished", "f_over_f_msy": "whether overfishing is occurring"}


def failure(study: Study) -> Markdown:
    base = study.base
    if not base.fit.converged:
        return md("**The fit did not converge, and its numbers must not be used.**")
    text = "**The fitted stock is too small to give the recorded catch of {years}, and its numbers must not be used.**"
    return md(text, years=spans(base.short_years)) if base.short_years else NOTHING


def convergence(study: Study) -> Markdown:
    starts, rivals = study.starts, verdicts.rivals(study.starts)
    same = int((starts.converged & (starts.above_best.abs() < SAME_OPTIMUM)).sum())
    if not study.base.sound:
        return failure(study)
    if len(starts) == 1:
        return md("The fit converged. It was tried from one starting point alone, so other optima may exist.")
    reached = "all {starts} starting points" if same == len(starts) else "{agreeing} of {starts} starting points"
    found = md("The fit converged, and " + reached + " led to the same optimum.", starts=len(starts), agreeing=same)
    if rivals.empty:
        return join([found, "The others ended at clearly worse fits, or did not converge." * (same < len(starts))])
    other = (
        "Another ended elsewhere and fits about as well or better, with the stock at {rival:.0%} of its pristine level."
    )
    return join([found, md(other, rival=rivals.depletion.iloc[rivals.above_best.argmin()])])


def _trending(study: Study) -> list[str]:
    return verdicts.trending(fitted.indices(study.base.fit).query("weight > 0"))


def indices(study: Study) -> Markdown:
    table, runs = fitted.indices(study.base.fit).query("weight > 0"), _trending(study)
    scatter = md(
        "Of the {observations} index values, {outside} further from the fit than 1.96 standard deviations, where "
        "about {expected_outside:.0f} would be expected by chance (@fig-indices).",
        observations=len(table),
        outside=md(
            "{n} " + ("lies" if (count := int((table.residual.abs() > 1.96).sum())) == 1 else "lie"),
            n=str(count or "none"),
        ),
        expected_outside=0.05 * len(table),
    )
    pattern = (
        "The residuals of {runs} come in runs of one sign, so the model misses part of the trend there"
        if runs
        else "No series has residuals that are significantly correlated from one year to the next"
    )
    return join([scatter, md(pattern + " (@fig-residuals).", runs=runs)])


def compositions(study: Study) -> Markdown:
    table, lengths, parts = fitted.compositions(study.base.fit), results.lengths(study.base.fit), []
    if len(table):
        means = table.groupby(["series", "age"])[["observed", "fitted"]].mean()
        text = (
            "Averaged over the years, the fitted proportions at age are within {age_gap:.2f} of those observed "
            "(@fig-ages). Year by year, {ages_outside:.0%} of the residuals exceed 1.96 in size, against 5% expected "
            "(@fig-age-residuals)."
        )
        gap, outside = (means.observed - means.fitted).abs().max(), (table.residual.dropna().abs() > 1.96).mean()
        parts.append(md(text, age_gap=np.ceil(100 * gap) / 100, ages_outside=outside))
        if worst := verdicts.misfitted_age(table):
            text = (
                "The most persistent misfit is at age {age} in {series}, where the model expects {more} fish than are "
                "found. That points to a selectivity or a natural mortality of the wrong shape."
            )
            parts.append(md(text, age=str(worst[1]), series=worst[0], more="fewer" if worst[2] > 0 else "more"))
        else:
            parts.append(md("No age is persistently over- or under-predicted."))
    if len(lengths):
        text = "The mean fitted proportions at length are within {length_gap:.2f} of those observed (@fig-lengths)."
        parts.append(md(text, length_gap=np.ceil(100 * (lengths.observed - lengths.fitted).abs().max()) / 100))
    return join(parts)


def _cases(names: list[str]) -> Markdown:
    count = number(len(names), "case|cases") if names else "no case"
    return md(count + " ({names})" * (0 < len(names) <= 3), names=[f"“{name}”" for name in names])


def gloomiest(study: Study) -> Markdown:
    """The sensitivity test with the lowest stock, if that is materially below the base case's."""
    if (table := study.sensitivities).empty or not table.sound.iloc[1:].any():
        return NOTHING
    worst = table[table.sound].iloc[table.b_over_b_msy[table.sound].argmin()]
    if worst.b_over_b_msy > (1 - verdicts.LEVEL) * table.b_over_b_msy.iloc[0]:
        return NOTHING
    text = (
        r"The least favourable test for the stock is “{case}”, which puts it at {least_stock:.2f} times "
        r"$B_\mathrm{MSY}$, with fishing at {its_rate:.2f} times $F_\mathrm{MSY}$."
    )
    return md(text, case=worst.case, least_stock=worst.b_over_b_msy, its_rate=worst.f_over_f_msy)


def _shaper(study: Study) -> str:
    """The part of the objective that rises most towards the ends of the profile."""
    parts = study.profile[study.profile.component != "Total"]
    return str(parts.groupby("component").rise.agg(lambda rise: rise.iloc[[0, -1]].sum()).idxmax())


def sensitivities(study: Study) -> Markdown:
    if (table := study.sensitivities).empty:
        return NOTHING
    others = table.iloc[1:]
    sound, failed = (
        others[others.sound],
        md("{failed:case|cases} gave no usable fit.", failed=int((~others.sound).sum())),
    )
    if sound.empty:
        return md("No sensitivity test gave a usable fit (@tbl-sensitivities).")
    furthest = sound.iloc[(sound.depletion - table.depletion.iloc[0]).abs().argmax()]
    spread = md(
        "Across the sensitivity tests, the stock is at {least_depletion:.0%} to {most_depletion:.0%} of $K$, and the "
        "maximum sustainable yield is {least_msy:3r} to {most_msy:3r} kt (@tbl-sensitivities). Depletion moves "
        "furthest in the "
        "case “{furthest}”.",
        least_depletion=sound.depletion.min(),
        most_depletion=sound.depletion.max(),
        least_msy=sound.msy.min(),
        most_msy=sound.msy.max(),
        furthest=furthest.case,
    )
    stock, rate = (verdicts.reversals(table, ratio) for ratio in _RATIOS)
    crossing = md(
        "The verdict on whether the stock is overfished is reversed in {stock}, and that on overfishing in {rate}.",
        stock=_cases(stock),
        rate=_cases(rate),
    )
    return join([spread, crossing, NOTHING if others.sound.all() else failed])


def _biased(study: Study) -> str:
    """How the last year's biomass has tended to be estimated, if Mohn's ρ is outside its usual range."""
    rho = np.nan if study.peels.empty else verdicts.mohn_rho(study.peels)
    return "overestimate" if rho > verdicts.RHO_RANGE[1] else "underestimate" if rho < verdicts.RHO_RANGE[0] else ""


def retrospective(study: Study) -> Markdown:
    if (table := study.peels).empty:
        return NOTHING
    if np.isnan(rho := verdicts.mohn_rho(table)):
        return md("None of the fits to fewer years converged (@fig-retrospective).")
    verdict = (
        "outside the range of −0.15 to 0.20 that @hurtado proposed for long-lived species, so the model has tended to "
        "{bias} the latest biomass"
        if _biased(study)
        else "within the range of −0.15 to 0.20 that @hurtado proposed for long-lived species"
    )
    text = r"When up to {peels:year|years} of data are removed, Mohn's $\rho$ for spawning biomass is {rho:.2f} "
    text += "(@fig-retrospective). That is " + verdict + "."
    text += " Fits that did not converge are left out of it." * (not table.converged.all())
    return md(text, peels=int(table.years_removed.max()), rho=rho, bias=_biased(study))


def _profile_lower(study: Study) -> bool:
    return not study.profile.empty and study.profile.query("component == 'Total'").rise.min() < -SAME_OPTIMUM


def profile(study: Study) -> Markdown:
    if (table := study.profile).empty:
        return NOTHING
    if _profile_lower(study):
        return md(
            "**The profile over $K$ falls below the reported fit, which is therefore not the best** (@fig-profile)."
        )
    total = table[table.component == "Total"]
    open_ends = [
        name for name, rise in (("below", total.rise.iloc[0]), ("above", total.rise.iloc[-1])) if rise < verdicts.RIVAL
    ]
    bounded = (
        "Within the range examined, the likelihood profile does not bound $K$ from {ends} (@fig-profile)."
        if open_ends
        else "The likelihood profile bounds $K$ on both sides (@fig-profile)."
    )
    bounded += (
        " The assumptions on recruitment, with any priors, do more to shape it than any one kind of data."
        if _shaper(study) == _ASSUMED
        else f" The {_shaper(study).lower()} do most to shape it."
    )
    if conflict := verdicts.in_conflict(table):
        bounded += (
            f" It is a compromise: the {conflict[0].lower()} favour a smaller stock, and the "
            f"{conflict[1].lower()} a larger."
        )
    elif len(set(table.component) - {"Total", _ASSUMED}) > 1:
        bounded += " No two kinds of data pull it strongly in opposite directions."
    return md(bounded, ends=" or ".join(open_ends))


def bridge(study: Study) -> Markdown:
    if (table := study.bridge).empty:
        return NOTHING
    year = table.groupby("step").year.max().min()
    path = table[table.year == year].set_index("step").spawning_kt
    if len(path) < 2:
        return md("No change from last year's assessment could be fitted, or there was none (@tbl-bridge).")
    change, steps = path.iloc[-1] / path.iloc[0] - 1, path.pct_change().dropna()
    return md(
        "From last year's assessment to this one, the estimate of spawning biomass in {bridge_year} has {moved} by "
        "{bridge_change:.1%} (@tbl-bridge, @fig-bridge). The largest step is “{step}”, which {effect} it by "
        "{bridge_step:.1%}. The size of a step depends on the order in which the changes are made.",
        bridge_year=int(year),
        moved="risen" if change > 0 else "fallen",
        bridge_change=abs(change),
        step=steps.abs().idxmax(),
        effect="raises" if steps.iloc[steps.abs().argmax()] > 0 else "lowers",
        bridge_step=steps.abs().max(),
    )


def _checks(study: Study) -> list[tuple[bool, str, str]]:
    """Each check that was made: whether it passed, and the clause for a pass and for a failure."""
    checks = [
        (not _trending(study), "the indices are fitted without runs of residuals", "it misses trends in the indices")
    ]
    if len(ages := fitted.compositions(study.base.fit)):
        checks.append(
            (not verdicts.misfitted_age(ages), "no age is persistently misfitted", "it misfits some ages persistently")
        )
    if len(study.starts) > 1:
        alone = verdicts.rivals(study.starts).empty and not _profile_lower(study)
        checks.append((alone, "no rival optimum was found", "another solution fits about as well or better"))
    if len(study.peels) and np.isfinite(verdicts.mohn_rho(study.peels)):
        checks.append(
            (
                not _biased(study),
                "the retrospective pattern is small",
                f"it has tended to {_biased(study)} the latest biomass",
            )
        )
    if len(study.sensitivities) and study.sensitivities.sound.iloc[1:].any():
        changing = " and on ".join(
            words for ratio, words in _RATIOS.items() if verdicts.reversals(study.sensitivities, ratio)
        )
        holds = "the stock's status is the same in every sensitivity test that could be fitted"
        checks.append((not changing, holds, f"some sensitivity tests reverse the verdict on {changing}"))
    if len(study.profile) and verdicts.in_conflict(study.profile):
        checks.append((False, "", "the kinds of data disagree on the size of the stock"))
    if len(study.profile) and _shaper(study) == _ASSUMED:
        checks.append((False, "", "pristine biomass is bounded more by assumptions than by any kind of data"))
    return checks


def strengths(study: Study) -> list[Markdown]:
    return [Markdown(clause) for passed, clause, _ in _checks(study) if passed]


def weaknesses(study: Study) -> list[Markdown]:
    return [Markdown(clause) for passed, _, clause in _checks(study) if not passed]


def warnings(study: Study) -> Markdown:
    """For the abstract: what puts the estimate itself in doubt."""
    rival = len(verdicts.rivals(study.starts)) or _profile_lower(study)
    bias = f"The model has tended to {_biased(study)} the latest biomass." * bool(_biased(study))
    return join(["Another solution fits the data about as well or better." * bool(rival), bias])
