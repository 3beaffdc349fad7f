"""Long form: a row for each sample and class."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Ints
from unmixcore.io import evidence, limits, words
from unmixcore.io.grid import Grid
from unmixcore.io.labels import Label, parse_label, positions
from unmixcore.io.options import Doubt
from unmixcore.io.table import Table, metadata_of, rows_named, texts

_WIDEST, _ROWS_JUDGED = 40, 6000


@dataclass(frozen=True, eq=False)
class _Column:
    """`codes` number the column's distinct `cells` in the order in which they first appear."""

    at: int
    header: str
    codes: Ints
    cells: list[str]

    @classmethod
    def of(cls, grid: Grid, header: int, rows: Ints, at: int) -> "_Column":
        codes, cells = pd.factorize(np.array(texts(grid, rows, at), dtype=object))
        return cls(at, grid.text(header, at), codes, list(cells))

    def labels(self, decimal: str) -> list[Label] | None:
        labels = [label for cell in self.cells if (label := parse_label(cell, decimal))]
        known = all(label.unit or label.prefix in ("", "x") for label in labels)
        return labels if known and len(labels) == len(self.cells) else None


def long_tables(grid: Grid, forced: bool) -> list[Table]:
    """A table for each set of classes, or none if the sheet is not in long form."""
    counts = grid.filled.sum(axis=1)
    if (
        grid.shape[1] > _WIDEST
        or not (full := np.flatnonzero(counts >= max(3, 0.7 * np.median(counts)))).size
    ):
        return []
    holding = np.isfinite(grid.numbers).sum(axis=1) > 0
    if not holding[full].any() or not (above := full[full < full[holding[full]][0]]).size:
        return []
    header = int(above[-1])
    body = header + 1 + np.flatnonzero(counts[header + 1 :] >= 2)
    body = body[(grid.cells[body] != grid.cells[header]).any(axis=1)]
    if len(body) < 6:
        return []
    columns = [_Column.of(grid, header, body[:_ROWS_JUDGED], at) for at in range(grid.shape[1])]
    roles = _roles(grid, columns, body[:_ROWS_JUDGED], forced)
    return [] if roles is None else _pivot(grid, header, body, *roles)


def _roles(grid: Grid, columns: list[_Column], rows: Ints, forced: bool) -> tuple[int, int, int] | None:
    """Which columns hold the sample, the class and the amount."""
    best, best_score = None, 0.0 if forced else 2.9
    for classes in columns:
        points = _class_points(classes, grid.decimal)
        if points is None:
            continue
        for samples in columns:
            if samples is classes or not _cross(samples, classes):
                continue
            pairs = samples.codes * len(classes.cells) + classes.codes
            fit = (
                points
                + 2 * len(np.unique(pairs)) / len(pairs)
                - 2
                + 0.2 * words.SAMPLE.within(samples.header)
            )
            amounts = {
                column.at: amount
                for column in columns
                if column not in (samples, classes)
                and (amount := _amount_points(grid.numbers[rows, column.at], column, samples, classes))
                is not None
            }
            # With several unnamed columns of amounts, this is a wide table with a repeating column.
            if (
                amounts
                and (score := fit + (top := max(amounts.values()))) > best_score
                and (top or len(amounts) < 2)
            ):
                best, best_score = (samples.at, classes.at, max(amounts, key=amounts.__getitem__)), score
    return best


def _class_points(column: _Column, decimal: str) -> float | None:
    if not 3 <= len(column.cells) <= 0.75 * len(column.codes) or words.STATISTIC.within(column.header):
        return None
    if words.DEPTH.within(column.header) or words.AGE.within(column.header):
        return None
    labels = [label for cell in column.cells if (label := parse_label(cell, decimal))]
    if words.SIZE.within(column.header) or words.unit_in(column.header):
        return 3.5 if len(labels) > len(column.cells) / 2 else 2
    if column.labels(decimal) is None:
        return 3 if words.PART.within(column.header) else None if words.are_serial(column.cells) else 0.5
    sizes = np.unique(positions(labels))
    sizes = sizes[np.isfinite(sizes)]
    return 3 if any(label.unit for label in labels) else 2 if evidence.leans_geometric(sizes) else 1


def _cross(samples: _Column, classes: _Column) -> bool:
    """Whether several classes recur in most samples."""
    count = len(samples.cells)
    if not 2 <= count <= len(samples.codes) / 2:
        return False
    pairs = np.unique(samples.codes * len(classes.cells) + classes.codes)
    return bool((np.bincount(pairs % len(classes.cells)) >= max(2, 0.4 * count)).sum() >= 3)


def _amount_points(values: Floats, column: _Column, samples: _Column, classes: _Column) -> float | None:
    if np.isfinite(values).mean() < 0.5 or _follows(column.codes, samples.codes):
        return None
    if _follows(column.codes, classes.codes) or words.DEPTH.within(column.header):
        return None
    totals = np.bincount(samples.codes, np.nan_to_num(values)).astype(np.float64)
    closed = evidence.whole_of(float(np.median(totals))) and evidence.common_total(totals[:, None])
    named = words.AMOUNT.within(column.header) - 0.3 * words.CUMULATIVE.within(column.header)
    return 2.5 * bool(closed) + named


