"""The methods section. Its figures are read from the record's tables, as they are exported."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from unmixcore.analysis.conclusions import FIRM_CORRELATION, FIRM_POINTS, three_digits
from unmixcore.analysis.count import CountSuggestion
from unmixcore.data.dataset import Dataset
from unmixcore.export.analyses import Analysis, analysis_paragraph
from unmixcore.export.citations import Paragraph, cited, software
from unmixcore.export.record import APART, TO_HALS, Record, has_added_intervals
from unmixcore.export.settings import spelled
from unmixcore.io.vocabulary import counted, in_a_sentence
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.methods.table import METHODS
from unmixcore.results.result import Result
from unmixcore.samples.series import core_names, runs_down_cores
from unmixcore.sediment.size_curves import to_phi

_MOST_NAMED = 6
_VARYING = (
    "the normal compositional model, in which each end member varies between samples about its mean curve"
)
# What follows "The samples were unmixed by". A method that is not here goes by its label and summary.
_MODELS = {
    "auto": f"{_VARYING}, taking the posterior mean under a prior that was fitted to synthetic mixtures of "
    "measured sediments",
    "drift": f"{_VARYING}, taking the posterior mean and each sample's expected change",
    "hals": "non-negative matrix factorisation with hierarchical alternating least squares (HALS-NMF), "
    "which gives the tightest end members that enclose the samples",
    "purest": "widening the simplex of a HALS-NMF fit towards the purest end members that stay non-negative",
    "parametric": "fitting a parametric curve for each end member to all samples at once",
    "emma": "end-member modelling analysis (EMMA), a varimax rotation of the weighted classes' eigenvectors",
    "robust_emma": "robust end-member modelling analysis (EMMA), which averages recurring loadings",
    "vca": "vertex component analysis, which takes the most extreme samples as end members",
    "nmf": "non-negative matrix factorisation with no further constraint",
    "known": "fully constrained least squares on a library of known end members",
    "bayes": "a Bayesian mixing model, sampled by Markov chain Monte Carlo, taking posterior means",
}
_NOTES_STATE_STEPS = ("purest", "parametric", "emma", "robust_emma", "known")  # others' notes are advice
_CRITERION = (
    "by fitting the normal compositional model at each, and weighing the fits by a logistic regression on "
    "synthetic cores of known truth"
)
_SIGNS = {
    "scree gap": "the gap in the singular values favoured",
    "fit plateau": "the plateau in the R² of HALS-NMF fits favoured",
    "held-out cells": "cross-validation favoured",
    "independence": "the independence of the HALS-NMF end members allowed up to",
}


def grain_paragraph(
    result: Result, analyses: Sequence[Analysis] = (), suggestion: CountSuggestion | None = None
) -> Paragraph:
    """The arguments are `Record`'s."""
    return methods_text(Record(result, analyses, suggestion))


def methods_text(record: Record) -> Paragraph:
    fit, further = record.fit, analysis_paragraph(record.analyses)
    parts = [
        _data(fit.data),
        _method(record),
        _count(record),
        _fit(record),
        _intervals(record),
        [further.text],
    ]
    references = {software(record.release), *METHODS[fit.method].references, *further.references}
    return Paragraph("\n\n".join(filter(None, map(" ".join, parts))), tuple(sorted(references)))


def _data(data: Dataset) -> list[str]:
    (samples, classes), cores = data.values.shape, core_names(data)
    origin = f" from {len(cores):,} {'cores' if runs_down_cores(data) else 'sites'}" * (len(cores) > 1)
    origin += f" ({', '.join(cores)})" * (1 < len(cores) <= _MOST_NAMED)
    used = f"{counted(samples, 'sample')}{origin}"
    edits = ["The data were prepared as follows.", *data.edits] if data.edits else []
    if data.sizes_um is None:
        return [
            *edits,
            f"The analysis used {used} with {classes} components, each sample scaled to sum to 1.",
        ]
    ends = (data.sizes_um if data.edges_um is None else data.edges_um)[[0, -1]]
    span = "from {} to {} µm ({:.2f} to {:.2f} φ)".format(*map(three_digits, ends), *to_phi(ends))
    sizes = f"The classes have limits {span}, and each is reported at its centre on a logarithmic scale."
    if data.edges_um is None:
        sizes = (
            f"The sizes were taken as the centres of the classes, {span}, with limits halfway between in φ."
        )
    curves = f"The analysis used the grain-size distributions of {used} in {classes} classes"
    return [*edits, f"{curves}, each sample scaled to sum to 1.", sizes]


