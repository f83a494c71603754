"""The projections, and the advice that follows from them, in words."""

import numpy as np

from analysis.assessment.results import Z_95
from analysis.exhibits.stock_assessment import diagnosis
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import advice, counted, risks
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md

SOON = 3  # years


def projections(study: Study) -> Markdown:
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
    return join([_outset(study), unfished, present if nearest else "", failing if len(short) else "", _rates(study)])


def _outset(study: Study) -> Markdown:
    """Where the last year's catch leaves the stock, which may be on the other side of B_MSY from its status."""
    first, mark = study.future.iloc[0], study.base["b_msy_over_k"].estimate
    side = "above" if first.depletion > mark else "below"
    return md(
        r"The projections begin at the start of {next_year}, when the median spawning biomass is {outset:.0%} of "
        r"$K$, and "
        r"{still} {side} $B_\mathrm{MSY}$."
        + " The risk that it is then below the limit is {outset_risk:.0%}."
        * bool(first.risk > study.tolerance),
        outset_risk=first.risk,
        next_year=study.base.year + 1,
        outset=first.depletion,
        still="still" if (study.base["b_over_b_msy"].estimate > 1) == (side == "above") else "by then",
        side=side,
    )


def _rates(study: Study) -> Markdown:
    """The highest constant fishing mortality whose risk is tolerable, for comparison with the constant catches."""
    table = study.future[study.future.rule != "catch"]
    if table.empty:
        return Markdown("")
    worst = risks(study, "rate").max(axis=1)
    if (safe := worst[worst <= study.tolerance]).empty:
        return md("No constant fishing mortality that was examined keeps the risk within the tolerance in every year.")
    return md(
        "A constant fishing mortality lets the catch fall when the stock does. Of those examined, the highest with a "
        "tolerable risk is {safe_rate:2s}, which would give {safe_rate_kt:3r} kt in {next_year}.",
        safe_rate=safe.index[-1],
        safe_rate_kt=table.best_catch_kt[table.level == safe.index[-1]].iloc[0],
        next_year=study.base.year + 1,
    )


def turning(study: Study) -> Markdown:
    """Where the last year's catch takes the stock across the level that gives MSY."""
    base = study.base
    above = study.future.depletion.iloc[0] > base["b_msy_over_k"].estimate
    if above == (base["b_over_b_msy"].estimate > 1):
        return Markdown("")
    crossing = "risen above" if above else "fallen below"
    return md(
        "By {next_year} the biomass will probably have {crossing} that level.",
        next_year=base.year + 1,
        crossing=crossing,
    )


def advised(study: Study) -> Markdown:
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


def _too_risky(study: Study, larger: float) -> Markdown:
    """What rules out the next larger catch, and how firmly."""
    risk, tolerance = risks(study, "catch").T[larger][counted(study)], study.tolerance
    if not (over := risk[risk > tolerance]).size:
        text = "The next larger one, {larger_kt:,g} kt, carries too great a risk of a shortfall (@tbl-projections)."
        return md(text, larger_kt=larger)
    text = (
        "The next larger one, {larger_kt:,g} kt, carries too great a risk: {larger_risk:.1%} in {worst_year} "
        "(@tbl-projections)."
    )
    if over.index.max() < min(risk.index.min() + SOON, risk.index.max()):
        text += (
            " That risk is a passing one, and is within the tolerance from {safe_year}. The advice thus turns on where "
            "the stock now stands against the limit, and one more year of data could change it considerably."
        )
    error = (tolerance * (1 - tolerance) / study.draws) ** 0.5
    if min(over.max() - tolerance, tolerance - advice(study).risk) < Z_95 * error:
        text += (
            " The choice is a close one, since the random projections estimate a risk of this size with a standard "
            "error of {risk_error:.1f} percentage points."
        )
    return md(
        text,
        larger_kt=larger,
        larger_risk=over.max(),
        worst_year=str(over.idxmax()),
        safe_year=str(over.index.max() + 1),
        risk_error=100 * error,
    )


def recommendation(study: Study) -> Markdown:
    found, base = advice(study), study.base
    if found.kind == "none":
        return join([diagnosis.failure(study), advised(study)])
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
            "risk": " {why}",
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
    larger = study.future.query(f"rule == 'catch' and level > {found.catch_kt}").level.min()
    reasons = md(
        grounds,
        tolerance=study.tolerance,
        rebuilding=" in which a closure would do so" * found.rebuilding,
        advised_risk=found.risk,
        larger_kt=larger,
        why=_too_risky(study, larger) if found.kind == "catch" and found.stopped_by == "risk" else "",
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
    return join([advised(study), reasons, caution * bool(found.kind == "catch" and diagnosis.weaknesses(study)), again])
