"""An edition changes any passage or exhibit, and its text stays text."""

import json
import os
import shutil
from textwrap import dedent

import pytest

import analysis
from analysis import BuildError, InputError
from helpers import Notes, both_engines, build, cli, html_text, pdf_text, word_text, write_edition, write_png

CELLS = """
    paper.values(kg=1234.5, before=2000)

    # %% [markdown] tags=["abstract"]
    # The old abstract.

    # %% [markdown]
    # # Methods
    #
    # We summed (@tbl-a, @eq-sum).
    #
    # $$T = C$$ {#eq-sum}
    #
    # ## Details
    #
    # Fine points.
    #
    # # Results
    #
    # It fell (@tbl-a). @tbl-a lists the hauls, and @tbl-b the catches.

    # %%
    paper.table("tbl-a", paper.data["hauls"], "Hauls.", equations=["eq-sum"])
    paper.table("tbl-b", paper.data["catches"], "Catches.", equations=["eq-sum"])

    # %% [markdown]
    # # Discussion
    #
    # Old views.

    # %%
    paper.data_appendix()
"""
TEXT = """
    <!-- A note to self. -->
    # Background {before="sec-methods"}

    The index is {kg:,.0f} kg [@gulland].[^1] It rose again.

    ![The survey's gear.](gear.png){#fig-gear width=40%}

    ## History

    | Year | Kg |
    |---|--:|
    | 2025 | {before:.0f} |

    : Earlier catches. {#tbl-earlier}

    ::: {after="tbl-b"}
    A remark on @tbl-b, @tbl-earlier and @fig-gear.
    :::

    # What it means {replace="sec-discussion"}

    New views, unlike @sec-results.

    # Abstract {replace="sec-abstract"}

    The new abstract.

    # Gear drawings {after="sec-data"}

    None.

    [^1]: As weighed
    on deck.
"""
EDITION = """
    text: words/text.qmd
    bibliography: own.bib
    recommendation: Keep the *limit* at {kg:.0f} kg.
    document: {affiliations: [The institute]}
    exhibits:
      tbl-a: omit
      sec-methods-details: omit
      tbl-b: {caption: "Catches, of {kg:.1f} kg."}
    claims: [{text: It rose again., test: "{kg} < {before}"}]
"""


def edition_with(folder, text=TEXT, edition=EDITION):
    write_png(folder / "words" / "gear.png")
    (folder / "words" / "text.qmd").write_text(dedent(text), encoding="utf-8")
    (folder / "own.bib").write_text("@book{gulland, author={Gulland, J. A.}, title={Manual}, year=1969}")
    return write_edition(folder, CELLS, edition=edition)


@both_engines
def test_passages_and_exhibits_are_added_replaced_and_omitted(tmp_path, engine):
    folder = build(edition_with(tmp_path), tmp_path / "out", "pdf,html,docx", engine=engine)
    in_order = [
        "The institute",
        "The new abstract.",
        "Recommendation. Keep the limit at 1234 kg.",
        "The index is 1,234 kg (Gulland 1969).",
        "Table 1. Earlier catches.",
        "We summed (Equation 1).",
        "It fell. The supplementary file tbl-a.csv lists the hauls, and Table 2 the catches.",
        "Table 2. Catches, of 1234.5 kg.",
        "A remark on Table 2, Table 1 and Figure 1.",
        "4 What it means",
        "New views, unlike Section 3.",
        "Appendix B. Gear drawings",
    ]
    for text in (pdf_text(folder), html_text(folder), word_text(folder)):
        text = text.replace("\u00a0", " ")
        places = [text.rindex(words) for words in in_order]
        assert places == sorted(places)
        assert "Figure 1. The survey’s gear." in text
        assert not any(
            words in text for words in ("old abstract", "Old views", "Fine points", "Hauls.", "note to self")
        )
    assert "As weighed on deck." in pdf_text(folder)
    assert (folder / "tables" / "tbl-a.csv").exists()
    assert (folder / "tables" / "tbl-earlier.csv").read_text() == "Year,Kg\n2025,2000\n"


def test_a_replaced_section_keeps_its_exhibits_and_no_reference_dangles(tmp_path):
    text = '# Our way {replace="sec-methods"}\n\nNew.\n\n# {replace="sec-results"}\n\nIt rose again.\n\n'
    text += '::: {replace="tbl-a"}\n| x |\n|---|\n| 1 |\n\n: Ours. {#tbl-a}\n:::'
    claims = "claims: [{text: It rose again., test: '{kg} > {before}'}, {text: It fell, test: '{kg} > {before}'}]"
    folder = build(edition_with(tmp_path, text, f"text: words/text.qmd\n{claims}"), tmp_path / "out")
    found = pdf_text(folder)
    assert "1 Our way New. 2 Results It rose again. This no longer holds" in found
    assert "Summary It fell This no longer holds" in found
    assert "Table 1. Ours." in found and "Table 2. Catches." in found
    assert (folder / "tables" / "tbl-a.csv").read_text().startswith("cruise")


def test_an_edit_of_the_text_or_its_image_is_seen_and_runs_no_cell(tmp_path):
    edition = edition_with(tmp_path)
    first = build(edition, tmp_path / "out", ())
    picture, notes = (first / "figures" / "fig-gear.png").read_bytes(), Notes()
    write_png(tmp_path / "words" / "gear.png", "red")
    assert (build(edition, tmp_path / "out", (), progress=notes) / "figures" / "fig-gear.png").read_bytes() != picture
    (tmp_path / "words" / "text.qmd").write_text(dedent(TEXT).replace("# Background", "# Setting"))
    manifest = json.loads((build(edition, tmp_path / "out", (), progress=notes) / "manifest.json").read_bytes())
    assert manifest["sections"]["sec-setting"] == "Setting"
    assert notes.said == ["reused the computed results from the cache"] * 2


