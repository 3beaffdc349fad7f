"""One sheet of a workbook, cut down to the cells in use."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from unmixcore.base.aliases import Bools, Ints
from unmixcore.io import limits, vocabulary
from unmixcore.io.cells.places import column_letters

Merge = tuple[int, int, int, int]  # first and last row, first and last column

# No table has this many empty rows, or columns, in the middle of it.
_WIDEST_GAPS = (1000, 100)
# What lies beyond such a gap is stray if it is at most this share of the cells.
_STRAY_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class SheetCells:
    rows: list[list[Any]]
    merged: Sequence[Merge] = ()
    notes: tuple[str, ...] = ()


def near_cells(rows: Ints, columns: Ints, sheet: str) -> tuple[Bools, tuple[str, ...]]:
    """Which of the cells at these places to keep, and a note on the rest. Refuses a sheet that stays vast."""
    kept = np.ones(len(rows), dtype=bool)
    for places, widest in zip((rows, columns), _WIDEST_GAPS, strict=True):
        used, counts = np.unique(places, return_counts=True)
        beyond = len(places) - np.cumsum(counts)[:-1]
        if len(gaps := np.flatnonzero((np.diff(used) > widest) & (beyond <= _STRAY_SHARE * len(places)))):
            kept &= places <= used[gaps[0]]
    height, width = (int(places[kept].max(initial=0)) + 1 for places in (rows, columns))
    limits.check_extent(height, width, int(kept.sum()), f"The sheet {sheet!r}")
    if kept.all():
        return kept, ()
    strays = zip(rows[~kept][:7].tolist(), columns[~kept][:7].tolist(), strict=True)
    listed = vocabulary.listing(f"{column_letters(column)}{row + 1}" for row, column in strays)
    return kept, (
        f"Passed over {vocabulary.counted(int((~kept).sum()), 'cell')} far from the table: {listed}.",
    )


def laid_out(cells: Sequence[tuple[int, int, Any]], merged: Sequence[Merge], sheet: str) -> SheetCells:
    """From the row, column and value of each cell in use."""
    rows, columns = (np.array([cell[at] for cell in cells], dtype=np.intp) for at in (0, 1))
    kept, notes = near_cells(rows, columns, sheet)
    if not kept.any():
        return SheetCells([])
    table = np.full((rows[kept].max() + 1, columns[kept].max() + 1), "", dtype=object)
    table[rows[kept], columns[kept]] = np.fromiter((cell[2] for cell in cells), object, len(cells))[kept]
    return SheetCells(table.tolist(), merged, notes)
