"""The passages of the paper that follow from its results."""

from collections.abc import Callable

import numpy as np

from analysis.assessment.assumptions import assumptions
from analysis.exhibits.stock_assessment import diagnosis, methods
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import LEVEL, RECENT, advice, side
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md, spans


def findings(study: Study) -> dict[str, Markdown]:
    """Each passage by its subject. One that the study does not call for is empty."""
    return {subject: passage(study) for subject, passage in _PASSAGES.items()}


def _headline(study: Study) -> Markdown:
    base = study.base
    if not base.sound:
        return join([diagnosis.failure(study), "No advice can be given from it."])
    depletion, (position, clear) = base["depletion"], side(base["b_over_b_msy"], 1)
    status = md(
        "Spawning biomass at the start of {year} is estimated at {depletion:.0%} of its pristine level (95% interval "
        "{depletion_lower:.0%} to {depletion_upper:.0%}), which is {position} the level that gives the maximum "
        "sustainable yield{doubt}.",
        year=base.year,
        depletion=depletion.estimate,
        depletion_lower=depletion.lower,
        depletion_upper=depletion.upper,
        position=position,
        doubt="" if clear else ", though not significantly so",
    )
    rate, clear = side(base["f_over_f_msy"], 1)
    fishing = md(
        "Fishing mortality is {likely}{rate} the rate that gives that yield.",
        likely="" if clear else "probably ",
        rate=rate,
    )
    return join([status, fishing, _advised(study), _rests_on(study), diagnosis.warnings(study)])


def _rests_on(study: Study) -> Markdown:
    rests = assumptions(study.base.fit)
    return md("Besides the data, the result rests on {rests}.", rests=_listed(rests)) if rests else Markdown("")


def _listed(phrases: list[Markdown]) -> Markdown:
    return join(phrases, "; ", "; and ") if len(phrases) > 2 else join(phrases, ", and on ")


def _catches(study: Study) -> Markdown:
    catches = study.base.fit.model.rows["catches"]
    total, by_fleet = catches.groupby("year").catch_kt.sum(), catches.groupby("fleet").catch_kt.sum()
    last = study.base.last_catch_kt
    course = (
        "and were at their highest in the last year, {peak_year}, at {peak_catch_kt} kt"
        if total.idxmax() == study.base.year
        else "and peaked at {peak_catch_kt} kt in {peak_year}. In {year} they were {last_catch_kt} kt"
    )
    main = " The {main} fleet has taken {main_share:.0%} of all that was landed." * (len(by_fleet) > 1)
    return md(
        "Recorded catches begin in {first_year}, " + course + " (@fig-catches)." + main,
        first_year=int(total.index[0]),
        peak_year=int(total.index[int(total.argmax())]),
        peak_catch_kt=total.max(),
        year=study.base.year,
        last_catch_kt=last,
        main=by_fleet.idxmax(),
        main_share=by_fleet.max() / by_fleet.sum(),
    )


def _selectivity(study: Study) -> Markdown:
    found = study.base.fit
    fished = np.flatnonzero(np.isin(found.model.frame.years, found.model.rows["catches"].year))[-1]
    caught = found.stock.effort[fished] * (found.model.data.selection.in_force @ found.predicted["selected"])[fished]
    caught = caught.sum(axis=0) * found.stock.exposed[fished]
    immature = 1 - caught @ found.model.frame.classes.maturity() / caught.sum()
    return md(
        "With the selectivities of @fig-selectivity, the fishery takes mainly {which} fish: the immature made up "
        "{immature:.0%} of the number caught in {fished}.",
        which="immature" if immature > 0.5 else "mature",
        immature=immature,
        fished=str(found.model.frame.years[fished]),
    )


