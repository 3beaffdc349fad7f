"""Small matrix products for the Hamiltonian moves. Numba takes seconds to compile NumPy's own."""

import math

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.numerics.compiled import compiled


@compiled
def times(left: Floats, right: Floats) -> Floats:
    """left @ right."""
    product = np.zeros((left.shape[0], right.shape[1]))
    for k in range(left.shape[0]):
        for l in range(right.shape[0]):
            factor = left[k, l]
            for j in range(right.shape[1]):
                product[k, j] += factor * right[l, j]
    return product


@compiled
def overlaps(left: Floats, right: Floats) -> Floats:
    """left @ right'."""
    product = np.zeros((left.shape[0], right.shape[0]))
    for k in range(left.shape[0]):
        for l in range(right.shape[0]):
            total = 0.0
            for j in range(right.shape[1]):
                total += left[k, j] * right[l, j]
            product[k, l] = total
    return product


@compiled
def log_volume(rows: Floats) -> tuple[float, Floats]:
    """Of the box that the rows span, and its slopes: for a square matrix, the inverse transposed."""
    inverse, total = overlaps(rows, rows), 0.0
    for k in range(len(rows)):  # Gauss-Jordan, which gives NaN where LAPACK would raise
        total += 0.5 * math.log(inverse[k, k])
        scale, inverse[k, k] = 1 / inverse[k, k], 1.0
        for j in range(len(rows)):
            inverse[k, j] *= scale
        for l in range(len(rows)):
            if l != k:
                factor, inverse[l, k] = inverse[l, k], 0.0
                for j in range(len(rows)):
                    inverse[l, j] -= factor * inverse[k, j]
    return total, times(inverse, rows)
