"""What Word needs on either side of the renderer: styles and bitmaps before it, pages and their header after."""

import copy
import io
import json
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import docx
import typst
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.opc.exceptions import OpcError
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Emu, Inches, Pt, RGBColor

from analysis.errors import InputError
from analysis.publish.renderers import pandoc_path

PIXELS_PER_INCH = 200
_PAPER = {"a4": (Cm(21), Cm(29.7)), "letter": (Inches(8.5), Inches(11))}
_ALIGN = {"left": WD_ALIGN_PARAGRAPH.LEFT, "center": WD_ALIGN_PARAGRAPH.CENTER, "right": WD_ALIGN_PARAGRAPH.RIGHT}

# Each style's type size, alignment, and space before and after, in points.
_STYLES: dict[str, tuple[float, str, float, float]] = {
    **dict.fromkeys(("Normal", "Compact"), (10.5, "left", 0, 2)),
    **dict.fromkeys(("Body Text", "First Paragraph", "Block Text"), (10.5, "left", 3, 5)),
    **dict.fromkeys(("Author", "Date"), (11, "center", 0, 4)),
    "Title": (17, "center", 12, 12),
    "Abstract Title": (10, "center", 14, 2),
    "Abstract": (10, "left", 2, 10),
    "Heading 1": (12.5, "left", 16, 4),
    **dict.fromkeys(("Heading 2", "Heading 3"), (10.5, "left", 12, 3)),
    "Table Caption": (9.5, "left", 10, 4),
    "Table Note": (8.5, "left", 4, 0),
    "Captioned Figure": (10.5, "center", 10, 2),
    "Image Caption": (9.5, "left", 2, 12),
    "Equation": (10.5, "center", 3, 3),
    "Equation Number": (10.5, "right", 3, 3),
    "Bibliography": (9.5, "left", 0, 4),
    "Page Header": (8.5, "left", 0, 0),
    **{f"Cell{align}{10 * size:.0f}": (size, align, 1, 1) for align in _ALIGN for size in (7.5, 8, 9)},
}


def prepare(work: Path, template: Path | None, paper_size: str) -> None:
    """Write `reference.docx`, and a PNG beside each SVG. A group's template keeps every style that it has."""
    if template:
        try:
            document = docx.Document(io.BytesIO(template.read_bytes()))
        except (OpcError, zipfile.BadZipFile, KeyError, ValueError):
            raise InputError(f"{template.name} is not a Word document. Save the template as .docx.") from None
    else:
        command = [pandoc_path(), "--print-default-data-file", "reference.docx"]
        document = docx.Document(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))
    page = document.sections[-1]
    if not (template and page.page_width and page.left_margin and page.right_margin):
        page.page_width, page.page_height = _PAPER[paper_size]
        page.left_margin = page.right_margin = Emu((_PAPER[paper_size][0] - Cm(16.5)) // 2)
        page.top_margin, page.bottom_margin = Cm(2.4), Cm(2.2)
        page.header_distance = page.footer_distance = Cm(1.2)
        page.gutter = Cm(0)
    present = {style.name.lower(): style for style in document.styles if style.name}
    for name, look in _STYLES.items():
        if not (style := present.get(name.lower())):
            style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style = present.get("normal")
        elif template:
            continue
        _set_look(style, name, *look, house_font=not template)
    document.save(str(work / "reference.docx"))
    _rasterise(work)


def _set_look(style: Any, name: str, size: float, align: str, before: float, after: float, *, house_font: bool) -> None:
    if house_font:
        for fonts in style.element.xpath("w:rPr/w:rFonts"):
            fonts.attrib.clear()  # a theme's font would override the name
        style.font.name, style.font.color.rgb = "Times New Roman", RGBColor(0, 0, 0)
    style.font.size, style.font.italic = Pt(size), False
    style.font.bold = name.startswith("Heading") or name.endswith("Title")
    layout = style.paragraph_format
    layout.alignment, layout.space_before, layout.space_after = _ALIGN[align], Pt(before), Pt(after)
    layout.line_spacing = 1
    layout.keep_with_next = style.font.bold or name in ("Table Caption", "Captioned Figure")


def _rasterise(work: Path) -> None:
    """Older versions of Word show no SVG."""
    drawings = sorted(path.relative_to(work).as_posix() for path in work.rglob("*.svg"))
    if drawings:
        images = "#pagebreak()".join(f"#image({json.dumps(name)})" for name in drawings)
        source = work / "bitmaps.typ"
        source.write_text(f"#set page(width: auto, height: auto, margin: 0pt)\n{images}", encoding="utf-8")
        fonts = [work / "_fonts"]
        made = typst.compile(
            source, root=work, font_paths=fonts, ignore_system_fonts=True, format="png", ppi=PIXELS_PER_INCH
        )
        for name, content in zip(drawings, made if isinstance(made, list) else [made], strict=True):
            (work / f"{name}.png").write_bytes(content)


def finish(made: Path, front: Mapping[str, Any]) -> bytes:
    """The document with its landscape pages, its header on every page, and no trace of when it was made."""
    document: Any = docx.Document(str(made))
    _turn_pages(document)
    _add_header(document, front)
    page = document.sections[-1]
    room = min(page.page_width, page.page_height) - page.left_margin - page.right_margin
    for picture in (shape for shape in document.inline_shapes if shape.width > room):
        picture.width, picture.height = room, picture.height * room // picture.width
    document.core_properties.title = front["title"][:255]
    document.core_properties.author = ", ".join(front["authors"])[:255]
    saved, packed = io.BytesIO(), io.BytesIO()
    document.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _add_header(document: Any, front: Mapping[str, Any]) -> None:
    """Ours goes below whatever a template's headers hold."""
    page = document.sections[-1]
    headers = [page.header]
    headers += [page.first_page_header] if page.different_first_page_header_footer else []
    headers += [page.even_page_header] if document.settings.odd_and_even_pages_header_footer else []
    for header in headers:
        line = header.paragraphs[0] if header.is_linked_to_previous else header.add_paragraph()
        line.style = "Page Header"
        line.paragraph_format.tab_stops.add_tab_stop(
            page.page_width - page.left_margin - page.right_margin, WD_TAB_ALIGNMENT.RIGHT
        )
        line.add_run(f"{front['header']}   ".lstrip())
        notice = line.add_run(front["notice"])
        notice.bold, notice.font.color.rgb = True, RGBColor(0xA4, 0x34, 0x1A)
        line.add_run("\t" + ", ".join(filter(None, [front["number"], front.get("version")])))
    if page.footer.is_linked_to_previous:
        line = page.footer.paragraphs[0]
        line.style, line.alignment = "Page Header", WD_ALIGN_PARAGRAPH.CENTER
        line._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
        line._p[-1].append(line.add_run("1")._r)


def _turn_pages(document: Any) -> None:
    """docx.lua marks where each section ends. Give each the last one's set-up, turned if it is marked landscape."""
    body = document.element.body
    marks = body.xpath("w:p/w:pPr/w:sectPr")
    turned = []
    for mark in marks:
        landscape, holder = mark.orientation == WD_ORIENT.LANDSCAPE, mark.getparent().getparent()
        if not landscape and holder.xpath("preceding-sibling::*[1]/w:pPr/w:sectPr"):
            body.remove(holder)  # an empty section between two landscape tables would be a blank page
        else:
            mark.getparent().replace(mark, copy.deepcopy(body.sectPr))
            turned.append(landscape)
    for section, landscape in zip(document.sections, turned, strict=False):
        if landscape:
            section.orientation = WD_ORIENT.LANDSCAPE
            section.page_width, section.page_height = section.page_height, section.page_width
