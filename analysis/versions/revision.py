"""How a revised paper tells its reader what has changed since the version before: a notice, and an appendix."""

import re
from difflib import SequenceMatcher
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.display.csv import to_csv
from analysis.display.tables import Column, table_spec
from analysis.markup import Markdown, escape, join
from analysis.publish.compute import Results
from analysis.publish.context import RECORD
from analysis.publish.own_words import add_box, markdown_cell
from analysis.versions.changes import Changes
from analysis.versions.diff_report import figure_labels
from analysis.versions.numbers import TEXT, shown
from analysis.versions.output import CHANGES

MOST_SHOWN = 25  # causes, and rows of the table
_ADDED = re.compile(r"(?P<indent> *).+: (?P<rows>[\d,]+) rows? added(?P<of>, of .+)?\.")


def add_changes(results: Results, diff: Changes) -> None:
    old = diff._builds[0]
    version = old.manifest["version"]
    results.trace["before"] = {"version": version, "values": old.values}
    for compared in (_reworded, _quoted, _tabled):
        table, caption = compared(results, diff)
        if len(table):
            break
    withdrawn = _withdrawn(results, diff, "abstract")
    reasons = [sentence for sentence in _withdrawn(results, diff, "recommendation") if sentence not in withdrawn]
    blocks = [f"# Changes since version {version} {{#sec-changes .appendix}}", *_causes(diff)]
    blocks += [f"The recommendation of version {version} said: {_in_quotes(reasons)}"] * bool(reasons)
    blocks += [_extent(results, diff, has_table=len(table) > 0), _retested(results, diff)]
    results.notebook["cells"].append(markdown_cell("\n\n".join(filter(None, blocks)), CHANGES))
    if len(table):
        _add_table(results, diff, table, caption)
    if withdrawn:
        advice = [sentence for sentence in withdrawn if re.search(r"\b(recommend|advis)", sentence)]
        earlier = f", which said: {_in_quotes(advice)}" if advice else ", whose abstract differed."
        notice = f"**This replaces version {version}**{earlier} @sec-changes says what has changed, and why."
        add_box(results.notebook, notice, f"{CHANGES}-notice")


def _sentences(text: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z])", text) if text else []


def _withdrawn(results: Results, diff: Changes, passage: str) -> list[str]:
    """The sentences of the earlier abstract, or recommendation, that this one does not have."""
    earlier = _sentences(diff._builds[0].manifest.get(passage, ""))
    return [sentence for sentence in earlier if sentence not in results.manifest[passage]]


def _in_quotes(sentences: list[str]) -> str:
    return f"“{escape(' '.join(sentences))}”"


def _causes(diff: Changes) -> list[str]:
    # The first line of a chain names the numbers that moved, for which the paper has its own words.
    chain = [line[2:].replace("in part because", "because") for line in diff.causes.get("Upstream", [])[1:]]
    chain = [re.sub(r"^because ", "", re.sub(r"\b[a-z_]+\b(?![\w-]*\.\w)", _in_words, line)) for line in chain]
    lines = [*chain, *(line for heading, own in diff.causes.items() if heading != "Upstream" for line in own)]
    return (
        ["These inputs differ:", _bullets(_gathered(lines))]
        if lines
        else ["The data, parameters and code are the same."]
    )


def _gathered(lines: list[str]) -> list[str]:
    """Rows that were added to several tables at once, as by a new cruise, make one line.

    >>> _gathered(["a.csv, rows 2–4: 3 rows added, of cruise C.", "b.csv, row 2: 1 row added, of cruise C.", "More."])
    ['Records of cruise C were added, 4 in all.', 'More.']
    """
    gathered = []
    for alike, run in groupby(lines, lambda line: (found := _ADDED.fullmatch(line)) and found.group("indent", "of")):
        own = list(run)
        if alike and len(own) > 1:
            rows = sum(int(_ADDED.sub(r"\g<rows>", line).replace(",", "")) for line in own)
            own = [f"{alike[0]}Records{(alike[1] or '')[1:]} were added, {rows:,} in all."]
        gathered += own
    return gathered


def _in_words(name: re.Match[str]) -> str:
    """A table's or a column's name, but not a file's."""
    return re.sub(r"_(kt|kg|cm)$", r" (\1)", name[0]).replace("_", " ")


def _extent(results: Results, diff: Changes, *, has_table: bool) -> str:
    """How much moved, and where."""
    places, (old, new) = diff.numbers["where"].unique(), diff._builds
    sentences = [] if len(places) else ["No number that both versions have moved."]
    sentences += [f"@{CHANGES} compares the two versions, and its data file has every number that moved."] * has_table
    if len(places) and not has_table:
        sentences.append("No number that the text or a table shows has moved, though others have.")
    rewritten = {Path(name).stem for name in new.csvs if old.files.get(name) != new.files[name]}
    changed, few = {*rewritten, *figure_labels(diff)}, []
    for kind in ("table", "figure"):
        labels = [e["label"] for e in results.manifest["exhibits"] if e["kind"] == kind]
        moved, same = ([f"@{label}" for label in labels if (label in changed) == side] for side in (True, False))
        if len(moved) > max(1, len(same)):
            sentences.append(f"Every {kind}{' but ' * bool(same)}{_listed(same)} has changed.")
        else:
            few += moved
    sentences += [f"{_listed(few)} {'have' if len(few) > 1 else 'has'} changed."] * bool(few)
    return " ".join(sentences)


