"""The samples under a row of sizes, through repeated headers and further blocks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.layout import evidence, stray_numbers
from unmixcore.io.layout.caption import caption_of
from unmixcore.io.layout.headers import CONVINCING, best_in_row
from unmixcore.io.layout.labels import Label
from unmixcore.io.layout.raw_table import Table, grid_orientation, metadata_of, span_of
from unmixcore.io.layout.sample_rows import same_cells, sample_rows
from unmixcore.io.layout.size_rows import Header, rows_beneath
from unmixcore.io.options import Doubt


def wide_tables(header: Header, chosen: bool) -> list[Table]:
    """One table for each block of the sheet. `chosen` says that the user picked the class columns."""
    grid, tables = header.grid, list[Table]()
    notes = stray_numbers.unread_above(header)
    ahead = iter(_possible_headers(header))
    following: Header | None = header
    while following is not None:
        header, following = following, None
        for row in ahead:
            if row > header.row and not same_cells(grid, row, header.row, header.columns):
                amid = _runs_one_way(grid.numbers[row, header.columns])
                found = best_in_row(grid, row, header.columns if chosen else None, amid)
                if found and found.score >= CONVINCING + 1 and row > rows_beneath(header).min(initial=row):
                    following = found
                    break
        tables += _block(header, following.row if following else grid.shape[0], chosen)
    if tables:
        tables[0].notes.extend(notes)
    return tables


def _possible_headers(header: Header) -> list[int]:
    """Later rows that are text, or evenly spaced numbers, where the classes are."""
    grid, start = header.grid, header.row + 1
    columns = header.columns[:12]
    block = grid.numbers[start:, columns]
    texts = (grid.filled[start:, columns] & np.isnan(block)).sum(axis=1)
    textual = (texts >= 3) & (np.isfinite(grid.numbers[start:, header.columns]).sum(axis=1) == 0)
    steady = np.zeros(len(block), dtype=bool)
    for series in (np.log(np.where(block > 0, block, np.nan)), block):
        steps = np.diff(series[:, 1:], axis=1)
        known = np.isfinite(steps).sum(axis=1)
        usual = np.nansum(steps, axis=1, keepdims=True) / np.maximum(known, 1)[:, None]
        steady |= (known >= 4) & ((np.abs(steps - usual) < 0.2 * np.abs(usual)).sum(axis=1) == known)
    # The tail of a smooth curve is evenly spaced too, but no header has the total that samples have.
    totals = np.nansum(grid.numbers[start:, header.columns], axis=1)
    usual_total = np.median(totals[rows_beneath(header) - start]) if len(rows_beneath(header)) else 0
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
    grid, notes = header.grid, list[str]()
    if not chosen:
        stray_numbers.check_unbroken(header)
        header = stray_numbers.with_unlabelled_pan(header, notes)
    rows, zone = sample_rows(grid, header.row, header.columns, stop, notes, header.sizes)
    if not len(rows):
        return
    caption = caption_of(grid, header.row, header.columns, rows[:60])
    header, caption = _with_other_headers(header, zone, caption)
    again = [] if chosen else _repeats(header)
    taken = np.concatenate([header.columns, *again])
    if not chosen:
        notes += stray_numbers.stray_notes(header, taken, rows) + stray_numbers.completing_notes(header, rows)
    others = np.setdiff1d(np.arange(grid.shape[1]), taken)

    def table(columns: Ints, beside: Ints, notes: list[str]) -> Table:
        return Table(
            grid,
            rows[:, None],
            columns[None, :],
            grid.numbers[np.ix_(rows, columns)],
            [grid.text(header.row, column) for column in columns.tolist()],
            header.labels,
            metadata_of(grid, zone, rows, beside.tolist()),
            grid_orientation(grid),
            caption,
            notes,
        )

    # Reports that are stacked in one sheet each have their own particulars above them.
    runs = sorted([header.columns, *again], key=lambda run: run[0])
    starts = [-1, *(run[-1] for run in runs)]
    stacked = (
        [
            table(run, others[(others > at) & (others < run[0])], notes)
            for at, run in zip(starts, runs, strict=False)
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
    yield table(header.columns, others, notes)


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
    rows = [
        row for row in (header.grid.numbers[row, header.columns] for row in zone) if np.isfinite(row).all()
    ]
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
                return replace(header, labels=ranges), caption
    return header, caption


def _repeats(header: Header) -> list[Ints]:
    """Other places in the header's row where the very same sizes stand."""
    cells, columns = header.grid.cells[header.row], header.columns
    starts = np.flatnonzero(cells == cells[columns[0]])
    shifted = (columns + start - columns[0] for start in starts.tolist() if start != columns[0])
    return [run for run in shifted if run[-1] < len(cells) and (cells[run] == cells[columns]).all()]
