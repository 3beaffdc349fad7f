"""A block of samples x classes as it stands in a file, whatever its layout was."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid, column_letters
from unmixcore.io.cells.numbers import to_texts
from unmixcore.io.layout.labels import Label, positions
from unmixcore.io.layout.size_rows import ROWS_JUDGED, Header
from unmixcore.io.pointing.excerpt import Block


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` and `columns` broadcast to the shape of `values` and give each value's cell in `grid`.

    A row of -1 stands for a value that the file lacks. `labels` is None where the classes are not sizes.
    `caption` is what the file says about the sizes, and `metadata` holds text, from the columns `beside`.
    The sizes are in `header_row`, or in `size_columns` if each row has its own.
    `marked` says that the user picked these very samples.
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
    beside: dict[str, int] = field(default_factory=dict)
    header_row: int = -1
    size_columns: Ints | None = None
    marked: bool = False

    def cell(self, sample: int, class_: int) -> tuple[int, int]:
        rows, columns = (np.broadcast_to(index, self.values.shape) for index in (self.rows, self.columns))
        return int(rows[sample, class_]), int(columns[sample, class_])

    def block(self) -> Block:
        rows = np.unique(self.rows)
        return Block(self.header_row, rows[rows >= 0], self.columns.ravel(), self.size_columns)

    def with_samples(self, kept: Bools, note: str) -> Self:
        metadata = self.metadata[kept].reset_index(drop=True)
        notes = [*self.notes, note]
        return replace(self, rows=self.rows[kept], values=self.values[kept], metadata=metadata, notes=notes)

    def with_classes(self, order: Ints) -> Self:
        rows, columns = (at if at.shape[1] == 1 else at[:, order] for at in (self.rows, self.columns))
        labels = self.labels and [self.labels[i] for i in order]
        headers, values = [self.headers[i] for i in order], self.values[:, order]
        return replace(self, rows=rows, columns=columns, values=values, headers=headers, labels=labels)


@dataclass(frozen=True, eq=False)
class Reshaped(Header):
    """A candidate reading in a form that has no one row of classes, so that its `tables` are cut already."""

    tables: tuple[Table, ...] = ()
    bare = False
    share_of_the_numbers = 1.0

    @classmethod
    def of(cls, tables: list[Table]) -> Self:
        table = max(tables, key=lambda table: len(table.values))
        if table.labels:
            table = table.with_classes(np.argsort(np.nan_to_num(positions(table.labels), nan=-np.inf)))
        reading = cls(table.grid, -1, np.arange(len(table.headers)), table.labels or [], tables=(*tables,))
        vars(reading).update(values=table.values[:ROWS_JUDGED], names=table.headers, caption=table.caption)
        return reading

    @property
    def orientation(self) -> str:
        return (
            "columns" if len(self.tables[0].values) == len(self.tables) == 1 else self.tables[0].orientation
        )


def texts(grid: Grid, rows: Ints, column: int) -> list[str]:
    return to_texts(grid.unmerged.cells[rows, column])


def table_under(
    header: Header,
    rows: Ints,
    zone: list[int],
    others: Ints,
    names: list[str],
    caption: str,
    notes: list[str],
) -> Table:
    """The samples in `rows`, with the columns `others` as metadata. The rows of `zone` name those."""
    grid, columns = header.grid, header.columns
    beside = columns_named(grid, zone, rows, others.tolist())
    return Table(
        grid, rows[:, None], columns[None, :], grid.numbers[np.ix_(rows, columns)], names,
        header.labels or None, metadata_of(grid, rows, beside), header.orientation, caption, notes,
        beside, header.row, marked=header.samples is not None and header.samples[1] is not None,
    )  # fmt: skip


def metadata_of(grid: Grid, rows: Ints, columns: dict[str, int]) -> pd.DataFrame:
    contents = {name: texts(grid, rows, column) for name, column in columns.items()}
    return pd.DataFrame(contents, index=range(len(rows)), dtype=object)


def columns_named(
    grid: Grid, header_rows: Sequence[int], rows: Ints, columns: Iterable[int]
) -> dict[str, int]:
    """The columns that hold anything, each named by the first of `header_rows` with a word for it."""
    names, places = [], []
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
        places.append(column)
    return dict(zip(unique(names), places, strict=True))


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
    for stretch in np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1):
        ends = dict.fromkeys((int(stretch[0]), int(stretch[-1])))
        parts.append(":".join(str(end + 1) if grid.turned else column_letters(end) for end in ends))
    return ",".join(parts)


def rows_named(grid: Grid, rows: Ints) -> str:
    """Such as "row 3 (Total), row 4"."""
    named = []
    for row in rows[:6].tolist():
        first = grid.text(row, int(grid.filled[row].argmax()))[:30]
        named.append(f"{grid.row_name(row)} ({first})" if first else grid.row_name(row))
    return vocabulary.listing(named + [""] * (len(rows) - len(named)))
