"""Decide how a sheet is laid out, and cut its tables out of it."""

import re
from collections.abc import Sequence

import numpy as np

from unmixcore.aliases import Ints
from unmixcore.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import evidence
from unmixcore.io.layout.headers import CERTAIN, CONVINCING, best_header
from unmixcore.io.layout.interleaved import record_tables
from unmixcore.io.layout.long import long_tables
from unmixcore.io.layout.named import headless_table, named_header, named_table, summary_refusal
from unmixcore.io.layout.raw_table import Table
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.layout.wide import wide_tables
from unmixcore.io.limits import MAX_CLASSES
from unmixcore.io.options import Doubt, ReadOptions


def tables_in(grid: Grid, options: ReadOptions) -> list[Table]:
    """At least one table, or an InputError."""
    if not np.isfinite(grid.numbers).any():
        raise InputError("It holds no numbers. Give a table with a number for each sample and class.")
    chosen = options.classes is not None
    tables: list[Table] = []
    if not chosen and options.orientation in (None, "long"):
        tables = long_tables(grid, forced=options.orientation == "long")
    if not tables and options.orientation == "long":
        raise InputError("It is not in long form, which has a column each for sample, size and amount.")
    if not tables and not chosen and options.orientation != "columns":
        tables = record_tables(grid)
    tables = [table for table in tables or _rows_or_columns(grid, options) if len(table.values)]
    if not tables:
        raise InputError(
            "No table of samples was found. It needs a row or a column of class sizes (or names), with "
            "each sample's amounts under or beside it. The template shows the simplest form."
        )
    return tables


def _rows_or_columns(grid: Grid, options: ReadOptions) -> list[Table]:
    ways = [
        way
        for way in (grid, grid.transposed())
        if options.orientation != ("rows" if way.turned else "columns")
    ]
    views = [(way, None) for way in ways] if options.classes is None else _chosen(ways, options.classes)
    chosen = options.classes is not None
    headers: list[Header] = []
    # Only to save time: the classes of a very wide or very narrow sheet seldom run across it.
    for way, only in views if 6 < grid.shape[1] <= MAX_CLASSES else views[::-1]:
        if not (headers and headers[0].score >= CERTAIN) and (header := best_header(way, only)):
            headers.append(header)
    headers.sort(key=lambda header: 0.3 * header.grid.turned - header.score)
    sized = headers[0] if headers else None
    if not chosen and (sized is None or sized.score < CERTAIN):
        _refuse_percentiles(ways)
    if not chosen and (sized is None or sized.score < CONVINCING):
        for table in filter(None, map(headless_table, ways)):
            return [table]
    if sized is None or sized.score < CONVINCING + 1:
        names = [found for way, only in views if (found := named_header(way, only))]
        named = max(names, key=lambda header: header.score, default=None)
        if named and not (sized and _beats(sized, named.score, named.grid, options)):
            table = named_table(named, chosen)
            if len(names) > 1 and abs(names[0].score - names[1].score) < 1:
                table.notes.append(_either_way(table))
            return [table]
    if sized is None or (sized.score < 1 and not _stands_alone(sized)):
        return []
    tables = wide_tables(sized, chosen)
    if tables and sized.score < CONVINCING and not chosen and not evidence.is_numbering(sized.sizes):
        place = sized.grid.row_name(sized.row)
        tables[0].notes.append(
            Doubt(f"The numbers in {place} were taken for grain sizes on little evidence.")
        )
    if tables and len(headers) > 1 and sized.score - headers[1].score < 1:
        tables[0].notes.append(_either_way(tables[0]))
    return tables


def _refuse_percentiles(ways: list[Grid]) -> None:
    for way in ways:
        for row in range(min(5, way.shape[0] - 1)):
            columns = np.flatnonzero(np.isfinite(way.numbers[row]))
            shares, sizes = way.numbers[row, columns], way.numbers[row + 1 : row + 50, columns]
            if (
                evidence.are_percentiles(shares)
                and evidence.rising_rows(sizes).mean() > 0.75
                and not evidence.closure(sizes)
            ):
                raise summary_refusal([f"D{share:g}" for share in shares])


def _beats(sized: Header, named_score: float, named_grid: Grid, options: ReadOptions) -> bool:
    if options.unit not in (None, "none"):
        return True
    # A row of sizes outweighs a few named columns beside it, such as clay, silt and sand.
    beside = named_grid is sized.grid and sized.score >= CONVINCING and not evidence.is_numbering(sized.sizes)
    return beside or sized.score > named_score


def _stands_alone(header: Header) -> bool:
    """Whether the run is all the numbers in its row, as a header is and a stretch of a sample is not."""
    return np.isfinite(header.grid.numbers[header.row]).sum() <= len(header.columns) + 1


def _either_way(table: Table) -> Doubt:
    return Doubt(
        f"The table could be read either way round; samples were taken to be in {table.orientation}."
    )


def _chosen(ways: list[Grid], classes: str | Sequence[str]) -> list[tuple[Grid, Ints | None]]:
    """The columns that the user named: by a range such as "F:AK" or "10:39", or by their headers."""
    if isinstance(classes, str):
        turned = any(map(str.isdigit, classes))
        views = [(way, _range(classes, way)) for way in ways if way.turned == turned]
        if not views:
            raise InputError(
                "Give the classes as letters (F:AK) for samples in rows, numbers (10:39) for columns."
            )
        return list(views)
    wanted = [str(name).strip() for name in classes]
    for way in ways:
        for row in range(min(way.shape[0], 300)):
            cells = way.row(row)
            if len(wanted) > 1 and set(wanted) <= set(cells):
                return [(way, np.unique([cells.index(name) for name in wanted]))]
    raise InputError(f"No header holds all of these classes (two at least): {vocabulary.listing(wanted)}.")


def _range(text: str, grid: Grid) -> Ints:
    place = r"\d{1,7}" if grid.turned else "[A-Z]{1,4}"
    columns: set[int] = set()
    for part in text.upper().replace(" ", "").split(","):
        if not (match := re.fullmatch(rf"({place})(?:[:-]({place}))?", part)):
            raise InputError(f"{text!r} is no range of classes. Write it as F:AK, or as 10:39 for rows.")
        first, last = sorted(_number_of(end) for end in (match[1], match[2] or match[1]))
        if first < 1 or last > grid.shape[1]:
            raise InputError(
                f"The classes {part} lie outside the table, which ends at "
                f"{grid.column_name(grid.shape[1] - 1)}."
            )
        columns.update(range(first - 1, last))
    return np.array(sorted(columns), dtype=np.intp)


def _number_of(place: str) -> int:
    return (
        int(place) if place.isdigit() else sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(place)))
    )
