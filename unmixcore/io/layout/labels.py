"""The header of one size class: 63, "63 µm", "X63", "63-125 µm [%]", "<2", "Pan"."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.cells.numbers import to_number
from unmixcore.io.layout import evidence
from unmixcore.io.layout.spellings import respelled
from unmixcore.io.layout.wentworth import grades_in

MICROMETRES = {"um": 1.0, "mm": 1e3, "nm": 1e-3, "m": 1e6}
ASTM = "astm sieve"  # the prefix of a size that the file gives as a sieve's number, or in inches
WENTWORTH = "wentworth"  # the prefix of a class that the file gives only by its name
RESULT = "result"  # that of a range which a Mastersizer has summed up from its classes
# Openings in mm of the numbered sieves of ASTM E11.
_MESH = {
    4: 4.75, 5: 4.0, 6: 3.35, 7: 2.8, 8: 2.36, 10: 2.0, 12: 1.7, 14: 1.4, 16: 1.18, 18: 1.0, 20: 0.85,
    25: 0.71, 30: 0.6, 35: 0.5, 40: 0.425, 45: 0.355, 50: 0.3, 60: 0.25, 70: 0.212, 80: 0.18, 100: 0.15,
    120: 0.125, 140: 0.106, 170: 0.09, 200: 0.075, 230: 0.063, 270: 0.053, 325: 0.045, 400: 0.038,
}  # fmt: skip

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*|\.\d+)(?:e[-+]?\d+)?"
_UNIT = r"(?:[\s._]*(um|mm|nm|phi|microns?|micromet(?:er|re)s?|microm|u\b|мкм|мм))?"
_LABEL = re.compile(
    rf"([^\d<>]*?)([<>])?=?\s*({_NUMBER}){_UNIT}(?:\s*(?:-+?|to|bis|à|_|\.\.)\s*<?\s*({_NUMBER}){_UNIT})?(.*)"
)
_INTERVAL = re.compile(rf"[(\[]({_NUMBER.replace(',', '')}),\s*({_NUMBER.replace(',', '')})[)\]]")
_TAIL = re.compile(
    r"(?:[\s._%)\]]|[(\[][^()\[\]]*[)\]]|wt|vol|pct|percent|g\b|sieve|retained|passing)*(,.*)?"
)
_INCHES = re.compile(r"""(?:(\d(?:\.\d+)?)[\s-]*)??(?:(\d\d?)/([1-9]\d?))?[\s-]*(?:"|''|″|in\.?|inch)""")
_OTHER_WAYS = [
    (re.compile(pattern), usual)
    for pattern, usual in (
        (r"(?<![a-z])(?:lt|less.than|finer.than)[\s._]?(?=\d)", "<"),
        (r"(?<![a-z])(?:gt|greater.than|coarser.than)[\s._]?(?=\d)", ">"),
        (r"^(\d[^<>]*?)\s*([<>])=?\s*(?:[dx]|phi)\s*\2=?\s*", r"\1-"),  # 63<d<125
        (r"^d\s*(?=[<>])", ""),
        (
            r"^\D*range\s*[(\[]([\d.]+|[\d,]+(?=;))[,;]\s*([\d.,]+)[)\]]",
            r"result \1-\2",
        ),  # a Mastersizer's own ranges
        (r"^result below\s*\(?([\d.,]+)\)?", r"result <\1"),
        (r"^result above\s*\(?([\d.,]+)\)?", r"result >\1"),
        (r"^-(\d[\d.]*\s?(?:[um]m)?)[\s/]*\+(?=\d)", r"\1-"),  # -125+63: through one sieve, on the next
    )
]
_MESH_HEADS = vocabulary.Words(r"mesh astm sieves?")
_DIGITS = re.compile(r"(?:(?<![^\s(\[])-)?\d+(?:[.,]\d+)?")
_FEWEST_ALIKE, _FEWEST_UNCALLED = 4, 10
_SPELLING = str.maketrans(
    {"µ": "u", "μ": "u", "\ufffd": "u", "φ": "phi", "ϕ": "phi", "ø": "phi", "–": "-", "—": "-", "−": "-"}
    | {"≤": "<", "≥": ">", "＜": "<", "＞": ">", "~": "-", "～": "-", "〜": "-", "â": ""}
)

Kind = Literal["size", "range", "below", "above", "pan"]


class Label(NamedTuple):
    """`low` and `high` are in the file's unit, and equal unless the label is a range."""

    low: float
    high: float
    kind: Kind = "size"
    unit: str | None = None
    prefix: str = ""


