"""Prose with values filled in. The template is Markdown; what is filled into it stays text."""

import html
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from analysis.errors import BuildError, InputError, did_you_mean, runs_of

# Maths, code and attributes keep their braces.
_PLACEHOLDER = re.compile(
    r"\$\$.*?\$\$|\$(?!\s)[^$]*?(?<![\s\\])\$(?!\d)|`[^`]*`|\{([^\W\d][^{}:]*)(?::([^{}]*))?\}", re.DOTALL
)
# A quoted number is marked for the reviewer's view: the first of these, its name in hex, the second, itself, the third.
# They are Unicode's noncharacters, which no text has. The house filter takes them out again.
_OPEN, _NAMED, _CLOSE = "\ufdd0", "\ufdd1", "\ufdd2"
MARK = re.compile(f"{_OPEN}[0-9a-f]*{_NAMED}|{_CLOSE}")


@dataclass(frozen=True)
class Value:
    """A named number, and how the prose shows it, if it does."""

    name: str
    value: float
    shown: str | None = None


@dataclass(frozen=True, order=True)
class Markdown:
    """Marked-up text, with the numbers that it quotes."""

    source: str
    values: tuple[Value, ...] = field(default=(), compare=False)
    _marked: str | None = field(default=None, compare=False, repr=False)

    @property
    def marked(self) -> str:
        """The source, with each number marked by its name."""
        return self._marked or self.source

    def __str__(self) -> str:
        return self.source

    def _repr_markdown_(self) -> str:
        return self.source

    @property
    def plain(self) -> str:
        return html.unescape(re.sub(r"[*`]", "", self.source))

    def capitalised(self) -> "Markdown":
        """For the start of a sentence."""
        return Markdown(
            self.source[:1].upper() + self.source[1:], self.values, self.marked[:1].upper() + self.marked[1:]
        )


Text = str | Markdown


def unmarked(text: str) -> str:
    return MARK.sub("", text)


def marked_numbers(text: str) -> list[tuple[str, int, int]]:
    """The name of each number that a marked text quotes, and where it starts and ends with its marks."""
    found = re.finditer(f"{_OPEN}([0-9a-f]+){_NAMED}.*?{_CLOSE}", text)
    return [(bytes.fromhex(each[1]).decode(), *each.span()) for each in found]


def _from_marked(marked: str, values: Iterable[Value]) -> Markdown:
    return Markdown(unmarked(marked), tuple(values), marked)


def keep(values: dict[str, Value], new: Value, *, strict: bool = True) -> None:
    """Add a value under its name, which no other number may have. It is shown as it was first shown."""
    old = values.get(new.name, new)
    same = old.value == new.value or (math.isnan(old.value) and math.isnan(new.value))
    if strict and not same:
        raise BuildError(
            f"The name {new.name} is given to both {old.value:g} and {new.value:g}. "
            "Rename one, or tell them apart with `of=`."
        )
    values[new.name] = old if same and old.shown else new


def plain(text: object) -> str:
    return text.plain if isinstance(text, Markdown) else str(text)


def escape(text: str) -> str:
    """Markdown that shows `text` as typed.

    >>> escape("<b>#1, $x$")
    '&#60;b&#62;&#35;1, &#36;x&#36;'
    """
    return re.sub(r"[!-$&-+\--/:-@\[-`{-~]", lambda mark: f"&#{ord(mark[0])};", re.sub(r"\s+", " ", text))


