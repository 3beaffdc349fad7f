"""How well a model reproduces the data."""

from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.numerics.least_squares import sum_to_one_least_squares


@dataclass(frozen=True)
class Goodness:
    r2: float
    angle: float
    sample_r2: Floats
    sample_angle: Floats
    class_r2: Floats
    class_angle: Floats


def _row_cosines(a: Floats, b: Floats) -> Floats:
    norms = np.sqrt(np.einsum("ij,ij->i", a, a) * np.einsum("ij,ij->i", b, b))
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.clip(np.einsum("ij,ij->i", a, b) / norms, -1, 1)


def row_angles(a: Floats, b: Floats) -> Floats:
    """Angle in degrees between each row of `a` and the same row of `b`; NaN where one is all zero."""
    return np.degrees(np.arccos(_row_cosines(a, b)))


def row_r2(data: Floats, model: Floats) -> Floats:
    """Squared correlation by row: NaN where the data are constant, 0 where only the model is."""
    r2 = _row_cosines(data - data.mean(1, keepdims=True), model - model.mean(1, keepdims=True)) ** 2
    # Centring a constant row leaves rounding noise, which would correlate by chance.
    r2[np.ptp(model, axis=1) < 1e-14] = 0.0
    r2[np.ptp(data, axis=1) < 1e-14] = np.nan
    return r2


def overall_r2(data: Floats, model: Floats) -> float:
    return float(row_r2(data.reshape(1, -1), model.reshape(1, -1))[0])


def measure(data: Floats, model: Floats) -> Goodness:
    return Goodness(
        r2=overall_r2(data, model),
        angle=float(row_angles(data.reshape(1, -1), model.reshape(1, -1))[0]),
        sample_r2=row_r2(data, model),
        sample_angle=row_angles(data, model),
        class_r2=row_r2(data.T, model.T),
        class_angle=row_angles(data.T, model.T),
    )


def largest_mutual_r2(end_members: Floats) -> float:
    first, second = np.triu_indices(len(end_members), 1)
    if not len(first):
        return 0.0
    return float(np.nan_to_num(row_r2(end_members[first], end_members[second])).max())


def convexity_error(data: Floats, end_members: Floats) -> float:
    """log10(share of samples outside the simplex) + log10(their mean squared distance from it).

    Distance is measured by the negative abundances of a fit with only the sum-to-one constraint.
    The count of samples outside cancels, which leaves the mean over all samples.
    """
    negative = np.minimum(sum_to_one_least_squares(data, end_members), 0)
    mean_square = float(np.einsum("ij,ij->", negative, negative)) / len(data)
    return float(np.log10(mean_square)) if mean_square > 1e-24 else -np.inf
