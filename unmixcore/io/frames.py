"""Tables that are already in memory, as data sets."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.compositions import compositions
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.io.assembly import dataset_of
from unmixcore.io.cells.grid import Grid, filled_cells, grid_of
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.classes.faults import summary
from unmixcore.io.layout.evidence import leans_geometric
from unmixcore.io.layout.search import tables_in
from unmixcore.io.options import Guesses, ReadOptions
from unmixcore.io.reader import content_of


def as_dataset(table: Any) -> Dataset:
    """A Dataset as it is; an array, or a frame with default columns, with its rows scaled to sum to 1.

    Any other DataFrame is read as a file with samples in rows would be, and keeps its index if that
    names the samples.
    """
    if isinstance(table, Dataset):
        return table
    is_frame = isinstance(table, pd.DataFrame)
    if is_frame and table.size and list(table.columns) != list(range(table.shape[1])):
        return _read_frame(table)
    values = pd.DataFrame(compositions(table), index=table.index if is_frame else None)
    return Dataset(values, metadata=pd.DataFrame(index=values.index))


def _read_frame(frame: pd.DataFrame) -> Dataset:
    options, guesses = ReadOptions(orientation="rows", unit="um" if _is_ours(frame) else None), Guesses()
    indexed = any(name is not None for name in frame.index.names)
    grid = _grid_of(frame.reset_index(allow_duplicates=True) if indexed else frame, frame.index)
    with np.errstate(all="ignore"):
        content = content_of(tables_in(grid, options), "The table", "data", [], options, guesses)
        if guesses.faults:
            raise InputError(f"In the table, {summary(guesses.faults)}. Mend or remove those rows.")
        data = dataset_of([content], options, guesses)
    index = frame.index[np.concatenate([part.rows for part in content.parts]) - 1]
    named_by_column = guesses.id is not None and frame.index.equals(pd.RangeIndex(len(frame)))
    if named_by_column or not index.is_unique or len(content.parts) > 1:
        return data
    notes = [note for note in data.notes if not note.startswith("Samples are")]
    return replace(
        data, values=data.values.set_axis(index), metadata=data.metadata.set_axis(index), notes=notes
    )


def _is_ours(frame: pd.DataFrame) -> bool:
    """Whether it is shaped like `Dataset.values`, whose sizes are in µm however fine they are."""
    if frame.columns.dtype.kind != "f" or not frame.columns.is_monotonic_increasing:
        return False
    closed = np.allclose(frame.sum(axis=1, numeric_only=True), 1, rtol=1e-9, atol=0)
    return bool(closed and frame.columns[0] > 0 and leans_geometric(frame.columns.to_numpy()))


@dataclass(frozen=True, eq=False)
class _FrameGrid(Grid):
    """Names places by the frame's own labels."""

    index: pd.Index | None = None

    def row_name(self, row: int) -> str:
        return "the header" if row == 0 or self.index is None else f"row {to_text(self.index[row - 1])!r}"

    def column_name(self, column: int) -> str:
        return f"column {self.text(0, column)!r}"


def _grid_of(frame: pd.DataFrame, index: pd.Index) -> Grid:
    """The header as the first row. Columns of numbers are taken whole, not cell by cell."""
    headers = [name[-1] if isinstance(name, tuple) else name for name in frame.columns]
    head = grid_of([[name if isinstance(name, int | float) else str(name) for name in headers]])
    cells = frame.to_numpy(dtype=object, na_value=None)
    numbers = np.full(frame.shape, np.nan)
    for at, (_, column) in enumerate(frame.items()):
        if column.dtype.kind in "fiu":
            numbers[:, at] = column.to_numpy(dtype=np.float64, na_value=np.nan)
        else:
            numbers[:, at] = grid_of([cells[:, at].tolist()]).numbers[0]
    numbers[np.isinf(numbers)] = np.nan
    return _FrameGrid(
        np.vstack([head.cells, cells]),
        np.vstack([head.numbers, numbers]),
        np.vstack([head.filled, filled_cells(cells, numbers)]),
        index=index,
    )
