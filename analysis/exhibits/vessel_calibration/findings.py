"""The passages of `vessel-calibration` that are worded from its results."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from analysis.exhibits.vessel_calibration.figures import Names
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md, unquoted
from analysis.parameters import Prior
from analysis.survey.vessels.calibration import Z_95
from analysis.survey.vessels.comparison import Comparison
from analysis.toolkit.vessels import Calibrated

MOST_DISCUSSED = 4  # species; the tables have all
FEW_YEARS = 5
VAGUE_CV = 0.5
WEAK_CORRELATION = 0.3


def describe_prior(name: Markdown, of: object, prior: Prior | None, noun: str = "prior") -> Markdown:
    if prior is None:
        return md("There is no {noun} for {name}.", noun=noun, name=name)
    template = "For {name} the {noun} has mean {prior_mean:g} and standard deviation {prior_sd:g}."
    return md(template, of=of, name=name, noun=noun, prior_mean=prior["mean"], prior_sd=prior["sd"])


def _variable(comparison: Comparison) -> list[str]:
    """The species whose two series differ by more than sampling error."""
    return [code for code, fit in comparison.fits().items() if fit.lambda2 > 0]


def _advised(found: Calibrated) -> list[dict[Any, Any]]:
    """In the terms of the latest gear, with the process variance in the CV."""
    return found.with_process[found.with_process.gear == found.comparison.gears[-1]].to_dict("records")


def _indices(found: Calibrated, names: Names, most: int) -> Markdown:
    rows = _advised(found)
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


def headline(found: Calibrated, names: Names) -> Markdown:
    comparison = found.comparison
    differing = [names[code] for code, fit in comparison.fits().items() if _differs(*fit.shift(False))]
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
        verdict=md("The vessels differ significantly for {who}.", who=differing)
        if differing
        else "At the assumed widths of their nets, the two vessels do not differ significantly in catchability.",
        gear=", in the terms of the newer gear," if comparison.two_gears else "",
        indices=_indices(found, names, 2),
        advice="it be used only with caution, since the calibration is weak"
        if _weaknesses(found, names)
        else "it be used to continue the series",
    )


def _differs(log_ratio: float, se: float) -> bool:
    return bool(abs(log_ratio) > Z_95 * se)


def agreement(found: Calibrated, names: Names) -> Markdown:
    """How far the two vessels' series move together."""
    sentences = []
    for code, pairs in list(found.comparison.pairs.items())[:MOST_DISCUSSED]:
        text = "For {name}, {source} gave the higher index in {higher} fitted"
        together = pairs.source.corr(pairs.reference) if len(pairs) > 3 else np.nan
        text += (
            ", and the correlation between the untransformed indices is {correlation:.2f}."
            if np.isfinite(together)
            else "."
        )
        higher = in_words(int((pairs.source > pairs.reference).sum()), len(pairs), "years")
        sentences.append(
            md(
                text,
                of=code,
                name=names[code],
                source=found.comparison.roles.source,
                higher=higher,
                correlation=together,
            )
        )
    return join(sentences)


def ratios(found: Calibrated, names: Names) -> Markdown:
    comparison, sentences = found.comparison, []
    for position, (code, fit) in enumerate(comparison.fits().items()):
        r, se = fit.shift(False)
        sentences.append(unquoted(of=code, r=r, r_se=se, lambda2=fit.lambda2, ratio=np.exp(r)))
        text = md(
            "For {name}, the index of {source} is {ratio:.2f} times that of {reference}{gear} (95% interval "
            "{ratio_lower:.2f}–{ratio_upper:.2f}), so the vessels {verdict} significantly in catchability.",
            of=code,
            name=names[code],
            source=comparison.roles.source,
            reference=comparison.roles.reference,
            gear=" with the old gear" if comparison.two_gears else "",
            ratio=np.exp(r),
            ratio_lower=np.exp(r - Z_95 * se),
            ratio_upper=np.exp(r + Z_95 * se),
            verdict="differ" if _differs(r, se) else "do not differ",
        )
        if comparison.two_gears:
            shift, error = fit.shift(True)
            limits = {"new_lower": np.exp(shift - Z_95 * error), "new_upper": np.exp(shift + Z_95 * error)}
            newer = "Against the new gear the ratio is {new_ratio:.2f} ({new_lower:.2f}–{new_upper:.2f})."
            text = join([text, md(newer, of=code, new_ratio=np.exp(shift), **limits)])
        sentences.append(text if position < MOST_DISCUSSED else md(""))
    for code, reason in comparison.omissions:
        outcome = "is fitted to fewer years" if code in comparison.pairs else "is not calibrated"
        sentences.append(
            md("The series of {name} {outcome}: {reason}.", name=names[code], outcome=outcome, reason=reason)
        )
    return join(sentences)


