"""Which of a table's named columns are the parts of one whole, and not sums, settings or other measures."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from unmixcore.aliases import Floats
from unmixcore.io import vocabulary

_UNIT = re.compile(
    r"[(\[]\s*([^()\[\]]*(?:[%#/‰]|\b(?:pp[mb]|[µumk]?g|[cm]?m|yr?|a|cps|counts?)\b)[^()\[\]]*)[)\]]"
)
_LINE = re.compile(r"\b[KL][ab]\d?\b")  # of an X-ray spectrum
# How far the total of the parts may lie from the whole, and a sum of columns from its own column.
_CLOSED, _SUMMED = 0.02, 0.01
_MOST_SUMS_TRIED, _WIDEST_SEARCHED, _FEWEST_TO_PROVE = 25, 500, 6


@dataclass(frozen=True)
class Parts:
    """`closed` says that `columns` add up to a whole. `rival` is a wider choice that stays open."""

    columns: list[int]
    closed: bool = False
    sums: tuple[int, ...] = ()
    rival: tuple[int, ...] = ()


def parts_among(names: dict[int, str], units: dict[int, str], block: Floats) -> Parts:
    """`names` and `units` head the columns of `block` that hold numbers."""
    totals = block[:, [column for column, name in names.items() if vocabulary.TOTAL.within(name)]]
    columns = [column for column, name in names.items() if may_be_part(name)]
    if len(placing := [c for c in columns if names[c].lower() in ("x", "y")]) == 2 < len(columns) - 2:
        columns = [column for column in columns if column not in placing]
    whole = _closed(block, columns, totals)
    sums, summed = _sums(block, columns)
    groups = [column for column in columns if vocabulary.GROUP.make_up(names[column])]
    if 3 * len(groups) <= len(columns):
        sums = sorted({*sums, *groups})
    if set(sums) & set(whole):  # the groups close, so their members are the parts
        members = [column for column in columns if column not in sums]
        if 2 * len(closed := _closed(block, members, totals)) > len(members):  # fewer make a subtotal
            return Parts(closed, True, tuple(sums))
        sums = sorted({*sums, *whole}) if 2 * len(whole) < len(members) else sums
        # What stands beyond the sums, on the other side from their members, is outside the whole.
        if summed and max(summed) < min(whole):
            columns = [column for column in columns if column < min(whole)]
        whole = []
    columns = [column for column in columns if column not in sums]
    if whole:
        alike = _of_one_unit(columns, names, units)
        wider = len(alike) >= 3 * len(whole) and not any(
            vocabulary.names_a_substance(names[c]) for c in whole
        )
        return Parts(whole, True, tuple(sums), tuple(c for c in alike if wider and c not in whole))
    # "Total clay" is a class after all, if the whole needs it.
    others = [column for column, name in names.items() if not vocabulary.DEPTH.within(name)]
    if (
        not sums
        and len(others) > len(columns)
        and (whole := _closed(block, others, block[:, :0], _CLOSED / 10))
    ):
        return Parts(whole, True)
    columns = _elements(names, columns) or _of_one_unit(columns, names, units)
    return Parts([column for column in columns if not _is_setting(block[:, column])], False, tuple(sums))


def may_be_part(name: str) -> bool:
    if vocabulary.OXIDE.fullmatch(name) or vocabulary.element_in(name):
        return True
    return not (
        vocabulary.describes_sample(name)
        or vocabulary.SIZE.make_up(name)
        or any(words.within(name) for words in (vocabulary.TOTAL, vocabulary.STATISTIC, vocabulary.NO_AMOUNT))
    )


def _closed(block: Floats, columns: list[int], totals: Floats, tolerance: float = _CLOSED) -> list[int]:
    """The neighbouring columns that add up to 1, 100 or a total in the table, if any do."""
    values = np.nan_to_num(block[:, columns])
    if len(columns) < 2 or len(np.unique(values)) <= 3:
        return []
    running = np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1)
    spread = np.append(0, np.cumsum(values.std(axis=0)))
    found = []
    for whole in (np.ones(len(values)), np.full(len(values), 100.0), *totals.T[:3]):
        usual = (
            np.nanmedian(running / whole[:, None], axis=0) if np.isfinite(1 / whole).any() else running[0] * 0
        )
        for start in range(len(columns) - 1):
            for stop in start + 2 + np.flatnonzero(np.abs(usual[start + 2 :] - usual[start] - 1) < 0.3)[-40:]:
                misses = np.sort(np.abs((running[:, stop] - running[:, start]) / whole - 1))
                # A flag that is always 1 adds up too, but no part of it moves.
                moves = len(values) < 3 or spread[stop] - spread[start] > 0.01 * np.nanmedian(whole)
                miss = misses[(3 * len(misses)) // 4]
                # Among the many runs deep inside a wide table, some come near a whole by chance.
                near_ends = start < 12 and len(columns) - stop < 40
                if moves and miss < (tolerance if near_ends else tolerance / 10 * (len(values) > 4)):
                    found.append((start - stop, start, miss))
            if start >= 60:
                break
    best, least = [], tolerance
    for shortness, start, miss in sorted(found):
        # Fewer columns must close far better, or a minor part would be dropped by chance.
        if miss < least:
            best, least = columns[start : start - shortness], miss / 5 - 2e-4
    return best


def _sums(block: Floats, columns: list[int]) -> tuple[list[int], list[int]]:
    """The columns that equal the sum of others in every sample, and those others."""
    values = np.nan_to_num(block)
    sums, summed = list[int](), list[int]()
    if len(values) < 3 or len(columns) > _WIDEST_SEARCHED:
        return sums, summed
    largest = sorted(columns, key=lambda column: -values[:, column].sum())[:_MOST_SUMS_TRIED]
    for column in largest:
        own, others = values[:, column], [other for other in columns if other != column and other not in sums]
        if len(others) < 2 or not own.std() > 5 * _SUMMED * abs(own.mean()):
            continue
        running = np.cumsum(np.pad(values[:, others], ((0, 0), (1, 0))), axis=1)
        means, slack = running.mean(axis=0), _SUMMED * own.mean()
        starts, stops = np.nonzero(np.triu(np.abs(means - means[:, None] - own.mean()) < slack, 2))
        misses = np.abs(running[:, stops[:500]] - running[:, starts[:500]] - own[:, None]).max(axis=0)
        if misses.min(initial=np.inf) < 2 * slack:
            sums.append(column)
            summed += others[starts[misses.argmin()] : stops[misses.argmin()]]
        elif members := _scattered_members(values, column, others, 2 * slack):
            sums.append(column)
            summed += members
    sums = sums or _groups_of_the_rest(values, columns, largest)
    return sorted(sums), [column for column in summed if column not in sums]


def _groups_of_the_rest(values: Floats, columns: list[int], largest: list[int]) -> list[int]:
    """The few largest columns, if they add up to just as much as all the others do."""
    half = values[:, columns].sum(axis=1) / 2
    for count in range(2, min(len(largest), len(columns) // 3) + 1 if len(values) >= _FEWEST_TO_PROVE else 0):
        if np.allclose(values[:, largest[:count]].sum(axis=1), half, rtol=_SUMMED / 5):
            return largest[:count]
    return []


def _scattered_members(values: Floats, column: int, others: list[int], slack: float) -> list[int]:
    """The columns that add up to this one wherever they stand, as trees do in an alphabetical list."""
    own = values[:, column]
    smaller = [
        other for other in others if (values[:, other] <= own + slack).all() and values[:, other].any()
    ]
    if len(smaller) < 2 or len(values) < _FEWEST_TO_PROVE:
        return []
    weights = lsq_linear(values[:, smaller], own, (0, 1), method="bvls").x
    members = [other for other, weight in zip(smaller, weights.tolist(), strict=True) if weight > 0.5]
    # Of so many choices one may come near by chance, so it must hold to within rounding.
    exact = np.abs(values[:, members].sum(axis=1) - own).max() < slack / 4
    return members if exact and (values[:, members].mean(axis=0) > slack).sum() > 1 else []


def _elements(names: dict[int, str], columns: list[int]) -> list[int]:
    """A scanner's elements, all of one measure, without its settings and its errors."""
    by_measure = defaultdict(list)
    for column in columns:
        if symbol := vocabulary.element_in(names[column]):
            measure = names[column].removeprefix(symbol).replace("_", " ")
            by_measure[vocabulary.plain(_LINE.sub("", measure))].append(column)
    largest = max(by_measure.values(), key=len, default=[])
    others = len(columns) - sum(map(len, by_measure.values()))
    oxides = sum(bool(vocabulary.OXIDE.fullmatch(names[column])) for column in columns)
    return largest if len(largest) >= max(4, others / 2) and oxides < 3 else []


def _of_one_unit(columns: list[int], names: dict[int, str], units: dict[int, str]) -> list[int]:
    """Without the columns that state another unit than most do."""
    stated = {
        column: units.get(column) or (match[1] if (match := _UNIT.search(names[column])) else "")
        for column in columns
    }
    usual = next(iter(Counter(stated.values()).most_common(1)), ("", 0))[0]
    alike = [column for column in columns if stated[column] in (usual, "")]
    return alike if 2 * len(alike) > len(columns) else columns


def _is_setting(values: Floats) -> bool:
    """The same in every sample, and not zero."""
    known = values[np.isfinite(values)]
    return len(known) >= 8 and bool(np.ptp(known) < 1e-3 * abs(known.mean()))
