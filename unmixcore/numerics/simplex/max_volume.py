"""The largest simplex that holds the samples and whose corners are non-negative within noise."""

import numpy as np
from scipy.optimize import linprog

from unmixcore.base.aliases import Floats
from unmixcore.numerics.simplex.moves import newton_step, weighted_grams

_BARRIER_STEPS = (1e-2, 1e-3, 1e-4, 1e-5)
_ABUNDANCE_SLACK = 0.002
_MOST_ROOM = 0.015  # of a typical sample's peak


def standard_errors(abundances: Floats, residuals: Floats) -> Floats:
    """Of end members found by regressing each class on the abundances.

    This is the sandwich form, which allows the noise to differ from cell to cell.
    """
    samples, count = abundances.shape
    variance = np.linalg.pinv(abundances) ** 2 @ residuals**2
    return np.sqrt(variance * samples / max(samples - count, 1))


def _room_below_zero(data: Floats, abundances: Floats, residuals: Floats, allowance: float) -> Floats:
    # Instruments report values under their detection limit as zero, which bends the tails.
    detection = data[data > 0].min() if (data == 0).any() else 0.0
    room = allowance * standard_errors(abundances, residuals) + detection
    # Where the residuals are misfit and not noise, so much room would leave the plane on clipping.
    return np.minimum(room, _MOST_ROOM * data.max(1).mean()) + 1e-9


def max_volume_simplex(data: Floats, end_members: Floats, abundances: Floats, allowance: float) -> Floats:
    """Widen a fit without changing its model. A class may fall `allowance` standard errors below zero.

    The volume is maximised along the central path of a logarithmic barrier, all corners at once.
    """
    residuals = data - abundances @ end_members
    slack = np.zeros_like(end_members)
    for weight in _BARRIER_STEPS:
        # The errors grow as the corners move away from the samples.
        slack = np.maximum(slack, _room_below_zero(data, abundances, residuals, allowance))
        end_members, abundances = _ascend(end_members, abundances, slack, weight)
    return end_members


def headroom(data: Floats, end_members: Floats, abundances: Floats, allowance: float) -> Floats:
    """Row j is end member j over the most that, class by class, can be taken off all end members."""
    room = _room_below_zero(data, abundances, data - abundances @ end_members, allowance)
    return end_members / (end_members + room).min(0)


def without_background(end_members: Floats, ratios: Floats) -> Floats:
    """Take the largest possible blend of the end members off all of them, given their `headroom`.

    This widens the simplex with its faces kept parallel.
    """
    limits = np.ones(ratios.shape[1])
    shares = linprog(-np.ones(len(ratios)), A_ub=ratios.T, b_ub=limits).x
    # End members that differ by less than their errors could be taken off whole.
    shares *= min(1.0, 0.95 / (shares.sum() + 1e-300))
    return (end_members - shares @ end_members) / (1 - shares.sum())


def _ascend(S: Floats, A: Floats, slack: Floats, weight: float) -> tuple[Floats, Floats]:
    """Steps are S -> T S and A -> A T^-1, with T = (I + D)' so that its rows sum to 1."""
    identity = np.eye(len(S))

    def barrier(S: Floats, A: Floats) -> float:
        room = np.concatenate([(S + slack).ravel(), (A + _ABUNDANCE_SLACK).ravel()])
        return weight * float(np.log(room).sum()) if room.min() > 0 else -np.inf

    height = barrier(S, A)
    for _ in range(40):
        near_zero, near_face = 1 / (S + slack), 1 / (A.T + _ABUNDANCE_SLACK)
        step, promised = newton_step(
            weight * (S @ near_zero.T - near_face @ A),
            weight * weighted_grams(near_face**2, A.T),
            weight * weighted_grams(near_zero**2, S),
        )
        # Go at most nine tenths of the way to the nearest limit.
        closing = max((-(step.T @ S) * near_zero).max(), (step @ A.T * near_face).max(), 1e-300)
        step *= min(1.0, 0.9 / closing)
        for _ in range(20):
            move = identity + step.T
            sign, log_det = np.linalg.slogdet(move)
            if sign > 0:
                moved = move @ S, A @ np.linalg.inv(move)
                if log_det + (trial := barrier(*moved)) >= height:
                    break
            step *= 0.4
        else:
            break
        (S, A), height = moved, trial
        if promised < weight:
            break
    return S, A
