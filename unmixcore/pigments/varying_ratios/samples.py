"""Each sample's biomass for given ratios, by expectation propagation (Minka 2001).

The posterior of a sample is approximated by a normal. Each taxon's gamma prior is stood in for by a normal
factor, its site, chosen so that the taxon keeps the mean and variance that the gamma would give it.
"""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.pigments.varying_ratios.scatter import Scatter
from unmixcore.pigments.varying_ratios.share_prior import SharePrior
from unmixcore.pigments.whiten.problem import Problem
from unmixcore.pigments.whiten.projection import best_biomass

_DAMPING = 0.7
# A peak this small beside chlorophyll a may come from anything, so it tells nothing of ratios or scatter.
TRACE = 0.001
_FIRST_ERROR = 0.2  # relative, for the least squares that the samples start from
# A squared residual this many times what is expected marks a stray sample. The further beyond, the less
# it counts, so that a typing error sets neither the ratios nor their scatter.
_STRAY = 3.0


class Samples:
    """The posteriors of all samples. Each is measured in its own `scale`, so that its taxa sum to about 1.

    `biomass` is samples by taxa, `covariance` samples by taxa by taxa, and `weights` 1 over the variance
    of each measurement, the scatter of the ratios included.
    """

    def __init__(self, problem: Problem, ratios: Floats) -> None:
        self._seen = ~np.isnan(problem.measured)
        floor = 0.01 * np.nanmax(problem.measured, axis=1, keepdims=True)
        rough_sd = problem.measured_sd + _FIRST_ERROR * (problem.measured + floor)
        start = best_biomass(Problem(problem.measured, rough_sd, ratios, 0 * ratios), ratios)
        totals = np.maximum(start.sum(axis=1, keepdims=True), 1e-300)
        self.scale = np.where(self._seen[:, -1:], problem.values[:, -1:], np.maximum(totals, floor + 1e-30))
        self.values = problem.values / self.scale
        self._noise = np.where(self._seen, problem.measured_sd / self.scale, 1.0) ** 2 + TRACE**2
        self.biomass = start / totals
        count, taxa = start.shape
        self.covariance = np.zeros((count, taxa, taxa))
        self._gain, self.weights = np.zeros((count, *ratios.shape)), np.zeros(self.values.shape)
        typical = self.biomass.mean(axis=0) + 0.01
        self.site_precision = np.tile((typical + 0.05) ** -2.0, (count, 1))
        self._site_pull = self.site_precision * typical

    @property
    def variance(self) -> Floats:
        return np.einsum("nkk->nk", self.covariance)

    def weigh(self, ratios: Floats, scatter: Scatter, scattering: Floats) -> None:
        """Take up new ratios and scatter. `scattering` is 1 for the ratios that scatter, else 0."""
        squares = scatter.variances(scattering) * ratios**2
        self._scattered = (self.biomass**2 + self.variance) @ squares
        # The variance grows with the biomass, which skews the likelihood upwards. To first order that
        # adds to each measurement the covariance of its mean with its variance, over its variance.
        skew = 2 * self.weights * np.einsum("nk,nkp->np", self.biomass, self._gain * squares)
        self._targets = self.values + skew
        self.weights = self._seen / (self._noise + self._scattered)
        self._ratios, taxa = ratios, len(ratios)
        products = (ratios[:, None] * ratios).reshape(taxa * taxa, -1)
        self._gram = (self.weights @ products.T).reshape(-1, taxa, taxa)
        self._solve()

    def _solve(self) -> None:
        precision = self._gram.copy()
        np.einsum("nkk->nk", precision)[:] += self.site_precision
        self.covariance = np.linalg.inv(precision)
        pull = (self.weights * self._targets) @ self._ratios.T + self._site_pull
        self._mean = np.einsum("nkl,nl->nk", self.covariance, pull)
        self.biomass = np.maximum(self._mean, 0.0)
        gain = self.covariance.reshape(-1, len(self._ratios)) @ self._ratios
        self._gain = gain.reshape(self._gain.shape)

    def refine(self, prior: SharePrior) -> tuple[Floats, Floats]:
        """Move the sites towards the prior. Gives each taxon's mean and variance under the prior itself."""
        precision = np.maximum(1 / self.variance - self.site_precision, 1e-2)
        pull = self._mean / self.variance - self._site_pull
        mean, variance = prior.times_normal(self.biomass, pull / precision, precision**-0.5)
        # A sparse prior can ask for a negative precision. The site then keeps the mean alone.
        site = np.clip(1 / variance - precision, 1.0, 1e12)
        self.site_precision += _DAMPING * (site - self.site_precision)
        self._site_pull += _DAMPING * (mean * (site + precision) - pull - self._site_pull)
        self._solve()
        return mean, variance

    def prior_errors(self, rng: np.random.Generator) -> Floats:
        """How each biomass would move if its prior's centre were drawn anew."""
        pulls = np.sqrt(self.site_precision) * rng.standard_normal(self.biomass.shape)
        return np.einsum("nkl,nl->nk", self.covariance, pulls)

    def rescale(self, factors: Floats) -> None:
        """Multiply each taxon's biomass, to make up for a change in its ratios."""
        self.biomass = self.biomass * factors
        self.site_precision /= factors**2
        self._site_pull /= factors

    def evidence(self) -> tuple[Floats, Floats, Floats]:
        """The arguments of `Scatter.learnt`."""
        return self._scattered * self.weights * self._trust()[:, None], *self._residual_squares()

    def _residual_squares(self) -> tuple[Floats, Floats]:
        leverage = np.einsum("nkp,kp->np", self._gain, self._ratios) * self.weights
        residuals = self.values - self._mean @ self._ratios
        return self.weights * residuals**2, self._seen * np.maximum(1 - leverage, 0.0)

    def _trust(self) -> Floats:
        squares, freedom = self._residual_squares()
        allowed = _STRAY * (freedom.sum(axis=1) + 1)
        return (allowed / np.maximum(squares.sum(axis=1), allowed)) ** 2

    def slope(self) -> Floats:
        """Of the log likelihood, by each log ratio, with the biomass integrated out."""
        weights = self.weights * self._trust()[:, None]
        fitted = self._mean.T @ (weights * (self._targets - self._mean @ self._ratios))
        return (fitted - np.einsum("nkp,np->kp", self._gain, weights)) * self._ratios

    def residual_weights(self) -> Floats:
        """Samples by pigments by pigments: the precision of the pigments, with the biomass integrated out."""
        weighted = (self._ratios.T @ self._gain) * self.weights[:, None, :]
        return (self.weights * self._trust()[:, None])[:, :, None] * (np.eye(self.values.shape[1]) - weighted)

    def response(self) -> Floats:
        """Samples by taxa by pigments: how the biomass follows each measurement."""
        return self._gain * self.weights[:, None, :]
