"""The hierarchical model (equation 3.10), and one point in its parameter space.

    sample_i = fractions_i @ end_members + error_i,    error_i ~ N(0, covariance / weight_i)

The weights are gamma distributed, which makes the errors Student-t: one stray sample gets a small
weight instead of an end member.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import gammaln

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.thesis.end_member_prior import EndMemberPrior
from unmixcore.methods.bayes.thesis.noise import Noise, NoiseModel


@dataclass
class State:
    """End members (k x L), abundances (N x k), the samples' weights (N) and the error covariance."""

    end_members: Floats
    abundances: Floats
    weights: Floats
    noise: Noise

    @property
    def count(self) -> int:
        return len(self.end_members)

    def copy(self) -> Self:
        return self.relabelled(np.arange(self.count))

    def relabelled(self, order: np.ndarray) -> Self:
        """A copy with the end members in this order."""
        abundances = np.ascontiguousarray(self.abundances[:, order])
        return type(self)(self.end_members[order], abundances, self.weights.copy(), self.noise)


@dataclass(frozen=True, eq=False)
class Model:
    """Data and priors. `freedom` is the errors' degrees of freedom; a very large one makes them normal.

    The log-likelihood is averaged over white errors of variance `blur` added to the data. Without
    that, a class of zeros or a very smooth residual would be believed without limit.
    """

    data: Floats
    noise: NoiseModel
    end_member_prior: EndMemberPrior
    blur: float = 0.0
    freedom: float = 4.0

    @property
    def samples(self) -> int:
        return self.data.shape[0]

    @property
    def classes(self) -> int:
        return self.data.shape[1]

    def residuals(self, state: State) -> Floats:
        fitted = state.abundances @ state.end_members
        return np.subtract(self.data, fitted, out=fitted)

    def misfits(self, residuals: Floats, noise: Noise) -> Floats:
        """Each sample's squared Mahalanobis distance from the model, before its weight."""
        return (
            np.einsum("ij,ij->i", residuals @ noise.precision, residuals)
            + self.blur * noise.precision.trace()
        )

    def scatter(self, residuals: Floats, weights: Floats) -> Floats:
        """The weighted sum of the residuals' outer products."""
        weighted = residuals * np.sqrt(weights)[:, None]
        scatter = weighted.T @ weighted
        scatter.flat[:: self.classes + 1] += self.blur * weights.sum()
        return scatter

    def log_likelihood(self, state: State, misfits: Floats | None = None) -> float:
        if misfits is None:
            misfits = self.misfits(self.residuals(state), state.noise)
        per_class = np.log(state.weights / (2 * np.pi)).sum()
        spread = self.samples * state.noise.log_det + (self.classes - 1) * per_class
        return float(0.5 * (spread - state.weights @ misfits))

    def log_posterior(self, state: State, misfits: Floats | None = None) -> float:
        """The joint density of data and parameters, with every constant that depends on the count."""
        return (
            self.log_likelihood(state, misfits)
            + self.end_member_prior.log_density(state.end_members)
            + self.samples * float(gammaln(state.count))
            + log_gamma_density(state.weights, self.freedom / 2, self.freedom / 2)
            + self.noise.log_prior(state.noise)
        )

    @cached_property
    def bumps(self) -> list[Floats]:
        """Smooth shapes of unit mass, by width. Under smooth errors only smooth changes can be large."""
        axis, mean = np.arange(self.classes), self.data.mean(0)
        families = []
        for width in (2, 4, 8):
            if 6 * width < self.classes:
                offsets = (axis - axis[:: width * 3 // 2, None]) / width
                shapes = np.maximum(np.exp(-0.5 * offsets**2) - np.exp(-4.5), 0) * (mean + 1e-12)
                families.append(shapes / shapes.sum(1, keepdims=True))
        return families


def log_gamma_density(values: Floats, shape: float, rate: Floats | float) -> float:
    return float((shape * np.log(rate) + (shape - 1) * np.log(values) - rate * values - gammaln(shape)).sum())
