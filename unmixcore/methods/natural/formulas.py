"""For each end member, the one-peaked formula that comes nearest to the mixing plane."""

from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.natural.space import SizeAxis
from unmixcore.numerics.peak_curves.families import FAMILIES, Binned
from unmixcore.numerics.peak_curves.peak_fit import start_from

# The lognormal and the Weibull are members of these.
_FAMILIES = ("general_logistic", "skewed_gaussian", "general_weibull")
_STEPS, _NUDGE, _LONGEST_STEP = 10, 1e-6, 0.4
_FIRST_STEPS, _HOPELESS = 3, np.radians(3) ** 2
# The misfit is linearised in the formula's parameters, which holds only nearby.
_FREEDOM = 0.98


@dataclass(frozen=True, eq=False)
class Formulas:
    """`degrees` is each curve's distance from the plane. For a blend t of the end members,
    t . misfits[j] . t is its squared angle to the formulas near curve j."""

    curves: Floats
    degrees: Floats
    misfits: Floats


def nearest_formulas(end_members: Floats, starts: Floats, axis: SizeAxis) -> Formulas:
    count, scale = len(end_members), np.sqrt(axis.relative_widths)
    corners = end_members / scale
    along = np.linalg.qr((corners[:-1] - corners[-1]).T)[0]
    best = Formulas(end_members.copy(), np.full(count, np.inf), np.ones((count, count, count)))
    for name in _FAMILIES:
        binned = Binned(FAMILIES[name], axis.centres)
        start = start_from(np.maximum(starts, 0), binned, axis.centres)
        curves, slopes, squares = _approach(binned, start, scale, corners[-1], along)
        lengths = np.einsum("jl,jl->j", curves, curves)
        tangents, gaps = np.linalg.qr(slopes.transpose(0, 2, 1))[0], corners - curves[:, None]
        gaps -= _FREEDOM * gaps @ tangents @ tangents.transpose(0, 2, 1)
        degrees = np.degrees(np.sqrt(squares / lengths))
        better = degrees < best.degrees
        best.curves[better], best.degrees[better] = (curves * scale)[better], degrees[better]
        best.misfits[better] = (gaps @ gaps.transpose(0, 2, 1) / lengths[:, None, None])[better]
    return best


def _approach(
    binned: Binned, parameters: Floats, scale: Floats, origin: Floats, along: Floats
) -> tuple[Floats, Floats, Floats]:
    """Levenberg-Marquardt on each curve's distance from the plane: curves, slopes and squared distances."""
    size = parameters.shape[1]

    def across(curves: Floats) -> Floats:
        return curves - curves @ along @ along.T

    def evaluate(parameters: Floats) -> list[Floats]:
        curves = binned(parameters[:, None] + _NUDGE * np.eye(size + 1, size, -1)) / scale
        gaps = across(origin - curves[:, 0])
        return [parameters, curves[:, 0], (curves[:, 1:] - curves[:, :1]) / _NUDGE, gaps, (gaps**2).sum(1)]

    now, damping = evaluate(parameters), np.full(len(parameters), 1e-2)
    for done in range(_STEPS):
        parameters, curves, slopes, gaps, squares = now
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
    return now[1], now[2], now[4]
