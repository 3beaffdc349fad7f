"""A plain table under a row of headers, as text with points for decimal marks."""

import re

import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io.cells.grid import Grid
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.layout.headings import heading_row, headings_in
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.pointing.marks import NO_HEADER

_WHOLE = re.compile(r"-?[1-9]\d{0,2}")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")


def under_headers(grid: Grid, name: str, notes: list[str]) -> pd.DataFrame:
    if (row := heading_row(grid)) == NO_HEADER:
        raise InputError(f"No row of headers was found in {name}. Put a name above each of its columns.")
    titles, first = headings_in(grid, row)
    titles = unique([title or grid.column_name(at).capitalize() for at, title in enumerate(titles)])
    columns = {}
    for at, title in enumerate(titles):
        cells, numbers = grid.column(at)[first:], grid.numbers[first:, at].tolist()
        if _marks_thousands(title, cells, grid, notes):
            cells = [re.sub("[.,]", "", cell) if _GROUPED.fullmatch(cell) else cell for cell in cells]
        elif grid.decimal != ".":
            cells = [
                cell if n != n or cell.isdigit() else to_text(n)
                for cell, n in zip(cells, numbers, strict=True)
            ]
        if any(cells):
            columns[title] = cells
    return pd.DataFrame(columns, dtype=object)


def _marks_thousands(title: str, cells: list[str], grid: Grid, notes: list[str]) -> bool:
    """Whether "1,250" is 1250 in a column that the file's decimal mark would make 1.25.

    A format that keeps that last zero would write 850 as 850,000, so the two together show that it is.
    """
    marked = [cell for cell in cells if any(mark in cell for mark in grid.decimal) and cell[-1:].isdigit()]
    if not marked or not all(map(_GROUPED.fullmatch, marked)):
        return False
    if any(map(_WHOLE.fullmatch, cells)) and any(cell.endswith("0") for cell in marked):
        notes.append(f"Under {title!r}, {marked[0]} was read as {re.sub('[.,]', '', marked[0])}.")
        return True
    if "," in marked[0]:
        notes.append(
            f"Under {title!r}, {marked[0]} was read as {marked[0].replace(',', '.')}. If the comma marks "
            "thousands, take it out of the file."
        )
    return False
