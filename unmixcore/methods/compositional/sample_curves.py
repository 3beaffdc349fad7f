"""What each end member looks like in each sample: its expected curve, given the sample's residual."""

from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Bools, Floats
from unmixcore.methods.compositional.estimate import Estimate
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.numerics.closure import close

# A mode is told where its end member makes up this much, and the sample settles this share of the
# mode's variance; or where the mode hardly moves at all (in ln size).
_TELLING_ABUNDANCE, _TELLING_SHARE, _STEADY_MODE = 0.15, 0.4, 0.015


@dataclass(frozen=True, eq=False)
class SampleCurves:
    """`variation` (samples x classes) is what the end members' changes add to each mixture.
    The rest are samples x end members."""

    abundances: Floats
    variation: Floats
    log_modes: Floats
    told: Bools


def sample_curves(found: Estimate, data: Floats) -> SampleCurves:
    """From equation 1, E(s_ij | x_i) = m_j + a_ij V_j C_i^-1 r_i. V is that of the plane's own corners."""
    plane, end_members = found.plane, found.end_members
    space, axis, spreads = plane.space, plane.axis, plane.spread.covariances
    peaks = [_main_peak(curve / axis.widths) for curve in end_members]
    gradients = np.array([_mode_gradient(curve, axis) for curve in end_members]) @ space.back.T
    with_modes = np.einsum("jab,jb->ja", spreads, gradients)
    variances = np.einsum("ja,ja->j", with_modes, gradients)

    variation, (abundances, log_modes, settled) = np.zeros_like(data), np.empty((3, len(data), plane.count))
    rows = slice(0, 0)
    for placed in found.placed(data):
        rows = slice(rows.stop, rows.stop + len(placed.solved))
        abundances[rows], shares = found.abundances_of(placed), close(placed.abundances)
        residuals = space.scores(data[rows]) - placed.abundances @ plane.corners
        solved = np.linalg.solve(plane.spread.of_samples(placed.squares), residuals[..., None])[..., 0]
        settled[rows] = (
            plane.trust * shares**2 * np.einsum("naj,ja->nj", placed.precisions @ with_modes.T, with_modes)
        )
        for j, peak in enumerate(peaks):
            changes = shares[:, j, None] * (solved @ spreads[j] @ space.back)
            variation[rows] += shares[:, j, None] * changes
            log_modes[rows, j] = _log_modes((end_members[j] + changes) / axis.widths, peak, axis.centres)
    clear = (settled >= _TELLING_SHARE * variances) | (variances < _STEADY_MODE**2)
    return SampleCurves(abundances, variation, log_modes, clear & (abundances >= _TELLING_ABUNDANCE))


def spreads_in_percent(found: Estimate) -> Floats:
    """k x 3 standard deviations: V_j's part that is a shift, its part that is a widening, and the rest."""
    space, axis, spreads = found.plane.space, found.plane.axis, []
    scale = np.sqrt(axis.widths)
    for curve, covariance in zip(found.end_members, found.plane.spread.covariances, strict=True):
        from_mode = axis.edges[1:-1] - axis.centres[(curve / axis.widths).argmax()]
        moves = axis.moved(curve, np.array([np.ones_like(from_mode), from_mode])) / scale
        amounts = space.back / scale @ np.linalg.pinv(moves)
        rest = space.back / scale - amounts @ moves
        shape = np.vdot(rest, covariance @ rest) / ((curve / scale) ** 2).sum()
        spreads.append([*np.diag(amounts.T @ covariance @ amounts), shape])
    return 100 * np.sqrt(np.maximum(spreads, 0))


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
