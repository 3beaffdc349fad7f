"""Long form: a row for each sample and class."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from unmixcore.aliases import Ints
from unmixcore.errors import InputError
from unmixcore.io import limits, vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout.labels import Label, parse_label
from unmixcore.io.layout.long_roles import Column, roles_of
from unmixcore.io.layout.raw_table import Table, metadata_of, rows_named

_WIDEST, _ROWS_JUDGED = 40, 6000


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
    grid = _filled_down(grid, body)
    columns = [Column.of(grid, header, body[:_ROWS_JUDGED], at) for at in range(grid.shape[1])]
    roles = roles_of(grid, columns, body[:_ROWS_JUDGED], forced)
    return [] if roles is None else _pivot(grid, header, body, *roles)


def _filled_down(grid: Grid, body: Ints) -> Grid:
    """A name or depth that is given only on each sample's first row holds for the rest."""
    filled = grid.filled[body]
    if not (
        sparse := np.flatnonzero(filled[0] & (filled.mean(axis=0) < 0.34) & (filled.sum(axis=0) > 1))
    ).size:
        return grid
    starts = body[np.maximum.accumulate(np.where(filled[:, sparse[0]], np.arange(len(body)), 0))]
    cells, numbers, marks = grid.cells.copy(), grid.numbers.copy(), grid.filled.copy()
    for column in sparse[(filled[:, sparse] == filled[:, sparse[:1]]).all(axis=0)]:
        for array in (cells, numbers, marks):
            array[body, column] = array[starts, column]
    return replace(grid, cells=cells, numbers=numbers, filled=marks)


def _pivot(grid: Grid, header: int, body: Ints, sample_at: int, class_at: int, amount_at: int) -> list[Table]:
    notes: list[str] = []
    passed = np.zeros(len(body), dtype=bool)
    for at in (sample_at, class_at):
        column = Column.of(grid, header, body, at)
        passed |= np.array([vocabulary.TOTAL.make_up(cell) for cell in column.cells])[column.codes]
    passed |= ~grid.filled[body, class_at] & np.isnan(grid.numbers[body, amount_at])
    passed[0] |= np.isnan(grid.numbers[body[0]]).all() and not parse_label(grid.text(body[0], class_at))
    if passed.all():
        return []
    if passed.any():
        notes.append(f"Passed over, as totals, units or remarks: {rows_named(grid, body[passed])}.")
        body = body[~passed]
    samples, classes = (Column.of(grid, header, body, at) for at in (sample_at, class_at))
    labels = _labels_of(grid, body, classes)
    others = (
        Column.of(grid, header, body, at) for at in range(grid.shape[1]) if at not in (class_at, amount_at)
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
        notes.append(f"Not read, as they vary within a sample: {vocabulary.listing(unread)}.")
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


def _sample_numbers(samples: Column, classes: Column, others: Iterable[Column]) -> Ints:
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


def _labels_of(grid: Grid, body: Ints, classes: Column) -> list[Label] | None:
    """None where the classes are names."""
    labels = classes.labels(grid.decimal)
    sizes = [label for label in labels if label]
    if len(sizes) <= len(labels) / 2:
        return None
    if None in labels:
        row = int(body[classes.codes == labels.index(None)][0])
        raise InputError(
            f"The cell in {grid.place(row, classes.at)}, {grid.text(row, classes.at)[:40]!r}, is no "
            "size. Mend it."
        )
    return _as_ranges(grid, body, classes, sizes)


def _as_ranges(grid: Grid, body: Ints, classes: Column, labels: list[Label]) -> list[Label]:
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
