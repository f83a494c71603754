"""What the finished pages hold."""

import html
import re

import pytest
from pypdf import PdfReader

import analysis
from helpers import (
    both_engines,
    build,
    html_text,
    pdf_pages,
    pdf_text,
    programmers_words,
    quarto,
    table,
    word_text,
    write_edition,
)

AWKWARD = ["<b>#1 $x$ @a", "=1+1", "- Algoa", "/ a: *b* _c_", "{{< env HOME >}}", r"\n `q` [x](y)"]
SHOW_NAMES = f"""
    names = {AWKWARD!r}
    frame = pd.DataFrame({{"name": names, "n": 1}})
    for name in names:
        paper.say("{{name}} sailed.", name=name)
    paper.table("tbl-names", frame, md("Of {{name}}.", name=names[0]))
    paper.figure("fig-names", Panels(names, x=names[0], y="y"), "Names.", data=frame)
"""
ACCENT = re.compile("[\u0300-\u036f]")


def letters_and_accents(page):
    """Typst 0.14 writes an accent, with a space, before the letter that it stands on, and Typst 0.15 after it."""
    return ACCENT.sub("", page).replace(" ", ""), ACCENT.findall(page)


@both_engines
def test_text_stays_text(tmp_path, engine):
    edition = write_edition(tmp_path, SHOW_NAMES, edition=f"document: {{title: '{AWKWARD[0]} {AWKWARD[4]}'}}")
    folder = build(edition, tmp_path, to="pdf,html,docx", engine=engine)
    figure = html.unescape((folder / "figures" / "fig-names.svg").read_text())
    for text in (pdf_text(folder), html_text(folder), word_text(folder)):
        assert f"{AWKWARD[0]} {AWKWARD[4]}" in text
        for name in AWKWARD:
            assert f"{name} sailed." in text
            assert text.count(name) >= 2
            assert name in figure
    assert table(folder, "tbl-names").name.tolist()[:3] == [AWKWARD[0], "'=1+1", "'- Algoa"]


@both_engines
def test_code_in_the_prose_is_printed(tmp_path, engine):
    cells = r'paper.say("Set `cap_at`, as in\n\n```yaml\ncap_at: 100\n```")'
    folder = build(write_edition(tmp_path, cells), tmp_path, to="pdf,html,docx", engine=engine)
    for text in (pdf_text(folder), html_text(folder), word_text(folder)):
        assert "Set cap_at, as in cap_at: 100" in text


def test_a_large_table_is_whole_and_inside_the_margins(tmp_path):
    cells = """
        years = {year: [100_000 + 100 * length + year - 2000 for length in range(80)] for year in range(2000, 2025)}
        paper.table("tbl-big", pd.DataFrame({"Length": range(80)} | years), "Large.")
    """
    folder = build(write_edition(tmp_path, cells), tmp_path)
    assert len(set(re.findall(r"\b10\d{4}\b", pdf_text(folder)))) == 2000
    assert all("Length" in page for page in pdf_pages(folder) if re.search(r"\b10\d{4}\b", page))
    places = []
    for page in PdfReader(folder / "own.pdf").pages:

        def note(text, frame, line, *_, width=page.mediabox.width):
            if re.fullmatch(r"10\d{4}", text.strip()):
                places.append((frame[4] + line[4], width - frame[4] - line[4]))

        page.extract_text(visitor_text=note)
    assert min(left for left, _ in places) > 56
    assert min(right for _, right in places) > 56 + 20


@quarto
@pytest.mark.parametrize("paper", analysis.papers())
def test_quarto_and_the_built_in_renderer_give_the_same_words_and_numbers(tmp_path, paper):
    ours, theirs = (build(paper, tmp_path / name, to="pdf,html,docx", engine=name) for name in ("builtin", "quarto"))
    assert word_text(ours) == word_text(theirs)
    assert list(map(letters_and_accents, pdf_pages(ours))) == list(map(letters_and_accents, pdf_pages(theirs)))
    assert html_text(ours).replace(" ", "") == html_text(theirs).replace(" ", "")
    assert programmers_words(ours) == []
    for folder in (ours, theirs):
        assert b"pdfuaid:part>1" in PdfReader(folder / f"{paper}.pdf").root_object["/Metadata"].get_data()


