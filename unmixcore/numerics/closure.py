"""Make curves into compositions."""

import numpy as np

from unmixcore.base.aliases import Floats


def close(curves: Floats) -> Floats:
    """Set negative values to zero and scale each row to sum to 1."""
    clipped = np.maximum(curves, 0)
    return clipped / clipped.sum(-1, keepdims=True)
