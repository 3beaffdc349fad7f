"""Tables that are already in memory, as data sets."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.data.compositions import compositions
from unmixcore.data.dataset import Dataset
from unmixcore.io.assembly import dataset_of
from unmixcore.io.cells.grid import Grid, grid_of_frame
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
    grid = _FrameGrid(**vars(grid_of_frame(frame, indexed)), index=frame.index)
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
