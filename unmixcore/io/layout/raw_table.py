"""A block of samples x classes as it stands in a file, whatever its layout was."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from unmixcore.aliases import Bools, Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid, column_letters
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.layout.labels import Label


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` and `columns` broadcast to the shape of `values` and give each value's cell in `grid`.

    A row of -1 stands for a value that the file lacks. `labels` is None where the classes are not sizes.
    `caption` is what the file says about the sizes, and `metadata` holds text.
    """

    grid: Grid
    rows: Ints
    columns: Ints
    values: Floats
    headers: list[str]
    labels: list[Label] | None
    metadata: pd.DataFrame
    orientation: str
    caption: str = ""
    notes: list[str] = field(default_factory=list)

    def cell(self, sample: int, class_: int) -> tuple[int, int]:
        rows, columns = (np.broadcast_to(index, self.values.shape) for index in (self.rows, self.columns))
        return int(rows[sample, class_]), int(columns[sample, class_])

    def with_samples(self, kept: Bools, note: str) -> Self:
        metadata = self.metadata[kept].reset_index(drop=True)
        notes = [*self.notes, note]
        return replace(self, rows=self.rows[kept], values=self.values[kept], metadata=metadata, notes=notes)

    def with_classes(self, order: Ints) -> Self:
        rows, columns = (at if at.shape[1] == 1 else at[:, order] for at in (self.rows, self.columns))
        labels = self.labels and [self.labels[i] for i in order]
        headers, values = [self.headers[i] for i in order], self.values[:, order]
        return replace(self, rows=rows, columns=columns, values=values, headers=headers, labels=labels)


def grid_orientation(grid: Grid) -> str:
    """Where the file has its samples, if they are the rows of this grid."""
    return "columns" if grid.turned else "rows"


def texts(grid: Grid, rows: Ints, column: int) -> list[str]:
    return [to_text(cell) for cell in grid.unmerged.cells[rows, column].tolist()]


def metadata_of(grid: Grid, header_rows: Sequence[int], rows: Ints, columns: Iterable[int]) -> pd.DataFrame:
    """These columns as text. Each is named by the first of `header_rows` that has a word for it."""
    names, contents = [], []
    for column in columns:
        if not grid.unmerged.filled[rows, column].any():
            continue
        above = [
            row for row in header_rows if grid.filled[row, column] and np.isnan(grid.numbers[row, column])
        ]
        name = grid.text(above[0], column).rstrip(": ").lstrip("# ") if above else ""
        below = [grid.text(row, column).strip("()[]") for row in above[1:] if row > above[0]]
        if below and len(below[0]) <= 12 and below[0] != name:
            name = f"{name} ({below[0]})"
        names.append(name or f"{'Row' if grid.turned else 'Column'} {span_of(grid, [column])}")
        contents.append(texts(grid, rows, column))
    return pd.DataFrame(dict(zip(unique(names), contents, strict=True)), index=range(len(rows)), dtype=object)


def unique(names: Sequence[str]) -> list[str]:
    """A, A, B becomes A, A (2), B."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        new = name
        if seen[name] > 1:
            while (new := f"{name} ({seen[name]})") in taken:
                seen[name] += 1
            taken.add(new)
        result.append(new)
    return result


def span_of(grid: Grid, columns: Iterable[int]) -> str:
    """The columns as a spreadsheet would name them, such as "B:AE,AG"; row numbers in a turned grid."""
    ordered = np.unique(list(columns))
    parts = []
    for run in np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1):
        ends = dict.fromkeys((int(run[0]), int(run[-1])))
        parts.append(":".join(str(end + 1) if grid.turned else column_letters(end) for end in ends))
    return ",".join(parts)


def rows_named(grid: Grid, rows: Ints) -> str:
    """Such as "row 3 (Total), row 4"."""
    named = []
    for row in rows[:6].tolist():
        first = grid.text(row, int(grid.filled[row].argmax()))[:30]
        named.append(f"{grid.row_name(row)} ({first})" if first else grid.row_name(row))
    return vocabulary.listing(named + [""] * (len(rows) - len(named)))
