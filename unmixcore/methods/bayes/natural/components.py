"""The samples on their leading principal components, where the model lives."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from unmixcore.aliases import Floats

_USUAL = 20  # hold all but about a thousandth of the variance of a laser sizer's curves
_SPARE = 8  # beyond the count, so that the errors can be measured


@dataclass(frozen=True, eq=False)
class Components:
    """`axes` has orthonormal rows. `left_over` is each class's standard deviation outside them."""

    mean: Floats
    axes: Floats
    left_over: Floats

    @classmethod
    def of(cls, data: Floats, count: int) -> Self:
        """Enough components for up to `count` end members."""
        mean = data.mean(0)
        _, singular, axes = np.linalg.svd(data - mean, full_matrices=False)
        # Exact mixtures keep components on which they do not vary: those are what shows them to be exact.
        size = max(1, min(max(_USUAL, count + _SPARE), min(data.shape) - 1))
        left_over = np.sqrt(singular[size:] ** 2 @ axes[size:] ** 2 / max(len(data) - size - 1, 1))
        # The sign of an axis differs between LAPACK builds; fix it.
        signs = np.sign(axes[np.arange(size), np.abs(axes[:size]).argmax(1)])
        return cls(mean, axes[:size] * signs[:, None], left_over)

    def scores(self, curves: Floats) -> Floats:
        return (curves - self.mean) @ self.axes.T

    def curves(self, scores: Floats) -> Floats:
        return self.mean + scores @ self.axes
