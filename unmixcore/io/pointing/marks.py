"""What the user's options say about where the table is in one sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.options import SAMPLE_ROLES, ReadOptions
from unmixcore.io.pointing.spans import PAIR, Reach, Span, line_in, lines_of, spans_in

NO_HEADER = -1
_HEADER_ROWS_SEARCHED = 300


@dataclass(frozen=True, eq=False)
class Marks:
    """One way round of a sheet, with samples as the rows of `grid`. None is left to the reader.

    `beside` are the columns and `named` the headers that describe samples, and so are no classes.
    """

    grid: Grid
    header: int | None = None
    classes: Ints | None = None
    samples: Reach | None = None
    beside: tuple[int, ...] = ()
    named: tuple[str, ...] = ()

    @property
    def made(self) -> bool:
        return self.header is not None or self.classes is not None or self.samples is not None


def without_ignored(grid: Grid, options: ReadOptions) -> Grid:
    if not (spans := spans_in(options.ignore, "rows or columns to ignore")):
        return grid
    none = np.empty(0, dtype=np.intp)
    rows = np.concatenate([none, *(lines_of(span.rows, grid.shape[0]) for span in spans if span.rows)])
    columns = np.concatenate(
        [none, *(lines_of(span.columns, grid.shape[1]) for span in spans if span.columns)]
    )
    return grid.without(rows, columns)


def header_line(options: ReadOptions) -> tuple[bool, int] | None:
    """Whether the header is a row, and which; None if it is not given or there is none."""
    if options.header is None or has_no_header(options):
        return None
    if (line := line_in(options.header)) is None:
        raise InputError(
            f"{options.header!r} is no place for the sizes. Give a row's number, a column's letter, or none."
        )
    return line


def has_no_header(options: ReadOptions) -> bool:
    return options.header is not None and str(options.header).strip().lower() in ("false", "none")


def amounts_span(options: ReadOptions) -> Span:
    return Span() if options.amounts is None else Span.parsed(options.amounts, "amounts")


def ways_marked(grid: Grid, options: ReadOptions) -> list[Marks]:
    """The sheet with its samples in rows and in columns, or the one way that the options leave."""
    orientations = {False, True} if options.orientation is None else {options.orientation == "columns"}
    if line := header_line(options):
        orientations &= {not line[0]}
    if isinstance(options.classes, str):
        orientations &= {any(map(str.isdigit, options.classes))}
    if len(orientations) > 1 and (lines := _lines_beside(options)):
        orientations = {lines[0][0]}
    if not orientations:
        raise InputError(
            "The places do not fit together. With samples in rows, give the classes as letters (F:AK) and "
            "the sizes as a row's number; with samples in columns, as numbers (10:39) and a letter."
        )
    ways = [grid.transposed() if turned else grid for turned in sorted(orientations)]
    marked = [marks for way in ways if (marks := _marks(way, options))]
    if not marked:
        wanted = vocabulary.listing(options.classes or ())
        raise InputError(f"No header holds all of these classes (two at least): {wanted}.")
    return marked[:1] if isinstance(options.classes, list) else marked


def _marks(way: Grid, options: ReadOptions) -> Marks | None:
    span = amounts_span(options).transposed() if way.turned else amounts_span(options)
    header = NO_HEADER if has_no_header(options) else line[1] if (line := header_line(options)) else None
    for place in (header, span.rows and span.rows[0]):
        if place is not None and place >= way.shape[0]:
            raise InputError(
                f"{way.row_name(place).capitalize()} lies outside the table, which ends at "
                f"{way.row_name(way.shape[0] - 1)}."
            )
    classes = None if span.columns is None else _columns(way, [span.columns])
    if isinstance(options.classes, str):
        spans = [one.transposed() if way.turned else one for one in spans_in(options.classes, "classes")]
        if not spans or any(one.columns is None for one in spans):
            raise InputError(f"{options.classes!r} is no range of classes. Write it as F:AK, or as 10:39.")
        classes = _columns(way, [one.columns for one in spans if one.columns])
    elif options.classes is not None and (classes := _headed(way, options.classes)) is None:
        return None
    beside = tuple(line for is_row, line in _lines_beside(options) if is_row == way.turned)
    if classes is not None:
        classes = classes[way.used_columns[classes] & ~np.isin(classes, beside)]
    return Marks(
        way, header, classes, span.rows, beside, tuple(name.casefold() for name in _names_beside(options))
    )


def _names_beside(options: ReadOptions) -> list[str]:
    asked = (getattr(options, role) for role in SAMPLE_ROLES)
    return [part for one in asked if isinstance(one, str) for part in (one, *one.split(PAIR))]


def _lines_beside(options: ReadOptions) -> list[tuple[bool, int]]:
    """A bare "K" may be potassium, so only a place that is spelled out, such as "column K", counts here."""
    return [line for name in _names_beside(options) if " " in name and (line := line_in(name))]


def _columns(way: Grid, reaches: list[Reach]) -> Ints:
    if max(first if last is None else last for first, last in reaches) >= way.shape[1]:
        raise InputError(
            f"The classes lie outside the table, which ends at {way.column_name(way.shape[1] - 1)}."
        )
    return np.unique(np.concatenate([lines_of(reach, way.shape[1]) for reach in reaches]))


def _headed(way: Grid, classes: Sequence[object]) -> Ints | None:
    wanted = [str(name).strip() for name in classes]
    for row in range(min(way.shape[0], _HEADER_ROWS_SEARCHED)):
        cells = way.row(row)
        if len(wanted) > 1 and set(wanted) <= set(cells):
            return np.unique([cells.index(name) for name in wanted])
    return None