def _retested(results: Results, diff: Changes) -> str:
    """A claim that stands as before on another test, which may be an easier one."""
    before = {claim["text"]: claim for claim in diff._builds[0].manifest["claims"]}
    return " ".join(
        f"The statement {_in_quotes([claim['text']])} now rests on another test: {escape(claim['evidence'])}, in place "
        f"of {escape(old['evidence'])}."
        for claim in results.manifest["claims"]
        if (old := before.get(claim["text"], claim))["test"] != claim["test"]
    )


def _listed(references: list[str]) -> str:
    return join(map(Markdown, references), ", ", " and ").source


def _reworded(results: Results, diff: Changes) -> tuple[pd.DataFrame, str]:
    """The sentences of the abstract that differ. Those that differ in their numbers alone stand side by side."""
    before = diff._builds[0].manifest.get("abstract", results.manifest["abstract"])  # the first release stored none
    old, new = _sentences(before), _sentences(results.manifest["abstract"])
    was, now = ([re.sub(r"\d[\d,.]*", "0", sentence) for sentence in sentences] for sentences in (old, new))
    rows: list[tuple[str, str]] = []
    for kind, a, b, c, d in SequenceMatcher(None, was, now, autojunk=False).get_opcodes():
        rows += zip(old[a:b], new[c:d], strict=True) if kind == "equal" else [(" ".join(old[a:b]), " ".join(new[c:d]))]
    table = pd.DataFrame([row for row in rows if row[0] != row[1]], columns=["old", "new"])
    return table, "The passages of the abstract that have changed."


def _quoted(results: Results, diff: Changes) -> tuple[pd.DataFrame, str]:
    """For a paper whose abstract is the same: the numbers that read otherwise in the text, each among its own words."""
    before, moved = diff._builds[0].values, diff.numbers[diff.numbers["where"] == TEXT]
    change = dict(zip(moved["item"], shown(moved).change, strict=True))
    change |= {name: "" for name in change if re.fullmatch(r"(19|20)\d\d", before[name]["shown"] or "")}  # a year
    rows = [
        (words, before[name]["shown"], results.values[name]["shown"], change[name])
        for name, words in results.flat().quotations.items()
        if name in change and before[name]["shown"] not in (None, results.values[name]["shown"])
    ]
    first = f"; the first {MOST_SHOWN} of {len(rows)}" * (len(rows) > MOST_SHOWN)
    table = pd.DataFrame(rows[:MOST_SHOWN], columns=["In the text", "old", "new", "change"])
    return table, f"Numbers in the text that have changed{first}."


def _tabled(results: Results, diff: Changes) -> tuple[pd.DataFrame, str]:
    """For a paper whose text is the same: the cells of its tables that moved most."""
    labels = [exhibit["label"] for exhibit in results.manifest["exhibits"] if exhibit["kind"] == "table"]
    moved = diff.numbers[diff.numbers["where"].isin(labels)]
    table = shown(moved.head(MOST_SHOWN))
    table["where"] = table["where"].astype(object).map(lambda label: Markdown(f"@{label}"))
    largest = f"; the {MOST_SHOWN} largest in proportion" * (len(moved) > MOST_SHOWN)
    return table.rename(columns={"where": "Table", "item": "Quantity"}), f"Numbers in the tables that moved{largest}."


def _add_table(results: Results, diff: Changes, table: pd.DataFrame, caption: str) -> None:
    heads = {"old": f"Version {diff._builds[0].manifest['version']}", "new": "This version", "change": "Change"}
    stub = [Column(name, name) for name in table.columns if name not in heads]
    align: Any = "right" if stub else "left"
    columns = [*stub, *(Column(key, head, align=align) for key, head in heads.items() if key in table)]
    record = {"kind": "table", "label": CHANGES, "caption": caption, "note": "", "equations": []}
    record |= table_spec(table, columns, stub=len(stub), by=None)
    record |= {"csv": to_csv(diff.numbers, simulated=results.manifest["simulated"])}
    output = {"output_type": "display_data", "data": {RECORD: record}, "metadata": {}}
    source = "# This table comes from comparing the two releases, as `fishpapers diff` does."
    about: dict[str, Any] = {"cell_type": "code", "id": f"{CHANGES}-table", "metadata": {}, "execution_count": None}
    results.notebook["cells"].append(about | {"source": source, "outputs": [output]})
    results.manifest["exhibits"].append({"label": CHANGES, "kind": "table", "caption": caption})


def _bullets(lines: list[str]) -> str:
    """A line that is indented stays so, under the one before."""
    rest = [f"{len(lines) - MOST_SHOWN:,} more, which fishpapers diff lists."] * (len(lines) > MOST_SHOWN)
    indents = ((" " * (len(line) - len(line.lstrip())), line.strip()) for line in [*lines[:MOST_SHOWN], *rest])
    return "\n".join(f"{indent}- {escape(line)}" for indent, line in indents)
