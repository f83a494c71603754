"""What `cruise-report` says of numbers at length and at age."""

from collections.abc import Mapping, Sequence
from typing import Literal

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.formats import with_precision
from analysis.display.tables import Column
from analysis.exhibits.cruise_report import composition as draw
from analysis.exhibits.hauls import flags
from analysis.markup import Markdown, escape, join, md
from analysis.survey.hauls import Survey
from analysis.survey.numbers import Numbers, Options
from analysis.survey.raising import SEXES

Names = Mapping[str, Markdown]
MOST_ROWS = 16
MOST_MEASURED = 1500  # fish of one species in a haul, on average
MOST_JUDGED = 24  # the latest samples, in which the reach of the age keys is reported
PAIR = ["cruise", "species"]


def length_method(paper: Paper, options: Options) -> None:
    paper.say(r"""
        ## Numbers at length {#sec-at-length}

        A catch may be sorted on deck into parts, such as large and small fish. In each part $k$, $m_{ijk}(l)$ fish
        of a sex are measured in length class $l$. They stand for

        $$n_{ij}(l) = \sum_k f_{ijk}\, m_{ijk}(l)$$ {#eq-raising}

        fish in the haul. The factor $f$ is the one recorded; else the part's weight over its sample's weight; else its
        count over the number measured; else one. A haul with a part that was neither counted nor measured is left out
        of that species' numbers. A class is named by its lower edge.
    """)
    if options.unmeasured_haul == "stratum-mean":
        paper.say(r"""
            The $u_{ij}$ fish that were counted in parts with no lengths take the mean proportions of the $h_i$
            measured hauls of their stratum, and have no length if there are none:

            $$n'_{ij}(l) = n_{ij}(l)
            + \frac{u_{ij}}{h_i} \sum_{g} \frac{n_{ig}(l)}{\sum_{l'} n_{ig}(l')},$$ {#eq-unmeasured}

            where $g$ runs over those hauls, and the sum over $l'$ covers both sexes as well as all lengths.
        """)
    else:
        paper.say("Fish that were counted in parts with no lengths are in the total, and add nothing at length.")
    n = "n'" if options.unmeasured_haul == "stratum-mean" else "n"
    density = (
        rf"\frac{{\sum_j {n}_{{ij}}(l)}}{{\sum_j a_{{ij}}}}"
        if options.conventions.stratum_density == "ratio"
        else rf"\frac{{1}}{{n_i}} \sum_j \frac{{{n}_{{ij}}(l)}}{{a_{{ij}}}}"
    )
    paper.say(
        "The number of fish at length, $N(l)$, then follows in the same way as biomass:\n\n$$N(l) = \\sum_i A_i\\, "
        f"{density}.$$ {{#eq-at-length}}"
    )


def age_method(paper: Paper, options: Options) -> None:
    paper.say(r"""
        ## Numbers at age {#sec-at-age}

        Each cruise has an age–length key for each sex, from the $o(l, y)$ fish of length $l$ and age $y$, pooled
        over strata without weights. Unsexed fish, and a sex of which none were aged, take the key of all aged fish.

        $$N(y) = \sum_l N(l)\, \frac{o(l, y)}{\sum_{y'} o(l, y')}.$$ {#eq-at-age}
    """)
    if options.age_gaps == "unassigned":
        paper.say("Fish of a length at which none were aged are reported as unassigned.")
    else:
        paper.say("A length at which none were aged takes the mean shares of the nearest aged length on each side.")


def bootstrap_method(paper: Paper, options: Options, keys: Literal["none", "fixed", "resampled"]) -> None:
    otoliths = {
        "none": "",
        "fixed": "The keys are held fixed, because their hauls are not given, so the intervals at age are too narrow.",
        "resampled": "A haul brings its aged fish with it, so the keys vary too.",
    }
    paper.say(
        r"""
        ## Intervals {#sec-intervals}

        Each of {replicates:,} bootstrap replicates draws $n_i - 1$ hauls with replacement from every
        stratum, and weights them by $n_i / (n_i - 1)$ so that the variance is not understated [@rao-wu-1988]. A
        stratum with one haul keeps it. {otoliths} An interval spans the middle 95% of the replicates. With $p$ the
        proportions at length or at age, and $p^*$ those of a replicate, the effective sample size
        [@mcallister-ianelli-1997] is

        $$n_{\mathrm{eff}} = \frac{\sum p\,(1 - p)}{\operatorname{mean} \sum (p^* - p)^2},$$ {#eq-effective}

        the number of fish, drawn one by one at random, that would be as precise.
        """,
        replicates=options.replicates,
        otoliths=otoliths[keys],
    )


def totals(paper: Paper, numbers: Numbers, survey: Survey, shown: Names) -> None:
    """The tables `tbl-numbers` and `tbl-samples`."""
    table = numbers.totals.rename(columns={"total": "number"})
    if "lengths" not in paper.data and "catch_count" not in paper.data["catches"]:
        paper.absent("tbl-numbers", "The number of fish", because="the data have no `lengths` table or `catch_count`")
        return
    _numbers_table(paper, table, survey, shown)
    samples = numbers.samples.merge(table[[*PAIR, "number"]])
    if samples.species.isin(list(shown)).any():
        _samples_table(paper, samples, shown)


