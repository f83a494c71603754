"""The tables of `cruise-report`."""

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.formats import readable, with_precision
from analysis.display.tables import BLANK, Column
from analysis.errors import some
from analysis.exhibits.cruise_report.findings import Names, index_scale, weight_unit
from analysis.exhibits.hauls import flags
from analysis.markup import join, md, number
from analysis.ordering import natural_order
from analysis.survey.changes import series_of
from analysis.survey.designs import designs
from analysis.survey.hauls import Survey, cruise_starts
from analysis.survey.swept_area import by_group
from analysis.toolkit.trawl import as_biomass, stratum_biomass

MOST_CRUISES = 8
MOST_HISTORY_SPECIES = 6
MOST_STRATUM_SPECIES = 4
MOST_STRATUM_ROWS = 24  # beyond this the paper shows the latest cruises, and the CSV has all


def _cruise_order(survey: Survey, hauls: pd.DataFrame) -> list[str]:
    return [*survey.cruises.cruise, *natural_order(set(hauls.cruise) - set(survey.cruises.cruise))]


def haul_account(paper: Paper, survey: Survey, hauls: pd.DataFrame) -> None:
    cells = survey.strata
    counts = {
        "read": hauls.cruise.value_counts(),
        "used": survey.hauls.cruise.value_counts(),
        "left_out": survey.left_out.cruise.value_counts(),
        "strata": cells.cruise.value_counts(),
        "one_haul": cells.cruise[cells.hauls == 1].value_counts(),
        "no_haul": cells.cruise[cells.hauls == 0].value_counts(),
    }
    order = pd.Index(_cruise_order(survey, hauls), name="cruise")
    account = pd.DataFrame(counts).reindex(order).fillna(0).astype(int).reset_index()
    columns = [Column("cruise", "Cruise")]
    if "year" in survey.cruises:
        account.insert(1, "year", account.cruise.map(survey.cruises.set_index("cruise").year).astype("Int64"))
        if (account.cruise != account.year.astype(str)).any():
            columns.append(Column("year", "Year", "d"))
    heads = ["Made", "Used", "Left out", "In the design", "With one haul", "With none"]
    for position, (key, head) in enumerate(zip(counts, heads, strict=True)):
        if position < 3 or account[["one_haul", "no_haul"]].any(axis=None) or account.strata.nunique() > 1:
            columns.append(Column(key, head, ",d", group="Hauls" if position < 3 else "Strata"))
    latest = (
        account[account.cruise.isin(survey.cruises.cruise.tail(MOST_CRUISES))]
        if len(account) > MOST_CRUISES
        else account
    )
    which = (
        f"in the last {len(latest)} cruises. The data file of this table has all"
        if len(latest) < len(account)
        else "by cruise"
    )
    paper.table(
        "tbl-hauls",
        latest,
        f"Hauls {which}." if len(account) > 1 else "The hauls made and used.",
        columns,
        data=account,
    )
    _series_and_designs(paper, survey)
    years = survey.cruises.get("year")
    if len(survey.cruises) > 1 and cruise_starts(survey.hauls) is None and (years is None or not years.is_unique):
        which = "Cruises" if years is None else "Cruises of one year"
        paper.say(f"{which} are taken in the order of their names, because the hauls do not give every cruise a date.")


def _series_and_designs(paper: Paper, survey: Survey) -> None:
    """How the survey differs among its cruises, and what is done about it."""
    series, remarks = series_of(survey), []
    if len(series) > 1 and series.is_unique:
        remarks.append(md("The cruises differ in season or area, so they are not compared with each other."))
    elif series.nunique() > 1:
        template = "The cruises form several series, and each is compared only with others of its own: {series}."
        each = [f"“{name or 'unnamed'}”, of {number(n, 'cruise|cruises')}" for name, n in series.value_counts().items()]
        remarks.append(md(template, series=some(each, separator="; ")))
    found = list(designs(survey.hauls, paper.data["strata"]))
    if len(found) > 1:
        each = [
            f"{number(len(own), 'stratum|strata')} of {own.area_nmi2.sum():,.0f} nmi² in all in {some(cruises, 4)}"
            for cruises, own in found
        ]
        remarks.append(md("Each cruise is estimated on its own strata: {designs}.", designs=some(each[::-1], 3, "; ")))
    if "vessel_factors" in paper.data:
        remarks.append(
            md(
                "Catches are multiplied by the calibration factors that @sec-data gives. A factor's error is shared "
                "by every haul that it converts, so it is added to the variance of the whole estimate. It drops out of "
                "a comparison between two cruises that it converts alike. Bootstrap intervals leave it out."
            )
        )
    if remarks:
        paper.say(join(remarks))


