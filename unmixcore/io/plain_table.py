"""A plain table under a row of headers, as text with points for decimal marks."""

import re

import numpy as np
import pandas as pd

from unmixcore.errors import InputError
from unmixcore.io.cells.grid import Grid
from unmixcore.io.cells.numbers import is_missing, to_text
from unmixcore.io.layout.raw_table import unique

_HEADER_WITHIN = 200
_WHOLE = re.compile(r"-?[1-9]\d{0,2}")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")


def under_headers(grid: Grid, name: str, notes: list[str]) -> pd.DataFrame:
    """The header is the first row of words that is about as wide as the table. A row of units may follow."""
    filled, numeric = grid.filled.sum(1), np.isfinite(grid.numbers).sum(1)
    usual = np.median(filled[filled > 0][-_HEADER_WITHIN:])
    headers = np.flatnonzero((filled >= max(2, usual - 1, 0.6 * usual)) & (numeric == 0))
    if not len(headers) or headers[0] > _HEADER_WITHIN:
        raise InputError(f"No row of headers was found in {name}. Put a name above each of its columns.")
    first_number = np.append(np.flatnonzero((numeric > 0) & (filled >= usual)), len(filled))[0]
    above = headers[headers < first_number] if first_number < len(filled) else headers[:1]
    top = int(max(above if len(above) else headers[:1], key=lambda row: filled[row]))
    titles = [title.lstrip("# ") for title in grid.row(top)]
    if top + 2 < len(filled) and filled[top + 1] and not numeric[top + 1] and numeric[top + 2]:
        units = grid.row(top + 1)
        if not any(unit and is_missing(unit) for unit in units) and not any(
            unit and np.isnan(grid.numbers[top + 2, at]) for at, unit in enumerate(units)
        ):
            titles = [f"{t} ({u.strip('()[]')})" if u else t for t, u in zip(titles, units, strict=True)]
            top += 1
    columns = {}
    for at, title in enumerate(
        unique([t or grid.column_name(at).capitalize() for at, t in enumerate(titles)])
    ):
        cells, numbers = grid.column(at)[top + 1 :], grid.numbers[top + 1 :, at].tolist()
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
