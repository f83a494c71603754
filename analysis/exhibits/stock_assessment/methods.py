"""The sentences of the methods that depend on how the model was set up."""

import numpy as np

from analysis.assessment.assumptions import unsampled_gears
from analysis.assessment.stock import fitted
from analysis.exhibits.stock_assessment.study import Study
from analysis.markup import Markdown, join, md, spans

_FORMS = {
    "given": "is fixed at each age",
    "logistic": "is logistic in age, reaching 50% at the age $a_{50}$ and 95% a given width later",
    "steps": "has a logarithm that changes by a step from each age to the next, up to an age from which it is level",
    "length-dome": "is a dome in length, normal in the logarithm of length with a width of its own on each side",
}


def simulated(study: Study) -> Markdown:
    return Markdown(
        "The data are simulated, so the results show the method and describe no real stock." * study.simulated
    )


def span(study: Study) -> Markdown:
    model = study.base.fit.model
    years, uneven = model.frame.years, len(model.deviating) and model.deviating[0] <= model.frame.years[0]
    text = "The model runs over ages 0 to {oldest} and the years {years}, from a stock that had not been fished"
    return md(
        text + (", but whose year classes varied in strength." if uneven else " and was at equilibrium."),
        oldest=str(model.structure.max_age),
        years=spans(years),
    )


def deviations(study: Study) -> Markdown:
    model, options = study.base.fit.model, study.base.options
    if not len(model.deviating):
        return md("No deviation is estimated here, so $\\varepsilon_y$ and the bias correction $b_y$ are zero.")
    text = r"Deviations are estimated for {years}, with $\sigma_R$ fixed at {recruitment_sd:g}"
    text += ", and sum to zero over {balanced}." if options["zero_sum_years"] else "."
    knots = [f"{share:g} in {year}" for year, share in sorted(options["bias_correction"].items())]
    if knots:
        text += (
            " In those years the bias correction $b_y$ [@methot] passes in straight lines through {knots}, and "
            "is level beyond."
        )
    else:
        text += " No correction is made for lognormal bias, so $b_y$ is zero."
    balanced = "–".join(map(str, options["zero_sum_years"] or ()))
    return md(
        text, years=spans(model.deviating), recruitment_sd=options["recruitment_sd"], balanced=balanced, knots=knots
    )


def productivity(study: Study) -> Markdown:
    table = fitted.parameters(study.base.fit).drop_duplicates("parameter", keep="last").set_index("parameter")
    ages = "of the oldest fish" if np.ptp(study.base.fit.stock.basal) > 1e-9 else "at every age"
    subjects = {"mortality": (f"the natural mortality {ages}", " a year"), "steepness": ("steepness", "")}
    clauses = [
        f"{words} is " + (f"fixed at {table.estimate[name]:.3g}{unit}" if table.fixed[name] else "estimated")
        for name, (words, unit) in subjects.items()
        if name in table.index
    ]
    return md("In this assessment, {clauses}.", clauses=join(clauses, ", and "))


def curves(study: Study) -> Markdown:
    found = study.base.fit
    settings, gears = found.model.frame.settings.selectivity, list(found.model.gears.curves.name.unique())
    alike: dict[str, list[str]] = {}
    for name in gears:
        own = settings[name]
        words = md("is that of {other}", other=own["like"]).source if "like" in own else _FORMS[own["form"]]
        if "decline" in own:
            words += f", and declines exponentially from age {own['decline_from']:g}"
        if changes := [
            str(c) if isinstance(c, int) else f"gradually over {c[0]}–{c[1]}" for c in own.get("periods", [])
        ]:
            words += md(", with a new curve from {changes}", changes=changes).source
        if "varies" in own:
            first, last = own["varies"]["years"]
            words += (
                f", and varies from year to year in {first}–{last} with a standard deviation of {own['varies']['sd']:g}"
            )
        alike.setdefault(words, []).append(name)
    sentences = [
        md("The selectivity of {names} {words}.", names=names, words=Markdown(words)) for words, names in alike.items()
    ]
    if blind := [name for name in unsampled_gears(found) if name not in study.base.options["selectivity"]]:
        sentences.append(
            md("With no ages or lengths to inform it, that of {blind} is taken to equal maturity.", blind=blind)
        )
    return join(sentences)


def errors(study: Study) -> Markdown:
    model, parts = study.base.fit.model, []
    table, cpue, surveys = model.listing, model.data.cpue, model.data.surveys
    if len(surveys.series):
        extra = (model.natural(study.base.fit.parameters)[table.block == "log_extra_sd"] > 1e-9).any()
        added = (
            "the standard deviation"
            if surveys.adds_sd.all()
            else "the variance or the standard deviation"
            if surveys.adds_sd.any()
            else "it as a variance"
        )
        parts.append(
            "For a survey, the variance $v_y$ comes from its own sampling error"
            + f", and an extra error is added to {added}" * bool(extra)
            + "."
        )
        if (~(model.rows["surveys"].cv > 0) & (surveys.sd @ surveys.series == 0)).any():
            parts.append("A survey that reports no error is given a standard deviation of 0.1.")
    if len(estimated := cpue.least_sd[cpue.sd == 0]):
        floor = f", with a floor of {estimated.max():g} on its root" * bool(estimated.any())
        parts.append(f"For a series of catch rates (CPUE), $v_y$ is the mean square of its residuals{floor}.")
    if cpue.sd.any() or surveys.sd.any():
        parts.append("Where @tbl-data gives a standard deviation (SD), its square is used instead.")
    parts.append(
        "Each $q$ is estimated freely" + ", but for those in @tbl-parameters" * bool(surveys.own_q.any()) + "."
    )
    parts.append("A change of survey gear multiplies $q$ by a factor." * bool(surveys.new_gear.size))
    return Markdown(" ".join(filter(None, parts)))


def conditions(study: Study) -> Markdown:
    reference, frame = study.base.outlook.reference, study.base.fit.model.frame
    shares = [
        md("{share} to {fleet}", share=f"{share:.0%}", fleet=fleet)
        for fleet, share in zip(frame.fleets, reference.shares, strict=True)
        if share
    ]
    text = "These, and the projections, assume the mean selectivity, weights and maturity of {years}"
    text += ", with effort that would now share the catch as {shares}." if len(frame.fleets) > 1 else "."
    return md(text, years=spans(frame.years[reference.years]), shares=shares)


def future(study: Study) -> Markdown:
    sd = study.base.options["recruitment_sd"]
    if not sd:
        return md("Future recruitment follows its curve exactly, so the risks leave out its natural variation.")
    return md(
        "Future recruitment is lognormal, with the curve as its mean and a standard deviation of {sd} on the "
        "log scale.",
        sd=f"{sd:g}",
    )


def checks(study: Study) -> Markdown:
    made = {
        "from random starting points": len(study.starts) > 1,
        "with one assumption or series changed at a time": len(study.sensitivities),
        r"with the last years of data removed, to give the mean relative revision $\rho$ of @mohn": len(study.peels),
        "with $K$ held at a range of values": len(study.profile),
    }
    listed = [Markdown(words) for words, ran in made.items() if ran]
    return (
        md("To test the result, the model was refitted {ways}.", ways=join(listed, "; ", "; and "))
        if listed
        else Markdown("")
    )
