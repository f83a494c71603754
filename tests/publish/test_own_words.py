"""An edition's summary, discussion and claims."""

import json

import pytest

from analysis import InputError
from helpers import build, pdf_text, write_edition

CELLS = 'paper.values(now=150.0, before=400.0, unknown=float("nan"))\npaper.say("The stock is growing.")'


def built(folder, words, to="pdf"):
    return build(write_edition(folder, CELLS, edition=words), folder, to)


def test_words_quote_values_and_only_a_false_claim_is_marked(tmp_path):
    words = """
        summary: It is {now:.0f} t, <b>down</b>. It fell.
        discussion: It was *{before:.1f}* t.
        claims:
          - {text: It fell., test: "{now} < {before}"}
          - {text: The stock is growing., test: "{now} > 1.1 * {before}"}
          - {text: We know., test: "{unknown} > 0 or {now} > 0"}
    """
    folder = built(tmp_path, words)
    text = pdf_text(folder)
    assert "Summary It is 150 t, <b>down</b>. It fell. We know. This no longer holds" in text
    assert "The stock is growing. This no longer holds: it needs 150 > 1.1 × 400." in text
    assert "It was 400.0 t." in text
    assert [claim["holds"] for claim in json.loads((folder / "manifest.json").read_bytes())["claims"]] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("summary: It is {nwo} t.", "summary.*nwo.*Did you mean now"),
        ("claims: [{text: A., test: '{now} > {befor}'}]", "befor, which has no value"),
        ("claims: [{text: A., test: '{now} > open(0)'}]", "is not a test"),
        ("claims: [{text: A., test: '2 > 1'}]", "is not a test"),
        ("summary: See haul #3 and stratum A.", "line 2: the # would cut off"),
        ("summary: '![](/etc/hostname)'", "images"),
    ],
)
def test_bad_words_are_refused(tmp_path, words, message):
    with pytest.raises(InputError, match=message):
        built(tmp_path, words, ())
