"""Which of a StoX project's files holds each table that its estimate used."""

from dataclasses import replace
from pathlib import PurePosixPath

from analysis.errors import InputError, some
from analysis.inputs import limits
from analysis.inputs.folder import STOX_PROJECT, TEXTS, stem
from analysis.inputs.formats import _native as native
from analysis.inputs.formats.stox.project import Project
from analysis.inputs.problems import Problems
from analysis.inputs.reading.files import Files
from analysis.inputs.reading.grid import Grid, read_grid

_RESULTS = {"expected", "bioticassignmentweighting"}  # folders whose files are answers
_HEADS = ("cruisekey", "edsu", "psu", "stratum", "frequency")


def table_files(files: Files) -> dict[str, list[str]]:
    """By the table's name, in lower case."""
    found: dict[str, list[str]] = {}
    for file in files.unmapped():
        name = file.name.lower()
        is_text = name.removesuffix(".gz").endswith(TEXTS if file.on_top else ".txt")
        if is_text and not _RESULTS & set(PurePosixPath(name).parent.parts):
            found.setdefault(stem(name), []).append(file.name)
    return found


def project_files(files: Files) -> list[str]:
    named = [file for file in files.unmapped() if PurePosixPath(file.name).name.lower() == STOX_PROJECT]
    return [
        file.name for file in named if "rstox" in native.opening(file) and "projectsession" not in file.name.lower()
    ]


def _process(name: str) -> str:
    return PurePosixPath(name).parent.name


class Outputs:
    """The mapping's `stox_processes` has the first say, and then `project.json`."""

    def __init__(self, files: Files, problems: Problems) -> None:
        self.files, self.mapping, self.problems = files, files.mapping, problems
        self.found, self.grids = table_files(files), dict[str, Grid]()
        self.project = self._project()
        self.makers = self.project.makers() if self.project and self.project.estimate else None
        made = {_process(name).lower() for names in self.found.values() for name in names}
        for process in (each for each in self.mapping.stox_processes if each.lower() not in made):
            raise InputError(f"dataset.yml: `stox_processes:` names {process}, which has no folder of tables.")
        for what in self.project.departures() if self.project else ():
            remedy = "The paper's numbers will differ from StoX's."
            problems.add(self.project.name if self.project else "", what, remedy, doubt=True, kind="stox-project")

    def _project(self) -> Project | None:
        names = project_files(self.files)
        if len(names) > 1:
            raise InputError(f"{some(names)} are each a StoX project. Give one of them as the data.")
        return Project(self.files.use(names[0]).read(limits.MAX_PROJECT_BYTES), names[0]) if names else None

    def candidates(self, table: str) -> list[str]:
        found = self.found.get(table.lower(), [])
        named = [process.lower() for process in self.mapping.stox_processes]
        if chosen := [name for name in found if _process(name).lower() in named]:
            return chosen
        if self.makers is not None:
            maker = self.makers[table]
            return [name for name in found if maker and _process(name) == maker.name]
        if table == "Resolution":
            found = [name for name in found if _process(name).startswith(("MeanLength", "MeanSpecies"))]
        if table == "Stratum_PSU":
            beside = {_process(name) for name in self.candidates("EDSU_PSU") or self.candidates("Station_PSU")}
            found = [name for name in found if _process(name) in beside] or found
        # Where a table is there both as first made and as filtered, the filtered one is what was used.
        return [name for name in found if _process(name).lower() != "stoxbiotic"] or found

    def has(self, table: str) -> bool:
        return bool(self.candidates(table))

    def grid(self, table: str) -> Grid:
        if table not in self.grids:
            names = self.candidates(table)
            if len(names) > 1 and len({hash(self.files[name].read(limits.MAX_BYTES)) for name in names}) > 1:
                raise InputError(
                    f"{some(names)} all hold StoX's {table} table, and differ. Give the whole project, with its "
                    f"process folder, or name the one to use in dataset.yml: `stox_processes: [{_process(names[-1])}]`."
                )
            if not names:
                raise InputError(f"The StoX tables lack {table}.txt. Copy it from the project's output.")
            file, encoding = self.files.use(names[0]), self.mapping.encoding
            grid = read_grid(file, _HEADS, self.problems, encoding=encoding, head_rows=1)
            self.grids[table] = replace(grid, point=True)  # StoX writes no thousands separators
        return self.grids[table]

    def refuse_if_not_run(self) -> None:
        """Another process's copy of a table would give a number, but not the project's."""
        makers = {table: maker for table, maker in (self.makers or {}).items() if table != "SpeciesCategory"}
        unwritten = [maker.name for table, maker in makers.items() if maker and not self.has(table)]
        if unwritten and self.project:
            raise InputError(
                f"{self.project.name}: the estimate uses {some(dict.fromkeys(unwritten))}, whose tables are not in "
                "output/baseline. In StoX, set those processes to write their output to file, and run the baseline."
            )

    def excuse_the_rest(self) -> None:
        """The other processes' tables are earlier steps or results, and the XML files are what they were made from."""
        own = {".txt", ".xml", ".json", ".geojson", ".rdata", ".rds"}
        names = [*(file.name for file in self.files.unmapped()), *self.files.others]
        self.files.excuse(name for name in names if "/" in name and PurePosixPath(name).suffix.lower() in own)
        self.files.excuse(name for table in ("cruise", "log", "psubytime") for name in self.found.get(table, []))
