"""The inner loop of HALS-NMF (Paterson and Heslop 2015, equation 14), on Gram matrices.

It has the fixed points of the paper's updates and reaches them in far fewer sweeps, in two ways.
The sum-to-one weight is about a hundred times the size of S S', so updating A one column at a time
creeps; each sample's abundances are solved together instead. And S is extrapolated along its last
step, falling back on the plain step whenever that step turns back.

Many samples are first swept on their leading principal axes, which fit in the processor's cache;
a few sweeps of the data themselves finish the fit.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.numerics.compiled import compiled_lean, compiled_part
from unmixcore.numerics.least_squares import solve_rows
from unmixcore.numerics.plane import leading_axes
from unmixcore.numerics.products import column_products, invert, row_products

_MANY_SAMPLES = 4000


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
    (count, classes), squared = end_members.shape, float(np.einsum("ij,ij->", data, data))
    stack, weights = np.array([end_members] * 5, order="C"), np.array([abundances] * 3, order="C")
    scratch = np.empty((2, count, count)), np.empty((count + 3, count)), np.empty(count, np.intp)
    forms = [(data, np.empty((0, classes)))]
    rank = 16 * (1 + (count + 6) // 16)
    if len(data) >= _MANY_SAMPLES and classes > 2 * rank:
        axes = np.ascontiguousarray(leading_axes(data, rank))
        forms.insert(0, (data @ axes.T, axes))
    done = 0
    for X, axes in forms:
        allowed = max(int(max_sweeps) - done, 1)
        settings = float(alpha1), float(beta2), allowed, float(tolerance), int(held)
        spaces = axes, np.ascontiguousarray(axes.T), np.empty((count, len(axes)))
        # The solver's switch is passed in: as a literal it would compile the solver a second time.
        arguments: tuple[Any, ...] = (X, squared, *spaces, stack, weights, *settings, False, *scratch)
        sweeps = _sweeps(*arguments)
        done += min(sweeps, allowed)
    return Descent(stack[0], weights[0], done, sweeps <= allowed)


@compiled_part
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


@compiled_lean
def _sweeps(
    X: Floats,
    X_squared: float,
    axes: Floats,
    axes_t: Floats,
    reduced: Floats,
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
    """If `axes` has rows, X holds coordinates on them. Gives `max_sweeps` + 1 if it did not settle."""
    S, stepped, before, AtX = stack[0], stack[1], stack[2], stack[3]
    A, unbounded, XSt = weights[0], weights[1], weights[2]
    SSt, AtA = grams[0], grams[1]
    row = stack[4, 0]
    J, P = S.shape
    N = len(X)
    objective = misfit = np.inf
    run = 0
    for sweep in range(1, max_sweeps + 1):
        if len(axes):
            row_products(S, axes, 0.0, reduced)
        row_products(X, reduced if len(axes) else S, alpha1, XSt)
        row_products(S, S, alpha1, SSt)
        spread = 0.0
        for j in range(J):
            spread += SSt[j, j]
            for k in range(J):
                spread -= SSt[j, k] / J
        invert(SSt, AtA)
        row_products(XSt, AtA, 0.0, unbounded)
        off_sum, change = 0.0, 0.0
        for i in range(N):
            # Most samples lie inside the simplex, where no bound binds and the plain solution stands.
            inside, total = True, 0.0
            for j in range(J):
                inside &= unbounded[i, j] >= 0
                total += unbounded[i, j]
            if not (inside and total < 2):
                for j in range(J):
                    unbounded[i, j] = A[i, j]
                solve_rows(SSt, XSt[i : i + 1], exact_sum, unbounded[i : i + 1], work, free)
            total = -1.0
            for j in range(J):
                moved = abs(unbounded[i, j] - A[i, j])
                change = moved if moved > change else change
                A[i, j] = unbounded[i, j]
                total += A[i, j]
            off_sum += total * total
        column_products(A, A, AtA)
        column_products(A, X, reduced if len(axes) else AtX)
        if len(axes):
            row_products(reduced, axes_t, 0.0, AtX)
        new_misfit = X_squared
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
