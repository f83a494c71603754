"""A paper that is a `.qmd`, written as Quarto's guide teaches."""

import json
from textwrap import dedent

import docx
import pandas as pd
import pytest
from pypdf import PdfReader

import analysis
from analysis import BuildError, InputError
from helpers import Notes, both_engines, build, html_text, pdf_text, table, values, word_text, write_edition, write_png

PAPER = r"""---
title: "Catches of 2026"
author:
  - name: Survey group
    affiliation: The institute
date: 2026-03-01
abstract: |
  We caught `{python} total` kg.
bibliography: works.bib
format: html
jupyter: python3
---

```{python}
#| tags: [parameters]
factor = 1.0
years = [2025, 2026]
```

## Catches {#sec-catches}

```{python}
#| label: tbl-catch
#| tbl-cap: "Catch by *year*."
#| echo: false
import matplotlib.pyplot as plt
import pandas as pd

catch = pd.read_csv("catch.csv").query("year in @years").assign(kg=lambda t: t.kg * factor)
total = catch.kg.sum()
catch
```

The mean was `{python} round(catch.kg.mean(), 2)` kg (@tbl-catch, @fig-catch), as @gulland expected.[^a]
See also @tbl-gear, @tbl-grid, @fig-net, @fig-two, @eq-sum and @sec-catches.

[^a]: A footnote, with $x^2$.

$$
T = \sum_y C_y
$$ {#eq-sum}

```{python}
#| label: fig-catch
#| fig-cap: "The catches."
#| fig-alt: "Two bars."
fig, axes = plt.subplots()
axes.bar(catch.year.astype(str), catch.kg, label="kg")
axes.set(yscale="log", ylabel="$C_y$")
plt.show()
```

```{python}
#| label: fig-two
#| fig-cap: "Two views."
#| fig-subcap: ["Lines.", "Points."]
plt.figure()
plt.plot(catch.year, catch.kg)
plt.figure()
plt.scatter(catch.year, catch.kg)
```

| Gear  | Width (m) |
|-------|----------:|
| *Old* |     1,021 |
| New   | `{python} total:.1f` |

: The gears. {#tbl-gear}

::: {#tbl-grid}
+-------+-----+
| Coast | Sea |
+=======+=====+
| West  | 12  |
+-------+-----+

The coasts.
:::

![The net.](<pictures/the net.png>){#fig-net width=50%}

::: {.callout-note}
## Take care
An inline ![picture](pictures/the%20net.png){width=1cm} too.
:::

```{python}
#| label: tbl-styled
#| tbl-cap: Styled.
catch.set_index("year").style.format("{:.3f}")
```

```{python}
#| label: tbl-written
#| tbl-cap: Written.
from IPython.display import Markdown
Markdown("| a | b |\n|---|---|\n| x | 2 |")
```

```{python}
#| eval: false
#| echo: true
never_run()
```

```{python}
#| include: false
print("unseen")
```

```python
not_a_cell = `{{python}} 1`
```

## References

::: {#refs}
:::
"""


def write_paper(folder, text=PAPER):
    write_png(folder / "pictures" / "the net.png")
    (folder / "works.bib").write_text("@book{gulland, author={Gulland, J. A.}, title={Manual}, year=1969}")
    (folder / "catch.csv").write_text("year,kg\n2024,5\n2025,1200.25\n2026,1400.5\n")
    (folder / "catches.qmd").write_text(dedent(text), encoding="utf-8")
    return folder / "catches.qmd"


@both_engines
def test_all_that_the_guide_teaches_is_on_the_page_and_in_the_files(tmp_path, engine):
    notes = Notes()
    folder = build(write_paper(tmp_path), tmp_path / "out", "pdf,html,docx", engine=engine, progress=notes)
    assert notes.said == []
    for text in (pdf_text(folder), html_text(folder), word_text(folder)):
        text = text.replace("\u00a0", " ")
        for words in (
            "Survey group",
            "The institute",
            "We caught 2600.75 kg.",
            "The mean was 1300.38 kg (Table 1, Figure 1), as Gulland (1969) expected.",
            "See also Table 2, Table 3, Figure 3, Figure 2, Equation 1 and Section 1.",
            "Table 1. Catch by year.",
            "Figure 2b. Two views. Points.",
            "Table 2. The gears.",
            "Figure 3. The net.",
            "1400.500",
            "Take care",
            "never_run()",
        ):
            assert words in text
        assert not any(words in text for words in ("unseen", "matplotlib", "mathdefault", "#|"))
        assert text.count("References") == 1 + ("Contents" in text)
    assert "A footnote" in pdf_text(folder) and "A footnote" in html_text(folder)
    assert sum(len(page.images) for page in PdfReader(folder / "catches.pdf").pages) >= 1
    assert len(docx.Document(folder / "catches.docx").inline_shapes) == 5
    assert (folder / "catches.html").read_text(encoding="utf-8").count('src="data:image/png') == 2
    assert table(folder, "tbl-catch").to_dict("list") == {"year": [2025, 2026], "kg": [1200.25, 1400.5]}
    assert table(folder, "tbl-gear").to_dict("list") == {"Gear": ["Old", "New"], "Width (m)": [1021, 2600.8]}
    assert (table(folder, "tbl-grid").Sea.item(), table(folder, "tbl-written").b.item()) == (12, 2)
    drawn = pd.read_csv(folder / "figures" / "fig-catch.csv")
    assert drawn[["series", "x", "y"]].to_numpy().tolist() == [["kg", 2025, 1200.25], ["kg", 2026, 1400.5]]
    assert values(folder)["total"] == 2600.75


