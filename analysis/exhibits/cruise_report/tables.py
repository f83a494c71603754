"""The tables of `cruise-report`."""

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.formats import readable
from analysis.display.tables import Column
from analysis.exhibits.cruise_report.findings import Names
from analysis.ordering import natural_order
from analysis.survey.hauls import Survey, cruise_starts

MOST_STRATUM_ROWS = 200  # beyond this the paper shows the latest cruises, and the CSV has all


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
        columns.append(Column("year", "Year", "d"))
    heads = ["Read", "Used", "Left out", "In the frame", "With one haul", "With none"]
    for position, (key, head) in enumerate(zip(counts, heads, strict=True)):
        columns.append(Column(key, head, ",d", group="Hauls" if position < 3 else "Strata"))
    reasons = " @tbl-left-out says why each haul was left out." if len(survey.left_out) else ""
    paper.table("tbl-hauls", account, f"Hauls and strata, by cruise.{reasons}", columns)
    years = survey.cruises.get("year")
    if len(survey.cruises) > 1 and cruise_starts(survey.hauls) is None and (years is None or not years.is_unique):
        which = "Cruises" if years is None else "Cruises of one year"
        paper.say(f"{which} are taken in the order of their names, because the hauls do not give every cruise a date.")


def stratum_table(paper: Paper, by_stratum: pd.DataFrame, survey: Survey, names: Names) -> None:
    cells = survey.strata[["cruise", "stratum", "area_nmi2", "hauls"]]
    recent = cells.cruise.tail(MOST_STRATUM_ROWS).unique()
    recent = recent[1:] if len(cells) > MOST_STRATUM_ROWS and len(recent) > 1 else recent
    wide = cells.assign(heading="Cruise " + cells.cruise)
    columns = [Column("stratum", "Stratum"), Column("area_nmi2", "Area (nmi²)", readable(cells.area_nmi2.max()))]
    columns.append(Column("hauls", "Hauls", "d"))
    for n, (code, name) in enumerate(names.items()):
        own = by_stratum[by_stratum.species == code]
        wide[f"total{n}"], wide[f"se{n}"] = own.total.to_numpy(), own.se.to_numpy()
        spec = readable(own.total.max())
        columns += [Column(f"total{n}", "Biomass", spec, group=name), Column(f"se{n}", "SE", spec, group=name)]
    only = " The latest cruises are shown; the table's CSV has all." if len(recent) < len(survey.cruises) else ""
    paper.table(
        "tbl-strata",
        wide[wide.cruise.isin(recent)],
        f"Biomass and its standard error by stratum, in tonnes.{only}",
        columns,
        by="heading",
        note="A dash: no haul, or too few for a standard error." if wide.isna().any(axis=None) else "",
        data=by_stratum.rename(columns={"total": "biomass_t", "se": "se_t", "density": "density_t_nmi2"}),
        equations=["eq-stratum"],
    )
