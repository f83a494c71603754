"""Who fishes and who samples, when. The series and their years follow those of the South African hake assessment.

Every other number is invented.
"""

from itertools import product

import pandas as pd

from analysis.assessment.structure import Settings

PARADOXUS, CAPENSIS = SPECIES = ("paradoxus", "capensis")
FIRST_YEAR, LAST_YEAR = 1917, 2016
SETTINGS = Settings(
    species=SPECIES,
    selectivity_periods={"offshore west": [1977, 1985, 1993], "offshore south": [1977, 1985, 1993]},
    recruitment_from=1985,
    diet_years=(1999, 2013),
)
BIOLOGY = pd.DataFrame(
    [
        (PARADOXUS, "M", 98, 0.140, -0.7, 36),
        (PARADOXUS, "F", 118, 0.118, -0.7, 42),
        (CAPENSIS, "M", 106, 0.135, -0.6, 36),
        (CAPENSIS, "F", 124, 0.116, -0.6, 46),
    ],
    columns=["species", "sex", "linf_cm", "k_per_year", "t0_years", "maturity_cm"],
).assign(weight_a=0.006, weight_b=3.05, length_cv=0.12)

# Fishing mortality at a fleet's best length, in the years between which it changes in a straight line.
FISHING = {
    ("offshore west", PARADOXUS): {1935: 0.002, 1950: 0.015, 1958: 0.08, 1972: 0.72, 1990: 0.55, 2004: 0.7, 2016: 0.55},
    ("offshore west", CAPENSIS): {
        1917: 0.007, 1935: 0.07, 1948: 0.28, 1958: 0.6, 1970: 0.56, 1980: 0.2, 1995: 0.07, 2016: 0.035
    },
    ("offshore south", PARADOXUS): {1967: 0.02, 1974: 0.09, 1982: 0.07, 2000: 0.23, 2016: 0.16},
    ("offshore south", CAPENSIS): {1967: 0.06, 1974: 0.25, 1982: 0.1, 2016: 0.025},
    ("inshore south", CAPENSIS): {1960: 0.015, 1980: 0.1, 2016: 0.035},
    ("longline west", PARADOXUS): {1984: 0.02, 2000: 0.09, 2016: 0.09},
    ("longline west", CAPENSIS): {1984: 0.03, 2016: 0.025},
    ("longline south", PARADOXUS): {2000: 0.01, 2016: 0.02},
    ("longline south", CAPENSIS): {1984: 0.03, 2016: 0.025},
}  # fmt: skip


def _span(first: int, last: int, *missed: int) -> list[int]:
    return [year for year in range(first, last + 1) if year not in missed]


# Each survey's month, its years, and the first year in which fish were sexed.
SURVEYS = {
    "west summer": (1, _span(1985, 2016, 1998, 2000, 2001), 1993),
    "west winter": (7, _span(1985, 1990), 9999),
    "south spring": (9, [1986, 1987, 2001, 2003, 2004, 2006, 2007, 2008], 2006),
    "south autumn": (4, _span(1988, 2016, 1998, 2001, 2002, 2012, 2013), 1993),
}
NEW_GEAR_FROM, OLD_GEAR_AGAIN = 2004, (2006, 2010)
_UNSEXED_UNTIL = 2005  # until then, every third survey was still not sexed
_CPUE = [
    ("ICSEAF", "offshore west", ["all"], _span(1955, 1977)),
    ("ICSEAF", "offshore south", ["all"], _span(1969, 1977)),
    ("GLM", "offshore west", SPECIES, _span(1978, 2015)),
    ("GLM", "offshore south", SPECIES, _span(1978, 2015)),
]
_COMMERCIAL_LENGTHS = [
    ("offshore west", ["all"], "U", _span(1981, 2015)),
    ("offshore south", ["all"], "U", _span(1975, 1996) + _span(2008, 2014)),
    ("inshore south", [CAPENSIS], "U", _span(1981, 2015)),
    ("longline west", ["all"], "U", _span(1994, 1997)),
    ("longline south", [CAPENSIS], "U", _span(1994, 1997)),
    ("longline west", SPECIES, "FM", _span(2000, 2010)),
    ("longline south", SPECIES, "FM", _span(2001, 2010)),
]
_LINKS = [(PARADOXUS, PARADOXUS), (CAPENSIS, PARADOXUS), (CAPENSIS, CAPENSIS)]


def blank_tables() -> dict[str, pd.DataFrame]:
    """A row for every observation to be made, with its sample size and a stand-in for its value."""

    def table(columns: str, rows: list, **constant: float) -> pd.DataFrame:
        return pd.DataFrame(rows, columns=columns.split()).assign(**constant)

    visits = [
        (name, s, year, month, sexed)
        for name, (month, years, sexed) in SURVEYS.items()
        for s in SPECIES
        for year in years
    ]
    landed = [(y, fleet, s) for (fleet, s), knots in FISHING.items() for y in _span(min(knots), LAST_YEAR)]
    indices = [
        (n, s, y, m, "new" if y >= NEW_GEAR_FROM and y not in OLD_GEAR_AGAIN else "old") for n, s, y, m, _ in visits
    ]
    measured = [
        (name, y, s, sex)
        for name, s, y, _, sexed in visits
        for sex in ("U" if y < sexed or (y <= _UNSEXED_UNTIL and y % 3 == _UNSEXED_UNTIL % 3) else "FM")
    ]
    aged = [
        (name, y, s, length)
        for name, s, y, _, _ in visits
        for length in range(14, 80, 2)
        if name == "west summer" and 1988 <= y <= 2008
    ]
    cpue = [(name, fleet, *key) for name, fleet, *among in _CPUE for key in product(*among)]
    commercial = [(fleet, *key) for fleet, *among in _COMMERCIAL_LENGTHS for key in product(*among)]
    diet = [(*link, length, 200 - 2 * length) for link in _LINKS for length in range(10, 90, 10)]
    counts = [(*link, length, prey) for link in _LINKS for length in range(40, 90, 10) for prey in range(5, 60, 5)]
    return {
        "biology": BIOLOGY,
        "landings": table("year fleet species", landed, catch_kt=1.0),
        "cpue": table("series fleet species year", cpue, cpue=1.0),
        "survey_indices": table("series species year month gear", indices, biomass_kt=1.0, se_kt=0.15),
        "survey_lengths": table("series year species sex", measured, length_cm=30.0, proportion=1.0),
        "commercial_lengths": table("fleet species sex year", commercial, length_cm=40.0, proportion=1.0),
        "survey_ages": table("series year species length_cm", aged, age=3, count=10).assign(sex="U"),
        "diet": table("predator prey length_cm stomachs", diet, proportion=0.1),
        "prey_counts": table("predator prey predator_length_cm prey_length_cm", counts, count=3),
    }