@pytest.mark.slow
def test_it_is_released_verified_and_compared_like_any_other(tmp_path):
    paper = write_paper(tmp_path / "work")
    first = analysis.release(paper, to=())
    assert analysis.verify(first, trust=True).problems == []
    (tmp_path / "work" / "catches.yml").write_text("paper: catches.qmd\nparameters: {factor: 2, years: [2026]}")
    write_png(tmp_path / "work" / "pictures" / "the net.png", "red")
    found = analysis.diff(first, build(tmp_path / "work" / "catches.yml", tmp_path / "out", ()))
    assert {"text", "tbl-catch", "tbl-gear", "fig-catch"} <= set(found.numbers["where"])
    assert "fig-net" in str(found)
    assert build(first / "inputs" / "catches.yml", tmp_path / "again", "html").exists()


@pytest.mark.slow
def test_prose_and_captions_are_edited_with_no_cell_run_and_nothing_else_is_missed(tmp_path):
    paper = write_paper(tmp_path)

    def after(file, old, new):
        file.write_text(file.read_text().replace(old, new))
        notes = Notes()
        folder = build(paper, tmp_path / "out", (), progress=notes)
        return folder, "reused the computed results from the cache" not in notes.said

    after(paper, "", "")
    for old, new in (("The mean was", "On average it was"), ("total:.1f", "total:.0f"), ("The catches.", "Landings.")):
        folder, ran = after(paper, old, new)
        assert not ran
    assert table(folder, "tbl-gear")["Width (m)"].tolist() == [1021, 2601]
    assert "Landings." in (folder / "manifest.json").read_text()
    warm = (folder / "values.json").read_bytes(), json.loads((folder / "catches.ipynb").read_bytes())
    cold = build(paper, tmp_path / "cold", (), cache=False)
    assert warm == ((cold / "values.json").read_bytes(), json.loads((cold / "catches.ipynb").read_bytes()))
    for file, old, new, name, expected in (
        (paper, "as @gulland", "or `{python} total / 2`, as @gulland", "total_2", 1300.375),
        (tmp_path / "catch.csv", "1400.5", "1500.5", "total", 2700.75),
        (paper, "kg.sum()", "kg.max()", "total", 1500.5),
    ):
        folder, ran = after(file, old, new)
        assert (ran, values(folder)[name]) == (True, expected)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("```{r}\n1\n```", InputError, "Only {python} cells run"),
        ("```{python}\n1\n", InputError, "is not closed"),
        ("{{< include other.qmd >}}", InputError, "shortcode"),
        ("---\nfishpapers: {tabels: [hauls]}\n---\nText.", InputError, "Did you mean tables"),
        ("---\ndate: today\n---\nText.", InputError, "Write a date"),
        ("![A map.](mpa.png)", InputError, "mpa.png, which does not exist"),
        ("```{python}\n#| label: fig-none\nx = 1\n```", BuildError, "fig-none, and shows nothing"),
        ("```{python}\npaper.data\n```", InputError, "no data folder"),
    ],
)
def test_a_fault_is_named(tmp_path, text, error, message):
    with pytest.raises(error, match=message):
        build(write_paper(tmp_path, text), tmp_path / "out", ())


def test_a_notebook_takes_the_same_options_and_its_own_slips_come_out_right(tmp_path):
    cells = """
        import matplotlib.pyplot as plt
        # echo integration follows
        figure, axes = plt.subplots()
        paper.figure("fig-once", figure, "Once.", data=paper.data["catches"])
        paper.values(kg=paper.data["catches"].catch_kg.sum() * factor.get(2026, 1) * other[2026])

        # %%
        #| label: tbl-catches
        #| tbl-cap: Catches.
        paper.data["catches"]

        # %% [markdown]
        # `{python} 120`. That is one.
        #
        # `{python} 400`. That is another.
    """
    parameters = "factor: dict[int, float] = {2026: 2.0}\nother = {2026: 1.0}"
    edition = write_edition(tmp_path, cells, parameters, "parameters: {other: {2026: 3}}")
    folder = analysis.release(edition, to="pdf", engine="builtin")
    assert sorted(path.name for path in (folder / "figures").iterdir()) == ["fig-once.csv", "fig-once.svg"]
    assert (values(folder)["kg"], table(folder, "tbl-catches").catch_kg.sum()) == (540, 90)
    assert "120. That is one. 400. That is another." in pdf_text(folder)
    assert analysis.verify(folder, trust=True).ok
