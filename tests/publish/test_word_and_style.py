"""Word, tagged PDF, and a group's own look."""

import docx
import pytest
from docx.shared import Cm
from matplotlib.figure import Figure
from pypdf import PdfReader

from helpers import build, contents, pdf_pages, write_edition

PAPER = r'''
    paper.say(r"""
        See @tbl-wide and @eq-mean [@cochran].

        $$\bar{x} = \frac{1}{n} \sum x$$ {#eq-mean}
    """)
    wide = pd.DataFrame({f"Year {n}": range(100_000, 100_060) for n in range(16)})
    paper.table("tbl-wide", wide, "Wide.")
    paper.table("tbl-wider", wide, "As wide.")
    paper.figure("fig-one", Panels(["a"], x="x", y="y"), "A caption.", data=wide, alt="Empty axes.")
    paper.figure("fig-two", Panels(["a"], x="x", y="y"), "Its *own* caption.", data=wide)
'''
BOOK = "@book{cochran, author={Cochran, William G.}, title={Sampling Techniques}, year={1977}}"
NUMBERED = """<style xmlns="http://purl.org/net/xbiblio/csl" class="in-text" version="1.0">
<info><title>Numbered</title><id>numbered</id><updated>2026-01-01T00:00:00+00:00</updated></info>
<citation><layout prefix="[ref " suffix="]"><text variable="citation-number"/></layout></citation>
<bibliography><layout><text variable="title"/></layout></bibliography></style>"""


def edition_in(folder, settings=""):
    edition = write_edition(folder, PAPER, edition=f"document: {{number: WG/07}}\n{settings}")
    (folder / "references.bib").write_text(BOOK)
    return edition


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    return build(edition_in(folder), folder, "pdf,html,docx")


def test_word_has_the_header_real_equations_and_tables_that_fit(built):
    document = docx.Document(built / "own.docx")
    pages = document.sections
    assert [page.page_width > page.page_height for page in pages] == [False, True, True, False]
    assert all("WG/07" in page.header.paragraphs[-1].text for page in pages)
    assert document.element.xpath("//m:oMath//m:f")
    wide = document.tables[1]
    assert (len(wide.rows), len(wide.columns), wide.cell(60, 15).text) == (61, 16, "100059")
    assert sum(column.width for column in wide.columns) <= pages[1].page_width - 2 * pages[1].left_margin
    assert document.element.xpath("//wp:docPr/@descr") == ["Empty axes.", "Its own caption."]
    assert set(document.element.xpath("//w:hyperlink/@w:anchor")) <= set(
        document.element.xpath("//w:bookmarkStart/@w:name")
    )


def test_the_pdf_is_tagged_and_each_figure_has_alt_text(built):
    def figures(node):
        node = node.get_object()
        if isinstance(node, list):
            return [alt for child in node for alt in figures(child)]
        if not isinstance(node, dict):
            return []
        return [node.get("/Alt")] if node.get("/S") == "/Figure" else figures(node["/K"]) if "/K" in node else []

    root = PdfReader(built / "own.pdf").root_object
    assert root["/MarkInfo"]["/Marked"]
    assert figures(root["/StructTreeRoot"]) == ["Empty axes.", "Its own caption."]


def test_two_builds_are_the_same_byte_for_byte_and_name_no_path(built, tmp_path):
    again = contents(build(edition_in(tmp_path), tmp_path, "pdf,html,docx", cache=False))
    assert again == contents(built)
    assert not [name for name, content in again.items() if str(tmp_path.parent).encode() in content]


def test_a_group_sets_its_own_look(tmp_path):
    template = docx.Document()
    template.sections[0].header.paragraphs[0].text = "Letterhead"
    template.sections[0].left_margin, template.styles["Normal"].font.name = Cm(5), "Arial"
    template.save(tmp_path / "group.docx")
    Figure((1, 1)).savefig(tmp_path / "logo.png")
    (tmp_path / "own.csl").write_text(NUMBERED)
    files = "logo: logo.png, citation_style: own.csl, word_template: group.docx"
    style = f"style: {{header: Hake group, paper_size: letter, {files}}}"
    folder = build(edition_in(tmp_path, style), tmp_path, "pdf,html,docx")
    first = PdfReader(folder / "own.pdf").pages[0]
    assert (first.mediabox.width, first.mediabox.height, len(first.images)) == (612, 792, 1)
    assert all("Hake group" in page and "WG/07" in page for page in pdf_pages(folder))
    assert "[ref 1]" in pdf_pages(folder)[0]
    assert 'src="data:image/png' in (folder / "own.html").read_text(encoding="utf-8")
    document = docx.Document(folder / "own.docx")
    assert [line.text.split() for line in document.sections[-1].header.paragraphs] == [
        ["Letterhead"],
        ["Hake", "group", "Draft", "WG/07"],
    ]
    page = document.sections[-1]
    assert (document.styles["Normal"].font.name, round(page.left_margin.cm)) == ("Arial", 5)
    assert (
        max(shape.width for shape in document.inline_shapes) <= page.page_width - page.left_margin - page.right_margin
    )
