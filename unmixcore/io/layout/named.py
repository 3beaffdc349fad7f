"""Compositions whose classes are names (oxides, minerals, pollen), and tables with no header at all."""

import numpy as np

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.cells.numbers import is_missing, to_number
from unmixcore.io.layout import evidence
from unmixcore.io.layout.parts import UNIT, Parts, parts_among
from unmixcore.io.layout.raw_table import Table, span_of, table_under, texts, unique
from unmixcore.io.layout.sample_rows import sample_rows
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.options import Doubt, Question
from unmixcore.io.pointing.marks import NO_HEADER, Marks

# Gravel, sand, silt and clay beside D50 and sorting sum up a distribution. More classes than that are one.
_SUMMARY_TEXTURES = 4
_ROWS_JUDGED, _DEEPEST_LEGEND = 200, 10


def named_header(marks: Marks) -> Header | None:
    """The row of names over the largest block of numbers, and those of its columns that are classes."""
    grid = marks.grid
    row = _header_row(grid, marks.classes) if marks.header is None else marks.header
    if (
        row is None
        or row == NO_HEADER
        or (marks.header is None and marks.samples and row >= marks.samples[0])
    ):
        return None
    rows = Header(grid, row, np.arange(grid.shape[1]), [], marks.samples).below[:_ROWS_JUDGED]
    rows = rows[np.isfinite(grid.numbers[rows]).sum(axis=1) >= 2]
    if marks.classes is not None or not len(rows):
        marked = Header(grid, row, marks.classes, [], marks.samples) if marks.classes is not None else None
        return marked if marked and len(marked.columns) > 1 and len(marked.beneath) else None
    block = grid.numbers[rows]
    used = np.flatnonzero(np.isfinite(block).any(axis=0) & grid.filled[row])
    if len(used) > 7000:  # these are samples
        return None
    numeric = [at for at in used.tolist() if at not in marks.beside and _holds_amounts(grid, rows, at)]
    names = {column: grid.text(row, column) for column in numeric}
    names = {column: name for column, name in names.items() if name.casefold() not in marks.named}
    legend = [at for at in range(row + 1, rows[0]) if np.isnan(grid.numbers[at, numeric]).all()]
    of_units = [at for at in legend[:_DEEPEST_LEGEND] if _holds_units(grid, at, numeric)]
    units = {column: grid.text(at, column) for at in of_units[:1] for column in names}
    parts = parts_among(names, units, block)
    classes = [names[column] for column in parts.columns]
    statistics = [name for name in names.values() if vocabulary.STATISTIC.within(name)]
    own = [name for name in classes if not vocabulary.TEXTURE.within(name)]
    enough = len(own) >= 3 or len(classes) > _SUMMARY_TEXTURES
    if len(statistics) < 2 or (enough and (parts.closed or len(own) > 2 * len(statistics))):
        statistics = []
    if (len(classes) < 2 or len(set(classes)) < 0.7 * len(classes)) and not statistics:
        return None
    columns = np.array(parts.columns if len(classes) > 1 else list(names), dtype=np.intp)
    notes = _notes_on(parts, names, grid)
    header = Header(grid, row, columns, [], marks.samples, parts.closed, tuple(statistics), notes)
    return header if len(header.beneath) else None


def _holds_amounts(grid: Grid, rows: Ints, column: int) -> bool:
    """A rare mineral has a dash or "tr" in most samples."""
    numeric = np.isfinite(grid.numbers[rows, column])
    words = [text for text in texts(grid, rows[~numeric], column) if not is_missing(text)]
    return 0.3 * sum(not vocabulary.is_a_trace(text) for text in words) <= 0.7 * numeric.sum()


def _holds_units(grid: Grid, row: int, columns: list[int]) -> bool:
    """Unlike a row that gives each taxon's group."""
    cells = [grid.text(row, column) for column in columns[:50]]
    return vocabulary.UNIT.make_up(grid.text(row, 0)) or any(UNIT.search(f"({cell})") for cell in cells)


def _notes_on(parts: Parts, names: dict[int, str], grid: Grid) -> tuple[str, ...]:
    notes = []
    if parts.sums:
        notes.append(f"Left out as sums of other columns: {vocabulary.listing(map(names.get, parts.sums))}.")
    if parts.rival:
        choices = {
            vocabulary.listing(map(names.get, columns), 3): {"classes": span_of(grid, columns)}
            for columns in (parts.columns, parts.rival)
        }
        taken, other = choices
        text = (
            f"Two sets of columns could be the classes. {taken} add up, so they were taken, and not {other}."
        )
        notes.append(Question(text, choices))
    return tuple(notes)


