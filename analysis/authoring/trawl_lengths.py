"""The choices, tables and findings of `trawl-lengths` that depend on the data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analysis.authoring.paper import Paper
from analysis.display import length_weighting as draw
from analysis.display.panels import Panels
from analysis.display.tables import Column
from analysis.errors import InputError, place
from analysis.inputs.dataset import Dataset
from analysis.markup import Markdown, Text, join, md
from analysis.survey.haul_weighting import CASES
from analysis.survey.hauls import Survey
from analysis.survey.length_study import CruiseSample, Settings, Study
from analysis.survey.weight_at_length import WeightAtLength, fit_weight_at_length

Names = Mapping[str, Markdown]
SMALL_GAP = 0.05


def survey_hauls(data: Dataset, cruises: list[str] | None) -> pd.DataFrame:
    """The hauls of these cruises. Observers' hauls are no part of a survey."""
    hauls = data["hauls"][data["hauls"].cruise.isin(data.pick("hauls", "cruise", cruises, "cruises"))]
    return hauls[hauls.source != "observer"] if "source" in hauls and (hauls.source != "observer").any() else hauls


def weights_at_length(
    data: Dataset, samples: Sequence[CruiseSample], given: Mapping[str, Sequence[float]]
) -> dict[str, WeightAtLength]:
    """As given, else as fitted, for the species that have either."""
    if not samples:
        raise InputError(
            f"{place(data['lengths'])} has no fish of these species from a valid haul with a known catch. "
            "Check the parameters species, cruises, validity and max_depth."
        )
    found = {
        data.pick("lengths", "species", [k], "length_weight")[0]: WeightAtLength(v[0], v[1]) for k, v in given.items()
    }
    for code in {sample.species for sample in samples} - found.keys():
        if fitted := fit_weight_at_length(pd.concat([s.specimens for s in samples if s.species == code])):
            found[code] = fitted
    return found


def require_case(study: Study, case: str) -> None:
    if (study.summaries.case == case).sum() < len(study.samples):
        raise InputError(
            f"Parameter case: {case} needs catch weights and a length–weight relation for every species and cruise. "
            "Give length_weight, or choose Sen1 or Sen2."
        )


def choose_species(study: Study, most: int, *, in_order: bool) -> list[str]:
    measured = study.samples.groupby("species", sort=False).measured.sum()
    return list((measured if in_order else measured.sort_values(ascending=False, kind="stable")).index[:most])


