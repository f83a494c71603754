"""How far the calibrated index can be trusted: the abstract, the discussion and the recommendation."""

import numpy as np

from analysis.exhibits.vessel_calibration.figures import Names
from analysis.exhibits.vessel_calibration.findings.verdicts import (
    MOST_DISCUSSED,
    advised,
    differs,
    predicts_badly,
    substitutes,
    variable_species,
)
from analysis.markup import Markdown, join, md, spans
from analysis.toolkit.vessels import Calibrated

FEW_YEARS = 5
VAGUE_CV = 0.5
WEAK_CORRELATION = 0.3


def _indices(found: Calibrated, names: Names, most: int) -> Markdown:
    rows = advised(found)
    each = [
        md(
            "{estimate:3r}{unit} for {name} (CV {advised_cv:.2f})",
            of=(row["species"], row["gear"]),
            estimate=row["estimate"],
            unit=" thousand tonnes",
            name=names[row["species"]],
            advised_cv=row["cv"],
        )
        for row in rows[:most]
    ]
    rest = [md("the values in @tbl-process for the other species")] * (len(rows) > most)
    return md("{each}", each=[*each, *rest])


def _verdict(found: Calibrated, names: Names) -> Markdown:
    fits, roles = found.comparison.fits(), found.comparison.roles
    if not (differing := [code for code, fit in fits.items() if differs(*fit.shift(False))]):
        return md("At the assumed widths of their nets, the two vessels do not differ significantly in catchability.")
    text = "The vessels differ significantly for {who}"
    text += (
        ": {source} finds {ratio:.2f} times as much." if len(differing) == 1 and not found.comparison.two_gears else "."
    )
    ratio = np.exp(fits[differing[0]].shift(False)[0])
    return md(text, of=differing[0], who=[names[code] for code in differing], source=roles.source, ratio=ratio)


def _since_the_fit(found: Calibrated) -> tuple[int, list[int]]:
    """The last year fitted, and those between it and the target year in which the source vessel surveyed alone."""
    roles, indices = found.comparison.roles, found.indices
    last = max(int(pairs.year.max()) for pairs in found.comparison.pairs.values())
    alone = set(indices.year[indices.vessel == roles.source]) - set(indices.year[indices.vessel == roles.reference])
    return last, sorted(int(year) for year in alone if last < year < roles.target_year)


def headline(found: Calibrated, names: Names) -> Markdown:
    comparison = found.comparison
    others = _uncalibrated(found)
    return md(
        "{verdict} The calibrated index{gear} is {indices}, where CV is the coefficient of variation. We recommend "
        "that {advice}{others}.",
        others=md(
            ", and that the survey by a third vessel, {others}, not be used uncalibrated"
            if len(others) == 1
            else ", and that the surveys by {others} not be used uncalibrated",
            others=others,
        )
        if others
        else "",
        verdict=_verdict(found, names),
        gear=", in the terms of the newer gear," if comparison.two_gears else "",
        indices=_indices(found, names, 2),
        advice="it be used only with caution, since the calibration is weak"
        if _weaknesses(found, names)
        else "it be used to continue the series",
    )


def _uncalibrated(found: Calibrated) -> list[str]:
    return [vessel for vessel in substitutes(found).vessel.unique() if vessel != found.comparison.roles.reference]


def _poor_guides(found: Calibrated, names: Names) -> list[Markdown]:
    """For each species whose two series hardly move together, that fact and the worst prediction."""
    sentences: list[Markdown] = []
    roles = found.comparison.roles
    for code, pairs in list(found.comparison.pairs.items())[:MOST_DISCUSSED]:
        if len(pairs) <= 3 or not (together := pairs.source.corr(pairs.reference)) < WEAK_CORRELATION:
            continue
        text = (
            "The strongest evidence against the calibration concerns {name}, whose two series hardly move together "
            "(correlation {correlation:.2f}), so that the index of {source} says little about what {reference} would "
            "have found in any one year."
        )
        text = (
            text.replace("The strongest evidence against the calibration concerns", "The same holds for")
            if sentences
            else text
        )
        sentences.append(
            md(text, of=code, name=names[code], correlation=together, source=roles.source, reference=roles.reference)
        )
        if len(found.predictions) and len(own := found.predictions[found.predictions.species == code]):
            worst = own.iloc[np.argmax(np.abs(np.log(own.observed / own.predicted)))]
            text = (
                "Its worst prediction, for {year}, is {worst_predicted:3r} thousand tonnes against "
                "{worst_observed:3r} observed."
            )
            sentences.append(
                md(text, of=code, year=str(worst.year), worst_predicted=worst.predicted, worst_observed=worst.observed)
            )
    text = (
        "Such an index is still better than a blank, provided that it carries its full CV: it fixes the level of "
        "the stock roughly, and an assessment will give it little weight."
    )
    return sentences + [md(text)] * bool(sentences)


