"""The tightest end members, each free to shift, widen and change shape a little in each sample."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.measures.goodness import overall_r2
from unmixcore.measures.matching import match
from unmixcore.methods.base import Solution
from unmixcore.methods.hals import HalsNmf
from unmixcore.methods.natural.estimator import VaryingUnmixer, variation_notes
from unmixcore.methods.natural.sample_curves import SampleCurves
from unmixcore.methods.natural.scatter import Scatter
from unmixcore.methods.natural.simplices import TIGHTEST
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import fcls


class Drift(VaryingUnmixer):
    """The tightest simplex round the samples, once the variation of the sources is taken off them.

    How much each end member varies is estimated from the data, with the noise. Where the variation does
    not improve on HALS-NMF, as with steady sources, the end members are those of HALS-NMF. In a result,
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
        found = self._estimate(data, sizes_um, TIGHTEST)
        curves, abundances = found.end_members, found.abundances(data[:, self._ascending])
        self._curves = self._bounded(data, curves, abundances, found.scatter())
        notes = ["These are the tightest end members, allowing for their variation.", *variation_notes(found)]

        rigid = HalsNmf(self.n_components)._solve(data, sizes_um).end_members[:, self._ascending]
        rigid, ordered = rigid[match(curves, rigid)[0]], data[:, self._ascending]
        rigid_abundances = fcls(ordered, rigid)
        rigid_r2 = overall_r2(ordered, rigid_abundances @ rigid)
        self._is_rigid = not overall_r2(ordered, abundances @ curves + self._curves.variation) > rigid_r2
        if self._is_rigid:
            fit, curves, abundances = found.fit, rigid, rigid_abundances
            scatter = Scatter(rigid, np.zeros_like(rigid), fit.log_spreads, fit.space, fit.axis)
            self._curves = self._bounded(data, curves, abundances, scatter)
            if not overall_r2(ordered, abundances @ curves + self._curves.variation) > rigid_r2:
                self._curves = replace(self._curves, variation=np.zeros_like(ordered))
            notes[0] = (
                "Allowing for variation did not improve the fit, so the end members are those of HALS-NMF."
            )
        notes.append(f"R² includes the variation. Fixed end members reach {rigid_r2:.3f}.")
        return Solution(curves[:, self._as_given], abundances, notes, details={"rigid_r2": rigid_r2})

    def _bounded(self, data: Floats, curves: Floats, abundances: Floats, scatter: Scatter) -> SampleCurves:
        """Each sample's model stays a composition."""
        followed, mixed = self._follow(data, curves, abundances, scatter), abundances @ curves
        return replace(followed, variation=close(mixed + followed.variation) - mixed)

    def _abundances(self, data: Floats) -> Floats:
        return fcls(data, self.components_) if self._is_rigid else super()._abundances(data)

    def result_fields(self, data: Dataset) -> dict[str, Any]:
        assert self._curves is not None
        variation = pd.DataFrame(
            self._curves.variation[:, self._as_given], data.values.index, data.values.columns
        )
        return super().result_fields(data) | {"variation": variation}