def choose_cruises(data: Dataset, study: Study, species: Sequence[str], wanted: list[str] | None) -> list[str]:
    """Those asked for, else the first, middle and last of the cruises that measured the most of these species."""
    counts = study.samples[study.samples.species.isin(species)].groupby("cruise", sort=False).size()
    if not wanted:
        full = counts.index[counts == counts.max()]
        return list(dict.fromkeys(full[[0, len(full) // 2, -1]]))
    chosen = data.pick("hauls", "cruise", wanted, "cruises_shown")
    if lacking := [cruise for cruise in chosen if cruise not in counts]:
        raise InputError(f"Parameter cruises_shown: {lacking[0]} has no lengths to draw. Choose from `cruises`.")
    return chosen


@dataclass
class Figures:
    """Places figures, and keeps the list of them for `tbl-figures`."""

    paper: Paper
    names: Names  # of the species that are drawn
    listed: dict[str, Text] = field(default_factory=dict)

    def add(
        self,
        label: str,
        subject: Text,
        drawing: Panels | Mapping[Text, Panels],
        data: pd.DataFrame,
        note: Text = "",
        equations: Sequence[str] = (),
    ) -> None:
        subject, note = (Markdown(text) if isinstance(text, str) else text for text in (subject, note))
        self.paper.figure(label, drawing, md("{a}. {b}", a=subject, b=note), data=data, equations=equations)
        self.listed[label] = subject

    def by_species(
        self,
        label: str,
        subject: Text,
        plot: Callable[[pd.DataFrame], Panels],
        data: pd.DataFrame,
        note: Text = "",
        equations: Sequence[str] = (),
    ) -> None:
        """A lettered part for each species that has rows."""
        own = {code: data[data.species == code] for code in self.names if (data.species == code).any()}
        parts: dict[Text, Panels] = {}
        for code, rows in own.items():
            name = md("{name}.", name=self.names[code].capitalised())
            parts[md("{name} ({code})", name=name, code=code) if name in parts else name] = plot(rows)
        self.add(label, subject, parts, pd.concat(own.values()), note, equations)

    def table(self) -> None:
        rows = pd.DataFrame({"label": list(self.listed), "subject": list(self.listed.values())})
        shown = rows.assign(figure=rows.label.astype(object).map(lambda label: Markdown(f"@{label}")))
        columns = [Column("figure", "Figure"), Column("subject", "Subject")]
        self.paper.table("tbl-figures", shown, "The figures of this paper.", columns, data=rows)


def describe_data(
    paper: Paper,
    study: Study,
    survey: Survey,
    hauls: pd.DataFrame,
    names: Names,
    wanted: Sequence[str],
    max_depth_m: float | None,
) -> None:
    counts, strata = study.samples, survey.strata
    sentences = [
        md(
            "We use {hauls_used:haul|hauls} in {strata:stratum|strata}{rest}. @tbl-samples counts the fish.",
            rest=md(", of {hauls_read:,} read (@sec-left-out)", hauls_read=len(hauls)) if len(survey.left_out) else "",
            hauls_used=len(survey.hauls),
            strata=strata.stratum.nunique(),
        )
    ]
    if max_depth_m is not None and (deep := survey.left_out.reason.str.contains("deeper than").sum()):
        text = "The limit of {max_depth:g} m in depth removes {too_deep:haul|hauls}."
        sentences.append(md(text, max_depth=max_depth_m, too_deep=deep))
    if max_depth_m is not None and "max_depth_m" in strata and (cut := strata.max_depth_m > max_depth_m).any():
        text = "A stratum that reaches below {max_depth:g} m keeps its whole area, which overstates its weight: {cut}."
        sentences.append(md(text, max_depth=max_depth_m, cut=strata.stratum[cut].unique()))
    if empty := int((strata.hauls == 0).sum()):
        sentences.append(
            md("In {empty:case|cases} a cruise has no haul in a stratum, which adds nothing.", empty=empty)
        )
    if counted := counts.counted_only.sum():
        sentences.append(
            md("Fish were counted and not measured in {counted_only:catch|catches}.", counted_only=counted)
        )
    if uncounted := counts.uncounted.sum():
        sentences.append(md("The number of fish is unknown in {uncounted:catch|catches}.", uncounted=uncounted))
    if counts.without_lengths.any():
        text = (
            "Strata with fish and no lengths are left out; they hold at most {without_lengths:.2%} of a cruise's fish."
        )
        sentences.append(md(text, without_lengths=counts.without_lengths.max()))
    for code in wanted:
        lacking = survey.cruises.cruise[~survey.cruises.cruise.isin(counts.cruise[counts.species == code])]
        if len(lacking):
            where = lacking if code in names else "any cruise"
            sentences.append(
                md("There are no usable lengths of {who} in {where}.", who=paper.species(code), where=where)
            )
    paper.say(join(sentences))
    hauls_by = {
        "hauls": "Used",
        "measured_hauls": "With lengths",
        "counted_only": "Count only",
        "uncounted": "No count",
    }
    fish_by = {"measured": "Measured", "sexed": "Sexed", "specimens": "Specimens"}
    columns = [Column(key, head, ",d", "Hauls") for key, head in hauls_by.items()]
    columns += [Column(key, head, ",d", "Fish") for key, head in fish_by.items()]
    paper.table(
        "tbl-samples",
        counts.assign(name=counts.species.map(names)),
        "Hauls and fish by cruise. A haul with no count caught the species, in a number that is unknown.",
        [Column("cruise", "Cruise"), *columns],
        by="name",
        data=counts[["cruise", "species", *hauls_by, *fish_by, "without_lengths"]],
    )


def describe_relations(paper: Paper, relations: Mapping[str, WeightAtLength], names: Names) -> None:
    each = [
        md(
            "{exponent:.2f} for {name} ({origin})",
            of=code,
            exponent=found.b,
            name=names[code],
            origin=md("fitted to {weighed:,} specimens", of=code, weighed=found.fish) if found.fish else "as given",
        )
        for code in names
        if (found := relations.get(code))
    ]
    sentences = [md("In RC the factor $a$ cancels, and the exponent $b$ is {each}.", each=each)] if each else []
    if lacking := [name for code, name in names.items() if code not in relations]:
        text = "RC is not computed for {who}: `length_weight` gives no relation, and no specimens give a credible one."
        sentences.append(md(text, who=lacking))
    paper.say(join(sentences))


def describe_selection(paper: Paper, study: Study, figures: Figures, cruises: list[str], strata: pd.DataFrame) -> None:
    own = study.strata[study.strata.species.isin(list(figures.names))]
    sentences = [md("@tbl-figures lists the figures.")]
    if len(figures.names) < study.samples.species.nunique():
        sentences.append(md("They show {who}; the tables have every species.", who=figures.names.values()))
    if len(cruises) < own.cruise.nunique():
        sentences.append(md("Those that show only some cruises show {few}.", few=cruises))
    if len(shown := own.merge(strata)) < (own.measured > 0).sum():
        held = shown.groupby(["cruise", "species"]).population_share.sum()
        text = "Those drawn by stratum show the strata with most fish, which hold {share_drawn:.0%} of them on average."
        sentences.append(md(text, share_drawn=held.mean()))
    paper.say(join(sentences))


def cap_finding(study: Study, settings: Settings) -> Markdown:
    if len(settings.caps) < 2:
        return md("Only one cap was asked for, so there is nothing to compare.")
    return md(
        "For the strata combined, the gap among the caps of {caps:g} is {cap_gap:.3f} on average over cruises and "
        "species, and {largest_cap_gap:.3f} at most (@tbl-cases).",
        caps=settings.caps,
        cap_gap=study.samples.cap_gap.mean(),
        largest_cap_gap=study.samples.cap_gap.max(),
    )


def _clear(samples: pd.DataFrame) -> pd.Series:
    """Whether the interval of the shift in mean length has a width, and excludes zero."""
    lower, upper = samples.shift_lower.round(9), samples.shift_upper.round(9)
    return (lower < upper) & ((lower > 0) | (upper < 0))


def density_findings(study: Study, names: Names) -> Markdown:
    findings = []
    for code, name in names.items():
        own, cases = study.samples[study.samples.species == code], study.summaries[study.summaries.species == code]
        sizes = cases.groupby("case").effective_size.mean()
        finding = md(
            "- For {name}, density weighting moves the mean length by {shift:+.2f} cm on average. The interval of the "
            "shift excludes zero in {clear} of {cruises:cruise|cruises}.",
            of=code,
            name=name,
            shift=own["shift"].mean(),
            clear=int(_clear(own).sum()),
            cruises=len(own),
        )
        precision = md(
            "On average, {measured:,.0f} fish measured in a cruise are worth {effective_plain:,.0f} under Sen1 and "
            "{effective_dense:,.0f} under Sen2.",
            of=code,
            measured=own.measured.mean(),
            effective_plain=sizes["Sen1"],
            effective_dense=sizes["Sen2"],
        )
        findings.append(join([finding, precision if sizes.notna().all() else ""]))
    return join(findings, "\n")


def headline(study: Study, settings: Settings) -> Markdown:
    own = study.samples
    text = (
        "Weighting hauls by their density of fish moves the cumulative distribution by up to "
        "{density_gap:.3f} in an average cruise{caps}. It shifts the mean length by more than sampling "
        "noise in {clear_shifts} of {comparisons:comparison|comparisons}."
    )
    caps = md(", against {cap_gap:.3f} for the cap on a haul's sample size", cap_gap=own.cap_gap.mean())
    return md(
        text,
        density_gap=own.density_gap.mean(),
        caps=caps if len(settings.caps) > 1 else "",
        clear_shifts=int(_clear(own).sum()),
        comparisons=len(own),
    )


def case_table(paper: Paper, study: Study, names: Names) -> None:
    cases = [case for case in CASES if (study.summaries.case == case).any()]
    wide = study.summaries.pivot(index=["cruise", "species"], columns="case")
    wide = wide.set_axis(wide.columns.map("_".join), axis=1).reset_index()
    kept = ["cruise", "species", "shift", "shift_lower", "shift_upper", "cap_gap", "density_gap"]
    table = study.samples[kept].merge(wide)
    shift = {"shift": "Shift", "shift_lower": "Lower", "shift_upper": "Upper"}
    columns = [Column(f"mean_cm_{case}", case, ".1f", "Mean length (cm)") for case in cases]
    columns += [Column(key, head, ".2f", "Sen2 − Sen1 (cm)") for key, head in shift.items()]
    columns += [Column("cap_gap", "Caps", ".3f", "Gap"), Column("density_gap", "Density", ".3f", "Gap")]
    columns += [Column(f"effective_size_{case}", case, ",.0f", "Effective size") for case in cases]
    paper.table(
        "tbl-cases",
        table.assign(name=table.species.map(names)),
        "The cases compared: mean length; its shift under density weighting, with a 95% interval; the gap among the "
        "caps, and between Sen1 and Sen2; and the effective sample size.",
        [Column("cruise", "Cruise"), *columns],
        by="name",
        data=table,
        equations=["eq-pooled", "eq-effective"],
    )


def _mean_length(table: pd.DataFrame, weights: str) -> float:
    return float(np.average(table.length_cm + table.class_cm / 2, weights=table[weights]))


def sex_finding(split: pd.DataFrame, names: Names) -> Markdown:
    sentences = [md("@fig-sexes shows the split, and `survey_lengths.csv` holds it as an assessment reads it.")]
    for code, name in names.items():
        if len(own := split[(split.species == code) & (split.sex != "U")]):
            female = own.proportion[own.sex == "F"].sum() / own.proportion.sum()
            text = "Females are {female_share:.0%} of {name} above the juvenile limit."
            sentences.append(md(text, of=code, female_share=female, name=name))
    return join(sentences)


def biological_samples(paper: Paper, study: Study, figures: Figures, strata: pd.DataFrame) -> None:
    """`fig-biological-1`, and so on for each species drawn, and `fig-sampling-effort`."""
    sampled = study.samples.loc[study.samples.specimens > 0, ["cruise", "species"]]
    lengths, effort = study.biological.merge(sampled), study.strata.merge(sampled)
    reason = "no specimen of the species has a length and a valid haul" if "specimens" in paper.data else ""
    several = study.strata.stratum.nunique() > 1
    for position, (code, name) in enumerate(figures.names.items(), 1):
        label, own = f"fig-biological-{position}", lengths[lengths.species == code]
        if own.empty:
            paper.absent(label, md("The biological sample of {name}", name=name), needs="specimens", because=reason)
            continue
        pooled, shares = own[own.stratum.isna()], effort[effort.species == code]
        misplaced = (shares.specimen_share - shares.population_share).abs().groupby(shares.cruise).sum() / 2
        places = (
            "To match the population, {misplaced:.0%} of a cruise's specimens would have to change stratum "
            "(@fig-sampling-effort)."
        )
        paper.say(
            "The specimens of {name} average {specimen_cm:.1f} cm, and the population {population_cm:.1f} cm "
            "({figure}). Length classes with a specimen hold {covered:.0%} of the population. "
            + (places if several else ""),
            of=code,
            name=name,
            specimen_cm=_mean_length(pooled, "biological"),
            population_cm=_mean_length(pooled, "survey"),
            figure=Markdown(f"@{label}"),
            covered=pooled.survey[pooled.specimens > 0].sum() / pooled.survey.sum(),
            misplaced=misplaced.mean(),
        )
        chosen = own.merge(strata, how="left", indicator=True)["_merge"].eq("both").to_numpy()
        own = own[(chosen & several) | own.stratum.isna()]
        figures.add(
            label,
            md("Lengths of {name} in the survey and in the biological sample", name=name),
            draw.biological(own),
            own,
            "The survey's are without density weighting (Sen1); n counts the specimens. All panels have one scale, "
            "which the line of a sample of under 20 fish may overrun.",
            ["eq-plain", "eq-pooled"],
        )
    if several and effort.species.isin(list(figures.names)).any():
        subject = "Each stratum's share of the biological samples, and of the population in numbers"
        figures.by_species("fig-sampling-effort", subject, draw.sampling_effort, effort, "", ["eq-from-counts"])
    else:
        because = reason if several else "there is only one stratum"
        paper.absent("fig-sampling-effort", "The sampling of each stratum", needs="specimens", because=because)


def discussion(study: Study, names: Names) -> Markdown:
    own = study.samples
    sentences = []
    if clear := [name for code, name in names.items() if _clear(own[own.species == code]).mean() > 0.5]:
        text = "For {who}, density weighting shifts the mean length by more than sampling noise in most cruises."
        sentences.append(md(text, who=clear))
    if unclear := [name for name in names.values() if name not in clear]:
        text = "For {who}, the shift cannot be told from sampling noise in half of the cruises or more."
        sentences.append(
            md(text if clear else text.replace("the shift", "the shift under density weighting"), who=unclear)
        )
    means = study.summaries.pivot(index=["cruise", "species"], columns="case", values="mean_cm")
    if "RC" in means:
        text = "Numbers from biomass (RC) and from counts (Sen1) give mean lengths within {rc_shift:.2f} cm."
        sentences.append(md(text, rc_shift=(means.RC - means.Sen1).abs().max()))
    dense = study.summaries[study.summaries.case == "Sen2"].merge(own).dropna(subset="effective_size")
    if len(dense):
        text = (
            "Under Sen2 the effective sample size is typically {effective_share:.1%} of the fish measured, and it is "
            "the better guide to the weight that these data deserve in an assessment."
        )
        sentences.append(md(text, effective_share=(dense.effective_size / dense.measured).median()))
    return join(sentences)


def conclusions(paper: Paper, study: Study, survey: Survey, settings: Settings) -> dict[Text, str | None]:
    paper.values(cap_gap=study.samples.cap_gap.mean(), density_gap=study.samples.density_gap.mean())
    limits = survey.strata.reindex(columns=["cruise", "stratum", "min_depth_m", "max_depth_m"])
    sampled = study.strata.merge(study.samples.loc[study.samples.specimens > 0, ["cruise", "species"]]).merge(limits)
    depth = (sampled.min_depth_m + sampled.max_depth_m) / 2
    if by_depth := bool(depth.notna().all() and depth.nunique() > 1):
        paper.values(
            specimen_depth_m=np.average(depth, weights=sampled.specimen_share),
            population_depth_m=np.average(depth, weights=sampled.population_share),
        )
    compared = len(settings.caps) > 1
    return {
        f"The cap makes little difference: the mean gap among caps is below {SMALL_GAP}.": (
            f"{{cap_gap}} < {SMALL_GAP}" if compared else None
        ),
        "Density weighting matters more than the cap, by the mean gap.": "{density_gap} > {cap_gap}"
        if compared
        else None,
        "Specimens come from deeper strata than the population does, by the strata's mean middle depth in metres.": (
            "{specimen_depth_m} > {population_depth_m}" if by_depth else None
        ),
    }


_SYMBOLS = {
    "Hauls and strata": {
        "t, d, i, l": "haul, stratum, sorted category and length class",
        "n_{til}, n_t": "fish measured in a category and length class, and in the whole haul",
        r"W_{ti}, \tilde W_{ti}": "weight of a category in the catch, and of its measured sample",
        "C_{tl}": "fish caught, estimated from those measured",
        "a_t, A_d": "area swept by a haul, and area of a stratum",
        "X": "cap: the sample size beyond which a haul gains no more weight",
        r"\alpha_t, \beta_t": "a haul's weight for its sample size, and its density of fish",
        "p_{tl}, p_{dl}, p_l": "proportion at length in a haul, a stratum and the survey",
        "m_d, N_d, B_d": "hauls, fish and biomass in a stratum",
        "w_l": "weight of a fish",
        r"n_{\mathrm{eff}}": "effective sample size",
    },
    "Sexes": {
        "g, k": "sex, and wide length class",
        "s_t, C_{gtl}": "fish sexed in a haul, and fish of one sex caught",
        "q_{gtl}, q_{gdl}": "share of a sex among the sexed fish of a length, in a haul and a stratum",
        "p_{gdk}, p_{gk}": "proportion by sex and class, in a stratum and the survey",
    },
    "Stomachs": {
        "n_{dk}, n_k": "predators of length class $k$ whose stomachs are not empty, in a stratum and in all",
        "h_{dk}, h_k": "those of them that had mostly eaten the prey of interest",
        "N_{dk}": "predators of a length class in a stratum",
        r"\tilde p_k, \tilde n_k, \tilde h_k": "share and counts after weighting by stratum",
        r"\hat p_k": "share that a model predicts",
    },
}


def symbol_table(paper: Paper, *, sexed: bool, stomachs: bool) -> None:
    rows = [
        (topic, Markdown(f"${symbol}$"), Markdown(meaning))
        for (topic, symbols), wanted in zip(_SYMBOLS.items(), (True, sexed, stomachs), strict=True)
        for symbol, meaning in symbols.items()
        if wanted
    ]
    table = pd.DataFrame(rows, columns=["topic", "symbol", "meaning"])
    paper.table(
        "tbl-symbols", table, "Symbols.", [Column("symbol", "Symbol"), Column("meaning", "Meaning")], by="topic"
    )