def test_a_note_stays_with_its_table(tmp_path):
    cells = """
        for lines in range(28, 40):  # one of these ends its table at the foot of a page
            paper.say("`#pagebreak()`{=typst}\\n\\n" + "Line.\\n\\n" * (lines - 12))
            frame = pd.DataFrame({"row": [f"row{lines}"] * 24})
            paper.table(f"tbl-{lines}", frame, "Rows.", note=f"Note{lines}." + " More." * 60)
    """
    pages = pdf_pages(build(write_edition(tmp_path, cells), tmp_path))
    for lines in range(28, 40):
        noted = [page for page in pages if f"Note{lines}." in page]
        assert noted and all(f"row{lines}" in page for page in noted)


def test_text_stands_clear_of_the_numbers_before_it(tmp_path):
    cells = 'paper.table("tbl-a", pd.DataFrame({"a": ["first"], "n": [7], "b": ["last"]}), "Three columns.")'
    places = {}

    def note(text, frame, line, *_):
        places[text.strip()] = frame[4] + line[4]

    PdfReader(build(write_edition(tmp_path, cells), tmp_path) / "own.pdf").pages[0].extract_text(visitor_text=note)
    assert places["last"] - places["7"] > 20  # the digit and the padding alone take 13 pt


def test_a_tilde_in_the_html_is_not_a_combining_mark(tmp_path):
    folder = build(write_edition(tmp_path, r'paper.say(r"$\tilde p + \widetilde{W}$")'), tmp_path, to="html")
    page = html.unescape((folder / "own.html").read_text(encoding="utf-8"))
    assert re.findall(r"<mover><mi>(.)</mi><mo[^>]*>\u223c</mo>", page) == ["p", "W"]


def test_a_long_pdf_is_dated_marked_listed_and_accessible(tmp_path):
    cells = """
        paper.say("# First\\n\\n$$a = b^2$$ {#eq-a}\\n\\n# Second")
        paper.table("tbl-long", pd.DataFrame({"row": range(450)}), "Rows.")
    """
    folder = build(write_edition(tmp_path, cells, edition="document: {date: March 2026}"), tmp_path)
    pages, pdf = pdf_pages(folder), PdfReader(folder / "own.pdf")
    assert "March 2026" in pages[0] and "Contents" in pages[0]
    assert all("Draft" in page for page in pages)
    assert ["Table 1, continued" in page for page in pages[:3]] == [False, True, True]
    assert [entry.title for entry in pdf.outline] == ["1 First", "2 Second"]
    assert b"pdfuaid:part>1" in pdf.root_object["/Metadata"].get_data()


def test_a_figure_floats_unless_its_heading_keeps_it_with_its_words(tmp_path):
    cells = """
        for name, mark in (("floats", ""), ("stays", " {.together}")):
            paper.say(f"# A section{mark}\\n\\nBefore.")
            paper.figure(f"fig-{name}", Panels([""], x="", y="", height_cm=3), f"It {name}.", data=paper.data["hauls"])
            paper.say(f"After what {name}.")
    """
    heights = {}

    def note(text, frame, line, *_):
        heights[text.strip()] = frame[5] + line[5]

    PdfReader(build(write_edition(tmp_path, cells), tmp_path) / "own.pdf").pages[0].extract_text(visitor_text=note)
    assert heights["It floats."] < heights["After what stays."] < heights["It stays."] < heights["After what floats."]


def test_a_number_stays_after_a_name_written_from_right_to_left(tmp_path):
    folder = build(write_edition(tmp_path, 'paper.say("Stratum {name} 12 hauls.", name="שלום")'), tmp_path, "html")
    assert "שלום\u200e 12 hauls" in html_text(folder)


def test_a_large_csv_is_linked_and_a_small_one_is_inside_the_page(tmp_path):
    cells = """
        paper.csv("large", pd.DataFrame({"n": range(200_000)}))
        paper.csv("small", pd.DataFrame({"n": range(3)}))
    """
    page = (build(write_edition(tmp_path, cells), tmp_path, "html") / "own.html").read_text(encoding="utf-8")
    assert 'href="tables/large.csv"' in page
    assert re.search(r'href="data:text/csv[^"]+" download="small.csv"', page)
