"""The mean of all the end members that the data allow, each weighted by the evidence for it."""

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.measures.matching import mean_angle
from unmixcore.methods.base import Solution
from unmixcore.methods.natural.estimate import Estimate
from unmixcore.methods.natural.estimator import VaryingUnmixer, variation_notes
from unmixcore.methods.natural.simplices import ALL_EVIDENCE
from unmixcore.methods.support.extremes import Extremes, range_warning

# Where tightest and purest lie this far apart, the answer owes more to assumptions than to the samples.
_OPEN_DEGREES = 10.0


class Auto(VaryingUnmixer):
    """End members that may vary a little from sample to sample, placed by all the evidence.

    Every simplex that encloses the samples fits them equally well. This estimate is their mean, weighted
    by how the samples are spread in each, by whether its curves are positive and shaped like sediments,
    and by whether the sources' variation follows them.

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

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        found = self._estimate(data, sizes_um, ALL_EVIDENCE)
        abundances = found.abundances(data[:, self._ascending])
        if self._has_modes:
            self._curves = self._follow(data, found.end_members, abundances, found.scatter())
        solution = Solution(found.end_members[:, self._as_given], abundances)
        solution.notes = [_assumption(found), *variation_notes(found)]

        ends = Extremes(found.fit.data, self.n_components)
        angles = [mean_angle(end, found.end_members) for end in (ends.tightest, ends.purest)]
        nearer = ("tightest", "purest")[int(np.argmin(angles))]
        solution.details = {"choice": nearer, "range_angle": ends.range_angle}
        solution.warnings += range_warning(ends.range_angle, _OPEN_DEGREES)
        return solution


def _assumption(found: Estimate) -> str:
    if found.fit.count == 1:
        return "One end member is the typical curve of the samples."
    shapes = " and that their curves have few peaks" * found.fit.axis.is_curve
    return (
        "Many sets of end members fit these samples, and this is their weighted mean. The weights assume "
        f"that the sources rise and fall mostly on their own{shapes}."
    )
