"""Fit equation 2: the plane through the sources, their spread, and each sample's place on the plane.

For this step the abundances are normal, with a mean and a covariance S that are estimated too, so that they
can be integrated out. With D the edges of the simplex and r_i a sample less the mean mixture,

    cov(a_i | x_i) = (D C_i^-1 D' + S^-1)^-1,    E(a_i | x_i) = mean + cov(a_i | x_i) D C_i^-1 r_i

The errors follow Student's distribution, by reweighting (Lange and others 1989).

Where a sediment is more of a continuum than a mixture, the likelihood puts its main differences down to
spread, and spends end members on details. `limit_loss` then shrinks C_i towards the even weights of least
squares.
"""

from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.compositional.space import Components, SizeAxis
from unmixcore.methods.compositional.spread import Spread
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import sum_to_one_least_squares
from unmixcore.numerics.simplex.min_volume import min_volume_simplex

STUDENT_DEGREES = (
    50.0  # near normal: a source's odd samples belong to its mean, and strays are left out before
)
_LARGEST_ABUNDANCE_VARIANCE = 0.02
_MOST_LOSS = 0.01  # on cores mixed from measured facies, 19 fits in 20 lose less
_TRUST_STEPS, _LEAST_TRUST = 3, 0.02
_EVEN_SHARE = 0.05  # of the largest variance that is left unexplained: more would pass mixing off as noise


@dataclass(frozen=True, eq=False)
class Placed:
    """One entry a sample. `abundances` sum to 1 but may be negative, and `errors` are their covariances.

    `precisions` are the inverses of the samples' covariances with the abundances integrated out, `solved`
    those times the residuals, and `misfits` the squared Mahalanobis distances. `gains` are d(abundances)/dx.
    """

    abundances: Floats
    errors: Floats
    gains: Floats
    precisions: Floats
    solved: Floats
    misfits: Floats
    weights: Floats

    @property
    def squares(self) -> Floats:
        """The expected squared abundances."""
        variances = np.einsum("njj->nj", self.errors)
        return close(self.abundances) ** 2 + np.clip(variances, 0, _LARGEST_ABUNDANCE_VARIANCE)


