"""The tables of `acoustic-lengths`, and its account of the cases that the equations leave open."""

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.formats import readable
from analysis.display.maps import POSITION
from analysis.display.tables import Column
from analysis.exhibits.acoustic_lengths.figures import trawl_map
from analysis.exhibits.acoustic_lengths.findings import Labels
from analysis.markup import Text, join, md, number
from analysis.survey.acoustic.comparison import with_totals
from analysis.survey.acoustic.results import Results

# For each case: its name, and what is done about it.
CASES = {
    "no-acoustics": ("Cruise with no acoustic data", "It is left out."),
    "no-biomass": ("Cruise with no biomass", "It has no length distribution, and is left out."),
    "no-transect": ("Stratum with no transect", "It adds nothing to the estimate."),
    "borrowed": ("Stratum with no trawl", "It borrows another's trawls, with their weights and their resamples."),
    "odd-weight": ("Sample weight at odds with its lengths", "It is used as recorded, and should be checked."),
    "unweighed-length": ("Length at which no fish was weighed", "Its weight comes from the fitted relation."),
    "one-trawl": ("Stratum with one trawl", "It adds no variance, so every SD of its cruise is too low."),
    "one-transect": ("Stratum with one transect", "It adds no variance to the CV of its cruise."),
    "no-night": ("Stratum with no night trawl", "The night methods use all its trawls."),
    "one-night-trawl": (
        "Stratum with one night trawl",
        "The night methods vary there only in resamples that miss it, so their SDs are not to be trusted.",
    ),
    "no-night-resample": ("Resamples with no night trawl", "The night methods use all the trawls drawn."),
    "no-time": ("Trawl with no time of day", "It is not counted as a night trawl."),
    "weightless": ("Trawl with no acoustic weight", "It counts only under the methods that ignore that weight."),
    "weightless-resample": ("Resamples with no acoustic weight", "The trawls drawn are given equal ones."),
    "unserved-transect": ("Transect with no usable trawl", "It takes all the trawls of its stratum."),
    "unserved-resample": ("Resamples with none of a transect's trawls", "The transect keeps its own, once each."),
    "unsampled-intervals": ("Intervals whose trawl has no lengths", "The stratum's other trawls stand for them."),
    "unmeasured": ("Catch with no lengths", "It is left out."),
    "unmeasured-part": ("Sorted part of a catch with no lengths", "The other parts stand for the whole trawl."),
    "unused": ("Trawl that serves no stratum with biomass", "It is left out."),
    "off-transect": ("Intervals off transect", "They are left out."),
}
MOST_CASES = 10  # beyond this many rows, the table counts them
_RULES = {"youngest": "Youngest age", "neighbours": "Mean of neighbours", "oldest": "Oldest age", "given": "As given"}


def surveys(paper: Paper, results: Results) -> None:
    rounded = {"millions": results.cruises.number / 1e6, "biomass_t": results.cruises.biomass_t}
    table = results.cruises.assign(**{key: [number(value, "3r") for value in own] for key, own in rounded.items()})
    counts = {"strata": "Strata", "trawls": "Trawls", "night_trawls": "Night trawls", "fish": "Fish measured"}
    columns = [Column("cruise", "Cruise"), *(Column(key, head, ",d") for key, head in counts.items())]
    columns += [
        Column("otoliths", "Otoliths read", ",d"),
        Column("biomass_t", "Biomass (t)", align="right"),
        Column("millions", "Fish (millions)", align="right"),
        Column("weight_b", md("$b$"), ".2f"),
    ]
    caption = "The cruises: their strata with fish, the samples used, and the acoustic estimates."
    bases = {"given": "as given", "assumed": "assumed, for want of data to fit it"}
    groups = table.groupby("weight_basis").cruise
    note = join(
        md(
            "{which} {basis}.",
            which=md("For {cruises} it is", cruises=list(cruises)) if len(groups) > 1 else "It is",
            basis=bases.get(str(basis), f"fitted to the cruise's {basis}"),
        )
        for basis, cruises in groups
    )
    note = md("$b$ is the exponent of weight at length. {note}", note=note)
    paper.table("tbl-surveys", table, caption, columns, data=results.cruises, note=note)


