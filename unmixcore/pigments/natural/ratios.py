"""The mean ratios: a normal prior on their logarithms, limits that they cannot pass, and Newton's step."""

import numpy as np

from unmixcore.aliases import Bools, Floats
from unmixcore.pigments.natural.samples import Samples
from unmixcore.pigments.whiten.problem import Problem

# Without bounds, no ratio moves further than this from its start. Even with them, no taxon's main marker
# falls further: a taxon that lost its marker could take up any chlorophyll a.
MOST_FACTOR = 5.0
_LONGEST_STEP, _LEAST_STRIDE = 0.25, 0.1
# The prior widens, at most this much, if the ratios that the data do fix lie further off than it allows.
_MOST_WIDENING = 2.5
_WIDENING_DOUBT, _BY_CHANCE = 4.0, 1.25  # a dozen ratios give a factor of 1.25 too often to act on
_WIDEST = 1.0
# Samples of one survey share water masses and the model's faults. Past this many, more add no certainty.
_MOST_INDEPENDENT = 50


def main_markers(ratios: Floats) -> Bools:
    """Taxa by pigments: each taxon's marker that fewest others have, and of those its most plentiful."""
    markers = ratios[:, :-1]
    rank = np.where(markers > 0, (markers > 0).sum(axis=0) - markers / (1 + markers), np.inf)
    return np.eye(ratios.shape[1], dtype=bool)[rank.argmin(axis=1)]


def _independent(samples: Samples) -> float:
    return min(1.0, _MOST_INDEPENDENT / len(samples.values))


class Ratios:
    """`values` is taxa by pigments. Everything else is over the free ratios, in logarithms."""

    def __init__(self, problem: Problem) -> None:
        self._problem, free = problem, problem.free
        self._taxa, self._pigments = problem.free_cells
        prior, self._cells = problem.prior, np.nonzero(problem.prior)
        self._stated_sd = self._sd = np.minimum(problem.prior_sd[free] / prior[free], _WIDEST)
        self._stride, self._last_move = 1.0, np.zeros(len(self._taxa))
        low, high = prior / MOST_FACTOR, prior * MOST_FACTOR
        if problem.low is not None and problem.high is not None:
            floor = np.where(main_markers(prior), low, prior / MOST_FACTOR**3)
            low = np.where(np.isnan(problem.low), low, np.maximum(problem.low, floor))
            high = np.where(np.isnan(problem.high), high, problem.high)
        self._low, self._high = np.log(np.minimum(low, high)[free]), np.log(high[free])
        self._start = self._logs = np.clip(np.log(prior[free]), self._low, self._high)

    @property
    def values(self) -> Floats:
        return self._problem.ratios_with(np.exp(self._logs))

    def step(self, samples: Samples) -> tuple[float, Floats]:
        """Move the ratios. Gives the longest move in standard errors, and a factor for each biomass."""
        if not len(self._logs):
            return 0.0, np.ones(len(self._problem.prior))
        scale, directions = self._directions(samples)
        slope = _independent(samples) * samples.slope()[self._cells] @ directions
        slope -= (self._logs - self._start) / self._sd**2
        curvature, _ = self._curvature(samples, directions)
        loose = ~np.where(slope < 0, self._logs <= self._low, self._logs >= self._high)
        move = np.zeros(len(slope))
        move[loose] = np.linalg.solve(curvature[np.ix_(loose, loose)], slope[loose])
        # The other estimates lag a round behind, so a full step can overshoot, back and forth.
        self._stride = np.clip(self._stride * (0.6 if move @ self._last_move < 0 else 1.3), _LEAST_STRIDE, 1)
        move *= min(self._stride, _LONGEST_STEP / np.abs(move).max(initial=_LONGEST_STEP))
        moved = np.clip(self._logs + move, self._low, self._high)
        self._logs, self._last_move = moved, moved - self._logs
        variance: np.ndarray = np.linalg.inv(curvature).diagonal()
        self._widen(variance)
        return float(np.abs(self._last_move / np.sqrt(variance)).max()), np.exp(-scale @ self._last_move)

    def _widen(self, variance: Floats) -> None:
        """MacKay's (1992) update of a prior's width."""
        moved = (((self._logs - self._start) / self._stated_sd) ** 2).sum()
        fixed = (1 - variance / self._sd**2).sum()
        factor = np.clip(
            np.sqrt((_WIDENING_DOUBT + moved) / (_WIDENING_DOUBT + fixed)) / _BY_CHANCE, 1, _MOST_WIDENING
        )
        self._sd = np.minimum(factor * self._stated_sd, _WIDEST)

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
        return scale, np.eye(len(taxa))[:, self._problem.free[self._cells]] - scale[taxa]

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
        return information + np.diag(self._sd**-2.0), means_follow

    def doubt(self, samples: Samples) -> tuple[Floats, Floats]:
        """The covariance of the log ratios, and samples by taxa by ratios: how the biomass follows each."""
        (scale, directions), (taxa, pigments) = self._directions(samples), self._cells
        curvature, means_follow = self._curvature(samples, directions)
        amounts = samples.biomass[:, None, taxa] * self.values[self._cells]
        through_pigments = (samples.response()[:, :, pigments] * amounts) @ directions
        through_means = (samples.covariance * samples.site_precision[:, None, :]) @ means_follow
        covariance: np.ndarray = np.linalg.inv(curvature)
        return covariance, through_means - through_pigments - samples.biomass[:, :, None] * scale
