"""The mixing plane: mixtures of k end members lie, within noise, in k - 1 dimensions."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from unmixcore.base.aliases import Bools, Floats

# A sample is far off when its distance from the plane exceeds both of these.
_FAR_MEDIANS = 3.0
_FAR_DEVIATIONS = 6.0


@dataclass(frozen=True)
class Plane:
    """`basis` has k - 1 orthonormal rows. `noise` estimates the scatter along any one of them."""

    mean: Floats
    basis: Floats
    noise: float
    distances: Floats
    inliers: Bools

    def coordinates(self, curves: Floats) -> Floats:
        return curves @ self.basis.T - self.mean @ self.basis.T

    def curves(self, coordinates: Floats) -> Floats:
        return self.mean + coordinates @ self.basis


def leading_axes(centred: Floats, count: int) -> Floats:
    """The first `count` principal axes as rows, from the smaller of the two Gram matrices."""
    samples, classes = centred.shape
    if count == 0:
        return np.empty((0, classes))
    wide = count < samples < classes
    gram = centred @ centred.T if wide else centred.T @ centred
    wanted = (len(gram) - count, len(gram) - 1)
    vectors = scipy.linalg.eigh(gram, subset_by_index=wanted, driver="evx", check_finite=False)[1][:, ::-1]
    axes = (np.linalg.qr(centred.T @ vectors)[0] if wide else vectors).T
    # The sign of an eigenvector differs between LAPACK builds; fix it.
    return axes * np.sign(axes[np.arange(count), np.abs(axes).argmax(1)])[:, None]


def fit_plane(data: Floats, count: int, robust: bool = True) -> Plane:
    """The plane of `count` end members. If `robust`, samples far off it do not shape it."""
    inliers = np.ones(len(data), dtype=bool)
    # With few samples to spare, the distances say too little to call any of them far.
    robust = robust and len(data) >= 4 * count + 4 and data.shape[1] > count + 1
    if robust:
        # Scaled to unit length, one wild sample cannot claim an axis of its own (spherical PCA).
        centred = data - data.mean(0)
        axes = leading_axes(centred / (_lengths(centred)[:, None] + 1e-300), count - 1)
        inliers = _near(_lengths(centred - centred @ axes.T @ axes))
    for attempt in range(5):
        mean = data[inliers].mean(0)
        residuals = data - mean
        axes = leading_axes(residuals[inliers], count - 1)
        residuals -= residuals @ axes.T @ axes
        distances = _lengths(residuals)
        near = _near(distances) if robust and attempt < 4 else inliers
        if (near == inliers).all():
            break
        inliers = near
    if not inliers.all():
        spread = np.linalg.svd((data[inliers] - mean) @ axes.T, compute_uv=False)
        if len(spread) and spread[-1] < 1e-6 * spread[0] + 1e-12:  # the rest span too few dimensions
            return fit_plane(data, count, robust=False)
    return Plane(mean, axes, _noise_along_an_axis(residuals[inliers]), distances, inliers)


def _lengths(rows: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def _near(distances: Floats) -> Bools:
    median = np.median(distances)
    deviation = 1.4826 * np.median(np.abs(distances - median))
    return distances <= max(_FAR_MEDIANS * median, median + _FAR_DEVIATIONS * deviation, 1e-7)


def _noise_along_an_axis(residuals: Floats) -> float:
    """Smooth noise gathers in few directions, those of the plane among them.

    The mean square over all classes would understate it. tr(C^2) / tr(C) is the variance in the
    directions where the noise lies; sampling adds tr(C) / N to it, which is taken off.
    """
    samples, classes = residuals.shape
    gram = residuals @ residuals.T if samples < classes else residuals.T @ residuals
    trace = float(np.trace(gram))
    if trace == 0:
        return 0.0
    concentrated = float(np.einsum("ij,ij->", gram, gram)) / trace - trace / samples
    return float(np.sqrt(max(concentrated, trace / classes) / samples))
