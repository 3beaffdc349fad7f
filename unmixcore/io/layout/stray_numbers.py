"""Numbers among or next to the table that may belong to it. None is set aside in silence."""

from dataclasses import replace

import numpy as np

from unmixcore.aliases import Ints
from unmixcore.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import is_missing
from unmixcore.io.layout import evidence
from unmixcore.io.layout.caption import caption_of
from unmixcore.io.layout.labels import PAN, labels_in
from unmixcore.io.layout.raw_table import rows_named
from unmixcore.io.layout.size_rows import Header, rows_beneath
from unmixcore.io.options import Doubt


def check_unbroken(header: Header) -> None:
    """A column amid the classes is a subtotal or a remark, unless the series has a hole just there."""
    grid, columns, sizes = header.grid, header.columns, header.sizes
    beneath = rows_beneath(header)
    with np.errstate(all="ignore"):
        steps = np.abs(np.diff(np.log(sizes) if evidence.leans_geometric(sizes) else sizes))
    for at in np.flatnonzero(np.diff(columns) > 1).tolist():
        between = np.arange(columns[at] + 1, columns[at + 1])
        holding = between[np.isfinite(grid.numbers[np.ix_(beneath, between)]).any(axis=0)]
        if len(holding) and steps[at] > 1.6 * np.nanmedian(steps):
            raise _no_size(header, int(holding[0]))


def stray_notes(header: Header, taken: Ints, rows: Ints) -> list[str]:
    """Columns of numbers that look as if they might be classes too."""
    grid = header.grid
    columns = {*labels_in(grid, header.row), *range(header.columns[0], header.columns[-1])}
    after = int(header.columns[-1]) + 1
    if after < grid.shape[1] and not grid.filled[: rows[0], after].any():
        columns.add(after)
    strays = [c for c in sorted(columns - {0, *taken.tolist()}) if np.isfinite(grid.numbers[rows, c]).any()]
    named = vocabulary.listing(grid.text(header.row, column) or grid.column_name(column) for column in strays)
    return [Doubt(f"Kept beside the classes, as they do not fit their series: {named}.")] if strays else []


def with_unlabelled_pan(header: Header, notes: list[str]) -> Header:
    """GRADISTAT sheets leave the aperture of the pan empty."""
    grid, column, sizes = header.grid, int(header.columns[-1]) + 1, header.sizes
    beneath = rows_beneath(header)
    if column == grid.shape[1] or grid.filled[header.row, column] or np.isnan(sizes).any():
        return header
    extra, totals = (
        grid.numbers[beneath, column],
        np.nansum(grid.numbers[np.ix_(beneath, header.columns)], axis=1),
    )
    sieved = vocabulary.SIEVE.within(
        caption_of(grid, header.row, header.columns, beneath)
    ) and evidence.leans_geometric(sizes)
    if not sieved or sizes[0] < sizes[-1] or np.isnan(extra).any() or np.allclose(extra, totals, rtol=0.03):
        return header
    notes.append(Doubt(f"The values in {grid.column_name(column)} have no size and were taken for the pan."))
    return replace(header, columns=np.append(header.columns, column), labels=[*header.labels, PAN])


def completing_notes(header: Header, rows: Ints) -> list[str]:
    """A column next to the classes that brings every sample up to 1 or 100 is a class without a size."""
    grid = header.grid
    totals = np.nansum(grid.numbers[np.ix_(rows[:200], header.columns)], axis=1)
    for column in (int(header.columns[0]) - 1, int(header.columns[-1]) + 1):
        if not 0 <= column < grid.shape[1] or len(rows) < 3:
            continue
        completed = totals + grid.numbers[rows[:200], column]
        whole = evidence.whole_of(float(np.median(completed)))
        if whole is None or np.median(np.abs(completed - whole)) >= 0.05 * np.median(np.abs(totals - whole)):
            continue
        text = grid.text(header.row, column)
        if is_missing(text) or any(map(str.isdigit, text)):
            raise _no_size(header, column)
        return [
            Doubt(
                f"{text!r} makes the samples up to {whole:g}, but has no size and is not among the classes."
            )
        ]
    return []


def unread_above(header: Header) -> list[str]:
    """Rows of numbers over the classes that come before their header."""
    above = header.grid.numbers[: header.row, header.columns]
    full = np.flatnonzero(np.isfinite(above).mean(axis=1) >= 0.8)
    rows = np.array(
        [row for row in full.tolist() if not evidence.restates(above[row], header.sizes)], dtype=np.intp
    )
    return (
        [Doubt(f"Not read, as they come before the sizes: {rows_named(header.grid, rows)}.")]
        if len(rows)
        else []
    )


def _no_size(header: Header, column: int) -> InputError:
    return InputError(
        f"The header in {header.grid.place(header.row, column)}, "
        f"{header.grid.text(header.row, column)[:40]!r}, "
        "stands over a size class but is no size. Mend it, or name the class columns."
    )
