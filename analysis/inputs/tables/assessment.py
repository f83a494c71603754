"""The tables of a stock assessment. In indices and lengths, the species `all` marks a mixed series."""

from dataclasses import replace
from functools import partial

import pandas as pd

from analysis.inputs.problems import Problems
from analysis.inputs.reading.heads import tidy
from analysis.inputs.reading.numbers import parse_number
from analysis.inputs.schema import Column, Table, Tables, identifier
from analysis.inputs.tables import trawl
from analysis.inputs.tables.trawl import LENGTH, SPECIES
from analysis.survey.shared_errors import shifts_in

LARGEST_SHIFT = 10
YEAR = replace(trawl.YEAR, required=True)
SEX = replace(trawl.SEX, default="U", blank=False, decisive=True)
SERIES = identifier("series", "survey", "index_name")
FLEET = identifier("fleet", "fishery", "sector")
PREDATOR, PREY = identifier("predator"), identifier("prey")
PROPORTION = Column("proportion", required=True, min=0, aliases=("number", "frequency", "share"))
AGE = Column("age", "whole", required=True, min=0, max=250)
COUNT = Column("count", required=True, min=0, aliases=("number", "frequency", "n"))


def _biology(tables: Tables, problems: Problems) -> None:
    table = tables["biology"]
    given = table.reindex(columns=["maturity_cm", "maturity_age"]).notna().sum(axis=1)
    what = "needs one of maturity_cm and maturity_age."
    problems.flag(table, given != 1, "maturity_cm", lambda r: f"{r['species']} {what}", "Fill in one, and only one.")
    sexes = table.groupby("species").sex.transform(lambda sex: "".join(sorted(sex.dropna())))
    remedy = "Give a species one row (sex U), or one for males and one for females."
    problems.flag(table, ~sexes.isin(["U", "FM"]), "sex", lambda r: f"{r['species']} has sex {r['sex']}.", remedy)
    condition = 100 * table.weight_a * (table.linf_cm / 2) ** (table.weight_b - 3)
    problems.flag(
        table,
        (condition < 0.02) | (condition > 20),
        "weight_a",
        lambda r: f"a fish of 30 cm would weigh {r['weight_a'] * 30 ** r['weight_b']:.3g} g.",
        "Give weight_a and weight_b for weights in grams and lengths in centimetres.",
    )


def _at_age(tables: Tables, problems: Problems) -> None:
    table = tables["at_age"]
    if ("maturity" in table) == ("fecundity_kg" in table):
        problems.add(table.attrs["file"], "it needs one of the columns maturity and fecundity_kg.", "Give one alone.")
    if "natural_mortality" in table:
        problems.flag(
            table,
            table.natural_mortality != table.groupby(["species", "age"]).natural_mortality.transform("first"),
            "natural_mortality",
            lambda r: f"the natural mortality of {r['species']} at age {r['age']:.0f} changes between years.",
            "Give each age one value.",
        )
    if "mid_weight_kg" in table:
        ratio = (table.mid_weight_kg / table.weight_kg).groupby(table.species).transform("median")
        problems.flag(
            table,
            ~ratio.between(0.5, 3) & ~table.species.duplicated(),
            "mid_weight_kg",
            lambda r: f"the weights of {r['species']} at mid-year are far from those at the start of the year.",
            "Check the units of both.",
            doubt=True,
        )


def _age_compositions(tables: Tables, problems: Problems) -> None:
    table = tables["age_compositions"]
    samples = table.groupby(["series", "species", "year"])
    for name in table.columns.intersection(["sample_size", "ageing"]):
        problems.flag(
            table,
            (samples[name].transform("nunique", dropna=False) > 1) & (samples.cumcount() == 0),
            name,
            lambda r: f"it differs between the ages of {r['series']} in {r['year']:.0f}.",
            "Give every row of a sample the same value.",
        )


def _diet(tables: Tables, problems: Problems) -> None:
    table = tables["diet"]
    by = [name for name in ("predator", "length_cm", "year") if name in table]
    problems.flag(
        table,
        table.groupby(by).proportion.transform("sum") > 1.001,
        "proportion",
        lambda r: f"the shares in the diet of {r['predator']} at {r['length_cm']:g} cm add up to more than one.",
        "Give each prey's share of the whole diet.",
    )
    listed = table.groupby(by).prey.transform("nunique")
    problems.flag(
        table,
        (listed < table.groupby("predator").prey.transform("nunique")) & ~table.duplicated(by),
        "prey",
        lambda r: f"the stomachs of {r['predator']} at {r['length_cm']:g} cm have no row for some of its prey.",
        "Those are taken as not found. All the prey of a predator must share its length classes.",
        doubt=True,
    )


