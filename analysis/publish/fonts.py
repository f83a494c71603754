"""Fonts for the finished pages: that every letter can be printed, and the subsets that the HTML carries."""

import base64
import html
import io
import logging
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont, TTLibError

from analysis.errors import InputError, some
from analysis.shipped import fonts

# Browsers draw a MathML variable from these blocks, and build tall brackets and roots from the rest.
_MATH_LETTERS = [*range(0x1D434, 0x1D468), 0x210E, *range(0x1D6E2, 0x1D71C), *map(ord, "√∑∏∫‾¯ˆ^()[]{}|")]


def check_glyphs(text: str, files: Iterable[Path]) -> None:
    """Typst leaves a gap, in silence, for a letter that no font has."""
    missing = {ord(c) for c in set(html.unescape(text)) if not c.isascii() and unicodedata.category(c)[0] not in "CZ"}
    for file in files:
        if missing:
            try:
                with TTFont(file, lazy=True, fontNumber=0) as font:
                    missing -= font.getBestCmap().keys()
            except TTLibError:
                raise InputError(f"{file.name} is not a font. Give a .ttf or .otf file.") from None
    if missing:
        raise InputError(
            f"No font has the characters {some(f'{chr(code)} (U+{code:04X})' for code in sorted(missing))}, so the "
            "PDF would lose them. Name a font file that has them in the edition, under `style: fonts:`."
        )


def font_faces(text: str) -> str:
    """CSS that embeds the house fonts, cut down to the characters of `text` and of the Latin alphabets."""
    return _faces(frozenset({*map(ord, set(html.unescape(text))), *range(0x20, 0x7F), *map(ord, "\u00a0–—‘’“”…·−×")}))


@lru_cache(maxsize=4)
def _faces(used: frozenset[int]) -> str:
    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    rules = []
    for role, file in fonts().items():
        if role == "fallback":
            continue
        options = subset.Options(hinting=False, layout_features=["ssty", "dtls", "flac"] if role == "math" else [])
        options.drop_tables += ["GPOS", "GDEF"] + ([] if role == "math" else ["GSUB"])
        with TTFont(file, lazy=True, recalcTimestamp=False, recalcBBoxes=False) as font:
            cutter = subset.Subsetter(options)
            cutter.populate(unicodes=[*used, *(_MATH_LETTERS if role == "math" else [])])
            cutter.subset(font)
            packed = io.BytesIO()
            font.save(packed)
        rules.append(
            f"@font-face{{font-family:'Paper {'Math' if role == 'math' else 'Text'}';"
            f"font-weight:{700 if 'bold' in role else 400};font-style:{'italic' if 'italic' in role else 'normal'};"
            f"src:url(data:font/ttf;base64,{base64.b64encode(packed.getvalue()).decode()})}}"
        )
    return "\n".join(rules)
