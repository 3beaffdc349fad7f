"""Long form: a row for each sample and class."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import chain, product

import numpy as np

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.io import limits, vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout.forms.long_roles import labels_of, roles_of
from unmixcore.io.layout.forms.long_samples import Column, first_rows, sample_numbers
from unmixcore.io.layout.headings import heading_row, headings_in
from unmixcore.io.layout.labels import PAN, Label, parse_label
from unmixcore.io.layout.raw_table import Table, columns_named, metadata_of, rows_named, texts
from unmixcore.io.options import ReadOptions
from unmixcore.io.pointing.marks import NO_HEADER, amounts_span
from unmixcore.io.pointing.spans import line_in, lines_of

_WIDEST, _MOST_COLUMNS, _ROWS_JUDGED = 40, 200, 6000


def long_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """A table for each set of classes, or none if the sheet is not in long form."""
    forced, span = options.orientation == "long", amounts_span(options)
    counts, used = grid.filled.sum(axis=1), np.flatnonzero(grid.used_columns)
    if not forced and len(used) > _WIDEST:
        return []
    header = heading_row(grid, span.rows[0] if span.rows else None)
    if header == NO_HEADER and not forced:
        return []
    titles, first = headings_in(grid, header)
    lines = lines_of(span.rows or (first, None), grid.shape[0])
    lines = lines[counts[lines] >= 2]
    if header != NO_HEADER:
        lines = lines[(grid.cells[lines] != grid.cells[header]).any(axis=1)]
    if len(lines) < 6:
        return []
    grid = _filled_down(grid.unmerged, lines)
    some = lines[:_ROWS_JUDGED]
    columns = [Column.of(at, titles[at], texts(grid, some, at)) for at in used[:_MOST_COLUMNS].tolist()]
    if len(columns) < 3:
        return []
    marked = _marked(columns, options) if forced else (None, None, None)
    roles = roles_of(grid, columns, some, forced, marked)
    return [] if roles is None else _pivot(grid, header, titles, lines, *roles)


def _marked(columns: list[Column], options: ReadOptions) -> tuple[int | None, int | None, int | None]:
    """The columns that the user gave for the sample, the class and the amount."""

    def place(asked: object) -> int | None:
        named = (column.at for column in columns if column.header.casefold() == str(asked).casefold())
        lettered = (column.at for column in columns if line_in(asked) == (False, column.at))
        return next(chain(named, lettered), None) if isinstance(asked, str) else None

    amounts, classes = amounts_span(options).columns, place(options.header or options.classes)
    amount = next((column.at for column in columns if amounts and column.at == amounts[0]), None)
    return place(options.id) if (classes, amount) != (None, None) else None, classes, amount


def _filled_down(grid: Grid, lines: Ints) -> Grid:
    """A name or depth that is given only on each sample's first row holds for the rest."""
    filled = grid.filled[lines]
    if not (
        sparse := np.flatnonzero(filled[0] & (filled.mean(axis=0) < 0.34) & (filled.sum(axis=0) > 1))
    ).size:
        return grid
    starts = lines[np.maximum.accumulate(np.where(filled[:, sparse[0]], np.arange(len(lines)), 0))]
    cells, numbers, marks = grid.cells.copy(), grid.numbers.copy(), grid.filled.copy()
    for column in sparse[(filled[:, sparse] == filled[:, sparse[:1]]).all(axis=0)]:
        for array in (cells, numbers, marks):
            array[lines, column] = array[starts, column]
    return replace(grid, cells=cells, numbers=numbers, filled=marks)


