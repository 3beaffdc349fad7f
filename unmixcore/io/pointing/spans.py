"""Places in a sheet as people write them: 3, "B", "F:AK", "B2:M40", "C, 7:9"."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.io.cells.places import column_letters, column_number

PAIR = " and "
_CORNER = r"\$?([A-Z]{1,4})?\$?([1-9]\d{0,6})?"
_SPAN = re.compile(rf"{_CORNER}(?:([:-]){_CORNER})?")
_LINE = re.compile(r"(?:column\s+)?([A-Z]{1,3})|(?:row\s+)?([1-9]\d{0,6})", re.IGNORECASE)

Reach = tuple[int, int | None]  # the first and the last, from 0; None runs to the end of the table


@dataclass(frozen=True)
class Span:
    """A block of cells. `rows` is None for whole columns, and `columns` for whole rows."""

    rows: Reach | None = None
    columns: Reach | None = None

    @classmethod
    def parsed(cls, text: str, what: str) -> Self:
        match = _SPAN.fullmatch(text.upper().replace(" ", ""))
        if (
            match is None
            or not (match[1] or match[2])
            or (match[4] and not match[1])
            or (match[5] and not match[2])
        ):
            raise InputError(
                f"{text[:40]!r} is no range of {what}. Write columns as F:AK, rows as 3:9, cells as B2:M9."
            )
        left, right = (column_number(end) if end else None for end in (match[1], match[4]))
        top, bottom = (int(end) - 1 if end else None for end in (match[2], match[5]))
        return cls(_reach(top, bottom if match[3] else top), _reach(left, right if match[3] else left))

    def __str__(self) -> str:
        first, last = (
            ("" if column is None else column_letters(column)) + ("" if row is None else str(row + 1))
            for row, column in zip(self.rows or (None, None), self.columns or (None, None), strict=True)
        )
        return first if first == last else f"{first}:{last}"

    def transposed(self) -> "Span":
        return Span(self.columns, self.rows)


def _reach(first: int | None, last: int | None) -> Reach | None:
    if first is None:
        return None
    return (first, None) if last is None else (min(first, last), max(first, last))


def lines_of(reach: Reach, count: int) -> Ints:
    """Those of the `count` rows or columns of a sheet that lie in `reach`."""
    return np.arange(reach[0], count if reach[1] is None else min(count, reach[1] + 1))


def spans_in(text: str | None, what: str) -> list[Span]:
    """Whole rows and whole columns, parted by commas."""
    spans = [Span.parsed(part, what) for part in re.split("[,;]", text or "") if part.strip()]
    if any(span.rows and span.columns for span in spans):
        raise InputError(f"Give whole rows (7:9) or whole columns (C:E) as the {what}, not {text!r}.")
    return spans


def line_in(text: object) -> tuple[bool, int] | None:
    """Whether "C", "column C", "2" or "row 2" is a row, and its place from 0. None for other text."""
    match = _LINE.fullmatch(str(text).strip())
    if match is None:
        return None
    return (False, column_number(match[1].upper())) if match[1] else (True, int(match[2]) - 1)


def line_name(is_row: bool, line: int) -> str:
    return f"row {line + 1}" if is_row else f"column {column_letters(line)}"
