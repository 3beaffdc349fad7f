"""The samples under a row of sizes, through repeated headers and further blocks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.layout import checks, evidence, stray_numbers
from unmixcore.io.layout.caption import caption_of, title_of
from unmixcore.io.layout.headers import best_in_row
from unmixcore.io.layout.labels import Label
from unmixcore.io.layout.raw_table import Table, span_of, table_under, texts
from unmixcore.io.layout.sample_rows import same_cells, sample_rows
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.options import Doubt
from unmixcore.io.pointing.marks import Marks
from unmixcore.io.verdicts import Judged


def wide_tables(header: Header, marks: Marks) -> list[Table]:
    """One table for each block of the sheet."""
    grid, tables, chosen = header.grid, list[Table](), marks.classes is not None
    if header.samples is not None and (header.samples[1] is not None or header.samples[0] < header.row):
        return list(_block(header, grid.shape[0], chosen))
    notes = [] if marks.header is not None else stray_numbers.unread_above(header)
    later = replace(marks, classes=header.columns if chosen else None, samples=None)
    ahead = iter(_possible_headers(header))
    following: Header | None = header
    while following is not None:
        header, following = following, None
        for row in ahead:
            if row > header.row and not same_cells(grid, row, header.row, header.columns):
                amid = _runs_one_way(grid.numbers[row, header.columns])
                found = best_in_row(later, row, amid)
                sure = found and _is_beyond_doubt(found) and row > header.beneath.min(initial=row)
                if found and sure and not _goes_on_reporting(header, found.candidate):
                    following = found.candidate
                    break
        tables += _block(header, following.row if following else grid.shape[0], chosen)
    if tables:
        tables[0].notes.extend(notes)
    return tables


def _is_beyond_doubt(later: Judged[Header]) -> bool:
    """The amounts are samples whichever row is taken for their header, so only its own checks count."""
    return not later.failed & set(checks.OF_SIZES) and len(later.passed & set(checks.OF_SIZES)) >= 3


def _goes_on_reporting(header: Header, later: Header) -> bool:
    """In a report on one sample, a second column of sizes heads further measures of that same sample."""
    if not header.grid.turned:
        return False
    first = int(header.columns[0])
    titles = [title_of(header.grid, row, first) for row in header.beneath.tolist() if row < later.row]
    again = title_of(header.grid, int(later.beneath[0]), int(later.columns[0])) in titles
    beside = len(np.intersect1d(header.columns, later.columns)) >= len(header.columns) - 2
    return beside and not again and any(map(vocabulary.MEASURE.make_up, titles))


def _possible_headers(header: Header) -> list[int]:
    """Later rows that are text, or evenly spaced numbers, where the classes are."""
    grid, start = header.grid, header.row + 1
    columns = header.columns[:12]
    block = grid.numbers[start:, columns]
    words = (grid.filled[start:, columns] & np.isnan(block)).sum(axis=1)
    textual = (words >= 3) & (np.isfinite(grid.numbers[start:, header.columns]).sum(axis=1) == 0)
    steady = np.zeros(len(block), dtype=bool)
    for series in (np.log(np.where(block > 0, block, np.nan)), block):
        steps = np.diff(series[:, 1:], axis=1)
        known = np.isfinite(steps).sum(axis=1)
        usual = np.nansum(steps, axis=1, keepdims=True) / np.maximum(known, 1)[:, None]
        steady |= (known >= 4) & ((np.abs(steps - usual) < 0.2 * np.abs(usual)).sum(axis=1) == known)
    # The tail of a smooth curve is evenly spaced too, but no header has the total that samples have.
    totals = np.nansum(grid.numbers[start:, header.columns], axis=1)
    usual_total = np.median(totals[header.beneath - start]) if len(header.beneath) else 0
    steady &= np.abs(totals - usual_total) > 0.02 * usual_total
    steady[steady] = [
        _runs_one_way(row) for row in grid.numbers[start + np.flatnonzero(steady)][:, header.columns]
    ]
    relabelled = np.zeros(len(block), dtype=bool)
    if header.columns[0] > 0 and grid.filled[header.row, 0]:
        relabelled = grid.cells[start:, 0] == grid.cells[header.row, 0]
    return (start + np.flatnonzero(textual | steady | relabelled)).tolist()


def _runs_one_way(row: Floats) -> bool:
    known = row[np.isfinite(row)]
    return (
        len(known) > 4
        and evidence.is_monotonic(known)
        and (evidence.is_geometric(known) or evidence.is_even(known))
    )


def _block(header: Header, stop: int, chosen: bool) -> Iterator[Table]:
    grid, notes = header.grid, list(header.notes)
    if not chosen:
        stray_numbers.check_unbroken(header)
        header = stray_numbers.with_unlabelled_pan(header, notes)
    rows, zone = sample_rows(header, stop, notes)
    if not len(rows):
        return
    caption = caption_of(grid, header.row, header.columns, rows[:60])
    header, caption = _with_other_headers(header, zone, caption)
    again = [] if chosen else _repeats(header)
    taken = np.concatenate([header.columns, *again])
    if not chosen:
        notes += stray_numbers.stray_notes(header, taken, rows)
    others = np.setdiff1d(np.arange(grid.shape[1]), taken)

    def table(columns: Ints, beside: Ints, notes: list[str]) -> Table:
        block = replace(header, columns=columns)
        return table_under(block, rows, zone, beside, block.names, caption, notes)

    # Reports that are stacked in one sheet each have their own particulars above them.
    reports = sorted([header.columns, *again], key=lambda columns: columns[0])
    starts = [-1, *(columns[-1] for columns in reports)]
    stacked = (
        [
            table(columns, others[(others > at) & (others < columns[0])], notes)
            for at, columns in zip(starts, reports, strict=False)
        ]
        if grid.turned and again
        else []
    )
    if stacked and _are_other_samples(stacked):
        yield from stacked
        return
    if again:
        where = span_of(grid, np.concatenate(again).tolist())
        notes.append(Doubt(f"The same sizes stand again in {where}. Those values were not read."))
    yield _named_over_their_sizes(table(header.columns, others, notes), header)


def _named_over_their_sizes(table: Table, header: Header) -> Table:
    """Where each sample has its own column of sizes, its name may stand over that."""
    grid, rows = header.grid, table.rows[:, 0]
    if (
        not grid.turned
        or len(rows) < 2
        or not all(same_cells(grid, r - 1, header.row, header.columns) for r in rows.tolist())
    ):
        return table
    lines = [
        at
        for at in range(header.columns[0])
        if grid.filled[rows - 1, at].all() and not grid.filled[rows, at].any()
    ]
    names = {f"Row {at + 1}": texts(grid, rows - 1, at) for at in lines}
    return replace(table, metadata=table.metadata.assign(**names))


def _are_other_samples(tables: list[Table]) -> bool:
    """Rather than the same samples again, as cumulative curves or by number."""
    closed = {evidence.common_total(table.values[:1]) is None for table in tables}
    said = " ".join(" ".join(table.metadata.iloc[0]) for table in tables)
    first, second = (table.metadata for table in tables[:2])
    renamed = any((first[name] != second[name]).any() for name in first.columns.intersection(second.columns))
    by_other_measure = vocabulary.NOT_BY_VOLUME.within(said) and vocabulary.BY_VOLUME.within(said)
    return len(closed) == 1 and not by_other_measure and (renamed or len(first) == 1)


def _with_other_headers(header: Header, zone: list[int], caption: str) -> tuple[Header, str]:
    """Rows of lower and upper limits make ranges, and a row of phi settles the unit of the other."""
    grid = header.grid
    lines = [row for row in zone if np.isfinite(grid.numbers[row, header.columns]).all()]
    rows = [grid.numbers[row, header.columns] for row in lines]
    if any(label.kind != "size" or label.unit for label in header.labels):
        return header, caption
    sizes = header.sizes
    for other in rows:
        for unit, scale in (("mm", 1), ("um", 1000)):
            if (sizes > 0).all() and np.median(np.abs(other + np.log2(sizes / scale))) < 0.6:
                caption = caption if vocabulary.unit_in(caption) else f"size {unit}"
    for one in rows:
        for other in rows:
            same_scale = np.allclose(np.median(sizes), np.median(one), rtol=0.7) and one is not other
            if same_scale and np.allclose(one[1:], other[:-1], rtol=0.01):
                ranges = [Label(min(pair), max(pair), "range") for pair in zip(one, other, strict=True)]
                corners = [grid.text(row, header.columns[0] - 1) for row in lines if header.columns[0]]
                return replace(header, labels=ranges), " | ".join([caption, *corners])
    return header, caption


def _repeats(header: Header) -> list[Ints]:
    """Other places in the header's row where the very same sizes stand."""
    cells, columns = header.grid.cells[header.row], header.columns
    starts = np.flatnonzero(cells == cells[columns[0]])
    shifted = (columns + start - columns[0] for start in starts.tolist() if start != columns[0])
    return [run for run in shifted if run[-1] < len(cells) and (cells[run] == cells[columns]).all()]
