"""A candidate for a table's header, and the runs of cells in a row that could be its sizes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import evidence
from unmixcore.io.layout.caption import caption_of
from unmixcore.io.layout.labels import PAN, Label, positions, same_size
from unmixcore.io.pointing.spans import Reach, lines_of

ROWS_JUDGED, DEEPEST_HEADER = 60, 6


@dataclass(frozen=True, eq=False)
class Header:
    """A candidate reading: `columns` hold the classes, and `row` their sizes or names (-1 if nothing does).

    `labels` is empty unless they are sizes. `samples` are the rows of samples, where these are known.
    Named classes may be `closed` by a total of their own, or stand among `statistics` that make this no
    table of classes at all. A header `amid` the samples is that of a later block.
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
    # So can those of a footer, past an empty line and with nothing beside them.
    last = int(np.flatnonzero(np.isfinite(run.values).any(axis=0))[-1])
    if (gaps := np.flatnonzero(np.diff(run.columns[last:]) > 1)).size and last + gaps[0] >= 3:
        run = run.part(slice(last + int(gaps[0]) + 1))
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
    """A pan, "<0.063" under the sieve 0.0625, or "<4" after 4 phi, which is written for "finer than"."""
    if label is None:
        return False
    return label.kind == "pan" or (
        label.kind == "below" and neighbour.kind == "size" and same_size(label, neighbour)
    )
