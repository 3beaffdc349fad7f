"""Any file as sheets of cells. Nothing here knows what the cells mean.

    book = open_book("lab.xlsx")        # a path, bytes, or a binary or text file object
    for grid in book.grids():           # every sheet that is not empty; or book.grids("Sheet2")
        grid.numbers[3, 2]              # a float; NaN where the cell is empty or text
        grid.text(3, 2), grid.row(0), grid.column(0)
        grid.place(3, 2)                # "row 4, column C", for messages

Title rows, comments and empty rows are kept, so that places match what the user sees.
"""

import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, repeat
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.io import limits
from unmixcore.io.cells import coulter, text
from unmixcore.io.cells.numbers import decimal_marks, to_number, to_numbers, to_text
from unmixcore.io.cells.places import column_letters as column_letters
from unmixcore.io.cells.sheet import Merge
from unmixcore.io.cells.workbook import Workbook, is_workbook

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
_LONGEST_PADDED = 64


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet. `cells`, `numbers` and `filled` share a shape; `notes` say how the text was taken."""

    cells: NDArray[Any]
    numbers: Floats
    filled: Bools
    sheet: str | None = None
    decimal: str = "."
    notes: tuple[str, ...] = ()
    turned: bool = False
    merged: Sequence[Merge] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return self.numbers.shape[0], self.numbers.shape[1]

    @cached_property
    def used_columns(self) -> Bools:
        return np.asarray(self.filled.any(axis=0))

    @cached_property
    def unmerged(self) -> "Grid":
        """With the value of each merged cell in all of its places. Right for names, wrong for amounts."""
        if not self.merged:
            return self
        arrays = self.cells.copy(), self.numbers.copy(), self.filled.copy()
        for top, bottom, left, right in self.merged:
            for array in arrays if top < self.shape[0] and left < self.shape[1] else ():
                array[top : bottom + 1, left : right + 1] = array[top, left]
        return replace(self, cells=arrays[0], numbers=arrays[1], filled=arrays[2], merged=())

    def without(self, rows: Ints, columns: Ints) -> "Grid":
        """With these rows and columns emptied. All else keeps its place."""
        arrays = self.cells.copy(), self.numbers.copy(), self.filled.copy()
        for array, empty in zip(arrays, ("", np.nan, False), strict=True):
            array[rows], array[:, columns] = empty, empty
        return replace(self, cells=arrays[0], numbers=arrays[1], filled=arrays[2])

    def text(self, row: int, column: int) -> str:
        return to_text(self.cells[row, column])

    def row(self, row: int) -> list[str]:
        return [to_text(cell) for cell in self.cells[row].tolist()]

    def column(self, column: int) -> list[str]:
        return [to_text(cell) for cell in self.cells[:, column].tolist()]

    def transposed(self) -> "Grid":
        """Rows as columns. `place` still names the cell in the file."""
        cells, numbers, filled = self.cells.T, self.numbers.T, self.filled.T
        merged = [(left, right, top, bottom) for top, bottom, left, right in self.merged]
        return replace(
            self, cells=cells, numbers=numbers, filled=filled, turned=not self.turned, merged=merged
        )

    def row_name(self, row: int) -> str:
        return f"column {column_letters(row)}" if self.turned else f"row {row + 1}"

    def column_name(self, column: int) -> str:
        return f"row {column + 1}" if self.turned else f"column {column_letters(column)}"

    def place(self, row: int, column: int) -> str:
        return ", ".join(sorted((self.row_name(row), self.column_name(column)), reverse=True))


def grid_of(rows: Sequence[Sequence[Any]], sheet: str | None = None, decimal: str | None = None) -> Grid:
    """A grid from rows of Python values, such as those of a workbook or a DataFrame."""
    sample = (cell for row in rows[:: max(1, len(rows) // 200)] for cell in row[:300])
    decimal = decimal or decimal_marks(cell for cell in sample if isinstance(cell, str))
    shape = (len(rows), max(map(len, rows), default=0))
    flat = list(chain.from_iterable(chain(row, repeat("", shape[1] - len(row))) for row in rows))
    cells = np.fromiter(flat, object, len(flat)).reshape(shape)
    plain = np.fromiter(map(float.__instancecheck__, flat), bool, len(flat)).reshape(shape)
    numbers = np.where(plain, cells, np.nan).astype(np.float64)
    numbers[~plain] = [np.nan if cell == "" else to_number(cell, decimal) for cell in cells[~plain].tolist()]
    numbers[np.isinf(numbers)] = np.nan
    return Grid(cells, numbers, filled_cells(cells, numbers), sheet, decimal)


def grid_of_frame(frame: pd.DataFrame, with_index: bool) -> Grid:
    """The header as the first row. Columns of numbers are taken whole, not cell by cell."""
    if with_index:
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    names = (name[-1] if isinstance(name, tuple) else name for name in frame.columns)
    head = [
        name if isinstance(name, int | float) else re.sub(r"^Unnamed: \d+$", "", str(name)) for name in names
    ]
    cells = np.vstack([np.array([head], dtype=object), frame.to_numpy(dtype=object, na_value=None)])
    numbers = np.vstack([grid_of([head]).numbers, np.full(frame.shape, np.nan)])
    for at, (_, column) in enumerate(frame.items()):
        if column.dtype.kind in "fiu":
            numbers[1:, at] = column.to_numpy(dtype=np.float64, na_value=np.nan)
        else:
            numbers[1:, at] = grid_of([cells[1:, at].tolist()]).numbers[0]
    numbers[np.isinf(numbers)] = np.nan
    return Grid(cells, numbers, filled_cells(cells, numbers))


def filled_cells(cells: NDArray[Any], numbers: Floats) -> Bools:
    """Where a cell holds a number, or text that is more than padding."""
    filled = ~np.isnan(numbers)
    filled[~filled] = [cell != "" and to_text(cell) != "" for cell in cells[~filled].tolist()]
    return filled


def _grid_of_lines(lines: Iterable[str], shape: tuple[int, int], decimal: str) -> Grid:
    """From lines parted by `text.GAP`, in batches: a large file is never held as Python strings at once."""
    cells, numbers = np.empty(shape, np.dtypes.StringDType()), np.empty(shape)
    filled, start, width = np.empty(shape, bool), 0, shape[1]
    padded = (line + text.GAP * (width - 1 - line.count(text.GAP)) for line in lines)
    while batch := list(islice(padded, 1 + 50_000 // width)):
        texts = pc.split_pattern(pa.array(batch, pa.large_string()), text.GAP).flatten()
        part = slice(start, start + len(batch))
        cells[part] = _strings_of(texts, all(map(str.isascii, batch))).reshape(-1, width)
        numbers[part] = to_numbers(texts, decimal).reshape(-1, width)
        filled[part], start = filled_cells(cells[part], numbers[part]), part.stop
    return Grid(cells, numbers, filled, decimal=decimal)


def _strings_of(texts: pa.Array, is_ascii: bool) -> NDArray[Any]:
    """Padded to one length, short texts pass from Arrow to NumPy without becoming Python strings."""
    length = pc.max(pc.binary_length(texts)).as_py()
    if not (is_ascii and 0 < length <= _LONGEST_PADDED):
        return np.asarray(texts)
    return np.frombuffer(pc.ascii_rpad(texts, length, "\0").buffers()[2], f"S{length}", len(texts))


class Book:
    """An opened file. A text file has one grid and no `sheet_names`."""

    def __init__(
        self, content: bytes, name: str, encoding: str | None, separator: str | None, decimal: str | None
    ) -> None:
        self.name = name
        self.named = name not in ("The file", "The text")
        self._content, self._encoding, self._separator, self._decimal = content, encoding, separator, decimal
        self._workbook = Workbook(content, name) if is_workbook(content) else None
        self.sheet_names = self._workbook.sheet_names if self._workbook else []
        self.unread: dict[str, str] = {}

    def grids(self, sheet: str | int | None = None) -> Iterator[Grid]:
        """The sheet with this name or position (from 0), or else each that is in sight and not empty.

        At least one. `unread` gains the sheets that were passed over, each with the reason.
        """
        found = False
        for grid in [self._text_grid()] if self._workbook is None else self._sheets(self._workbook, sheet):
            if grid.filled.any():
                found = True
                yield grid
        if not found:
            what = self.name if sheet is None else f"The sheet {sheet!r} of {self.name}"
            empty = f"{what} is empty. Choose one that holds a table of samples."
            raise InputError(" ".join(self.unread.values()) or empty)

    def _sheets(self, workbook: Workbook, sheet: str | int | None) -> Iterator[Grid]:
        for name in self.sheet_names if sheet is None else [self._sheet_named(sheet)]:
            try:
                if sheet is None and workbook.is_hidden(name):
                    raise InputError(f"The sheet {name!r} is hidden, and is read only if you choose it.")
                cells = workbook.cells(name)
            except InputError as error:
                self.unread[name] = str(error)
                continue
            yield replace(grid_of(cells.rows, name, self._decimal), notes=cells.notes, merged=cells.merged)

    def _sheet_named(self, sheet: str | int) -> str:
        if isinstance(sheet, int) and 0 <= sheet < len(self.sheet_names):
            return self.sheet_names[sheet]
        if sheet not in self.sheet_names:
            raise InputError(f"{self.name} has no sheet {sheet!r}. It has: {', '.join(self.sheet_names)}.")
        return str(sheet)

    def _text_grid(self) -> Grid:
        content, encoding, questions = text.decode(self._content, self.name, self._encoding)
        if re.match(r"\s*<(\?xml|!doctype|html|table)", content[:200], re.IGNORECASE):
            raise InputError(
                f"{self.name} is a web page or an XML file, as some instruments write under the name .xls. "
                "Open it in a spreadsheet program and save it as xlsx or CSV."
            )
        lines = text.lines_of(content)
        if coulter.LIMITS in content:
            note = f"Read as a Coulter's raw text, from {coulter.LIMITS} and {coulter.AMOUNTS}."
            return replace(grid_of(coulter.coulter_rows("\n".join(lines), self.name)), notes=(note,))
        separator = self._separator or text.separator_of(lines)
        if '"' in content:
            lines = text.records(lines, separator)
        del content
        usual = text.usual_width(lines, separator)
        limits.check_extent(len(lines), usual, len(lines) * usual, self.name)
        exact = separator == " "  # elsewhere, counting separators is a bound that is good enough
        widths = [len(line.split()) if exact else line.count(separator) + 1 for line in lines]
        limits.check_extent(len(lines), max(widths), sum(widths), self.name)
        judged = text.spread(lines)
        split = zip(judged, text.split(judged, separator), strict=True)
        sample = chain.from_iterable(
            row[:-1] if len(line) == text.LONGEST_JUDGED else row for line, row in split
        )
        last = (line[-40:].rpartition(separator)[2] for line in lines[:200] if '"' not in line[-40:])
        decimal = self._decimal or decimal_marks(chain(sample, last))
        marks = {".": "decimal points", ",": "decimal commas"}.get(decimal, "decimal points and commas")
        parted = text.SEPARATORS.get(separator, repr(separator))
        notes = [f"Read as {encoding} text, separated by {parted}, with {marks}.", *questions]
        rows = text.with_gaps(lines, separator, usual)
        head = list(islice(rows, 30))
        if _lacks_corner([row.split(text.GAP) for row in head]):
            head[0] = text.GAP + head[0]
            notes.append("The first row is one cell short, so the first column is taken for row names.")
        grid = _grid_of_lines(chain(head, rows), (len(lines), max(*widths, usual) + 1), decimal)
        used = slice(0, int(np.flatnonzero(grid.filled.any(0)).max(initial=0)) + 1)
        return Grid(
            grid.cells[:, used], grid.numbers[:, used], grid.filled[:, used], None, decimal, (*notes,)
        )


def _lacks_corner(rows: list[list[str]]) -> bool:
    """R's write.table gives the row names no header cell."""
    header, *samples = rows
    full = all(len(row) == len(header) + 1 and row[-1].strip() for row in samples)
    return len(header) > 2 and bool(samples) and bool(header[0].strip()) and full


