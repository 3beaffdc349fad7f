"""A methods paragraph with the settings and the citations."""

import re

import unmixcore as uc
from unmixcore.analysis.solution_range import range_angle
from unmixcore.export.citations import Paragraph, cited
from unmixcore.export.pigments import pigment_paragraph as pigment_paragraph
from unmixcore.export.settings import spelled
from unmixcore.io.vocabulary import counted


def grain_paragraph(result: uc.Result) -> Paragraph:
    data, method = result.data, uc.METHODS[result.method]
    samples, classes = data.values.shape
    what = f"The compositions of {samples} samples ({classes} components)"
    if data.sizes_um is not None:
        span = f"{data.sizes_um[0]:.4g} to {data.sizes_um[-1]:.4g} µm"
        what = f"The grain-size distributions of {samples} samples ({classes} classes, centred on {span})"
    settings = [f"{name} = {spelled(value)}" for name, value in result.options.items()]
    count, sources = counted(result.count, "end member"), "; ".join(map(cited, method.references))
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
