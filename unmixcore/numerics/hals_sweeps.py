"""The inner loop of HALS-NMF (Paterson and Heslop 2015, equation 14), on Gram matrices.

It has the fixed points of the paper's updates and reaches them in far fewer sweeps, in two ways.
The sum-to-one weight is about a hundred times the size of S S', so updating A one column at a time
creeps; each sample's abundances are solved together instead. And S is extrapolated along its last
step, falling back on the plain step whenever that step turns back.
"""

from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.numerics.compiled import compiled
from unmixcore.numerics.least_squares import solve_rows


@dataclass(frozen=True)
class Descent:
    end_members: Floats
    abundances: Floats
    sweeps: int
    converged: bool


def descend(
    data: Floats,
    end_members: Floats,
    abundances: Floats,
    alpha1: float,
    beta2: float,
    max_sweeps: int,
    tolerance: float,
    held: int = 0,
) -> Descent:
    """Sweep until a stopping rule is met. The first `held` end members stay as they are."""
    count = len(end_members)
    stack = np.array([end_members] * 5, order="C")
    weights = np.array([abundances] * 3, order="C")
    sweeps = _sweeps(
        data,
        float(np.einsum("ij,ij->", data, data)),
        stack,
        weights,
        float(alpha1),
        float(beta2),
        int(max_sweeps),
        float(tolerance),
        int(held),
        False,  # as a literal in the loop, it would compile the solver a second time
        np.empty((2, count, count)),
        np.empty((count + 3, count)),
        np.empty(count, np.intp),
    )
    return Descent(stack[0], weights[0], min(sweeps, max_sweeps), sweeps <= max_sweeps)


@compiled
def _row_products(X: Floats, S: Floats, offset: float, out: Floats) -> None:
    """X S' + offset. Four rows at a time keep the processor busy; np.dot takes seconds to compile."""
    last = len(X) - 1
    for i in range(0, len(X), 4):
        i1, i2, i3 = i + (i < last), i + 2 * (i + 1 < last), i + 3 * (i + 2 < last)
        for j in range(len(S)):
            t0 = t1 = t2 = t3 = offset
            for p in range(X.shape[1]):
                t0 += X[i, p] * S[j, p]
                t1 += X[i1, p] * S[j, p]
                t2 += X[i2, p] * S[j, p]
                t3 += X[i3, p] * S[j, p]
            out[i, j], out[i1, j], out[i2, j], out[i3, j] = t0, t1, t2, t3


@compiled
def _column_products(A: Floats, X: Floats, out: Floats) -> None:
    """A' X, likewise. Past the last row, the weights are zero."""
    last = len(X) - 1
    for j in range(A.shape[1]):
        for p in range(X.shape[1]):
            out[j, p] = 0.0
    for i in range(0, len(X), 4):
        i1, i2, i3 = i + (i < last), i + 2 * (i + 1 < last), i + 3 * (i + 2 < last)
        for j in range(A.shape[1]):
            a0, a1, a2, a3 = A[i, j], A[i1, j] * (i1 > i), A[i2, j] * (i2 > i), A[i3, j] * (i3 > i)
            for p in range(X.shape[1]):
                out[j, p] += a0 * X[i, p] + a1 * X[i1, p] + a2 * X[i2, p] + a3 * X[i3, p]


@compiled
def _update_end_members(S: Floats, AtA: Floats, AtX: Floats, beta2: float, held: int, row: Floats) -> None:
    """Equation 14 for each S_k, scaled to sum to 1. Going there and back keeps extrapolation stable."""
    J, P = S.shape
    pull = beta2 * (1 - 1 / J) / J
    b = beta2 * (1 - 1 / J) ** 2
    for turn in range(2 * (J - held) - 1):
        k = J - 1 - abs(turn - (J - held - 1))
        a = AtA[k, k]
        if a < 1e-12:  # no sample holds this end member
            continue
        mean = 0.0
        for p in range(P):
            row[p] = AtX[k, p] - pull * (J - 1) / P  # centring the others takes 1/P off each
        for j in range(J):
            if j != k:
                for p in range(P):
                    row[p] += (pull - AtA[k, j]) * S[j, p]
        for p in range(P):
            mean += row[p] / P
        # (aI + b(I - 11'/P))^-1 divides the mean by a, and the rest by a + b.
        total = 0.0
        for p in range(P):
            value = (row[p] + mean * b / a) / (a + b)
            row[p] = 0.0 if value < 0 else 1.0 if value > 1 else value
            total += row[p]
        if total > 0:
            for p in range(P):
                S[k, p] = row[p] / total


@compiled
def _sweeps(
    X: Floats,
    X_squared: float,
    stack: Floats,
    weights: Floats,
    alpha1: float,
    beta2: float,
    max_sweeps: int,
    tolerance: float,
    held: int,
    exact_sum: bool,
    grams: Floats,
    work: Floats,
    free: Ints,
) -> int:
    S, stepped, before, AtX = stack[0], stack[1], stack[2], stack[3]
    A, A_before, XSt = weights[0], weights[1], weights[2]
    SSt, AtA = grams[0], grams[1]
    row = stack[4, 0]
    J, P = S.shape
    N = len(X)
    objective = misfit = np.inf
    run = 0
    for sweep in range(1, max_sweeps + 1):
        _row_products(X, S, alpha1, XSt)
        _row_products(S, S, alpha1, SSt)
        spread = 0.0
        for j in range(J):
            spread += SSt[j, j]
            for k in range(J):
                spread -= SSt[j, k] / J
        for i in range(N):
            for j in range(J):
                A_before[i, j] = A[i, j]
        solve_rows(SSt, XSt, exact_sum, A, work, free)
        _column_products(A, A, AtA)
        _column_products(A, X, AtX)
        new_misfit, off_sum, change = X_squared, 0.0, 0.0
        for i in range(N):
            total = -1.0
            for j in range(J):
                total += A[i, j]
                moved = abs(A[i, j] - A_before[i, j])
                change = moved if moved > change else change
            off_sum += total * total
        for j in range(J):
            for k in range(J):
                new_misfit += AtA[j, k] * (SSt[j, k] - alpha1)
            for p in range(P):
                new_misfit -= 2 * AtX[j, p] * S[j, p]
        new_objective = new_misfit + alpha1 * off_sum + beta2 * (1 - 1 / J) * spread
        shift = abs(new_misfit - misfit) + abs(new_objective - objective)
        small = shift <= tolerance * new_misfit + 1e-15 * X_squared
        rose = new_objective > objective * (1 + 1e-4)  # scaling S to sum to 1 is not quite a descent
        objective, misfit = new_objective, new_misfit
        for j in range(J):
            for p in range(P):
                before[j, p] = stepped[j, p]
                stepped[j, p] = S[j, p]
        _update_end_members(stepped, AtA, AtX, beta2, held, row)
        along = 0.0
        for j in range(J):
            for p in range(P):
                moved = abs(stepped[j, p] - before[j, p])
                change = moved if moved > change else change
                along += (stepped[j, p] - S[j, p]) * (stepped[j, p] - before[j, p])
        run = run + 1 if along > 0 and not rose else 0
        momentum = run / (run + 3)
        done = small or change <= tolerance
        if done or sweep == max_sweeps:
            momentum = 0.0
        for j in range(J):
            for p in range(P):
                S[j, p] = stepped[j, p] + momentum * (stepped[j, p] - before[j, p])
        if done:
            return sweep
    return max_sweeps + 1
