"""The posterior mean of the normal compositional model. `methods.compositional` has the equations."""

from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.methods.compositional.estimate import estimate
from unmixcore.methods.compositional.sample_curves import sample_curves, spreads_in_percent
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.methods.support.extremes import OPEN_WARNING
from unmixcore.numerics.seeds import Seed

_SPREADS = ("shift of size (%)", "change of width (%)", "change of shape (%)")
_NOTABLE_PERCENT = 2.0
# With draws this far from their mean, an end member is often 8° off, which changes its interpretation.
_OPEN_DEGREES = 5.0


class Auto(Unmixer):
    """End members that vary from sample to sample: each is a mean curve with a spread around it.

    The spreads are learnt from the data, and weigh the classes of each sample. Every simplex that encloses
    the samples fits them equally well, so the answer is their mean, weighted by how the samples lie in each
    and by whether its curves are positive and shaped like sediments.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    random_state : int, RandomState or None, default 0
        Seeds the draws of simplices.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> from unmixcore.methods.auto import Auto
    >>> data = load_demo("well_mixed")
    >>> data.sizes_um[Auto(3).fit(data).components_.argmax(axis=1)].round()  # the modes, in µm
    array([  4.,  37., 214.])
    """

    def __init__(self, n_components: int = 3, random_state: Seed = 0) -> None:
        self.n_components = n_components
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        self._ascending = np.arange(data.shape[1]) if sizes_um is None else np.argsort(sizes_um)
        self._as_given, data = np.argsort(self._ascending), data[:, self._ascending]
        axis = SizeAxis.of(data, None if sizes_um is None else sizes_um[self._ascending], self.edges_um_)
        self.estimate_ = found = estimate(data, axis, self.n_components, self.seed_)
        self._curves, self._spreads = sample_curves(found, data), spreads_in_percent(found)

        solution = Solution(found.end_members[:, self._as_given], self._curves.abundances)
        angles = found.spread_degrees
        solution.notes = [self._assumption(), self._variation_note()]
        solution.details = {"choice": "posterior mean", "range_angle": float(2 * angles.mean())}
        if angles.max() > _OPEN_DEGREES:
            solution.warnings.append(
                f"{OPEN_WARNING}, so they rest partly on the method's assumptions: the least certain one is "
                f"likely to be about {angles.max():.0f}° off. The intervals show how."
            )
        return solution

    def _assumption(self) -> str:
        if self.n_components == 1:
            return "One end member is the typical curve of the samples."
        shapes = " and that their curves have few peaks" * self.estimate_.plane.axis.is_curve
        return (
            "Many sets of end members fit these samples, and this is their weighted mean. The weights assume "
            f"that the sources rise and fall mostly on their own{shapes}."
        )

    def _variation_note(self) -> str:
        shift, _, shape = np.median(self._spreads, axis=0)
        changes = [
            f"in {what} by about {percent:.0f} %"
            for what, percent in (("size", shift), ("shape", shape))
            if percent >= _NOTABLE_PERCENT
        ]
        if not changes:
            return "The end members hardly varied from sample to sample."
        return f"From sample to sample, a typical end member varied {' and '.join(changes)}, noise included."

    def _abundances(self, data: Floats) -> Floats:
        return self.estimate_.abundances(data[:, self._ascending])[:, self.order_]

    def result_fields(self, data: Dataset) -> dict[str, Any]:
        fields = super().result_fields(data)
        names, rows = fields["abundances"].columns, data.values.index
        details = {"spreads": pd.DataFrame(self._spreads[self.order_], names, _SPREADS)}
        if self.sizes_um_ is not None and self.estimate_.plane.axis.is_curve:
            details["modes_um"] = pd.DataFrame(np.exp(self._curves.log_modes[:, self.order_]), rows, names)
            details["modes_told"] = pd.DataFrame(self._curves.told[:, self.order_], rows, names)
        return fields | {"details": fields["details"] | details}
