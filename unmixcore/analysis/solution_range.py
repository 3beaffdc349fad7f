"""The answer is a range: every simplex from the tightest to the purest fits the data alike."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.data.subsets import evenly_spaced
from unmixcore.io.frames import as_dataset
from unmixcore.measures.goodness import row_angles
from unmixcore.measures.matching import match
from unmixcore.methods.base import fine_to_coarse
from unmixcore.methods.support.checks import check_count
from unmixcore.methods.support.extremes import Extremes
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.results.bands import Bands
from unmixcore.results.result import Result


@dataclass(frozen=True, eq=False)
class SolutionRange:
    """The end members at both ends of the range of equal fits.

    Attributes
    ----------
    tightest, purest : ndarray
        End members x classes, row for row.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.solution_range(load_demo("well_mixed"), 3).purest.shape
    (3, 100)
    """

    tightest: Floats
    purest: Floats

    @property
    def angles(self) -> Floats:
        """Degrees between the two ends, for each end member."""
        return row_angles(self.tightest, self.purest)

    @property
    def angle(self) -> float:
        """The mean of `angles`."""
        return float(self.angles.mean())

    def in_order_of(self, result: Result) -> "SolutionRange":
        """Match the rows to a fit's end members.

        Parameters
        ----------
        result : Result
            A fit of the same data with the same number of end members.

        Returns
        -------
        SolutionRange
            The same range, in the order of the fit.
        """
        order = match(result.end_members.to_numpy(), self.tightest + self.purest)[0]
        return SolutionRange(self.tightest[order], self.purest[order])

    def around(self, result: Result) -> Result:
        """Put the range around a fit.

        Parameters
        ----------
        result : Result
            A fit of the same data with the same number of end members.

        Returns
        -------
        Result
            A copy with the range as its `bands`.
        """
        ends = self.in_order_of(result)
        curves = np.array([ends.tightest, ends.purest])
        shares = np.array([fcls(result.data.matrix, end) for end in curves])
        label = "the range from the tightest to the purest end members"
        return replace(result, bands=Bands(label, curves.min(0), curves.max(0), shares.min(0), shares.max(0)))


def solution_range(data: Any, count: int) -> SolutionRange:
    """Find the two ends of the range of end members that fit equally well.

    The range is no interval: it leaves out noise and the variation of the sources. See `intervals`.

    Parameters
    ----------
    data : Dataset, DataFrame or array
        Samples x classes.
    count : int
        The number of end members.

    Returns
    -------
    SolutionRange
        The tightest end members that enclose the samples, and the purest that stay non-negative.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> uc.solution_range(load_demo("well_mixed"), 3).angle > 10
    True
    """
    dataset = as_dataset(data)
    rows = evenly_spaced(dataset.matrix, 20_000)
    with one_blas_thread():
        check_count(count, rows)
        extremes = Extremes(rows, count)
        order = fine_to_coarse(extremes.tightest, dataset.sizes_um, dataset.edges_um)
        return SolutionRange(extremes.tightest[order], extremes.purest[order])
