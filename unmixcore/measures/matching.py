"""Pair the end members of two solutions."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from unmixcore.base.aliases import Floats, Ints


def angle_matrix(first: Floats, second: Floats) -> Floats:
    """Angle in degrees between every row of `first` and every row of `second`."""
    norms = np.outer(np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1))
    return np.degrees(np.arccos(np.clip(first @ second.T / norms, -1, 1)))


def match(reference: Floats, other: Floats) -> tuple[Ints, Floats]:
    """The order that lines `other` up with `reference` (as many rows or more), and each pair's angle."""
    angles = angle_matrix(reference, other)
    rows, order = linear_sum_assignment(angles)
    return order, angles[rows, order]


def mean_angle(reference: Floats, other: Floats) -> float:
    """Mean angle in degrees after the best one-to-one matching."""
    angles = angle_matrix(reference, other)
    return float(angles[linear_sum_assignment(angles)].mean())