def _method(record: Record) -> list[str]:
    fit, method = record.fit, METHODS[record.fit.method]
    settings = [f"method “{fit.method}”"]
    for name, value in fit.options.items():
        if name == "library" and isinstance(value, str | Path):
            value = Path(value).name
        found = fit.details.get(name, value)
        chosen = f"{found:.2g}" if isinstance(found, float) else spelled(found)
        automatic = not isinstance(value, pd.DataFrame) and value in (None, "best") and found != value
        settings.append(f"{name} = {f'{chosen}, chosen automatically' if automatic else spelled(value)}")
    together = " together" * (len(core_names(fit.data)) > 1)
    model = _MODELS.get(fit.method, f"the method {method.label}")
    if rebuilt := fit.made_by is not None and fit.method in ("auto", "drift"):
        model = f"the method {method.label} as it was in that release"
    sentences = [
        f"The samples were unmixed{together} into {counted(fit.count, 'end member')} in Unmix "
        f"{record.release}, by {model} ({'; '.join(settings)}; random seed {fit.seed}).",
        f"The method builds on published work ({'; '.join(map(cited, method.references))}).",
    ]
    if rebuilt or fit.method in _NOTES_STATE_STEPS:
        sentences += [note for note in fit.notes if not note.startswith("Library:")]
    if (spreads := record.finding("spreads")) is not None:
        ranges = [
            f"{name.removesuffix(' (%)')}, {_span(column)} %"
            for name, column in spreads.items()
            if column.any()
        ]
        sentences.append(f"Between samples the end members varied as follows: {'; '.join(ranges)}.")
    return sentences


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{value:g}" for value in (values.min(), values.max())))


def count_sentences(evidence: pd.DataFrame) -> list[str]:
    """What a table from `count_evidence` says for and against the suggested count."""
    best, plausible = evidence["suggested"].idxmax(), evidence.index[evidence["plausible"]].to_series()
    chance = f" (probability {evidence.loc[best, 'probability']:.2f})" if "probability" in evidence else ""
    others = "no other number" if len(plausible) == 1 else _span(plausible)
    signs = [
        f"{words} {count}{' (the most tried)' * (count == len(evidence))}"
        for sign, words in _SIGNS.items()
        for count, votes in evidence["favoured_by"].items()
        if sign in votes
    ]
    return [
        f"Numbers of end members from 1 to {len(evidence)} were compared {_CRITERION}.",
        f"This favoured {best}{chance}, with {others} plausible.",
        f"Of the customary criteria, {in_a_sentence(signs)}.",
    ]


def _count(record: Record) -> list[str]:
    count, evidence = record.fit.count, record.finding("count_evidence")
    sentences = ["The data did not allow the number of end members to be tested."]
    if evidence is not None:
        sentences = count_sentences(evidence)
    if (posterior := record.finding("count_posterior")) is not None:
        chance = posterior["probability"].max()
        sentences.append(f"The Bayesian run inferred {count}, with a posterior probability of {chance:.2f}.")
    elif evidence is not None and not evidence["suggested"].get(count, False):
        where = "within" if evidence["plausible"].get(count, False) else "outside"
        sentences.append(
            f"The number used, {count}, was chosen instead, and lies {where} the plausible range."
        )
    return sentences