def history_table(paper: Paper, biomass: pd.DataFrame, survey: Survey, names: Names) -> None:
    """`tbl-history`, in an appendix of its own, if there is more than one cruise."""
    if len(survey.cruises) < 2:
        return
    listed = dict(list(names.items())[:MOST_HISTORY_SPECIES])
    own = biomass[biomass.species.isin(list(listed))]
    scale, label = index_scale(own.biomass_t.median(), survey.per)
    shown = with_precision(own.assign(biomass_t=own.biomass_t / scale, se_t=own.se_t / scale), "se_t", "biomass_t")
    marks, note = flags(own)
    wide, columns = survey.cruises[["cruise"]], [Column("cruise", "Cruise")]
    for n, (code, name) in enumerate(listed.items()):
        part = shown.assign(mark=marks)[shown.species == code].set_index("cruise")[["biomass_t", "cv", "mark"]]
        wide = wide.join(part.add_suffix(str(n)), "cruise")
        columns += [Column(f"biomass_t{n}", "Estimate", group=name, align="right", mark=f"mark{n}")]
        columns += [Column(f"cv{n}", "CV", ".2f", group=name)]
    series = series_of(survey)
    grouped = 1 < series.nunique() < len(series)
    wide["series"] = "Series “" + wide.cruise.map(series.replace("", "unnamed")) + "”"
    if grouped:  # with the latest cruise's series first
        wide = wide.sort_values("series", kind="stable", key=lambda own: own.where(own != own.iloc[-1], ""))
    paper.say("# The estimates of every cruise {#sec-history .appendix}")
    which = f", for the {len(listed)} species with the largest latest estimates" * (len(listed) < len(names))
    paper.say(f"@tbl-history lists the estimates in the form in which an assessment would take them{which}.")
    paper.table(
        "tbl-history",
        wide,
        f"{label} by cruise, with its coefficient of variation (CV).",
        columns,
        by="series" if grouped else None,
        note=note,
        data=as_biomass(own.rename(columns={"biomass_t": "total", "se_t": "se"}), survey.per).filter(
            regex="^(cruise|species|biomass_t|kg_per_.*|se|se_t|cv)$"
        ),
        equations=["eq-biomass"],
    )


def _group_table(paper: Paper, by_stratum: pd.DataFrame, survey: Survey, names: Names) -> None:
    groups, unit = paper.data.mapping.stratum_groups, weight_unit(survey.per)
    if (grouped := by_group(by_stratum, groups, survey.per)).empty:
        return
    recent = survey.cruises.cruise.tail(max(1, MOST_STRATUM_ROWS // (len(groups) * len(names))))
    listed = pd.DataFrame({"species": list(names)}).merge(grouped[grouped.cruise.isin(recent)])
    marks, note = flags(listed[listed.hauls > 0])
    members = ", ".join(f"{group} ({some(own, 12)})" for group, own in groups.items())
    paper.say("@tbl-groups gives the estimates for these groups of strata: {members}.", members=members)
    only = " The data file of this table has the earlier cruises too." if len(recent) < len(survey.cruises) else ""
    columns = [
        Column("cruise", "Cruise"),
        Column("group", "Group"),
        Column("total", f"Estimate ({unit})", align="right"),
    ]
    columns += [
        Column("se", "SE", align="right", mark="mark"),
        Column("cv", "CV", ".2f"),
        Column("hauls", "Hauls", ",d"),
    ]
    paper.table(
        "tbl-groups",
        with_precision(listed, "se", "total").assign(name=listed.species.map(names), mark=marks),
        f"Estimates for groups of strata, with their standard errors.{only}",
        columns,
        by="name",
        note=note,
        data=as_biomass(grouped.drop(columns=["empty", "lack_variance"]), survey.per),
        equations=["eq-biomass"],
    )


def stratum_table(paper: Paper, by_stratum: pd.DataFrame, survey: Survey, names: Names) -> None:
    """The tables `tbl-strata` and, where dataset.yml names groups of strata, `tbl-groups`."""
    published = stratum_biomass(by_stratum, survey.per)
    unit = "tonnes" if survey.per == "area" else weight_unit(survey.per)
    total, se = published.columns[-2:]
    cells = survey.strata[["cruise", "stratum", "area_nmi2", "hauls"]]
    recent = cells.cruise.unique() if len(cells) <= MOST_STRATUM_ROWS else cells.cruise.tail(1).unique()
    wide = cells.assign(heading="Cruise " + cells.cruise)
    columns = [Column("stratum", "Stratum"), Column("area_nmi2", "Area (nmi²)", readable(cells.area_nmi2.max()))]
    columns.append(Column("hauls", "Hauls", "d"))
    for n, (code, name) in enumerate(list(names.items())[:MOST_STRATUM_SPECIES]):
        own = published[published.species == code]
        wide[f"total{n}"], wide[f"se{n}"] = own[total].to_numpy(), own[se].to_numpy()
        wide = with_precision(wide, f"se{n}", f"total{n}")
        heads = {f"total{n}": "Biomass" if survey.per == "area" else "Index", f"se{n}": "SE"}
        columns += [Column(column, head, align="right", group=name) for column, head in heads.items()]
    cut = len(recent) < len(survey.cruises) or len(names) > MOST_STRATUM_SPECIES
    only = " The data file of this table has the rest." * cut
    shared = " Each SE includes any vessel factor's error, which the strata share." * ("sampling_se" in by_stratum)
    paper.table(
        "tbl-strata",
        wide[wide.cruise.isin(recent)],
        f"The estimate and its standard error (SE) by stratum, in {unit}.{shared}{only}",
        columns,
        by="heading",
        note="A dash: no haul, or too few for a standard error."
        if wide[wide.cruise.isin(recent)].eq(BLANK).any(axis=None)
        else "",
        data=published.rename(columns={"density_t_per_nmi2": "density_t_nmi2"}),
        equations=["eq-stratum"],
    )
    _group_table(paper, by_stratum, survey, names)
