"""The passages of the paper that follow from its results."""

from collections.abc import Callable

from analysis.assessment.assumptions import assumptions
from analysis.exhibits.stock_assessment import diagnosis, methods, uncertainty
from analysis.exhibits.stock_assessment.outlook import advised, projections, recommendation, turning
from analysis.exhibits.stock_assessment.status import catches, history, kobe, recruitment, reference, selectivity
from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import side
from analysis.markup import Markdown, join, md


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
    return join([status, turning(study), fishing, advised(study), _rests_on(study), diagnosis.warnings(study)])


def _rests_on(study: Study) -> Markdown:
    rests = assumptions(study.base.fit)
    return md("Besides the data, the result rests on {rests}.", rests=_listed(rests)) if rests else Markdown("")


def _listed(phrases: list[Markdown]) -> Markdown:
    return join(phrases, "; ", "; and ") if len(phrases) > 2 else join(phrases, ", and on ")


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
            turning(study),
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
    "catches": catches,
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
    "selectivity": selectivity,
    "history": history,
    "recruitment": recruitment,
    "reference": reference,
    "kobe": kobe,
    "projections": projections,
    "sensitivities": diagnosis.sensitivities,
    "retrospective": diagnosis.retrospective,
    "profile": diagnosis.profile,
    "bridge": diagnosis.bridge,
    "shared": uncertainty.method,
    "carried": uncertainty.finding,
    "weightiest": uncertainty.weightiest,
    "evidence": _evidence,
    "assumptions": _rests_on,
    "recommendation": recommendation,
}
