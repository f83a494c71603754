"""The latest cruise against its history, and the account of the survey."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.display.formats import with_precision
from analysis.display.maps import MOST_LABELS, POSITION, Extent, has_positions, station_map
from analysis.display.style import looks
from analysis.display.tables import Column
from analysis.errors import some
from analysis.exhibits import hauls as haul_text
from analysis.exhibits.cruise_report import figures, findings
from analysis.exhibits.cruise_report.report import Report
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md, spans
from analysis.survey.hauls import KM2_PER_NMI2
from analysis.survey.standing import cruise_particulars
from analysis.survey.vessels.calibration import Z_95

MOST_MAPS = 3
MOST_NAMED = 5  # vessels or gears


def latest_estimates(report: Report) -> None:
    """The opening of the results, `tbl-biomass` and `fig-series`."""
    paper, survey, standings = report.paper, report.survey, report.standings
    listed = findings.biomass_findings(paper, report.biomass, report.weighed.estimate.by_stratum, survey, report.shown)
    paper.say(join([_summary(report), Markdown("", join(listed).values)]))
    standings = report.caught + [s for s in standings if s.now["recorded"] and not s.now["biomass_t"] > 0] or standings
    table = pd.DataFrame([s.now for s in standings]).assign(
        name=lambda table: table.species.map(report.shown),
        change=[s.change["change"] if s.change else np.nan for s in standings],
        clear=["*" * bool(s.movement) for s in standings],
        lone=["¶" * s.rests_on_one_haul for s in standings],
        of_mean=[s.against_mean for s in standings],
    )
    marks, note = haul_text.flags(table)
    notes = [note, "¶ One haul supplies over half of the estimate." * any(s.rests_on_one_haul for s in standings)]
    notes.append("\\* Significant at the 5% level." * bool(table.clear.ne("").any()))
    what, unit = "Swept-area biomass" if survey.per == "area" else "The index", findings.weight_unit(survey.per)
    main = ", for the main species" * (len(report.shown) > 1)
    columns = [
        Column("name", "Species"),
        Column("biomass_t", f"{'Biomass' if survey.per == 'area' else 'Index'} ({unit})", align="right", mark="lone"),
    ]
    columns += [
        Column("se_t", f"SE ({unit})", align="right", mark="mark"),
        Column("cv", "CV", ".2f"),
        Column("positive", "Hauls with a catch", ",d"),
    ]
    if (table.hauls < survey.cruises.hauls.iloc[-1]).any():
        columns.append(Column("hauls", "Hauls used", ",d"))
        notes.append("A haul is not used for a species if it caught some and did not weigh them.")
    columns += [Column("change", "Change from the previous cruise", "+.0%", mark="clear")] * bool(
        table.change.notna().any()
    )
    columns += [Column("of_mean", "Ratio to the earlier mean", ".2f")] * bool(
        table.of_mean.notna().any() and len(report.series) > 2
    )
    paper.table(
        "tbl-biomass",
        with_precision(table, "se_t", "biomass_t").assign(mark=marks),
        md(
            "{what} in {when}, with its standard error (SE) and coefficient of variation (CV).{rest}",
            what=what,
            when=report.when(report.latest),
            rest=md(f" @tbl-history has every cruise{main}." * (len(survey.cruises) > 1)),
        ),
        columns,
        note=" ".join(filter(None, notes)),
        data=report.weighed.by_cruise,
        equations=["eq-density", "eq-stratum", "eq-biomass"],
    )
    _series_figure(report, what)


def _series_figure(report: Report, what: str) -> None:
    """`fig-series`, of the latest cruise's own series. Its data have every series."""
    survey, cruises = report.survey, report.series
    listed = report.biomass[report.biomass.species.isin(list(report.shown))]
    drawn = listed[listed.cruise.isin(cruises.cruise)]
    caption = [f"{what}, with bars of one standard error either side."]
    caption.append(
        "An open marker is an estimate that lacks part of the area." * bool(drawn["empty"][drawn.hauls > 0].any())
    )
    caption.append("Only the series of the latest cruise is drawn." * (len(cruises) < len(survey.cruises)))
    caption.append("The grey line is the mean of the earlier cruises." * (len(cruises) > 2))
    caption.append("A dashed line marks a change of gear." * (cruises.gears.nunique() > 1))
    caption.append("A triangle along the top marks a change of vessel." * (cruises.vessels.nunique() > 1))
    means = {s.code: s.earlier.biomass_t.mean() for s in report.standings} if len(cruises) > 2 else {}
    report.paper.figure(
        "fig-series",
        figures.series(drawn, cruises, report.shown, looks(report.shown), survey.per, means),
        " ".join(filter(None, caption)),
        data=report.weighed.by_cruise.loc[listed.index]
        .drop(columns=["cv", "hauls"])
        .merge(survey.cruises.drop(columns="hauls")),
        equations=["eq-biomass"],
    )


