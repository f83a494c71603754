"""The kinds of doubt that can be serious, by the names under which dataset.yml accepts them."""

from typing import NamedTuple


class Kind(NamedTuple):
    cause: str  # for a paper's reader
    remedy: str  # for whoever keeps the data


_UNITS = "If a unit is wrong for whole groups of rows, give it under `units:` in dataset.yml."
KINDS = {
    "catch-weights": Kind(
        "Some catch weights disagree with the number and size of the fish caught",
        f"Check the weights, counts and lengths, and give sample_kg or catch_count for a sample. {_UNITS}",
    ),
    "catch-sizes": Kind("Some catches are out of all proportion to the rest", f"Check their weights. {_UNITS}"),
    "counts": Kind(
        "Some counts of fish disagree with the samples that were measured",
        "Check the count, the sample's weight and the raising factor.",
    ),
    "samples": Kind("Some samples weigh more than their catches", "The whole catch is taken as measured. Check both."),
    "zero-weights": Kind(
        "Some catches have fish but a weight of zero",
        "Enter the weights, or set the parameter biomass_from to lengths.",
    ),
    "blanks": Kind(
        "Some catches lack a weight or a count, so their hauls are left out",
        "Enter what is lacking. For a biomass, the parameter biomass_from can take weights from the lengths.",
    ),
    "codes": Kind(
        "Some values look like codes for a missing measurement",
        "If it marks a missing value, list it under `missing:` in dataset.yml.",
    ),
    "repeats": Kind(
        "Some records seem to have been entered twice", "They are all counted. Delete any that are copies."
    ),
    "absences": Kind(
        "Some hauls have no record of species that are usually caught, and are taken to have caught none",
        "Add the rows that are lacking. If a species was not recorded or had another code, say so under "
        "`not_recorded:` or `join_species:` in dataset.yml.",
    ),
    "namesakes": Kind(
        "One species seems to be recorded under several codes",
        "Each has its own estimate. To add them, list them under `join_species:` in dataset.yml.",
    ),
    "uncaught": Kind(
        "Some fish were measured from catches that are not recorded",
        "They cannot be raised, and are left out. Add the catch, or correct the species or category.",
    ),
    "unmeasured": Kind("One of a cruise's vessels has no lengths of some species", "Add any rows that are lacking."),
    "effort": Kind(
        "The recorded effort of some hauls is unlike that of the rest",
        f"Check its unit and decimal mark, or leave the haul out with a validity rule. {_UNITS}",
    ),
    "areas": Kind(
        "The areas of some strata are out of proportion", "Check the units of the area, and of the hauls' effort."
    ),
    "unplaced": Kind(
        "Some hauls could not be placed in a stratum, and are left out",
        "Enter the stratum, or the depth and position that place the haul.",
    ),
    "unsampled": Kind(
        "A cruise has no haul in strata that hold fish in other cruises",
        "Those strata add nothing. Add any hauls that are lacking, or compare cruises by a group of strata.",
    ),
    "unapplied-factors": Kind(
        "The hauls carry conversion factors that have not been applied",
        "To apply them, put what each vessel's catches are multiplied by in vessel_factors.csv.",
    ),
    "lengths": Kind(
        "Some lengths are far from those of the rest of their species",
        f"Check whether they were entered in millimetres. {_UNITS}",
    ),
    "fish-weights": Kind("The weights of some fish disagree with their lengths", f"Check both units. {_UNITS}"),
    "intervals": Kind(
        "Some acoustic transects have gaps, and no interval without fish is listed",
        "List every interval that was sailed, with a nasc of 0 where there were no fish.",
    ),
    "indices": Kind(
        "A survey index or its error is out of proportion", "Check that both are in the unit of their heads."
    ),
    "left-out": Kind(
        "Some hauls are left out that other estimates would use",
        "To use them, put `tables: {hauls: {codes: {haul_val: {N: V}}}}`, with their code, in dataset.yml.",
    ),
    "partly-recorded": Kind(
        "Some hauls did not record every species, and are taken to have caught none",
        "If that touches your species, leave those hauls out with a validity rule on that column.",
    ),
    # These two have no size, and each reader gives its own remedy.
    "units": Kind("Some values were read in a unit that the files themselves contradict", ""),
    "stox-project": Kind("The StoX project takes a step that this paper does not", ""),
}
