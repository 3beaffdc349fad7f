"""The g of equation 3, for sources that one formula describes, such as a lognormal or a Weibull peak.

For each corner, the peak that comes nearest to the mixing plane is sought. With t a blend of the corners,
m_j(t) its squared angle to the peaks near that one, and m*_j the least of these,

    -(D / 2) sum_j log(m_j(t) / m*_j) / (1 + (m*_j / near)^2)

A source departs from its formula along the plane about as far as it is seen to off the plane. So the term
is steep for a plane that holds a formula to within its noise, and fades for measured sediments. The
logarithm lets the other terms overrule it, as they must where the formula is one of a source's two peaks.
"""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.numerics.peak_curves.families import FAMILIES, Binned
from unmixcore.numerics.peak_curves.peak_fit import start_from

_DIRECTIONS = 8  # D: in about so many independent ways a measured curve departs from its formula
_PRICE_OF_SHAPE = 1.4  # each further parameter of a family must cut the squared angle by this factor
_NEAR, _HOPELESS, _EXACT = np.radians([0.5, 2.0, 0.01]) ** 2
_FEWEST_CLASSES = 20  # on fewer, some formula fits almost any curve
_STEPS, _FIRST_STEPS, _NUDGE, _LONGEST_STEP = 12, 3, 1e-6, 0.4
_FREEDOM = 0.98  # the misfit is linearised in the formula's parameters, which holds only nearby
_LEAST_VOLUME = 0.1  # of the present simplex: with less, two corners have found the same peak


class FormulaPrior:
    """For blends of these `end_members` (k x classes)."""

    def __init__(self, end_members: Floats, axis: SizeAxis) -> None:
        count = len(end_members)
        self._forms, self._belief = np.ones((count, count, count)), np.zeros(count)
        if not axis.is_curve or count == 1 or len(axis.widths) < _FEWEST_CLASSES:
            return
        forms = _misfit_forms(end_members, axis) + _EXACT
        blends = np.linalg.solve(forms + 1e-12 * np.eye(count), np.ones(count))
        least = 1 / blends.sum(1)
        belief = (least < _HOPELESS) / (1 + (least / _NEAR) ** 2)
        corners = np.eye(count) + belief[:, None] * (blends * least[:, None] - np.eye(count))
        if np.linalg.det(corners) > _LEAST_VOLUME:
            self._forms, self._belief = forms / least[:, None, None], belief

    def log_density(self, matrices: Floats) -> tuple[Floats, Floats]:
        """For each chain's T, and its gradient."""
        slopes = (self._forms @ matrices[..., None])[..., 0]
        misfits = np.vecdot(slopes, matrices)
        weights = -_DIRECTIONS / 2 * self._belief
        return np.log(misfits) @ weights, (2 * weights / misfits)[..., None] * slopes


def _misfit_forms(end_members: Floats, axis: SizeAxis) -> Floats:
    """For each corner j the matrix Q_j, with m_j(t) = t Q_j t'."""
    count, scale = len(end_members), np.sqrt(axis.widths)
    corners = end_members / scale
    along = np.linalg.qr((corners[:-1] - corners[-1]).T)[0]
    forms, nearest = np.ones((count, count, count)), np.full(count, np.inf)
    for family in FAMILIES.values():
        binned = Binned(family, axis.centres, axis.edges)
        start = start_from(np.maximum(end_members, 0), binned, axis.centres)
        curves, slopes, squares = _approach(binned, start, scale, corners[-1], along)
        lengths = np.vecdot(curves, curves)
        tangents, gaps = np.linalg.qr(slopes.transpose(0, 2, 1))[0], corners - curves[:, None]
        gaps -= _FREEDOM * gaps @ tangents @ tangents.transpose(0, 2, 1)
        priced = (squares / lengths + _EXACT) * _PRICE_OF_SHAPE ** len(family.shape)
        better, nearest = priced < nearest, np.minimum(priced, nearest)
        forms[better] = (gaps @ gaps.transpose(0, 2, 1) / lengths[:, None, None])[better]
    return forms


def _approach(
    binned: Binned, parameters: Floats, scale: Floats, origin: Floats, along: Floats
) -> list[Floats]:
    """Levenberg-Marquardt on each peak's distance from the plane: curves, slopes and squared distances."""
    size = parameters.shape[1]

    def across(curves: Floats) -> Floats:
        return curves - curves @ along @ along.T

    def evaluate(parameters: Floats) -> list[Floats]:
        curves = binned(parameters[:, None] + _NUDGE * np.eye(size + 1, size, -1)) / scale
        gaps = across(origin - curves[:, 0])
        return [parameters, gaps, curves[:, 0], (curves[:, 1:] - curves[:, :1]) / _NUDGE, (gaps**2).sum(1)]

    now, damping = evaluate(parameters), np.full(len(parameters), 1e-2)
    for done in range(_STEPS):
        parameters, gaps, curves, slopes, squares = now
        if done >= _FIRST_STEPS and (squares > _HOPELESS * (curves**2).sum(1)).all():
            break
        free, lengths = across(slopes), (slopes**2).sum(2) + 1e-12
        curvature = free @ free.transpose(0, 2, 1) + (damping[:, None] * lengths)[:, None] * np.eye(size)
        step = np.linalg.solve(curvature, free @ gaps[..., None])[..., 0].clip(-_LONGEST_STEP, _LONGEST_STEP)
        trial = evaluate((parameters + step).clip(binned.low, binned.high))
        better = trial[-1] < squares
        damping *= np.where(better, 1 / 6, 8)
        for kept, tried in zip(now, trial, strict=True):
            kept[better] = tried[better]
    return now[2:]
