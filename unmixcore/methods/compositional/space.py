"""The size axis, and the few principal components in which the samples differ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.numerics.size_classes import class_edges

# Each sample inverts a matrix with a row for every component. Further ones hold little, and cost the cube.
_COMPONENTS, _SPARE_COMPONENTS = 18, 10
_LASER_CLASS_WIDTH = 0.12  # in ln size: stands in where curves come without sizes
_CURVE_CORRELATION = 0.8  # of neighbouring classes: sizes reach it, oxides and species do not
_FEWEST_CURVE_CLASSES = 4


@dataclass(frozen=True, eq=False)
class SizeAxis:
    """Class limits in ln size, ascending. Named components have stand-ins, and `is_curve` False."""

    edges: Floats
    is_curve: bool

    @classmethod
    def of(cls, data: Floats, sizes_um: Floats | None, edges_um: Floats | None = None) -> "SizeAxis":
        classes, centred = data.shape[1], data - data.mean(0)
        if classes >= _FEWEST_CURVE_CLASSES:
            if sizes_um is not None and (np.diff(sizes_um) > 0).all():
                return cls(np.log(class_edges(sizes_um, edges_um)), True)
            if (centred[:, 1:] * centred[:, :-1]).sum() > _CURVE_CORRELATION * (centred**2).sum():
                return cls(_LASER_CLASS_WIDTH * np.arange(classes + 1), True)
        return cls(np.arange(classes + 1.0), False)

    @cached_property
    def centres(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    def correlation(self, length: float) -> Floats:
        """Between the classes, of a change that is smooth over `length` in ln size (Matérn, 3/2)."""
        if not self.is_curve:
            return np.eye(len(self.widths))
        distances = np.sqrt(3) / length * np.abs(self.centres[:, None] - self.centres)
        return (1 + distances) * np.exp(-distances)

    def moved(self, curves: Floats, shifts: Floats) -> Floats:
        """The first-order change of `curves` when the grains at each inner limit grow by `shifts` in ln."""
        heights = curves / self.widths
        crossing = (heights[..., 1:] + heights[..., :-1]) / 2 * shifts * self.is_curve
        return -np.diff(crossing, prepend=0, append=0)


@dataclass(frozen=True, eq=False)
class Components:
    """`forward` (d x classes) takes a curve less the `mean` to its scores, and `back` returns them."""

    mean: Floats
    forward: Floats
    back: Floats
    variances: Floats

    @classmethod
    def of(cls, data: Floats, axis: SizeAxis, count: int) -> "Components":
        """Small classes weigh up to twice as much as large ones, and splitting a class changes nothing."""
        (samples, classes), mean = data.shape, data.mean(0)
        scale = np.sqrt(mean + (mean / axis.widths).max() * axis.widths)
        weighted = (data - mean) / scale
        gram = weighted.T @ weighted
        # The samples' totals never differ. That direction must come last even among other empty ones.
        gram -= (np.trace(gram) + 1) * np.outer(scale, scale) / (scale @ scale)
        wanted = max(_COMPONENTS, count + _SPARE_COMPONENTS)
        kept = min(max(min(wanted, samples // 2), count + 2), classes - 1)
        axes = np.linalg.eigh(gram)[1][:, ::-1][:, :kept].T
        axes = axes * np.sign(axes[np.arange(kept), np.abs(axes).argmax(1)])[:, None]  # LAPACK builds differ
        forward = axes / scale
        # With this, an error is closed as a sample is: adding some of the mean curve changes no score.
        return cls(mean, forward - (forward @ mean)[:, None], axes * scale, (weighted @ axes.T).var(0))

    def scores(self, curves: Floats) -> Floats:
        return curves @ self.forward.T

    def curves(self, scores: Floats) -> Floats:
        return self.mean + scores @ self.back
