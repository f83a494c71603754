"""A meeting of three tiny papers: a survey and a fleet, which the advice reads."""

from textwrap import dedent

from analysis.publish.notebooks import KERNEL
from helpers import values, write_data

_PAPERS = {
    "survey": (
        "[strata, hauls, catches]",
        "",
        """
        found = analysis.biomass(paper.data).by_cruise
        indices = found.assign(series="summer", year=found.cruise.astype(int), biomass_kt=found.biomass_t / 1000)
        paper.csv("survey_indices", indices[["series", "species", "year", "biomass_kt"]])
        """,
    ),
    "fleet": (
        "[logbooks]",
        "",
        """
        catch_kt = paper.data["logbooks"].groupby("year").catch_kg.sum() / 1e6
        paper.csv("landings", catch_kt.rename("catch_kt").reset_index().assign(fleet="trawl", species="hake"))
        """,
    ),
    "advice": (
        "[survey_indices, landings]",
        "rate: float = 0.2",
        """
        advice_kt = rate * paper.data["survey_indices"].biomass_kt.iloc[-1] - paper.data["landings"].catch_kt.sum()

        # %% [markdown] tags=["abstract"]
        # We advise `{python} advice_kt` kt.

        # %%
        paper.table("tbl-advice", pd.DataFrame({"advice_kt": [advice_kt]}), "The advice.")
        """,
    ),
}


def small_meeting(folder):
    """The survey finds 0.2 kt in 2024 and 0.6 kt in 2025, and the fleet lands 0.01 kt."""
    hauls = [f"{year},{haul},A,0.1" for year in (2024, 2025) for haul in (1, 2, 3)]
    write_data(
        folder / "data",
        strata="stratum,area_km2\nA,1000",
        hauls="\n".join(["cruise,haul,stratum,swept_area_km2", *hauls]),
        catches="cruise,haul,species,catch_kg\n2024,1,hake,20\n2024,2,hake,40\n2025,1,hake,80\n2025,2,hake,100",
        logbooks="year,depth_m,size_class,catch_kg\n2025,100,small,10000",
    )
    for number, (name, (tables, parameters, cells)) in enumerate(_PAPERS.items(), 1):
        front = f"# ---\n# jupyter:\n#   kernelspec: {KERNEL}\n#   fishpapers:\n#     tables: {tables}\n# ---\n"
        opening = "import pandas as pd\nimport analysis\npaper = analysis.Paper()"
        text = f'{front}\n# %% tags=["parameters"]\n# {name}\n{parameters}\n\n# %%\n{opening}\n{dedent(cells)}'
        (folder / f"{name}.py").write_text(text, encoding="utf-8")
        sources = "from: {survey_indices: survey.yml, landings: fleet.yml}\n" * (name == "advice")
        document = f"document:\n  number: WG/{number}\n  title: The {name}\n"
        (folder / f"{name}.yml").write_text(f"paper: {name}.py\n{sources}{document}", encoding="utf-8")
    return folder


def advice_kt(folder):
    return values(folder / "output" / "advice")["advice_kt"]
