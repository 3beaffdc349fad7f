"""The one place that turns a cell into a number."""

import math
import numbers
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from unmixcore.base.aliases import Floats

_MISSING = {
    "", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "n.d.", "nd", "nm", "n.m.", "#div/0!", "#value!",
    "nan", "null", "none", "#n/a", "<na>", "missing", "lost", "no data", "not measured", "not analysed",
    "not analyzed", "not determined",
}  # fmt: skip
_TYPOGRAPHY = str.maketrans("−–－．，", "---.,")
_SPACED = re.compile(r"[-+]?\d{1,3}([\u00a0\u202f\u2009'’ ]\d{3})+([.,]\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([^\d{mark}]\d+)?") for mark in ".,"}
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+([eE][-+]?\d+)?")


def to_number(cell: object, decimal: str = ".") -> float:
    """The cell's value, or NaN if it is empty, infinite or text.

    `decimal` holds the file's decimal marks: ".", "," or both. A mark that is not among them groups
    thousands where it can (1,250.5) and is a decimal mark where it cannot (0,25). Padding, a typographic
    minus and a closing % sign are passed over.
    """
    if not isinstance(cell, str):
        is_real = type(cell) is float or (isinstance(cell, numbers.Real) and not isinstance(cell, bool))
        return float(cell) if is_real and math.isfinite(cell) else math.nan  # type: ignore[arg-type]
    if cell[:1].isalpha() or "_" in cell:  # Python would take the sample name 1_2 for twelve
        return math.nan
    if decimal == "," and "." in cell:
        return _spelled_otherwise(cell, decimal)
    try:
        value = float(cell if decimal == "." else cell.replace(",", "."))
    except ValueError:
        return _spelled_otherwise(cell, decimal) if cell else math.nan
    return value if value - value == 0 else math.nan


def to_numbers(cells: list[str] | pa.Array, decimal: str = ".") -> Floats:
    """`to_number` of each text, several times quicker: Arrow converts the plain numbers in bulk."""
    texts = pc.ascii_trim_whitespace(pa.array(cells, pa.large_string()))
    plain = pc.match_substring_regex(texts, rf"^-?[0-9]+([{decimal}][0-9]+)?([eE][-+]?[0-9]{{1,3}})?$")
    digits = texts.filter(plain)
    if "," in decimal:
        digits = pc.replace_substring(digits, ",", ".")
    found, converted = np.full(len(cells), np.nan), np.asarray(plain)
    found[converted] = digits.cast(pa.float64())
    found[np.isinf(found)] = np.nan
    others = np.flatnonzero(~converted & (np.asarray(pc.binary_length(texts)) > 0))
    found[others] = [to_number(cell, decimal) for cell in texts.take(others).to_pylist()]
    return found


@lru_cache(maxsize=4096)
def _spelled_otherwise(cell: str, decimal: str) -> float:
    text = cell.translate(_TYPOGRAPHY).strip().removeprefix("'").removesuffix("%").strip()
    if len(text) > 40 or text[:1].isalpha():
        return math.nan
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^-\d.,]", "", text)
    for mark, grouped in _GROUPED.items():
        if grouped.fullmatch(text) and (mark not in decimal or ("." in text and "," in text)):
            text = text.replace(mark, "")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def decimal_marks(cells: Iterable[str]) -> str:
    """The marks that act as decimal marks in these cells: ".", "," or ".,"."""
    seen, certain = {".": 0, ",": 0}, {".": 0, ",": 0}
    for cell in cells:
        if match := _DECIMAL.fullmatch(cell.strip(" %")):
            seen[match[1]] += 1
            certain[match[1]] += not _GROUPED[match[1]].fullmatch(match[0])
    marks = "".join(mark for mark, other in (".,", ",.") if certain[mark] or seen[mark] > seen[other])
    return marks or "."


def is_missing(text: str) -> bool:
    """Whether the text is one of the usual ways to say that there is no value."""
    return text.strip().lower() in _MISSING


def to_texts(cells: NDArray[Any]) -> list[str]:
    """`to_text` of each cell in a line. Those of a text file are done at once."""
    if cells.dtype.kind == "T":
        return list(np.strings.strip(cells).tolist())
    return [to_text(cell) for cell in cells.tolist()]


def to_text(cell: object) -> str:
    """The cell as a person would see it: no padding, and no ".0" after a whole number."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell).strip()
