"""The headings over a plain table: one in long form, of unknown pigments, or of other measurements."""

import numpy as np

from unmixcore.io.cells.grid import Grid
from unmixcore.io.cells.numbers import is_missing
from unmixcore.io.pointing.marks import NO_HEADER

_ROWS_JUDGED = 200  # the last ones, since a preamble may be longer than the table


def heading_row(grid: Grid, before: int | None = None) -> int:
    """Of the full rows of words just `before` the first with numbers, the widest; units come second."""
    filled, numeric = grid.filled.sum(axis=1), np.isfinite(grid.numbers).any(axis=1)
    usual = np.median(filled[numeric if numeric.any() else filled > 0][-_ROWS_JUDGED:])
    full = filled >= max(2, 0.6 * usual)
    if before is None:
        before = int(np.append(numeric & full & (filled >= usual - 1), True).argmax())
    above = np.flatnonzero((full & ~numeric)[:before])
    if not len(above):
        return NO_HEADER
    if filled[above].max() > usual / 2:  # a line of remarks under the headings is narrower than they are
        above = above[filled[above] >= min(usual - 1, filled[above].max())]
    last_run = np.split(above, np.flatnonzero(np.diff(above) > 1) + 1)[-1 if numeric.any() else 0]
    return int(last_run[filled[last_run].argmax()])


def headings_in(grid: Grid, row: int) -> tuple[list[str], int]:
    """Each with its unit, if a row of units follows; and the first row under them."""
    if row == NO_HEADER:
        return [grid.column_name(at) for at in range(grid.shape[1])], 0
    titles = [title.lstrip("# ") for title in grid.row(row)]
    if row + 2 >= grid.shape[0] or np.isfinite(grid.numbers[row + 1]).any():
        return titles, row + 1
    units = ["" if is_missing(text) else text.strip("()[]") for text in grid.row(row + 1)]
    numeric = np.asarray(np.isfinite(grid.numbers[row + 2 : row + 5]).any(axis=0))
    if not any(units) or any(unit and not below for unit, below in zip(units, numeric, strict=True)):
        return titles, row + 1
    return [
        f"{title} ({unit})" if unit else title for title, unit in zip(titles, units, strict=True)
    ], row + 2
