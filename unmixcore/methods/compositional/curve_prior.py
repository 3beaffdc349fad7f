"""The part of equation 3 that describes the end members' curves.

A source's curve is not negative. It also tends to end on both sides, to have one main peak, and to bend in
few places; a blend of sources does less of each. With h a curve's height over x = ln size, and z = h / error:

    negative      integral of sqrt(4 + min(z, 0)^2) - 2, so that one stray class cannot rule,
                  plus the square of the integral of min(h, 0) over a small share
    empty         integral of 1 / (1 + z^2 / 4), on the fine and on the coarse side of the mode
    bends         log integral of sqrt |h''|
    second peaks  log(integral of |h'| / (2 max h) - 1), since a single peak rises once and falls once
    sharpness     log integral of h^2

Each is summed over the end members. Named components have only the first.
"""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.compositional.space import SizeAxis

TERMS = ("negative", "empty fine side", "empty coarse side", "bends", "second peaks", "sharpness")
_SMALL_STEP, _SMALL_BEND = 0.002, 0.005  # per unit of ln size: absolute values are rounded off below these
_SMALL_SECOND_PEAK = 0.03
# Of a curve's sum. A surplus end member is magnified noise, whose own errors would excuse any deficit.
_MOST_NEGATIVE = 0.04


class CurvePrior:
    """For curves near these `heights` (k x classes), which are known to within `errors`."""

    def __init__(self, heights: Floats, errors: Floats, axis: SizeAxis) -> None:
        self._errors, self._is_curve = errors, axis.is_curve
        self._widths, self._gaps = (
            each.astype(errors.dtype) for each in (axis.widths, np.diff(axis.centres))
        )
        fine = np.arange(heights.shape[1]) < heights.argmax(1)[:, None]
        self._sides = np.stack([fine, ~fine]) * self._widths

    def terms(self, heights: Floats, w: list[float]) -> tuple[Floats, Floats]:
        """The `TERMS` of each chain, and the gradient in `heights` of their sum, weighted by `w`."""
        widths, gaps, z = self._widths, self._gaps, heights / self._errors
        terms, below = np.zeros((len(heights), len(TERMS))), np.minimum(z, 0)
        root = np.sqrt(4 + below * below)
        deficits = (below * self._errors) @ widths / _MOST_NEGATIVE
        terms[:, 0] = ((root - 2) @ widths + deficits * deficits).sum(1)
        of_deficits = (below < 0) * (2 / _MOST_NEGATIVE * deficits)[..., None]
        gradient = (below / (root * self._errors) + of_deficits) * (w[0] * widths)
        if not self._is_curve:
            return terms, gradient

        empty = 4 / (4 + z * z)
        terms[:, 1:3] = empty.reshape(len(z), -1) @ self._sides.reshape(2, -1).T
        gradient -= z * empty * empty * ((w[1] * self._sides[0] + w[2] * self._sides[1]) / (2 * self._errors))

        slopes = (heights[..., 1:] - heights[..., :-1]) / gaps
        curvature = (slopes[..., 1:] - slopes[..., :-1]) / widths[1:-1]
        squared = curvature * curvature + _SMALL_BEND**2
        parts = np.sqrt(np.sqrt(squared))
        bends = parts @ widths[1:-1]
        of_curvature = (w[3] / 2 / bends)[..., None] * parts * curvature / squared

        steepness, top = np.sqrt(slopes * slopes + _SMALL_STEP**2), heights.max(2)
        rises = (steepness @ gaps + heights[..., 0] + heights[..., -1]) / (2 * top)
        peaks = np.maximum(rises - 1, 0) + _SMALL_SECOND_PEAK
        of_rises = (rises > 1) * (w[4] / (2 * top * peaks))
        gradient[..., :: len(widths) - 1] += of_rises[..., None]
        gradient -= (heights == top[..., None]) * (2 * rises * of_rises)[..., None]

        of_steps = of_rises[..., None] * slopes / steepness
        of_steps[..., 1:] += of_curvature / gaps[1:]
        of_steps[..., :-1] -= of_curvature / gaps[:-1]
        gradient[..., 1:] += of_steps
        gradient[..., :-1] -= of_steps

        sharpness = (heights * heights) @ widths
        gradient += (2 * w[5] / sharpness)[..., None] * heights * widths
        terms[:, 3:] = np.log([bends, peaks, sharpness]).sum(2).T
        return terms, gradient
