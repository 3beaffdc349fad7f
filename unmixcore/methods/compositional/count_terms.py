"""What a fit at one count says about that count. `count` weighs these terms against each other.

One end member too many splits a source in two. The halves are then alike, neither is ever abundant, and the
axis between them hardly stands above the scatter. With one too few, the sources must vary much to make up.
"""

import numpy as np
import scipy.linalg

from unmixcore.base.aliases import Floats
from unmixcore.methods.compositional.plane import MixingPlane
from unmixcore.numerics.closure import close
from unmixcore.numerics.plane import leading_axes

TERMS = (
    "unexplained axis",
    "unevenness of misfit",
    "share of misfit on one axis",
    "unlikeness of that axis to a shift",
    "scatter",
    "spread of sources",
    "reshaping",
    "most peaks",
    # The rest compare end members, and are 0 where there is only one.
    "signal to scatter",
    "least angle",
    "least angle to the others' span",
    "negative share",
    "least top abundance",
    "variance of log ratios",
)


def count_terms(plane: MixingPlane) -> Floats:
    """The `TERMS`, mostly as logarithms. The small constants keep those of exact mixtures finite."""
    data, placed, curves, spread = plane.data, plane.placed, plane.end_members, plane.spread
    roots = np.sqrt(data)
    axes = np.append(np.linalg.svd(roots - roots.mean(0), compute_uv=False), 0) / np.sqrt(len(data))
    residuals, clipped = data - placed.abundances @ curves, close(curves)
    rises = np.abs(np.diff(clipped, prepend=0, append=0)).sum(1) / (2 * clipped.max(1))
    covariances = spread.of_samples(placed.squares)
    varying = np.vdot(spread.covariances.sum(0), plane.space.back @ plane.space.back.T) / (curves**2).sum()
    of_fit = [
        np.log(axes[plane.count - 1] + 1e-4),
        np.log(np.linalg.norm(residuals, axis=1) + 1e-5).std(),
        *np.log(_main_misfit(plane, residuals) + np.array([0.01, 0.02])),
        np.log(np.exp(np.linalg.slogdet(covariances)[1].mean() / (2 * covariances.shape[1])) + 1e-4),
        np.log(np.sqrt(varying) + 1e-3),
        np.log(spread.reshaping + 1e-4).mean(),
        np.log(rises.max()) * plane.axis.is_curve,
    ]
    if plane.count == 1:
        return np.pad(of_fit, (0, len(TERMS) - len(of_fit)))

    shares = close(placed.abundances)
    logs = np.log(shares + 0.03)
    of_end_members = [
        np.log(np.clip(signal_to_scatter(plane, placed.errors.mean(0)), 0.05, 1e4)),
        np.log(np.arccos(min((_cosines(clipped) - np.eye(plane.count)).max(), 1)) + 0.02),
        np.log(_least_sine(clipped) + 0.02),
        np.log(0.003 - np.minimum(curves, 0).sum(1).min()),
        np.log(shares.max(0).min() + 0.02),
        np.log((logs - logs.mean(1, keepdims=True)).var(0).sum() / (plane.count - 1) + 1e-3),
    ]
    return np.array(of_fit + of_end_members)


def signal_to_scatter(plane: MixingPlane, scatter: Floats) -> float:
    """Along the plane's weakest axis: the abundances' variance, over that of errors with this covariance."""
    signal = np.atleast_2d(np.cov(plane.placed.abundances[:, :-1].T))
    signal += (1e-12 + 1e-12 * np.trace(signal)) * np.eye(len(signal))
    return float(1 / max(scipy.linalg.eigvalsh(scatter[:-1, :-1], signal)[-1], 1e-12))


def _main_misfit(plane: MixingPlane, residuals: Floats) -> Floats:
    """Its share of all misfit, and its squared sine with the likest shift of an end member.

    Off the plane, a missing source is one axis and noise is many. A source that drifts is one axis too.
    """
    curves, mean = plane.end_members, plane.space.mean
    weights = (mean + 0.3 * mean.max()) ** -0.5  # small classes weigh up to double
    along = np.linalg.qr(((curves[1:] - curves[0]) * weights).T)[0]
    shifts = plane.axis.moved(close(curves), np.ones(len(mean) - 1))
    residuals, shifts = (rows * weights - rows * weights @ along @ along.T for rows in (residuals, shifts))
    (main,) = leading_axes(residuals, 1)
    likeness = (shifts @ main) ** 2 / ((shifts**2).sum(1) + 1e-24)
    return np.array([((residuals @ main) ** 2).sum() / ((residuals**2).sum() + 1e-20), 1 - likeness.max()])


def _cosines(curves: Floats) -> Floats:
    directions = curves / np.linalg.norm(curves, axis=1, keepdims=True)
    return directions @ directions.T


def _least_sine(curves: Floats) -> float:
    """Of the angle between a curve and the span of the others."""
    return float(np.diag(np.linalg.inv(_cosines(curves) + 1e-9 * np.eye(len(curves)))).max() ** -0.5)