def scatter(found: Calibrated, names: Names) -> Markdown:
    variable = _variable(found.comparison)
    steady = [names[code] for code in found.comparison.pairs if code not in variable]
    sizes = [
        md(
            "{process_cv:.2f} for {name}",
            of=code,
            process_cv=found.comparison.fits()[code].lambda2 ** 0.5,
            name=names[code],
        )
        for code in variable[:MOST_DISCUSSED]
    ]
    return join(
        [
            md(
                "The years scatter about the fitted ratio by more than their sampling errors explain, with a process "
                "CV of {sizes}.",
                sizes=sizes,
            )
            if sizes
            else "",
            md(
                "For {who}, sampling error alone accounts for the scatter, and the process variance is estimated as "
                "zero.",
                who=steady,
            )
            if steady
            else "",
        ]
    )


def calibrated(found: Calibrated, names: Names) -> Markdown:
    comparison, sentences = found.comparison, []
    for row in found.calibrated.to_dict("records"):
        sentences.append(
            unquoted(of=(row["species"], row["gear"]), **{k: row[k] for k in ("estimate", "cv", "lower", "upper")})
        )
    usual = found.calibrated[found.calibrated.gear == comparison.gears[-1]].to_dict("records")
    for row, full in list(zip(usual, _advised(found), strict=True))[:MOST_DISCUSSED]:
        code = row["species"]
        text = (
            "For {name}, the surveyed {surveyed:3r} thousand tonnes become {estimate:3r}, with a usual 95% interval "
            "of {lower:3r}–{upper:3r}"
        )
        text += (
            "; process variance widens that to {full_lower:3r}–{full_upper:3r}."
            if code in _variable(comparison)
            else "."
        )
        limits = {key: row[key] for key in ("estimate", "lower", "upper")} | {
            "full_lower": full["lower"],
            "full_upper": full["upper"],
        }
        sentences.append(
            md(text, of=(code, row["gear"]), name=names[code], surveyed=comparison.targets[code][0], **limits)
        )
    return join(sentences)


def _substitutes(found: Calibrated) -> pd.DataFrame:
    """Each other vessel's index of the target year, beside the calibrated one for its gear."""
    roles, gears = found.comparison.roles, found.comparison.gears
    others = found.indices[(found.indices.year == roles.target_year) & (found.indices.vessel != roles.source)]
    others = others[(others.biomass_kt > 0) & others.se_kt.notna()].reindex(
        columns=["species", "vessel", "gear", "biomass_kt", "se_kt"]
    )
    others = others.assign(gear=[gear if gear in gears else gears[-1] for gear in others.gear])
    beside = others.merge(found.calibrated).merge(
        found.with_process[["species", "gear", "cv"]].rename(columns={"cv": "full_cv"})
    )
    errors = np.hypot(beside.full_cv, beside.se_kt / beside.biomass_kt)
    return beside.assign(significant=np.abs(np.log(beside.biomass_kt / beside.estimate)) > Z_95 * errors)


def _uncalibrated(found: Calibrated) -> list[str]:
    return [vessel for vessel in _substitutes(found).vessel.unique() if vessel != found.comparison.roles.reference]


