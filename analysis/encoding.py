"""Text in whichever encoding it was saved, as UTF-8."""

import codecs
import re
from collections.abc import Callable

from analysis.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def decode(
    raw: bytes,
    name: str,
    *,
    remedy: str,
    encoding: str | None = None,
    on_guess: Callable[[int, str], None] | None = None,
) -> bytes:
    """UTF-8 without a byte-order mark.

    No code page marks itself. One is assumed (Windows-1252) only if `on_guess` is there to be told the first
    line that this touches, with its text.
    """
    marked = next((codec for mark, codec in _MARKS.items() if raw.startswith(mark)), None)
    if marked is None and raw[:200].count(0) > len(raw[:200]) / 3:
        marked = "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    if marked is None and raw.isascii():
        text = raw
    else:
        try:
            text = raw.decode(marked or "utf-8").encode()
        except UnicodeDecodeError as error:
            line = raw.count(b"\n", 0, error.start) + 1
            unreadable = InputError(f"{name}, line {line}: the text is not {marked or 'UTF-8'}. {remedy}")
            # Valid UTF-8 accents beside the fault mean that two encodings were pasted together.
            mixed = not raw[: error.start].isascii() or re.search(rb"\xc3[\x80-\xbf]", raw)
            if marked or not (encoding or (on_guess and not mixed)):
                raise unreadable from None
            try:
                text = raw.decode(encoding or "cp1252").encode()
            except UnicodeDecodeError:
                raise unreadable from None
            if on_guess and not encoding:
                on_guess(line, text.split(b"\n", line)[line - 1].decode().strip())
    if b"\0" in text:
        raise InputError(f"{name} is not text: it holds zero bytes. {remedy}")
    return text.replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a")
