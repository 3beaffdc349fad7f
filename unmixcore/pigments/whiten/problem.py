"""Equation 4 of Whiten et al. (2011) as arrays: what every solver is given and what it returns.

With measurements S0, starting ratios F0 and their standard deviations T and G, for C >= 0 and F >= 0:

    minimise sum(((C F - S0) / T)^2) + sum(((F - F0) / G)^2)
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from unmixcore.base.aliases import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Problem:
    """The paper's S0, T, F0 and G. Chlorophyll a is the last column.

    A missing measurement is NaN. A ratio whose standard deviation is 0 is held at its prior. `low` and
    `high` are bounds on the ratios, NaN where there is none; equation 4 has no use for them.
    """

    measured: Floats
    measured_sd: Floats
    prior: Floats
    prior_sd: Floats
    low: Floats | None = None
    high: Floats | None = None

    @cached_property
    def values(self) -> Floats:
        """The measurements, with 0 for those that are missing."""
        return np.array(np.nan_to_num(self.measured), order="C")

    @cached_property
    def weights(self) -> Floats:
        """1 / T squared, and 0 for a missing measurement."""
        return np.array(np.where(np.isnan(self.measured), 0.0, self.measured_sd**-2.0), order="C")

    @cached_property
    def free(self) -> Bools:
        return (self.prior > 0) & (self.prior_sd > 0)

    @cached_property
    def free_cells(self) -> tuple[Ints, Ints]:
        """Taxon and pigment of each free ratio."""
        taxa, pigments = np.nonzero(self.free)
        return taxa.copy(), pigments.copy()

    def ratios_with(self, free_values: Floats) -> Floats:
        ratios = np.array(self.prior, order="C")
        ratios[self.free] = free_values
        return ratios

    def limits(self, factor: float) -> tuple[Floats, Floats]:
        """Each ratio's bounds, or where it has none, this factor either side of its start."""
        low, high = (np.nan if end is None else end for end in (self.low, self.high))
        high = np.where(np.isnan(high), np.fmax(self.prior * factor, low), high)
        return np.minimum(np.where(np.isnan(low), self.prior / factor, low), high), high

    def rows(self, chosen: Ints | Bools) -> Self:
        return replace(self, measured=self.measured[chosen], measured_sd=self.measured_sd[chosen])

    def misfit(self, biomass: Floats, ratios: Floats) -> float:
        """The first sum of equation 4."""
        return float(np.vdot(self.weights, (biomass @ ratios - self.values) ** 2))

    def penalty(self, ratios: Floats) -> float:
        """The second sum of equation 4."""
        return float((((ratios - self.prior)[self.free] / self.prior_sd[self.free]) ** 2).sum())

    def objective(self, biomass: Floats, ratios: Floats) -> float:
        return self.misfit(biomass, ratios) + self.penalty(ratios)


@dataclass(frozen=True, eq=False)
class Solution:
    """The paper's C and F, and how the search for them ended."""

    biomass: Floats
    ratios: Floats
    objective: float
    steps: int
    converged: bool
