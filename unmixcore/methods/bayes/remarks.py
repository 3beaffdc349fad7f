"""What a reader of a Bayesian result must be told."""

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.count.posterior import CountReport
from unmixcore.methods.bayes.recording import MOST_TRACED_SAMPLES
from unmixcore.methods.bayes.sampler import Run
from unmixcore.numerics.plane import leading_axes

CONDITIONAL = (
    "The bands hold only if the model does, so read them as the least uncertainty. Where no sample is "
    "close to a pure end member, they are narrow and still wrong."
)
_STRAY_WEIGHT = 0.05  # of the median sample's
_SURE = 0.95
_LARGEST_ERROR = 0.1  # relative; more than one expects of an instrument


def notes(run: Run, stored: int, draws: int) -> list[str]:
    model, said = run.model, [CONDITIONAL]
    if run.report is not None:
        basis = "the jumps" if run.report.source == "jumps" else "an estimate of each count's evidence"
        said.append(f"The count was inferred, from {basis}.")
    if run.rerun:
        said.append(f"The chains spent too little time at {run.count}, so they were run again at that count.")
    if run.count > 1 and model.samples < model.classes - 1:
        said.append(
            "With fewer samples than classes, the prior pushes the end members outward, towards the "
            "purest that fit."
        )
    weights = np.sum([record.summed_weights for record in run.records], axis=0)
    if strays := int((weights < _STRAY_WEIGHT * np.median(weights)).sum()):
        subject = "1 sample fits" if strays == 1 else f"{strays} samples fit"
        said.append(f"{subject} far worse than the rest and had little say in the end members.")
    if stored < draws:
        said.append(f"{stored:,} of each chain's {draws:,} draws were kept.")
    if model.samples > MOST_TRACED_SAMPLES:
        said.append(f"R-hat covers the abundances of {MOST_TRACED_SAMPLES} evenly spaced samples.")
    return said


def count_warnings(report: CountReport, covariance: str, data: Floats, fitted: Floats) -> list[str]:
    probability, said = report.table["probability"], []
    error = float(np.median(np.linalg.norm(data - fitted, axis=1) / np.linalg.norm(data, axis=1)))
    if error > _LARGEST_ERROR:
        said.append(
            f"At this count, {error:.0%} of a typical sample is put down to error. If your measurements are "
            "better than that, the count is too low: each end member has to be paid for by many samples."
        )
    if probability.max() < _SURE:
        rival = probability.drop(report.best).idxmax()
        said.append(
            f"The count is not settled: {report.best} has a probability of {probability.max():.0%} and "
            f"{rival} of {probability[rival]:.0%}. The end members shown are those for {report.best}."
        )
    if covariance == "unstructured":
        said.append(
            "An unstructured covariance can take whole end members for errors: do not trust this count."
        )
    elif covariance != "smooth":
        said.append(
            "This covariance takes smooth instrument errors for end members: the count may be too high."
        )
    return said


def misfit_warnings(data: Floats, fitted: Floats, count: int) -> list[str]:
    """Say so when the error model has led to a fit that least squares would clearly beat."""
    centred = data - data.mean(0)
    total = float((centred**2).sum())
    best = total - float(((centred @ leading_axes(centred, count - 1).T) ** 2).sum())
    misfit = float(((data - fitted) ** 2).sum())
    if misfit <= 1.5 * best + 0.02 * total + 1e-9:
        return []
    return [
        f"This fit leaves {misfit / total:.0%} of the variance between samples unexplained, where the best "
        f"plane of {count} end members leaves {best / total:.0%}. The model puts the difference down to "
        "smooth errors and stray samples. For a fit in the least-squares sense, choose the isotropic "
        "covariance and normal errors."
    ]
