"""How a sample may differ from the mixture of the mean end members.

    covariance_i = sum over k of abundance_ik^2 (drift_k + reshaping_k) + instrument_i + white

Each term is a fixed shape times a strength that all end members share. Drift shifts and widens an end
member. Reshaping multiplies it by a smooth random curve, and the instrument does the same to the sample.
Distances are counted in classes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.components import Components

# Correlation lengths as shares of the size axis: about a peak's width, and a third of it.
_RESHAPING_LENGTHS = (1 / 12, 1 / 36)
_INSTRUMENT_LENGTH = 1 / 30


@dataclass(frozen=True, eq=False)
class Variation:
    """The terms at strength 1, on the D components, with each covariance flattened.

    `shapes` is terms x k x D², `squares` (of the abundances) N x terms x k, and `instrument` N x D².
    """

    shapes: Floats
    squares: Floats
    instrument: Floats

    @classmethod
    def of(cls, components: Components, fits: Sequence[tuple[Floats, Floats]], instrument: Floats) -> Self:
        """`fits` are pairs of end members and abundances. Each brings its own terms."""
        shapes, squares = [], []
        for end_members, abundances in fits:
            terms = _drift_terms(components, end_members)
            terms += [_smooth_factor(components, end_members, length) for length in _RESHAPING_LENGTHS]
            shapes += terms
            squares += [abundances**2] * len(terms)
        return cls(np.array(shapes), np.stack(squares, axis=1), instrument)

    def covariances(self, strengths: Floats) -> Floats:
        """N x D x D. The last two strengths are the instrument's and the white variance."""
        samples, cells = self.instrument.shape
        size = round(np.sqrt(cells))
        flat = (self.squares * strengths[:-2, None]).reshape(samples, -1) @ self.shapes.reshape(-1, cells)
        flat += strengths[-2] * self.instrument
        flat[:, :: size + 1] += strengths[-1]
        return flat.reshape(samples, size, size)

    def traces(self, matrices: Floats) -> Floats:
        """For each term, the sum over samples of trace(matrix_i term_i)."""
        flat = matrices.reshape(len(matrices), -1)
        shared = (np.tensordot(self.squares, flat, (0, 0)) * self.shapes).sum((1, 2))
        return np.append(shared, [np.vdot(flat, self.instrument), np.einsum("ijj->", matrices)])


def instrument_term(components: Components, data: Floats) -> Floats:
    return _smooth_factor(components, data, _INSTRUMENT_LENGTH)


def _drift_terms(components: Components, end_members: Floats) -> list[Floats]:
    """Shift, widening about the mode, and the shift's second order, which a sharp peak needs."""
    edges = np.arange(end_members.shape[1] + 1) - 0.5
    passing = CubicSpline(edges, np.pad(end_members.cumsum(1), ((0, 0), (1, 0))), axis=1)
    density = passing(edges, 1)
    carried = np.array([density, density * (edges - end_members.argmax(1)[:, None]), passing(edges, 2)])
    carried[..., [0, -1]] = 0  # nothing leaves the axis
    changes = np.diff(carried) @ components.axes.T
    return list((changes[..., None] * changes[..., None, :]).reshape(*changes.shape[:2], -1))


def _smooth_factor(components: Components, curves: Floats, length: float) -> Floats:
    """Flat covariance of each curve times (1 + a smooth random curve), scaled back to sum to 1."""
    # Overlapping bumps with independent heights make a curve of this correlation length.
    offsets = np.linspace(0, 1, curves.shape[1]) - np.arange(-length, 1 + 2 * length, length)[:, None]
    bumps = np.exp(-np.minimum((offsets / length) ** 2, 50))  # the cap keeps out slow subnormal numbers
    bumps /= np.linalg.norm(bumps, axis=0)
    images = np.stack([curves * axis @ bumps.T for axis in components.axes], axis=1)
    images -= (curves @ components.axes.T)[:, :, None] * (curves @ bumps.T)[:, None]
    return (images @ images.mT).reshape(len(curves), -1)
