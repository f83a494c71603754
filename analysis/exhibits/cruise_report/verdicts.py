"""What the latest cruise says of each species, and what should be done with its estimates."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from analysis.display.maps import POSITION, Extent, degrees, unwrap
from analysis.errors import some
from analysis.exhibits.cruise_report.findings import IMPRECISE_CV, _change, _level, what_changed
from analysis.exhibits.cruise_report.report import FEWEST_HAULS, Standing
from analysis.markup import Markdown, Text, join, md
from analysis.survey.hauls import Per
from analysis.survey.standing import record_of_small_fish, small_fish

When = Callable[[str], str]
_ONE_HAUL = "one haul supplies most of the estimate"
FEWEST_EARLIER = 3  # cruises, for a comparison with the usual level
UNUSUAL = 1.25  # the share of small fish must differ from its mean by this ratio, and lie outside most others
FEWEST_CATCHES = 10  # to say where the fish lay


def headline(standings: Sequence[Standing], per: Per, when: When, *, doubted_data: bool = False) -> Markdown:
    """The two largest estimates, which species moved, and the advice."""
    caught = sorted((s for s in standings if s.now["biomass_t"] > 0), key=lambda s: -s.now["biomass_t"])
    if not caught:
        return md("The latest cruise gives no estimate above zero.")
    levels = [md("{level} for {name}", level=_level(s.now, per), name=s.name) for s in caught[:2]]
    index = "biomass index" if per == "area" else "index"
    found = md(
        "In {when}, {lead} {levels}, where CV is the coefficient of variation.",
        when=when(caught[0].now["cruise"]),
        lead="the largest of the estimates are" if len(caught) > 2 else f"the {index} is",
        levels=levels,
    )
    return join([found, _changes(caught, when), _advice(caught, doubted_data)])


def _changes(caught: list[Standing], when: When) -> Markdown:
    tested = [standing.change for standing in caught if standing.change and standing.tested]
    if not tested:
        return md("")
    previous = when(tested[0]["previous"])
    moved = {kind: [s.name for s in caught if s.movement == sign] for kind, sign in (("rise", 1), ("fall", -1))}
    parts = [md("a significant {kind} in {who}", kind=kind, who=_few(who)) for kind, who in moved.items() if who]
    if not parts:
        subject = "No estimate differs" if len(caught) > 1 else "It does not differ"
        return md("{subject} significantly from that of {previous}.", subject=subject, previous=previous)
    narrow = all(standing.narrow for standing in caught if standing.movement)
    text = "Since {previous}, there has been {parts}" + ", though only just." * narrow + "." * (not narrow)
    if any(change["unfactored"] for change in tested):
        text += " That comparison spans a change of {what} that has not been calibrated."
    return md(
        text,
        what=what_changed(change["unfactored"] for change in tested),
        previous=previous,
        parts=join(parts, ", and "),
    )


def _advice(caught: list[Standing], doubted_data: bool) -> Markdown:
    doubted = [standing for standing in caught if _cautions(standing)]
    lead = "We recommend that" + (", once the doubts below are settled," if doubted_data else "")
    lead += " the estimates be used" if len(caught) > 1 else " the estimate be used"
    use = " as indices of abundance" if len(caught) > 1 else " as an index of abundance"
    if not doubted:
        return md(f"{lead}{use}.")
    shared = [reason for reason in _cautions(doubted[0]) if all(reason in _cautions(s) for s in doubted)]
    why = f", because {shared[0]}" if shared else ", whose estimates are less sure" * (len(doubted) < len(caught))
    text = f"{lead} only with caution" if len(doubted) == len(caught) else f"{lead}{use}, but with caution for {{who}}"
    advice = md(text + "{why}.", who=_few([s.name for s in doubted]), why=why)
    lone = [s.name for s in caught if s.rests_on_one_haul and shared[:1] != [_ONE_HAUL]]
    return join([advice, md("Most of the estimate for {who} comes from one haul.", who=_few(lone)) if lone else ""])


def _few(names: list[Markdown], most: int = 6) -> list[Markdown]:
    return names if len(names) <= most else [*names[: most - 1], md(f"{len(names) - most + 1} other species")]


def level(standing: Standing, per: Per, when: When, figure: Text = "") -> Markdown:
    now = standing.now
    if not now["biomass_t"] > 0:
        what = "caught" if now["biomass_t"] == 0 else "weighed" if now["recorded"] else "recorded"
        return md(
            "{name} was not {what} in {when}{figure}.",
            figure=figure,
            name=standing.name.capitalised(),
            what=what,
            when=when(now["cruise"]),
        )
    sentences = [
        md(
            "The estimate for {when}{figure} is {level}.",
            figure=figure,
            when=when(now["cruise"]),
            level=_level(now, per),
        )
    ]
    if standing.change and (pd.notna(standing.change["change"]) or not standing.change["same_ground"]):
        sentences.append(_change(standing.change, when, brief=True))
    return join([*sentences, _against_history(standing, when)])


def _against_history(standing: Standing, when: When) -> Markdown:
    earlier, now = standing.earlier, standing.now["biomass_t"]
    if len(earlier) < FEWEST_EARLIER or not np.isfinite(standing.against_mean):
        return md("")
    high = standing.against_mean > 1
    beyond = earlier[earlier.biomass_t >= now] if high else earlier[earlier.biomass_t <= now]
    extreme = "highest" if high else "lowest"
    rank = f", and the {extreme} of the series" if beyond.empty else ""
    if len(beyond) and beyond.index[-1] <= earlier.index[-FEWEST_EARLIER]:
        rank = f", and the {extreme} since {when(beyond.cruise.iloc[-1])}"
    which = "that covered the whole area" if standing.skips or earlier.index[0] > 0 else "of its series"
    text = "It is {of_mean:.0%} of the mean of the {earlier_cruises} earlier cruises " + which + "{rank}."
    return md(text, of=standing.code, of_mean=standing.against_mean, earlier_cruises=len(earlier), rank=rank)


def spread(standing: Standing, by_stratum: pd.DataFrame) -> Markdown:
    """Where the fish were, and how far the estimate hangs on one haul."""
    now = standing.now
    if not now["biomass_t"] > 0:
        return md("")
    own = by_stratum[(by_stratum.species == standing.code) & (by_stratum.cruise == now["cruise"])]
    top = own.iloc[int(np.nanargmax(own.total))]
    text = "The species was caught in {positive:,d} of the {weighed_hauls:haul|hauls} used for it" + (
        ", and stratum {stratum} holds the largest part of the estimate, {top_share:.0%}." if len(own) > 1 else "."
    )
    if standing.rests_on_one_haul:
        text += " **The estimate rests on one haul**, which supplies {top_haul_share:.0%} of it."
    elif standing.top_haul_share > 0:
        text += " The largest haul supplies {top_haul_share:.0%}."
    return md(
        text,
        of=standing.code,
        positive=now["positive"],
        weighed_hauls=now["hauls"],
        stratum=top.stratum if str(top.stratum)[:1].isdigit() else f"“{top.stratum}”",
        top_share=top.total / now["biomass_t"],
        top_haul_share=standing.top_haul_share,
    )


def whereabouts(standing: Standing, hauls: pd.DataFrame, figure: Text = "") -> Markdown:
    """The depths and positions that hold the middle half of the estimate, from each haul's share of it."""
    if (hauls.share > 0).sum() < FEWEST_CATCHES or standing.rests_on_one_haul:
        return md("The map shows where it was caught{figure}.", figure=figure) if str(figure) else md("")

    def middle(values: pd.Series) -> np.ndarray:
        return np.quantile(values, [0.25, 0.75], weights=hauls.share[values.index], method="inverted_cdf")

    places = []
    if hauls.depth_m.notna().all():
        shallow, deep = middle(hauls.depth_m)
        places.append(md("at depths of {from_m:,.0f}–{to_m:,.0f} m", of=standing.code, from_m=shallow, to_m=deep))
    if hauls[POSITION].notna().all(axis=None):
        tall = Extent.round(hauls).shape > 1
        ends = middle(hauls.latitude) if tall else (middle(unwrap(hauls.longitude)) + 180) % 360 - 180
        low, high = (degrees(round(end, 1), "SN" if tall else "WE") for end in ends)
        places.append(md("between {low} and {high}", low=low, high=high))
    if not places:
        return md("")
    text = "Counting each haul by its share of the estimate, the middle half lies {places}{figure}."
    return md(text, places=join(places, ", and "), figure=figure)


