"""A StoX project's trawls, fish and strata."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.errors import some
from analysis.inputs.formats import _names
from analysis.inputs.formats import _native as native
from analysis.inputs.formats.stox import sweep
from analysis.inputs.formats.stox.keys import BLANK, link, lookup, typed
from analysis.inputs.formats.stox.outputs import Outputs
from analysis.inputs.problems import Problems
from analysis.inputs.reading.belonging import without
from analysis.inputs.reading.grid import Grid, adding
from analysis.inputs.schema import Column, identifier
from analysis.ordering import natural_order

_STATION = "CruiseKey StationKey"
_HAUL = f"{_STATION} HaulKey"
_KEY = "SpeciesCategoryKey"
_OURS = {"cruise": "our_cruise", "haul": "our_haul", "species": "our_species", "category": "our_category"}
_PART = ["haul", "species", "category"]


class Biotic:
    def __init__(self, outputs: Outputs, problems: Problems) -> None:
        self.outputs, self.grid, self.project, self.problems = outputs, outputs.grid, outputs.project, problems
        self.is_swept_area = outputs.has("Station_PSU") or outputs.has("Resolution")
        self.herding = sweep.herding(self.project)
        self.passed_over: list[str] = []  # the hauls that `where:` leaves out

    @cached_property
    def cruise(self) -> str:
        file, head = ("Haul", "CruiseKey") if self.outputs.has("Haul") else ("NASCData", "Cruise")
        return "+".join(natural_order(key.split("/")[0] for key in native.text(self.grid(file), head).unique()))

    def with_cruise(self, grid: Grid, **columns: pd.Series) -> Grid:
        return adding(grid, our_cruise=pd.Series(self.cruise, grid.cells.index), **columns)

    @cached_property
    def haul_names(self) -> pd.Series:
        """The serial number, where that is enough to tell the hauls apart."""
        serial = native.text(self.grid("Haul"), "HaulKey")
        return serial if serial.is_unique else native.text(self.grid("Haul"), "Haul")

    def _categories(self, grid: Grid) -> pd.Series:
        """What the project calls each row's species. It may have translated several keys to one."""
        if not self.outputs.has("SpeciesCategory"):
            return native.text(grid, _KEY)
        table = self.grid("SpeciesCategory")
        found = link(grid, table, f"{_HAUL} {_KEY}", native.text(table, "SpeciesCategory"))
        return found.mask(found.isin(BLANK), native.text(grid, _KEY))

    @cached_property
    def taxa(self) -> pd.DataFrame:
        """Each key, such as lodde/162035/126735/Mallotus villosus, with its `category` and our `code`.

        The code is the key's first part, or the category's where that is `mixed` of several keys.
        """
        grid = self.grid("Sample" if self.outputs.has("Sample") else "Individual")
        taxa = pd.DataFrame({"key": native.text(grid, _KEY), "category": self._categories(grid)}).drop_duplicates()
        taxa["mixed"] = taxa.duplicated("category", keep=False) | taxa.duplicated("key", keep=False)
        whole = taxa.category.where(taxa.mixed, taxa.key)
        short = whole.str.replace(r"/.*", "", regex=True)
        unclear = (taxa.category.groupby(short).transform("nunique") > 1) | short.isin(BLANK)
        return taxa.assign(code=short.mask(unclear, whole))

    def code_of(self, categories: pd.Series) -> pd.Series:
        return categories.map(dict(zip(self.taxa.category, self.taxa.code, strict=True))).astype("str")

    def _of_hauls(self, file: str) -> Grid:
        grid = self.grid(file)
        haul, categories = link(grid, self.grid("Haul"), _HAUL, self.haul_names), self._categories(grid)
        sample, mixed = native.text(grid, "SampleKey"), categories.isin(self.taxa.category[self.taxa.mixed])
        columns = {
            "our_species": self.code_of(categories).fillna(categories),
            "our_category": sample.mask(mixed, native.text(grid, _KEY) + "/" + sample),
        }
        return without(self.with_cruise(grid, our_haul=haul, **columns), haul.isin(self.passed_over).to_numpy())

    def hauls(self) -> pd.DataFrame:
        grid, stations = self.grid("Haul"), self.grid("Station")
        heads = {"start_time": "DateTime", "latitude": "Latitude", "longitude": "Longitude"}
        heads |= {"depth_m": "BottomDepth", "vessel": "CatchPlatform"}
        placed = {
            theirs: link(grid, stations, _STATION, native.text(stations, theirs))
            for theirs in heads.values()
            if native.head(stations, theirs)
        }
        placed |= self._design() if self.is_swept_area else {}
        # StoX's own column Haul is the long name. Ours takes its place.
        bare = replace(grid, cells=grid.cells.drop(columns=native.head(grid, "Haul") or []))
        named = adding(bare, cruise=pd.Series(self.cruise, grid.cells.index), haul=self.haul_names, **placed)
        heads |= {"cruise": "cruise", "haul": "haul", "gear": "Gear", "distance_nmi": "EffectiveTowDistance"}
        heads |= {"mouth_width_m": "SweepWidth"}
        hauls = native.read_hauls(named, heads, self.outputs.mapping.of("hauls"), self.problems).assign(_utc=True)
        hauls.attrs["unused"] = native.unaccounted(named, hauls.attrs["unused"], _HAUL, "PSU TowDistance")
        self.passed_over = self.haul_names.drop(hauls.index).tolist()
        if self.is_swept_area and "stratum" in hauls:
            hauls["_invalid"] = hauls.stratum.isna().map({True: "in no stratum of the StoX project"}).astype("str")
            self._doubt_clusters(hauls)
        return hauls

    def _design(self) -> dict[str, pd.Series]:
        """Each haul's sampling unit, stratum and, where the project states it, sweep width."""
        grid, stations = self.grid("Haul"), self.grid("Station")
        station = link(grid, stations, _STATION, native.text(stations, "Station"))
        files = ("Station_PSU", "Stratum_PSU") if self.outputs.has("Station_PSU") else ("Resolution", "Resolution")
        unit = station.map(lookup(self.grid(files[0]), "Station", "PSU")).astype("str").fillna("")
        stratum = unit.mask(unit.isin(BLANK)).map(lookup(self.grid(files[1]), "PSU", "Stratum"))
        self._doubt_empty_stations(self.grid(files[0]), self.grid(files[1]), station)
        width = sweep.widths(self.project, grid, self.herding)
        design = {"PSU": unit, "stratum": stratum.astype("str").fillna("")}
        return design if width is None else design | {"SweepWidth": width}

    def vessel_factors(self) -> pd.DataFrame:
        """A sweep width that depends on length, as a factor of the gear."""
        if not (self.herding and self.project):
            return pd.DataFrame()
        nominal_m, steps = sweep.nominal_width_m(self.herding), self.fish.groupby("species").step.max().dropna()
        codes = self.code_of(pd.Series([rule.category for rule in self.herding]))
        if lacking := set(self.taxa.code) - set(codes):
            what = f"it has no sweep width by length for {some(sorted(lacking))}, which take {nominal_m:.1f} m."
            self.problems.add(self.project.name, what, "Give each species its own in StoX.", doubt=True)
        tables = [
            sweep.factors(rule, nominal_m, max(steps.get(code, 1), self.project.class_cm)).assign(
                species=code, gear=gear
            )
            for rule, code in zip(self.herding, codes, strict=True)
            for gear in native.text(self.grid("Haul"), "Gear").unique()
            if pd.notna(code)
        ]
        table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        table.attrs = {"file": self.project.name, "not_picked": 0}
        return table

    def _doubt_empty_stations(self, units: Grid, strata: Grid, fished: pd.Series) -> None:
        station = native.text(units, "Station")
        stratum = native.text(units, "PSU").map(lookup(strata, "PSU", "Stratum")).astype("str").fillna("")
        empty = station.isin(native.text(self.grid("Station"), "Station")) & ~station.isin(fished)
        self.problems.flag(
            units.cells.assign(name=station, stratum=stratum),
            empty & ~stratum.isin(BLANK),
            "Station",
            lambda row: f"station {row['name']} has no haul, so it is no sample of stratum {row['stratum']} here.",
            "StoX counts it as a catch of nothing, and its estimate is lower. In StoX, filter the station out too.",
            doubt=True,
        )

    def _doubt_clusters(self, hauls: pd.DataFrame) -> None:
        self.problems.flag(
            hauls,
            hauls.psu.notna() & hauls.psu.duplicated() & hauls.stratum.notna(),
            "haul",
            lambda row: f"haul {row['haul']} shares the sampling unit {row['psu']} with another.",
            "StoX takes their mean as one sample. Here each haul is one, so the estimate and its error may differ.",
            doubt=True,
        )

    def species(self) -> pd.DataFrame:
        taxa = self.taxa.sort_values("key", key=lambda keys: keys.str.len(), kind="stable").drop_duplicates("code")
        parts = taxa.key.str.split("/", expand=True).reindex(columns=range(4)).astype("str").replace(BLANK, np.nan)
        known = _names.named(taxa.code, parts[2].fillna(parts[0]), dict(zip(taxa.code, parts[3], strict=True)))
        name = parts[0].where(taxa.mixed, taxa.category.where(taxa.category != taxa.key))
        name = name.mask(name.str.fullmatch(r"\d+") | (name == taxa.code))
        table = pd.DataFrame(
            {"species": taxa.code, "name": name, "scientific_name": known.scientific_name}
        ).sort_index()
        table.attrs = {"file": self.grid("Sample").file, "not_picked": 0}
        return table

    @cached_property
    def samples(self) -> pd.DataFrame:
        heads = {"catch_kg": "CatchFractionWeight", "sample_kg": "SampleWeight"}
        heads |= {"catch_count": "CatchFractionNumber CatchFractionCount", "sampled": "SampleNumber SampleCount"}
        return typed(self.outputs, self._of_hauls("Sample"), "catches", _OURS | heads, [Column("sampled", min=0)])

    def catches(self) -> pd.DataFrame:
        return self.samples.drop(columns="sampled")

    @cached_property
    def fish(self) -> pd.DataFrame:
        heads = {"length_cm": "IndividualTotalLength", "weight_g": "IndividualRoundWeight", "age": "IndividualAge"}
        heads |= {"sex": "IndividualSex", "step": "LengthResolution"}
        extra = [identifier("category"), Column("step", positive=True)]
        return typed(self.outputs, self._of_hauls("Individual"), "specimens", _OURS | heads, extra)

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
        table = fish[["cruise", *_PART, "sex"]].assign(length_cm=length, count=1.0)
        step = self.project and self.project.step("LengthDistribution")
        by_number = bool(step and step.parameters.get("RaisingFactorPriority") == "Number")
        if (by_number or self.is_swept_area) and self.outputs.has("Sample"):
            table["raising_factor"] = self._raising_factors(table, by_number=by_number)
        table.attrs = fish.attrs | {"not_picked": fish.attrs["not_picked"] + len(self.fish) - len(fish)}
        return table

    def _raising_factors(self, lengths: pd.DataFrame, *, by_number: bool) -> np.ndarray:
        """As StoX has them: by weight, or else by number, or the other way round."""
        samples = self.samples.drop_duplicates(_PART)
        ratios = [samples.catch_kg / samples.sample_kg, samples.catch_count / samples.sampled]
        first, second = (
            ratio.where(ratio.between(0, np.inf, "neither")) for ratio in ratios[:: -1 if by_number else 1]
        )
        factors = samples[_PART].assign(factor=first.fillna(second))
        return lengths[_PART].merge(factors, how="left").factor.to_numpy()

    def strata(self) -> pd.DataFrame:
        """StoX lists a stratum whose polygon is empty."""
        grid = self.grid("StratumAreaData")
        grid = without(grid, native.text(grid, "Area").str.fullmatch(r"0([.,]0*)?").to_numpy())
        return typed(self.outputs, grid, "strata", {"stratum": "Stratum", "area_nmi2": "Area"})
