"""The latest cruise against its history, and the account of the survey."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.display.formats import with_precision
from analysis.display.maps import POSITION, Extent, has_positions, station_map
from analysis.display.style import looks
from analysis.display.tables import Column
from analysis.errors import some
from analysis.exhibits import hauls as haul_text
from analysis.exhibits.cruise_report import figures, findings
from analysis.exhibits.cruise_report.report import Report
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, Text, join, md, spans
from analysis.survey.hauls import KM2_PER_NMI2
from analysis.survey.standing import cruise_particulars

MOST_MAPS = 3


def latest_estimates(report: Report) -> None:
    """The opening of the results, `tbl-biomass` and `fig-series`."""
    paper, survey, standings = report.paper, report.survey, report.standings
    listed = findings.biomass_findings(paper, report.biomass, report.weighed.estimate.by_stratum, survey, report.shown)
    paper.say(join([_summary(report), Markdown("", join(listed).values)]))
    table = pd.DataFrame([s.now for s in standings]).assign(
        name=[s.name for s in standings],
        change=[s.change["change"] if s.change else np.nan for s in standings],
        clear=["*" * bool(s.change and pd.notna(s.change["clear"]) and s.change["clear"]) for s in standings],
        of_mean=[s.against_mean for s in standings],
    )
    marks, note = haul_text.flags(table)
    marks += ["¶" * s.rests_on_one_haul for s in standings]
    notes = [note, "¶ One haul supplies over half of the estimate." * any(s.rests_on_one_haul for s in standings)]
    notes.append("\\* More than sampling error explains, at the 5% level." * bool(table.clear.ne("").any()))
    what, unit = "Swept-area biomass" if survey.per == "area" else "The index", findings.weight_unit(survey.per)
    columns = [
        Column("name", "Species"),
        Column("biomass_t", f"{'Biomass' if survey.per == 'area' else 'Index'} ({unit})", align="right"),
    ]
    columns += [
        Column("se_t", f"SE ({unit})", align="right", mark="mark"),
        Column("cv", "CV", ".2f"),
        Column("positive", "Hauls with a catch", ",d"),
    ]
    columns += [Column("change", "Change from the cruise before", "+.0%", mark="clear")] * bool(
        table.change.notna().any()
    )
    columns += [Column("of_mean", "Share of the earlier mean", ".0%")] * bool(table.of_mean.notna().any())
    paper.table(
        "tbl-biomass",
        with_precision(table, "se_t", "biomass_t").assign(mark=marks),
        md(
            "{what} in {when}, with its standard error (SE) and coefficient of variation (CV).{rest}",
            what=what,
            when=report.when(report.latest),
            rest=" The data file of this table has every cruise." * (len(survey.cruises) > 1),
        ),
        columns,
        note=" ".join(filter(None, notes)),
        data=report.weighed.by_cruise,
        equations=["eq-density", "eq-stratum", "eq-biomass"],
    )
    drawn = report.biomass[report.biomass.species.isin(list(report.shown))]
    particulars = cruise_particulars(survey)
    cruises = survey.cruises.merge(particulars)
    caption = [f"{what}, with bars of one standard error either side."]
    caption.append(
        "An open marker is an estimate that lacks part of the area." * bool(drawn["empty"][drawn.hauls > 0].any())
    )
    caption.append("A dashed line marks a change of gear." * (particulars.gears.nunique() > 1))
    caption.append("A triangle on the time axis marks a change of vessel." * (particulars.vessels.nunique() > 1))
    paper.figure(
        "fig-series",
        figures.series(drawn, cruises, report.shown, looks(report.shown), survey.per),
        " ".join(filter(None, caption)),
        data=report.weighed.by_cruise.loc[drawn.index]
        .drop(columns=["cv", "hauls"])
        .merge(survey.cruises.drop(columns="hauls")),
        equations=["eq-biomass"],
    )


def _summary(report: Report) -> Markdown:
    caught = [s for s in report.standings if s.now["biomass_t"] > 0]
    if not caught:
        return md("None of the species has an estimate above zero in the latest cruise (@tbl-biomass, @fig-series).")
    top, every = max(caught, key=lambda s: s.now["biomass_t"]), report.biomass[report.biomass.cruise == report.latest]
    text = (
        "Of the {species:,d} species, {name} is the most abundant in {when}, with {largest_share:.0%} of their total "
        "(@tbl-biomass)."
    )
    if len(every) == 1:
        text = "The estimate for {name} in {when} is given in @tbl-biomass."
    sentences: list[Text] = [
        md(
            text,
            name=top.name,
            when=report.when(report.latest),
            largest_share=top.now["biomass_t"] / every.biomass_t.sum(),
            species=len(every),
        )
    ]
    if len(report.shown) < len(every):
        sentences.append(
            md(
                "This paper shows the {n} that are most abundant over the series, and its data files have all.",
                of="shown",
                n=len(report.shown),
            )
        )
    compared = [s for s in caught if np.isfinite(s.against_mean)]
    above, below = ([s.name for s in compared if (s.against_mean > 1) == side] for side in (True, False))
    if compared:
        sides = [(side, who) for side, who in (("above", above), ("below", below)) if who]
        parts = [
            md("{side} {mean} for {who}", side=side, mean=mean, who=who)
            for (side, who), mean in zip(sides, ("the mean of the earlier cruises", "it"), strict=False)
        ]
        sentences.append(md("The latest estimate is {parts} (@fig-series).", parts=join(parts, ", and ")))
    elif len(report.survey.cruises) == 1:
        sentences.append(
            md(
                "There is no earlier cruise with which to compare {them} (@fig-series).",
                them="the estimates" if len(every) > 1 else "it",
            )
        )
    else:
        sentences.append(
            md("No earlier cruise of the same series and coverage is there to compare with (@fig-series).")
        )
    if unfactored := list(dict.fromkeys(s.change["unfactored"] for s in caught if s.change and s.change["unfactored"])):
        text = (
            "The comparisons with the cruise before span {what}. No factor covers that, so they may not reflect the "
            "stocks."
        )
        sentences.append(md(text, what=unfactored))
    return join(sentences)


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
        "The survey area covers {area_nmi2:,.0f} square nautical miles ({area_km2:,.0f} km²), in "
        "{strata:stratum|strata}.",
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
    paper.say(
        join([area, _latest_cruise(report, particulars.iloc[-1]), used, haul_text.other_cruises(paper, len(hauls))])
    )
    paper.say(join([_history(report, particulars, "vessels"), _history(report, particulars, "gears")]))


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
    return md(
        text + " {latest_hauls:valid haul|valid hauls}.",
        cruise=report.latest,
        latest=latest,
        latest_hauls=report.survey.cruises.hauls.iloc[-1],
        how=join(parts),
    )


def _called(noun: str, names: Sequence[str]) -> Markdown:
    return md("the {noun} {names}", noun=noun + "s" * (len(names) > 1), names=[f"“{name}”" for name in names])


def _history(report: Report, particulars: pd.DataFrame, column: str) -> Markdown:
    """Each vessel or gear with when it was used, if there has been more than one."""
    used = particulars[["cruise", column]].explode(column).dropna().merge(report.survey.cruises)
    if particulars[column].nunique() < 2 or ("year" in used and used.year.nunique() < 2):
        return md("")
    each = [
        f"“{name}” in {spans(own.year) if 'year' in own else some(own.cruise, 3)}"
        for name, own in used.groupby(column, sort=False)
    ]
    return md("The {column} have not always been the same: {each}.", column=column, each=some(each[::-1], 8, "; "))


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
        "The latest cruise sampled {strata} (@fig-stations). {lacking}",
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
        station_map(drawn),
        md("{caption} The coast is from Natural Earth.", caption=caption),
        data=placed,
    )
