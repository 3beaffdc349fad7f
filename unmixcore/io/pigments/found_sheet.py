"""A grid of cells in which a table of pigments has been found."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.pigments import names

_NOT_A_SAMPLE = vocabulary.Words(r"lod loq units? pigment\sselection")
_MOST_RATIO_ROWS = 40


@dataclass(frozen=True, eq=False)
class Sheet:
    """Pigments run across the `grid`, or in long form down its `pigment_column`.

    `codes` gives the numbers that the file reserves, each with True if it means "below detection" and
    False if "missing". `legend` gives the heading that a code stands for. `origins` gives each cell's row
    in the file, and `origin_column` its column, where the table was rearranged.
    """

    grid: Grid
    heading_row: int
    name: str = "The table"
    notes: tuple[str, ...] = ()
    codes: dict[Any, bool] = field(default_factory=dict)
    legend: dict[str, str] = field(default_factory=dict)
    pigment_column: int | None = None
    origins: Ints | None = None
    origin_column: int = 0

    @cached_property
    def headings(self) -> list[str]:
        if self.heading_row < 0:
            return [""] * self.grid.shape[1]
        given = (" ".join(text.split()) for text in self.grid.row(self.heading_row))
        return [self.legend.get(text.strip(" ,;"), text) for text in given]

    @cached_property
    def rows(self) -> Ints:
        """The rows below the headings that hold anything."""
        filled = np.flatnonzero(self.grid.filled.any(axis=1))
        return filled[filled > self.heading_row]

    @property
    def pigment_count(self) -> int:
        down = self.pigment_column
        return count_pigments(self.headings if down is None else self.texts(self.rows, down))

    @property
    def looks_like_ratios(self) -> bool:
        """Whether the sheet is named for ratios, has bounds, or has chlorophyll a of 1 or 0 throughout."""
        if re.search(r"(?<![a-z])ratio", (self.grid.sheet or "").lower()):
            return True
        if self.pigment_column is not None:
            return any(names.split_bound(heading)[1] for heading in self.headings)
        kinds = [names.pigment_of(heading) in names.CHL_A_KINDS for heading in self.headings]
        chlorophyll = self.grid.numbers[np.ix_(self.rows, np.flatnonzero(kinds))]
        ones = np.isin(chlorophyll[~np.isnan(chlorophyll)], (0, 1)).all()
        return bool(ones and (any(kinds) or len(self.rows) <= _MOST_RATIO_ROWS))

    def texts(self, rows: Ints, column: int) -> list[str]:
        return [self.grid.text(row, column) for row in rows.tolist()]

    def numbers(self, rows: Ints, column: int) -> Floats:
        return self.grid.numbers[rows, column]

    def place(self, row: int, column: int) -> str:
        sheet = f", sheet {self.grid.sheet}" if self.grid.sheet else ""
        if self.origins is not None:
            row, column = int(self.origins[row, column]), self.origin_column
        return f"{self.name}{sheet}, {self.grid.place(row, column)}"


def pigment_in(heading: str) -> str | None:
    """The pigment that a heading names, be it of its amounts, their uncertainty or their bounds."""
    return names.pigment_of(names.split_bound(names.without_uncertainty(heading))[0])


def count_pigments(headings: list[str]) -> int:
    return len({pigment_in(text) for text in set(headings) if text} - {None})


def is_summary(label: str) -> bool:
    """Whether a row with this name sums up the others, or says how they were measured."""
    return label[:1].isalpha() and (vocabulary.SUMMARY.make_up(label) or _NOT_A_SAMPLE.make_up(label))
