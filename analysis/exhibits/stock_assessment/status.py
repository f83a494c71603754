"""The course of the stock and the fishery, and where they stand against the reference points, in words."""

import numpy as np

from analysis.exhibits.stock_assessment.study import Study
from analysis.exhibits.stock_assessment.verdicts import LEVEL, RECENT, side
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md, spans


def catches(study: Study) -> Markdown:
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


def selectivity(study: Study) -> Markdown:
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


def history(study: Study) -> Markdown:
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


def recruitment(study: Study) -> Markdown:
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


def reference(study: Study) -> Markdown:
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


def kobe(study: Study) -> Markdown:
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
