"""The whole estimate: the plane and the corners in alternation, ending with the corners' posterior mean."""

from collections import deque
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from hashlib import blake2b
from itertools import islice

import numpy as np

from unmixcore.base.aliases import Floats, Ints, Progress
from unmixcore.data.subsets import even_positions
from unmixcore.methods.compositional.corners import CornerPosterior, aligned
from unmixcore.methods.compositional.plane import STUDENT_DEGREES, MixingPlane, Placed
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.methods.support.strays import strays_among
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import sum_to_one_least_squares

MOST_FITTED = 600  # samples; the rest are only placed
CHAINS = 8
_BATCH = 1000
_START_SCATTER = 0.02


@dataclass(frozen=True, eq=False)
class Estimate:
    """`matrices` (sweeps x chains x k x k) are draws of T for the `plane`; the answer is their mean."""

    plane: MixingPlane
    matrices: Floats

    @property
    def mean(self) -> Floats:
        return self.matrices.mean((0, 1))

    @property
    def end_members(self) -> Floats:
        return close(self.mean @ self.plane.end_members)

    @property
    def spread_degrees(self) -> Floats:
        """For each end member, the root mean square angle between its draws and the answer."""
        draws, answer = close(self.matrices @ self.plane.end_members), self.end_members
        cosines = (draws * answer).sum(-1) / np.linalg.norm(draws, axis=-1) / np.linalg.norm(answer, axis=-1)
        return np.degrees(np.sqrt((np.arccos(np.clip(cosines, -1, 1)) ** 2).mean((0, 1))))

    def nearest(self, end_members: Floats) -> "Estimate":
        """The estimate whose answer is these curves, as nearly as the plane allows."""
        return Estimate(self.plane, sum_to_one_least_squares(end_members, self.plane.end_members)[None, None])

    def placed(self, data: Floats) -> Iterator[Placed]:
        """Any samples on the plane, a batch at a time."""
        for first in range(0, len(data), _BATCH):
            scores = self.plane.space.scores(data[first : first + _BATCH])
            squares = close(sum_to_one_least_squares(scores, self.plane.corners)) ** 2
            yield self.plane.place(scores, self.plane.place(scores, squares).squares)

    def abundances(self, data: Floats) -> Floats:
        return np.vstack([self.abundances_of(placed) for placed in self.placed(data)])

    def abundances_of(self, placed: Placed) -> Floats:
        inverse = np.linalg.inv(self.mean)
        return inside(placed.abundances @ inverse, inverse.T @ placed.errors @ inverse)


_RECENT: deque[tuple[Hashable, Estimate]] = deque(maxlen=8)


def inside(abundances: Floats, errors: Floats) -> Floats:
    """The nearest abundances that are not negative, by the distance that their covariances `errors` set."""
    count = abundances.shape[1]
    held, moved = np.zeros(abundances.shape, dtype=bool), abundances
    for _ in range(count - 1):
        held |= (moved == moved.min(1, keepdims=True)) & (moved < -1e-9)
        block = errors * (held[:, :, None] & held[:, None]) + (~held + 1e-30)[:, None] * np.eye(count)
        moved = abundances - (errors @ np.linalg.solve(block, (abundances * held)[..., None]))[..., 0]
    return close(moved * ~held)


def fitted_rows(data: Floats, most: int = MOST_FITTED) -> Ints:
    """Samples from the finest to the coarsest, so that their order in the file changes nothing."""
    order = np.argsort((data @ np.sqrt(np.arange(data.shape[1]))).round(9), kind="stable")
    return order[even_positions(len(data), most)]


def _fitted_part(data: Floats) -> Floats:
    """Rounded, since a chain would take a change in the last digit down another path."""
    return data[fitted_rows(data)].round(11)


def estimate(
    data: Floats,
    axis: SizeAxis,
    count: int,
    seed: int | None,
    progress: Progress = lambda share: None,
    degrees: float = STUDENT_DEGREES,
) -> Estimate:
    data, rng = _fitted_part(data), np.random.default_rng(seed)
    plane = MixingPlane(data[~strays_among(data, count)], axis, count, degrees)
    # The spread is not yet known well enough to tilt the plane by it.
    plane.improve(2, tilt=False)
    matrices = np.eye(count) + _START_SCATTER * rng.standard_normal((1, CHAINS, count, count)) @ (
        np.eye(count) - 1 / count
    )
    for stage, (warm_up, sweeps) in enumerate(((10, 4), (6, 4), (8, 28))):
        progress(stage / 3)
        if stage:
            mean = matrices.mean((0, 1))
            plane.move_corners(mean)
            matrices = matrices @ np.linalg.inv(mean)
            plane.improve(3 if stage == 1 else 1)
            plane.improve(3 if stage == 2 else 0, free=True)
            plane.limit_loss()
        if count > 1:
            posterior = CornerPosterior(plane)
            run = islice(posterior.chains(matrices[-1], rng).run(warm_up), warm_up + 1, warm_up + 1 + sweeps)
            matrices = aligned(
                np.array([posterior.matrices(positions) for positions, _ in run]), np.eye(count)
            )
    _RECENT.append((_key(data, axis, count, seed, degrees), found := Estimate(plane, matrices)))
    return found


def _key(data: Floats, axis: SizeAxis, *options: Hashable) -> Hashable:
    return blake2b(data.tobytes()).digest(), axis.edges.tobytes(), *options


def recent_estimate(data: Floats, axis: SizeAxis, count: int, seed: int | None) -> Estimate | None:
    """What `estimate` gave for these arguments, if it did so lately. Intervals mostly follow their fit."""
    key = _key(_fitted_part(data), axis, count, seed, STUDENT_DEGREES)
    return None if seed is None else dict(tuple(_RECENT)).get(key)


def estimate_for_known(data: Floats, axis: SizeAxis, end_members: Floats) -> Estimate:
    """With the end members held, only their spread is fitted."""
    plane = MixingPlane(data[fitted_rows(data)], axis, len(end_members), known=end_members)
    plane.improve(6, tilt=False)
    plane.improve(3, tilt=False, free=True)
    return Estimate(plane, np.eye(len(end_members))[None, None])
