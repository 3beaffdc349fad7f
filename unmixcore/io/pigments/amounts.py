"""One column of concentrations: numbers, gaps, and the many ways to say "below detection"."""

import re
from dataclasses import dataclass

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.io.cells.numbers import is_missing
from unmixcore.io.pigments.sheets import Sheet

_BELOW_DETECTION = re.compile(
    r"[<≤].*|(below\W*)?(lod|loq|dl|mdl|detection(\W*limit)?)|b\.?d\.?l?\.?|blo[dq]|blq|n\.?d\.?|"
    r"not\W*detected|tr\.?|traces?"
)
_NOT_MEASURED = re.compile(r"n\.?m\.?|missing|lost|no\W*data|not\W*(measured|analy[sz]ed|determined)|[.–—]")
_BELOW_DETECTION_CODES = (-8888, -888, -111)
_MISSING_CODES = (-9, -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 9999, 99999)


@dataclass(frozen=True, eq=False)
class Amounts:
    """`values` has NaN for a gap. `fault` describes the first cell that could not be understood."""

    values: Floats
    below_detection: list[str]
    missing_codes: list[str]
    slightly_negative: int
    fault: str | None


def read_amounts(sheet: Sheet, rows: Ints, column: int) -> Amounts:
    values = sheet.numbers(rows, column).copy()
    words = np.flatnonzero(np.isnan(values) & sheet.grid.filled[rows, column])
    faults = []

    declared_gap = np.isin(values, [code for kind, code in sheet.codes.items() if "below" not in kind])
    below = np.isin(values, [*_BELOW_DETECTION_CODES, sheet.codes.get("below_detection_limit", np.nan)])
    below &= ~declared_gap
    coded = ~below & (declared_gap | np.isin(values, _MISSING_CODES))
    below_detection, missing_codes = ([f"{code:g}" for code in values[kind]] for kind in (below, coded))
    values[below], values[coded] = 0.0, np.nan

    for at, text in zip(words, sheet.texts(rows[words], column), strict=True):
        if _BELOW_DETECTION.fullmatch(text.lower()):
            values[at] = 0.0
            below_detection.append(text)
        elif not is_missing(text) and not _NOT_MEASURED.fullmatch(text.lower()):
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
            f"{sheet.grid.text(rows[at], column)[:40]!r} {cause}. Give a concentration, LOD for one below "
            "detection, or leave the cell empty."
        )
    return Amounts(values, below_detection, missing_codes, int(slight.sum()), fault)
