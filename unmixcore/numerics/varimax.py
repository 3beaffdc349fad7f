"""Kaiser's varimax rotation."""

import numpy as np

from unmixcore.base.aliases import Floats


def varimax(loadings: Floats, kaiser_normalise: bool, tolerance: float) -> Floats:
    """Rotate classes x factors so that the squared loadings vary most.

    It stops when the criterion gains less than `tolerance` of itself.
    scikit-learn's version is private and has no Kaiser normalisation.
    """
    if loadings.shape[1] < 2:
        return loadings
    lengths = np.linalg.norm(loadings, axis=1, keepdims=True) + 1e-300 if kaiser_normalise else 1.0
    scaled = loadings / lengths
    rotated, criterion = scaled, 0.0
    for _ in range(1000):
        squares = rotated * rotated
        left, singular, right = np.linalg.svd(scaled.T @ (rotated * (squares - squares.mean(0))))
        rotated = scaled @ (left @ right)
        if singular.sum() <= criterion * (1 + tolerance):
            break
        criterion = singular.sum()
    return rotated * lengths
