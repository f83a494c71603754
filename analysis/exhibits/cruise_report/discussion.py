"""The discussion: how much weight the latest cruise's results can bear."""

from itertools import takewhile

import numpy as np
import pandas as pd

from analysis.exhibits.cruise_report.report import FEWEST_HAULS, Report, Standing
from analysis.exhibits.cruise_report.verdicts import When
from analysis.exhibits.wording import in_words
from analysis.inputs.effects import SERIOUS
from analysis.markup import Markdown, join, md, spans
from analysis.survey.swept_area import shift_columns
from analysis.survey.vessels.calibration import Z_95

MOST_DISCUSSED = 3  # species
RECENT = 3  # cruises, whose mean is set against that of the rest
FAR = 0.4  # of an estimate: a run that covers more is mentioned, significant or not
THIN_HAULS, THIN_SHARE = 3, 1 / 3  # a stratum with no more hauls, that holds more of an estimate
APPRECIABLE = 0.2  # the share by which that mean must differ


def evidence(report: Report) -> None:
    """A paragraph on what the cruise shows, and one on how far it can be relied on."""
    caught = report.caught
    for sentences in (
        [
            _significant(caught, report.when),
            runs(caught, report.when),
            longer_view(caught),
            _skipped(caught),
            _gaps(report),
        ],
        [_doubts(report)],
        [
            precision(caught),
            few_hauls(report),
            one_haul(caught),
            thin_strata(report),
            _fewer_hauls(report),
            _vessels(report),
            _converted(report),
        ],
    ):
        if (paragraph := join(sentences)).source:
            report.paper.say(paragraph)


def _significant(caught: list[Standing], when: When) -> Markdown:
    tested = [standing for standing in caught if standing.tested]
    if not tested:
        return md("No change in abundance can be inferred, for there is no earlier estimate to test against.")
    moved = [standing for standing in tested if standing.movement]
    if not moved:
        return md(
            "No change since the previous cruise is significant, which does not show that there was none: a survey of "
            "this precision can detect only a large one."
        )
    chance = md(
        "The change since the previous cruise is significant for {how_many}, where chance alone would make it so for "
        "one in twenty.",
        how_many=in_words(len(moved), len(tested), "species"),
    )
    caution = "Until another cruise confirms it, such a change is a sign that abundance has changed, and no proof."
    return join([chance if len(tested) > 2 else "", *(precedents(s, when) for s in moved[:MOST_DISCUSSED]), caution])


def precedents(standing: Standing, when: When) -> Markdown:
    """Whether a significant change is a narrow one, and what followed when the series stood there before."""
    kind, extreme, back = ("rise", "high", "lower") if standing.movement > 0 else ("fall", "low", "higher")
    text = "The {kind} in {name} is " + (
        "only just significant ($z$ = {z:.1f})."
        if standing.narrow
        else "significant" + " ($z$ = {z:.1f})" * bool(np.isfinite(standing.z)) + "."
    )
    series = standing.movement * np.r_[standing.earlier.biomass_t, standing.now["biomass_t"]]
    peaks = np.flatnonzero(series[:-1] >= series[-1])
    if len(series) <= RECENT + 1:
        text += " The series is too short to say whether that is unusual."
    elif not len(peaks):
        text += " The estimate has never been so {extreme} before."
    else:
        text += " The estimate was at least as {extreme} in {peaks}, and the next cruise was {back} {after}."
    turned = int((series[peaks + 1] < series[peaks]).sum())
    return md(
        text,
        of=standing.code,
        kind=kind,
        name=standing.name,
        z=standing.z,
        extreme=extreme,
        back=back,
        peaks=list(map(when, standing.earlier.cruise.iloc[peaks])) if len(peaks) <= 8 else f"{len(peaks)} cruises",
        after="each time" if turned == len(peaks) else f"after {turned or 'none'} of these",
    )