def number(value: Any, spec: str = "") -> str:
    """A number in the house style: Python's formats, or by default three significant figures.

    A spec such as `4s` asks for that many significant figures, and `haul|hauls` counts a noun. `3r` also rounds the
    figures before the point.

    >>> number(-0.07749), number(123456.7), number(2013), number(-0.001, ".1f"), number(1200, "haul|hauls")
    ('−0.0775', '123,457', '2013', '0.0', '1,200 hauls')
    >>> number(123456.7, "3r")
    '123,000'
    """
    if math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if "|" in spec:
        return f"{number(value, ',.0f')} {spec.split('|')[int(value != 1)]}"
    if rounded := re.fullmatch(r"(\d)r", spec):
        return number(float(f"{value:.{rounded[1]}g}"), f"{rounded[1]}s")
    if not spec and isinstance(value, Integral):
        spec = "d"
    elif significant := re.fullmatch(r"(?:(\d)s)?", spec):
        figures = int(significant[1] or 3)
        power = int(f"{value:.{figures - 1}e}".split("e")[1])
        spec = f".{figures - 1}e" if power < -6 else f",.{max(0, figures - 1 - power) if value else 0}f"
    text = format(round(value) if spec.endswith("d") else value, spec)
    return (text if re.search("[1-9]", text) else text.lstrip("+-")).replace("-", "−")


def md(template: str, /, *, of: Any = None, **fields: Any) -> Markdown:
    """Fill `{name}` and `{name:format}` in a Markdown template.

    Numbers are kept under their names for `values.json`; `of` qualifies the names, as a species does in a loop.
    Strings are escaped, and lists are joined with "and".

    >>> text = md("*{who}* weigh {kg:.1f} kg, $w_{i}$", who=["cod", "#2"], kg=2.04, of="north")
    >>> text.source, text.values
    ('*cod and &#35;2* weigh 2.0 kg, $w_{i}$', (Value(name='kg.north', value=2.04, shown='2.0'),))
    """
    return fill(template, fields, of)


def fill(template: str, fields: Mapping[str, Any], of: Any = None) -> Markdown:
    values: list[Value] = []

    def replace(found: re.Match[str]) -> str:
        name, spec = found[1], found[2] or ""
        if name is None:
            return found[0]
        if name not in fields:
            raise InputError(f"The text quotes {{{name}}}, which has no value.{did_you_mean(name, fields)}")
        try:
            text = quote(qualified(name, of), fields[name], spec)
        except ValueError:
            raise InputError(f"{found[0]}: {spec} is not a format. Write one such as ,.1f or .0%") from None
        values.extend(text.values)
        return text.marked

    return _from_marked(_PLACEHOLDER.sub(replace, template), values)


def unquoted(*, of: Any = None, **numbers: float) -> Markdown:
    """No text, but named values: to join to a passage that should name them without showing them."""
    plain_numbers = {
        name: int(value) if isinstance(value, Integral) else float(value) for name, value in numbers.items()
    }
    return Markdown("", tuple(Value(qualified(name, of), value) for name, value in plain_numbers.items()))


def qualified(name: str, of: Any) -> str:
    """
    >>> qualified("cv", ("hake", 2013))
    'cv.hake.2013'
    """
    parts = [] if of is None else of if isinstance(of, tuple | list) else [of]
    return ".".join([name, *(re.sub(r"[{}:]", "_", plain(part)) for part in parts)])


def quote(name: str, value: Any, spec: str = "") -> Markdown:
    """One value, as prose."""
    if isinstance(value, Markdown):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        shown = number(value, spec)
        kept = Value(name, int(value) if isinstance(value, Integral) else float(value), shown)
        return _from_marked(f"{_OPEN}{(name or '_').encode().hex()}{_NAMED}{shown}{_CLOSE}", [kept])
    if isinstance(value, Iterable) and not isinstance(value, str):
        items = [quote(f"{name}.{position}", item, spec) for position, item in enumerate(value, 1)]
        return join(items, ", ", " and ") if items else Markdown("none")
    return Markdown(escape(str(value)))


def join(parts: Iterable[Text], separator: str = " ", last: str | None = None) -> Markdown:
    """
    >>> join(["a", "b", "c"], ", ", " or ").source
    'a, b or c'
    """
    items = [quote("", part) for part in parts]
    sources = [item.marked for item in items if item.source]
    if last is not None and len(sources) > 1:
        sources[-2:] = [sources[-2] + last + sources[-1]]
    return _from_marked(separator.join(sources), (value for item in items for value in item.values))


def spans(years: Iterable[float]) -> str:
    """
    >>> spans([2003, 2005, 2006, 2007])
    '2003, 2005–2007'
    """
    return ", ".join(runs_of(int(year) for year in years))
