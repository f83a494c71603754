"""A StoX project's backscatter, the trawls assigned to it, and its target strength."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from analysis.errors import InputError, some
from analysis.inputs.formats import _native as native
from analysis.inputs.formats.stox.biotic import Biotic
from analysis.inputs.formats.stox.keys import BLANK, link, lookup, typed
from analysis.inputs.formats.stox.outputs import Outputs
from analysis.inputs.mapping import TableMapping
from analysis.inputs.problems import Problems
from analysis.inputs.reading.belonging import without
from analysis.inputs.reading.grid import Grid
from analysis.inputs.reading.heads import tidy
from analysis.inputs.schema import Column
from analysis.ordering import natural_order

_CHOICES = ("Beam", "AcousticCategory")


class Acoustic:
    def __init__(self, outputs: Outputs, biotic: Biotic, problems: Problems) -> None:
        self.outputs, self.grid, self.biotic, self.problems = outputs, outputs.grid, biotic, problems
        density = outputs.project and outputs.project.step("AcousticDensity")
        links = density.rows("SpeciesLink") if density else []
        self.links = [(str(row.get("AcousticCategory")), str(row.get("SpeciesCategory"))) for row in links]

    def assignments(self) -> pd.DataFrame:
        """StoX keeps those of hauls that a filter has removed."""
        grid, hauls = self._in_one_layer(self.grid("BioticAssignment")), self.grid("Haul")
        known = native.text(hauls, "Haul")[~self.biotic.haul_names.isin(self.biotic.passed_over)]
        removed = ~native.text(grid, "Haul").isin(known)
        grid = grid if removed.all() else without(grid, removed.to_numpy())
        haul = link(grid, hauls, "Haul", self.biotic.haul_names)
        heads = {"cruise": "our_cruise", "haul": "our_haul", "stratum": "Stratum", "transect": "PSU"}
        table = typed(self.outputs, self.biotic.with_cruise(grid, our_haul=haul), "assignments", heads)
        if native.head(grid, "WeightingFactor") and native.text(grid, "WeightingFactor").nunique() > 1:
            remedy = "They are not used: each haul is weighted by the backscatter near it."
            self.problems.add(grid.file, "the hauls have weighting factors of their own.", remedy, doubt=True)
        return table

    def _in_one_layer(self, grid: Grid) -> Grid:
        if not native.head(grid, "Layer") or native.text(grid, "Layer").nunique() < 2:
            return grid
        rows = pd.DataFrame({name: native.text(grid, name) for name in ("PSU", "Haul", "Layer")})
        layers = rows.groupby("PSU").Layer.transform("nunique")
        if (rows.groupby(["PSU", "Haul"]).Layer.transform("nunique") < layers).any():
            raise InputError(f"{grid.file}: hauls are assigned by depth layer. Define one layer, WaterColumn, in StoX.")
        return without(grid, rows.duplicated(["PSU", "Haul"]).to_numpy())

    @cached_property
    def chosen(self) -> dict[str, list[str]]:
        """The one beam and the one acoustic category to integrate. Of several, the mapping or the project chooses."""
        grid, mapping = self.grid("NASCData"), self.outputs.mapping.tables.get("backscatter", TableMapping())
        where = {tidy(head): values for head, values in mapping.where.items()}
        if mapping.model_fields_set - {"where", "units"} or where.keys() - {tidy(head) for head in _CHOICES}:
            raise InputError("dataset.yml: StoX's backscatter takes only `where:`, with Beam or AcousticCategory.")
        chosen = {}
        for head in _CHOICES:
            present = natural_order(set(native.text(grid, head)) - set(BLANK))
            linked = [each for each in present if head == "AcousticCategory" and each in dict(self.links)]
            chosen[head] = where.get(tidy(head), linked or present)
            if not set(chosen[head]) <= set(present) or len(chosen[head]) > 1:
                raise InputError(
                    f"{grid.file} has the {head} {some(present)}. Choose one in dataset.yml: "
                    f"`tables: {{backscatter: {{where: {{{head}: {''.join(present[:1])}}}}}}}`."
                )
        return chosen

    def backscatter(self) -> pd.DataFrame:
        """An interval with no NASC, or with only another category's, was sailed and had none of ours.

        One of no length has no weight in any mean, and is passed over.
        """
        whole, intervals = self.grid("NASCData"), self.grid("EDSU_PSU")
        grid = replace(whole, cells=whole.cells[native.text(whole, "Beam").isin([*self.chosen["Beam"], *BLANK])])
        transect = link(grid, intervals, "EDSU", native.text(intervals, "PSU"))
        heads = {"cruise": "our_cruise", "stratum": "our_stratum", "transect": "our_transect", "interval": "EDSU"}
        heads |= {"distance_nmi": "EffectiveLogDistance", "nasc": "NASC", "channel": "Channel"}
        heads |= {"latitude": "Latitude", "longitude": "Longitude"}
        ours = native.text(grid, "AcousticCategory").isin(self.chosen["AcousticCategory"])
        nasc = native.text(grid, "NASC").where(ours, "0").replace(BLANK, "0")
        stratum = transect.map(lookup(self.grid("Stratum_PSU"), "PSU", "Stratum")).astype("str").fillna("")
        columns = {"our_stratum": stratum, "our_transect": transect, str(native.head(grid, "NASC")): nasc}
        distance = Column("distance_nmi", required=True, min=0)
        table = typed(self.outputs, self.biotic.with_cruise(grid, **columns), "backscatter", heads, [distance])
        table = table[ours | (~table.interval.isin(table.interval[ours]) & ~table.interval.duplicated())]
        self._none_lost(intervals, table)
        table = self._of_its_species(table[table.distance_nmi != 0])
        table.attrs["not_picked"] = len(whole.cells) - len(table)
        return table

    def _of_its_species(self, table: pd.DataFrame) -> pd.DataFrame:
        """Where the project says whose backscatter it is, it cannot be given to another species."""
        linked = [species for category, species in self.links if category in self.chosen["AcousticCategory"]]
        codes = self.biotic.code_of(pd.Series(linked, dtype="str")).dropna().unique() if linked else []
        if len(codes) > 1:
            what = f"the project shares this backscatter among {some(codes)}, and the paper gives it all to one."
            remedy = "Translate them to one SpeciesCategory in StoX."
            self.problems.add(table.attrs["file"], what, remedy, doubt=True, kind="stox-project")
        return table.assign(species=codes[0]) if len(codes) == 1 else table

    def _none_lost(self, intervals: Grid, table: pd.DataFrame) -> None:
        """Dropping the empty intervals from an export would inflate every density."""
        listed = pd.DataFrame({name: native.text(intervals, name) for name in ("EDSU", "PSU")})
        listed.attrs = {"file": intervals.file}
        self.problems.flag(
            listed,
            ~listed.PSU.isin(BLANK) & ~listed.EDSU.isin(table.interval),
            "EDSU",
            lambda row: f"{row['EDSU']} of transect {row['PSU']} has no row in {table.attrs['file']}.",
            "Export every interval, including those with no fish: their distance counts.",
        )

    def target_strength(self) -> pd.DataFrame:
        grid = self.grid("AcousticTargetStrengthTable")
        if not native.head(grid, "LengthExponent") or native.head(grid, "DepthExponent"):
            remedy = "It is not used. Set the parameter target_strength to a slope and an intercept."
            what = "this target strength is not a function of length alone."
            self.problems.add(grid.file, what, remedy, doubt=True, kind="stox-project")
            return pd.DataFrame()
        own = pd.Series(True, grid.cells.index)
        if self.outputs.has("NASCData"):
            nasc = self.grid("NASCData")
            heard = native.text(nasc, "Frequency")[native.text(nasc, "Beam").isin(self.chosen["Beam"])]
            own = native.text(grid, "AcousticCategory").isin(self.chosen["AcousticCategory"])
            own &= native.text(grid, "Frequency").isin(heard)
        heads = {"slope": "LengthExponent", "intercept_db": "TargetStrength0"}
        table = typed(self.outputs, replace(grid, cells=grid.cells[own]), "target_strength", heads)
        table.attrs["not_picked"] = int((~own).sum())
        return table
