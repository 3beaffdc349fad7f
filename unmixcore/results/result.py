"""What every grain-size method returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.measures import goodness
from unmixcore.results.bands import Bands


def default_names(count: int) -> list[str]:
    return [f"EM{number}" for number in range(1, count + 1)]


def _renamed(table: pd.DataFrame, old: list[str], new: list[str]) -> pd.DataFrame:
    """A table has the end members across, and then samples down; or else it may have them down."""
    if list(table.columns) == old:
        return table.set_axis(new, axis=1)
    return table.rename(index=dict(zip(old, new, strict=True)))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """End members and their abundances, with how well they fit.

    Fields hold only plain values, arrays, pandas tables and dataclasses of these, so that a result
    can be saved without pickle.

    Attributes
    ----------
    data : Dataset
        The samples that were fitted.
    end_members : DataFrame
        End members x classes, from fine to coarse. Rows sum to 1.
    abundances : DataFrame
        Samples x end members. Rows sum to 1.
    method : str
        A key of `unmixcore.METHODS`.
    options : dict
        The method's options.
    seed : int
        With the data, method and options, this gives the same result again.
    notes : list of str
        What the method did and assumed.
    warnings : list of str
        Why the answer may mislead, the most serious first.
    details : dict
        Figures that only this method has, such as "modes_um".
    bands : Bands or None
        Limits on the end members and abundances; see `intervals`.
    seconds : float
        How long the fit took.
    variation : DataFrame or None
        Samples x classes, from "drift": what the end members' changes add to each sample's model.
    made_by : str or None
        For a fit from a saved project: the release of Unmix that made it, if that is not this one.
    colours : list of int
        Each end member's place in the palette of the figures. If it is empty, they take them in order.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> fit = uc.unmix(load_demo("soils"), 4, "hals")
    >>> fit.names, fit.abundances.shape, fit.r2 > 0.99
    (['EM1', 'EM2', 'EM3', 'EM4'], (45, 4), True)
    """

    data: Dataset
    end_members: pd.DataFrame
    abundances: pd.DataFrame
    method: str
    options: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    bands: Bands | None = None
    seconds: float = 0.0
    variation: pd.DataFrame | None = None
    made_by: str | None = None
    colours: list[int] = field(default_factory=list)

    @property
    def count(self) -> int:
        """The number of end members."""
        return len(self.end_members)

    @property
    def names(self) -> list[str]:
        """The end members' names, from fine to coarse."""
        return list(self.end_members.index)

    @property
    def model(self) -> pd.DataFrame:
        """The samples as the end members rebuild them."""
        values = self.data.values
        return pd.DataFrame(self._model(), index=values.index, columns=values.columns)

    @property
    def residuals(self) -> pd.DataFrame:
        """Data minus model."""
        return self.data.values - self._model()

    @property
    def r2(self) -> float:
        """Squared correlation of model and data over all cells."""
        return self._goodness.r2

    @property
    def angle(self) -> float:
        """Angle in degrees between model and data, each taken as one long vector."""
        return self._goodness.angle

    @property
    def sample_r2(self) -> pd.Series:
        """For each sample, the squared correlation of its model and its data."""
        return pd.Series(self._goodness.sample_r2, index=self.data.values.index, name="R2")

    @property
    def sample_angle(self) -> pd.Series:
        """For each sample, the angle in degrees between its model and its data."""
        return pd.Series(self._goodness.sample_angle, index=self.data.values.index, name="angle")

    @property
    def class_r2(self) -> pd.Series:
        """For each class, the squared correlation of model and data. NaN if it does not vary."""
        return pd.Series(self._goodness.class_r2, index=self.data.values.columns, name="R2")

    @property
    def class_angle(self) -> pd.Series:
        """For each class, the angle in degrees between model and data. NaN if it is empty."""
        return pd.Series(self._goodness.class_angle, index=self.data.values.columns, name="angle")

    @property
    def max_end_member_r2(self) -> float:
        """Largest squared correlation between two end members; near 1, one of them is redundant."""
        return goodness.largest_mutual_r2(self.end_members.to_numpy())

    @property
    def variance_share(self) -> pd.Series:
        """Each end member's share of the summed variance of the abundances."""
        variance = self.abundances.var(ddof=0)
        share = variance / variance.sum() if variance.sum() > 0 else variance + 1 / self.count
        return share.rename("variance share")

    @cached_property
    def convexity_error(self) -> float:
        """How far the samples lie outside the simplex (Weltje 1997); minus infinity when none does."""
        return goodness.convexity_error(self.data.matrix, self.end_members.to_numpy())

    def renamed(self, names: Sequence[str]) -> Self:
        """The same result with other names for its end members.

        Parameters
        ----------
        names : sequence of str
            One for each end member, from fine to coarse, all different.

        Returns
        -------
        Result
            A copy; this one keeps its names.

        Examples
        --------
        >>> import unmixcore as uc
        >>> from unmixcore.demos import load_demo
        >>> uc.unmix(load_demo("soils"), 2, "hals").renamed(["mud", "sand"]).names
        ['mud', 'sand']
        """
        new = [str(name).strip() for name in names]
        if len(new) != self.count or len(set(new)) != self.count or not all(new):
            raise InputError(f"Give {self.count} different names, one for each end member, none empty.")
        details = {
            key: _renamed(value, self.names, new) if isinstance(value, pd.DataFrame) else value
            for key, value in self.details.items()
        }
        return replace(
            self,
            end_members=self.end_members.set_axis(new, axis=0),
            abundances=self.abundances.set_axis(new, axis=1),
            details=details,
        )

    def _model(self) -> Floats:
        mixed = self.abundances.to_numpy() @ self.end_members.to_numpy()
        return np.asarray(mixed if self.variation is None else mixed + self.variation.to_numpy())

    @cached_property
    def _goodness(self) -> goodness.Goodness:
        return goodness.measure(self.data.matrix, self._model())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.method!r}, {self.count} end members, R2 = {self.r2:.4f})"