def _history(study: Study) -> Markdown:
    base = study.base
    path = base.by_year.query("quantity == 'depletion'").set_index("year").estimate
    since = max(base.year - RECENT, int(path.index[0]))
    change = path[base.year] / path[since] - 1
    trend = (
        "changed little" if abs(change) < LEVEL else ("risen" if change > 0 else "fallen") + " by {recent_change:.0%}"
    )
    peak = path.loc[since:].idxmax()
    fallen = 1 - path[base.year] / path.loc[since:].max()
    turn = ", although it has fallen by {fallen:.0%} since {turn_year}" * bool(change >= LEVEL and fallen >= LEVEL)
    lowest = (
        "is now at its lowest"
        if path.idxmin() == base.year
        else "was lowest in {lowest_year}, at {lowest_depletion:.0%} of $K$"
    )
    return md(
        "Pristine spawning biomass, $K$, is estimated at {K:3r} kt (@tbl-results). The stock " + lowest + ", and since "
        "{since} it has " + trend + turn + " (@fig-status). At the start of {year} it stood at "
        "{spawning_kt:3r} kt, or "
        "{depletion:.0%} of $K$, which is {position} the limit of {limit:.0%}{doubt}.",
        K=base["K"].estimate,
        lowest_year=int(path.index[int(path.argmin())]),
        lowest_depletion=path.min(),
        since=str(since),
        recent_change=abs(change),
        fallen=fallen,
        turn_year=str(peak),
        year=base.year,
        spawning_kt=base["spawning_kt"].estimate,
        depletion=base["depletion"].estimate,
        limit=base.options["limit"],
        position=side(base["depletion"], base.options["limit"])[0],
        doubt="" if side(base["depletion"], base.options["limit"])[1] else ", although the interval spans that limit",
    )


def _recruitment(study: Study) -> Markdown:
    found, sd = study.base.fit, study.base.options["recruitment_sd"]
    years = found.model.deviating
    if not len(years):
        return md(
            "Recruitment is taken to follow its curve exactly, so the model explains every change in the stock by the "
            "catches. The intervals leave out the natural variation of recruitment, and are too narrow for that reason."
        )
    value, se = (found.model.blocks(vector)["deviations"][:, 0] for vector in (found.parameters, found.se))
    if not (known := se < 0.8 * sd).any():
        return md("The data say little about the strength of any one year class.")
    recent, strongest = value[known][-RECENT:].mean() - value[known].mean(), years[known][value[known].argmax()]
    verdict = "close to" if abs(recent) < 0.15 else "stronger than" if recent > 0 else "weaker than"
    return md(
        "For the size of the stock that spawned it, the strongest year class was that of {strongest_year}. By the same "
        "measure, the latest year classes that the data can judge ({judged}) were {verdict} the average.",
        strongest_year=int(strongest),
        judged=spans(years[known][-RECENT:]),
        verdict=verdict,
    )


def _reference(study: Study) -> Markdown:
    base = study.base
    yields = md(
        r"The maximum sustainable yield is {msy:3r} kt a year, taken at a fishing mortality of {f_msy:2s} from a "
        r"spawning biomass of {b_msy:3r} kt, or {b_msy_over_k:.0%} of $K$ (@tbl-reference, "
        r"@fig-yield). The fishing mortality that "
        r"leaves {spr_target:.0%} of the unfished spawning per recruit is {f_spr:2s}, and would yield "
        r"{spr_share:.0%} as much.",
        **{name: base[name].estimate for name in ("msy", "f_msy", "b_msy", "b_msy_over_k", "f_spr")},
        spr_target=base.options["spr_target"],
        spr_share=base["yield_spr"].estimate / base["msy"].estimate,
    )
    capped = base["f_msy"].estimate > 0.999 * base.options["most_fishing"]
    cap = (
        "Yield still rises at the greatest fishing mortality that the model allows, so that maximum is not a true peak."
    )
    unfished = base["b_unfished"].estimate / base["K"].estimate
    shifted = md(
        "With the weights and maturity of the reference years, an unfished stock would settle at "
        "{unfished:.0%} of $K$.",
        unfished=unfished,
    )
    return join([yields, cap * bool(capped), shifted if abs(unfished - 1) > 0.01 else ""])


def _kobe(study: Study) -> Markdown:
    base = study.base
    (stock, stock_clear), (rate, rate_clear) = side(base["b_over_b_msy"], 1), side(base["f_over_f_msy"], 1)
    unsure = [name for name, clear in (("biomass", stock_clear), ("fishing mortality", rate_clear)) if not clear]
    status = md(
        r"In {year}, spawning biomass was {b_over_b_msy:.2f} times $B_\mathrm{MSY}$, and fishing mortality was "
        r"{f_over_f_msy:.2f} times $F_\mathrm{MSY}$ (@fig-kobe). By these measures the stock is {overfished}, and "
        "overfishing is {occurring}.",
        year=base.year,
        b_over_b_msy=base["b_over_b_msy"].estimate,
        f_over_f_msy=base["f_over_f_msy"].estimate,
        overfished="overfished" if stock == "below" else "not overfished",
        occurring="occurring" if rate == "above" else "not occurring",
    )
    doubt = md("For {unsure}, however, the 95% interval includes the reference point.", unsure=unsure)
    level = base["replacement_yield"].estimate
    replacement = md(
        "The replacement yield for {next_year} is {replacement_yield:3r} kt, so a catch like that of {year} would "
        "{effect} the stock in the short term."
        if level > 1e-9
        else (
            "Spawning biomass is expected to fall during {next_year} even with no catch, so there is no "
            "replacement yield."
        ),
        next_year=base.year + 1,
        year=base.year,
        replacement_yield=level,
        effect="about maintain"
        if abs(base.last_catch_kt - level) < LEVEL * level
        else "reduce"
        if base.last_catch_kt > level
        else "increase",
    )
    years = base.by_year.pivot(index="year", columns="quantity", values="estimate")
    past = md(
        "The stock was overfished in {low}, and overfishing occurred in {high}.",
        low=in_words(int((years.b_over_b_msy < 1).sum()), len(years), "years"),
        high=in_words(int((years.f_over_f_msy > 1).sum()), len(years), "years"),
    )
    return join([status, doubt if unsure else "", past, replacement])


