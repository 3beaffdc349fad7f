"""Curves shifted and widened along the size axis, through their cumulative curves."""

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from unmixcore.aliases import Floats
from unmixcore.methods.natural.space import SizeAxis

# Gauss-Hermite nodes for a normal shift and a normal widening. A drift that is linear in them never
# reaches the noise of a laser sizer; these give its mean and covariance to third order.
(_SHIFTS, _SHIFT_WEIGHTS), (_WIDENINGS, _WIDENING_WEIGHTS) = hermegauss(4), hermegauss(3)
NODE_SHIFTS, NODE_WIDENINGS = np.repeat(_SHIFTS, 3), np.tile(_WIDENINGS, 4)
NODE_WEIGHTS = np.outer(_SHIFT_WEIGHTS, _WIDENING_WEIGHTS).ravel() / (2 * np.pi)


def drifted(curves: Floats, axis: SizeAxis, shifts: Floats, widenings: Floats) -> Floats:
    """[j, node, m, class] is curve m, moved as end member j is at that node.

    `shifts` and `widenings` are each end member's standard deviations, in ln size and ln width.
    """
    edges, count = axis.edges, len(curves)
    if not axis.is_curve:
        return np.broadcast_to(curves, (count, len(NODE_WEIGHTS), *curves.shape))
    modes = axis.centres[(curves / axis.widths).argmax(1)][:, None, None]
    shift, widening = np.outer(shifts, NODE_SHIFTS), np.outer(widenings, NODE_WIDENINGS)
    origins = np.clip(
        modes + (edges - modes - shift[..., None]) * np.exp(-widening)[..., None], *edges[[0, -1]]
    )
    origins[..., [0, -1]] = edges[[0, -1]]  # nothing leaves the measured range
    pieces = np.minimum(np.searchsorted(edges, origins, side="right"), len(edges) - 1) - 1
    cubic, square, linear, constant = np.take(curves @ axis.spline.transpose(0, 2, 1), pieces, axis=2)
    past = origins - edges[pieces]
    return np.diff(((cubic * past + square) * past + linear) * past + constant).transpose(1, 2, 0, 3)