def open_book(
    source: Source, *, encoding: str | None = None, separator: str | None = None, decimal: str | None = None
) -> Book:
    """Open text (any usual encoding and separator) or a workbook, judged by content and not by name.

    A string is a path; give pasted text as `io.StringIO(text)`. Each keyword overrules a guess.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    if separator is not None and (not isinstance(separator, str) or len(separator) != 1):
        raise InputError(f"The separator must be one character, not {separator!r}.")
    content, name = _content_of(source)
    limits.check_bytes(len(content), name)
    if isinstance(content, str):
        content, encoding = content.encode("utf-8", "replace"), "utf-8"
    return Book(content, name, encoding, separator, decimal)


def _content_of(source: Source) -> tuple[bytes | str, str]:
    if isinstance(source, bytes | bytearray):
        return bytes(source), "The file"
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        try:
            limits.check_bytes(path.stat().st_size, path.name)
            return path.read_bytes(), path.name
        except InputError:
            raise
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{str(path)[:200]} could not be opened: {cause}. Check the path.") from error
    if not hasattr(source, "read"):
        raise InputError(f"Give a path or an open file, not a {type(source).__name__}.")
    given = getattr(source, "name", None)
    unnamed = "The text" if isinstance(source, io.TextIOBase) else "The file"
    name = Path(given).name if isinstance(given, str) else unnamed
    if getattr(source, "seekable", bool)():
        source.seek(0)  # an upload is read again whenever an option changes
    try:
        return source.read(limits.MAX_BYTES + 1), name
    except UnicodeError as error:
        raise InputError(f"{name} was opened with the wrong encoding. Open it with mode 'rb'.") from error