def _projections(study: Study) -> Markdown:
    table, base = study.future, study.base
    if table.risk.isna().all():
        return md("The fit has no standard errors, so @tbl-projections and @fig-projections give no risks.")
    end = table[(table.rule == "catch") & (table.year == table.year.max())].set_index("level")
    nearest = float(end.index[np.abs(end.index - base.last_catch_kt).argmin()])
    same = abs(nearest - base.last_catch_kt) <= 0.005 * nearest
    unfished = md(
        "With no catch, the median spawning biomass would be {unfished_end:.0%} of $K$ by {end_year} "
        "(@tbl-projections, "
        "@fig-projections).",
        unfished_end=end.depletion.iloc[0],
        end_year=int(table.year.max()),
    )
    present = md(
        "With {present_kt:,g} kt a year, "
        + ("as in {year}" if same else "the catch examined that is nearest to that of {year}")
        + ", it would be {present_end:.0%}, and the risk of being below the limit in the final year would be "
        "{present_risk:.0%}.",
        present_kt=nearest,
        year=base.year,
        present_end=end.depletion[nearest],
        present_risk=end.risk[nearest],
    )
    short = end.index[(end.short > study.tolerance) | end.index.isin(table.level[table.best_short])]
    failing = md(
        "A catch of {short_kt:,g} kt or more cannot be relied on: in {short_share:.0%} of the projections at that "
        "level, the stock is at some time too small to give it.",
        short_kt=float(short.min()),
        short_share=end.short.get(short.min(), np.nan),
    )
    return join([unfished, present if nearest else "", failing if len(short) else "", _rates(study)])


def _rates(study: Study) -> Markdown:
    """The highest constant fishing mortality whose risk is tolerable, for comparison with the constant catches."""
    table = study.future[study.future.rule != "catch"]
    if table.empty:
        return Markdown("")
    worst = table[table.year > table.year.min()].groupby("level").risk.max()
    if (safe := worst[worst <= study.tolerance]).empty:
        return md("No constant fishing mortality that was examined keeps the risk within the tolerance in every year.")
    return md(
        "A constant fishing mortality lets the catch fall when the stock does. Of those examined, the highest with a "
        "tolerable risk is {safe_rate:2s}, which would give {safe_rate_kt:3r} kt in {next_year}.",
        safe_rate=safe.index[-1],
        safe_rate_kt=table.best_catch_kt[table.level == safe.index[-1]].iloc[0],
        next_year=study.base.year + 1,
    )


def _advised(study: Study) -> Markdown:
    found = advice(study)
    wording = {
        "catch": "We recommend an annual catch of no more than {advised_kt:,g} kt from {next_year}{against}.",
        "close": "We recommend that catches from {next_year} be kept as near to zero as possible.",
        "untested": "None of the catches examined is both safe and sustainable, so we recommend that the catch be set "
        "below the smallest of them.",
        "none": "We recommend that this fit not be used to set a catch, and that the model be revised first.",
    }
    last, against = study.base.last_catch_kt, ""
    if last:
        change = found.catch_kt / last - 1
        size = "about the same as" if abs(change) < 0.01 else f"{abs(change):.0%} {'above' if change > 0 else 'below'}"
        against = f", which is {size} the catch of {study.base.year}"
    return md(wording[found.kind], advised_kt=found.catch_kt, next_year=study.base.year + 1, against=against)