_NUDGES = {"size": 0, "range": 0, "pan": 0, "below": -1e-6, "above": 1e-6}
PAN = Label(math.nan, math.nan, "pan")


@lru_cache(maxsize=8192)
def parse_label(header: str, decimal: str = ".") -> Label | None:
    text = header.replace("Î¼", "u").lower().translate(_SPELLING).strip()
    if len(text) > 80:
        return None
    for pattern, usual in _OTHER_WAYS:
        text = pattern.sub(usual, text)
    if inches := _INCHES.fullmatch(text):
        size = 25.4 * (float(inches[1] or 0) + int(inches[2] or 0) / int(inches[3] or 1))
        return Label(size, size, "size", "mm", ASTM) if size else None
    text = re.sub(r"(?<=\d)p(?=\d)", ".", text)  # 0p5, where a name may hold no point
    if interval := _INTERVAL.fullmatch(text):
        low, high = sorted((float(interval[1]), float(interval[2])))
        return Label(low, high, "range") if math.isfinite(high - low) else None
    match = _LABEL.fullmatch(re.sub(r"^x\.(?=\d)", "x-", text))  # R writes -1.5 as X.1.5
    if match is None:
        bare = re.sub(r"[(\[].*|%|_g$|\b(weight|wt|mass)\b", "", text)
        return PAN if vocabulary.PAN.make_up(bare) else None
    prefix, sign, first, first_unit, second, second_unit, tail = match.groups()
    if not _TAIL.fullmatch(tail) or re.fullmatch(r"\d+_\d+", text):  # 3_1 names a sample
        return None
    if sign == "<" and prefix.startswith("pan"):
        prefix = ""
    # Thousands are seldom grouped in a header, and its decimal mark need not be that of the values.
    marks = (
        decimal if re.fullmatch(r"\d{1,2},000", first) or re.fullmatch(r"\d{1,2},000", second or "") else ".,"
    )
    low, high = to_number(first, marks), to_number(second or first, marks)
    units = [_unit_named(unit) for unit in (first_unit, second_unit)]
    unit = units[1] or units[0] or vocabulary.unit_in(prefix) or vocabulary.unit_in(tail)
    if units[0] in MICROMETRES and units[1] in MICROMETRES:
        low *= MICROMETRES[units[0]] / MICROMETRES[units[1]]
    if math.isnan(low + high) or vocabulary.STATISTIC.within(prefix) or vocabulary.DEPTH.within(prefix):
        return None
    if re.fullmatch(r"d[vx]?\W*|diameter at\W*", prefix) and low in (5, 10, 16, 25, 50, 75, 84, 90, 95):
        return None  # D50 (µm)
    prefix = "#" if prefix.strip() in ("#", "no.", "no") else vocabulary.plain(prefix).strip("% ")
    if second is not None and low != high:
        return Label(min(low, high), max(low, high), "range", unit, prefix)
    return Label(low, low, "size" if sign is None else "below" if sign == "<" else "above", unit, prefix)


def _unit_named(spelled: str | None) -> str | None:
    return None if spelled is None else vocabulary.unit_in(spelled) or "um"


def labels_in(grid: Grid, row: int) -> dict[int, Label]:
    """The cells of a row that could head a size class, by column."""
    numbers, texts = grid.numbers[row], np.flatnonzero(grid.filled[row] & np.isnan(grid.numbers[row]))
    found = {column: Label(size, size) for column, size in enumerate(numbers.tolist()) if size == size}
    if len(texts) > 7000:  # far more than a table can have classes: these are names of samples
        return found
    headers = respelled({column: grid.text(row, column) for column in texts.tolist()})
    if _are_mesh_numbers([label.low for label in found.values()], headers.values()):
        found = {column: _sieve(label.low) for column, label in found.items()}
    prefixed: dict[str, dict[int, Label]] = defaultdict(dict)
    for column, header in headers.items():
        if label := parse_label(header, grid.decimal):
            known = (
                label.unit or label.prefix in ("", "x", "fraction") or vocabulary.SIZE.within(label.prefix)
            )
            (found if known else prefixed[label.prefix])[column] = label
    for prefix, group in prefixed.items():
        sizes = [label.low for label in group.values() if label.kind == "size"]
        if prefix == "#" and all(size in _MESH for size in sizes) and max(sizes, default=0) >= 60:
            found |= {column: _sieve(label.low) for column, label in group.items() if label.kind == "size"}
        # "GS_0.46" is a size; "Spec 12" and "D50" are not.
        elif len(sizes) >= 5 and sum(size % 1 != 0 for size in sizes) >= 0.3 * len(sizes):
            found |= group
    found |= _within_words(headers, found)
    grades = graded({at: text for at, text in headers.items() if at not in found})
    for near in (row - 1, row + 1):  # the file's own limits, which may be those of another scale
        words = [at for at in grades if 0 <= near < grid.shape[0] and np.isnan(grid.numbers[near, at])]
        if 2 * sum(parse_label(grid.text(near, at)) is not None for at in words) > len(grades):
            grades = {}
    return dict(sorted((found | grades).items()))


