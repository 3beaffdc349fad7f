"""The prior of one end member: uniform on the simplex, or normal on it (section 6.2)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, logsumexp

from unmixcore.base.aliases import Floats


@dataclass(frozen=True, eq=False)
class EndMemberPrior:
    """Proportional to exp(-precision |s - centre|^2 / 2) on the simplex: uniform at precision 0."""

    centre: Floats
    precision: float = 0.0

    @classmethod
    def normal(cls, data: Floats) -> "EndMemberPrior":
        """Round the mean sample, with a standard deviation of a quarter of that sample's length."""
        centre = data.mean(0)
        return cls(centre, 16 / float(centre @ centre))

    def log_tilt(self, end_members: Floats) -> float:
        """Log density of these rows, relative to the uniform prior."""
        return float(self._exponents(end_members).sum() - len(end_members) * self._log_mean_height)

    def log_density(self, end_members: Floats) -> float:
        return self.log_tilt(end_members) + len(end_members) * float(gammaln(len(self.centre)))

    def _exponents(self, end_members: Floats) -> Floats:
        return -0.5 * self.precision * ((end_members - self.centre) ** 2).sum(1)

    @cached_property
    def _log_mean_height(self) -> float:
        """The normalising constant, by Monte Carlo: the prior is broad enough for that."""
        if self.precision == 0:
            return 0.0
        rng, flat = np.random.default_rng(0), np.ones(len(self.centre))
        exponents = np.concatenate([self._exponents(rng.dirichlet(flat, 1000)) for _ in range(40)])
        return float(logsumexp(exponents) - np.log(len(exponents)))
