"""What a paper says of the papers whose results it reads."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from analysis.markup import Markdown, join, md
from analysis.publish.upstream import called, version_of

Record = Mapping[str, Any]  # as `Source.record` gives it


def citations(sources: Sequence[Record], partly: Collection[str]) -> str:
    """A paragraph that names each by its document number and version. Each of `partly` has rows from elsewhere too."""
    return join(sentence for source in sources for sentence in _citation(source, partly)).source


def _citation(source: Record, partly: Collection[str]) -> list[Markdown]:
    document = source["document"]
    origin = (
        ", whose data are simulated" if source["simulated"] else ", which rests on printed numbers" * source["printed"]
    )
    cited = md(
        "We take {tables} from *{title}* ({authors}{number}, {version})" + origin + ".",
        tables=["part of " * (table in partly) + "the " + table.replace("_", " ") for table in source["tables"]],
        title=document["title"].strip().rstrip("."),
        authors=md("{names}; ", names=document["authors"]) if document["authors"] else "",
        number=called(source),
        version=version_of(source),
    )
    return [cited, *(md("{note}", note=note) for note in source["notes"])]


def all_doubts(own: Sequence[str], sources: Sequence[Record]) -> list[dict[str, str]]:
    """The `text` of each serious doubt, and the paper that it is `in`, which is blank for this one.

    Papers that share a data folder raise the same doubts, and each is given once.
    """
    found = {text: {"in": "", "text": text} for text in own}
    for doubt in (doubt for source in sources for doubt in source["doubts"]):
        found.setdefault(doubt["text"], doubt)
    return list(found.values())


def worded(doubt: Mapping[str, str]) -> str:
    return f"In the data of {doubt['in']}: {doubt['text']}" if doubt["in"] else doubt["text"]
