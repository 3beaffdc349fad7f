"""A candidate for a table's header, and the runs of cells in a row that could be its sizes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import evidence
from unmixcore.io.layout.caption import caption_of
from unmixcore.io.layout.labels import MICROMETRES, PAN, RESULT, Label, positions, same_size
from unmixcore.io.pointing.spans import Reach, lines_of

ROWS_JUDGED, DEEPEST_HEADER = 60, 6
_MOST_RANGES, _WIDEST_REPORT = 300, 20
_SAME_LIMIT = 0.03  # 3.9 and 4 µm, or 62.5 and 64, are one limit


@dataclass(frozen=True, eq=False)
class Header:
    """A candidate reading: `columns` hold the classes, and `row` their sizes or names (-1 if nothing does).

    `labels` is empty unless they are sizes. `samples` are the rows of samples, where these are known.
    Named classes may be `closed` by a total of their own, or stand among `statistics` that make this no
    table of classes at all. A header `amid` the samples is that of a later block. Ranges that are `tiles`
    meet end to end, wherever they stand among their subtotals.
    """

    grid: Grid
    row: int
    columns: Ints
    labels: list[Label]
    samples: Reach | None = None
    closed: bool = False
    statistics: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    amid: bool = False
    tiles: bool = False

    @property
    def sized(self) -> bool:
        return bool(self.labels)

    @cached_property
    def sizes(self) -> Floats:
        """NaN for a pan."""
        return positions(self.labels)

    @cached_property
    def known_sizes(self) -> Floats:
        return self.sizes[np.isfinite(self.sizes)]

    @cached_property
    def names(self) -> list[str]:
        return [self.grid.text(self.row, column) for column in self.columns.tolist()]

    @cached_property
    def bare(self) -> bool:
        """Whether its cells are plain numbers, as those of a sample are."""
        return bool(np.isfinite(self.grid.numbers[self.row, self.columns]).mean() > 0.9)

    @property
    def below(self) -> Ints:
        """The rows in which its samples may be."""
        rows = lines_of(self.samples or (self.row + 1, None), self.grid.shape[0])
        return rows[rows != self.row]

    @cached_property
    def beneath(self) -> Ints:
        """Some of the rows that hold its samples."""
        rows = self.below[:ROWS_JUDGED]
        block = self.grid.numbers[np.ix_(rows, self.columns)]
        full = np.flatnonzero(np.isfinite(block).sum(axis=1) >= max(2, 0.3 * block.shape[1]))
        again = [at for at in full[:DEEPEST_HEADER] if self.is_restated_by(block[at])]
        return rows[np.setdiff1d(full, again).astype(np.intp)]

    @cached_property
    def values(self) -> Floats:
        return self.grid.numbers[np.ix_(self.beneath, self.columns)]

    @cached_property
    def curves(self) -> Floats:
        """`values`; but in a report, where shapes and errors stand beside the amounts, the whole ones."""
        values = self.values
        if not self.sized or len(values) > _WIDEST_REPORT or values.shape[1] < 8:
            return values
        adding = np.abs(np.nansum(values, axis=1) - 100) < 0.5
        climbing = evidence.climbing_rows(values) & (np.abs(np.fmax.reduce(values, axis=1) - 100) < 0.5)
        return next((values[whole] for whole in (adding, climbing) if whole.any()), values)

    @property
    def orientation(self) -> str:
        return "columns" if self.grid.turned else "rows"

    @property
    def share_of_the_numbers(self) -> float:
        """How many of the numbers in its samples' rows are amounts."""
        return float(np.isfinite(self.values).sum() / np.isfinite(self.grid.numbers[self.beneath]).sum())

    @cached_property
    def caption(self) -> str:
        return caption_of(self.grid, self.row, self.columns, self.beneath)

    def is_restated_by(self, row: Floats) -> bool:
        """Whether the row gives the sizes again; for ranges, also their centres or either limit."""
        if not self.sized:
            return False
        if evidence.restates(row, self.sizes):
            return True
        if self.labels[len(self.labels) // 2].kind != "range":
            return False
        lows, highs = np.array([label[:2] for label in self.labels]).T
        return any(evidence.restates(row, sizes) for sizes in (lows, highs, np.sqrt(lows * highs)))

    def part(self, kept: slice) -> "Header":
        return replace(self, columns=self.columns[kept], labels=self.labels[kept])


def size_sequences(
    grid: Grid, row: int, labels: dict[int, Label], samples: Reach | None = None
) -> Iterator[Header]:
    columns = np.array([column for column, label in labels.items() if label.kind != "pan"], dtype=np.intp)
    if len(columns) < 2:
        return
    sized = [labels[column] for column in columns.tolist()]
    for chain in _tilings(dict(zip(columns.tolist(), sized, strict=True))):
        tiles = Header(grid, row, np.array(chain), [labels[at] for at in chain], samples, tiles=True)
        yield _with_pan(tiles, labels)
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
        run = _with_pan(Header(grid, row, columns[start:stop], sized[start:stop], samples), labels)
        if len(run.labels) >= 3:
            yield _trimmed(run)


def _trimmed(run: Header) -> Header:
    """A number in the corner, or a sum such as ">63 µm", can fall in line by chance."""
    if len(run.labels) < 4 or not len(run.values):
        return run
    # So can those of a footer, past a gap and with few numbers beside them.
    held = np.isfinite(run.values).sum(axis=0)
    for gap in (np.flatnonzero(np.diff(run.columns) > 1)[::-1] + 1).tolist():
        if gap > 3 and held[gap:].max() <= 0.5 * np.median(held[:gap]):
            run = run.part(slice(gap))
    values = run.values
    for kept in () if evidence.are_wholes(values) else (slice(1, None), slice(None, -1)):
        if evidence.are_wholes(values[:, kept]):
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
    if (one.prefix == RESULT) != (other.prefix == RESULT):
        return False
    if "range" in (one.kind, other.kind) and one.unit == other.unit != "phi":
        return not _overlap(_reach(one), _reach(other))
    return True


def _reach(label: Label) -> tuple[float, float]:
    scale = MICROMETRES.get(label.unit or "", 1.0)
    low, high = scale * label.low, scale * label.high
    return -np.inf if label.kind == "below" else low, np.inf if label.kind == "above" else high


def _tilings(labels: dict[int, Label]) -> list[list[int]]:
    """Of ranges that overlap, the columns of those that meet end to end: the most, and the widest."""
    reaches = {_reach(label): at for at, label in reversed(labels.items()) if label.kind != "size"}
    ordered = sorted(reaches)
    if len(ordered) > _MOST_RANGES or not any(_overlap(*pair) for pair in pairwise(ordered)):
        return []
    chains: list[list[tuple[float, float]]] = []
    for reach in ordered:
        before = (chain for chain in chains if math.isclose(chain[-1][1], reach[0], rel_tol=_SAME_LIMIT))
        chains.append([*max(before, key=lambda chain: (-max(0, chain[0][0]), len(chain)), default=[]), reach])
    widest = max(chains, key=lambda chain: (-max(0, chain[0][0]), chain[-1][1], len(chain)))
    found = (sorted(reaches[reach] for reach in chain) for chain in (max(chains, key=len), widest))
    return [columns for columns in found if len(columns) > 2]


def _overlap(one: tuple[float, float], other: tuple[float, float]) -> bool:
    low, high = max(one[0], other[0]), min(one[1], other[1])
    return low < high - _SAME_LIMIT * abs(high)


def _with_pan(run: Header, labels: dict[int, Label]) -> Header:
    used = run.grid.used_columns
    before, after = np.flatnonzero(used[: run.columns[0]]), np.flatnonzero(used[run.columns[-1] + 1 :])
    if len(after) and _is_pan(labels.get(column := int(after[0] + run.columns[-1] + 1)), run.labels[-1]):
        return replace(run, columns=np.append(run.columns, column), labels=[*run.labels, PAN])
    if len(before) and _is_pan(labels.get(column := int(before[-1])), run.labels[0]):
        return replace(run, columns=np.insert(run.columns, 0, column), labels=[PAN, *run.labels])
    return run


def _is_pan(label: Label | None, neighbour: Label) -> bool:
    """A pan, "<0.063" under the sieve 0.0625, or "<4" after 4 phi, which is written for "finer than"."""
    if label is None:
        return False
    return label.kind == "pan" or (
        label.kind == "below" and neighbour.kind == "size" and same_size(label, neighbour)
    )
