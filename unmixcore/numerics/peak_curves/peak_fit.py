"""Fit one peak for each end member to a whole data set.

Levenberg-Marquardt runs on the peaks' parameters alone, with the abundances projected out by FCLS
(variable projection, with Kaufman's Jacobian).
"""

from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.peak_curves.families import Binned

_NUDGE = 1e-6


@dataclass(frozen=True)
class PeakFit:
    parameters: Floats
    end_members: Floats
    abundances: Floats
    misfit: float


def start_from(curves: Floats, binned: Binned, log_sizes: Floats) -> Floats:
    """Parameters for peaks at the curves' modes, as wide as the curves are at half height."""
    density = curves / binned.widths
    top = density.max(1, keepdims=True)
    width = (density > top / 2) @ binned.widths / 2.355
    shapes = np.tile([shape[0] for shape in binned.family.shape], (len(curves), 1))
    parameters = np.column_stack([log_sizes[density.argmax(1)], np.log(width), shapes])
    return np.clip(parameters, binned.low, binned.high)


def fit_peaks(data: Floats, binned: Binned, start: Floats, most_steps: int = 60) -> PeakFit:
    total = float(np.einsum("ij,ij->", data, data))

    def evaluate(parameters: Floats) -> PeakFit:
        S = binned(parameters)
        A = fcls(data, S)
        return PeakFit(parameters, S, A, total + float(((A.T @ A @ S - 2 * A.T @ data) * S).sum()))

    fit, damping = evaluate(start), 1e-3
    for _ in range(most_steps):
        descent, curvature = _normal_equations(data, binned, fit)
        at_low, at_high = (fit.parameters <= binned.low).ravel(), (fit.parameters >= binned.high).ravel()
        free = ~(at_low & (descent < 0) | at_high & (descent > 0))
        curvature = curvature[np.ix_(free, free)]
        scale = np.diag(np.diag(curvature) + 1e-6 * np.trace(curvature) + 1e-30)
        step = np.zeros(start.size)
        for _ in range(10):
            step[free] = np.linalg.solve(curvature + damping * scale, descent[free])
            moved = fit.parameters + np.clip(step, -0.7, 0.7).reshape(start.shape)
            trial = evaluate(np.clip(moved, binned.low, binned.high))
            if trial.misfit < fit.misfit:
                break
            damping *= 8
        else:
            break
        gain, fit, damping = fit.misfit - trial.misfit, trial, max(damping / 8, 1e-9)
        if gain < 1e-5 * fit.misfit + 1e-15 * total:
            break
    return fit


def _normal_equations(data: Floats, binned: Binned, fit: PeakFit) -> tuple[Floats, Floats]:
    S, A = fit.end_members, fit.abundances
    count, each = fit.parameters.shape
    nudged = binned(fit.parameters[:, None] + _NUDGE * np.eye(each))
    slopes = ((nudged - S[:, None]) / _NUDGE).reshape(count * each, -1)
    owner = np.repeat(np.arange(count), each)
    descent = np.einsum("ij,ij->i", slopes, (A.T @ data - A.T @ A @ S)[owner])

    # A sample takes up any change of the curves that lies along the face of the simplex that it is
    # on, so samples are grouped by face, and that part is taken out of the slopes.
    _, first, face = np.unique((A > 0) @ 2.0 ** np.arange(count), return_index=True, return_inverse=True)
    present = (A[first] > 0).astype(float)
    centring = present[:, :, None] * (np.eye(count) - present[:, None] / present.sum(1)[:, None, None])
    gram = centring @ (S @ S.T) @ centring
    gram += np.eye(count) - centring + 1e-12 * np.eye(count)  # invertible, and the same along the face
    along = centring @ (S @ slopes.T)
    remaining = slopes @ slopes.T - along.transpose(0, 2, 1) @ np.linalg.solve(gram, along)
    moments = np.array([(rows := A[face == index]).T @ rows for index in range(len(first))])
    return descent, (moments[:, owner][:, :, owner] * remaining).sum(0)
