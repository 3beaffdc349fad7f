"""Section 7.2: how the misfit falls as the ratios are given more freedom, and where it stops falling."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Progress
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments.prior import adjustable_ratios
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.whiten import newton

_RATIO_SDS = np.geomspace(1e-4, 1.0, 21)


@dataclass(frozen=True, eq=False)
class MisfitCurve:
    """The misfit against the freedom of the ratios.

    Attributes
    ----------
    table : DataFrame
        A row for each `ratio_sd`.
    bend : float or None
        The `ratio_sd` beyond which little is gained, if there is one.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> list(pigments.misfit_curve(fit).tables())
    ['misfit_curve']
    """

    table: pd.DataFrame
    bend: float | None

    def tables(self) -> dict[str, pd.DataFrame]:
        """The curve, with its bend marked."""
        return {"misfit_curve": self.table.assign(bend=self.table.index == self.bend)}


def misfit_curve(result: PigmentResult, progress: Progress | None = None) -> MisfitCurve:
    """Refit with G = ratio_sd x F0, for ratio_sd from 0.0001 to 1.

    Parameters
    ----------
    result : PigmentResult
        The fit. This is a check of equation 4, so any other is first made again by "whiten".
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    MisfitCurve
        The misfit at each `ratio_sd`, and where the curve bends.

    Examples
    --------
    >>> from unmixcore import pigments
    >>> from unmixcore.demos import pigment_demo
    >>> fit = pigments.unmix_pigments(pigment_demo.transect().samples[:6], method="whiten")
    >>> pigments.misfit_curve(fit).table["objective"].is_monotonic_decreasing
    True
    """
    result = result.refitted("whiten")
    fits = list(result.fits())
    unit_sd = result.inputs.prior.where(adjustable_ratios(result.inputs.prior), 0.0).to_numpy()
    sums = np.zeros((len(_RATIO_SDS), 3))
    with one_blas_thread():
        for number, group in enumerate(fits):
            fit = replace(group.solution, ratios=group.problem.prior)
            for step, ratio_sd in enumerate(_RATIO_SDS):
                if progress:
                    progress((number + step / len(_RATIO_SDS)) / len(fits))
                problem = replace(group.problem, prior_sd=ratio_sd * unit_sd)
                # From the last point and from the fit shown, lest the curve follow a higher minimum.
                starts = [(fit.ratios, fit.biomass)]
                starts += [(group.solution.ratios, group.solution.biomass)] if ratio_sd > 0.01 else []
                fit = min(
                    (newton.descend(problem, *start) for start in starts), key=lambda end: end.objective
                )
                raw = np.nansum((fit.biomass @ fit.ratios - problem.measured) ** 2)
                sums[step] += problem.misfit(fit.biomass, fit.ratios), raw, fit.objective
    weighted, unweighted = np.sqrt(sums[:, :2].T / result.group_summary["cells"].sum())
    columns = {"weighted RMS residual": weighted, "RMS residual": unweighted, "objective": sums[:, 2]}
    return MisfitCurve(pd.DataFrame(columns, pd.Index(_RATIO_SDS, name="ratio_sd")), _bend(weighted))


def _bend(misfit: Floats) -> float | None:
    """On log axes, the point farthest below the chord from where the fall begins to the curve's end."""
    heights = np.log(np.maximum(misfit, 1e-3))
    fall = heights[0] - heights[-1]
    if fall < 0.02:
        return None
    first = int(np.flatnonzero(heights >= heights[0] - 0.05 * fall)[-1])
    below = np.linspace(heights[first], heights[-1], len(heights) - first) - heights[first:]
    return float(_RATIO_SDS[first + below.argmax()]) if below.max() > 0.05 * fall else None
