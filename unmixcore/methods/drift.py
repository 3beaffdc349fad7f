"""The end members of `auto`, with each one's change in each sample as part of the model."""

from typing import Any

import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.measures.goodness import overall_r2
from unmixcore.measures.matching import match
from unmixcore.methods.auto import Auto
from unmixcore.methods.base import Solution
from unmixcore.methods.hals import HalsNmf
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import fcls

_LEAST_GAIN = 0.001  # in R²: about what following an instrument's noise of 3 % brings


class Drift(Auto):
    """End members that shift, widen and change shape from sample to sample.

    How much each end member varies is estimated from the data. Where the variation does not improve on
    HALS-NMF, as with steady sources, the end members are those of HALS-NMF. In a result,
    `details["modes_um"]` has each one's mode in each sample, and the model includes their `variation`.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    random_state : int, RandomState or None, default 0
        Seeds the draws of simplices.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> fit = uc.unmix(load_demo("natural_core"), 4, method="drift")
    >>> dust = fit.details["modes_um"]["EM2"][fit.details["modes_told"]["EM2"]]
    >>> bool(dust.tail(20).mean() > 1.1 * dust.head(20).mean())  # it coarsens down the core
    True
    """

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        solution = super()._solve(data, sizes_um)
        assert solution.abundances is not None
        mixed = solution.abundances @ solution.end_members
        self._variation = close(mixed + self._curves.variation[:, self._as_given]) - mixed

        rigid = HalsNmf(self.n_components)._solve(data, sizes_um).end_members
        rigid = rigid[match(solution.end_members, rigid)[0]]
        rigid_abundances = fcls(data, rigid)
        rigid_r2 = overall_r2(data, rigid_abundances @ rigid)
        self._is_rigid = not overall_r2(data, mixed + self._variation) > rigid_r2 + _LEAST_GAIN
        if self._is_rigid:
            note = "Allowing for variation did not improve the fit, so the end members are those of HALS-NMF."
            solution, self._variation = Solution(rigid, rigid_abundances, [note]), 0 * mixed
        solution.notes.append(f"R² includes the variation. Fixed end members reach {rigid_r2:.3f}.")
        solution.details = {"rigid_r2": rigid_r2}
        return solution

    def _abundances(self, data: Floats) -> Floats:
        return fcls(data, self.components_) if self._is_rigid else super()._abundances(data)

    def result_fields(self, data: Dataset) -> dict[str, Any]:
        variation = pd.DataFrame(self._variation, data.values.index, data.values.columns)
        return super().result_fields(data) | {"variation": variation}
