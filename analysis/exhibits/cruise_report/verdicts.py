"""What the latest cruise says of each species, and what should be done with its estimates."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from analysis.exhibits.cruise_report.findings import IMPRECISE_CV, _change, _level
from analysis.exhibits.cruise_report.report import Standing
from analysis.markup import Markdown, Text, join, md
from analysis.survey.hauls import Per
from analysis.survey.standing import small_fish

When = Callable[[str], str]
FEWEST_HAULS = 10
FEWEST_EARLIER = 3  # cruises, for a comparison with the usual level
UNUSUAL = (
    1.25  # the ratio by which the share of small fish must differ from its mean, besides lying outside most others
)


def _movement(standing: Standing) -> str:
    change = standing.change
    if (
        change is None
        or not (change["same_ground"] and change["same_season"])
        or pd.isna(change["clear"])
        or pd.isna(change["change"])
    ):
        return ""
    return "no clear change" if not change["clear"] else "a clear rise" if change["change"] > 0 else "a clear fall"


def headline(standings: Sequence[Standing], per: Per, when: When) -> Markdown:
    """The two largest estimates, which species moved, and the advice."""
    caught = sorted((s for s in standings if s.now["biomass_t"] > 0), key=lambda s: -s.now["biomass_t"])
    if not caught:
        return md("The latest cruise gives no estimate above zero.")
    levels = [md("{level} for {name}", level=_level(s.now, per), name=s.name) for s in caught[:2]]
    lead = "the largest estimates are" if len(caught) > 2 else "the biomass is" if per == "area" else "the index is"
    sentences = [
        md(
            "In {when}, {lead} {levels}, where CV is the coefficient of variation.",
            when=when(caught[0].now["cruise"]),
            lead=lead,
            levels=levels,
        )
    ]
    moved = {words: [s.name for s in caught if _movement(s) == words] for words in ("a clear rise", "a clear fall")}
    if any(moved.values()):
        parts = [md("{words} in {who}", words=words, who=_few(names)) for words, names in moved.items() if names]
        sentences.append(md("Since the cruise before, there is {parts}.", parts=join(parts, ", and ")))
    elif any(map(_movement, caught)):
        sentences.append(md("No estimate differs from that of the cruise before by more than sampling error explains."))
    if any(s.change and s.change["unfactored"] for s in caught) and any(moved.values()):
        sentences.append(md("That comparison spans a change of vessel or gear for which no factor is applied."))
    doubted = [s for s in caught if _cautions(s)]
    if not doubted:
        return join([*sentences, "We recommend that the estimates be used as indices of abundance."])
    shared = [reason for reason in _cautions(doubted[0]) if all(reason in _cautions(s) for s in doubted)]
    text = (
        "We recommend that the estimates be used only with caution{why}."
        if len(doubted) == len(caught)
        else "We recommend that the estimates be used as indices of abundance, but with caution for {who}{why}."
    )
    why = f", because {shared[0]}" if shared else ", whose estimates are less sure" * (len(doubted) < len(caught))
    return join([*sentences, md(text, who=_few([s.name for s in doubted]), why=why)])


def _few(names: list[Markdown], most: int = 4) -> list[Markdown]:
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
    text = "It is {of_mean:.0%} of the mean of the {earlier_cruises} earlier cruises that covered the whole area{rank}."
    return md(text, of=standing.code, of_mean=standing.against_mean, earlier_cruises=len(earlier), rank=rank)


def spread(standing: Standing, by_stratum: pd.DataFrame) -> Markdown:
    """Where the fish were, and how far the estimate hangs on one haul."""
    now = standing.now
    if not now["biomass_t"] > 0:
        return md("")
    own = by_stratum[(by_stratum.species == standing.code) & (by_stratum.cruise == now["cruise"])]
    top = own.iloc[int(np.nanargmax(own.total))]
    text = "The species was caught in {positive:,d} of {weighed_hauls:haul|hauls}" + (
        ", and stratum {stratum} holds the largest part of the estimate, {top_share:.0%}." if len(own) > 1 else "."
    )
    if standing.rests_on_one_haul:
        text += " **The estimate rests on one haul**, which supplies {top_haul_share:.0%} of it."
    return md(
        text,
        of=standing.code,
        positive=now["positive"],
        weighed_hauls=now["hauls"],
        stratum=top.stratum,
        top_share=top.total / now["biomass_t"],
        top_haul_share=standing.top_haul_share,
    )


def lengths(code: str, at_length: pd.DataFrame, latest: str) -> Markdown:
    """From one species' numbers at length in the cruises of one series."""
    now = at_length[at_length.cruise == latest].groupby("length_cm").number.sum()
    if now.empty:
        return md("")
    commonest = md("The commonest length was {modal_cm:g} cm.", of=code, modal_cm=now.idxmax())
    if (found := small_fish(at_length, latest)) is None:
        return commonest
    limit, shares = found
    share, earlier, meaning = shares[latest], shares.drop(latest), ""
    if len(earlier) >= FEWEST_EARLIER and share > max(UNUSUAL * earlier.mean(), earlier.quantile(0.9)):
        meaning = ", which suggests strong incoming year classes, or else a loss of larger fish"
    elif len(earlier) >= FEWEST_EARLIER and share < min(earlier.mean() / UNUSUAL, earlier.quantile(0.1)):
        meaning = ", which suggests that recent recruitment has been weak beside that of the older fish"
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


def ages(code: str, at_age: pd.DataFrame, cruises: pd.DataFrame, when: When) -> Markdown:
    """The commonest age in the last of the cruises that aged any."""
    aged = cruises[cruises.cruise.isin(at_age.dropna(subset="age").cruise)]
    if aged.empty:
        return md("")
    last = aged.iloc[-1]
    numbers = at_age[at_age.cruise == last.cruise].groupby("age").number.sum()
    born = f", the year class of {last.year - numbers.idxmax()}," if "year" in aged else ""
    text = (
        "In {when}{latest} fish of age {modal_age}{born} were the most numerous, at {modal_age_share:.0%} of those "
        "given an age."
    )
    latest = "" if last.cruise == cruises.cruise.iloc[-1] else ", the last with ages,"
    return md(
        text,
        of=code,
        when=when(last.cruise),
        latest=latest,
        modal_age=int(numbers.idxmax()),
        born=born,
        modal_age_share=numbers.max() / numbers.sum(),
    )


def _cautions(standing: Standing) -> list[str]:
    now, change = standing.now, standing.change
    tests = {
        "one haul supplies most of the estimate": standing.rests_on_one_haul,
        f"the CV is above {IMPRECISE_CV:g}": now["cv"] > IMPRECISE_CV,
        "the hauls are too few for the standard error itself to be trusted": now["hauls"] < FEWEST_HAULS,
        "part of the area was not sampled": not standing.whole,
        "a stratum with only one haul leaves the standard error too small": now["lack_variance"] > 0,
        "no factor covers a change of vessel or gear since the cruise before": bool(change and change["unfactored"]),
    }
    return [reason for reason, applies in tests.items() if applies]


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
            "standard error. The cruise covered the whole area, and {these} precise enough to be informative."
        )
        sentences.append(
            md(
                text,
                when=when(caught[0].now["cruise"]),
                who=sound,
                these="these estimates are" if len(sound) > 1 else "this estimate is",
            )
        )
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
        sentences.append(md("An assessment that includes such an estimate should be run without it as well."))
    return join(sentences)
