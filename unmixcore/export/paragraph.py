"""The methods section: the data and their edits, the fit, how sure it is, and the citations."""

import re
from collections.abc import Sequence

import unmixcore as uc
from unmixcore.analysis.count import CountSuggestion
from unmixcore.export.analyses import Analysis, analysis_paragraph
from unmixcore.export.citations import Paragraph, cited
from unmixcore.export.intervals import interval_sentences
from unmixcore.export.pigments import pigment_paragraph as pigment_paragraph
from unmixcore.export.settings import spelled
from unmixcore.io.vocabulary import counted
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.samples.series import core_names, runs_down_cores

_MOST_NAMED = 6


def grain_paragraph(
    result: uc.Result, analyses: Sequence[Analysis] = (), suggestion: CountSuggestion | None = None
) -> Paragraph:
    """`analyses` are proxies, groups and peaks. With a `suggestion`, it says how the count stands to it."""
    further = analysis_paragraph(analyses)
    parts = [
        _data(result.data),
        [*_method(result), *_count(result, suggestion), *_fit(result)],
        interval_sentences(result),
        [further.text],
    ]
    text = "\n\n".join(filter(None, map(" ".join, parts)))
    return Paragraph(text, uc.METHODS[result.method].references + further.references)


def _data(data: uc.Dataset) -> list[str]:
    samples, classes = data.values.shape
    cores = core_names(data)
    origin = f" from {len(cores):,} {'cores' if runs_down_cores(data) else 'sites'}" * (len(cores) > 1)
    origin += f" ({', '.join(cores)})" * (1 < len(cores) <= _MOST_NAMED)
    used = f"{counted(samples, 'sample')}{origin}"
    edits = ["The data were prepared as follows.", *data.edits] if data.edits else []
    if data.sizes_um is None:
        return [
            *edits,
            f"The analysis used the compositions of {used} ({classes} components), each scaled to sum to 1.",
        ]
    centres = f"{data.sizes_um[0]:.4g} to {data.sizes_um[-1]:.4g} µm"
    if data.edges_um is None:
        sizes = (
            f"The listed sizes, {centres}, were taken as the centres of the classes, with limits halfway "
            "between them on a logarithmic scale."
        )
    else:
        sizes = (
            f"The classes have limits from {data.edges_um[0]:.4g} to {data.edges_um[-1]:.4g} µm, and each is "
            f"reported at its centre on a logarithmic scale ({centres})."
        )
    curves = f"The analysis used the grain-size distributions of {used}, as the shares in {classes} classes"
    return [*edits, f"{curves} scaled to sum to 1.", sizes]


def _method(result: uc.Result) -> list[str]:
    method = uc.METHODS[result.method]
    chosen = result.options | {"seed": result.seed}
    settings = [f"{name} = {spelled(value)}" for name, value in chosen.items()]
    release = result.made_by or uc.__version__
    together = " together" * (len(core_names(result.data)) > 1)
    return [
        f"The samples were unmixed{together} into {counted(result.count, 'end member')} in Unmix "
        f"{release}, by its method “{method.label}” ({', '.join(settings)}), which builds on "
        f"published work ({'; '.join(map(cited, method.references))}).",
        *_model(result),
        *(re.sub("^Chose", "The method chose", note) for note in result.notes),
    ]


def _model(result: uc.Result) -> list[str]:
    """`auto` and `drift` have no paper to cite, so the paragraph must say what they do."""
    if "spreads" not in result.details or result.count == 1:
        return []
    curves = result.data.sizes_um is not None
    freedom = "shift, widen and change shape" if curves else "change its composition"
    sentences = [
        "The mixing plane and each sample's place on it were fitted by likelihood, with heavy-tailed errors.",
        f"Each end member was free to {freedom} a little in each sample, by amounts that were estimated "
        "from the data together with the noise.",
    ]
    if result.method == "auto":
        sentences.append(
            "The simplices in that plane that enclose the samples fit them equally well. They were sampled, "
            "with weights from the spread of the samples within them, from the variation of the sources, "
            f"and from the non-negativity{' and shape' * curves} of their end members."
        )
    return sentences


def _count(result: uc.Result, suggestion: CountSuggestion | None) -> list[str]:
    if (report := getattr(result, "count_report", None)) is not None and why_withheld(result) is None:
        probability = report.table["probability"].max()
        return [f"The inferred count had a posterior probability of {probability:.2f}."]
    if suggestion is None:
        return []
    fewest, most = suggestion.plausible[0], suggestion.plausible[-1]
    plausible = "no other number plausible" if fewest == most else f"{fewest} to {most} plausible"
    chosen = f"; {result.count} was chosen instead" * (result.count != suggestion.best)
    return [f"A scan of the number of end members suggested {suggestion.best}, with {plausible}{chosen}."]


def _fit(result: uc.Result) -> list[str]:
    sentences = [
        f"The model reproduces the data with R² = {result.r2:.4f} (their squared correlation) and a misfit "
        f"angle of {result.angle:.2f}°."
    ]
    if (rigid := result.details.get("rigid_r2")) is not None:
        sentences.append(f"That includes the variation of the end members; rigid ones give R² = {rigid:.4f}.")
    if result.count > 1:
        sentences.append(f"The largest R² between two end members is {result.max_end_member_r2:.2f}.")
    if (verdict := getattr(result, "verdict", None)) is not None:
        sentences.append(
            f"The largest rank-normalised R-hat was {verdict.max_rhat:.3f}, and the smallest effective "
            f"sample size {verdict.min_ess:.0f}."
        )
    return [*sentences, *filter(None, [why_withheld(result)])]
