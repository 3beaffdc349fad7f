"""What a reader of a Bayesian result must be told."""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.options import NATURAL
from unmixcore.methods.bayes.recording import ABUNDANCES, MOST_TRACED_SAMPLES
from unmixcore.methods.bayes.result import CountReport
from unmixcore.methods.bayes.sampler import Run
from unmixcore.numerics.plane import leading_axes

CONDITIONAL = (
    "The bands of Yu's model hold only if the end members never vary, so read them as the least "
    "uncertainty. Where no sample is close to a pure end member, they can be narrow and still wrong."
)
_COUNT_SOURCES = {
    "fits": "a fit at each count, compared with cores of known truth",
    "evidence": "an estimate of each count's evidence",
    "jumps": "reversible jumps",
}
_SURE = 0.9
_LARGEST_ERROR = 0.1  # relative; more than one expects of an instrument


def ending(run: Run, open_ended: bool, seconds: int) -> str:
    """Why the run stopped."""
    draws = f"{run.taken:,} draws in each chain"
    if not open_ended:
        return f"The run took the {draws} that were asked for."
    if run.out_of_time:
        return f"The run stopped at its time limit of {seconds:,} s, after {draws}."
    halves = "chains" if len(run.draws["noise"]) > 1 else "two halves of the chain"
    return f"The run went on until the {halves} agreed, which took {draws}."


def notes(run: Run, covariance: str = "") -> list[str]:
    said, (_, stored, samples, _) = list(run.notes), run.draws[ABUNDANCES].shape
    said.append("The bands assume that the count is right." if covariance == NATURAL else CONDITIONAL)
    if run.report is not None:
        said.append(f"The count was inferred from {_COUNT_SOURCES[run.report.source]}.")
    if stored < run.taken:
        said.append(f"{stored:,} of each chain's {run.taken:,} draws were kept.")
    if samples > MOST_TRACED_SAMPLES:
        said.append(f"R-hat covers the abundances of {MOST_TRACED_SAMPLES} evenly spaced samples.")
    return said


def count_warnings(report: CountReport, covariance: str, data: Floats, fitted: Floats) -> list[str]:
    probability, said = report.table["probability"], []
    error = float(np.median(np.linalg.norm(data - fitted, axis=1) / np.linalg.norm(data, axis=1)))
    if error > _LARGEST_ERROR:
        said.append(
            f"This count misses {100 * error:.0f} % of a typical sample. Unless your sediments vary that "
            "much, the count is too low: try one more, and see whether the new end member makes sense."
        )
    if probability.max() < _SURE:
        rival = probability.drop(report.best).idxmax()
        said.append(
            f"The count is not settled: it is {report.best} with a probability of "
            f"{100 * probability.max():.0f} %, or {rival} with {100 * probability[rival]:.0f} %. The end "
            f"members shown are those for {report.best}; look at {rival} too."
        )
    if covariance == "unstructured":
        said.append("Do not trust this count: the unstructured model can take whole end members for errors.")
    elif covariance not in (NATURAL, "smooth"):
        said.append(
            "The count may be too high: this model takes smooth errors for end members. Check it with the "
            "natural model."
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
        f"This fit misses {100 * misfit / total:.0f} % of the differences between samples, where the closest "
        f"fit would miss {100 * best / total:.0f} %. The model puts the rest down to errors and odd samples. "
        "Compare it with another method before you rely on it."
    ]
