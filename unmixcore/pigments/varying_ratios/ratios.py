"""The mean ratios, by Newton's method on their posterior with the biomass integrated out."""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.pigments.varying_ratios.ratio_prior import RatioPrior
from unmixcore.pigments.varying_ratios.samples import Samples
from unmixcore.pigments.whiten.problem import Problem

_LONGEST_STEP, _LEAST_STRIDE = 0.25, 0.1
# Samples of one survey share water masses and the model's faults. Past this many, more add no certainty.
_MOST_INDEPENDENT = 50


def _independent(samples: Samples) -> float:
    return min(1.0, _MOST_INDEPENDENT / len(samples.values))


class Ratios:
    """`values` is taxa by pigments. Everything else is over the free ratios, in logarithms."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.prior = problem, RatioPrior(problem)
        (self._taxa, self._pigments), self._cells = problem.free_cells, np.nonzero(problem.prior)
        self._logs, self._stride, self._last_move = self.prior.centre, 1.0, np.zeros(len(self._taxa))

    @property
    def values(self) -> Floats:
        return self.problem.ratios_with(np.exp(self._logs))

    def step(self, samples: Samples) -> tuple[float, Floats]:
        """Move the ratios. Gives the longest move in standard errors, and a factor for each biomass."""
        if not len(self._logs):
            return 0.0, np.ones(len(self.problem.prior))
        scale, directions = self._directions(samples)
        slope = _independent(samples) * samples.slope()[self._cells] @ directions
        slope -= self.prior.precision @ (self._logs - self.prior.centre)
        curvature, _ = self._curvature(samples, directions)
        loose = ~np.where(slope < 0, self._logs <= self.prior.low, self._logs >= self.prior.high)
        move = np.zeros(len(slope))
        move[loose] = np.linalg.solve(curvature[np.ix_(loose, loose)], slope[loose])
        # The other estimates lag a round behind, so a full step can overshoot, back and forth.
        self._stride = np.clip(self._stride * (0.6 if move @ self._last_move < 0 else 1.3), _LEAST_STRIDE, 1)
        move *= min(self._stride, _LONGEST_STEP / np.abs(move).max(initial=_LONGEST_STEP))
        moved = np.clip(self._logs + move, self.prior.low, self.prior.high)
        self._logs, self._last_move = moved, moved - self._logs
        covariance: np.ndarray = np.linalg.inv(curvature)
        self.prior.widen(self._logs, covariance)
        longest = np.abs(self._last_move / np.sqrt(covariance.diagonal())).max()
        return float(longest), np.exp(-scale @ self._last_move)

    def _directions(self, samples: Samples) -> tuple[Floats, Floats]:
        """What each free ratio does, once its taxon's biomass and the prior of that have made up for it.

        Gives, taxa by free ratios, each one's part in setting the scale of its taxon's biomass. Then, cells
        by ratios, the change that is left in every pigment of that taxon, chlorophyll a included. So only
        chlorophyll a sets a taxon's scale, and a prior that suits the taxon badly cannot bend its ratios.
        """
        parts = np.einsum("nk,nkp->kp", samples.biomass, samples.response()) * self.values
        parts = np.maximum(parts[:, :-1], 0)
        parts /= np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)
        scale = (np.arange(len(parts))[:, None] == self._taxa) * parts[self._taxa, self._pigments]
        taxa, _ = self._cells
        return scale, np.eye(len(taxa))[:, self.problem.free[self._cells]] - scale[taxa]

    def _curvature(self, samples: Samples, directions: Floats) -> tuple[Floats, Floats]:
        """The precision of the log ratios, and taxa by ratios: how the mean shares follow each.

        The mean shares are learnt from the same samples, so what they absorb is no evidence about the ratios.
        """
        (count, size), ratios, weights = samples.biomass.shape, self.values, samples.residual_weights()
        (taxa, pigments), by_sample = self._cells, weights.reshape(count, -1)
        changes = directions * ratios[self._cells][:, None]
        moments = samples.biomass[:, :, None] * samples.biomass[:, None, :] + samples.covariance
        pairs = (moments.reshape(count, -1).T @ by_sample).reshape(size, size, *weights.shape[1:])
        own = changes.T @ pairs[taxa[:, None], taxa, pigments[:, None], pigments] @ changes
        singles = (samples.biomass.T @ by_sample).reshape(size, *weights.shape[1:])
        coupling = ratios @ singles[taxa, pigments].T @ changes
        means_follow = -np.linalg.solve(ratios @ weights.sum(axis=0) @ ratios.T + np.eye(size), coupling)
        information = _independent(samples) * (own + coupling.T @ means_follow)
        return information + self.prior.precision, means_follow

    def uncertainty(self, samples: Samples) -> tuple[Floats, Floats]:
        """The covariance of the log ratios, and samples by taxa by ratios: how the biomass follows each."""
        (scale, directions), (taxa, pigments) = self._directions(samples), self._cells
        curvature, means_follow = self._curvature(samples, directions)
        amounts = samples.biomass[:, None, taxa] * self.values[self._cells]
        through_pigments = (samples.response()[:, :, pigments] * amounts) @ directions
        through_means = (samples.covariance * samples.site_precision[:, None, :]) @ means_follow
        covariance: np.ndarray = np.linalg.inv(curvature)
        return covariance, through_means - through_pigments - samples.biomass[:, :, None] * scale