def runs(caught: list[Standing], when: When) -> Markdown:
    """Estimates that have moved the same way at each of the latest cruises, and significantly or far in all."""
    sentences = []
    for standing in (standing for standing in caught if standing.whole and len(standing.earlier) > 1):
        steps = np.sign(np.diff(np.r_[standing.earlier.biomass_t, standing.now["biomass_t"]]))
        length = len(list(takewhile(steps[-1].__eq__, steps[::-1])))
        start, now = standing.earlier.iloc[-length], standing.now
        difference = now["biomass_t"] - start.biomass_t
        clear = standing.z_since(standing.earlier.iloc[[-length]]) > Z_95
        if length > 1 and start.biomass_t > 0 and (clear or abs(difference) > FAR * start.biomass_t):
            text = "The estimate for {name} has {moved} at each {cruise} since {since}, by {run_change:.0%} in all, "
            text += (
                "which is significant by the same test."
                if clear
                else (
                    "though the CV of {first_cv:.2f} in {since} and the present error leave that short of significance."
                )
            )
            sentences.append(
                md(
                    text,
                    of=standing.code,
                    name=standing.name,
                    moved="risen" if difference > 0 else "fallen",
                    since=when(start.cruise),
                    run_change=abs(difference) / start.biomass_t,
                    first_cv=start.cv,
                    cruise="cruise of full coverage" if standing.skips else "cruise",
                )
            )
    return join(sentences[:MOST_DISCUSSED])


def thin_strata(report: Report) -> Markdown:
    """Estimates of which a large part comes from a stratum with very few hauls."""
    cells = report.weighed.estimate.by_stratum.query("cruise == @report.latest and hauls <= @THIN_HAULS")
    each = []
    for standing in (s for s in report.caught if not s.rests_on_one_haul and s.now["hauls"] >= FEWEST_HAULS):
        own = cells[(cells.species == standing.code) & (cells.total > THIN_SHARE * standing.now["biomass_t"])]
        for cell in own.nlargest(1, "total").to_dict("records"):
            text = (
                "{thin_share:.0%} of the estimate for {name} comes from the {thin_hauls:haul|hauls} of stratum "
                "{stratum}"
            )
            share = cell["total"] / standing.now["biomass_t"]
            each.append(
                md(
                    text,
                    of=standing.code,
                    thin_share=share,
                    name=standing.name,
                    thin_hauls=cell["hauls"],
                    stratum=cell["stratum"],
                )
            )
    return (
        md("A CV may be too low where it rests on a few hauls, and {each}.", each=each[:MOST_DISCUSSED])
        if each
        else md("")
    )


def longer_view(caught: list[Standing]) -> Markdown:
    """The mean of the latest cruises against that of the ones before them."""
    sides: dict[str, list[Markdown]] = {"well above": [], "well below": [], "close to": []}
    for standing in caught:
        series = np.r_[standing.earlier.biomass_t, standing.now["biomass_t"]]
        if len(series) >= 2 * RECENT and standing.whole and (before := series[:-RECENT].mean()) > 0:
            ratio = series[-RECENT:].mean() / before
            side = "well above" if ratio > 1 + APPRECIABLE else "well below" if ratio < 1 - APPRECIABLE else "close to"
            sides[side].append(
                md("{name} (ratio {recent_ratio:.2f})", of=standing.code, name=standing.name, recent_ratio=ratio)
            )
    found = [(side, who) for side, who in sides.items() if who]
    parts = [
        md("{side} {what} for {who}", side=side, what="it" if position else "that of the cruises before them", who=who)
        for position, (side, who) in enumerate(found)
    ]
    text = (
        "The mean of the last three cruises is a steadier guide than any one of them. Counting a fifth as a large "
        "difference, it is {parts}."
    )
    return md(text, parts=join(parts, "; ", "; and ")) if parts else md("")


def _skipped(caught: list[Standing]) -> Markdown:
    text = "These comparisons with the past pass over any cruise whose estimate lacks part of the area."
    return md(text if any(standing.skips for standing in caught) else "")


def _gaps(report: Report) -> Markdown:
    if not report.by_year or len(years := report.series.year) < 3:
        return md("")
    missing = sorted(set(range(years.min(), years.max())) - set(years))
    if not missing or years.diff().nunique() == 1:
        return md("")
    return md("The series has no estimate for {years}, so a change within a gap cannot be dated.", years=spans(missing))