def graded(headers: dict[int, str]) -> dict[int, Label]:
    """The headers that are grades on Wentworth's scale, with their limits."""
    labels = {}
    for at, phis in grades_in(headers).items():
        low, high = (1000 * 2.0**-phi for phi in phis)
        kind: Kind = "below" if not low else "range" if high < math.inf else "above"
        labels[at] = Label(low or high, low if kind == "above" else high, kind, "um", WENTWORTH)
    return labels


def _sieve(number: float) -> Label:
    return Label(_MESH[int(number)], _MESH[int(number)], "size", "mm", ASTM)


def _are_mesh_numbers(numbers: list[float], headers: Collection[str]) -> bool:
    """Bare numbers of standard sieves, coarsest first, beside a word such as "Mesh"."""
    standard = len(numbers) >= 5 and all(number in _MESH for number in numbers) and numbers[-1] > 100
    return (
        standard
        and numbers == sorted(set(numbers))
        and any(map(_MESH_HEADS.within, headers))
        and not any(map(vocabulary.unit_in, headers))
    )


def _within_words(headers: dict[int, str], found: dict[int, Label]) -> dict[int, Label]:
    """Headers that are alike but for a number, such as bin_1.3_microm_share or "Ch 12 (0.45 µm)".

    The number is a size if it is no mere count, and the words say so or it makes a long geometric series.
    """
    alike: dict[str, dict[int, list[str]]] = defaultdict(dict)
    for column, header in headers.items():
        text = header.replace("Î¼", "u").lower().translate(_SPELLING)[:120]
        if column not in found:
            alike[_DIGITS.sub("\0", text)][column] = _DIGITS.findall(text)
    labels: dict[int, Label] = {}
    for words, group in alike.items():
        words = words.replace("\0", " ")
        unit = vocabulary.unit_in(words)
        called_so = unit or vocabulary.SIZE.within(words)
        if len(group) < (_FEWEST_ALIKE if called_so else _FEWEST_UNCALLED):
            continue
        if any(
            kind.within(words) for kind in (vocabulary.STATISTIC, vocabulary.DEPTH, vocabulary.PERCENTILE)
        ):
            continue
        numbers = np.array([[to_number(digits, ".,") for digits in own] for own in group.values()]).T
        series = [
            one for one in numbers if evidence.is_monotonic(one) and not (np.abs(np.diff(one)) == 1).all()
        ]
        if not (called_so or (series and evidence.is_geometric(series[0]))):
            continue
        if len(series) == 1:
            labels |= {
                at: Label(size, size, unit=unit) for at, size in zip(group, series[0].tolist(), strict=True)
            }
        elif len(series) == 2 and evidence.restates(*series):
            pairs = zip(group, *np.sort(series, axis=0).tolist(), strict=True)
            labels |= {at: Label(low, high, "range", unit) for at, low, high in pairs}
    return labels


def same_size(one: Label, other: Label) -> bool:
    """But for rounding, as 0.063 and 0.0625 mm are. Without their units, so are 63 and 0.063."""
    scales = MICROMETRES if one.unit and other.unit else {}
    first, second = (label.low * scales.get(label.unit or "", 1.0) for label in (one, other))
    factors = (1,) if scales else (1, 1000, 0.001)
    return any(math.isclose(first, factor * second, rel_tol=0.02) for factor in factors)


def positions(labels: Sequence[Label]) -> Floats:
    """One number for each label that puts them in order; NaN for a pan."""
    units = {label.unit for label in labels} & MICROMETRES.keys()
    scales = MICROMETRES if len(units) > 1 else {}
    middle = np.array([label.low / 2 + label.high / 2 for label in labels])
    nudge = np.array([_NUDGES[label.kind] for label in labels])
    return (middle + nudge * (np.abs(middle) + 1e-6)) * [
        scales.get(label.unit or "", 1.0) for label in labels
    ]
