"""What the calibration found, in words."""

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
from analysis.exhibits.wording import in_words
from analysis.markup import Markdown, join, md, unquoted
from analysis.parameters import Prior
from analysis.survey.vessels.calibration import Z_95
from analysis.survey.vessels.comparison import Comparison
from analysis.toolkit.vessels import Calibrated


def describe_prior(name: Markdown, of: object, prior: Prior | None, noun: str = "prior") -> Markdown:
    if prior is None:
        return md("There is no {noun} for {name}.", noun=noun, name=name)
    template = "For {name} the {noun} has mean {prior_mean:g} and standard deviation {prior_sd:g}."
    return md(template, of=of, name=name, noun=noun, prior_mean=prior["mean"], prior_sd=prior["sd"])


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
            verdict="differ" if differs(r, se) else "do not differ",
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
    variable = variable_species(found.comparison)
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
    for row, full in list(zip(usual, advised(found), strict=True))[:MOST_DISCUSSED]:
        code = row["species"]
        text = (
            "For {name}, the surveyed {surveyed:3r} thousand tonnes become {estimate:3r}, with a usual 95% interval "
            "of {lower:3r}–{upper:3r}"
        )
        text += (
            "; process variance widens that to {full_lower:3r}–{full_upper:3r}."
            if code in variable_species(comparison)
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


def other_vessels(found: Calibrated, names: Names) -> Markdown:
    """What any other vessel found in the target year."""
    sentences = []
    for vessel, own in substitutes(found).groupby("vessel"):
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
        verdict="significantly fewer than it should" if predicts_badly(table) else "consistent with its nominal level",
    )


def width_effect(comparison: Comparison, rescaled: Comparison, names: Names) -> Markdown:
    """Whether the vessels would still be called alike, or unlike, at another mouth width."""
    before, after = comparison.fits(), rescaled.fits()
    turned = [code for code in before if differs(*before[code].shift(False)) != differs(*after[code].shift(False))]
    each = [
        md(
            "the ratio for {name} becomes {rescaled_ratio:.2f}, which {verdict} significantly from one",
            of=code,
            name=names[code],
            rescaled_ratio=np.exp(after[code].shift(False)[0]),
            verdict="differs" if differs(*after[code].shift(False)) else "does not differ",
        )
        for code in turned[:MOST_DISCUSSED]
    ]
    text = "Whether the vessels differ in catchability does depend on the width, however: at the other one, {each}."
    return md(text, each=each) if each else md("")