@pytest.mark.slow
def test_a_release_stores_the_text_with_its_images_and_references_and_verifies_without_trust(tmp_path):
    edition = analysis.init(tmp_path / "work", "vessel-calibration")
    edition_with(
        tmp_path / "other",
        '# Gear {after="sec-methods"}\n\n![Net [@gulland].](gear.png){#fig-net}\n\n| a |\n|--|\n| 1 |\n\n: B. {#tbl-b}',
    )
    for name in ("words", "own.bib"):
        shutil.move(tmp_path / "other" / name, edition.parent)
    edition.write_text(edition.read_text() + "\ntext: words/text.qmd\nbibliography: own.bib")
    folder = shutil.move(analysis.release(edition, to=()), tmp_path / "v1")
    shutil.rmtree(edition.parent)
    (folder / ".gitattributes").unlink()
    assert analysis.verify(folder).problems == []
    assert "Net (Gulland 1969)." in pdf_text(build(folder / "inputs" / "edition.yml", tmp_path / "again"))


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (
            '# A {before="sec-method"}',
            "",
            "line 1: the paper has no section or exhibit sec-method. Did you mean sec-methods",
        ),
        ('# A {befor="sec-methods"}', "", "Did you mean before"),
        ("", "exhibits: {tbl-bb: omit}", "Did you mean tbl-b"),
        ("", "exhibits: {tbl-b: omti}", "It should be omit"),
        ("Loose words.", "", "has no place"),
        ("# A\n\n{kgs}", "", "Did you mean kg"),
        ("# A\n\n```{python}\n1\n```", "", "line 3: an edition's text runs no code"),
        ("# A\n\n`{python} 1`", "", "runs no code"),
        ("# A\n\n{{< include ../../secret.txt >}}", "", "runs no code"),
        ("# A\n\n```{=html}\n<b>\n```", "", "runs no code"),
        ("---\nfilters: [a.lua]\n---\n# A", "", "front matter"),
        ("# A\n\n![](../../secret.png)", "", "outside its folder"),
        ("# A\n\n![](link.png)", "", "outside its folder"),
        ("# A\n\n![a][b]\n\n[b]: ../../secret.png", "", "with its file"),
        ("", "bibliography: ../secret.bib", "outside its folder"),
    ],
)
def test_a_fault_in_the_text_is_refused(tmp_path, text, settings, message):
    edition = edition_with(tmp_path / "work", text, f"text: words/text.qmd\n{settings}")
    write_png(tmp_path / "secret.png")
    (tmp_path / "secret.bib").touch()
    (tmp_path / "work" / "words" / "link.png").symlink_to(tmp_path / "secret.png")
    with pytest.raises(InputError, match=message):
        build(edition, tmp_path / "out", ())


@both_engines
def test_markup_in_the_text_is_shown_or_dropped_and_never_obeyed(tmp_path, engine):
    (tmp_path / "secret.txt").write_text("hidden words")
    (tmp_path / "ran.lua").write_text(f"io.open({str(tmp_path / 'ran')!r}, 'w')")
    text = f"""
        # A {{#sec-a}}

        <script>alert(1)</script> and #read("{tmp_path}/secret.txt") and [a link](javascript:alert(1)).

        [Span]{{onclick="alert(1)" typst:text:fill="panic()"}} and [code](http://a.example/&#123;&#123;&lt;&#32;env&#32;HOME&#32;&gt;&#125;&#125;).

        ---
        filters: [{tmp_path}/ran.lua]
        ---

        ``` {{.exhibit}}
        no record
        ```
    """
    settings = "text: words/text.qmd\nexhibits: {tbl-b: {caption: '`$`<i>x</i> `$` <img src=x.png>'}}"
    folder = build(edition_with(tmp_path / "work", text, settings), tmp_path / "out", "pdf,html,docx", engine=engine)
    page = (folder / "own.html").read_text(encoding="utf-8")
    assert not any(
        part in page for part in ("<script>alert", "javascript:", "onclick", "<i>x", "<img src=x", os.environ["HOME"])
    )
    for found in (pdf_text(folder), html_text(folder), word_text(folder)):
        assert "<script>alert(1)</script> and #read(" in found and "no record" in found and "hidden words" not in found
    assert not (tmp_path / "ran").exists()


def test_an_image_that_was_not_copied_is_never_read(tmp_path):
    write_png(tmp_path / "secret.png")
    edition = edition_with(tmp_path / "work", f"# A\n\n![a [b [c]]]({tmp_path}/secret.png)", "text: words/text.qmd")
    with pytest.raises(BuildError, match="cannot be shown"):
        build(edition, tmp_path / "out", "docx")


@pytest.mark.parametrize("paper", analysis.papers())
def test_every_paper_lists_the_common_sections(paper):
    listed = cli("list", paper).stdout.split()
    assert {"sec-abstract", "sec-methods", "sec-results", "sec-data", "tbl-files"} <= set(listed)


def test_a_paragraph_beside_the_abstract_joins_it(tmp_path):
    (tmp_path / "text.qmd").write_text('::: {after="sec-abstract"}\nOne more point.\n:::\n')
    text = html_text(build(write_edition(tmp_path, CELLS, edition="text: text.qmd"), tmp_path, "html"))
    assert "Abstract The old abstract. One more point." in text
    assert text.count("Abstract") == 1