def _follows(codes: Ints, groups: Ints) -> bool:
    """Whether the column has one value in each group."""
    return bool((codes == codes[np.unique(groups, return_index=True)[1]][groups]).all())


def _pivot(grid: Grid, header: int, body: Ints, sample_at: int, class_at: int, amount_at: int) -> list[Table]:
    notes: list[str] = []
    classes = _Column.of(grid, header, body, class_at)
    totals = np.array([words.TOTAL.make_up(cell) or not cell for cell in classes.cells])[classes.codes]
    if totals.any():
        notes.append(Doubt(f"Passed over, as totals or without a class: {rows_named(grid, body[totals])}."))
        body = body[~totals]
        classes = _Column.of(grid, header, body, class_at)
    samples, labels = _Column.of(grid, header, body, sample_at), classes.labels(grid.decimal)
    if labels is None:
        notes.append(
            Doubt(f"Not every entry under {classes.header!r} is a size, so classes are taken by name.")
        )
    else:
        labels = _as_ranges(grid, body, classes, labels)
    others = (
        _Column.of(grid, header, body, at) for at in range(grid.shape[1]) if at not in (class_at, amount_at)
    )
    sample = _sample_numbers(samples, classes, others)
    firsts = np.unique(sample, return_index=True)[1]
    limits.check_table(len(firsts), int(np.bincount(sample).max()))
    beside = [
        at
        for at in range(grid.shape[1])
        if at not in (class_at, amount_at)
        and (grid.cells[body, at] == grid.cells[body[firsts][sample], at]).all()
    ]
    metadata = metadata_of(grid, [header], body[firsts], beside)
    amount = grid.text(header, amount_at)
    notes.insert(
        0,
        f"In long form: samples by {samples.header!r}, classes by {classes.header!r}, amounts in {amount!r}.",
    )
    if unread := [
        grid.text(header, at) for at in range(grid.shape[1]) if at not in (*beside, class_at, amount_at)
    ]:
        notes.append(f"Not read, as they vary within a sample: {words.listing(unread)}.")
    order = np.lexsort((classes.codes, sample))
    members = np.split(order, np.flatnonzero(np.diff(sample[order])) + 1)
    tables = []
    for kinds, group in _by_classes([classes.codes[m] for m in members], labels).items():
        limits.check_table(len(group), len(kinds))
        rows = np.full((len(group), len(kinds)), -1, dtype=np.intp)
        for line, member in zip(rows, group, strict=True):
            line[np.searchsorted(kinds, classes.codes[members[member]])] = body[members[member]]
        values = np.where(rows >= 0, grid.numbers[rows, amount_at], np.nan)
        tables.append(Table(
            grid, rows, np.array([[amount_at]]), values, [classes.cells[kind] for kind in kinds],
            labels and [labels[kind] for kind in kinds], metadata.iloc[group].reset_index(drop=True), "long",
            f"{classes.header} | {amount}", notes,
        ))  # fmt: skip
    return tables


def _sample_numbers(samples: _Column, classes: _Column, others: Iterable[_Column]) -> Ints:
    """A name that comes round again with the same class is another sample.

    Another column, such as the core, may tell them apart; failing that, their order does.
    """

    def turns(keys: Ints) -> Ints:
        return pd.Series(keys).groupby([keys, classes.codes]).cumcount().to_numpy()

    in_turn = pd.factorize(turns(samples.codes) * len(samples.cells) + samples.codes)[0]
    for other in others if in_turn.max() >= len(samples.cells) else ():
        keys = pd.factorize(other.codes * len(samples.cells) + samples.codes)[0]
        if keys.max() == in_turn.max() and not turns(keys).any():
            return keys
    return in_turn


def _as_ranges(grid: Grid, body: Ints, classes: _Column, labels: list[Label]) -> list[Label]:
    """Columns of lower and upper limits side by side make ranges."""
    firsts = body[np.unique(classes.codes, return_index=True)[1]]
    for low, high in product(range(grid.shape[1]), repeat=2):
        lows, highs = grid.numbers[firsts, low], grid.numbers[firsts, high]
        joined = (lows < highs).all() and np.allclose(np.sort(lows)[1:], np.sort(highs)[:-1], rtol=0.01)
        if joined and all(a <= label.low <= b for a, b, label in zip(lows, highs, labels, strict=True)):
            return [Label(a, b, "range") for a, b in zip(lows.tolist(), highs.tolist(), strict=True)]
    return labels


def _by_classes(kinds: list[Ints], labels: list[Label] | None) -> dict[tuple[int, ...], list[int]]:
    """Samples by their set of classes. One that only lacks some of the usual set has missing values."""
    sets = [tuple(own.tolist()) for own in kinds]
    if labels is None:
        return {tuple(sorted({kind for own in sets for kind in own})): list(range(len(sets)))}
    tally = Counter(sets)
    usual = max(tally, key=lambda own: (tally[own], len(own)))
    groups = defaultdict(list)
    for member, own in enumerate(sets):
        groups[usual if own == usual or set(own) <= set(usual) else own].append(member)
    return groups
