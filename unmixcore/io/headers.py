"""Find the row that holds the class sizes, from the structure of the table.

Every ordered run of sizes near the top of a block of numbers is a candidate. It earns points for being
spaced as size classes are, for its units, and for rows beneath it that add up to a whole.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.io import evidence, words
from unmixcore.io.grid import Grid
from unmixcore.io.labels import PAN, Label, labels_in, positions

CONVINCING, CERTAIN = 3.0, 7.0
_ROWS_SEARCHED, _ROWS_JUDGED, _DEEPEST_HEADER = 2500, 60, 6


@dataclass(frozen=True, eq=False)
class Header:
    grid: Grid
    row: int
    columns: Ints
    labels: list[Label]
    score: float = 0.0

    @cached_property
    def sizes(self) -> Floats:
        return positions(self.labels)

    def part(self, kept: slice) -> "Header":
        return replace(self, columns=self.columns[kept], labels=self.labels[kept])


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
    return best


def best_in_row(grid: Grid, row: int, only: Ints | None = None, amid: bool = False) -> Header | None:
    """`amid` lets the header stand right under a row of numbers, as that of a later block may."""
    if not amid and _is_under_a_sample(grid, row):
        return None
    labels = labels_in(grid, row)
    if only is None:
        candidates = list(_candidates(grid, row, labels))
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
    for back in range(1, _DEEPEST_HEADER + 1):
        buried[:back] = False
        buried[back:] &= numeric[:-back]
    exposed = (filled & ~buried).sum(axis=1)
    rows = np.flatnonzero((exposed >= 2) & (exposed > buried.sum(axis=1)))
    wide = filled.sum(axis=1)[rows] >= 0.3 * filled.sum(axis=1).max()
    return sorted({*rows[:40].tolist(), *rows[wide][:40].tolist()})


def _candidates(grid: Grid, row: int, labels: dict[int, Label]) -> Iterator[Header]:
    columns = np.array([column for column, label in labels.items() if label.kind != "pan"], dtype=np.intp)
    if len(columns) < 2:
        return
    sized = [labels[column] for column in columns.tolist()]
    steps = np.sign(np.diff(positions(sized)))
    gaps = np.diff(np.cumsum(grid.used_columns)[columns]) - 1  # columns that are wholly empty part nothing
    alike = np.array([_follows(*pair) for pair in pairwise(sized)], dtype=bool)
    spans: dict[tuple[int, int], None] = {}
    # In order and side by side; in order around a few other columns; side by side in any order.
    for linked in (
        *((steps != -way) & (gaps == 0) & alike for way in (1, -1)),
        *((steps == way) & (gaps <= 2) & alike for way in (1, -1)),
        (gaps == 0) & alike,
    ):
        ends = np.flatnonzero(np.diff(linked, prepend=False, append=False)).reshape(-1, 2)
        for start, stop in ends[np.argsort(ends[:, 0] - ends[:, 1], kind="stable")[:3]].tolist():
            spans[start, stop + 1] = None
    longest = max((stop - start for start, stop in spans), default=0)
    for start, stop in spans:
        if stop - start < longest / 8:
            continue
        run = _with_pan(Header(grid, row, columns[start:stop], sized[start:stop]), labels)
        if len(run.labels) >= 3:
            yield _trimmed(run)


def _trimmed(run: Header) -> Header:
    """A number in the corner, or a sum such as ">63 µm", can fall in line by chance."""
    values = run.grid.numbers[np.ix_(rows_beneath(run), run.columns)]
    if len(run.labels) < 4 or not len(values):
        return run
    whole = evidence.closure(values)
    for kept in (slice(1, None), slice(None, -1)):
        if whole < 2 < evidence.closure(values[:, kept]):
            return run.part(kept)
    if run.columns[0] == 0 and run.sizes[0] == 0:
        counts = np.ptp(np.nansum(values, axis=1)) < 0.1 * np.ptp(values[:, 0])  # it completes the total
        in_series = evidence.is_even(run.sizes[:3]) and evidence.could_be_phi(run.sizes)
        return (
            run
            if counts or (in_series and not evidence.is_monotonic(values[:, 0]))
            else run.part(slice(1, None))
        )
    return run


def _follows(one: Label, other: Label) -> bool:
    if one.kind == other.kind == "size":
        return one.prefix == other.prefix
    if "range" in (one.kind, other.kind) and one.unit == other.unit != "phi":
        lows, highs = zip(*(_reach(label) for label in (one, other)), strict=True)
        return max(lows) >= min(highs) - 0.02 * abs(min(highs))  # classes do not overlap
    return True


def _reach(label: Label) -> tuple[float, float]:
    return -np.inf if label.kind == "below" else label.low, np.inf if label.kind == "above" else label.high


def _with_pan(run: Header, labels: dict[int, Label]) -> Header:
    used = run.grid.used_columns
    before, after = np.flatnonzero(used[: run.columns[0]]), np.flatnonzero(used[run.columns[-1] + 1 :])
    if len(after) and _is_pan(labels.get(column := int(after[0] + run.columns[-1] + 1)), run.labels[-1]):
        return replace(run, columns=np.append(run.columns, column), labels=[*run.labels, PAN])
    if len(before) and _is_pan(labels.get(column := int(before[-1])), run.labels[0]):
        return replace(run, columns=np.insert(run.columns, 0, column), labels=[PAN, *run.labels])
    return run


def _is_pan(label: Label | None, neighbour: Label) -> bool:
    """A pan, or "<4" after 4 phi, which is written for "finer than"."""
    if label is None:
        return False
    return label.kind == "pan" or (label.kind == "below" and neighbour[:3] == (label.low, label.low, "size"))


def rows_beneath(header: Header) -> Ints:
    """Some of the rows under the header that hold samples."""
    grid, start = header.grid, header.row + 1
    block = grid.numbers[start : start + _ROWS_JUDGED][:, header.columns]
    full = np.flatnonzero(np.isfinite(block).sum(axis=1) >= max(2, 0.3 * block.shape[1]))
    sizes = header.sizes
    repeats = [i for i in full[:_DEEPEST_HEADER] if evidence.restates(block[i], sizes)]
    return start + np.setdiff1d(full, repeats).astype(np.intp)


def _score(header: Header, amid: bool) -> float | None:
    """None for a run that cannot be a header."""
    grid, row, columns = header.grid, header.row, header.columns
    sizes = header.sizes[np.isfinite(header.sizes)]
    bare = bool(np.isfinite(grid.numbers[row, columns]).all())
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
    if bare and evidence.resembles_a_sample(sizes, values):
        return None
    spacing = _spacing_points(np.unique(sizes))
    with_units = np.mean([label.unit is not None for label in header.labels]) >= 0.5
    unmistakable = spacing >= 3 and len(sizes) >= 8
    closure, captioned = _closure_points(values), words.SIZE.within(caption_of(header, beneath))
    # Columns that have headers already make this row a sample, short of good evidence.
    has_names = bare and row > 0 and not unmistakable and _are_names(grid, row - 1, columns)
    if has_names and not (ordered and (closure > 2 or captioned)):
        return None
    if not (ordered or with_units or unmistakable) and closure < 3:
        return None
    own = grid.numbers[row, np.isfinite(grid.numbers[row])]
    if bare and not unmistakable and np.isin(own, sizes).sum() < 0.7 * len(own) - 0.5:
        return None  # a stretch of a sample
    open_ended = any(label.kind in ("pan", "below", "above") for label in header.labels)
    points = spacing + closure + 3 * with_units + 1.5 * captioned + 1.5 * evidence.tails_off(values)
    return float(
        points + 0.5 * open_ended + 0.2 * np.log(len(columns)) - 0.2 * (not ordered) - 1.5 * has_names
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


def caption_of(header: Header, beneath: Ints) -> str:
    """What the file says about the sizes: beside them, over them, or in a title."""
    grid, row, first = header.grid, header.row, int(header.columns[0])
    start = int(beneath[0]) if len(beneath) else row + 1
    said = []
    for column in range(first - 1, max(-1, first - 7), -1):
        text = grid.text(row, column)
        heads_numbers = np.isfinite(grid.numbers[beneath, column]).any()
        about_sizes = words.SIZE.within(text) and (column == 0 or not any(map(str.isdigit, text)))
        if not heads_numbers or (about_sizes and not words.SAMPLE.within(text)):
            said.append((text, about_sizes and column == 0))
    for near in (*range(max(0, row - 2), row), *range(row + 1, min(start, row + 4))):
        if np.isnan(grid.numbers[near, header.columns]).all():
            said += [(grid.text(near, column), False) for column in header.columns[:2].tolist()]
    for title in range(0 if grid.turned else min(row, 30)):
        if grid.filled[title].sum() <= 2:
            said.append(
                (" ".join(grid.text(title, c) for c in np.flatnonzero(grid.filled[title]).tolist()), False)
            )
            said = said if words.SIZE.within(said[-1][0]) and len(said[-1][0]) < 80 else said[:-1]
    for column in range(min(first, 60) if grid.turned and row + 1 < grid.shape[0] else 0):
        if words.SIZE.within(key := grid.text(row, column)) and "unit" in key.lower():
            said.append((f"{key} {grid.text(row + 1, column)}", False))
    other = (words.DEPTH, words.STATISTIC, words.AGE)
    kept = (text for text, corner in said if corner or not any(kind.within(text) for kind in other))
    return " | ".join(filter(None, kept))
