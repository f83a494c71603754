"""The tables that StoX 3 writes for a project's baseline, each in the folder of the process that made it.

A project is one survey, so it is one cruise here, however many vessels took part. Only the tables that go into an
estimate are read, never StoX's own results.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.folder import Folder, stem
from analysis.inputs.formats import _native as native
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.grid import Grid, adding, read_grid, tidy
from analysis.inputs.schema import Column, Tables, identifier
from analysis.inputs.tables import schemas
from analysis.ordering import natural_order

# The files that each of our tables needs. The first decides whether the project has the table.
_FILES = {
    "hauls": ("Haul", "Station"),
    "catches": ("Sample", "Haul"),
    "species": ("Sample",),
    "lengths": ("Individual", "Haul"),
    "specimens": ("Individual", "Haul"),
    "strata": ("StratumAreaData",),
    "backscatter": ("NASCData", "EDSU_PSU", "Stratum_PSU"),
    "assignments": ("BioticAssignment", "Haul"),
    "target_strength": ("AcousticTargetStrengthTable",),
}
_RESULTS = {"expected", "bioticassignmentweighting"}  # folders whose files are answers
_HAUL_KEYS = "CruiseKey StationKey HaulKey"
_CHOICES = ("Beam", "AcousticCategory")


def read(folder: Folder, wanted: Collection[str], problems: Problems, used: set[str]) -> Tables:
    project = _Project(folder, problems, used)
    names = [name for name in wanted if name in _FILES and project.has(_FILES[name][0])]
    if not names or not project.is_stox():
        return {}
    native.refuse_mappings(folder, set(names) - {"hauls", "backscatter"}, "StoX")
    if lacking := [f"{file}.txt" for name in names for file in _FILES[name] if not project.has(file)]:
        raise InputError(f"The StoX tables lack {some(dict.fromkeys(lacking))}. Copy it from the project's output.")
    tables = {name: getattr(project, name)() for name in names}
    return {name: table for name, table in tables.items() if len(table)}


class _Project:
    def __init__(self, folder: Folder, problems: Problems, used: set[str]) -> None:
        self.folder, self.problems, self.used = folder, problems, used
        self.grids: dict[str, Grid] = {}
        self.files: dict[str, list[str]] = {}
        mapped = {table.file for table in folder.mapping.tables.values()}
        for name in folder.files:
            if name not in mapped and not _RESULTS & set(PurePosixPath(name.lower()).parent.parts):
                self.files.setdefault(stem(name), []).append(name)

    def has(self, file: str) -> bool:
        return file.lower() in self.files

    def is_stox(self) -> bool:
        """Others too call a file Haul.txt, so its heads decide."""
        starts = (native.opening(self.folder.files[name]) for name in self.files.get("haul", []))
        return self.has("NASCData") or self.has("EDSU_PSU") or any("haulkey" in start for start in starts)

    def grid(self, file: str) -> Grid:
        """Where a project has a table both as first made and as filtered, the filtered one is what it used."""
        if file not in self.grids:
            found = self.files[file.lower()]
            later = [name for name in found if PurePosixPath(name).parent.name.lower() != "stoxbiotic"] or found
            if len(later) > 1:
                raise InputError(f"{some(later)} all hold StoX's {file} table. Keep the one that the estimate uses.")
            name, heads = later[0], ("cruisekey", "edsu", "psu", "stratum", "frequency")
            self.used.add(name)
            encoding = self.folder.mapping.encoding
            grid = read_grid(self.folder.files[name], name, heads, self.problems, encoding=encoding)
            self.grids[file] = replace(grid, point=True)  # StoX writes no thousands separators
        return self.grids[file]

    def typed(self, grid: Grid, table: str, heads: Mapping[str, str], extra: Sequence[Column] = ()) -> pd.DataFrame:
        """Those columns of one of our tables that `heads` names."""
        columns = [column for column in schemas()[table].columns if column.name in heads]
        mapping = TableMapping(decimal=self.folder.mapping.decimal, missing=self.folder.mapping.missing)
        return native.read_own(grid, [*columns, *extra], heads, mapping, self.problems)

    def link(self, child: Grid, parent: Grid, keys: str, values: pd.Series, own_keys: str = "") -> pd.Series:
        """For each row of one file, a value from its row in another."""
        theirs, ours = _joined(parent, keys), _joined(child, own_keys or keys)
        rows = ours.to_frame("key")
        rows.attrs = {"file": child.file}
        if (repeats := theirs[theirs.duplicated()]).size:
            raise InputError(f"{parent.file}, row {repeats.index[0]}: {repeats.iloc[0]} is repeated. Keep one row.")
        if (lost := ~ours.isin(theirs)).any():
            found = Problems()
            remedy = "Export both from the same run of the project."
            found.flag(rows, lost, keys, lambda row: f"{row['key']} is not in {parent.file}.", remedy)
            raise InputError(str(found[0]))
        return ours.map(pd.Series(values.to_numpy(), theirs.to_numpy())).astype("str")

    @cached_property
    def cruise(self) -> str:
        file, head = ("Haul", "CruiseKey") if self.has("Haul") else ("NASCData", "Cruise")
        return "+".join(natural_order(key.split("/")[0] for key in native.text(self.grid(file), head).unique()))

    @cached_property
    def haul_names(self) -> pd.Series:
        """The serial number, where that is enough to tell the hauls apart."""
        serial = native.text(self.grid("Haul"), "HaulKey")
        return serial if serial.is_unique else native.text(self.grid("Haul"), "Haul")

    @cached_property
    def species_codes(self) -> dict[str, str]:
        """A key such as lodde/162035/126735/Mallotus villosus goes by its first part, where that is its own."""
        keys = native.text(self.grid("Sample" if self.has("Sample") else "Individual"), "SpeciesCategoryKey")
        short = pd.Series({key: key.split("/")[0] for key in keys.unique()}, dtype="str")
        return dict(short.mask(short.duplicated(keep=False) | short.isin(["", "NA"]), short.index))

    def with_cruise(self, grid: Grid, **columns: pd.Series) -> Grid:
        return adding(grid, our_cruise=pd.Series(self.cruise, grid.cells.index), **columns)

    def of_hauls(self, file: str) -> Grid:
        grid = self.grid(file)
        haul = self.link(grid, self.grid("Haul"), _HAUL_KEYS, self.haul_names)
        keys = native.text(grid, "SpeciesCategoryKey")
        return self.with_cruise(grid, our_haul=haul, our_species=keys.map(self.species_codes).fillna(keys))

    def hauls(self) -> pd.DataFrame:
        grid, stations = self.grid("Haul"), self.grid("Station")
        heads = {"start_time": "DateTime", "latitude": "Latitude", "longitude": "Longitude"}
        heads |= {"depth_m": "BottomDepth", "vessel": "CatchPlatform"}
        placed = {
            theirs: self.link(grid, stations, "CruiseKey StationKey", native.text(stations, theirs))
            for theirs in heads.values()
            if native.head(stations, theirs)
        }
        # StoX's own column Haul is the long name. Ours takes its place.
        bare = replace(grid, cells=grid.cells.drop(columns=native.head(grid, "Haul") or []))
        named = adding(bare, cruise=pd.Series(self.cruise, grid.cells.index), haul=self.haul_names, **placed)
        heads |= {"cruise": "cruise", "haul": "haul", "gear": "Gear", "distance_nmi": "EffectiveTowDistance"}
        return native.read_hauls(named, heads, self.folder.mapping.of("hauls"), self.problems).assign(_utc=True)

    def species(self) -> pd.DataFrame:
        grid = self.grid("Sample")
        keys = native.text(grid, "SpeciesCategoryKey").drop_duplicates()
        parts = keys.str.split("/")
        names = {"our_species": keys.map(self.species_codes), "latin": parts.str[3].fillna("")}
        once = replace(grid, cells=grid.cells.loc[keys.index])
        return self.typed(adding(once, **names), "species", {"species": "our_species", "scientific_name": "latin"})

    def catches(self) -> pd.DataFrame:
        heads = {"catch_kg": "CatchFractionWeight", "sample_kg": "SampleWeight"}
        heads |= {"catch_count": "CatchFractionNumber CatchFractionCount", "category": "SampleKey"}
        return self.typed(self.of_hauls("Sample"), "catches", _OURS | heads)

    @cached_property
    def fish(self) -> pd.DataFrame:
        heads = {"length_cm": "IndividualTotalLength", "weight_g": "IndividualRoundWeight", "age": "IndividualAge"}
        heads |= {"sex": "IndividualSex", "category": "SampleKey", "step": "LengthResolution"}
        extra = [identifier("category"), Column("step", positive=True)]
        return self.typed(self.of_hauls("Individual"), "specimens", _OURS | heads, extra)

    def specimens(self) -> pd.DataFrame:
        return self.fish.drop(columns=["category", "step"])

    def lengths(self) -> pd.DataFrame:
        """Fish measured more finely than others of their species are put into the widest classes."""
        fish = self.fish[self.fish.length_cm.notna()]
        widest = fish.groupby("species").step.transform("max")
        self.problems.flag(
            fish.assign(widest=widest),
            finer := fish.step < widest,
            "LengthResolution",
            lambda row: (
                f"this fish is measured to {row['step']:g} cm, and other {row['species']} to {row['widest']:g}."
            ),
            "All are put into the wider classes.",
            doubt=True,
        )
        length = fish.length_cm.mask(finer, np.floor(fish.length_cm / widest + 1e-6) * widest)
        table = fish[["cruise", "haul", "species", "category", "sex"]].assign(length_cm=length, count=1.0)
        table.attrs = fish.attrs | {"not_picked": len(self.fish) - len(fish)}
        return table

    def strata(self) -> pd.DataFrame:
        return self.typed(self.grid("StratumAreaData"), "strata", {"stratum": "Stratum", "area_nmi2": "Area"})

    def assignments(self) -> pd.DataFrame:
        grid = self.grid("BioticAssignment")
        if native.head(grid, "Layer") and native.text(grid, "Layer").nunique() > 1:
            raise InputError(f"{grid.file}: hauls are assigned by depth layer. Define one layer, WaterColumn, in StoX.")
        haul = self.link(grid, self.grid("Haul"), "Haul", self.haul_names)
        heads = {"cruise": "our_cruise", "haul": "our_haul", "stratum": "Stratum", "transect": "PSU"}
        table = self.typed(self.with_cruise(grid, our_haul=haul), "assignments", heads)
        if native.head(grid, "WeightingFactor") and native.text(grid, "WeightingFactor").nunique() > 1:
            remedy = "They are not used: each haul is weighted by the backscatter near it."
            self.problems.add(grid.file, "the hauls have weighting factors of their own.", remedy, doubt=True)
        return table

    @cached_property
    def chosen(self) -> dict[str, list[str]]:
        """The one beam, and the acoustic categories, to integrate. The mapping chooses where there are several."""
        grid, mapping = self.grid("NASCData"), self.folder.mapping.tables.get("backscatter", TableMapping())
        where = {tidy(head): values for head, values in mapping.where.items()}
        if mapping.model_fields_set - {"where"} or where.keys() - {tidy(head) for head in _CHOICES}:
            raise InputError("dataset.yml: StoX's backscatter takes only `where:`, with Beam or AcousticCategory.")
        chosen = {}
        for head in _CHOICES:
            present = natural_order(set(native.text(grid, head)) - {"NA", ""})
            chosen[head] = where.get(tidy(head), present)
            if not set(chosen[head]) <= set(present) or len(chosen[head]) > 1:
                raise InputError(
                    f"{grid.file} has the {head} {some(present)}. Choose one in dataset.yml: "
                    f"`tables: {{backscatter: {{where: {{{head}: {''.join(present[:1])}}}}}}}`."
                )
        return chosen

    def backscatter(self) -> pd.DataFrame:
        """An interval with no NASC, or with only another category's, was sailed and had none of ours."""
        whole, intervals, transects = (self.grid(file) for file in _FILES["backscatter"])
        grid = replace(whole, cells=whole.cells[native.text(whole, "Beam").isin([*self.chosen["Beam"], "NA", ""])])
        transect = self.link(grid, intervals, "EDSU", native.text(intervals, "PSU"))
        in_stratum = dict(zip(native.text(transects, "PSU"), native.text(transects, "Stratum"), strict=True))
        heads = {"cruise": "our_cruise", "stratum": "our_stratum", "transect": "our_transect", "interval": "EDSU"}
        heads |= {"distance_nmi": "EffectiveLogDistance", "nasc": "NASC", "channel": "Channel"}
        heads |= {"latitude": "Latitude", "longitude": "Longitude"}
        ours = native.text(grid, "AcousticCategory").isin(self.chosen["AcousticCategory"])
        nasc = native.text(grid, "NASC").where(ours, "0").replace({"NA": "0", "": "0"})
        columns = {
            "our_stratum": transect.map(in_stratum).fillna(""),
            "our_transect": transect,
            str(native.head(grid, "NASC")): nasc,
        }
        table = self.typed(self.with_cruise(grid, **columns), "backscatter", heads)
        table = table[ours | (~table.interval.isin(table.interval[ours]) & ~table.interval.duplicated())]
        table.attrs["not_picked"] = len(whole.cells) - len(table)
        self._none_lost(intervals, table)
        return table

    def _none_lost(self, intervals: Grid, table: pd.DataFrame) -> None:
        """Dropping the empty intervals from an export would inflate every density."""
        listed = pd.DataFrame({name: native.text(intervals, name) for name in ("EDSU", "PSU")})
        listed.attrs = {"file": intervals.file}
        self.problems.flag(
            listed,
            ~listed.PSU.isin(["NA", ""]) & ~listed.EDSU.isin(table.interval),
            "EDSU",
            lambda row: f"{row['EDSU']} of transect {row['PSU']} has no row in {table.attrs['file']}.",
            "Export every interval, including those with no fish: their distance counts.",
        )

    def target_strength(self) -> pd.DataFrame:
        grid = self.grid("AcousticTargetStrengthTable")
        if not native.head(grid, "LengthExponent") or native.head(grid, "DepthExponent"):
            remedy = "It is not used. Set the parameter target_strength to a slope and an intercept."
            self.problems.add(grid.file, "this target strength is not a function of length alone.", remedy, doubt=True)
            return pd.DataFrame()
        own = pd.Series(True, grid.cells.index)
        if self.has("NASCData"):
            nasc = self.grid("NASCData")
            heard = native.text(nasc, "Frequency")[native.text(nasc, "Beam").isin(self.chosen["Beam"])]
            own = native.text(grid, "AcousticCategory").isin(self.chosen["AcousticCategory"])
            own &= native.text(grid, "Frequency").isin(heard)
        heads = {"slope": "LengthExponent", "intercept_db": "TargetStrength0"}
        table = self.typed(replace(grid, cells=grid.cells[own]), "target_strength", heads)
        table.attrs["not_picked"] = int((~own).sum())
        return table


_OURS = {"cruise": "our_cruise", "haul": "our_haul", "species": "our_species"}


def _joined(grid: Grid, heads: str) -> pd.Series:
    first, *others = (native.text(grid, head) for head in heads.split())
    return first.str.cat(pd.concat(others, axis=1), sep="-") if others else first
