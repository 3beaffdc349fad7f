"""Which rows under a header are samples, and which are more header, footers or other tables."""

import numpy as np

from unmixcore.base.aliases import Bools, Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.cells.numbers import is_missing
from unmixcore.io.layout.raw_table import rows_named
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.options import Doubt


def sample_rows(header: Header, stop: int, notes: list[str]) -> tuple[Ints, list[int]]:
    """The rows before `stop` that hold samples, and the header's rows, the one with names first."""
    grid, columns = header.grid, header.columns
    if header.samples is None:
        return _found(header, stop, notes)
    first, last = header.samples
    if last is None and 0 <= header.row < first:
        rows, zone = _found(header, stop, notes)
        return rows[rows >= first], zone
    rows = header.below[header.below < stop]
    block = np.ix_(rows, columns)
    held = (np.isfinite(grid.numbers[block]) if last is None else grid.filled[block]).any(axis=1)
    if header.row >= 0:
        held &= ~_repeated_rows(grid, [header.row], rows, columns)
    if (passed := rows[~held & grid.filled[rows].any(axis=1)]).size:
        notes.append(f"Passed over, as no samples of this table: {rows_named(grid, passed)}.")
    if last is not None:
        full = np.isfinite(grid.numbers[last + 1 :, columns]).mean(axis=1) > 0.8
        if (unread := np.setdiff1d(last + 1 + np.flatnonzero(full), [header.row])).size:
            notes.append(f"Not read, as they lie past the marked amounts: {rows_named(grid, unread)}.")
    near = [header.row, header.row - 1] if 0 <= header.row < first else []
    above = dict.fromkeys(row for row in (*near, first - 1, first - 2) if row >= 0)
    return rows[held], [row for row in above if row == header.row or grid.filled[row].sum() > 1]


def _found(reading: Header, stop: int, notes: list[str]) -> tuple[Ints, list[int]]:
    grid, header, columns = reading.grid, reading.row, reading.columns
    below = np.arange(header + 1, stop)
    block = grid.numbers[header + 1 : stop][:, columns]
    numeric = np.isfinite(block).sum(axis=1)
    restated = np.zeros(len(below), dtype=bool)
    if reading.sized:
        some = np.flatnonzero(numeric > 2)
        for at in {*some[:6].tolist(), *some[-3:].tolist()}:
            restated[at] = reading.is_restated_by(block[at])
    if not (holding := np.flatnonzero((numeric > 0) & ~restated)).size:
        return below[:0], [header]
    texts = grid.filled[header + 1 : stop][:, columns].sum(axis=1) - numeric
    # A few words head a narrower table only if no full sample follows them.
    wordy = (texts >= max(2, len(columns) / 2)) | (
        (texts >= 2) & (np.append(numeric[1:], 0) < len(columns) / 2)
    )
    first = int(holding[0])
    named = np.asarray(np.delete(grid.filled[header + 1 : stop], columns, axis=1).any(axis=1))
    # Dashes without a name, among samples that have one, are a row of units.
    while (
        first
        and wordy[first - 1]
        and named[first - 1] >= named[first]
        and _is_unmeasured(grid, below[first - 1], columns)
    ):
        first -= 1
    over = [row for row in (header - 1, header - 2) if row >= 0 and grid.filled[row:header].any(axis=1).all()]
    # A name with nothing beside it is a sample that was not measured, not a second line of the header.
    under = [
        row
        for row in below[:first][:6].tolist()
        if grid.filled[row, columns].any() or not grid.text(row, 0)[:1].isalnum()
    ]
    zone = [header, *(row for row in over if grid.filled[row].sum() > 1), *under]
    repeated = _repeated_rows(grid, zone, below, columns)
    blank = grid.filled[header + 1 : stop].sum(axis=1) == 0
    unmeasured = np.zeros_like(wordy)
    textual = np.flatnonzero(wordy & (numeric == 0) & ~repeated)
    unmeasured[textual] = [_is_unmeasured(grid, row, columns) for row in below[textual].tolist()]
    samples = ((numeric > 0) | unmeasured) & ~repeated & ~restated & (below >= below[first])
    after_blank = np.concatenate([[False], blank[:-1]])
    for start in textual[after_blank[textual] & ~unmeasured[textual] & (textual > first)].tolist():
        # Another table begins here, and runs up to the next header of ours.
        samples[start : start + int(np.append(repeated[start:], True).argmax())] = False
    full = samples & (numeric > max(min(2, len(columns) - 2), 0.25 * numeric[first]))
    last = int(np.flatnonzero(full)[-1]) if full.any() else len(below)
    if (gap := np.flatnonzero(blank[last:])).size:
        samples[last + gap[0] :] = False  # a footer
    if restated.any():
        notes.append(f"Taken as the sizes again, not as samples: {rows_named(grid, below[restated])}.")
    if (repeats := int((repeated & ~blank)[first:].sum())) > 0:
        notes.append(f"Passed over {vocabulary.counted(repeats, 'repeated header line')}.")
    passed = ~samples & ~blank & ~repeated & ~restated
    if passed.any():
        note = f"Passed over, as no samples of this table: {rows_named(grid, below[passed])}."
        notes.append(Doubt(note) if numeric[passed].max() > 2 else note)
    return below[samples], zone


def _is_unmeasured(grid: Grid, row: int, columns: Ints) -> bool:
    """A sample with "n.a." or the like in every class, unlike a row of units or of other headers."""
    if any(cell in ("cm", "m", "%") for cell in grid.row(row)):
        return False
    return all(is_missing(grid.text(row, column)) for column in columns.tolist())


def _repeated_rows(grid: Grid, zone: list[int], below: Ints, columns: Ints) -> Bools:
    repeated = np.isin(below, zone)
    for row in zone:
        if (marked := columns[grid.filled[row, columns]]).size:
            alike = np.flatnonzero(grid.cells[below, marked[-1]] == grid.cells[row, marked[-1]])
            repeated[[at for at in alike.tolist() if same_cells(grid, below[at], row, columns)]] = True
    return repeated


def same_cells(grid: Grid, row: int, other: int, columns: Ints) -> bool:
    return bool((grid.cells[row, columns] == grid.cells[other, columns]).all())
