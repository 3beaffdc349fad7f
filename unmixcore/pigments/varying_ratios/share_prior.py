"""How much of each taxon a sample is likely to hold, learnt from all the samples.

Each taxon's biomass is a gamma variable with its own shape and rate, and the shares are those variables over
their sum (a scaled Dirichlet). A small shape says that a taxon is absent from most samples.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.special import gammaln, pbdv

from unmixcore.base.aliases import Floats

_LEAST_SHAPE, _MOST_SHAPE = 0.05, 6.0
# A steeper prior would shave a bloom that only one sample has: at 20, a share of 30 % costs 6 in log density.
_MOST_RATE = 20.0
# Samples of any composition that are counted with the real ones, lest a few of those make the prior narrow.
_IMAGINED_SAMPLES = 1.0

_LOG_SHAPES = np.linspace(np.log(_LEAST_SHAPE), np.log(_MOST_SHAPE), 24)
_SCORES = np.sinh(np.linspace(-4.1, 4.1, 329))


@dataclass(frozen=True, eq=False)
class SharePrior:
    """A `shape` and a `mean` for each taxon."""

    shape: Floats
    mean: Floats

    def rates(self, biomass: Floats) -> Floats:
        """Samples by taxa. The prior says nothing of a sample's total, so the rates follow that."""
        rate = self.shape / self.mean
        return np.outer(self.shape.sum() / (np.maximum(biomass, 1e-4) @ rate), rate)

    def learnt(self, biomass: Floats, variance: Floats) -> Self:
        """The prior whose means and variances are those of the samples' posteriors taken together."""
        count, taxa = biomass.shape
        totals, weight = biomass.sum(axis=1, keepdims=True), count + _IMAGINED_SAMPLES
        first = ((biomass / totals).sum(axis=0) + _IMAGINED_SAMPLES / taxa) / weight
        squares = ((biomass**2 + variance) / totals**2).sum(axis=0)
        second = (squares + _IMAGINED_SAMPLES * 2 / (taxa * (taxa + 1))) / weight
        shape = first**2 * (1 - first) / np.maximum(second - first**2, 1e-12) - first
        mean = (self.rates(biomass) * biomass).mean(axis=0) * self.mean / self.shape
        mean = mean / mean.sum()
        shape = np.clip(np.minimum(shape, _MOST_RATE * mean), _LEAST_SHAPE, _MOST_SHAPE)
        return type(self)(shape, np.maximum(mean, shape / _MOST_RATE))

    def times_normal(self, biomass: Floats, centre: Floats, sd: Floats) -> tuple[Floats, Floats]:
        """Mean and variance of the prior times a normal likelihood, for each sample and taxon."""
        score = centre / sd - self.rates(biomass) * sd
        inside = np.clip(score, _SCORES[0], _SCORES[-1])
        column, across = _between(np.arcsinh(inside), np.arcsinh(_SCORES))
        row, down = _between(np.log(self.shape), _LOG_SHAPES)
        taxa, tables = np.arange(len(self.shape)), _log_moments()
        own = tables[:, row] * (1 - down[:, None]) + tables[:, row + 1] * down[:, None]
        mean, variance = np.exp(own[:, taxa, column] * (1 - across) + own[:, taxa, column + 1] * across)
        # Beyond the table the product is a normal on one side, and a gamma on the other.
        beyond = np.where(score < _SCORES[0], _SCORES[0] / np.minimum(score, -1), 1.0)
        mean = np.where(score > _SCORES[-1], score + (self.shape - 1) / np.maximum(score, 1), mean * beyond)
        return mean * sd, variance * (beyond * sd) ** 2


def _between(values: Floats, even_grid: Floats) -> tuple[np.ndarray, Floats]:
    """The grid point below each value, and how far it lies towards the next."""
    place = (values - even_grid[0]) / (even_grid[1] - even_grid[0])
    below = np.clip(place.astype(np.intp), 0, len(even_grid) - 2)
    return below, place - below


@cache
def _log_moments() -> Floats:
    """Log mean and log variance of x^(shape - 1) exp(score x - x^2 / 2) on x > 0, by shape and score.

    Its integral is Gamma(shape) exp(score^2 / 4) D(-shape, -score), with the parabolic cylinder function D.
    """
    shapes = np.exp(_LOG_SHAPES)[:, None] + np.arange(3)[:, None, None]
    total, first, second = gammaln(shapes) + np.log(pbdv(-shapes, -_SCORES)[0])
    return np.array([first - total, np.log(np.exp(second - total) - np.exp(2 * (first - total)))])
