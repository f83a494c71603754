"""Coverage-guided fuzzing of the readers, from our own samples. Anything but InputError is a finding.

    pip install atheris
    python benchmarks/fuzz_readers.py SCRATCH [SECONDS]

An input is a whole data folder, with its mapping, as one text. Zips and workbooks are taken apart and put together
again, so that changes reach their contents. Each distinct finding is saved as a folder in SCRATCH/findings.
"""

import contextlib
import io
import random
import shutil
import sys
import time
import traceback
import warnings
import zipfile
from pathlib import Path
from unittest import mock

import atheris

with atheris.instrument_imports(include=["analysis"]):
    from analysis.errors import InputError
    from analysis.inputs import loading
    from analysis.inputs.formats import datras, medits, stox  # noqa: F401

TESTS = Path(__file__).resolve().parents[1] / "tests"
MARK = b"\n=== "
PACKED = (".xlsx", ".zip", ".ods")
VALUES = [b"", b"-9", b"NA", b"0", b"-1", b"1e308", b"1,5", b"x", b'"', b"Total", b"9" * 30, b"[]", b"null", b"*", b"I"]


def as_text(folder: Path) -> bytes:
    parts = {}
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        name = path.relative_to(folder).as_posix()
        if name.endswith(PACKED):
            with zipfile.ZipFile(path) as archive:
                wanted = [member for member in archive.namelist() if "theme" not in member and "docProps" not in member]
                parts |= {f"{name}!{member}": archive.read(member) for member in wanted}
        else:
            parts[name] = path.read_bytes()
    return b"".join(MARK + name.encode() + b"\n" + content for name, content in parts.items())


def write_folder(text: bytes, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    files: dict[str, dict[str, bytes]] = {}
    for part in text.split(MARK)[1:]:
        line, _, content = part.partition(b"\n")
        name, _, member = line.decode("ascii", "ignore").partition("!")
        if name.isprintable() and 0 < len(name) < 100 and ".." not in name and not name.startswith("/"):
            files.setdefault(name, {})[member] = content
    for name, members in files.items():
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for member in filter(None, members):
                archive.writestr(member[:200], members[member])
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(members.get("", packed.getvalue()))
        except OSError:
            continue


def mutate(text: bytes, most: int, seed: int) -> bytes:
    """Change a cell or a line as often as a byte, since most changes of a byte only misspell a head."""
    chance, lines = random.Random(seed), text.split(b"\n")
    at, way = chance.randrange(len(lines)), chance.randrange(6)
    if way < 2:
        return atheris.Mutate(text, most)
    if way == 2:
        lines[at : at + 1] = [lines[at]] * chance.choice([0, 2])
    else:
        mark = max((b",", b";", b"\t", b'"'), key=lines[at].count)
        cells = lines[at].split(mark)
        cells[chance.randrange(len(cells))] = chance.choice([*VALUES, *chance.choice(lines).split(mark)[:5]])
        lines[at] = mark.join(cells)
    return b"\n".join(lines)[:most]


def samples(scratch: Path) -> list[Path]:
    sys.path[:0] = [str(TESTS), str(TESTS / "inputs")]
    import test_as_published as published
    import test_stox

    from helpers import write_data

    stored = TESTS / "inputs" / "samples"
    found = [*stored.glob("formats/*"), *stored.glob("spreadsheets/*/data*")]
    shutil.rmtree(scratch, ignore_errors=True)
    for number, (mapping, tables) in enumerate(published.SHAPES.values()):
        found.append(write_data(scratch / str(number), mapping, strata=published.STRATA, **tables))
    by_length = "Sweep", "LengthDependentCompensation", {"LengthDistributionData": "Lengths"}, test_stox.BY_LENGTH
    found.append(test_stox.swept_area_project(scratch / "stox", [], by_length))
    published.save_zip(write_data(scratch / "zip") / "survey.zip", **published.SMALL_SURVEY)
    rows = [f">{published.cell(a)}{published.cell(b)}" for a, b in (("cruise", "haul"), ("C1", 1))]
    published.opendocument(write_data(scratch / "ods") / "hauls.ods", *rows)
    return [*found, scratch / "zip", scratch / "ods"]


def main(scratch: Path, seconds: int) -> None:
    """It stops after so many seconds of processor time."""
    (corpus := scratch / "corpus").mkdir(parents=True, exist_ok=True)
    for number, folder in enumerate(samples(scratch / "samples")):
        (corpus / f"sample-{number}").write_bytes(as_text(folder))
    findings, runs = set(), 0
    warnings.simplefilter("ignore")

    def run(text: bytes) -> None:
        nonlocal runs
        runs += 1
        write_folder(text, scratch / "data")
        try:
            # The checks of the tables take most of the time, so one input in four goes through them.
            with mock.patch.object(loading, "review") if len(text) % 4 else contextlib.nullcontext():
                loading.load(scratch / "data")
        except InputError:
            pass
        except Exception as error:
            last = [frame for frame in traceback.extract_tb(error.__traceback__) if "analysis" in frame.filename][-1]
            if (name := f"{Path(last.filename).stem}-{last.lineno}-{type(error).__name__}") not in findings:
                findings.add(name)
                shutil.copytree(scratch / "data", scratch / "findings" / name, dirs_exist_ok=True)
                print(f"Finding: {name}: {error}"[:300], flush=True)
        if time.process_time() > seconds:
            print(f"{runs:,} inputs in {seconds} s of processor time. Findings: {len(findings)}.", flush=True)
            raise SystemExit(bool(findings))

    options = [sys.argv[0], str(corpus), "-max_len=30000", "-timeout=300", f"-artifact_prefix={scratch}/"]
    atheris.Setup(options, run, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), int(sys.argv[2]) if len(sys.argv) > 2 else 1200)
