"""Files of a data folder that were passed over, or left over from an example."""

import hashlib
import re
from collections.abc import Collection

from analysis.errors import some
from analysis.inputs.folder import Folder, stem
from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problems
from analysis.inputs.tables import schemas


def passed_over(folder: Folder, read: Collection[str]) -> list[str]:
    return [name for name in folder.files if name not in read and "/" not in name]


def doubt_namesakes(folder: Folder, read: Collection[str], tables: Collection[str], problems: Problems) -> None:
    """A file such as catches_2027.csv was probably meant to be read."""
    for file in (file for file in passed_over(folder, read) if stem(file) not in schemas()):
        for table in (table for table in tables if re.match(rf"{table}[\W_\d]", stem(file))):
            remedy = "A table is one file. If these rows belong to it, add them there."
            problems.add(file, f"this file is not read, but is named like {table}.", remedy, doubt=True)


def example_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def after_editing_the_example(folder: Folder, problems: Problems) -> Mapping:
    """The mapping, without the example's credits once its files have been changed."""
    about = folder.mapping
    present = {name: digest for name, digest in about.example.items() if name in folder.files}
    kept = [name for name, digest in present.items() if example_hash(folder.files[name].read_bytes()) == digest]
    if len(kept) == len(present) and (kept or not about.example):
        return about
    left = f", and {some(kept)} still hold the example's rows" if kept else ""
    what = f"it describes the example data, which have been changed{left}."
    remedy = "Replace or remove every example file. Then rewrite dataset.yml, without `example:`."
    problems.add("dataset.yml", what, remedy, doubt=True)
    return about.model_copy(update={"printed": False, "title": "", "source": ""})
