"""What each end member looks like in each sample: its expected curve, given the sample's residual."""

from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Bools, Floats
from unmixcore.methods.natural.placing import place
from unmixcore.methods.natural.scatter import Scatter
from unmixcore.methods.natural.space import SizeAxis

# A mode is told where its end member makes up this much, and the sample settles this share of the
# mode's variance; or where the mode hardly moves at all (in ln size).
_TELLING_ABUNDANCE, _TELLING_SHARE, _STEADY_MODE = 0.15, 0.4, 0.015
_BATCH = 1000


@dataclass(frozen=True, eq=False)
class SampleCurves:
    """`variation` (samples x classes) is what the end members' changes add to each mixture.
    `log_modes` and `told` are samples x end members."""

    variation: Floats
    log_modes: Floats
    told: Bools


def sample_curves(
    data: Floats, end_members: Floats, abundances: Floats, scatter: Scatter, ridge: float
) -> SampleCurves:
    space, axis = scatter.space, scatter.axis
    with_curves, corners = scatter.covariance_with_curves(), space.scores(scatter.curves)
    peaks = [_main_peak(curve / axis.widths) for curve in end_members]
    gradients = np.array([_mode_gradient(curve, axis) for curve in end_members]) @ space.back.T
    with_modes = np.einsum("jab,jb->ja", scatter.variation, gradients)
    variances = np.einsum("ja,ja->j", with_modes, gradients)

    variation, log_modes, settled = np.zeros_like(data), np.empty_like(abundances), np.empty_like(abundances)
    for first in range(0, len(data), _BATCH):
        rows = slice(first, first + _BATCH)
        shares, scores = abundances[rows], space.scores(data[rows])
        terms = scatter.terms(shares, shares**2, ridge)
        pulls = place(scores - shares @ corners, np.zeros_like(corners[:1]), *terms).pulls
        precisions = place(scores, corners, *terms).precisions
        settled[rows] = shares**2 * np.einsum("naj,ja->nj", precisions @ with_modes.T, with_modes)
        for j, peak in enumerate(peaks):
            curves = scatter.curves[j] + shares[:, j, None] * (pulls @ with_curves[j])
            variation[rows] += shares[:, j, None] * (curves - end_members[j])
            log_modes[rows, j] = _log_modes(curves / axis.widths, peak, axis.centres)
    clear = (settled >= _TELLING_SHARE * variances) | (variances < _STEADY_MODE**2)
    return SampleCurves(variation, log_modes, clear & (abundances >= _TELLING_ABUNDANCE))


def _main_peak(heights: Floats) -> Bools:
    """The classes down both sides of the highest one, so that a mode never jumps to a second peak."""
    first = last = int(heights.argmax())
    while first > 0 and heights[first - 1] < heights[first]:
        first -= 1
    while last < len(heights) - 1 and heights[last + 1] <= heights[last]:
        last += 1
    return (np.arange(len(heights)) >= first) & (np.arange(len(heights)) <= last)


def _log_modes(heights: Floats, within: Bools, centres: Floats) -> Floats:
    """The top of the parabola through the highest class and its neighbours."""
    top = np.where(within, heights, -np.inf).argmax(1)
    middle = top.clip(1, len(centres) - 2)
    x, y = (
        centres[middle + np.array([[-1], [0], [1]])],
        np.take_along_axis(heights, middle[:, None] + [-1, 0, 1], 1).T,
    )
    rising, falling = np.diff(y, axis=0) / np.diff(x, axis=0)
    share = np.clip(rising / np.maximum(rising - falling, 1e-300), 0, 1)
    return np.where(top == middle, (x[0] + x[1] + share * (x[2] - x[0])) / 2, centres[top])


def _mode_gradient(curve: Floats, axis: SizeAxis) -> Floats:
    nudge = 1e-7 * np.eye(len(curve) + 1, len(curve), -1)
    modes = _log_modes((curve + nudge) / axis.widths, _main_peak(curve / axis.widths), axis.centres)
    return np.nan_to_num((modes[1:] - modes[0]) / 1e-7).clip(-1e4, 1e4)