def precision(caught: list[Standing]) -> Markdown:
    """The least change that a pair of cruises like the latest could detect."""
    cvs = pd.Series(
        [s.now.get("sampling_se", s.now["se_t"]) / s.now["biomass_t"] for s in caught], dtype=float
    ).dropna()
    if not cvs.min() > 0 or caught[0].now["hauls"] < FEWEST_HAULS:
        return md("")
    best = caught[cvs.index[int(cvs.argmin())]]
    return md(
        "Even with a CV of {least_cv:.2f}{alone}{whose}, two cruises would have to differ by about {detectable:.0%} "
        "of their mean for the difference to be significant at the 5% level.",
        alone=" from sampling alone" * ("sampling_se" in best.now),
        least_cv=cvs.min(),
        whose=md(", which is that of {name} in the latest cruise", name=best.name) if len(cvs) > 1 else "",
        detectable=Z_95 * np.sqrt(2) * cvs.min(),
    )


def few_hauls(report: Report) -> Markdown:
    hauls = report.survey.strata.hauls[report.survey.strata.cruise == report.latest]
    if hauls.sum() >= FEWEST_HAULS:
        return md("")
    return md(
        "The {few_hauls:haul leaves|hauls leave} at most {freedom:degree|degrees} of freedom for the variance. With "
        "fewer than {fewest_hauls} hauls we do not trust a standard error, because catches are skewed and a few "
        "hauls will "
        "often miss the large ones.",
        few_hauls=hauls.sum(),
        freedom=(hauls - 1).clip(lower=0).sum(),
        fewest_hauls=FEWEST_HAULS,
    )


def one_haul(caught: list[Standing]) -> Markdown:
    each = [
        md("{top_haul_share:.0%} of the estimate for {name}", of=s.code, top_haul_share=s.top_haul_share, name=s.name)
        for s in caught
        if s.rests_on_one_haul
    ]
    text = (
        "A single haul supplies {each}. Such an estimate owes much to chance, and another cruise could give a very "
        "different one."
    )
    return md(text, each=each) if each else md("")


def _doubts(report: Report) -> Markdown:
    """Each serious doubt about the data that touches the latest cruise, with its effects there."""
    sentences = []
    for doubt in (doubt for doubt in report.paper.data.doubts if doubt.serious and doubt.cause):
        own = [effect for effect in doubt.effects if effect.cruise == report.latest and effect.size > SERIOUS]
        effects = {effect.species: str(effect).replace(f" in cruise {report.latest}", "") for effect in reversed(own)}
        if effects:
            sentences.append(
                md(
                    "{cause}. By the test of @sec-checking, {effects}.",
                    cause=doubt.cause,
                    effects=list(effects.values())[::-1][:6],
                )
            )
    return join(["The data of the latest cruise are themselves in some doubt.", *sentences] if sentences else [])


def _vessels(report: Report) -> Markdown:
    count = len(report.series.vessels.iloc[-1])
    text = (
        "The {vessels_used} vessels of the latest cruise are taken to catch alike, and any difference among them is "
        "not allowed for."
    )
    return md(text, vessels_used=count) if count > 1 and "vessel_factors" not in report.paper.data else md("")


def _converted(report: Report) -> Markdown:
    """The error of vessel factors, for the most abundant species whose series has one."""
    for standing in report.caught if "sampling_se" in report.biomass else []:
        own = report.series[["cruise"]].merge(report.biomass[report.biomass.species == standing.code])
        own = own[own.biomass_t > 0]
        error = np.sqrt((own[shift_columns(own)] ** 2).sum(axis=1)) / own.biomass_t
        if error.any():
            text = (
                "For {name}, vessel factors convert the estimates of {cruises}, and their error, of up to "
                "{factor_error:.0%}, is part of the CV."
            ) + (
                " A comparison between a cruise that is converted and one that is not carries that error in full, "
                "so the comparison with the earlier mean also depends on the calibration."
            ) * (not error.all())
            cruises = in_words(int((error > 0).sum()), len(own), "cruises")
            return md(text, name=standing.name, cruises=cruises, factor_error=error.max())
    return md("")


def _fewer_hauls(report: Report) -> Markdown:
    hauls = report.series.hauls
    if len(hauls) < 2 or hauls.iloc[-1] >= 0.95 * hauls.iloc[-2]:
        return md("")
    return md(
        "The latest cruise made fewer valid hauls than the one before it, {latest_hauls:,d} against "
        "{previous_hauls:,d}.",
        latest_hauls=hauls.iloc[-1],
        previous_hauls=hauls.iloc[-2],
    )
