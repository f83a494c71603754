"""Small files that unpack past a limit, each checked under a cap of 3.5 GB on memory. For Linux.

python benchmarks/limits.py
"""

import gzip
import resource
import subprocess
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import openpyxl

from measure import FISHPAPERS

CAP = 3_500_000 * 1024
HEADS = b"cruise,haul\n"


def packed(line: bytes, millions: int) -> Callable[[Path], object]:
    return lambda folder: (folder / "hauls.csv.gz").write_bytes(
        gzip.compress(HEADS) + gzip.compress(line * (10**6 // len(line))) * millions
    )


def zipped(folder: Path) -> None:
    with (
        zipfile.ZipFile(folder / "survey.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("hauls.csv", "w", force_zip64=True) as member,
    ):
        member.write(HEADS)
        for _ in range(30):
            member.write(b"C,1\n" * 10**6)


def stray(cell: str) -> Callable[[Path], None]:
    def save(folder: Path) -> None:
        book = openpyxl.Workbook()
        book.worksheets[0].append(["cruise", "haul"])
        book.worksheets[0][cell] = "x"
        book.save(folder / "hauls.xlsx")

    return save


CASES: dict[str, Callable[[Path], object]] = {
    "3 GB in a .gz": packed(b"C," + b"1" * 997 + b"\n", 3000),
    "100 million rows in a .gz": packed(b"C,1\n", 400),
    "one line of 3 GB": packed(b"1", 3000),
    "30 million rows in a zip": zipped,
    "a million empty rows of 1,000 columns": lambda folder: (folder / "hauls.csv").write_bytes(
        b"cruise,haul" + b",x" * 998 + b"\n" * 10**6
    ),
    "a cell at AU1048576": stray("AU1048576"),
    "a cell at XFD2": stray("XFD2"),
}


def main() -> None:
    for name, write in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder))
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            done = subprocess.run(
                [*FISHPAPERS, "check", folder],
                capture_output=True,
                text=True,
                timeout=120,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
            )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        print(f"{name}: exit {done.returncode}, {seconds:.1f} s of processor time. {(done.stdout + done.stderr)[:90]}")
    print(f"The most memory that any took: {after.ru_maxrss / 1e6:.2f} GB")


if __name__ == "__main__":
    main()
