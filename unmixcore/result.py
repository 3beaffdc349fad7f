"""What every grain-size method returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.measures import goodness


def default_names(count: int) -> list[str]:
    return [f"EM{number}" for number in range(1, count + 1)]


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally plausible answers: draws x end members x classes, and draws x samples x end members."""

    end_members: Floats
    abundances: Floats


@dataclass(frozen=True, eq=False)
class Bands:
    """Lower and upper limits, shaped like a result's end members and abundances.

    Those from `intervals` have a `level`, and keep the `draws` that they were taken from.
    """

    label: str
    end_members_low: Floats
    end_members_high: Floats
    abundances_low: Floats
    abundances_high: Floats
    level: float | None = None
    draws: Draws | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """End members (k x classes, fine to coarse) and their abundances (samples x k); rows sum to 1.

    `notes` say what the method did, `warnings` why the answer may mislead, and `details` holds
    figures that only this method has. Fields hold only plain values, arrays, pandas tables and
    dataclasses of these, so that a result can be saved without pickle.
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

    @property
    def count(self) -> int:
        return len(self.end_members)

    @property
    def names(self) -> list[str]:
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
        return pd.Series(self._goodness.sample_r2, index=self.data.values.index, name="R2")

    @property
    def sample_angle(self) -> pd.Series:
        return pd.Series(self._goodness.sample_angle, index=self.data.values.index, name="angle")

    @property
    def class_r2(self) -> pd.Series:
        """NaN for a class that does not vary."""
        return pd.Series(self._goodness.class_r2, index=self.data.values.columns, name="R2")

    @property
    def class_angle(self) -> pd.Series:
        """NaN for a class that is empty."""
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
        """The same result with other names for its end members."""
        new = [str(name).strip() for name in names]
        if len(new) != self.count or len(set(new)) != self.count or not all(new):
            raise InputError(f"Give {self.count} different names, one for each end member, none empty.")
        mapping = dict(zip(self.names, new, strict=True))
        details = {
            key: value.rename(index=mapping) if isinstance(value, pd.DataFrame) else value
            for key, value in self.details.items()
        }
        return replace(
            self,
            end_members=self.end_members.set_axis(new, axis=0),
            abundances=self.abundances.set_axis(new, axis=1),
            details=details,
        )

    def _model(self) -> Floats:
        return np.asarray(self.abundances.to_numpy() @ self.end_members.to_numpy())

    @cached_property
    def _goodness(self) -> goodness.Goodness:
        return goodness.measure(self.data.matrix, self._model())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.method!r}, {self.count} end members, R2 = {self.r2:.4f})"
