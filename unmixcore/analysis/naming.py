"""Carry the names of end members over to another fit, by matching."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from unmixcore.base.aliases import Floats
from unmixcore.measures.matching import angle_matrix
from unmixcore.results.result import Result, default_names

# Two methods seldom put one end member further apart than this, and two separate peaks seldom lie closer.
ALIKE_DEGREES = 30.0
_FEWEST_SHARED_SAMPLES = 8  # fewer abundances would often run alike by chance


@dataclass(frozen=True, eq=False)
class Naming:
    """The names that a user gave, with the end members and abundances that they were given to.

    Attributes
    ----------
    end_members : pandas.DataFrame
        End members x classes, indexed by name.
    abundances : pandas.DataFrame
        Samples x end members.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> data = load_demo("soils")
    >>> naming = Naming.of(uc.unmix(data, 4, "hals").renamed(["clay", "silt", "sand", "grit"]))
    >>> naming.names_for(uc.unmix(data.values.iloc[5:], 4, "hals"))
    ['clay', 'silt', 'sand', 'grit']
    """

    end_members: pd.DataFrame
    abundances: pd.DataFrame

    @classmethod
    def of(cls, result: Result) -> Self:
        """The names that `result` has."""
        return cls(result.end_members, result.abundances)

    @property
    def given(self) -> dict[int, str]:
        """The names by position, without those that were left as EM1, EM2 and so on."""
        pairs = zip(self.end_members.index, default_names(len(self.end_members)), strict=True)
        return {place: name for place, (name, usual) in enumerate(pairs) if name != usual}

    def names_for(self, result: Result) -> list[str]:
        """A name for each end member of `result`: that of its like, or its number if it has none.

        Two are alike if their curves are, or else if their abundances rise and fall together. The second
        holds when a file is read in another way, which can change every curve.
        """
        angles = np.fmin(self._curve_angles(result), self._abundance_angles(result))
        # All unlike pairs cost the same, so that none is chosen at the price of a like one.
        rows, columns = linear_sum_assignment(np.fmin(angles, 2 * ALIKE_DEGREES))
        given = self.given
        found = {
            column: given[row]
            for row, column in zip(rows, columns, strict=True)
            if row in given and angles[row, column] <= ALIKE_DEGREES
        }
        return [
            found.get(place) or (f"{usual} (unnamed)" if usual in found.values() else usual)
            for place, usual in enumerate(default_names(result.count))
        ]

    def _curve_angles(self, result: Result) -> Floats:
        old, new = self.end_members, result.end_members
        shared = old.columns.intersection(new.columns)
        if 2 * len(shared) >= min(old.shape[1], new.shape[1]):
            return _angles(old[shared].to_numpy(), new[shared].to_numpy())
        if old.shape[1] == new.shape[1]:  # the same classes, in another unit or taken for limits
            return _angles(old.to_numpy(), new.to_numpy())
        return np.full((len(old), len(new)), np.nan)

    def _abundance_angles(self, result: Result) -> Floats:
        old, new = self.abundances.align(result.abundances, join="inner", axis=0)
        if len(old) < _FEWEST_SHARED_SAMPLES:
            return np.full((old.shape[1], new.shape[1]), np.nan)
        first, second = old.to_numpy().T, new.to_numpy().T
        return _angles(first - first.mean(1, keepdims=True), second - second.mean(1, keepdims=True))


def _angles(first: Floats, second: Floats) -> Floats:
    """Degrees between every pair of rows. A row of zeros, as after trimming, is at right angles to all."""
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(angle_matrix(first, second), nan=90.0)