def backscatter(paper: Paper, results: Results) -> None:
    table = with_totals(results.integrated)
    shown = table.assign(
        stratum=table.stratum.fillna("All"), millions=table.number / 1e6, mark=np.where(table.lack_variance, "†", "")
    )
    columns = [
        Column("stratum", "Stratum"),
        Column("area_nmi2", "Area (nmi²)", ",.0f"),
        Column("transects", "Transects", "d"),
        Column("nasc", "NASC (m²/nmi²)", readable(table.nasc.max())),
        Column("millions", "Fish (millions)", readable(shown.millions.max())),
        Column("biomass_t", "Biomass (t)", readable(table.biomass_t.max())),
        Column("cv", "CV", ".2f", mark="mark"),
    ]
    paper.table(
        "tbl-backscatter",
        shown,
        "Numbers and biomass from the backscatter, with the CV of biomass between transects.",
        columns,
        by="cruise",
        data=table,
        note="† A stratum with one transect has no variance." if table.lack_variance.any() else "",
        equations=["eq-integration", "eq-transects"],
    )
    paper.csv("transects", results.transects)
    paper.csv("trawl-weights", results.weights)


def sd_differences(paper: Paper, label: str, table: pd.DataFrame, caption: Text) -> None:
    wide = table.pivot(index="cruise", columns="cutoff", values="difference")
    wide = wide.loc[table.cruise.unique(), table.cutoff.unique()]
    shown = pd.concat([wide, wide.sum().to_frame("Total").T]).rename_axis("cruise").reset_index()
    columns = [Column("cruise", "Cruise"), *(Column(n, str(n), ".3f", group="Cut-off (fish)") for n in wide)]
    paper.table(label, shown, caption, columns, data=table)


def ranks(paper: Paper, table: pd.DataFrame, labels: Labels) -> None:
    measures = {"length_sd": ("SD at length", ".3f"), "age_sd": ("SD at age", ".3f")}
    measures["distance"] = ("Distance from assessment", readable(table.distance.max()) if "distance" in table else "")
    columns = [Column("label", "Method")]
    for key, (group, spec) in measures.items():
        if key in table:
            columns += [Column(key, "Sum", spec, group=group), Column(f"{key}_rank", "Rank", "d", group=group)]
            for method, value in zip(table.method, table[key], strict=True):
                paper.values(of=method, **{key: value})
    caption = (
        "The methods, the most precise at length first. SDs are summed over classes and averaged over cruises, and "
        "ranked before rounding."
    )
    paper.table("tbl-ranking", table.assign(label=table.method.map(labels)), caption, columns, data=table)


def by_method(table: pd.DataFrame, value: str, labels: Labels) -> tuple[pd.DataFrame, list[str]]:
    """A row for each method, and a numbered column for each cruise."""
    cruises = list(table.cruise.unique())
    wide = table.pivot(index="method", columns="cruise", values=value).loc[list(labels), cruises]
    return wide.set_axis(range(len(cruises)), axis=1).assign(label=list(labels.values())), cruises


def model_distances(paper: Paper, distances: pd.DataFrame, labels: Labels) -> None:
    wide, cruises = by_method(distances, "distance", labels)
    wide["total"] = wide.drop(columns="label").sum(axis=1)
    spec = readable(10 * wide.total.max())
    columns = [Column("label", "Method"), *(Column(n, cruise, spec) for n, cruise in enumerate(cruises))]
    paper.table(
        "tbl-model-distance",
        wide,
        "The distance of each method's proportions at age from the assessment's (@eq-distance).",
        [*columns, Column("total", "Total", spec)],
        data=distances,
        equations=["eq-distance"],
    )


def biomass(paper: Paper, results: Results, labels: Labels) -> None:
    table = results.biomass
    wide, cruises = by_method(table, "biomass_t", labels)
    surveyed = pd.DataFrame([dict(enumerate(results.cruises.biomass_t)) | {"label": "As surveyed"}])
    shown = pd.concat([surveyed, wide], ignore_index=True)
    scale, unit = (1000, "thousands of tonnes") if table.survey_t.max() >= 1e5 else (1, "tonnes")
    shown[list(range(len(cruises)))] /= scale
    shown["change"] = [np.nan, *100 * table.groupby("method").change.mean()[list(labels)]]
    spec = readable(10 * table.survey_t.max() / scale)
    columns = [Column("label", "Method"), *(Column(n, cruise, spec) for n, cruise in enumerate(cruises))]
    paper.table(
        "tbl-biomass",
        shown,
        f"Survey biomass in {unit}, recomputed under each method by @eq-biomass.",
        [*columns, Column("change", "Mean change (%)", ".1f")],
        note="A change is measured from the current method.",
        data=table,
        equations=["eq-biomass"],
    )
    paper.csv("stratum-biomass", results.stratum_biomass)


