"""The samples under a row of sizes, through repeated headers and further blocks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from unmixcore.aliases import Bools, Floats, Ints
from unmixcore.errors import InputError
from unmixcore.io import evidence, words
from unmixcore.io.grid import Grid
from unmixcore.io.headers import CONVINCING, Header, best_in_row, caption_of, rows_beneath
from unmixcore.io.labels import PAN, Label, labels_in
from unmixcore.io.options import Doubt
from unmixcore.io.table import Table, metadata_of, rows_named, span_of


def wide_tables(header: Header, chosen: bool) -> list[Table]:
    """One table for each block of the sheet. `chosen` says that the user picked the class columns."""
    grid, tables = header.grid, list[Table]()
    ahead = iter(_possible_headers(header))
    following: Header | None = header
    while following is not None:
        header, following = following, None
        for row in ahead:
            if row > header.row and not _same_cells(grid, row, header.row, header.columns):
                found = best_in_row(grid, row, header.columns if chosen else None)
                if found and found.score >= CONVINCING + 1 and row > rows_beneath(header).min(initial=row):
                    following = found
                    break
        tables += _block(header, following.row if following else grid.shape[0], chosen)
    return tables


def _possible_headers(header: Header) -> list[int]:
    """Later rows that are text, or evenly spaced numbers, where the classes are."""
    grid, start = header.grid, header.row + 1
    columns = header.columns[:12]
    block = grid.numbers[start:, columns]
    textual = (grid.filled[start:, columns] & np.isnan(block)).mean(axis=1) >= 0.5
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
    return evidence.is_monotonic(known) and (evidence.is_geometric(known) or evidence.is_even(known))


def _same_cells(grid: Grid, row: int, other: int, columns: Ints) -> bool:
    return bool((grid.cells[row, columns] == grid.cells[other, columns]).all())


def _block(header: Header, stop: int, chosen: bool) -> Iterator[Table]:
    grid, notes = header.grid, list[str]()
    if not chosen:
        _check_unbroken(header)
        header = _with_unlabelled_pan(header, notes)
    rows, zone = sample_rows(grid, header.row, header.columns, stop, notes, header.sizes)
    if not len(rows):
        return
    caption = caption_of(header, rows[:60])
    header, caption = _with_other_headers(header, zone, caption)
    again = [] if chosen else _repeats(header)
    taken = np.concatenate([header.columns, *again])
    if not chosen:
        notes += _strays(header, taken, rows)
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
            "columns" if grid.turned else "rows",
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
    by_other_measure = words.NOT_BY_VOLUME.within(said) and words.BY_VOLUME.within(said)
    return len(closed) == 1 and not by_other_measure and (renamed or len(first) == 1)


def sample_rows(
    grid: Grid, header: int, columns: Ints, stop: int, notes: list[str], sizes: Floats | None = None
) -> tuple[Ints, list[int]]:
    """The rows that hold samples, and the rows of the header, the one that names columns first."""
    below = np.arange(header + 1, stop)
    block = grid.numbers[header + 1 : stop][:, columns]
    numeric = np.isfinite(block).sum(axis=1)
    restated = np.zeros(len(below), dtype=bool)
    if sizes is not None:
        some = np.flatnonzero(numeric > 2)
        for at in {*some[:6].tolist(), *some[-3:].tolist()}:
            restated[at] = evidence.restates(block[at], sizes)
    if not (holding := np.flatnonzero((numeric > 0) & ~restated)).size:
        return below[:0], [header]
    wordy = grid.filled[header + 1 : stop][:, columns].sum(axis=1) - numeric >= max(2, len(columns) / 2)
    first = int(holding[0])
    while first and wordy[first - 1] and _is_unmeasured(grid, below[first - 1], columns):
        first -= 1
    over = [row for row in (header - 1, header - 2) if row >= 0 and grid.filled[row:header].any(axis=1).all()]
    zone = [header, *(row for row in over if grid.filled[row].sum() > 1), *below[:first][:6].tolist()]
    repeated = _repeated_rows(grid, zone, below, columns)
    blank = grid.filled[header + 1 : stop].sum(axis=1) == 0
    samples = ((numeric > 0) | wordy) & ~repeated & ~restated & (below >= below[first])
    after_blank = np.concatenate([[False], blank[:-1]])
    for start in np.flatnonzero(samples & wordy & after_blank & (numeric == 0)).tolist():
        if not _is_unmeasured(grid, below[start], columns):  # another table, up to the next header of ours
            samples[start : start + int(np.append(repeated[start:], True).argmax())] = False
    last = int(np.flatnonzero(samples & (numeric > min(2, len(columns) - 2))).max(initial=len(below)))
    if (gap := np.flatnonzero(blank[last:])).size:
        samples[last + gap[0] :] = False  # a footer
    if restated.any():
        notes.append(f"Taken as the sizes again, not as samples: {rows_named(grid, below[restated])}.")
    if (repeats := int((repeated & ~blank)[first:].sum())) > 0:
        notes.append(f"Passed over {words.counted(repeats, 'repeated header line')}.")
    passed = ~samples & ~blank & ~repeated & ~restated
    if passed.any():
        note = f"Passed over, as no samples of this table: {rows_named(grid, below[passed])}."
        notes.append(Doubt(note) if numeric[passed].max() > 2 else note)
    return below[samples], zone


def _is_unmeasured(grid: Grid, row: int, columns: Ints) -> bool:
    """A sample with "n.a." or the like in every class, unlike a row of units or of other headers."""
    cells = {grid.text(row, column) for column in columns.tolist()}
    text = cells.pop()
    return not cells and not words.AMOUNT.within(text) and not words.unit_in(text) and "%" not in text


def _repeated_rows(grid: Grid, zone: list[int], below: Ints, columns: Ints) -> Bools:
    repeated = np.isin(below, zone)
    for row in zone:
        if (marked := columns[grid.filled[row, columns]]).size:
            alike = np.flatnonzero(grid.cells[below, marked[-1]] == grid.cells[row, marked[-1]])
            repeated[[at for at in alike.tolist() if _same_cells(grid, below[at], row, columns)]] = True
    return repeated


def _check_unbroken(header: Header) -> None:
    """A column amid the classes is a subtotal or a remark, unless the series has a hole just there."""
    grid, columns, sizes = header.grid, header.columns, header.sizes
    beneath = rows_beneath(header)
    with np.errstate(all="ignore"):
        steps = np.abs(np.diff(np.log(sizes) if evidence.leans_geometric(sizes) else sizes))
    for at in np.flatnonzero(np.diff(columns) > 1).tolist():
        between = np.arange(columns[at] + 1, columns[at + 1])
        holding = between[np.isfinite(grid.numbers[np.ix_(beneath, between)]).any(axis=0)]
        if len(holding) and steps[at] > 1.6 * np.nanmedian(steps):
            raise InputError(
                f"The header in {grid.place(header.row, holding[0])}, {grid.text(header.row, holding[0])!r}, "
                "stands among the size classes but is no size. Mend it, or name the class columns."
            )


def _strays(header: Header, taken: Ints, rows: Ints) -> list[str]:
    """Columns of numbers that look as if they might be classes too."""
    grid = header.grid
    columns = {*labels_in(grid, header.row), *range(header.columns[0], header.columns[-1])}
    after = int(header.columns[-1]) + 1
    if after < grid.shape[1] and not grid.filled[: rows[0], after].any():
        columns.add(after)
    strays = [c for c in sorted(columns - {0, *taken.tolist()}) if np.isfinite(grid.numbers[rows, c]).any()]
    named = words.listing(grid.text(header.row, column) or grid.column_name(column) for column in strays)
    return [Doubt(f"Kept beside the classes, as they do not fit their series: {named}.")] if strays else []


def _with_unlabelled_pan(header: Header, notes: list[str]) -> Header:
    """GRADISTAT sheets leave the aperture of the pan empty."""
    grid, column, sizes = header.grid, int(header.columns[-1]) + 1, header.sizes
    beneath = rows_beneath(header)
    if column == grid.shape[1] or grid.filled[header.row, column] or np.isnan(sizes).any():
        return header
    extra, totals = (
        grid.numbers[beneath, column],
        np.nansum(grid.numbers[np.ix_(beneath, header.columns)], axis=1),
    )
    sieved = words.SIEVE.within(caption_of(header, beneath)) and evidence.leans_geometric(sizes)
    if not sieved or sizes[0] < sizes[-1] or np.isnan(extra).any() or np.allclose(extra, totals, rtol=0.03):
        return header
    notes.append(Doubt(f"The values in {grid.column_name(column)} have no size and were taken for the pan."))
    return replace(header, columns=np.append(header.columns, column), labels=[*header.labels, PAN])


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
                caption = caption if words.unit_in(caption) else f"size {unit}"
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
