"""The labels that a paper can have, found without running it."""

import re

from analysis.publish.arrange import ABSTRACT, with_labels
from analysis.publish.blocks import split_at_headings
from analysis.publish.notebooks import Notebook
from analysis.publish.sources import sources_of

_LABEL = re.compile(r"""(?:["'#@]|label: )((?:tbl|fig|sec)(?:-[A-Za-z0-9_]+)+)(?![\w-])""")
_FROM_PAPER = {"conclusions(": ["tbl-conclusions"], "compare_with_print(": ["sec-print", "tbl-print"]}
_FROM_PAPER |= {"data_appendix(": ["sec-data", "tbl-files"]}


def section_titles(notebook: Notebook) -> dict[str, str]:
    texts = [cell.source for cell in notebook.node.cells if cell.cell_type == "markdown"]
    blocks = with_labels([block for text in texts for block in split_at_headings(text, "", own=False)])
    return {ABSTRACT: "Abstract"} | {block.label: block.text for block in blocks if block.kind == "heading"}


def possible_labels(notebook: Notebook) -> list[str]:
    """Those that its text and its functions spell out. The data decide which of them a build has."""
    cells = notebook.node.cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    texts = [*(cell.source for cell in cells), *(function["code"] for function in sources_of(code)[1].values())]
    spelt = [label for text in texts for label in _LABEL.findall(text)]
    shared = [label for call, labels in _FROM_PAPER.items() if f"paper.{call}" in "".join(texts) for label in labels]
    return list(dict.fromkeys([*section_titles(notebook), *spelt, *shared]))
