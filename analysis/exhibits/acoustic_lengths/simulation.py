"""The account of the simulated surveys in which bias is measured."""

import pandas as pd

from analysis.authoring.paper import Paper
from analysis.exhibits.acoustic_lengths.findings import Labels, named
from analysis.markup import Markdown, join, md
from analysis.simulate.sardine import stratum
from analysis.simulate.sardine.bias import SCENARIOS
from analysis.survey.acoustic.results import BASELINE


def describe(paper: Paper, surveys: int) -> None:
    design = SCENARIOS["length-dependent"]
    paper.say(
        """
        ## Simulating the bias {#sec-simulation}

        A bootstrap shows how an estimate scatters, but not whether it scatters about the truth. For that we simulate
        {bias_surveys:,d} new sardine populations in each of two scenarios, and survey each once. All the values that
        follow are assumed. There are {strata} strata, each with {schools} groups of schools, of which the survey
        crosses {crossed} and trawls on about {trawls:.0f}. A group has fish of one age, from 1 to {oldest}, whose mean
        lengths are {mean_cm:g} cm. Its own mean varies about that with an SD of {between_schools_cm:g} cm, and its
        fish about its mean with an SD of {within_school_cm:g} cm. Numbers fall with age at a rate of
        {true_mortality:g} a year, with lognormal year classes (SD {year_class_sd:g} on the log scale). The density of a
        group is lognormal (SD {density_sd:.1f}). So is a catch (SD {catch_sd:.1f}), with a median of {day_catch} fish
        by day and {night_catch} by night, of which at most {lowest_limit}–{highest_limit} are measured. Each acoustic
        interval takes the lengths of its nearest trawl.

        In the *neutral* scenario trawls are placed at random, and neither density nor catch depends on length. In the
        *length-dependent* one, each centimetre of a school's mean length changes the logarithm of its density in
        numbers by {density:g} and that of its catch by {catch:g}, and schools are trawled in proportion to their
        biomass to the power {power:g}.
        """,
        bias_surveys=surveys,
        strata=str(len(stratum.AREAS_NMI2)),
        schools=stratum.SCHOOLS,
        crossed=stratum.CROSSED,
        trawls=pd.Series(stratum.USUAL_TRAWLS).mean(),
        oldest=stratum.AGES[-1],
        mean_cm=stratum.MEAN_CM,
        between_schools_cm=stratum.BETWEEN_SCHOOLS_CM,
        within_school_cm=stratum.WITHIN_SCHOOL_CM,
        true_mortality=stratum.MORTALITY,
        year_class_sd=stratum.YEAR_CLASS_SD,
        density_sd=stratum.DENSITY_SD,
        catch_sd=stratum.CATCH_SD,
        day_catch=stratum.DAY_CATCH,
        night_catch=stratum.NIGHT_CATCH,
        lowest_limit=stratum.MOST_MEASURED[0],
        highest_limit=stratum.MOST_MEASURED[1],
        density=design.density_per_cm,
        catch=design.catch_per_cm,
        power=design.targeting,
    )


def worst_lengths(at_length: pd.DataFrame, method: str, labels: Labels) -> Markdown:
    """Where each of the two methods errs most, over both scenarios."""
    each = []
    for name, words in ((BASELINE, md("the current method")), (method, named(labels, [method]))):
        own = at_length[at_length.method == name]
        worst = own.iloc[own.bias.abs().argmax()]
        text = "under {words} it is too {many} fish of {worst_cm:g} cm, in the {scenario} scenario"
        each.append(
            md(
                text,
                of=name,
                words=words,
                many="many" if worst.bias > 0 else "few",
                worst_cm=worst.length_cm,
                scenario=worst.scenario,
            )
        )
    return md("@fig-bias shows the largest bias at any one length: {each}.", each=join(each, ", and "))
