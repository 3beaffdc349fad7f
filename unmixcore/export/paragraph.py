"""A methods paragraph with the settings and the citations."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import unmixcore as uc
from unmixcore.analysis.solution_range import range_angle
from unmixcore.export.workbook import spelled
from unmixcore.io.vocabulary import counted
from unmixcore.methods.support import references
from unmixcore.pigments import PigmentResult


@dataclass(frozen=True)
class Paragraph:
    text: str
    references: tuple[str, ...]

    def __str__(self) -> str:
        return "\n\n".join([self.text, "References", *self.references]) + "\n"


def _cited(reference: str) -> str:
    """Surnames and year, from a reference that starts "Name, I. and Name, I. (year)"."""
    authors, year = re.split(r" \((\d{4})\)", reference)[:2]
    surnames = re.findall(r"([\w-]{2,}), (?:[A-Z]\.[ -]?)+", authors)
    return f"{surnames[0] + ' et al.' if len(surnames) > 2 else ' and '.join(surnames)} {year}"


def grain_paragraph(result: uc.Result) -> Paragraph:
    data, method = result.data, uc.METHODS[result.method]
    samples, classes = data.values.shape
    what = f"The compositions of {samples} samples ({classes} components)"
    if data.sizes_um is not None:
        span = f"{data.sizes_um[0]:.4g} to {data.sizes_um[-1]:.4g} µm"
        what = f"The grain-size distributions of {samples} samples ({classes} classes, centred on {span})"
    settings = [f"{name} = {spelled(value)}" for name, value in result.options.items()]
    count, sources = counted(result.count, "end member"), "; ".join(map(_cited, method.references))
    sentences = [
        f"{what} were scaled to sum to 1 and unmixed into {count} in Unmix {uc.__version__}, by its method "
        f"“{method.label}”, which builds on published work ({sources}).",
        f"The settings were: {', '.join([*settings, f'seed = {result.seed}'])}.",
        *(re.sub("^Chose", "The method chose", note) for note in result.notes),
        f"The model reproduces the data with R² = {result.r2:.4f} and a misfit angle of {result.angle:.2f}°.",
    ]
    if result.count > 1:
        sentences.append(f"The largest R² between two end members is {result.max_end_member_r2:.2f}.")
        if (angle := range_angle(result)) is not None:
            sentences.append(
                f"The tightest and the purest end members that fit equally well "
                f"differ by {angle:.1f}° on average."
            )
    if (verdict := getattr(result, "verdict", None)) is not None:
        sentences.append(
            f"The largest rank-normalised R-hat was {verdict.max_rhat:.3f}, and the smallest effective "
            f"sample size {verdict.min_ess:.0f}."
        )
    if (report := getattr(result, "count_report", None)) is not None:
        source = "reversible jumps" if report.source == "jumps" else "estimates of each count's evidence"
        probability = report.table["probability"].max()
        sentences.append(
            f"The count was inferred from {source}, with posterior probability {probability:.2f}."
        )
    if result.bands is not None:
        sentences.append(f"Bands show {result.bands.label}.")
    return Paragraph(" ".join(sentences), method.references)


def pigment_paragraph(result: PigmentResult, runs: Iterable[Any] = ()) -> Paragraph:
    chosen, (taxa, pigments) = result.settings, result.inputs.prior.shape
    measured = f"{chosen.relative_error:g} times the concentration plus {chosen.detection_limit:g}"
    ratios = f"{chosen.ratio_sd:g} times each ratio" if isinstance(chosen.ratio_sd, int | float) else None
    edited = ", with edits" * bool(chosen.edits)
    sentences = [
        f"The chlorophyll a of {len(result.biomass)} samples was shared among {taxa} taxa "
        f"({', '.join(result.taxa)}) from {pigments} pigments ({', '.join(result.inputs.prior.columns)}), "
        f"by the weighted factorisation of {_cited(references.WHITEN)} in Unmix {uc.__version__}.",
        f"The starting ratios came from “{result.ratio_table.name}”{edited}.",
        f"The standard deviations were {measured if chosen.sample_sd is None else 'given in a table'} for "
        f"the measurements, and {ratios or 'given in a table'} for the starting ratios.",
        f"The minimum of their equation 4 was {result.objective:.3f} ({chosen.solver} solver, seed "
        f"{chosen.seed}), with a weighted root-mean-square residual of {result.misfit:.2f}.",
    ]
    if result.grouped:
        sentences.append(f"These groups were fitted apart: {', '.join(result.group_ratios)}.")
    sentences += [f"The pigments cannot tell apart {' and '.join(members)}." for members in result.confounded]
    for run in runs:
        if options := getattr(run, "options", None):
            listed = ", ".join(f"{name} = {value}" for name, value in options.items())
            rhat = f" Its largest R-hat was {run.max_rhat:.3f}." if hasattr(run, "max_rhat") else ""
            sentences.append(f"A check was run ({run.kind.replace('_', ' ')}: {listed}).{rhat}")
    return Paragraph(" ".join(sentences), (references.WHITEN,))