def _numbers_table(paper: Paper, everything: pd.DataFrame, survey: Survey, shown: Names) -> None:
    table = everything[everything.species.isin(list(shown))]
    scale, unit = draw.scale_of(table.number.max())
    marks, note = flags(table)
    unit += "" if survey.per == "area" else f" per {survey.per}"
    short = (
        table[table.recorded]
        .merge(survey.cruises[["cruise", "hauls"]], on="cruise", suffixes=("", "_valid"))
        .query("hauls < hauls_valid")
    )
    lacking = md(
        "A haul with an unknown count is left out of {estimates_short:estimate|estimates} of the series, which may "
        "be biased as a result.",
        estimates_short=len(short),
    )
    method = "Numbers are estimated in the same way as weights, with each catch's count in place of its weight."
    paper.say(join([method, _most_numerous(table, shown), lacking if len(short) else ""]))
    columns = [
        Column("number", f"Number ({unit})", align="right"),
        Column("se", "SE", align="right", mark="mark"),
        Column("cv", "CV", ".2f"),
    ]
    shown_table = with_precision(
        table.assign(number=table.number / scale, se=table.se / scale, mark=marks), "se", "number"
    )
    _by_species(
        paper,
        "tbl-numbers",
        shown_table,
        shown,
        "Numbers of fish, with their standard errors.",
        [*columns, Column("hauls", "Hauls", ",d")],
        note,
        everything[[*PAIR, "number", "se", "cv", "hauls"]],
        "eq-stratum",
    )


def _samples_table(paper: Paper, samples: pd.DataFrame, shown: Names) -> None:
    samples = samples.assign(
        length_share=samples.with_length / samples.number, age_share=samples.with_age / samples.number
    )
    worth = samples.effective_lengths / samples.measured_hauls
    paper.say(
        join(
            [
                md("The samples behind the length and age compositions are counted in @tbl-samples."),
                md(
                    "Fish in one haul tend to be alike. As medians over all cruises{species}, a haul has "
                    "{measured_per_haul:2r} fish measured, and is worth {fish_per_haul:2r} drawn at random from the "
                    "population.",
                    species=" and species" * (samples.species.nunique() > 1),
                    measured_per_haul=(samples.measured / samples.measured_hauls)[worth.notna()].median(),
                    fish_per_haul=worth.median(),
                )
                if worth.notna().any()
                else "",
            ]
        )
    )
    columns = [Column("measured_hauls", "Hauls", ",d", group="Lengths")]
    for group, count, effective, share in (
        ("Lengths", "measured", "effective_lengths", "length_share"),
        ("Ages", "aged", "effective_ages", "age_share"),
    ):
        if samples[count].any():
            columns += [
                Column(count, "Fish", ",.0f", group=group),
                Column(effective, "Effective", ",.0f", group=group),
                Column(share, "Covered", ".1%", group=group),
            ]
    caption = "Sample sizes, as recorded and effective, and the share of the number that is given a length or an age."
    if (samples.measured / samples.measured_hauls)[samples.species.isin(list(shown))].max() > MOST_MEASURED:
        caption += (
            " Some hauls have more fish than can be measured, so their numbers were probably raised before they "
            "were recorded."
        )
    _by_species(paper, "tbl-samples", samples, shown, caption, columns, "", samples, "eq-effective")


def _most_numerous(table: pd.DataFrame, names: Names) -> Markdown:
    now = table[table.cruise == table.cruise.iloc[-1]].dropna(subset="number")
    if len(now) < 2 or not now.number.sum() > 0:
        return md("The estimated numbers of fish are given in @tbl-numbers.")
    text = (
        "Of the species shown, {name} is the most numerous in the latest cruise, with {most_numerous_share:.0%} of "
        "the fish (@tbl-numbers)."
    )
    return md(
        text, name=names[now.species.iloc[now.number.argmax()]], most_numerous_share=now.number.max() / now.number.sum()
    )


def _by_species(
    paper: Paper,
    label: str,
    table: pd.DataFrame,
    names: Names,
    caption: str,
    columns: list[Column],
    note: str,
    data: pd.DataFrame,
    equation: str,
) -> None:
    ordered = pd.DataFrame({"species": list(names)}).merge(table)
    if len(ordered) > MOST_ROWS:
        ordered = ordered.groupby("species", sort=False).tail(1)
        caption += " The data file of this table has every cruise."
    once = ordered.species.is_unique
    several = ordered.cruise.nunique() > 1
    paper.table(
        label,
        ordered.assign(name=ordered.species.map(names)),
        md(caption if several else caption.replace(".", ", in cruise {cruise}.", 1), cruise=ordered.cruise.iloc[0]),
        [*[Column("name", "Species")] * once, *[Column("cruise", "Cruise")] * several, *columns],
        by=None if once else "name",
        note=note if ordered.get("mark", pd.Series([""])).ne("").any() else "",
        data=data,
        equations=[equation],
    )


