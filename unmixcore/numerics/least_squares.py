"""Constrained least squares for many samples at once, on Gram matrices.

The active-set method is that of Lawson and Hanson (1995). With the sum-to-one row added it solves
the fully constrained problem of Heinz and Chang (2001) exactly, not through a penalty.
"""

import math

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.numerics.compiled import compiled_lean


def fcls(data: Floats, end_members: Floats) -> Floats:
    """Abundances that are non-negative and sum to 1, minimising |data - abundances @ end_members|."""
    return _solve(data, end_members, True)


def nnls(data: Floats, basis: Floats) -> Floats:
    """Non-negative weights, one row for each row of `data`, minimising |data - weights @ basis|."""
    return _solve(data, basis, False)


def sum_to_one_least_squares(data: Floats, end_members: Floats) -> Floats:
    """Abundances that sum to 1 but may be negative: barycentric coordinates in the simplex."""
    inverse = np.linalg.pinv(end_members[:-1] - end_members[-1])
    leading = data @ inverse - end_members[-1] @ inverse
    return np.column_stack([leading, 1 - leading.sum(1)])


def _solve(data: Floats, basis: Floats, sum_to_one: bool) -> Floats:
    count = len(basis)
    gram = np.ascontiguousarray(basis @ basis.T, dtype=np.float64)
    targets = np.ascontiguousarray(data @ basis.T, dtype=np.float64)
    weights = np.zeros_like(targets)
    solve_rows(gram, targets, sum_to_one, weights, np.empty((count + 3, count)), np.empty(count, np.intp))
    return weights


@compiled_lean
def solve_rows(
    gram: Floats, targets: Floats, sum_to_one: bool, weights: Floats, work: Floats, free: Ints
) -> None:
    """Minimise w'Gw/2 - t'w over w >= 0 for each row t of `targets`, into the rows of `weights`.

    `weights` holds the start: zeros, or any feasible point. The caller lends the scratch space
    (`work` is k + 3 by k, `free` is k), since array creation is most of Numba's compile time.
    """
    k = gram.shape[0]
    trial, ones, pivot = k, k + 1, k + 2  # rows of `work` below the Cholesky factor
    factored = 0  # leading rows of the factor that still hold; most samples share the whole of it
    for row in range(targets.shape[0]):
        size = 0
        scale = 0.0
        nearest = 0
        for j in range(k):
            scale += abs(targets[row, j])
            if weights[row, j] > 0:
                if size < factored and free[size] != j:
                    factored = size
                free[size] = j
                size += 1
            if gram[j, j] - 2 * targets[row, j] < gram[nearest, nearest] - 2 * targets[row, nearest]:
                nearest = j
        if sum_to_one and size == 0:
            weights[row, nearest] = 1.0
            free[0] = nearest
            size, factored = 1, 0
        for _ in range(10 * k + 10):
            # Cholesky factor of the free block, with forward substitution of t and of the ones.
            for a in range(factored, size):
                diagonal, forward = gram[free[a], free[a]], 1.0
                for b in range(a):
                    entry = gram[free[a], free[b]]
                    for c in range(b):
                        entry -= work[a, c] * work[b, c]
                    entry *= work[pivot, b]
                    work[a, b] = entry
                    diagonal -= entry * entry
                    forward -= entry * work[ones, b]
                floor = 1e-14 * gram[free[a], free[a]] + 1e-300  # a repeated row makes the block singular
                work[pivot, a] = 1 / math.sqrt(diagonal if diagonal > floor else floor)
                work[ones, a] = forward * work[pivot, a]
            factored = size
            for a in range(size):
                forward = targets[row, free[a]]
                for b in range(a):
                    forward -= work[a, b] * work[trial, b]
                work[trial, a] = forward * work[pivot, a]
            multiplier = 0.0
            if sum_to_one:
                total, norm = -1.0, 0.0
                for a in range(size):
                    total += work[ones, a] * work[trial, a]
                    norm += work[ones, a] * work[ones, a]
                multiplier = total / norm
            step, blocking = 1.0, -1
            for back in range(size):
                a = size - 1 - back
                value = work[trial, a] - multiplier * work[ones, a]
                for b in range(a + 1, size):
                    value -= work[b, a] * work[trial, b]
                value *= work[pivot, a]
                work[trial, a] = value
                now = weights[row, free[a]]
                if value < 0 and now < step * (now - value):
                    step, blocking = now / (now - value), a
            for a in range(size):
                moved = weights[row, free[a]] + step * (work[trial, a] - weights[row, free[a]])
                weights[row, free[a]] = moved if moved > 0 and a != blocking else 0.0
            if blocking >= 0:
                size -= 1
                free[blocking], factored = free[size], blocking
                continue
            if size == k:
                break
            steepest, entering = 1e-13 * scale, -1
            for j in range(k):
                descent = targets[row, j] - multiplier
                held = True
                for a in range(size):
                    descent -= gram[j, free[a]] * weights[row, free[a]]
                    held = held and free[a] != j
                if held and descent > steepest:
                    steepest, entering = descent, j
            if entering < 0:
                break
            free[size] = entering
            size += 1
