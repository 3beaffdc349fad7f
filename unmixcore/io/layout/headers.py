"""Find the row that holds the class sizes, from the structure of the table.

Every ordered run of sizes near the top of a block of numbers is a candidate. It earns points for being
spaced as size classes are, for its units, and for rows beneath it that add up to a whole.
"""

from dataclasses import replace

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import evidence
from unmixcore.io.layout.caption import caption_of
from unmixcore.io.layout.labels import Label, labels_in
from unmixcore.io.layout.size_rows import DEEPEST_HEADER, Header, rows_beneath, runs_in

# Scores: enough to outweigh named columns, and enough to look no further.
CONVINCING, CERTAIN = 3.0, 6.5
_ROWS_SEARCHED = 2500


def best_header(grid: Grid, only: Ints | None = None) -> Header | None:
    """The likeliest row of sizes; with `only`, the likeliest that spans just those columns."""
    best = None
    for row in _rows_to_try(grid):
        if best is not None and best.score >= CERTAIN and row > best.row + 3:
            break
        found = best_in_row(grid, row, only)
        # Of rows that are as good as each other, the first is the header and the others restate it.
        if found is not None and (best is None or found.score > best.score + 0.01):
            best = found
    if best is None:
        return None
    same = (grid.cells[: best.row + 1, best.columns] == grid.cells[best.row, best.columns]).all(axis=1)
    return replace(best, row=int(np.argmax(same)))  # it may be a repeat of the header of an earlier block


def best_in_row(grid: Grid, row: int, only: Ints | None = None, amid: bool = False) -> Header | None:
    """`amid` lets the header stand right under a row of numbers, as that of a later block may."""
    if not amid and _is_under_a_sample(grid, row):
        return None
    labels = labels_in(grid, row)
    if only is None:
        candidates = list(runs_in(grid, row, labels))
    else:
        whole = len(only) > 1 and all(column in labels for column in only.tolist())
        candidates = [Header(grid, row, only, [labels[column] for column in only.tolist()])] if whole else []
    scored = [
        replace(header, score=score) for header in candidates if (score := _score(header, amid)) is not None
    ]
    return max(scored, key=lambda header: header.score, default=None)


def _is_under_a_sample(grid: Grid, row: int) -> bool:
    """Whether the row's cells stand under numbers that go up and down."""
    above = grid.numbers[row - 1, grid.filled[row]] if row else np.empty(0)
    steps = np.diff(above[np.isfinite(above)])
    return len(steps) > max(8, 0.8 * len(above)) and bool(max(np.mean(steps > 0), np.mean(steps < 0)) < 0.7)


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


def _score(header: Header, amid: bool) -> float | None:
    """None for a run that cannot be a header."""
    grid, row, columns = header.grid, header.row, header.columns
    sizes = header.sizes[np.isfinite(header.sizes)]
    bare = bool(np.isfinite(grid.numbers[row, columns]).mean() > 0.9)
    above = grid.numbers[row - 1, columns] if row else np.full(len(columns), np.nan)
    if len(sizes) < 2 or len(np.unique(sizes)) < 0.7 * len(sizes):
        return None
    ordered = evidence.is_monotonic(sizes[np.append(True, np.diff(sizes) != 0)])
    under_numbers = bare and not amid and np.isfinite(above).mean() > 0.7
    if under_numbers and not (ordered and evidence.restates(above, header.sizes)):
        return None
    beneath = rows_beneath(header)
    if not len(beneath):
        return None
    values = grid.numbers[np.ix_(beneath, columns)]
    spacing = _spacing_points(np.unique(sizes))
    with_units = np.mean([label.unit is not None for label in header.labels]) >= 0.5
    unmistakable = spacing >= 3 and len(sizes) >= 8
    closure, captioned = (
        _closure_points(values),
        vocabulary.SIZE.within(caption_of(grid, row, columns, beneath)),
    )
    if (
        bare
        and not (unmistakable and closure > 2 and (sizes > 0).all())
        and evidence.resembles_a_sample(sizes, values)
    ):
        return None
    # Columns that have headers already make this row a sample, short of good evidence.
    has_names = bare and row > 0 and not unmistakable and _are_names(grid, row - 1, columns)
    if has_names and not (ordered and (closure > 2 or captioned)):
        return None
    if not (ordered or with_units or unmistakable) and closure < 3:
        return None
    own = grid.numbers[row, np.isfinite(grid.numbers[row])]
    if bare and not unmistakable and np.isin(own, sizes).sum() < 0.7 * len(own) - 0.5:
        return None  # a stretch of a sample
    if closure < 2 and len(sizes) < 8 and all(_names_a_thing(label) for label in header.labels):
        return None  # such as the size groups of one diatom, among other taxa
    open_ended = any(label.kind in ("pan", "below", "above") for label in header.labels)
    points = spacing + closure + 3 * with_units + 1.5 * captioned + 1.5 * evidence.tails_off(values)
    return float(
        points
        + 0.5 * open_ended
        + 0.2 * np.log(len(columns))
        - 0.2 * (not ordered)
        - 1.5 * has_names
        - 4 * _is_headed_as_depth(header, beneath)
    )


def _names_a_thing(label: Label) -> bool:
    return len(label.prefix) > 3 and not any(
        kind.within(label.prefix) for kind in (vocabulary.SIZE, vocabulary.TEXTURE, vocabulary.AMOUNT)
    )


def _is_headed_as_depth(header: Header, beneath: Ints) -> bool:
    """ "Depth" in the corner may head the row or the column, but not a column of taxa."""
    grid, corner = header.grid, int(header.columns[0]) - 1
    if corner < 0 or not any(
        kind.within(grid.text(header.row, corner)) for kind in (vocabulary.DEPTH, vocabulary.AGE)
    ):
        return False
    names = [grid.text(row, corner) for row in beneath.tolist()]
    return (
        len(names) > 2
        and all(name[:1].isalpha() for name in names)
        and not vocabulary.are_serial(names)
        and corner == 0
    )


def _are_names(grid: Grid, row: int, columns: Ints) -> bool:
    wordy = grid.filled[row, columns] & np.isnan(grid.numbers[row, columns])
    return bool(wordy.all()) and len({grid.text(row, column) for column in columns[:3].tolist()}) > 1


def _spacing_points(sizes: Floats) -> float:
    if len(sizes) < 3 or evidence.is_numbering(sizes):
        return 0
    if evidence.is_geometric(sizes):
        return 3 if len(sizes) >= 5 else 1.5
    if evidence.leans_geometric(sizes):
        return 2 if sizes[-1] >= 30 * sizes[sizes > 0][0] else 1
    if evidence.could_be_phi(sizes):
        return 1 + evidence.is_even(sizes) + 0.5 * (sizes[0] < 0)
    return 0


def _closure_points(values: Floats) -> float:
    """A table may set a cumulative curve or an error beside each sample, so one whole in three counts."""
    points = evidence.closure(values)
    if points == 0 and np.mean(np.abs(np.nansum(values, axis=1) - 100) < 0.5) >= 0.2:
        return 2.5
    return points