def at_length(paper: Paper, numbers: Numbers, survey: Survey, names: Names) -> None:
    if "lengths" not in paper.data:
        paper.absent("fig-lengths", "The length composition", needs="lengths")
        return
    paper.csv("numbers-at-length", numbers.at_length)
    if numbers.length_bands.empty:
        paper.absent(
            "fig-lengths", "The length composition", because="none of these species was measured in a valid haul"
        )
        return
    by_sex = numbers.at_length.pivot(index=[*PAIR, "length_cm"], columns="sex", values="number").reindex(columns=SEXES)
    bands = (
        numbers.length_bands.merge(numbers.samples[[*PAIR, "class_cm"]])
        .merge(by_sex.reset_index(), how="left")
        .fillna(0)
    )
    drawn = draw.latest(bands, survey.cruises.cruise)
    caption = f"Numbers at length{_each(survey)}, drawn at the middle of each class, with bootstrap intervals."
    caption += _only(drawn, bands)
    tops = drawn.loc[drawn.groupby(PAIR).number.idxmax()]
    paper.say(
        "At the commonest length, the 95% interval typically reaches {modal_margin:.0%} of the estimate to either "
        "side (@fig-lengths).",
        modal_margin=((tops.upper - tops.lower) / 2 / tops.number).median(),
    )
    paper.figure(
        "fig-lengths", draw.lengths(drawn, names), caption, data=bands, equations=["eq-raising", "eq-at-length"]
    )


def at_age(paper: Paper, numbers: Numbers, survey: Survey, names: Names) -> None:
    if "lengths" not in paper.data:
        paper.absent("fig-ages", "The age composition", needs="lengths")
        return
    if "specimens" not in paper.data and "age_key" not in paper.data:
        paper.absent("fig-ages", "The age composition", needs=["specimens", "age_key"])
        return
    paper.csv("numbers-at-age", numbers.at_age)
    if numbers.age_bands.empty:
        paper.absent("fig-ages", "The age composition", because="none of these species was both measured and aged")
        return
    drawn = draw.latest(numbers.age_bands, survey.cruises.cruise)
    samples = numbers.samples.merge(
        draw.latest(numbers.age_bands, survey.cruises.cruise, MOST_JUDGED)[PAIR].drop_duplicates()
    )
    gap = (1 - samples.with_age / samples.with_length).max()
    left = md(
        "They leave out fish of lengths at which none was aged, which are at most {most_unassigned:.1%} of a cruise's.",
        most_unassigned=gap,
    )
    paper.say(
        join(
            [
                md(
                    "The numbers at age, with their intervals, are drawn in @fig-ages for the most recent samples "
                    "of each species."
                ),
                left if gap > 1e-9 else "",
            ]
        )
    )
    caption = (
        f"Numbers at age{_each(survey)}, sexes together, with bootstrap intervals.{_only(drawn, numbers.age_bands)}"
    )
    paper.figure("fig-ages", draw.ages(drawn, names), caption, data=numbers.age_bands, equations=["eq-at-age"])


def _each(survey: Survey) -> str:
    return "" if survey.per == "area" else f" for each {survey.per}"


def _only(drawn: pd.DataFrame, everything: pd.DataFrame) -> str:
    one = f" All are of cruise {escape(drawn.cruise.iloc[0])}." * (drawn.cruise.nunique() == 1)
    return one + " The data file of this figure has every cruise." * (len(drawn) < len(everything))


def account(paper: Paper, fish: pd.DataFrame, names: Names, cruises: Sequence[str] | None = None) -> None:
    """The table `tbl-fish`. The page leaves out the fish of other `cruises`, which the CSV counts as not used."""
    listed = fish[fish.drop(columns="species").any(axis=1) & fish.species.isin(list(names))]
    if listed.empty:
        return
    if cruises is not None and "lengths" in paper.data:
        lengths = paper.data["lengths"]
        others = lengths[~lengths.cruise.isin(cruises)].groupby("species")["count"].sum()
        elsewhere = listed.species.map(others).fillna(0)
        listed = listed.assign(
            **{key: listed[key] - elsewhere for key in ("measured_read", "measured_in_hauls_left_out")}
        )
    used = listed.measured_used.sum() / max(listed.measured_read.sum(), 1)
    if used > 1 - 1e-9:
        paper.say("Every fish of these species that was measured in these hauls enters the estimates.")
        paper.csv("tbl-fish", fish)
        return
    text = "Of the fish that were measured in these cruises, {used_share:.1%} enter the estimates (@tbl-fish)."
    paper.say(text if used < 0.9995 else text.replace("{used_share:.1%}", "nearly all"), used_share=used)
    heads = {"read": "Measured", "used": "Used", "in_hauls_left_out": "In hauls left out", "not_raised": "Not raised"}
    paper.table(
        "tbl-fish",
        listed.assign(name=listed.species.map(names)),
        "What became of the fish that were measured. A fish cannot be raised if the size of its catch is unknown.",
        [Column("name", "Species"), *(Column(f"measured_{key}", head, ",.0f") for key, head in heads.items())],
        data=fish,
    )
