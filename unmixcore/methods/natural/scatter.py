"""How a sample scatters about its mixture: the variation of each end member, and the instrument's noise.

For abundances a, the covariance of a sample's scores is

    C(a) = sum_j a_j^2 V_j + sum_jm a_j a_m N_jm + F

with V_j the shifting, widening and reshaping of end member j, N the noise in proportion to the signal,
and F the noise that every sample has.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.natural.drifting import NODE_WEIGHTS, NODE_WIDENINGS, drifted
from unmixcore.methods.natural.space import Components, SizeAxis
from unmixcore.numerics.closure import close


class Spreads(NamedTuple):
    """Standard deviations, and the lengths in ln size over which reshaping and noise are smooth."""

    shift: float
    widening: float
    reshaping: float
    reshaping_length: float
    noise: float
    noise_length: float
    rough_noise: float
    white_noise: float
    background: float


# The logarithms of the spreads have a normal prior. The highest values are where "a little" ends:
# beyond them, the variation of one end member could stand in for another.
TYPICAL = Spreads(0.04, 0.02, 0.06, 0.7, 0.03, 0.5, 0.005, 1e-4, 0.005)
PRIOR_DEVIATIONS = Spreads(3, 3, 3, 0.5, 3, 0.7, 3, 3, 3)
LOWEST = Spreads(1e-6, 1e-6, 1e-6, 0.15, 1e-6, 0.15, 1e-6, 1e-7, 1e-6)
HIGHEST = Spreads(0.15, 0.1, 0.3, 2.5, 0.1, 2.5, 0.3, 0.1, 0.5)
IS_LENGTH = np.array([name.endswith("length") for name in Spreads._fields])
# Each end member varies by its own multiple of the common spreads; this is the prior of its logarithm.
MULTIPLE_DEVIATION = 0.3
_BACKGROUND_LENGTH = 0.3
_SHARPENING = 0.7  # taking off the whole blur, again and again, would magnify ripples
_INTERPOLATION_ERROR = 0.25  # of shift times bend: a peak one class wide does not move as a spline says


def _flipped(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


class Scatter:
    """The terms of C for given end members. `log_spreads` holds `Spreads`, then each one's multiple.

    `blur` is what drift adds to an end member's mean curve; an earlier estimate of it is passed in.
    """

    def __init__(
        self, end_members: Floats, blur: Floats, log_spreads: Floats, space: Components, axis: SizeAxis
    ) -> None:
        self.space, self.axis = space, axis
        self.spreads = spreads = Spreads(*np.exp(log_spreads[: len(TYPICAL)]))
        multiples, count = np.exp(log_spreads[len(TYPICAL) :]), len(end_members)
        forward, own = space.forward, np.arange(count)
        self.curves = curves = close(end_members)

        sharp = np.maximum(curves - _SHARPENING * blur, 0)
        moved = drifted(sharp, axis, spreads.shift * multiples, spreads.widening * multiples)
        mean = np.einsum("q,jqml->jml", NODE_WEIGHTS, moved)
        self.blur = mean[own, own] - sharp
        changes = (moved - mean[:, None]) * np.sqrt(NODE_WEIGHTS)[:, None, None]
        self._drift_curves, self._all_drifts = changes[own, :, own], changes @ forward.T
        self._drifts = self._all_drifts[own, :, own]
        widening = (np.sqrt(NODE_WEIGHTS) * NODE_WIDENINGS) @ self._drifts
        self.widening = widening[:, :, None] * widening[:, None]
        rough = (
            forward
            * (axis.bends(sharp) * (_INTERPOLATION_ERROR * spreads.shift * multiples)[:, None])[:, None]
        )
        self.shift = _flipped(self._drifts) @ self._drifts + rough @ _flipped(rough) - self.widening

        # Reshaping multiplies a curve by 1 + a smooth error, and closes it again.
        self._scores = space.scores(curves)
        self._response = (forward - self._scores[:, :, None]) * curves[:, None]
        self._reshaping_variance = ((spreads.reshaping * multiples) ** 2)[:, None, None]
        self._reshaping_kernel = axis.correlation(spreads.reshaping_length)
        self._smoothed = self._reshaping_variance * (self._response @ self._reshaping_kernel)
        self.reshaping = self._smoothed @ _flipped(self._response)

        self._pairs = np.triu_indices(count)
        self._signal = (forward * curves[:, None]).reshape(-1, forward.shape[1])
        self._noise_kernel = spreads.noise**2 * axis.correlation(spreads.noise_length)
        self.noise = self._by_pair(self._signal @ self._noise_kernel)
        self.rough_noise = self._by_pair(self._signal * (spreads.rough_noise**2 / axis.relative_widths))
        self.white = (forward * axis.relative_widths) @ forward.T
        level = forward * np.sqrt(space.mean * axis.widths * (space.mean / axis.widths).max())
        self.background = spreads.background**2 * level @ axis.correlation(_BACKGROUND_LENGTH) @ level.T

    def _by_pair(self, smoothed: Floats) -> Floats:
        (first, second), count, size = self._pairs, len(self.curves), len(self.space.forward)
        blocks = (smoothed @ self._signal.T).reshape(count, size, count, size)[first, :, second]
        return (blocks + _flipped(blocks)) * np.where(first == second, 0.5, 1)[:, None, None]

    def _products(self, abundances: Floats) -> Floats:
        return abundances[:, self._pairs[0]] * abundances[:, self._pairs[1]]

    @property
    def variation(self) -> Floats:
        """V, end members x d x d."""
        return self.shift + self.widening + self.reshaping

    def terms(self, abundances: Floats, squares: Floats, ridge: float) -> tuple[Floats, Floats]:
        """Weights (samples x terms) and matrices (terms x d x d) whose product is each sample's C.

        `squares` are the expected squared abundances. `ridge` is a variance added to every class.
        """
        common = (self.spreads.white_noise**2 + ridge) * self.white + self.background
        weights = np.column_stack([squares, self._products(abundances), np.ones(len(abundances))])
        return weights, np.concatenate([self.variation, self.noise + self.rough_noise, common[None]])

    def slopes(
        self, abundances: Floats, squares: Floats, with_corners: bool
    ) -> Iterator[tuple[Floats, Floats]]:
        """For each parameter in turn, the weights and matrices whose product is each sample's dC.

        The parameters are the log spreads and then, `with_corners`, the slide of each end member j
        towards each other one m, in the order of `np.nonzero(~np.eye(k))`.
        """
        spreads, distances, variation = self.spreads, self.axis.squared_distances, self.variation
        products, twos = self._products(abundances), np.full((len(squares), 1), 2.0)
        longer_reshaping = self._response @ (self._reshaping_kernel * distances / spreads.reshaping_length**2)
        longer_noise = self._signal @ (self._noise_kernel * distances / spreads.noise_length**2)
        yield from ((2 * squares, term) for term in (self.shift, self.widening, self.reshaping))
        yield squares, self._reshaping_variance * longer_reshaping @ _flipped(self._response)
        yield 2 * products, self.noise
        yield products, self._by_pair(longer_noise)
        yield 2 * products, self.rough_noise
        yield twos, spreads.white_noise**2 * self.white[None]
        yield twos, self.background[None]
        yield from ((2 * squares[:, [j]], variation[[j]]) for j in range(len(variation)))
        if with_corners:
            # Sliding j towards m gives j some of m's way of varying, and takes a_j from m's abundance.
            j, m = np.nonzero(~np.eye(len(self.curves), dtype=bool))
            curves, scores = self.curves, self._scores[:, :, None]
            response = (self.space.forward - scores[m]) * curves[j][:, None]
            response += (self.space.forward - scores[j]) * (curves[m] - curves[j])[:, None]
            cross = _flipped(self._drifts[j]) @ self._all_drifts[j, :, m] + self._smoothed[j] @ _flipped(
                response
            )
            weights = np.stack([squares[:, j].T, -2 * (abundances[:, j] * abundances[:, m]).T], axis=2)
            yield from zip(weights, np.stack([cross + _flipped(cross), variation[m]], axis=1), strict=True)

    def covariance_with_curves(self) -> Floats:
        """[j] is the covariance of end member j's scores (d) with its own classes."""
        reshaped = self._smoothed * self.curves[:, None]
        reshaped -= reshaped.sum(2, keepdims=True) * self.curves[:, None]
        return _flipped(self._drifts) @ self._drift_curves + reshaped