def _summary(report: Report) -> Markdown:
    if not report.caught:
        return md("None of the species has an estimate above zero in the latest cruise (@tbl-biomass, @fig-series).")
    sentences = [_largest(report), _against_earlier(report)]
    if unrecorded := [s.name for s in report.standings if not s.now["recorded"]]:
        sentences.append(
            md(
                "There is no latest estimate for {who}, a category that the latest cruise did not record.",
                who=unrecorded,
            )
        )
    if unfactored := list(
        dict.fromkeys(s.change["unfactored"] for s in report.caught if s.change and s.change["unfactored"])
    ):
        text = (
            "The comparisons with the previous cruise span {what}. No calibration factor is applied for that, so they "
            "may not reflect the stocks."
        )
        sentences.append(md(text, what=unfactored))
    return join(sentences)


def _largest(report: Report) -> Markdown:
    top, *others = report.caught
    every = report.biomass[(report.biomass.cruise == report.latest) & (report.biomass.biomass_t > 0)]
    if len(every) == 1:
        text = "The estimate for {name} in {when} is given in @tbl-biomass."
    else:
        text = (
            "Of the {species:,d} species that have an estimate for {when}, {name} has the highest, with "
            "{largest_share:.0%} "
            "of their total (@tbl-biomass)."
        )
    if others and top.now["biomass_t"] - others[0].now["biomass_t"] < Z_95 * np.hypot(
        top.now["se_t"], others[0].now["se_t"]
    ):
        text += " Its lead over {second} is, however, within the errors of the two estimates."
    if len(report.shown) < len(every):
        text += (
            " This paper shows the {shown} species that are most abundant over all cruises, and its data files have "
            "the rest."
        )
    return md(
        text,
        name=top.name,
        second=others[0].name if others else "",
        when=report.when(report.latest),
        largest_share=top.now["biomass_t"] / every.biomass_t.sum(),
        species=len(every),
        shown=len(report.shown),
    )


def _against_earlier(report: Report) -> Markdown:
    compared = [s for s in report.caught if np.isfinite(s.against_mean)]
    if not compared:
        text = "@fig-series draws the estimates with their errors."
        if len(report.survey.cruises) > 1:
            text += " No earlier cruise of the same season, area and coverage is there to compare them with."
        return md(text)
    mean = "that of the earlier cruise" if len(report.series) == 2 else "the mean of the earlier cruises"
    sides = {
        side: [s.name for s in compared if (s.against_mean > 1) == (side == "above")] for side in ("above", "below")
    }
    parts = [
        md("{side} {mean} for {who}", side=side, mean="it" if position else mean, who=sides[side])
        for position, side in enumerate(side for side in sides if sides[side])
    ]
    return md("The latest estimate is {parts} (@fig-series).", parts=join(parts, ", and "))


def survey_account(report: Report, hauls: pd.DataFrame) -> None:
    """Where, when and with what the survey fished."""
    paper, survey = report.paper, report.survey
    frame = (
        survey.strata[survey.strata.cruise == report.latest]
        if survey.redesigned
        else survey.strata.drop_duplicates("stratum")
    )
    particulars, cruises = cruise_particulars(survey), survey.cruises
    area = md(
        "The survey area covers {area_nmi2:3r} square nautical miles ({area_km2:3r} km²), in {strata:stratum|strata}.",
        strata=len(frame),
        area_nmi2=frame.area_nmi2.sum(),
        area_km2=frame.area_nmi2.sum() * KM2_PER_NMI2,
    )
    used = md(
        "Of the {hauls_read:haul|hauls} made{span}, {hauls_used:,} are used in the estimates (@tbl-hauls)."
        if len(hauls) > len(survey.hauls)
        else "The estimates use all {hauls_used:haul|hauls} made{span} (@tbl-hauls).",
        hauls_read=len(hauls),
        hauls_used=len(survey.hauls),
        span=f" in {len(cruises)} cruises" * (len(cruises) > 1)
        + (
            f" from {cruises.year.min()} to {cruises.year.max()}"
            if "year" in cruises and cruises.year.nunique() > 1
            else ""
        ),
    )
    paper.values(hauls_read=len(hauls))
    passed_over = paper.data.account.query("table == 'hauls'").not_picked.sum()
    text = "A further {hauls_passed_over:haul|hauls} in the archive lie outside the scope of this analysis (@sec-data)."
    used = join([used, md(text, hauls_passed_over=passed_over) if passed_over else ""])
    paper.say(
        join([area, _latest_cruise(report, particulars.iloc[-1]), used, haul_text.other_cruises(paper, len(hauls))])
    )
    stated = [name for name in ("vessel", "gear") if name in paper.data.mapping.of("hauls").constants]
    text = (
        "The {what} {verb} not recorded haul by haul in the data, and we take {it} to be as stated here in every "
        "cruise."
    )
    supplied = (
        md(text, what=stated, it="them" if len(stated) > 1 else "it", verb="are" if len(stated) > 1 else "is")
        if stated
        else ""
    )
    paper.say(join([_history(report, particulars, "vessels"), _history(report, particulars, "gears"), supplied]))


