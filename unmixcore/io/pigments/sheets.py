"""Finding a table of pigments in a file: its sheet, its way round and its headings."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io.cells.grid import Grid, grid_of_frame, open_book
from unmixcore.io.layout.headings import heading_row
from unmixcore.io.layout.raw_table import texts
from unmixcore.io.pigments import names
from unmixcore.io.pigments.found_sheet import Sheet, count_pigments
from unmixcore.io.pigments.preambles import seabass, with_legend
from unmixcore.io.pointing.marks import NO_HEADER
from unmixcore.io.pointing.spans import line_in

_HEADING_ROWS, _HEADING_CELLS = 200, 500
_TURNED = "The pigments run down the table, so it was turned."


def find_sheet(
    source: Any,
    ratios: bool,
    sheet: str | int | None = None,
    pigment_column: str | None = None,
    **text_options: Any,
) -> Sheet:
    """The sheet most like a table of ratios, or of samples, turned so that pigments run across it."""
    if isinstance(source, pd.DataFrame):
        name, grids = (
            "The ratio table" if ratios else "The sample table",
            [grid_of_frame(source, has_row_names(source))],
        )
    elif isinstance(source, np.ndarray | list | dict | pd.Series):
        raise InputError("Pigments are matched by name, so give a file, or a DataFrame with named columns.")
    else:
        book = open_book(source, **text_options)
        name, grids = book.name, list(book.grids(sheet))
    if pigment_column is None:
        found = _guessed(grids, name)
    elif not (found := [own for grid in grids if (own := _running_down(grid, name, str(pigment_column)))]):
        raise InputError(
            f"{name} has no column {pigment_column!r} of names with numbers beside them. Give its heading or "
            "its letter."
        )
    if not found:
        raise InputError(
            f"{name} has no row or column of pigment names with values beside it. It needs headings "
            "such as Chl a, Fuco or Peridinin, and numbers under them."
        )

    def fitness(one: Sheet) -> tuple[bool, bool, int]:
        # CHEMTAX keeps how far each ratio may move on a sheet of its own, laid out like the ratios.
        limits = "limit" in (one.grid.sheet or "").lower()
        return one.looks_like_ratios == ratios, not limits, one.pigment_count

    best = max(found, key=fitness)
    notes = [*best.grid.notes, *best.notes]
    if len(grids) > 1:
        notes.append(f"Of {len(grids)} sheets, {best.grid.sheet} was read.")
    return replace(best, notes=tuple(notes))


def _guessed(grids: list[Grid], name: str) -> list[Sheet]:
    found = [located for grid in grids if (located := seabass(grid, name) or _named(grid, name))]
    found = [one for one in (*found, *with_legend(grids, name)) if _has_values(one)]
    return found or [located for grid in grids if (located := _unnamed(grid, name))]


def _running_down(grid: Grid, name: str, label: str) -> Sheet | None:
    """With the pigments' names in the column that has this heading or letter. Repeats mean long form."""
    rows, row = np.flatnonzero(np.isfinite(grid.numbers).any(axis=1)), heading_row(grid)
    headings = grid.row(max(row, 0))
    columns = [at for at, text in enumerate(headings) if text.casefold() == label.strip().casefold()]
    columns += [at for at in range(len(headings)) if line_in(label) == (False, at)]
    if not columns or not (listed := list(filter(None, texts(grid, rows, columns[0])))):
        return None
    if len(set(listed)) < len(listed):
        return Sheet(grid, row, name, pigment_column=columns[0])
    return Sheet(grid.transposed(), columns[0], name, (_TURNED,))


def has_row_names(frame: pd.DataFrame) -> bool:
    return frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)


def _has_values(sheet: Sheet) -> bool:
    """A list of pigments and what they are called is no table of them. Marks of presence are."""
    below = sheet.grid.numbers[sheet.rows]
    marks = (text for row in sheet.rows[:3] for text in sheet.grid.row(row)[1:])
    return bool(np.isfinite(below).any()) or any(0 < len(text) <= len("false") for text in marks)


def _best_heading_row(grid: Grid) -> tuple[int, int]:
    """The most pigments that any one row names, and the first such row."""
    words = (grid.filled & np.isnan(grid.numbers))[: min(_HEADING_ROWS, grid.shape[0] - 1)]
    counts = [
        count_pigments([grid.text(row, at) for at in np.flatnonzero(text)[:_HEADING_CELLS]])
        for row, text in enumerate(words)
    ]
    return (max(counts), int(np.argmax(counts))) if counts else (0, 0)


def _named(grid: Grid, name: str) -> Sheet | None:
    if grid.filled.any(axis=1).sum() < 2:  # headings alone
        return None
    turned = grid.transposed()
    (across, row), (down, column) = _best_heading_row(grid), _best_heading_row(turned)
    if max(across, down) == 0:
        return None
    named = [at for at, text in enumerate(grid.column(column)) if down and names.pigment_of(text)]
    long = Sheet(grid, heading_row(grid, min(named, default=0)), name, pigment_column=column)
    if across >= down and (across > 1 or len(named) < 2):
        return Sheet(grid, row, name)
    has_bounds = {"low", "high"} <= {names.split_bound(heading)[1] for heading in long.headings}
    has_taxa = any(not np.isfinite(grid.numbers[named, at]).any() for at in range(column))
    if len({names.pigment_of(grid.text(at, column)) for at in named}) * 1.5 <= len(named) or (
        has_taxa and (has_bounds or grid.shape[1] == 3)
    ):
        return long
    return Sheet(turned, column, name, (_TURNED,))


def _unnamed(grid: Grid, name: str) -> Sheet | None:
    """The block of numbers, under whatever headings it has, for the user to say which is which."""
    rows = np.flatnonzero(np.isfinite(grid.numbers).sum(axis=1) >= 2)
    if not len(rows):
        return None
    first = grid.numbers[rows[0]]
    numbered = len(rows) > 1 and (np.diff(first[np.isfinite(first)]) == 1).all()
    row = heading_row(grid)
    return Sheet(grid, int(rows[0]) - (not numbered) if row == NO_HEADER else row, name)
