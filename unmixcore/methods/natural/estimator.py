"""What `auto` and `drift` share as estimators."""

from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.methods.base import Unmixer
from unmixcore.methods.natural.estimate import Estimate, estimate
from unmixcore.methods.natural.evidence import Weights
from unmixcore.methods.natural.sample_curves import SampleCurves, sample_curves
from unmixcore.methods.natural.scatter import Scatter
from unmixcore.methods.natural.space import SizeAxis
from unmixcore.methods.natural.variation import TRUSTING_RIDGE
from unmixcore.numerics.seeds import Seed

_NOTABLE_PERCENT = 2.0
# Sample by sample, the end members follow the residuals closely even where the model is doubted.
_FOLLOWING_RIDGE = 10 * TRUSTING_RIDGE


class VaryingUnmixer(Unmixer):
    """Its own work is on classes in ascending order, which `_ascending` gives."""

    def __init__(self, n_components: int = 3, random_state: Seed = 0) -> None:
        self.n_components = n_components
        self.random_state = random_state

    def _estimate(self, data: Floats, sizes_um: Floats | None, weights: Weights) -> Estimate:
        self._ascending = np.arange(data.shape[1]) if sizes_um is None else np.argsort(sizes_um)
        self._as_given = np.argsort(self._ascending)
        data = data[:, self._ascending]
        axis = SizeAxis.of(data, None if sizes_um is None else sizes_um[self._ascending], self.edges_um_)
        self._has_modes = sizes_um is not None and axis.is_curve
        self._curves: SampleCurves | None = None
        self.estimate_ = estimate(data, axis, self.n_components, weights, self.seed_)
        return self.estimate_

    def _follow(
        self, data: Floats, end_members: Floats, abundances: Floats, scatter: Scatter
    ) -> SampleCurves:
        ridge = _FOLLOWING_RIDGE * self.estimate_.fit.largest_misfit
        return sample_curves(data[:, self._ascending], end_members, abundances, scatter, ridge)

    def _abundances(self, data: Floats) -> Floats:
        return self.estimate_.abundances(data[:, self._ascending])[:, self.order_]

    def result_fields(self, data: Dataset) -> dict[str, Any]:
        fields = super().result_fields(data)
        names, rows = fields["abundances"].columns, data.values.index
        details = {"spreads": spread_table(self.estimate_).iloc[self.order_].set_axis(names)}
        if self._has_modes and self._curves is not None:
            details["modes_um"] = pd.DataFrame(np.exp(self._curves.log_modes[:, self.order_]), rows, names)
            details["modes_told"] = pd.DataFrame(self._curves.told[:, self.order_], rows, names)
        return fields | {"details": fields["details"] | details}


def spread_table(found: Estimate) -> pd.DataFrame:
    """Standard deviations from sample to sample, in percent, a row for each end member."""
    fit = found.fit
    spreads, multiples = fit.scatter.spreads, np.exp(fit.log_spreads[-fit.count :])
    moving = 100 * multiples * fit.axis.is_curve
    columns = {"shift of size (%)": spreads.shift * moving, "change of width (%)": spreads.widening * moving}
    return pd.DataFrame(columns | {"change of shape (%)": 100 * spreads.reshaping * multiples})


def variation_notes(found: Estimate) -> list[str]:
    fit = found.fit
    if fit.placed.freedom < 1:
        return []
    shift, _, shape = spread_table(found).median()
    changes = [
        f"in {what} by about {percent:.0f} %"
        for what, percent in (("size", shift), ("shape", shape))
        if percent >= _NOTABLE_PERCENT
    ]
    notes = [
        f"From sample to sample, the end members varied {' and '.join(changes)}."
        if changes
        else "The end members hardly varied from sample to sample."
    ]
    if fit.doubt > 0.5:
        notes.append(
            "Some of the misfit is neither noise nor such variation, so a small source may be missing."
        )
    return notes