class MixingPlane:
    """A fit in progress. `corners` holds the end members' scores, and `placed` the samples' places."""

    def __init__(
        self,
        data: Floats,
        axis: SizeAxis,
        count: int,
        degrees: float = STUDENT_DEGREES,
        known: Floats | None = None,
    ) -> None:
        """Start from the `known` end members, or from the smallest simplex in the principal plane."""
        self.data, self.axis, self.count, self._degrees = data, axis, count, degrees
        self.space = space = Components.of(data if known is None else np.vstack([data, known]), axis, count)
        self.scores, self.trust, self._even = space.scores(data), 1.0, 0.0
        if known is None:
            noise = np.sqrt(np.append(space.variances, 0)[count - 1])
            vertices = min_volume_simplex(self.scores[:, : count - 1], noise)
            self.corners = np.pad(vertices, ((0, 0), (0, len(space.variances) - count + 1)))
        else:
            self.corners = space.scores(known)
        self.spread = Spread(self.end_members, space, axis)
        abundances = sum_to_one_least_squares(self.scores, self.corners)
        self._mean, self._covariance = abundances.mean(0), _covariance(abundances)
        self.placed = self.place(self.scores, close(abundances) ** 2)
        self.spread.scale(float(np.clip(np.median(self.placed.misfits) / self.scores.shape[1], 1e-8, 10)))
        self._place_again()

    @property
    def end_members(self) -> Floats:
        """The mean curves, which may be negative here and there."""
        return self.space.curves(self.corners)

    def place(self, scores: Floats, squares: Floats) -> Placed:
        """Any samples, whose squared abundances are about `squares`."""
        count, edges = self.count, self.corners[:-1] - self.corners[-1]
        inverses = np.linalg.inv(self.trust * self.spread.of_samples(squares) + (1 - self.trust) * self._even)
        along = edges @ inverses
        prior = np.linalg.inv(self._covariance[:-1, :-1] + 1e-9 * np.eye(count - 1))
        errors = np.linalg.inv(along @ edges.T + prior)
        gains = errors @ along
        precisions = inverses - along.transpose(0, 2, 1) @ gains
        residuals = scores - self._mean @ self.corners
        solved = np.einsum("nab,nb->na", precisions, residuals)
        misfits = np.maximum(np.einsum("na,na->n", solved, residuals), 0)
        weights = np.ones(len(scores))
        if np.isfinite(self._degrees):
            weights = (self._degrees + scores.shape[1]) / (self._degrees + misfits)
        to_all = np.vstack([np.eye(count - 1), -np.ones((1, count - 1))])
        gains, errors = to_all @ gains, to_all @ errors @ to_all.T / weights[:, None, None]
        abundances = self._mean + np.einsum("nja,na->nj", gains, residuals)
        return Placed(abundances, errors, gains, precisions, solved, misfits, weights)

    def improve(self, steps: int, tilt: bool = True, free: bool = False) -> None:
        """Improve the spread, with V `free` or at its prior's mean, and `tilt` the plane."""
        for _ in range(steps):
            placed = self.placed
            if self.trust == 1:
                observed = placed.weights[:, None, None] * placed.solved[:, :, None] * placed.solved[:, None]
                self.spread.update(placed.squares, observed, placed.precisions, free)
            self._mean = placed.abundances.mean(0)
            self._covariance = _covariance(placed.abundances) + placed.errors.mean(0)
            if tilt:
                self._tilt()
            self._place_again()

    def limit_loss(self) -> None:
        """Lower the `trust` in the spread until R² is within `_MOST_LOSS` of that of the nearest plane."""
        data = self.data
        variances = np.linalg.svd(data - data.mean(0), compute_uv=False) ** 2 / len(data)
        left = np.append(variances[self.count - 1 :], 0)
        self._even = _EVEN_SHARE * left[0] * self.space.forward @ self.space.forward.T
        for _ in range(_TRUST_STEPS):
            misfit = ((data - self.placed.abundances @ self.end_members) ** 2).sum(1).mean()
            excess = (misfit - left.sum()) / (_MOST_LOSS * data.shape[1] * data.var() + 1e-30)
            if excess <= 1 or self.trust <= _LEAST_TRUST:
                return
            self.trust = max(self.trust / excess, _LEAST_TRUST)
            self._place_again()
            self.improve(1)

    def errors_of(self, placed: Placed) -> Floats:
        """The covariances of the abundances under the whole spread, however little it was trusted."""
        ignored = (1 - self.trust) * self.spread.of_samples(placed.squares) / placed.weights[:, None, None]
        return placed.errors + placed.gains @ ignored @ placed.gains.transpose(0, 2, 1)

    def move_corners(self, matrix: Floats) -> None:
        """Take as end members these blends of the present ones: the T of equation 3."""
        inverse = np.linalg.inv(matrix)
        self.corners, self._mean = matrix @ self.corners, self._mean @ inverse
        self._covariance = inverse.T @ self._covariance @ inverse
        self.spread.follow(self.end_members)
        self.placed = self.place(self.scores, close(self.placed.abundances @ inverse) ** 2)

    def _place_again(self) -> None:
        self.placed = self.place(self.scores, self.placed.squares)

    def _tilt(self) -> None:
        """A Fisher-scoring step of the corners, square to the plane."""
        placed, (count, size) = self.placed, self.corners.shape
        if size < count:
            return
        across = np.linalg.qr((self.corners[:-1] - self.corners[-1]).T, mode="complete")[0][:, count - 1 :]
        weighted = placed.abundances * placed.weights[:, None]
        moments = (weighted[:, :, None] * placed.abundances[:, None]).reshape(len(weighted), -1)
        normal = (moments.T @ placed.precisions.reshape(len(weighted), -1)).reshape(count, count, size, size)
        normal = (across.T @ normal @ across).transpose(0, 2, 1, 3).reshape(count * across.shape[1], -1)
        normal[np.diag_indices_from(normal)] *= 1 + 1e-9
        gradient = (weighted.T @ placed.solved - placed.gains.sum(0)) @ across
        self.corners = self.corners + np.linalg.solve(normal, gradient.ravel()).reshape(count, -1) @ across.T


def _covariance(rows: Floats) -> Floats:
    centred = rows - rows.mean(0)
    return centred.T @ centred / len(rows)