def _weaknesses(found: Calibrated, names: Names) -> list[Markdown]:
    years = min(len(pairs) for pairs in found.comparison.pairs.values())
    vague = [names[row["species"]] for row in advised(found) if row["cv"] > VAGUE_CV]
    weaknesses = [md("the fit rests on only {fewest_years} years", fewest_years=years)] * (years < FEW_YEARS)
    weaknesses += [md("the CV for {who} is above {vague_cv:g}", who=vague, vague_cv=VAGUE_CV)] * bool(vague)
    return weaknesses + [md("the model predicts the years left out less well than it claims to")] * predicts_badly(
        found.predictions
    )


def discussion(found: Calibrated, names: Names) -> Markdown:
    comparison = found.comparison
    variable = [names[code] for code in variable_species(comparison)]
    steady = [names[code] for code in comparison.pairs if names[code] not in variable]
    last = _since_the_fit(found)[0]
    unchecked = comparison.roles.target_year - last
    alike = not any(differs(*fit.shift(False)) for fit in comparison.fits().values())
    return join(
        [
            "The absence of a significant difference between the vessels is not evidence that they are alike, for the "
            "intervals of the ratios allow a difference. Using the estimated ratio, with its error, is therefore "
            "safer than taking the ratio to be one."
            if alike
            else (
                "Where the vessels differ, an index that was not calibrated would put a step into the series, and an "
                "assessment would read that step as a change in the stock."
            ),
            md(
                "For {who}, the two series disagree from year to year by more than their sampling errors explain. The "
                "target year is as open to that as any other, so the usual interval is too narrow for it.",
                who=variable,
            )
            if variable
            else "",
            md(
                "For {who} no such extra variation is found. A variance that is estimated from few years tends to "
                "come out low, so even the interval of @eq-process may be somewhat narrow.",
                who=steady,
            )
            if steady
            else "",
            *_poor_guides(found, names),
            md(
                "The fit ends in {last}, so any drift between the vessels in the {unchecked} years since would go "
                "unseen.",
                last=str(last),
                unchecked=unchecked,
            )
            if unchecked >= FEW_YEARS
            else "",
        ]
    )


def recommendation(found: Calibrated, names: Names) -> Markdown:
    roles, weaknesses = found.comparison.roles, _weaknesses(found, names)
    others, alone = _uncalibrated(found), _since_the_fit(found)[1]
    return join(
        [
            md(
                "We recommend that the series of {reference} be continued in {year} with the calibrated index: "
                "{indices}. The CV includes the error of the calibration and the process variance, and so gives that "
                "year the weight that it deserves beside the others.",
                reference=roles.reference,
                year=roles.target_year,
                indices=_indices(found, names, MOST_DISCUSSED),
            )
            if not found.indices.query("vessel == @roles.reference and year == @roles.target_year").size
            else md(
                "{reference} itself surveyed in {year}, so its own index should stand. The calibrated index, "
                "{indices}, serves as a check on it.",
                reference=roles.reference,
                year=roles.target_year,
                indices=_indices(found, names, MOST_DISCUSSED),
            ),
            md(
                "It should be used with caution, because {why}; an assessment should also be run without it.",
                why=weaknesses,
            )
            if weaknesses
            else "",
            md(
                "The same ratio should convert the indices of {years}, when {source} also surveyed alone. Its error is "
                "shared by all these years, and does not average out among them.",
                years=spans(alone),
                source=roles.source,
            )
            if alone
            else "",
            md(
                "The index of {others} should not be put into the series as it stands, since this analysis does not "
                "calibrate that vessel, and one year cannot tell a difference in catchability from chance.",
                others=others,
            )
            if len(others)
            else "",
        ]
    )
