"""The biomass series that an assessment takes from an acoustic survey."""

from analysis.authoring import handing
from analysis.authoring.paper import Paper
from analysis.errors import some
from analysis.survey.acoustic.indices import acoustic_indices
from analysis.toolkit.acoustic import AcousticEstimate


def hand_over(paper: Paper, found: AcousticEstimate, method: str | None) -> None:
    """The survey's own estimate, unless the edition has chosen a `method` of weighting the trawls."""

    def make() -> handing.Handed:
        table, partial = acoustic_indices(found.results, paper.data["hauls"], found.species, method)
        notes = [f"The acoustic biomass is that under the {method} weighting of the trawls."] * bool(method)
        notes += [f"It leaves out cruise {some(partial)}, which did not sail every stratum."] * bool(partial)
        return table, notes

    handing.hand_over(paper, "survey_indices", make)
