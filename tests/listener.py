"""A stand-in for `Paper` that keeps what is said to it, so that findings can be tested without a build."""

from unittest.mock import Mock

from analysis.markup import Markdown, md


def listener(data):
    paper = Mock(data=data, follows_source=False)
    paper.species = lambda code, full=False: md("{code}", code=code)
    return paper


def said(paper):
    """All that was said, as plain text."""
    calls = [(call.args[0], call.kwargs) for call in paper.say.call_args_list]
    return " ".join(words(text if isinstance(text, Markdown) else md(text, **fields)) for text, fields in calls)


def words(*passages):
    return " ".join(" ".join(passage.plain.split()) for passage in passages)


def names_of(*codes):
    return {code: md("{code}", code=code) for code in codes}


def assert_reversed(one, other, pairs):
    """Each pair is a phrase that only the first text has, and one that only the second has, or None."""
    for first, second in pairs:
        assert first is None or (first in one and first not in other), (first, one, other)
        assert second is None or (second in other and second not in one), (second, one, other)