def _pivot(
    grid: Grid, header: int, titles: list[str], lines: Ints, sample_at: int, class_at: int, amount_at: int
) -> list[Table]:
    notes: list[str] = []
    passed = np.zeros(len(lines), dtype=bool)
    for at in (sample_at, class_at):
        column = Column.of(at, titles[at], texts(grid, lines, at))
        passed |= np.array([vocabulary.TOTAL.make_up(cell) for cell in column.cells])[column.codes]
    passed |= ~grid.filled[lines, class_at] & np.isnan(grid.numbers[lines, amount_at])
    last = lines[np.isfinite(grid.numbers[lines, amount_at])].max(initial=0)
    passed |= lines > last + np.argmin(np.append(grid.filled[last:].any(axis=1), False))  # a footer
    passed[0] |= np.isnan(grid.numbers[lines[0]]).all() and not parse_label(grid.text(lines[0], class_at))
    if passed.all():
        return []
    if passed.any():
        notes.append(f"Passed over, as totals, units or remarks: {rows_named(grid, lines[passed])}.")
        lines = lines[~passed]
    used = np.flatnonzero(grid.used_columns).tolist()
    others = {at: Column.of(at, titles[at], texts(grid, lines, at)) for at in used if at != amount_at}
    classes, amount = others.pop(class_at), titles[amount_at]
    labels = _sizes_of(grid, lines, classes)
    sample = sample_numbers(classes, list(others.values()), others[sample_at])
    firsts = lines[first_rows(sample)]
    limits.check_table(len(firsts), int(np.bincount(sample).max()))
    beside = [at for at, column in others.items() if column.follows(sample)]
    named = columns_named(grid, [] if header == NO_HEADER else [header], firsts, beside)
    metadata = metadata_of(grid, firsts, named)
    roles = f"samples by {titles[sample_at]!r}, classes by {classes.header!r}, amounts in {amount!r}"
    notes.insert(0, f"In long form: {roles}.")
    if unread := [titles[at] for at in others if at not in beside]:
        notes.append(f"Not read, as they vary within a sample: {vocabulary.listing(unread)}.")
    order = np.lexsort((classes.codes, sample))
    members = np.split(order, np.flatnonzero(np.diff(sample[order])) + 1)
    tables = []
    for kinds, group in _by_classes([classes.codes[m] for m in members], labels).items():
        limits.check_table(len(group), len(kinds))
        rows = np.full((len(group), len(kinds)), -1, dtype=np.intp)
        for line, member in zip(rows, group, strict=True):
            line[np.searchsorted(kinds, classes.codes[members[member]])] = lines[members[member]]
        values = np.where(rows >= 0, grid.numbers[rows, amount_at], np.nan)
        tables.append(Table(
            grid, rows, np.array([[amount_at]]), values, [classes.cells[kind] for kind in kinds],
            labels and [labels[kind] for kind in kinds], metadata.iloc[group].reset_index(drop=True), "long",
            f"{classes.header} | {amount}", notes, named, header, np.array([class_at]),
        ))  # fmt: skip
    return tables


def _sizes_of(grid: Grid, lines: Ints, classes: Column) -> list[Label] | None:
    """None where the classes are names."""
    labels = labels_of(classes, grid.decimal)
    if sum(map(bool, labels)) <= len(labels) / 2:
        return None
    if labels.count(None) == 1 and vocabulary.UNDER_THE_SIEVES.make_up(classes.cells[labels.index(None)]):
        labels[labels.index(None)] = None if PAN in labels else PAN
    sizes = [label for label in labels if label]
    if None in labels:
        row = int(lines[classes.codes == labels.index(None)][0])
        raise InputError(
            f"The cell in {grid.place(row, classes.at)}, {grid.text(row, classes.at)[:40]!r}, is no "
            f'size. Mend it, or ignore its row (ignore="{row + 1}").'
        )
    return _as_ranges(grid, lines, classes, sizes)


def _as_ranges(grid: Grid, lines: Ints, classes: Column, labels: list[Label]) -> list[Label]:
    """Columns of lower and upper limits side by side make ranges."""
    firsts = lines[first_rows(classes.codes)]
    for low, high in product(np.flatnonzero(grid.used_columns)[:_WIDEST], repeat=2):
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
