"""Compositions whose classes are names: oxides, minerals, pollen."""

from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.cells.numbers import to_number
from unmixcore.io.layout import evidence
from unmixcore.io.layout.raw_table import Table, grid_orientation, metadata_of, texts, unique
from unmixcore.io.layout.sample_rows import sample_rows
from unmixcore.io.options import Doubt


@dataclass(frozen=True, eq=False)
class NamedHeader:
    """`statistics` are the headers that make this a table of summary statistics instead."""

    grid: Grid
    row: int
    columns: Ints
    score: float
    closed: bool
    statistics: list[str]


def named_header(grid: Grid, only: Ints | None = None) -> NamedHeader | None:
    """The row of names over the largest block of numbers, and those of its columns that are classes."""
    row = _header_row(grid, only)
    if row is None:
        return None
    block, filled = grid.numbers[row + 1 : row + 201], grid.filled[row + 1 : row + 201]
    holding = np.isfinite(block).sum(axis=1) >= 2
    if not holding.any():
        return None
    block, filled = block[holding], filled[holding]
    counts = np.isfinite(block).sum(axis=0)
    numeric = np.flatnonzero((counts > 0) & (counts >= 0.3 * filled.sum(axis=0)) & grid.filled[row]).tolist()
    if len(numeric) > 7000:  # these are samples
        return None
    names = {column: grid.text(row, column) for column in (numeric if only is None else only.tolist())}
    statistics = (
        [name for name in names.values() if vocabulary.STATISTIC.within(name)] if only is None else []
    )
    totals = [column for column, name in names.items() if vocabulary.TOTAL.within(name)]
    columns = np.array([c for c, name in names.items() if only is not None or _is_class(name)], dtype=np.intp)
    coordinates = np.array([names[column].lower() in ("x", "y") for column in columns.tolist()], dtype=bool)
    if only is None and coordinates.sum() == 2 < len(columns) - 2:
        columns = columns[~coordinates]
    whole = _closed_part(block[:, columns], block[:, totals]) if len(columns) > 1 else None
    if whole is not None and only is None:
        columns = columns[whole]
    if whole is None and only is None:  # "Total clay" is a class after all, if the whole needs it
        wider = np.array([c for c, name in names.items() if not vocabulary.DEPTH.within(name)], dtype=np.intp)
        if len(wider) > len(columns) and (whole := _closed_part(block[:, wider], block[:, :0], 0.002)):
            columns = wider[whole]
    classes = [names[column] for column in columns.tolist()]
    own = [name for name in classes if not vocabulary.TEXTURE.within(name)]
    if len(statistics) < 2 or (len(own) >= 3 and (whole is not None or len(own) > 2 * len(statistics))):
        statistics = []
    if (len(columns) < 2 or len(set(classes)) < 0.7 * len(classes)) and not statistics:
        return None
    corner = grid.text(row, 0)
    score = 1 - 0.5 * grid.turned + 2 * bool(statistics) + _contrast(block[:, columns])
    if whole is not None:  # a table may have totals along either edge, so those say less
        score += 3 if evidence.closure(block[:, columns]) == 3 else 1
    score += 2 * (sum(bool(vocabulary.OXIDE.fullmatch(name)) for name in classes) >= 3)
    score -= 1.5 * (len(classes) > 1 and vocabulary.are_serial(classes))
    score += 0.75 * (vocabulary.DEPTH.within(corner) or vocabulary.AGE.within(corner))
    score += 1.0 * vocabulary.PART.within(corner) * (1 if grid.turned else -1)
    return NamedHeader(grid, row, columns, score, whole is not None, statistics)


def _contrast(values: Floats) -> float:
    """From -1.5 to 1.5: classes differ in their usual amount by more than samples do."""
    if min(values.shape) < 3:
        return 0.0
    amounts = np.nan_to_num(np.abs(values))
    floor = 1e-3 * amounts.mean() + 1e-300
    classes, samples = (
        np.subtract(*np.quantile(np.log(amounts.mean(axis=axis) + floor), [0.8, 0.2])) for axis in (0, 1)
    )
    return float(1.5 * np.tanh(np.nan_to_num(classes - samples)))