def lengths(code: str, at_length: pd.DataFrame, latest: str, figure: Text = "") -> Markdown:
    """From one species' numbers at length in the cruises of one series."""
    now = at_length[at_length.cruise == latest].groupby("length_cm").number.sum()
    if now.empty:
        return md("")
    commonest = md("The commonest length was {modal_cm:g} cm{figure}.", of=code, figure=figure, modal_cm=now.idxmax())
    if (found := small_fish(at_length, latest)) is None:
        return commonest
    limit, shares = found
    share, earlier, meaning = shares[latest], shares.drop(latest), ""
    if len(earlier) >= FEWEST_EARLIER and share > max(UNUSUAL * earlier.mean(), earlier.quantile(0.9)):
        meaning = ", which suggests strong incoming year classes, or else a loss of larger fish"
    elif len(earlier) >= FEWEST_EARLIER and share < min(earlier.mean() / UNUSUAL, earlier.quantile(0.1)):
        meaning = ", which suggests that recent recruitment has been weak beside that of the older fish"
        if record_cm := record_of_small_fish(at_length, latest):
            meaning = f", but those under {record_cm:g} cm are a larger share than in any earlier cruise"
    elif len(earlier) < FEWEST_EARLIER and not 1 / UNUSUAL < share / earlier.mean() < UNUSUAL:
        meaning = ", but the series is too short to say whether that is unusual"
    text = (
        "Fish under {small_cm:g} cm made up {small_share:.0%} of the number, against {usual_small_share:.0%} on "
        "average before{meaning}."
    )
    return join(
        [
            commonest,
            md(text, of=code, small_cm=limit, small_share=share, usual_small_share=earlier.mean(), meaning=meaning),
        ]
    )


