"""The posterior at one count, and one point in its parameter space.

    scores_i = abundances_i @ corners + error_i,    error_i ~ N(0, covariance_i / weight_i)
    abundances_i ~ Dirichlet(alphas),               weight_i ~ Gamma(freedom / 2, freedom / 2)

The corners are the end members' scores. Their prior is uniform over planes, and over the simplices in a
plane, wherever the end members are non-negative; below zero it falls off like a normal density.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.components import Components
from unmixcore.methods.bayes.natural.precisions import PackedPrecisions

# alpha = LEAST_ALPHA + exp(a standard normal). Lower ones would make the simplex cling to single samples.
LEAST_ALPHA = 0.5


@dataclass
class State:
    """Corners (k x D), abundances (N x k), log(alphas - LEAST_ALPHA), and the samples' weights."""

    corners: Floats
    abundances: Floats
    log_excess: Floats
    weights: Floats

    @property
    def alphas(self) -> Floats:
        return LEAST_ALPHA + np.exp(self.log_excess)


@dataclass(frozen=True, eq=False)
class Model:
    """`precisions` (N x D x D) are the inverse covariances, and `firmness`, by class, the prior's
    precision below zero. `shrinkage` is the precision of a further normal prior round the mean sample.

    The log-likelihood is averaged over white errors of variance `blur` added to the scores, so that
    exact mixtures are not believed without limit.
    """

    components: Components
    scores: Floats
    precisions: Floats
    firmness: Floats
    freedom: float
    shrinkage: float = 0.0
    blur: float = 0.0

    @cached_property
    def packed(self) -> PackedPrecisions:
        return PackedPrecisions(self.precisions)

    @cached_property
    def pulls(self) -> Floats:
        """Each sample's scores times its precision."""
        return np.einsum("ide,ie->id", self.precisions, self.scores)

    @cached_property
    def variance(self) -> float:
        """Of the error in one class, averaged over classes and samples of weight 1."""
        return float(np.einsum("ijj->i", np.linalg.inv(self.precisions)).mean() / len(self.firmness))

    @cached_property
    def _misfits_of_the_mean(self) -> Floats:
        return (self.pulls * self.scores).sum(1) + self.blur * np.einsum("ijj->i", self.precisions)

    @cached_property
    def _log_det(self) -> float:
        return float(np.linalg.slogdet(self.precisions)[1].sum())

    def quadratics(self, corners: Floats) -> tuple[Floats, Floats]:
        """Grams (k x k x N) and targets (k x N): a sample's misfit is a'(gram a - 2 target) + a constant."""
        return self.packed.grams(corners), corners @ self.pulls.T

    def misfits(self, abundances: Floats, grams: Floats, targets: Floats) -> Floats:
        """Each sample's squared Mahalanobis distance from the model, before its weight."""
        slopes = np.einsum("abi,ib->ia", grams, abundances) - 2 * targets.T
        return self._misfits_of_the_mean + np.einsum("ia,ia->i", slopes, abundances)

    def log_likelihood(self, state: State, misfits: Floats) -> float:
        spread = self._log_det + self.scores.shape[1] * np.log(state.weights / (2 * np.pi)).sum()
        return float(0.5 * (spread - state.weights @ misfits))

    def log_volume_prior(self, corners: Floats) -> float:
        """A prior uniform in the scores would favour large simplices by this power of their volume."""
        edges = corners[1:] - corners[0]
        return float(-0.5 * (corners.shape[1] - len(edges)) * np.linalg.slogdet(edges @ edges.T)[1])

    def log_posterior(self, state: State, misfits: Floats) -> float:
        """Up to a constant."""
        alphas, below = state.alphas, np.minimum(self.components.curves(state.corners), 0)
        squares = np.vdot(self.firmness * below, below) + self.shrinkage * np.vdot(
            state.corners, state.corners
        )
        dirichlet = len(misfits) * (gammaln(alphas.sum()) - gammaln(alphas).sum())
        dirichlet += np.log(state.abundances).sum(0) @ (alphas - 1) - state.log_excess @ state.log_excess / 2
        weights = self.freedom / 2 * (np.log(state.weights) - state.weights + 1).sum()
        return float(
            self.log_likelihood(state, misfits)
            + self.log_volume_prior(state.corners)
            - squares / 2
            + dirichlet
            + weights
        )
