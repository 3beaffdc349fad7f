"""Taxa by pigments: starting ratios, with the bounds that they may have."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io.pigments import names

Edits = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True, eq=False, repr=False)
class RatioTable:
    """Ratios of pigments to chlorophyll a, as they were read.

    Attributes
    ----------
    values : DataFrame
        Taxa by pigments. NaN marks a ratio that is still to be given.
    notes : list of str
        Every guess and repair.
    name : str
        The file's name, or that of a built-in table.
    low, high : DataFrame or None
        Bounds, shaped like `values`, with NaN where there is none.
    kind : str
        "ratios" if they were given. "bounds" or "presence" if `values` are only the middles of ranges.
    required : dict
        For a taxon, the pigments without which it is left out.
    matrices : list of str
        The names of all the matrices on the sheet, if it stacks several.
    warnings : list of str
        Guesses that the user should check.

    Examples
    --------
    >>> from unmixcore.pigments import read_ratios
    >>> table = read_ratios(None).edited({"Cryptophytes": {"alloxanthin": 0.3}})
    >>> float(table.values.loc["Cryptophytes", "Allox"])
    0.3
    """

    values: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    name: str = "The ratio table"
    low: pd.DataFrame | None = None
    high: pd.DataFrame | None = None
    kind: str = "ratios"
    required: dict[str, list[str]] = field(default_factory=dict)
    matrices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def chlorophyll(self) -> str:
        """The column that the ratios are relative to."""
        return chlorophyll_column(self.values) or names.CHL_A

    def bounds(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """`low` and `high`, all NaN if there are none."""
        low, high = (
            self.values * math.nan if own is None else own.reindex_like(self.values)
            for own in (self.low, self.high)
        )
        return low, high

    def edited(self, edits: Edits) -> Self:
        """The table with some ratios changed. A ratio that is typed in loses its bounds.

        Parameters
        ----------
        edits : dict
            {taxon: {pigment: ratio}}. A new taxon or pigment gets a row or column.

        Returns
        -------
        RatioTable
            A copy.
        """
        values, (low, high) = self.values.copy(), self.bounds()
        for taxon, row in edits.items():
            if taxon not in values.index:
                values.loc[taxon] = (values.columns == self.chlorophyll).astype(float)
            for pigment, ratio in row.items():
                if not isinstance(ratio, numbers.Real) or not 0 <= float(ratio) < math.inf:
                    raise InputError(f"The ratio of {pigment} in {taxon} must be 0 or more, not {ratio!r}.")
                column = same_pigment(pigment, list(values.columns)) or pigment
                if column not in values:
                    values[column] = 0.0
                values.loc[taxon, column] = float(ratio)
                low.loc[taxon, column] = high.loc[taxon, column] = math.nan
        return (
            replace(self, values=values)
            if self.low is None
            else replace(self, values=values, low=low, high=high)
        )

    def __repr__(self) -> str:
        return f"RatioTable({self.name!r}, {len(self.values)} taxa x {self.values.shape[1]} pigments)"


def chlorophyll_column(values: pd.DataFrame) -> str | None:
    columns = (
        name for kind in names.CHL_A_KINDS for name in values.columns if names.pigment_of(name) == kind
    )
    return next(columns, None)


def same_pigment(pigment: str, offered: list[str]) -> str | None:
    """The name among `offered` for this pigment: as it is spelt, in another spelling, or in another form."""
    for spelling in (str, names.identity, names.family):
        for name in offered:
            if spelling(name) == spelling(pigment):
                return name
    return None