def _fit(record: Record) -> list[str]:
    fit, table = record.fit, record.finding("fit_summary")
    assert table is not None
    summary = table["value"]
    sentences = [
        f"The reported fit reproduces the data with R² = {summary['R2']:.4f} (the squared correlation of "
        f"model and data) and a misfit angle of {summary['angle (degrees)']:.2f}°."
    ]
    if (rigid := fit.details.get("rigid_r2")) is not None:
        sentences.append(f"That includes the variation of the end members; fixed ones give R² = {rigid:.4f}.")
    for by, r2 in (("sample", fit.sample_r2), ("class", fit.class_r2)):
        if r2.notna().any():
            sized = by == "class" and fit.data.sizes_um is not None
            worst = f"at {three_digits(r2.idxmin())} µm" if sized else f"{by} “{r2.idxmin()}”"
            mean, lowest = (summary[f"{which} R2 by {by}"] for which in ("mean", "lowest"))
            sentences.append(f"By {by}, the mean R² is {mean:.4f} and the lowest {lowest:.4f} ({worst}).")
    if fit.count > 1:
        alike = summary["largest R2 between end members"]
        sentences.append(f"The largest R² between two end members is {alike:.2f}.")
    if TO_HALS in summary:
        sentences.append(
            f"HALS-NMF gives end members that lie {summary[TO_HALS]:.1f}° from these on average."
        )
    if (chains := record.finding("convergence")) is not None:
        sentences.append(
            f"The largest rank-normalised R-hat was {chains['largest R-hat'].max():.3f}, and the smallest "
            f"effective sample size {chains['smallest ESS'].min():.0f}."
        )
    return sentences + ["The run is not valid, and its figures must not be reported."] * bool(
        why_withheld(fit)
    )


def _intervals(record: Record) -> list[str]:
    fit, summary = record.fit, record.finding("interval_summary")
    if fit.count == 1 or why_withheld(fit):
        return []
    if fit.bands is None:
        return ["No intervals were computed. Other end members may fit the data as well."]
    if summary is None or fit.bands.level is None:
        return [f"Bands show {fit.bands.label}."]
    percent = f"{100 * fit.bands.level:g} %"
    held = METHODS[fit.method].needs_library and not fit.details.get("fitted_count")
    foreign = has_added_intervals(fit) and fit.method != "auto"
    model = f"a second model, that of the method “auto”: {_VARYING}" if foreign else "the same model"
    apart = f"The mean curves of the draws lie {_span(summary[APART])}° from the reported end members."
    sentences = [
        f"Uncertainty is given as {percent} intervals, from draws of {model}.",
        "The draws take the end members as known." if held else apart,
        "The intervals were widened where needed to hold the reported fit, and assume linear mixing and the "
        "right number of end members.",
        "For the abundances, their mean width by end member is "
        f"{_span(summary['interval width (points)'])} percentage points, and the farthest limit lies "
        f"{summary['farthest limit (points)'].max():g} points from its estimate.",
    ]
    rules = {
        "changes": f"Changes between samples count as firm if {percent} of the draws correlate with the "
        f"reported abundances by at least {FIRM_CORRELATION:g}",
        "percentages": f"Absolute abundances count as firm up to a mean width of {FIRM_POINTS:g} points",
    }
    for column, rule in rules.items():
        verdicts = [f"{kind} for {in_a_sentence(rows.index)}" for kind, rows in summary.groupby(column)]
        sentences.append(f"{rule}: they are {'; '.join(verdicts)}.")
    if summary[list(rules)].eq("borderline").any(axis=None):
        sentences.append("Borderline means within Monte Carlo error of the threshold.")
    return sentences + ([] if held else _modes(record.finding("size_intervals")))


def _modes(sizes: pd.DataFrame | None) -> list[str]:
    def quoted(row: pd.Series, what: str) -> str:
        return "{} µm ({} to {})".format(
            *(three_digits(row[f"{what}{side} (µm)"]) for side in ("", " low", " high"))
        )

    each = []
    for name, row in () if sizes is None else sizes.dropna(subset=sizes.columns[:3]).iterrows():
        share = row["other peak (% of draws)"]
        other = f" or, in {share:g} % of the draws, a separate peak at {quoted(row, 'other peak')}"
        each.append(f"{name} {quoted(row, 'mode')}{other if share > 0 else ''}")
    return [f"The modes, with their intervals, are: {'; '.join(each)}."] if each else []
