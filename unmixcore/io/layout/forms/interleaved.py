"""Exports in which each sample's row carries its own sizes: size, amount, cumulative, size, amount, ..."""

import numpy as np

from unmixcore.base.aliases import Ints
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import Label
from unmixcore.io.layout.raw_table import Table, columns_named, metadata_of, rows_named

_FEWEST_CLASSES = 8


def record_tables(grid: Grid) -> list[Table]:
    """A table for each set of sizes, or none if the sheet is not of this kind."""
    counts = np.isfinite(grid.numbers).sum(axis=1)
    if counts.max() < 2 * _FEWEST_CLASSES:
        return []
    full = np.flatnonzero(counts >= counts.max() / 2)
    found = _size_columns(grid, full)
    if found is None:
        return []
    columns, stride = found
    rows = np.flatnonzero(np.isfinite(grid.numbers[:, columns]).sum(axis=1) >= 2)
    rows = rows[rows >= full[0]]
    headers = [int(full[0]) - 1] if full[0] else []
    caption = grid.text(headers[0], columns[0]) if headers else ""
    beside = [*range(columns[0]), *range(columns[-1] + stride, grid.shape[1])]
    notes = ["Each row carries its own sizes; the value after each size was taken as its amount."]
    later = np.flatnonzero(grid.filled.any(axis=1))
    if (passed := np.setdiff1d(later[later > full[0]], rows)).size:
        notes.append(f"Passed over, as no samples of this table: {rows_named(grid, passed)}.")
    sizes = grid.numbers[np.ix_(rows, columns)]
    broken = ~(np.diff(sizes, axis=1) * np.sign(sizes[0, 1] - sizes[0, 0]) > 0).all(axis=1)
    values = np.where(
        np.isnan(sizes) | (broken & np.isfinite(sizes).all(axis=1))[:, None],
        np.nan,
        grid.numbers[np.ix_(rows, columns + 1)],
    )
    sizes[broken] = sizes[0]
    sets, member = np.unique(sizes, axis=0, return_inverse=True)
    named = columns_named(grid, headers, rows, beside)
    return [
        Table(
            grid, rows[member == kind, None], columns[None, :] + 1, values[member == kind],
            [f"{size:g}" for size in own], [Label(size, size) for size in own],
            metadata_of(grid, rows[member == kind], named), "rows", caption, notes, named,
            int(full[0]) - 1, columns,
        )
        for kind, own in enumerate(sets.tolist())
    ]  # fmt: skip


def _size_columns(grid: Grid, rows: Ints) -> tuple[Ints, int] | None:
    """Every second, third or fourth column of the first record, where these are a series of sizes."""
    first = grid.numbers[rows[0]]
    for stride in (2, 3, 4):
        for offset in range(stride):
            rising = np.diff(first[offset:-1:stride]) > 0
            ends = np.flatnonzero(np.diff(rising, prepend=False, append=False)).reshape(-1, 2)
            if not len(ends):
                continue
            start, stop = ends[np.argmax(ends[:, 1] - ends[:, 0])]
            columns = offset + stride * np.arange(start, stop + 1)
            shared = (grid.numbers[np.ix_(rows[:50], columns)] == first[columns]).mean(axis=0) > 0.5
            columns = columns[int(shared.argmax()) : len(shared) - int(shared[::-1].argmax())]
            stretch = first[columns[0] : columns[-1] + 2]
            if len(columns) < _FEWEST_CLASSES or shared.mean() < 0.8 or np.isnan(stretch).any():
                continue
            amounts = first[None, columns + 1]
            if (
                evidence.is_geometric(first[columns])
                and evidence.are_wholes(amounts)
                and not evidence.is_monotonic(stretch)
            ):
                return columns, stride
    return None