def _read_shifts(table: pd.DataFrame, problems: Problems) -> None:
    """Make numbers of the columns of shared errors. A row with a blank has no part in that error."""
    for name in shifts_in(table):
        given = table[name].astype(object)
        shifts = given.map(lambda text: parse_number(str(text), "point")).astype(float)
        remedy = "Give how far one standard error moves the logarithm of the row's value, such as 0.1."
        wrong = given.notna() & ~(shifts.abs() <= LARGEST_SHIFT)
        problems.flag(
            table.assign(what=f"{name} is " + given.astype("str") + "."), wrong, name, lambda r: r["what"], remedy
        )
        table[name] = shifts.fillna(0).astype(float)
    table.attrs["unused"] = [head for head in table.attrs.get("unused", []) if tidy(head) not in shifts_in(table)]


def _landings(tables: Tables, problems: Problems) -> None:
    _read_shifts(tables["landings"], problems)
    table = tables["landings"].sort_values("year", kind="stable")
    remedy = "Years with no row are taken to have no catch. Enter the catch, or 0 for none."
    for by, end in (("species", table.year.max() + 1), ("fleet", None)):
        years = table.drop_duplicates([by, "year"])
        skips = years.groupby(by).year.shift(-1, fill_value=end) > years.year + 1
        named = years.assign(name=years[by])
        problems.flag(
            named, skips, "year", lambda r: f"{r['name']} has no row for {r['year'] + 1:.0f}.", remedy, doubt=True
        )


def _lengths(name: str, gear: str, tables: Tables, problems: Problems) -> None:
    table = tables[name]
    sexed = table[table.sex.isin(["F", "M"])]
    by = [gear, "species"]
    problems.flag(
        sexed,
        (sexed.groupby(by).sex.transform("nunique") == 1) & ~sexed.duplicated(by),
        "sex",
        lambda r: f"all the sexed {r['species']} of {r[gear]} have sex {r['sex']}.",
        "It is taken that none of the other sex was caught. If some were, give their lengths too.",
        doubt=True,
    )


def _rations(tables: Tables, problems: Problems) -> None:
    table = tables["rations"]
    problems.flag(
        table,
        (table.groupby("predator").daily_percent.transform("max") < 0.1) & ~table.predator.duplicated(),
        "daily_percent",
        lambda r: f"{r['predator']} eats less than 0.1% of its mass a day.",
        "If the rations are fractions, multiply them by 100.",
        doubt=True,
    )


def _survey_indices(tables: Tables, problems: Problems) -> None:
    _read_shifts(table := tables["survey_indices"], problems)
    if errors := [name for name in ("se_kt", "cv", "log_sd") if name in table]:
        remedy = "Give every index of a series its standard error, or none of them."
        given = table[errors].notna().any(axis=1)
        some_given = given.groupby([table.series, table.species]).transform("any")
        problems.flag(table, ~given & some_given, errors[0], lambda _: f"{errors[0]} is blank.", remedy)
    if "month" in table:
        months = table.groupby("series").month
        problems.flag(
            table,
            (table.month - months.transform("min") > 6) & ~table.duplicated(["series", "month"]),
            "month",
            lambda r: f"series {r['series']} has month {r['month']:.0f}, and another over six months earlier.",
            "A series is placed at its mean month. Split it by season or, if it spans the New Year, enter a December "
            "cruise as January of the next year.",
        )
    for other in (tables[name] for name in ("survey_lengths", "survey_ages") if name in tables):
        problems.flag(
            other,
            ~other.series.isin(table.series) & ~other.series.duplicated(),
            "series",
            lambda r: f"series {r['series']} has no index in {table.attrs['file']}.",
            "It is taken as a survey of its own, at mid-year. If it is one of the others, give it the same name.",
            doubt=True,
        )