def _header_row(grid: Grid, only: Ints | None, reach: int = 4) -> int | None:
    """The row whose names stand over most columns that hold numbers within `reach` rows."""
    numbers, filled = (
        cells[:600] if only is None else cells[:600, only] for cells in (grid.numbers, grid.filled)
    )
    numeric = np.isfinite(numbers)
    ahead = np.zeros_like(numeric)
    for step in range(1, reach + 1):
        ahead[:-step] |= numeric[step:]
    heads = (filled & ~numeric & ahead).sum(axis=1)
    for row in range(min(len(numbers), 3)):
        known = numbers[row][numeric[row]]
        if len(known) > 2 and evidence.is_numbering(known) and not heads[:row].any():
            heads[row] = len(known)
    rows = np.flatnonzero(heads >= max(2, 0.7 * heads.max(), 0.4 * numeric.sum(axis=1).max()))[:20].tolist()
    columns = np.arange(grid.shape[1]) if only is None else only
    variety = [len({grid.text(row, column) for column in columns[ahead[row]][:300].tolist()}) for row in rows]
    if (
        rows and reach < _DEEPEST_LEGEND and 2 * max(variety) < heads.max()
    ):  # groups and units, under the names
        return _header_row(grid, only, _DEEPEST_LEGEND)
    return next((row for row, kinds in zip(rows, variety, strict=True) if kinds >= 0.7 * max(variety)), None)


def headless(marks: Marks, vouched: bool) -> Header | None:
    """No header at all. Unless the user has `vouched` for it, each row must add up to 1 or 100.

    A name or a depth may come before the amounts, and lines of text above them.
    """
    grid = marks.grid
    if marks.header not in (None, NO_HEADER):
        return None
    used = np.flatnonzero(grid.used_columns) if marks.classes is None else marks.classes
    used = used[~np.isin(used, marks.beside)]
    start = marks.samples[0] if marks.samples else 0
    numeric = np.isfinite(grid.numbers[start : start + _ROWS_JUDGED][:, used])
    if (
        len(used) < 2
        or not (rows := np.flatnonzero(numeric.sum(axis=1) >= max(2, numeric.sum(axis=1).max() / 2))).size
    ):
        return None
    first = start + int(rows[0])
    if marks.header is None and (grid.filled[max(0, first - 3) : first, used].mean(axis=1) > 0.5).any():
        return None
    if marks.classes is None:
        used = used[numeric[rows].mean(axis=0) > 0.5]
    closing = [
        used[skipped:]
        for skipped in range(min(3, len(used) - 2) if marks.classes is None else 0)
        if evidence.all_add_up(grid.numbers[np.ix_(start + rows, used[skipped:])])
    ]
    if len(used) < 2 or not (closing or vouched):
        return None
    return Header(grid, NO_HEADER, [*closing, used][0], [], marks.samples or (first, None))


def named_table(header: Header, marks: Marks) -> Table:
    grid, columns = header.grid, header.columns
    if header.statistics:
        raise summary_refusal(list(header.statistics))
    notes = list(header.notes)
    rows, zone = sample_rows(header, grid.shape[0], notes)
    others = np.setdiff1d(np.arange(grid.shape[1]), columns)
    if header.row == NO_HEADER:
        names = [str(number) for number in range(1, len(columns) + 1)]
        notes.append(Doubt("The table has no header, so its classes are numbered. Type their sizes, if any."))
    else:
        names = unique([name or grid.column_name(at) for name, at in zip(header.names, columns, strict=True)])
        note = (
            f"No grain sizes were found, so the classes are taken by name: {vocabulary.listing(names, 12)}."
        )
        sure = header.closed or marks.classes is not None or all(map(vocabulary.element_in, names))
        notes.insert(0, note if sure else Doubt(f"{note} Check that all are parts of one whole."))
    table = table_under(header, rows, zone, others, names, "", notes)
    metadata = table.metadata
    aside = [name for name in metadata if not np.isnan(to_number(metadata[name].iloc[0], grid.decimal))]
    if header.row != NO_HEADER and (aside := [name for name in aside if not vocabulary.DEPTH.within(name)]):
        notes.append(f"Kept beside the classes, as no part of the whole: {vocabulary.listing(aside, 12)}.")
    return table


def summary_refusal(statistics: list[str]) -> InputError:
    return InputError(
        f"The table holds summary statistics ({vocabulary.listing(statistics, 4)}) and no size classes. "
        "Unmixing needs each sample's whole distribution: export the amount in every size class. If some "
        'columns do hold amounts, point at them (classes="F:H").'
    )