def ages(code: str, at_age: pd.DataFrame, cruises: pd.DataFrame, when: When, figure: Text = "") -> Markdown:
    """The commonest age in the last of the cruises that aged any."""
    aged = cruises[cruises.cruise.isin(at_age.dropna(subset="age").cruise)]
    if aged.empty:
        return md("")
    last = aged.iloc[-1]
    numbers = at_age[at_age.cruise == last.cruise].groupby("age").number.sum()
    born = f", the year class of {last.year - numbers.idxmax()}," if "year" in aged else ""
    text = (
        "In {when}{latest} fish of age {modal_age}{born} were the most numerous, at {modal_age_share:.0%} of those "
        "given an age{figure}."
    )
    latest = "" if last.cruise == cruises.cruise.iloc[-1] else ", the last with ages,"
    return md(
        text,
        of=code,
        when=when(last.cruise),
        latest=latest,
        modal_age=int(numbers.idxmax()),
        born=born,
        figure=figure,
        modal_age_share=numbers.max() / numbers.sum(),
    )


def _cautions(standing: Standing) -> list[str]:
    now, changed = standing.now, what_changed([standing.change["unfactored"]] if standing.change else [])
    tests = {
        "part of the area was not sampled": not standing.whole,
        _ONE_HAUL: standing.rests_on_one_haul,
        "a doubt about the data, which should be settled, could move the estimate by over 5%": standing.in_doubt,
        f"the CV is above {IMPRECISE_CV:g}": now["cv"] > IMPRECISE_CV,
        "the hauls are too few for the standard error itself to be trusted": now["hauls"] < FEWEST_HAULS,
        "a stratum with only one haul leaves the standard error too small": now["lack_variance"] > 0,
        f"a change of {changed} since the previous cruise has not been calibrated": bool(changed),
    }
    return [reason for reason, applies in tests.items() if applies]


def earlier_doubts(cruises: Sequence[str]) -> Markdown:
    """For serious doubts that touch these cruises alone, and not the latest."""
    text = (
        "The doubts on the first page do not touch the latest estimates. They should be settled before an "
        "assessment uses those of {which}."
    )
    return md(text, which=f"cruise{'s' * (len(cruises) > 1)} {some(cruises, 8)}") if cruises else md("")


def recommendation(standings: Sequence[Standing], when: When, *, doubted_data: bool) -> Markdown:
    caught = [s for s in standings if s.now["biomass_t"] > 0]
    if not caught:
        return md("The latest cruise gives no estimate that could be used.")
    sound, sentences = [s.name for s in caught if not _cautions(s)], []
    if doubted_data:
        sentences.append(
            md(
                "The doubts about the data that stand on the first page should be settled before any of these "
                "estimates is used."
            )
        )
    if sound:
        text = (
            "We recommend that the estimates for {when} be used as indices of abundance for {who}, each with its "
            "standard error. The cruise covered the whole area, none of these estimates rests on one haul, and no CV "
            if len(sound) > 1
            else "We recommend that the estimate for {when} be used as an index of abundance for {who}, with its "
            "standard error. The cruise covered the whole area, this estimate does not rest on one haul, and its CV "
        )
        text += "is above {imprecise_cv:g}." if len(sound) > 1 else "is no more than {imprecise_cv:g}."
        sentences.append(md(text, when=when(caught[0].now["cruise"]), who=sound, imprecise_cv=IMPRECISE_CV))
    grounds: dict[tuple[str, ...], list[Markdown]] = {}
    for standing in caught:
        if reasons := tuple(_cautions(standing)):
            grounds.setdefault(reasons, []).append(standing.name)
    for reasons, who in grounds.items():
        text = "The {estimates} for {who} should be used only with caution, because {reasons}."
        sentences.append(
            md(
                text,
                estimates="estimates" if len(who) > 1 else "estimate",
                who="all these species" if len(who) == len(caught) > 2 else who,
                reasons=join(list(reasons), "; ", "; and " if len(reasons) > 2 else ", and "),
            )
        )
    if grounds:
        sentences.append(
            md("An assessment that uses an estimate that calls for caution should be run both with it and without.")
        )
    return join(sentences)