def _header_row(grid: Grid, only: Ints | None) -> int | None:
    """The row whose names stand over most columns that hold numbers from there on."""
    numbers, filled = (
        cells[:600] if only is None else cells[:600, only] for cells in (grid.numbers, grid.filled)
    )
    numeric = np.isfinite(numbers)
    ahead = np.zeros_like(numeric)
    for step in range(1, 5):
        ahead[:-step] |= numeric[step:]
    heads = (filled & ~numeric & ahead).sum(axis=1)
    for row in range(min(len(numbers), 3)):
        known = numbers[row][numeric[row]]
        if len(known) > 2 and evidence.is_numbering(known) and not heads[:row].any():
            heads[row] = len(known)
    rows = np.flatnonzero(heads >= max(2, 0.7 * heads.max(), 0.4 * numeric.sum(axis=1).max()))[:20].tolist()
    columns = np.arange(grid.shape[1]) if only is None else only
    variety = [len({grid.text(row, column) for column in columns[ahead[row]][:300].tolist()}) for row in rows]
    return next((row for row, kinds in zip(rows, variety, strict=True) if kinds >= 0.7 * max(variety)), None)


def _is_class(name: str) -> bool:
    if vocabulary.OXIDE.fullmatch(name):
        return True
    return not (
        vocabulary.describes_sample(name)
        or vocabulary.SIZE.make_up(name)
        or vocabulary.TOTAL.within(name)
        or vocabulary.STATISTIC.within(name)
    )


def _closed_part(values: Floats, totals: Floats, tolerance: float = 0.02) -> slice | None:
    """The neighbouring columns that add up to 1, 100 or a total in the table, if any do."""
    count = values.shape[1]
    sums = np.cumsum(np.nan_to_num(np.pad(values, ((0, 0), (1, 0)))), axis=1)
    wholes = [np.full(len(values), 1.0), np.full(len(values), 100.0), *totals.T[:3]]
    best, least = None, tolerance
    for start in range(min(count - 1, 12)):
        for stop in range(count, max(start + 1, count - 40), -1):
            part = sums[:, stop] - sums[:, start]
            misses = [np.sort(np.abs(part / whole - 1))[(3 * len(part)) // 4] for whole in wholes]
            # Fewer columns must close far better, or a minor part would be dropped by chance.
            if (miss := np.nanmin(misses)) < least:
                best, least = slice(start, stop), miss / 5 - 2e-4
    return best if len(np.unique(values)) > 3 else None


def named_table(header: NamedHeader, chosen: bool) -> Table:
    grid, columns = header.grid, header.columns
    if header.statistics:
        raise summary_refusal(header.statistics)
    notes: list[str] = []
    rows, zone = sample_rows(grid, header.row, columns, grid.shape[0], notes)
    names = [texts(grid, np.array([header.row]), c)[0] or grid.column_name(c) for c in columns.tolist()]
    note = f"No grain sizes were found, so the classes are taken by name: {vocabulary.listing(names, 12)}."
    notes.insert(
        0, note if header.closed or chosen else Doubt(f"{note} Check that all are parts of one whole.")
    )
    metadata = metadata_of(grid, zone, rows, np.setdiff1d(np.arange(grid.shape[1]), columns).tolist())
    aside = [name for name in metadata if not np.isnan(to_number(metadata[name].iloc[0], grid.decimal))]
    if aside := [name for name in aside if not vocabulary.DEPTH.within(name)]:
        notes.append(f"Kept beside the classes, as no part of the whole: {vocabulary.listing(aside, 12)}.")
    values, orientation = grid.numbers[np.ix_(rows, columns)], grid_orientation(grid)
    return Table(
        grid, rows[:, None], columns[None, :], values, unique(names), None, metadata, orientation, "", notes
    )


def summary_refusal(statistics: list[str]) -> InputError:
    return InputError(
        f"The table holds summary statistics ({vocabulary.listing(statistics, 4)}) and no size classes. "
        "Unmixing needs each sample's whole distribution: export the amount in every size class."
    )


def headless_table(grid: Grid) -> Table | None:
    """No header at all: from the first on, each row adds up to 1 or 100, after a name or a depth or none."""
    rows, used = np.flatnonzero(grid.filled.any(axis=1)), np.flatnonzero(grid.used_columns)
    for start in range(min(3, len(used) - 2)):
        totals = grid.numbers[np.ix_(rows[:200], used[start:])].sum(axis=1)
        whole = evidence.whole_of(float(totals[0]))
        if whole is None or not (np.abs(totals - whole) < 0.01 * whole).all():
            continue
        columns = used[start:]
        names = [str(number) for number in range(1, len(columns) + 1)]
        note = Doubt("The table has no header, so its classes are numbered and have no sizes.")
        metadata, values = (
            metadata_of(grid, [], rows, used[:start].tolist()),
            grid.numbers[np.ix_(rows, columns)],
        )
        return Table(
            grid,
            rows[:, None],
            columns[None, :],
            values,
            names,
            None,
            metadata,
            grid_orientation(grid),
            "",
            [note],
        )
    return None
