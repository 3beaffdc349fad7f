"""The size axis, and the few smooth components in which the samples differ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from unmixcore.aliases import Floats
from unmixcore.numerics.size_classes import class_edges

# Each sample inverts a matrix with a row for every component and every edge of the simplex. The cost
# grows with the cube of its rows, this number suits vector units, and further components hold little.
_MATRIX_ROWS, _SPARE_COMPONENTS = 32, 10
_LASER_CLASS_WIDTH = 0.12  # in ln size: stands in where curves come without sizes
_UNRELATED_CLASS_WIDTH = 50.0  # so far apart that no smooth error joins two classes
_CURVE_CORRELATION = 0.8  # of neighbouring classes: sizes reach it, oxides and species do not
_FEWEST_CURVE_CLASSES = 4
# Small classes are measured more finely than large ones, but not without end: see `Components.of`.
_WEIGHT_FLOOR = 0.1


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
        return cls(_UNRELATED_CLASS_WIDTH * np.arange(classes + 1), False)

    @cached_property
    def centres(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def relative_widths(self) -> Floats:
        return self.widths / self.widths.mean()

    @cached_property
    def squared_distances(self) -> Floats:
        return (self.centres[:, None] - self.centres) ** 2

    @cached_property
    def spline(self) -> Floats:
        """[power, class, :] times a curve is a coefficient of the spline through its cumulative curve."""
        passing = np.tri(len(self.edges), len(self.widths), -1)
        return CubicSpline(self.edges, passing, bc_type="natural").c

    def correlation(self, length: float) -> Floats:
        """Between the classes, of an error that is smooth over `length` in ln size."""
        return np.exp(np.maximum(-0.5 / length**2 * self.squared_distances, -40))

    def bends(self, curves: Floats) -> Floats:
        """The change of slope at each class, in shares: what interpolation cannot follow."""
        return np.diff(np.diff(curves / self.widths, prepend=0, append=0)) * self.is_curve


@dataclass(frozen=True, eq=False)
class Components:
    """`forward` (d x classes) takes a curve less the `mean` to its scores, and `back` returns them.

    `leftover` is the deviation, in one class, of what the components leave out.
    """

    mean: Floats
    forward: Floats
    back: Floats
    leftover: float

    @classmethod
    def of(cls, data: Floats, axis: SizeAxis, count: int) -> "Components":
        """Principal components with chi-square weights, which splitting a class in two does not change."""
        (samples, classes), mean = data.shape, data.mean(0)
        scale = np.sqrt(mean + _WEIGHT_FLOOR * (mean / axis.widths).max() * axis.widths)
        weighted = (data - mean) / scale
        gram = weighted.T @ weighted
        # The samples' totals never differ. That direction must come last even among other empty ones.
        gram -= (np.trace(gram) + 1) * np.outer(scale, scale) / (scale @ scale)
        wanted = max(_MATRIX_ROWS - (count - 1), count + _SPARE_COMPONENTS)
        kept = min(max(min(wanted, samples // 2), count + 2), classes - 1)
        axes = np.linalg.eigh(gram)[1][:, ::-1][:, :kept].T
        axes = axes * np.sign(axes[np.arange(kept), np.abs(axes).argmax(1)])[:, None]  # LAPACK builds differ
        forward, back = axes / scale, axes * scale
        rest = (weighted - weighted @ axes.T @ axes) * scale
        leftover = np.sqrt((rest**2).sum() / samples / max(classes - kept, 1))
        # With this, an error is closed as a sample is: adding some of the mean curve changes no score.
        return cls(mean, forward - (forward @ mean)[:, None], back, float(leftover))

    def scores(self, curves: Floats) -> Floats:
        return curves @ self.forward.T

    def curves(self, scores: Floats) -> Floats:
        return self.mean + scores @ self.back