def other_vessels(found: Calibrated, names: Names) -> Markdown:
    """What any other vessel found in the target year."""
    sentences = []
    for vessel, own in _substitutes(found).groupby("vessel"):
        sentences.append(
            md("{vessel} also surveyed in {year}.", vessel=vessel, year=found.comparison.roles.target_year)
        )
        for row in own.head(MOST_DISCUSSED).to_dict("records"):
            side = (
                "below"
                if row["biomass_kt"] < row["lower"]
                else "above"
                if row["biomass_kt"] > row["upper"]
                else "within"
            )
            text = (
                "Its index for {name}, {other_index:3r} thousand tonnes, is {other_ratio:.0%} of the calibrated one "
                "and lies {side} the usual interval."
            )
            sentences.append(
                md(
                    text,
                    of=(row["species"], vessel),
                    name=names[row["species"]],
                    side=side,
                    other_index=row["biomass_kt"],
                    other_ratio=row["biomass_kt"] / row["estimate"],
                )
            )
        clear = [names[code] for code in own.species[own.significant]]
        verdict = md("the difference is significant for {who}", who=clear) if clear else "no difference is significant"
        sentences.append(
            md(
                "That interval leaves out this vessel's own sampling error and the process variance. By a $z$-test "
                "of the log ratio that includes both, {verdict} at the 5% level.",
                verdict=verdict,
            )
        )
    return join(sentences)


def _predicts_badly(predictions: pd.DataFrame) -> bool:
    """Whether so few full intervals hold that chance is an unlikely reason."""
    return len(predictions) > 0 and bool(binom.cdf(predictions.full_covered.sum(), len(predictions), 0.95) < 0.05)


def predictions(found: Calibrated) -> Markdown:
    table = found.predictions
    return md(
        "When each fitted year is left out in turn, the full 95% interval holds the reference vessel's observed index "
        "in {covered_in_full} of {predictions} predictions, which is {verdict} (@fig-left-out). The usual interval "
        "holds it in {covered}. It can be expected to miss more often, because it allows neither for process error "
        "nor for the sampling error of the observed index.",
        predictions=len(table),
        covered=table.covered.sum(),
        covered_in_full=table.full_covered.sum(),
        verdict="significantly fewer than it should" if _predicts_badly(table) else "consistent with its nominal level",
    )


def width_effect(comparison: Comparison, rescaled: Comparison, names: Names) -> Markdown:
    """Whether the vessels would still be called alike, or unlike, at another mouth width."""
    before, after = comparison.fits(), rescaled.fits()
    turned = [code for code in before if _differs(*before[code].shift(False)) != _differs(*after[code].shift(False))]
    each = [
        md(
            "the ratio for {name} becomes {rescaled_ratio:.2f}, which {verdict} significantly from one",
            of=code,
            name=names[code],
            rescaled_ratio=np.exp(after[code].shift(False)[0]),
            verdict="differs" if _differs(*after[code].shift(False)) else "does not differ",
        )
        for code in turned[:MOST_DISCUSSED]
    ]
    text = "Whether the vessels differ in catchability does depend on the width, however: at the other one, {each}."
    return md(text, each=each) if each else md("")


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
                "Its worst prediction, for {year}, is {worst_predicted:2r} thousand tonnes against "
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
    vague = [names[row["species"]] for row in _advised(found) if row["cv"] > VAGUE_CV]
    weaknesses = [md("the fit rests on only {fewest_years} years", fewest_years=years)] * (years < FEW_YEARS)
    weaknesses += [md("the CV for {who} is above {vague_cv:g}", who=vague, vague_cv=VAGUE_CV)] * bool(vague)
    return weaknesses + [md("the model predicts the years left out less well than it claims to")] * _predicts_badly(
        found.predictions
    )


def discussion(found: Calibrated, names: Names) -> Markdown:
    comparison = found.comparison
    variable = [names[code] for code in _variable(comparison)]
    steady = [names[code] for code in comparison.pairs if names[code] not in variable]
    alike = not any(_differs(*fit.shift(False)) for fit in comparison.fits().values())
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
        ]
    )


def recommendation(found: Calibrated, names: Names) -> Markdown:
    roles, weaknesses = found.comparison.roles, _weaknesses(found, names)
    others = _uncalibrated(found)
    return join(
        [
            md(
                "We recommend that the series of {reference} be continued in {year} with the calibrated index: "
                "{indices}. These CVs include the error of the calibration and the process variance, and so give that "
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
                "The index of {others} should not be put into the series as it stands, since this analysis does not "
                "calibrate that vessel, and one year cannot tell a difference in catchability from chance.",
                others=others,
            )
            if len(others)
            else "",
        ]
    )