TABLES = (
    Table(
        "biology",
        "the growth and maturity of a species, or of one sex",
        (
            SPECIES,
            SEX,
            Column("linf_cm", required=True, positive=True, max=3000, aliases=("loo", "l_inf")),
            Column("k_per_year", required=True, positive=True, max=10, aliases=("k", "kappa")),
            Column("t0_years", required=True, min=-20, max=5, aliases=("t0", "to")),
            Column("weight_a", required=True, positive=True, aliases=("a",)),
            Column("weight_b", required=True, min=2, max=4, aliases=("b",)),
            Column("maturity_cm", positive=True, aliases=("lm", "l50")),
            Column("maturity_age", "whole", min=1, max=100),
            Column("length_cv", min=0.02, max=0.5, default=0.15, blank=False, aliases=("cv",)),
        ),
        key=("species", "sex"),
        check=_biology,
    ),
    Table(
        "at_age",
        "the weight and maturity of an age, in every year or in one",
        (
            SPECIES,
            replace(trawl.YEAR, blank=False, aliases=("yr",), decisive=True),
            AGE,
            Column("weight_kg", required=True, min=0, max=1000, aliases=("stock_weight", "weight_start")),
            Column(
                "mid_weight_kg", min=0, max=1000, blank=False, aliases=("catch_weight", "weight_mid"), decisive=True
            ),
            Column("maturity", min=0, max=1, blank=False, aliases=("mature", "mat")),
            Column("fecundity_kg", min=0, blank=False),
            Column("natural_mortality", positive=True, max=10, blank=False, aliases=("m",), decisive=True),
        ),
        key=("species", "year", "age"),
        check=_at_age,
    ),
    Table(
        "natural_mortality",
        "the natural mortality of an age",
        (SPECIES, AGE, Column("natural_mortality", required=True, positive=True, max=10, aliases=("m", "mortality"))),
        key=("species", "age"),
    ),
    Table(
        "age_compositions",
        "an age's share of a fleet's catch or of a survey, in a year",
        (
            replace(SERIES, aliases=("fleet", "survey")),
            SPECIES,
            YEAR,
            AGE,
            PROPORTION,
            Column("sample_size", positive=True, aliases=("n", "nsamp"), decisive=True),
            identifier("ageing", "definition", required=False),
        ),
        key=("series", "species", "year", "age"),
        check=_age_compositions,
    ),
    Table(
        "ageing_error",
        "the scatter of the ages read at one true age",
        (identifier("ageing", "definition"), AGE, Column("sd", required=True, positive=True)),
        key=("ageing", "age"),
    ),
    Table(
        "landings",
        "a fleet's catch of a species in a year",
        (YEAR, FLEET, SPECIES, Column("catch_kt", required=True, min=0, aliases=("landings", "weight"))),
        key=("year", "fleet", "species"),
        check=_landings,
    ),
    Table(
        "cpue",
        "a year of a commercial catch-rate series",
        (SERIES, FLEET, SPECIES, YEAR, Column("cpue", required=True, positive=True, aliases=("index", "value"))),
        key=("series", "fleet", "species", "year"),
    ),
    Table(
        "survey_indices",
        "a year of a survey's biomass series",
        (
            SERIES,
            SPECIES,
            YEAR,
            Column("biomass_kt", required=True, positive=True, aliases=("abundance", "index", "estimate")),
            Column("se_kt", min=0, aliases=("standard_error", "sd"), decisive=True),
            Column("cv", min=0, max=3),
            Column("log_sd", min=0, max=3),
            Column("gear", "text", default="old", blank=False, decisive=True),
            Column("month", "whole", min=1, max=12, blank=False),
        ),
        key=("series", "species", "year"),
        check=_survey_indices,
    ),
    Table(
        "survey_lengths",
        "a length class of a survey's length distribution",
        (SERIES, YEAR, SPECIES, SEX, LENGTH, PROPORTION),
        key=("series", "year", "species", "sex", "length_cm"),
        check=partial(_lengths, "survey_lengths", "series"),
    ),
    Table(
        "commercial_lengths",
        "a length class of a fleet's catch",
        (FLEET, YEAR, SPECIES, SEX, LENGTH, PROPORTION),
        key=("fleet", "year", "species", "sex", "length_cm"),
        check=partial(_lengths, "commercial_lengths", "fleet"),
    ),
    Table(
        "survey_ages",
        "a survey's otoliths at a length and age",
        (SERIES, YEAR, SPECIES, SEX, LENGTH, AGE, COUNT),
        key=("series", "year", "species", "sex", "length_cm", "age"),
    ),
    Table(
        "diet",
        "a prey's share of the diet of predators in a length class",
        (
            PREDATOR,
            PREY,
            LENGTH,
            replace(PROPORTION, max=1),
            Column("stomachs", required=True, positive=True, aliases=("n", "sample_size")),
            replace(trawl.YEAR, blank=False, aliases=("yr",), decisive=True),
        ),
        key=("predator", "prey", "year", "length_cm"),
        check=_diet,
    ),
    Table(
        "prey_counts",
        "prey of one length class found in predators of one length class",
        (
            PREDATOR,
            PREY,
            Column("predator_length_cm", required=True, min=0, max=3000),
            Column("prey_length_cm", required=True, min=0, max=3000),
            COUNT,
        ),
        key=("predator", "prey", "predator_length_cm", "prey_length_cm"),
    ),
    Table(
        "rations",
        "what a predator of one length eats in a day",
        (
            PREDATOR,
            replace(LENGTH, positive=True),
            Column("daily_percent", required=True, positive=True, max=50, aliases=("ration",)),
        ),
        key=("predator", "length_cm"),
        check=_rations,
    ),
)