def bias(paper: Paper, summary: pd.DataFrame, labels: Labels, surveys: int) -> None:
    shown = summary.assign(label=summary.method.map(labels), scenario=summary.scenario.str.capitalize())
    shown[shown.filter(like="biomass").columns] *= 100
    columns = [Column("label", "Method"), Column("length_rmse", "RMSE of proportions", ".3f")]
    for name, group, spec in (("mean_cm", "Mean length (cm)", ".2f"), ("biomass", "Biomass (%)", ".1f")):
        heads = {"bias": "Bias", "sd": "SD", "rmse": "RMSE"}
        columns += [Column(f"{name}_{key}", head, spec, group=group) for key, head in heads.items()]
    paper.table(
        "tbl-bias",
        shown,
        md(
            "Errors against the truth, over {bias_surveys:,d} simulated surveys in each scenario.", bias_surveys=surveys
        ),
        columns,
        by="scenario",
        data=summary,
        note=md(
            "RMSE is the root mean squared error; for proportions the squares are summed over lengths. "
            "The standard error of a bias is at most {bias_se_cm:.2f} cm and {bias_se_biomass:.1%}.",
            bias_se_cm=summary.mean_cm_bias_se.max(),
            bias_se_biomass=summary.biomass_bias_se.max(),
        ),
    )


def open_cases(paper: Paper, cases: pd.DataFrame) -> None:
    if cases.empty:
        paper.absent("tbl-cases", "The list of special cases", because="none occurred")
        return
    cases = cases.sort_values("case", key=lambda names: names.map(list(CASES).index), kind="stable")
    where = (cases.stratum + np.where((cases.stratum != "") & (cases.detail != ""), ": ", "") + cases.detail).rename(
        "at"
    )
    shown = where.groupby([cases.case, cases.cruise], sort=False).agg("; ".join).reset_index()
    if len(shown) > MOST_CASES:
        counted = (
            cases.groupby("case", sort=False).agg(cruises=("cruise", "nunique"), times=("cruise", "size")).reset_index()
        )
        shown = counted
    paper.say("These data meet some cases that the equations leave open (@tbl-cases). They were dealt with as follows.")
    paper.say(join([md("- *{case}.* {done}", case=CASES[c][0], done=CASES[c][1]) for c in shown.case.unique()], "\n"))
    paper.table(
        "tbl-cases",
        shown.assign(case=shown.case.map(lambda case: CASES[case][0]).mask(shown.case.duplicated(), "")),
        "Cases that the equations leave open, and where they occurred. A stratum or trawl is counted once in each "
        "cruise.",
        [Column("case", "Case"), Column("cruises", "Cruises", "d"), Column("times", "Strata or trawls", "d")]
        if "times" in shown
        else [Column("case", "Case"), Column("cruise", "Cruise"), Column("at", "Stratum and particulars")],
        data=cases,
    )


def filled_classes(paper: Paper, filled: pd.DataFrame) -> None:
    if filled.empty:
        paper.absent("tbl-filled", "The list of filled length classes", because="every class with fish has otoliths")
        return
    classes = filled.drop_duplicates(["cruise", "length_cm"])
    listed = classes.length_cm.map("{:g}".format).groupby([classes.cruise, classes.rule]).agg(", ".join).unstack()
    paper.table(
        "tbl-filled",
        listed.loc[filled.cruise.unique()].reset_index(),
        "Length classes that hold fish and no otoliths (lower edges, in cm), by the ages that they were given.",
        [Column("cruise", "Cruise"), *(Column(rule, head) for rule, head in _RULES.items() if rule in listed)],
        data=filled,
    )


def trawl_positions(paper: Paper, results: Results) -> None:
    """`fig-map`, where the trawls have positions."""
    placed = results.trawls.merge(paper.data["hauls"].reindex(columns=["cruise", "haul", *POSITION])).dropna(
        subset=POSITION
    )
    if placed.empty:
        paper.absent("fig-map", "The map of the trawls", because="the hauls have no `latitude` or `longitude`")
        return
    paper.say(
        "Of these trawls, {placed_trawls:,d} have a position, and those of the latest cruises are mapped in @fig-map.",
        placed_trawls=len(placed),
    )
    caption = (
        "Positions of the trawls, with areas in proportion to the number of fish measured. The coast is from Natural "
        "Earth."
    )
    paper.figure("fig-map", trawl_map(placed), caption, data=placed[["cruise", "haul", *POSITION, "fish"]])
