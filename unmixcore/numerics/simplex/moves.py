"""Newton steps that resize a simplex within its plane, for the smallest and the largest alike.

A step multiplies by I + D, and log det(I + D) = tr D - tr(D D) / 2 + ... changes the log-volume.
"""

from functools import cache

import numpy as np

from unmixcore.base.aliases import Floats, Ints


@cache
def _layout(count: int) -> tuple[Floats, Floats, Ints]:
    identity = np.eye(count)
    # The columns of D sum to 0, so its last row follows from the others.
    free = np.kron(np.vstack([identity[:-1, :-1], -np.ones(count - 1)]), identity)
    transposed = np.arange(count * count).reshape(count, count).T.ravel()
    return free, np.eye(count * count)[transposed], np.arange(count)


def newton_step(gradient: Floats, by_row: Floats, by_column: Floats | None = None) -> tuple[Floats, float]:
    """The step D, its columns summing to 0, up log det(I + D) plus penalties; and its promised gain.

    `gradient` is that of the penalties. `by_row[j]` is their negative Hessian within row j of D,
    and `by_column[j]` within column j.
    """
    count = len(gradient)
    free, volume, each = _layout(count)
    curvature = volume.copy()
    blocks = curvature.reshape((count,) * 4)
    blocks[each, :, each, :] += by_row
    if by_column is not None:
        blocks[:, each, :, each] += by_column
    slope = (gradient + np.eye(count)).ravel() @ free
    # Rotations make the volume term indefinite; absolute eigenvalues keep the step uphill.
    values, vectors = np.linalg.eigh(free.T @ curvature @ free)
    reduced = vectors @ (slope @ vectors / np.maximum(np.abs(values), 0.1))
    step = (free @ reduced).reshape(count, count)
    return step * min(1.0, 0.5 / (np.abs(step).max() + 1e-300)), float(slope @ reduced)


def weighted_grams(weights: Floats, rows: Floats) -> Floats:
    """rows @ diag(w) @ rows.T for each row w of `weights`."""
    return (weights[:, None] * rows) @ rows.T
