"""The natural mortality that a single-stock assessment takes from the models with predation."""

from analysis.assessment import results
from analysis.authoring import handing
from analysis.errors import InputError
from analysis.exhibits.assessment.fits import Fits
from analysis.markup import spans
from analysis.survey.shared_errors import shifts_in


def hand_over(fits: Fits, since: int, until: int) -> None:
    """That of the first model with predation, as the mean over some years."""

    def make() -> handing.Handed:
        found = next((found for (_, state), found in fits.best.items() if state == "on"), None)
        if found is None:
            raise InputError("It fitted no model with predation.")
        if not found.converged:
            raise InputError(f"Its {found.model.structure.title} fit did not converge. Put another model first.")
        table = results.mortality(found, since, until).query("component == 'total_mean'")
        note = (
            f"Mortality at age is the mean over {spans(range(since, until + 1))} in the {found.model.structure.title} "
            "model with predation, which is a reconstruction; its error is not carried."
        )
        return table.rename(columns={"mortality": "natural_mortality"}).drop(columns="component"), [note]

    handing.hand_over(fits.paper, "natural_mortality", make)
    if any(shifts_in(table) for table in fits.paper.data.tables.values()):
        fits.paper.warn(
            "These models do not carry the shared errors of the indices and catches. stock-assessment does."
        )
