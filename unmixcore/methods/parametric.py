"""End members of one peak each, from a family of curves, fitted to the whole data set.

With S(theta) the family's curves summed over each class (Paterson and Heslop 2015),

    minimise |X - A S(theta)|^2,    subject to A >= 0 and A 1 = 1
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.subsets import evenly_spaced
from unmixcore.methods.base import Solution, Unmixer, fine_to_coarse
from unmixcore.methods.support.extremes import Extremes
from unmixcore.numerics.peak_curves.families import FAMILIES, Binned
from unmixcore.numerics.peak_curves.peak_fit import PeakFit, fit_peaks, start_from
from unmixcore.numerics.seeds import Seed
from unmixcore.numerics.simplex.max_volume import standard_errors
from unmixcore.results.result import default_names

_POOR_FAMILY_DEGREES = 1.0


@dataclass(frozen=True)
class FamilyFit:
    """`excess` is how far free curves with the same abundances depart from the peaks, beyond the
    `noise` in those curves. Both are mean angles in degrees."""

    family: str
    peaks: PeakFit
    excess: float
    noise: float

    def solution(self, sizes_um: Floats) -> Solution:
        order = fine_to_coarse(self.peaks.end_members, sizes_um)
        mode, log_width, *shape = self.peaks.parameters[order].T
        columns = {"mode (µm)": np.exp(mode)} | FAMILIES[self.family].report(mode, np.exp(log_width), *shape)
        parameters = pd.DataFrame(columns, index=default_names(len(order)))
        details = {"family": self.family, "parameters": parameters, "excess_misfit": self.excess}
        return Solution(self.peaks.end_members[order], details=details)


def fit_family(
    data: Floats, sizes_um: Floats, family: str, starts: list[Floats], steps: int = 60
) -> FamilyFit:
    """The best fit from peaks placed on each set of curves in `starts`."""
    log_sizes = np.log(sizes_um)
    binned = Binned(FAMILIES[family], log_sizes)
    fits = (fit_peaks(data, binned, start_from(curves, binned, log_sizes), steps) for curves in starts)
    best = min(fits, key=lambda fit: fit.misfit)

    free = np.linalg.pinv(best.abundances) @ data
    errors = standard_errors(best.abundances, data - best.abundances @ free)
    lengths = np.linalg.norm(free, axis=1) + 1e-300
    # Noise that is cut off at zero lifts the empty classes and so lowers the rest. That is no
    # fault of the family: those classes are passed over, and the peaks are scaled to the others.
    # Where there is real weight in them, it is not noise, and they count.
    filled = ((data == 0).mean(0) < 0.1) | (free.max(0) > 0.02 * free.max())
    free, errors, peaks = free[:, filled], errors[:, filled], best.end_members[:, filled]
    peaks = peaks * ((free * peaks).sum(1) / ((peaks**2).sum(1) + 1e-300))[:, None]
    variance = (errors**2).sum(1)
    beyond = np.sqrt(np.maximum(((free - peaks) ** 2).sum(1) - variance, 0))
    excess, noise = (float(np.degrees(np.arctan2(part, lengths)).mean()) for part in (beyond, variance**0.5))
    return FamilyFit(family, best, excess, noise)


class Parametric(Unmixer):
    """End members of one peak each, all of one family, fitted to all samples at once.

    Without sizes, as with a bare array, the classes are taken as evenly spaced in log size.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    family : str, default "best"
        "lognormal", "weibull", "general_weibull", "skewed_gaussian", "general_logistic",
        or "best" for the simplest of those that fit best.
    random_state : int, RandomState or None, default 0
        Has no effect: this method draws no random numbers.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> from unmixcore.methods.parametric import Parametric
    >>> data = load_demo("lake_core")
    >>> model = Parametric(4, family="lognormal").fit(data)
    >>> data.sizes_um[model.components_.argmax(axis=1)].round()  # the modes, in µm
    array([  2.,  14.,  58., 258.])
    """

    def __init__(self, n_components: int = 3, family: str = "best", random_state: Seed = 0) -> None:
        self.n_components = n_components
        self.family = family
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        if self.family not in (*FAMILIES, "best"):
            raise InputError(f"family must be best or one of {', '.join(FAMILIES)}, not {self.family!r}.")
        if data.shape[1] < 5:
            raise InputError(f"{data.shape[1]} classes are too few to fit peaks to. Use another method.")
        sizes = even_sizes(data.shape[1]) if sizes_um is None else sizes_um
        extremes = Extremes(data, self.n_components)
        rows = evenly_spaced(extremes.data)  # a few parameters gain nothing from more
        starts = [extremes.purest, extremes.tightest]
        names = list(FAMILIES) if self.family == "best" else [self.family]
        fit = simplest_adequate([fit_family(rows, sizes, name, starts) for name in names])
        solution = fit.solution(sizes)
        label = FAMILIES[fit.family].label
        solution.notes = [f"Each end member is one {label} peak.", *extremes.notes]
        if sizes_um is None:
            solution.notes.append(
                "There are no sizes, so the classes were taken as evenly spaced in log size."
            )
            del solution.details["parameters"]
        if fit.excess > _POOR_FAMILY_DEGREES:
            solution.warnings.append(
                f"Single {label} peaks do not describe these samples well. They miss by {fit.excess:.1f}° "
                "more than noise would. Try another count, or a method that assumes no shape, like HALS-NMF."
            )
        return solution


def even_sizes(classes: int) -> Floats:
    """Stand-in sizes for classes that have none."""
    return np.exp(0.1 * np.arange(classes))


def simplest_adequate(fits: list[FamilyFit]) -> FamilyFit:
    """The best fit, unless a family with fewer parameters is as good within noise."""
    best = min(fits, key=lambda fit: fit.peaks.misfit)
    samples = len(best.peaks.abundances)
    adequate = [
        fit
        for fit in fits
        if fit.peaks.misfit <= best.peaks.misfit * (1 + 1 / samples) or 0 < fit.excess <= best.excess + 0.02
    ]
    return min(adequate or [best], key=lambda fit: (fit.peaks.parameters.size, fit.peaks.misfit))
