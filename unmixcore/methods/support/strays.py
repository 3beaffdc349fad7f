"""Samples that no mixture of sources explains, such as those that caught a stray grain."""

import numpy as np

from unmixcore.base.aliases import Bools, Floats
from unmixcore.numerics.plane import fit_plane

_STRAY_MEDIANS = 8.0
_MOST_STRAYS = 0.06
# Floods bring the same sediment again and again. Stray grains differ, and seldom agree this often or closely.
_FEWEST_LAYERS, _ALIKE_SHARE, _ALIKE_COSINE = 4, 0.6, 0.95


def strays_among(data: Floats, most: int) -> Bools:
    """Samples far off the plane of some count, each in its own way. Each would pass for a source."""
    strays, layers = np.zeros((2, len(data)), dtype=bool)
    for count in range(2, most + 1):
        plane = fit_plane(data, count)
        far = ~plane.inliers & (plane.distances > _STRAY_MEDIANS * np.median(plane.distances))
        if (strays | far).sum() <= max(1, _MOST_STRAYS * len(data)):  # more are a source that the plane lacks
            strays |= far
            centred = data[far] - plane.mean
            layers[far] |= _of_one_source(centred - centred @ plane.basis.T @ plane.basis)
    return strays & ~layers


def _of_one_source(residuals: Floats) -> Bools:
    if len(residuals) < _FEWEST_LAYERS:
        return np.zeros(len(residuals), dtype=bool)
    directions = residuals / np.linalg.norm(residuals, axis=1, keepdims=True)
    alike = np.abs(directions @ np.linalg.svd(directions, full_matrices=False)[2][0]) > _ALIKE_COSINE
    return alike & (alike.sum() >= max(_FEWEST_LAYERS, _ALIKE_SHARE * len(residuals)))
