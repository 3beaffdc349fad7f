"""Fit the mixing plane together with how much the end members vary and how noisy the samples are.

The spreads climb the restricted likelihood by average information, and the plane follows by weighted least
squares. Every step and every spread is bounded, so the fit cannot diverge.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.special import ndtri, polygamma

from unmixcore.aliases import Floats, Ints
from unmixcore.methods.natural import scatter as spread
from unmixcore.methods.natural.placing import STUDENT_DEGREES, Placed, add_by_owner, place
from unmixcore.methods.natural.scatter import Scatter
from unmixcore.methods.natural.space import Components, SizeAxis
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import sum_to_one_least_squares
from unmixcore.numerics.plane import leading_axes
from unmixcore.numerics.simplex.min_volume import min_volume_simplex

# Misfit that the model does not know could lie in any direction. So a share of the largest misfit of
# least squares is added to every class as white noise: hardly any where the model describes the misfit,
# and enough to keep the fit near least squares where it does not.
TRUSTING_RIDGE, DOUBTING_RIDGE = 3e-4, 0.5
_LEAST_RIDGE = 1e-11  # in exact mixtures, the lowest spreads would pass for evidence
# How much more the samples' log misfits spread than chance allows. Synthetic cores with drifting or
# reshaped sources stay below the first figure; cores with unlike layers and stray peaks pass the second.
_UNEVEN_MISFITS = (2.1, 2.8)
# Changes of shape, as a share of the curve, from "a little" to what could hide a whole source.
_LARGE_CHANGES = (0.22, 0.3)
# What the first guess at the plane discounts, before any end member is known.
_FIRST_SHIFT, _FIRST_RESHAPING, _FIRST_LENGTH, _FIRST_ROUGHNESS = 0.07, 0.07, 0.6, 0.01
_CORNER_DEVIATION = 0.05  # of a slide, from where the samples' spread last put the corners
_LONGEST_SLIDE = 0.12
_LARGEST_ABUNDANCE_VARIANCE = 0.02


@dataclass(frozen=True, eq=False)
class CornerEvidence:
    """The log likelihood of sliding the corners by t is near gradient . t - t . information . t / 2."""

    gradient: Floats
    information: Floats


class VariationFit:
    """A fit in progress. `corners` holds the end members' scores, and `placed` the samples' places."""

    def __init__(self, data: Floats, axis: SizeAxis, space: Components, count: int) -> None:
        self.data, self.axis, self.space, self.count = data, axis, space, count
        self.scores = space.scores(data)
        centred = (data - data.mean(0)) / np.sqrt(axis.relative_widths)
        first_left_out = leading_axes(centred, min(count, *data.shape))[-1]
        self.largest_misfit = float(np.mean((centred @ first_left_out) ** 2))
        self.doubt = 0.0
        typical = spread.TYPICAL._replace(white_noise=max(space.leftover, spread.LOWEST.white_noise))
        self._prior_means = np.append(np.log(typical), np.zeros(count))
        deviations = np.append(spread.PRIOR_DEVIATIONS, np.full(count, spread.MULTIPLE_DEVIATION))
        self._prior_precisions = deviations**-2.0
        self.log_spreads = self._prior_means.copy()
        self.blur = np.zeros((count, data.shape[1]))
        self._jitter = np.random.default_rng(0).standard_normal(self.scores.shape)
        self._variances = np.zeros((len(data), count))

    @property
    def end_members(self) -> Floats:
        """The mean curves: blurred by drift, and negative here and there."""
        return self.space.curves(self.corners)

    @property
    def sharp_end_members(self) -> Floats:
        return self.end_members - (1 - self.doubt) * self.blur

    @property
    def ridge(self) -> float:
        share = TRUSTING_RIDGE * (DOUBTING_RIDGE / TRUSTING_RIDGE) ** self.doubt
        return share * self.largest_misfit + _LEAST_RIDGE

    def start(self, end_members: Floats | None = None) -> None:
        """From these end members, or from the tightest simplex in a plane that small changes do not tilt."""
        if end_members is None:
            self._enclose(self._covariance_of_whole_samples(), np.ones(len(self.data)), None)
        else:
            self.corners = self._anchors = self.space.scores(end_members)
            self.abundances = sum_to_one_least_squares(self.data, self.end_members)
        self.place()
        excess = np.median(self.placed.misfits) / max(self.placed.freedom, 1)
        self.log_spreads[: len(spread.TYPICAL)] += ~spread.IS_LENGTH * np.clip(
            np.log(excess + 1e-12) / 2, -9, 1
        )
        self._bound_spreads()
        self._variances *= min(excess, 1.0)

    def follow(self, other: "VariationFit", rows: Ints) -> None:
        """Start where `other` ended. This fit's samples are its `rows`."""
        self.doubt, self.log_spreads, self.blur = other.doubt, other.log_spreads.copy(), other.blur
        self.corners = self._anchors = other.corners
        self.abundances, self._variances = other.abundances[rows], other._variances[rows]

    def place(self) -> None:
        self._update_terms()
        self._place_with_the_same_terms()

    def _update_terms(self) -> None:
        self.scatter = Scatter(self.end_members, self.blur, self.log_spreads, self.space, self.axis)
        self.blur = self.scatter.blur
        self._shares = close(self.abundances)
        self._squares = self._shares**2 + self._variances
        self.terms = self.scatter.terms(self._shares, self._squares, self.ridge)

    def _place_with_the_same_terms(self) -> None:
        self.placed = place(self.scores, self.corners, *self.terms)
        self.abundances = self.placed.abundances
        self._variances = expected_variances(self.placed)

    def search(self, steps: int) -> None:
        """Find the plane afresh, as the axes along which the samples differ most beyond their scatter."""
        for step in range(steps):
            self._update_terms()
            if step == 0:  # the weights must suit the spreads, which `start` has only just scaled
                self._place_with_the_same_terms()
            weights, before = self.placed.weights, self.end_members
            covariance = np.tensordot(weights @ self.terms[0] / weights.sum(), self.terms[1], 1)
            self._enclose(covariance, weights, before)
            self._place_with_the_same_terms()
            self._climb(with_corners=False)

    def refine(self, steps: int, corners: bool = True) -> None:
        """Improve the spreads, the plane and, if asked, the corners in it."""
        for _ in range(steps):
            self.place()
            slide = self._climb(with_corners=corners and self.count > 1)
            self._tilt()
            self._move(slide)

    def refine_spreads(self, steps: int) -> None:
        """Improve the spreads alone, and leave the samples placed with them."""
        for _ in range(steps):
            self.place()
            self._climb(with_corners=False)
        self.place()

    def refine_plane(self, steps: int) -> None:
        """Improve the plane alone, and leave the samples placed on it."""
        self.place()
        for _ in range(steps):
            self._tilt()
            self._place_with_the_same_terms()

    def move_corners(self, matrix: Floats) -> None:
        """Take as end members these blends of the present ones, and keep later slides near them."""
        self._move(matrix)
        self._anchors = self.corners

    @property
    def changes_of_shape(self) -> float:
        """All scatter but drift and white noise, as a share of a curve."""
        spreads, multiples = self.scatter.spreads, np.exp(self.log_spreads[-self.count :])
        reshaping = spreads.reshaping * np.sqrt(np.mean(multiples**2))
        return float(np.linalg.norm([reshaping, spreads.noise, spreads.rough_noise, spreads.background]))

    def doubt_in_model(self) -> float:
        """From 0 where the model describes the samples' misfits, to 1 where it does not."""
        if self.placed.freedom < 1:
            return 0.0
        low, high = np.quantile(np.log(self.placed.misfits + 1e-3), [0.1, 0.9])
        unevenness = (high - low) / (2 * ndtri(0.9)) / np.sqrt(polygamma(1, self.placed.freedom / 2))
        return max(float(np.interp(unevenness, _UNEVEN_MISFITS, (0, 1))), excess_of(self.changes_of_shape))

    def corner_evidence(self) -> CornerEvidence:
        """What the variation says of the corners, with the spreads left free.

        An end member's variation grows with its abundance and follows its own curve, not a blend's.
        """
        gradient, information = self._scores_and_information(with_corners=True)
        n = len(self.log_spreads)
        through_spreads = np.linalg.solve(information[:n, :n], information[:n, n:])
        trust = 1 - self.doubt
        return CornerEvidence(
            trust * (gradient[n:] - gradient[:n] @ through_spreads),
            trust * (information[n:, n:] - information[n:, :n] @ through_spreads),
        )

    def _covariance_of_whole_samples(self) -> Floats:
        axis, data = self.axis, self.data
        relative = _FIRST_RESHAPING**2 * axis.correlation(_FIRST_LENGTH) + np.diag(
            _FIRST_ROUGHNESS**2 / axis.relative_widths
        )
        white = (self.space.leftover**2 + spread.LOWEST.white_noise**2 + self.ridge) * axis.relative_widths
        bends = (0.3 * _FIRST_SHIFT * axis.bends(data)) ** 2
        covariance = data.T @ data / len(data) * relative + np.diag(white + bends.mean(0))
        if axis.is_curve:
            slopes = _FIRST_SHIFT * np.gradient(data / axis.widths, axis.centres, axis=1) * axis.widths
            covariance += slopes.T @ slopes / len(data)
        return self.space.forward @ covariance @ self.space.forward.T

    def _enclose(self, covariance: Floats, weights: Floats, before: Floats | None) -> None:
        weights = weights / weights.sum()
        mean = weights @ self.scores
        centred = self.scores - mean
        variances, axes = scipy.linalg.eigh((centred.T * weights) @ centred, covariance)
        axes = axes[:, ::-1][:, : self.count - 1]
        noise = np.sqrt(max(variances[-self.count], 0)) if self.count <= len(variances) else 0.0
        corners = min_volume_simplex(centred @ axes, noise if before is None else 1.0)
        self.corners = mean + corners @ axes.T @ covariance
        if before is not None:  # each keeps its own multiple of the spreads
            order = linear_sum_assignment(cdist(before, self.end_members, "sqeuclidean"))[1]
            corners, self.corners = corners[order], self.corners[order]
        self.abundances = sum_to_one_least_squares(centred @ axes, corners)
        self._anchors = self.corners

    def _scores_and_information(self, with_corners: bool) -> tuple[Floats, Floats]:
        placed, size = self.placed, self.scores.shape[1]
        # The ridge is in C, so it must be in the residuals too, or it would be taken off the spreads.
        jitter = self._jitter @ np.linalg.cholesky(self.ridge * self.scatter.white + 1e-30 * np.eye(size)).T
        added = np.einsum("nab,nb->na", placed.precisions, jitter)
        pulls = placed.pulls + added
        misfits = np.maximum(placed.misfits + np.einsum("na,na->n", placed.pulls + pulls, jitter), 0)
        weights = (STUDENT_DEGREES + placed.freedom) / (STUDENT_DEGREES + misfits)
        slopes = list(self.scatter.slopes(self._shares, self._squares, with_corners))
        shares, matrices = (
            np.hstack([slope[0] for slope in slopes]),
            np.concatenate([slope[1] for slope in slopes]),
        )
        owners = np.repeat(np.arange(len(slopes)), [len(slope[1]) for slope in slopes])
        # A sample's push is its dC times its pull.
        pushes = np.zeros((len(pulls), len(slopes), size))
        add_by_owner(pulls @ matrices.reshape(-1, size).T, shares * np.sqrt(weights)[:, None], owners, pushes)
        traces = (shares.T @ placed.precisions.reshape(len(pulls), -1)) * matrices.reshape(len(owners), -1)
        explained = (pushes @ pulls[..., None])[..., 0] * np.sqrt(weights)[:, None]
        information = ((pushes @ placed.precisions) @ pushes.transpose(0, 2, 1)).sum(0)
        information = (information - explained.T @ explained / (STUDENT_DEGREES + placed.freedom)) / 2
        gradient, own = (
            (explained.sum(0) - np.bincount(owners, traces.sum(1))) / 2,
            np.arange(len(self.log_spreads)),
        )
        gradient[own] -= self._prior_precisions * (self.log_spreads - self._prior_means)
        information[own, own] += self._prior_precisions
        return gradient, information

    def _climb(self, with_corners: bool) -> Floats:
        """One damped step of the spreads. Returns the matrix that slides the corners with it."""
        gradient, information = self._scores_and_information(with_corners)
        n, slide = len(self.log_spreads), np.eye(self.count)
        others = slide == 0
        # Damping by the gradient keeps a step within about 1 where the information says nothing.
        damping = np.append(0.7 * np.abs(gradient[:n]), np.full(len(gradient) - n, _CORNER_DEVIATION**-2))
        if with_corners:
            anchors = sum_to_one_least_squares(self.space.curves(self._anchors), self.end_members)
            gradient[n:] += anchors[others] / _CORNER_DEVIATION**2
        step = np.linalg.solve(information + np.diag(damping), gradient)
        self.log_spreads += np.clip(step[:n], -1, 1)
        self._bound_spreads()
        if with_corners:
            slide[others] = step[n:] * min(1, _LONGEST_SLIDE / (np.abs(step[n:]).max() + 1e-300))
            slide += np.diag(1 - slide.sum(1))
        return slide

    def _bound_spreads(self) -> None:
        common = self.log_spreads[: len(spread.TYPICAL)]
        np.clip(common, np.log(spread.LOWEST), np.log(spread.HIGHEST), out=common)

    def _tilt(self) -> None:
        """A Gauss-Newton step of the corners, square to the plane."""
        placed, count, size = self.placed, self.count, self.scores.shape[1]
        if placed.freedom < 1:
            return
        edges = (self.corners[:-1] - self.corners[-1]) @ self.space.back @ self.space.back.T
        across = np.linalg.qr(edges.T, mode="complete")[0][:, count - 1 :]
        weighted = placed.abundances * placed.weights[:, None]
        moments = (weighted[:, :, None] * placed.abundances[:, None]).reshape(len(weighted), -1)
        normal = (moments.T @ placed.precisions.reshape(len(weighted), -1)).reshape(count, count, size, size)
        normal = (across.T @ normal @ across).transpose(0, 2, 1, 3).reshape(count * placed.freedom, -1)
        normal[np.diag_indices_from(normal)] *= 1 + 1e-9
        step = np.linalg.solve(normal, (weighted.T @ placed.pulls @ across).ravel())
        self.corners = self.corners + step.reshape(count, -1) @ across.T

    def _move(self, matrix: Floats) -> None:
        self.corners, self.blur = matrix @ self.corners, matrix @ self.blur
        self.abundances = self.abundances @ np.linalg.inv(matrix)


def excess_of(changes_of_shape: float) -> float:
    """From 0 where the curves change shape a little, to 1 where they would have to change much."""
    return float(np.interp(changes_of_shape, _LARGE_CHANGES, (0, 1)))


def expected_variances(placed: Placed) -> Floats:
    """What the error of an abundance adds to its expected square."""
    return np.clip(np.einsum("njj->nj", placed.errors), 0, _LARGEST_ABUNDANCE_VARIANCE)
