"""One column of concentrations: numbers, gaps, and the many ways to say "below detection"."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.io.cells.numbers import is_missing, to_number
from unmixcore.io.pigments.found_sheet import Sheet
from unmixcore.io.vocabulary import MISSING_CODES, is_a_trace

Codes = Mapping[float | str, bool]
"""Numbers and lower-case words that stand for no amount: True for "below detection", False for "missing"."""

USUAL_CODES: Codes = {code: code not in MISSING_CODES for code in (*MISSING_CODES, -8888, -888, -111)}


@dataclass(frozen=True, eq=False)
class Amounts:
    """`values` has NaN for a gap. `fault` describes the first cell that could not be understood."""

    values: Floats
    below_detection: list[str]
    missing_codes: list[str]
    slightly_negative: int
    shown_as_times: int
    fault: str | None


def own_codes(given: Iterable[Any], below_detection: bool) -> Codes:
    numbers = {str(code).strip().lower(): to_number(code) for code in given}
    return {word if np.isnan(number) else number: below_detection for word, number in numbers.items()}


def undeclared_code(numbers: Floats, codes: Codes) -> float | None:
    """A negative whole number that recurs, and is the only negative one: no measurement looks so."""
    negative = numbers[
        (numbers < 0) & ~np.isin(numbers, [code for code in codes if not isinstance(code, str)])
    ]
    return float(negative[0]) if len(negative) > 1 and np.ptp(negative) == 0 == negative[0] % 1 else None


def read_amounts(sheet: Sheet, rows: Ints, column: int, codes: Codes, ignored: Bools) -> Amounts:
    """The `ignored` rows become gaps, whatever they hold."""
    values = np.where(ignored, np.nan, sheet.numbers(rows, column))
    words = np.flatnonzero(np.isnan(values) & sheet.grid.filled[rows, column] & ~ignored)
    faults, times = [], 0

    below, coded = (
        np.isin(values, [code for code in codes if codes[code] == kind and not isinstance(code, str)])
        for kind in (True, False)
    )
    below_detection, missing_codes = ([f"{code:g}" for code in values[kind]] for kind in (below, coded))
    values[below], values[coded] = 0.0, np.nan

    for at, text in zip(words, sheet.texts(rows[words], column), strict=True):
        if codes.get(text.lower(), is_a_trace(text)):
            values[at] = 0.0
            below_detection.append(text)
        elif text.lower() in codes:
            missing_codes.append(text)
        elif (number := _behind_time_format(sheet.grid.cells[rows[at], column])) is not None:
            values[at], times = number, times + 1
        elif not is_missing(text):
            faults.append((at, "is not a number"))

    # Subtracting a blank leaves small negative values. A large one is a mistake, or an unknown code.
    slight = (values < 0) & (values > -max(0.003, 0.05 * np.nanmax(values, initial=0.0)))
    values[slight] = 0.0
    faults += [(at, "is negative") for at in np.flatnonzero(values < 0)]
    faults += [(at, "is too large for a concentration") for at in np.flatnonzero(values > 1e12)]
    fault = None
    if faults:
        at, cause = min(faults)
        values[[place for place, _ in faults]] = np.nan
        fault = (
            f"{sheet.place(rows[at], column)}: the {sheet.headings[column]} value "
            f"{sheet.grid.text(rows[at], column)[:40]!r} {cause}. If it is a code for “missing” or “below "
            "detection”, say so in the reading options. Otherwise correct the cell, or leave it empty."
        )
    return Amounts(values, below_detection, missing_codes, int(slight.sum()), times, fault)


def _behind_time_format(cell: Any) -> float | None:
    """The number of a workbook's cell that is shown as a time: days since the workbook's day 0.

    A date in living memory is none. It is what a spreadsheet made of a typed 1.5, and the number is lost.
    """
    day, zero = datetime.timedelta(days=1), datetime.datetime(1899, 12, 31)
    if isinstance(cell, datetime.timedelta):
        return cell / day
    if isinstance(cell, datetime.time):
        return (datetime.datetime.combine(zero, cell.replace(tzinfo=None)) - zero) / day
    if isinstance(cell, datetime.date) and 1900 <= cell.year < 1904:
        moment = cell if isinstance(cell, datetime.datetime) else datetime.datetime(*cell.timetuple()[:3])
        days = (moment - zero) / day
        return days + (days >= 60)  # spreadsheets count a 29 February 1900
    return None
