"""The rows that could hold the class sizes: each ordered run near the top of a block of numbers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import checks
from unmixcore.io.layout.labels import Label, labels_in, parse_label
from unmixcore.io.layout.size_rows import DEEPEST_HEADER, Header, size_sequences
from unmixcore.io.layout.slips import with_slips_mended
from unmixcore.io.pointing.marks import Marks
from unmixcore.io.verdicts import Judged

# No reading by name reaches the first, and no other reading at all the second, so the search can stop.
BEYOND_NAMES, CERTAIN = 6, 8
_ROWS_SEARCHED = 2500


def rank(reading: Judged[Header]) -> tuple[int, bool, int, int]:
    """Of readings with equal support: sizes before names, then the one with more classes, then the first."""
    header = reading.candidate
    return reading.support, header.sized, len(header.columns), -header.row


def best_header(marks: Marks) -> Judged[Header] | None:
    """The best supported row of sizes among those that the marks allow."""
    grid, best = marks.grid, None
    for row in _rows_to_try(grid):
        if marks.samples is not None and row >= marks.samples[0]:
            break
        if best is not None and best.support >= CERTAIN and row > best.candidate.row + 3:
            break
        found = best_in_row(marks, row)
        if found is not None and (best is None or rank(found) > rank(best)):
            best = found
    if best is None:
        return None
    row, columns = best.candidate.row, best.candidate.columns
    same = (grid.cells[: row + 1, columns] == grid.cells[row, columns]).all(axis=1)
    # It may be a repeat of the header of an earlier block.
    return replace(best, candidate=replace(best.candidate, row=int(np.argmax(same))))


def best_in_row(marks: Marks, row: int, amid: bool = False) -> Judged[Header] | None:
    """`amid` lets the header stand right under a row of numbers, as that of a later block may."""
    if not amid and (_is_under_a_sample(marks.grid, row) or _is_under_ranges(marks.grid, row)):
        return None
    candidates = (replace(header, amid=True) if amid else header for header in sized_headers(marks, row))
    return max(filter(None, map(checks.judged_if_tenable, candidates)), key=rank, default=None)


def sized_headers(marks: Marks, row: int) -> Iterator[Header]:
    """The runs of sizes in this row that have samples; with marked classes, the run that spans them."""
    grid = marks.grid
    labels = {column: label for column, label in labels_in(grid, row).items() if column not in marks.beside}
    labels, notes = with_slips_mended(labels)
    if marks.classes is None:
        found = list(size_sequences(grid, row, labels, marks.samples))
    elif len(marks.classes) > 1 and all(column in labels for column in marks.classes.tolist()):
        found = [
            Header(grid, row, marks.classes, [labels[at] for at in marks.classes.tolist()], marks.samples)
        ]
        found = [_with_last_limit(found[0], labels)]
    else:
        found = []
    if notes:
        found = [replace(header, notes=notes) for header in found]
    return (header for header in found if len(header.known_sizes) > 1 and len(header.beneath))


def _with_last_limit(header: Header, labels: dict[int, Label]) -> Header:
    """A size over an empty column next to the amounts is the outer limit of the end class."""
    grid, columns = header.grid, header.columns
    if len(header.beneath) and np.isfinite(header.values[:, [0, -1]]).any(axis=0).all():
        for at, column in ((len(columns), int(columns[-1]) + 1), (0, int(columns[0]) - 1)):
            if column in labels and column > 0 and not grid.filled[header.beneath, column].any():
                wider = np.insert(columns, at, column)
                return replace(header, columns=wider, labels=[labels[one] for one in wider.tolist()])
    return header


def _is_under_a_sample(grid: Grid, row: int) -> bool:
    """Whether the row's cells stand under numbers that go up and down."""
    above = grid.numbers[row - 1, grid.filled[row]] if row else np.empty(0)
    steps = np.diff(above[np.isfinite(above)])
    return len(steps) > max(8, 0.8 * len(above)) and bool(max(np.mean(steps > 0), np.mean(steps < 0)) < 0.7)


def _is_under_ranges(grid: Grid, row: int) -> bool:
    """Under 2-6 µm, 6-20 µm and so on stand samples, even where their numbers happen to rise."""
    columns = np.flatnonzero(np.isfinite(grid.numbers[row]))[:12].tolist()
    worded = np.flatnonzero(np.isnan(grid.numbers[:row, columns]).all(axis=1))
    above = [parse_label(grid.text(at, column), grid.decimal) for at in worded[-1:] for column in columns]
    ranges = {label for label in above if label and label.kind == "range" and label.unit}
    return len(ranges) > max(2, len(columns) / 2)


def _rows_to_try(grid: Grid) -> list[int]:
    """Rows with three cells or more that are not deep inside a block of numbers."""
    numeric = np.isfinite(grid.numbers[:_ROWS_SEARCHED])
    filled = grid.filled[:_ROWS_SEARCHED]
    buried = numeric.copy()
    for back in range(1, DEEPEST_HEADER + 1):
        buried[:back] = False
        buried[back:] &= numeric[:-back]
    exposed = (filled & ~buried).sum(axis=1)
    rows = np.flatnonzero((exposed >= 2) & (exposed > buried.sum(axis=1)))
    wide = filled.sum(axis=1)[rows] >= 0.3 * filled.sum(axis=1).max()
    return sorted({*rows[:40].tolist(), *rows[wide][:40].tolist()})
