# ---
# jupyter:
#   fishpapers:
#     title: Untitled paper
#     tables: [hauls, catches]
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
# By default, every species caught.
species: list[str] | None = None

# %%
from analysis import Column, Paper

paper = Paper()
hauls, catches = paper.data["hauls"], paper.data["catches"]
catches = catches[catches.species.isin(paper.data.pick("catches", "species", species, "species"))]

# %% [markdown] tags=["abstract"]
# This paper looks at `{python} len(hauls):haul|hauls`.

# %% [markdown]
# # Results
#
# @tbl-catch gives the weight caught.

# %%
caught = catches.groupby("species", as_index=False).catch_kg.sum()
columns = [Column("species", "Species"), Column("catch_kg", "Catch (kg)", ",.0f")]
paper.table("tbl-catch", caught, "The weighed catch of all hauls.", columns)

# %%
paper.data_appendix()
