"""The biological samples beside the population."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display.panels import Panels
from analysis.exhibits.trawl_lengths import figures as draw
from analysis.exhibits.trawl_lengths.guide import Figures
from analysis.markup import Markdown, Text, md
from analysis.survey.weighting.study import Study


def _mean_length(table: pd.DataFrame, weights: str) -> float:
    return float(np.average(table.length_cm + table.class_cm / 2, weights=table[weights]))


def _lean(ratio: float) -> str:
    """From the specimens' mean length over the survey's.

    >>> _lean(1.4), _lean(0.7), _lean(1.02)
    ('over-represent large fish', 'over-represent small fish', 'are of about the right size')
    """
    if abs(ratio - 1) < 0.05:
        return "are of about the right size"
    return f"over-represent {'large' if ratio > 1 else 'small'} fish"


def biological_samples(
    paper: Paper,
    study: Study,
    figures: Figures,
    strata: pd.DataFrame,
    cruises: Sequence[str] | None = None,
    all_depths: Study | None = None,
) -> None:
    """`fig-biological-1`, and so on for each species drawn, and `fig-sampling-effort`.

    The first are drawn for these `cruises`, or all. The last includes the deeper strata of `all_depths`, if given.
    """
    sampled = study.samples.loc[study.samples.specimens > 0, ["cruise", "species"]]
    lengths, effort = study.biological.merge(sampled), study.strata.merge(sampled)
    reason = "no specimen of the species has a length and a valid haul" if "specimens" in paper.data else ""
    several = study.strata.stratum.nunique() > 1
    for position, (code, name) in enumerate(figures.names.items(), 1):
        label, own = f"fig-biological-{position}", lengths[lengths.species == code]
        if own.empty:
            paper.absent(label, md("The biological sample of {name}", name=name), needs="specimens", because=reason)
            continue
        _describe(paper, label, name, own[own.stratum.isna()], effort[effort.species == code] if several else None)
        chosen = own.merge(strata, how="left", indicator=True)["_merge"].eq("both").to_numpy()
        own = own[(chosen & several) | own.stratum.isna()]
        figures.add(
            label,
            md("Lengths of {name} in the survey and in the biological sample", name=name),
            draw.biological(_among(own, cruises)),
            own,
            "The survey's are without density weighting (Sen1); n counts the specimens. All panels have one scale, "
            "which the line of a sample of under 20 fish may overrun.",
            ["eq-plain", "eq-pooled"],
        )
    if several and effort.species.isin(list(figures.names)).any():
        deep = all_depths.strata.merge(sampled) if all_depths and len(all_depths.strata) > len(study.strata) else None
        _sampling_effort(figures, effort, cruises, deep)
    else:
        because = reason if several else "there is only one stratum"
        paper.absent("fig-sampling-effort", "The sampling of each stratum", needs="specimens", because=because)


def _among(table: pd.DataFrame, cruises: Sequence[str] | None) -> pd.DataFrame:
    """The rows of these cruises, or all if it has none of them."""
    return table[table.cruise.isin(cruises)] if cruises and table.cruise.isin(cruises).any() else table


def _describe(paper: Paper, label: str, name: Text, pooled: pd.DataFrame, shares: pd.DataFrame | None) -> None:
    """One species' specimens against its population: by length, and by stratum if there are `shares` of several."""
    code, places = pooled.species.iloc[0], Markdown("")
    if shares is not None:
        misplaced = (shares.specimen_share - shares.population_share).abs().groupby(shares.cruise).sum() / 2
        places = md(
            "To match the population, {misplaced:.0%} of a cruise's specimens would have to change stratum "
            "(@fig-sampling-effort).",
            of=code,
            misplaced=misplaced.mean(),
        )
    specimen_cm, population_cm = _mean_length(pooled, "biological"), _mean_length(pooled, "survey")
    paper.say(
        "The specimens of {name} average {specimen_cm:.1f} cm, and the fish in the survey, under Sen1, "
        "{population_cm:.1f} cm ({figure}), so the specimens {lean}. They come from length classes that together hold "
        "{covered:.0%} of those fish. {places}",
        of=code,
        name=name,
        specimen_cm=specimen_cm,
        population_cm=population_cm,
        figure=Markdown(f"@{label}"),
        lean=_lean(specimen_cm / population_cm),
        covered=pooled.survey[pooled.specimens > 0].sum() / pooled.survey.sum(),
        places=places,
    )


def _sampling_effort(
    figures: Figures, effort: pd.DataFrame, cruises: Sequence[str] | None, deep: pd.DataFrame | None
) -> None:
    """`deep` has the strata without the limit of depth, if that adds any."""
    subject = "Each stratum's share of the biological samples, and of the population in numbers"
    note, deeper = "", dict[str, str]()
    if deep is not None:
        deeper = {f"{name}_share": f"{name}_share_all_depths" for name in ("population", "specimen")}
        deep = deep[["cruise", "species", "stratum", *deeper]].rename(columns=deeper)
        effort = deep.merge(effort, how="left")[[*effort.columns, *deeper.values()]]
        note = "Unlike the other figures, this includes the strata below the limit of depth."

    def plot(own: pd.DataFrame) -> Panels:
        own = _among(own, cruises)
        return draw.sampling_effort(own.assign(**{name: own[whole] for name, whole in deeper.items()}))

    figures.by_species("fig-sampling-effort", subject, plot, effort, note, ["eq-from-counts"])