def _recommendation(study: Study) -> Markdown:
    found, base = advice(study), study.base
    if found.kind == "none":
        return join([diagnosis.failure(study), _advised(study)])
    grounds = {
        "catch": "Of the constant catches examined, it is the largest that is sustainable and keeps the risk of being "
        "below the limit "
        "within {tolerance:.0%} in every year{rebuilding}; that risk is at most {advised_risk:.1%}.",
        "close": "Even with no catch, the risk of being below the limit in {end_year} is {advised_risk:.0%}, against a "
        "tolerance of {tolerance:.0%}.",
        "untested": "With no catch, the risk of being below the limit in {end_year} is within {tolerance:.0%}, so some "
        "smaller catch may be acceptable, and should be examined.",
    }[found.kind]
    if found.kind == "catch":
        grounds += {
            "risk": " The next larger one, {larger_kt:,g} kt, carries too great a risk (@tbl-projections).",
            "msy": (
                r" The next larger one, {larger_kt:,g} kt, would exceed the maximum sustainable yield, or the coming "
                "year's catch "
                r"at $F_\mathrm{MSY}$."
            ),
            "range": " No larger catch was examined.",
        }[found.stopped_by]
        if len(cases := study.sensitivities) and (over := (cases.sound & (cases.msy < found.catch_kt)).sum()):
            some = in_words(int(over), int(cases.sound.iloc[1:].sum()), "sensitivity tests")
            grounds += f" The recommended catch itself exceeds the maximum sustainable yield in {some}."
    reasons = md(
        grounds,
        tolerance=study.tolerance,
        rebuilding=" in which a closure would do so" * found.rebuilding,
        advised_risk=found.risk,
        larger_kt=study.future.query(f"rule == 'catch' and level > {found.catch_kt}").level.min(),
        end_year=int(study.future.year.max()),
        year=base.year,
    )
    caution = (
        "The risks do not allow for the weaknesses noted in the discussion, so the catch should be read as a ceiling."
    )
    again = (
        "A constant catch is advised because it does not rely on an assessment being made each year, as a constant "
        "fishing mortality does. It should still be reviewed as new data arrive."
        if found.kind == "catch"
        else "The assessment should be updated as new data arrive."
    )
    return join(
        [_advised(study), reasons, caution * bool(found.kind == "catch" and diagnosis.weaknesses(study)), again]
    )


def _evidence(study: Study) -> Markdown:
    base = study.base
    if not base.sound:
        return join([diagnosis.failure(study), "The results above show only where the search ended."])
    position, clear = side(base["b_over_b_msy"], 1)
    opening = md(
        r"Taken as it stands, the model puts the stock {clearly}{position} $B_\mathrm{MSY}$"
        + ("." if clear else ", but the data do not decide on which side it lies."),
        clearly="clearly " * clear,
        position=position,
    )
    catch = md(
        "The catch of {year} was {catch_over_msy:.0%} of the maximum sustainable yield"
        + (
            ", so it could be kept up only by running the stock down, or by unusually good recruitment."
            if base.last_catch_kt > base["msy"].estimate
            else r", a level that a stock at $B_\mathrm{MSY}$ could give indefinitely."
        ),
        year=base.year,
        catch_over_msy=base.last_catch_kt / base["msy"].estimate,
    )
    strengths, weaknesses = diagnosis.strengths(study), diagnosis.weaknesses(study)
    return join(
        [
            opening,
            catch if base.last_catch_kt and base["msy"].estimate else "",
            md("In the model's favour, {points}.", points=join(strengths, "; ", "; and ")) if strengths else "",
            md("Against it, {points}.", points=join(weaknesses, "; ", "; and "))
            if weaknesses
            else "None of the checks that were made tells against it.",
            diagnosis.gloomiest(study),
        ]
    )


_PASSAGES: dict[str, Callable[[Study], Markdown]] = {
    "headline": _headline,
    "simulated": methods.simulated,
    "catches": _catches,
    "span": methods.span,
    "deviations": methods.deviations,
    "productivity": methods.productivity,
    "curves": methods.curves,
    "errors": methods.errors,
    "conditions": methods.conditions,
    "future": methods.future,
    "checks": methods.checks,
    "convergence": diagnosis.convergence,
    "indices": diagnosis.indices,
    "compositions": diagnosis.compositions,
    "selectivity": _selectivity,
    "history": _history,
    "recruitment": _recruitment,
    "reference": _reference,
    "kobe": _kobe,
    "projections": _projections,
    "sensitivities": diagnosis.sensitivities,
    "retrospective": diagnosis.retrospective,
    "profile": diagnosis.profile,
    "bridge": diagnosis.bridge,
    "evidence": _evidence,
    "assumptions": _rests_on,
    "recommendation": _recommendation,
}
