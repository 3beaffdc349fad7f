"""Finding a table of pigments in a file: its sheet, its way round, its headings and its rows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Ints
from unmixcore.errors import InputError
from unmixcore.io.cells.grid import Grid, grid_of, open_book
from unmixcore.io.pigments import names

_HEADING_ROWS = 200
_SUMMARY_ROW = re.compile(
    r"mean|average|median|sum|(grand )?total|min(imum)?|max(imum)?|std?\W*dev|lo[dq]|units?"
)
_CODES = ("missing", "below_detection_limit", "above_detection_limit")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A grid with pigments across it. `codes` gives the numbers that its header reserves, by meaning."""

    grid: Grid
    heading_row: int
    name: str = "The table"
    notes: tuple[str, ...] = ()
    codes: dict[str, float] = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        return [" ".join(text.split()) for text in self.grid.row(self.heading_row)]

    @property
    def rows(self) -> Ints:
        """The rows below the headings that hold anything."""
        filled = np.flatnonzero(self.grid.filled.any(axis=1))
        return filled[filled > self.heading_row]

    @property
    def looks_like_ratios(self) -> bool:
        """Whether chlorophyll a is 1 or 0 throughout, or the sheet is named for ratios."""
        kinds = [names.pigment_of(heading) in names.CHL_A_KINDS for heading in self.headings]
        chlorophyll = self.grid.numbers[np.ix_(self.rows, np.flatnonzero(kinds))]
        ones = np.isin(chlorophyll[~np.isnan(chlorophyll)], (0, 1)).all()
        named = re.search(r"(?<![a-z])ratio", (self.grid.sheet or "").lower())
        return bool(named or (ones and len(self.rows) <= 40))

    def texts(self, rows: Ints, column: int) -> list[str]:
        return [self.grid.text(row, column) for row in rows.tolist()]

    def numbers(self, rows: Ints, column: int) -> Floats:
        return self.grid.numbers[rows, column]

    def place(self, row: int, column: int) -> str:
        sheet = f", sheet {self.grid.sheet}" if self.grid.sheet else ""
        return f"{self.name}{sheet}, {self.grid.place(row, column)}"


def find_sheet(source: Any, ratios: bool, sheet: str | int | None = None, **text_options: Any) -> Sheet:
    """The sheet most like a table of ratios, or of samples, turned so that pigments run across it."""
    if isinstance(source, pd.DataFrame):
        name, grids = "The ratio table" if ratios else "The sample table", [_grid_of_frame(source)]
    elif isinstance(source, np.ndarray | list | dict | pd.Series):
        raise InputError("Pigments are matched by name, so give a file, or a DataFrame with named columns.")
    else:
        book = open_book(source, **text_options)
        name, grids = book.name, list(book.grids(sheet))
    found = [located for grid in grids if (located := _seabass(grid, name) or _locate(grid, name))]
    if not found:
        raise InputError(
            f"{name} has no row or column of pigment names with values beside it. It needs headings "
            "such as Chl a, Fuco or Peridinin."
        )
    best = max(found, key=lambda one: (one.looks_like_ratios == ratios, _known(one.headings)))
    notes = [*best.grid.notes, *best.notes]
    if len(grids) > 1:
        notes.append(f"Of {len(grids)} sheets, {best.grid.sheet} was read.")
    return replace(best, notes=tuple(notes))


def is_summary(label: str) -> bool:
    """Whether a row with this name sums up the others."""
    return bool(_SUMMARY_ROW.fullmatch(label.lower().strip(" :.")))


def has_row_names(frame: pd.DataFrame) -> bool:
    return frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)


def _grid_of_frame(frame: pd.DataFrame) -> Grid:
    headings = [re.sub(r"^Unnamed: \d+$", "", str(heading)) for heading in frame.columns]
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if not has_row_names(frame):
        return grid_of([headings, *rows])
    named = [[str(label), *row] for label, row in zip(frame.index, rows, strict=True)]
    return grid_of([[str(frame.index.name or ""), *headings], *named])


def _known(headings: Iterable[str]) -> int:
    return len({names.pigment_of(names.without_uncertainty(text)) for text in headings if text} - {None})


def _best_heading_row(grid: Grid) -> tuple[int, int]:
    """The most pigments that any one row names, and the first such row."""
    words = (grid.filled & np.isnan(grid.numbers))[: min(_HEADING_ROWS, grid.shape[0] - 1)]
    counts = [
        _known(grid.text(row, at) for at in np.flatnonzero(text)[:500]) for row, text in enumerate(words)
    ]
    return (max(counts), int(np.argmax(counts))) if counts else (0, 0)


def _locate(grid: Grid, name: str) -> Sheet | None:
    turned = grid.transposed()
    (across, row), (down, column) = _best_heading_row(grid), _best_heading_row(turned)
    if max(across, down) == 0:
        return None
    if across >= down:
        found = Sheet(grid, row, name)
    else:
        found = Sheet(turned, column, name, ("The pigments run down the table, so it was turned.",))
        if sum(names.pigment_of(heading) is not None for heading in found.headings) >= 2 * down:
            raise InputError(
                f"{name} names the same pigments again and again down {turned.row_name(column)}. Give each "
                "pigment a column of its own, as a pivot table does."
            )
    return found if len(found.rows) else None


def _seabass(grid: Grid, name: str) -> Sheet | None:
    """A SeaBASS file as a plain grid, with its rows where they were. None for any other file."""
    if not any("/begin_header" in grid.text(row, 0).lower() for row in range(min(5, grid.shape[0]))):
        return None
    # The header misleads any guess at the separator, so the lines are split afresh. No value has a space.
    rows = [re.findall(r"[^\s,;]+", " ".join(grid.row(row))) for row in range(grid.shape[0])]
    starts = [row[0].lower() if row else "" for row in rows]
    header = {}
    for row in rows:
        if row and row[0].startswith("/") and "=" in (line := ",".join(row)):
            header[line.partition("=")[0].strip("/,").lower()] = line.partition("=")[2].strip(",").split(",")
    end = next((row for row, start in enumerate(starts) if start.startswith("/end_header")), None)
    if end is None or "fields" not in header:
        raise InputError(f"{name} starts as a SeaBASS file, but it lacks a /fields= or an /end_header line.")
    fields, units = header["fields"], header.get("units", [])
    body = [[] if start.startswith("!") else row for row, start in zip(rows, starts, strict=True)][end + 1 :]
    for number, row in enumerate(body, end + 2):
        if row and len(row) != len(fields):
            raise InputError(
                f"{name}, line {number}, has {len(row)} values, but /fields names {len(fields)}."
            )
    reserved = {meaning: grid_of([header[meaning]]).numbers[0, 0] for meaning in header if meaning in _CODES}
    units = [unit if names.unit_of(unit) and len(units) == len(fields) else "" for unit in units]
    plain = grid_of([*([] for _ in range(end - 1)), fields, units, *body], decimal=".")
    return Sheet(plain, end - 1, name, ("Read as a SeaBASS file.",), reserved) if any(body) else None
