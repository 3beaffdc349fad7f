"""How far the ratios scatter between samples, estimated from what the taxa leave unexplained."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from unmixcore.base.aliases import Floats

USUAL_SCATTER = 0.25
_LEAST, _MOST = 0.002, 1.0
_HPLC_ERROR = 0.03
# A pigment's own scatter is drawn towards that of all pigments as if by this many residuals.
_POOLED_RESIDUALS = 30.0
# The usual scatter counts as this much evidence. It decides only where there are next to no residuals.
_USUAL_EVIDENCE = 0.02


@dataclass(frozen=True, eq=False)
class Scatter:
    """Relative standard deviations, one for each pigment.

    For a marker it is that of each taxon's ratio on its own. For chlorophyll a, the last, it is that of
    all of a taxon's ratios together, as when cells adapt to the light.
    """

    by_pigment: Floats

    @property
    def together(self) -> float:
        return float(self.by_pigment[-1])

    @property
    def typical(self) -> float:
        """Of one ratio to chlorophyll a."""
        return float(np.hypot(np.median(self.by_pigment[:-1]), self.together))

    def variances(self, varies: Floats) -> Floats:
        """Taxa by pigments, relative to each ratio. `varies` is 1 for the ratios that scatter, else 0."""
        return (varies * self.by_pigment) ** 2

    def together_in_cells(self, shares: Floats) -> float:
        """`together`, without what an error in the measured chlorophyll a explains: that moves no share.

        The error is taken to be as large as the markers' scatter, up to a few percent.
        """
        error = min(float(np.median(self.by_pigment[:-1])), _HPLC_ERROR)
        return float(np.sqrt(max(self.together**2 - error**2 / (shares**2).sum(axis=1).mean(), 0)))

    def learnt(self, part: Floats, squares: Floats, freedom: Floats) -> Self:
        """One step towards the restricted maximum likelihood. Each argument is samples by pigments.

        `part` is the scatter's part of a cell's variance, `squares` its squared residual over that
        variance, and `freedom` what that square is expected to be.
        """
        seen = (part * squares).sum(axis=0) * self.by_pigment**2 + _USUAL_EVIDENCE * USUAL_SCATTER**2
        expected = (part * freedom).sum(axis=0) + _USUAL_EVIDENCE
        pooled = seen[:-1].sum() / expected[:-1].sum()
        pull = np.append(np.full(len(seen) - 1, _POOLED_RESIDUALS), 0.0)
        return type(self)(np.clip(np.sqrt((seen + pull * pooled) / (expected + pull)), _LEAST, _MOST))