def _latest_cruise(report: Report, about: pd.Series) -> Markdown:
    parts = [md("by {vessels}", vessels=_called("vessel", about.vessels))] * bool(about.vessels)
    parts += [md("with {gears}", gears=_called("gear", about.gears))] * bool(about.gears)
    if pd.notna(about["first"]):
        parts.append(
            md(
                "between {first} and {last}",
                **{end: f"{about[end].day} {about[end]:%B %Y}" for end in ("first", "last")},
            )
        )
    text = "Cruise {cruise}{latest} was made {how}, and has" if parts else "Cruise {cruise}{latest} has"
    latest = ", the latest," * (len(report.survey.cruises) > 1)
    depths = report.survey.hauls.query("cruise == @report.latest").reindex(columns=["depth_m"]).depth_m
    reach = ", at depths of {least_depth_m:,.0f}–{most_depth_m:,.0f} m" * bool(depths.nunique() > 1)
    return md(
        text + " {latest_hauls:valid haul|valid hauls}" + reach + ".",
        least_depth_m=depths.min(),
        most_depth_m=depths.max(),
        cruise=report.latest,
        latest=latest,
        latest_hauls=report.survey.cruises.hauls.iloc[-1],
        how=join(parts),
    )


def _called(noun: str, names: Sequence[str]) -> Markdown:
    noun += "s" * (len(names) > 1) + " coded" * all(name.isdigit() for name in names)
    return md("the {noun} {names}", noun=noun, names=[f"“{name}”" for name in names])


def _history(report: Report, particulars: pd.DataFrame, column: str) -> Markdown:
    """Each vessel or gear with when it was used, if there has been more than one."""
    used = particulars[["cruise", column]].explode(column).dropna().merge(report.survey.cruises)
    if particulars[column].nunique() < 2 or ("year" in used and used.year.nunique() < 2):
        return md("")
    if (count := used[column].nunique()) > MOST_NAMED:
        return md("In all, {count} {column} have been used in these cruises.", of=column, count=count, column=column)
    each = [
        f"“{name}” in {spans(own.year) if 'year' in own else some(own.cruise, 3)}"
        for name, own in used.groupby(column, sort=False)
    ]
    return md("The {column} have not always been the same: {each}.", column=column, each="; ".join(each))


def stations(report: Report, hauls: pd.DataFrame) -> None:
    """`fig-stations`, of the latest cruises."""
    if not has_positions(hauls):
        report.paper.absent(
            "fig-stations", "The station map", because="the `hauls` table has no `latitude` and `longitude`"
        )
        return
    placed = figures.stations(report.survey, hauls)
    mapped = [c for c in report.survey.cruises.cruise if has_positions(placed[placed.cruise == c])] or list(
        placed.cruise.unique()
    )
    in_one_row = Extent.round(placed).shape >= 1.2
    drawn = placed[placed.cruise.isin(mapped[-(MOST_MAPS if in_one_row else 1) :])]
    unplaced, sampled = (
        int(placed[POSITION].isna().any(axis=1).sum()),
        report.survey.strata.query("cruise == @report.latest").hauls,
    )
    report.paper.say(
        "{which} sampled {strata}, at the stations that are mapped in @fig-stations. {lacking}",
        which="The latest cruise" if len(report.survey.cruises) > 1 else "The cruise",
        strata=in_words(int((sampled > 0).sum()), len(sampled), "strata").replace("the one strata", "the one stratum"),
        lacking=md("In all, {unplaced:haul has|hauls have} no position.", unplaced=unplaced) if unplaced else "",
    )
    caption = "Positions of the hauls" + (
        " in the latest cruises."
        if 1 < drawn.cruise.nunique() < len(mapped)
        else f" in {report.when(mapped[-1])}."
        if drawn.cruise.nunique() == 1
        else ", by cruise."
    )
    report.paper.figure(
        "fig-stations",
        station_map(drawn.merge(report.survey.hauls[["cruise", "haul", "stratum"]], how="left")),
        md(
            "{caption}{key} The coast is from Natural Earth.",
            caption=caption,
            key=" The strata are named." * (1 < len(sampled) <= MOST_LABELS),
        ),
        data=placed,
    )
