"""The mean ratios: a normal prior on their logarithms, limits that they cannot pass, and Newton's step."""

import numpy as np

from unmixcore.aliases import Bools, Floats
from unmixcore.pigments.natural.samples import Samples
from unmixcore.pigments.whiten.problem import Problem

# Without bounds, no ratio moves further than this from its start. Even with them, no taxon's main marker
# falls further: a taxon that lost its marker could take up any chlorophyll a.
MOST_FACTOR = 5.0
_LONGEST_STEP = 0.25
# The prior widens, at most this much, if the ratios that the data do fix lie further off than it allows.
_MOST_WIDENING, _WIDENING_DOUBT = 2.5, 4.0
_WIDEST = 1.0
# Samples of one survey share water masses and the model's faults. Past this many, more add no certainty.
_MOST_INDEPENDENT = 100


def main_markers(ratios: Floats) -> Bools:
    """Taxa by pigments: each taxon's marker that fewest others have, and of those its most plentiful."""
    markers = ratios[:, :-1]
    rank = np.where(markers > 0, (markers > 0).sum(axis=0) - markers / (1 + markers), np.inf)
    return np.eye(ratios.shape[1], dtype=bool)[rank.argmin(axis=1)]


class Ratios:
    """`values` is taxa by pigments. Everything else is over the free ratios, in logarithms."""

    def __init__(self, problem: Problem) -> None:
        self._problem, free = problem, problem.free
        self._taxa, self._pigments = problem.free_cells
        prior = problem.prior
        self._start = self._logs = np.log(prior[free])
        self._stated_sd = self._sd = np.minimum(problem.prior_sd[free] / prior[free], _WIDEST)
        self._stride, self._last_move = 1.0, np.zeros(len(self._logs))
        low, high = prior / MOST_FACTOR, prior * MOST_FACTOR
        if problem.low is not None and problem.high is not None:
            floor = np.where(main_markers(prior), low, prior / MOST_FACTOR**3)
            low = np.where(np.isnan(problem.low), low, np.maximum(problem.low, floor))
            high = np.where(np.isnan(problem.high), high, problem.high)
        self._low, self._high = np.log(low[free]), np.log(high[free])
        # Taxa by free ratios: how far each sets the scale of its taxon's biomass. Shared pigments do less.
        sets = (prior > 0) / np.maximum((prior > 0).sum(axis=0), 1) ** 2
        sets[:, -1] = 0
        own = np.arange(len(prior))[:, None] == self._taxa
        self._scale = own * (sets / sets.sum(axis=1, keepdims=True))[free]

    @property
    def values(self) -> Floats:
        return self._problem.ratios_with(np.exp(self._logs))

    def step(self, samples: Samples) -> tuple[float, Floats]:
        """Move the ratios. Gives the longest move, and the factor by which each taxon's biomass follows.

        The pull of the shares' prior on a taxon's scale is taken out, so that only chlorophyll a sets that
        scale: a prior that suits a taxon badly then cannot bend its ratios.
        """
        if not len(self._logs):
            return 0.0, np.ones(len(self._scale))
        weight = min(1.0, _MOST_INDEPENDENT / len(samples.values))
        by_cell = samples.slope()
        slope = weight * (by_cell[self._problem.free] - by_cell.sum(axis=1) @ self._scale)
        slope -= (self._logs - self._start) / self._sd**2
        curvature = weight * self._information(samples, samples.residual_weights()) + np.diag(self._sd**-2.0)
        loose = ~np.where(slope < 0, self._logs <= self._low, self._logs >= self._high)
        move = np.zeros(len(slope))
        move[loose] = np.linalg.solve(curvature[np.ix_(loose, loose)], slope[loose])
        # The other estimates lag a round behind, so a full step can overshoot, back and forth.
        self._stride = self._stride * 0.6 if move @ self._last_move < 0 else min(1.0, self._stride * 1.1)
        self._last_move = move = move * self._stride
        move *= _LONGEST_STEP / np.abs(move).max(initial=_LONGEST_STEP)
        before, self._logs = self._logs, np.clip(self._logs + move, self._low, self._high)
        self._widen(np.linalg.inv(curvature).diagonal())
        return float(np.abs(self._logs - before).max()), np.exp(self._scale @ (before - self._logs))

    def _widen(self, variance: Floats) -> None:
        """MacKay's (1992) update of a prior's width."""
        moved = (((self._logs - self._start) / self._stated_sd) ** 2).sum()
        fixed = (1 - variance / self._sd**2).sum()
        factor = np.clip(np.sqrt((_WIDENING_DOUBT + moved) / (_WIDENING_DOUBT + fixed)), 1, _MOST_WIDENING)
        self._sd = np.minimum(factor * self._stated_sd, _WIDEST)

    def _information(self, samples: Samples, residual_weights: Floats) -> Floats:
        count, taxa = samples.biomass.shape
        moments = samples.biomass[:, :, None] * samples.biomass[:, None, :] + samples.covariance
        sums = moments.reshape(count, -1).T @ residual_weights.reshape(count, -1)
        pairs = sums.reshape(taxa, taxa, *residual_weights.shape[1:])
        own = pairs[self._taxa[:, None], self._taxa, self._pigments[:, None], self._pigments]
        return own * np.exp(np.add.outer(self._logs, self._logs))

    def doubt(self, samples: Samples) -> tuple[Floats, Floats]:
        """The covariance of the log ratios, and samples by taxa by ratios: how the biomass follows each.

        The mean shares are learnt from the same samples, so they follow the ratios too, and what they
        absorb is no evidence about the ratios.
        """
        ratios, weights = self.values, samples.residual_weights()
        amounts = samples.biomass[:, self._taxa] * ratios[self._problem.free]
        coupling = ratios @ np.einsum("npr,nr->pr", weights[:, :, self._pigments], amounts)
        of_means = ratios @ weights.sum(axis=0) @ ratios.T + np.eye(len(ratios))
        means_follow = -np.linalg.solve(of_means, coupling)
        information = self._information(samples, weights) + coupling.T @ means_follow
        information *= min(1.0, _MOST_INDEPENDENT / len(samples.values))
        covariance = np.linalg.inv(information + np.diag(self._sd**-2.0))
        through_means = (samples.covariance * samples.site_precision[:, None, :]) @ means_follow
        return covariance, through_means - samples.response()[:, :, self._pigments] * amounts[:, None, :]
