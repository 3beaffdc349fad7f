"""Which of a table's named columns are the parts of one whole, and not sums, settings or other measures."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from unmixcore.base.aliases import Floats
from unmixcore.io import vocabulary
from unmixcore.io.layout import evidence

UNIT = re.compile(
    r"[(\[]\s*([^()\[\]]*(?:[%#/‰]|\b(?:pp[mb]|[µumk]?g|[cm]?m|yr?|a|cps|counts?)\b)[^()\[\]]*)[)\]]"
)
_LINE = re.compile(r"\b[KL][ab]\d?\b")  # of an X-ray spectrum
_CLOSED = 0.02  # how far the total of the parts may lie from the whole
# A subtotal may be mistyped in one sample in ten, and is believed if chance would give it once in a thousand.
_EXACT_SAMPLES, _BY_CHANCE = 0.9, 1e-3
_MOST_SUMS_TRIED, _WIDEST_SEARCHED = 25, 500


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
        or any(words.make_up(name) for words in (vocabulary.SIZE, vocabulary.NO_SIZE))
        or any(words.within(name) for words in (vocabulary.TOTAL, vocabulary.STATISTIC, vocabulary.NO_AMOUNT))
    )


def _closed(block: Floats, columns: list[int], totals: Floats, tolerance: float = _CLOSED) -> list[int]:
    """The neighbouring columns that add up to 1, 100 or a total in the table, if any do."""
    values = np.nan_to_num(block[:, columns])
    if len(columns) < 2 or len(np.unique(values)) <= 3:
        return []
    running = np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1)
    spread = np.append(0, np.cumsum(values.std(axis=0)))
    found, finest_miss = [], 1e-3 if (values % 1).any() else 0.05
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
                # Among the many short runs of a wide table, some come near a whole by chance.
                chance = len(columns) ** 2 * (10 * miss + finest_miss) ** (0.75 * len(values))
                if moves and miss < tolerance and (2 * (stop - start) >= len(columns) or chance < _BY_CHANCE):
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
    """The columns that are subtotals, and the columns that they sum up."""
    values = np.nan_to_num(block)
    sums, summed = list[int](), list[int]()
    if len(values) < 3 or not 2 < len(columns) <= _WIDEST_SEARCHED:
        return sums, summed
    step = _rounding(values[:, columns])
    largest = sorted(columns, key=lambda column: -values[:, column].sum())[:_MOST_SUMS_TRIED]
    for column in largest:
        others = [other for other in columns if other != column and other not in sums]
        for members, choices in _possible_members(values, column, others, step):
            if _is_subtotal(values[:, column], values[:, members], step, choices):
                sums.append(column)
                summed += members
                break
    # With fewer samples than taxa, the members cannot be told; but the groups add up to what the rest do.
    for count in () if sums else range(2, min(len(largest), len(columns) // 3) + 1):
        groups, rest = largest[:count], [column for column in columns if column not in largest[:count]]
        if _is_subtotal(values[:, groups].sum(axis=1), values[:, rest], step, _MOST_SUMS_TRIED):
            return sorted(groups), []
    return sorted(sums), [column for column in summed if column not in sums]


def _rounding(values: Floats) -> float:
    """The last decimal place in use. It is 1 for counts."""
    places = (10.0**-decimals for decimals in range(5))
    rounded = (step for step in places if np.allclose(values / step, np.round(values / step), 0, 1e-6))
    return next(rounded, 1e-5 * float(np.abs(values).max()))


def _possible_members(
    values: Floats, column: int, others: list[int], step: float
) -> Iterator[tuple[list[int], float]]:
    """Neighbouring columns, then any, as trees are in an alphabetical list; each with its rival choices."""
    own = values[:, column]
    running = np.cumsum(np.pad(values[:, others], ((0, 0), (1, 0))), axis=1)
    means = running.mean(axis=0)
    starts, stops = np.nonzero(np.triu(np.abs(means - means[:, None] - own.mean()) < 0.02 * own.mean(), 2))
    misses = np.abs(running[:, stops[:500]] - running[:, starts[:500]] - own[:, None]).mean(axis=0)
    if len(misses):
        yield others[starts[misses.argmin()] : stops[misses.argmin()]], len(others) ** 2 / 2
    smaller = [at for at in others if (values[:, at] <= own + step).all() and values[:, at].any()]
    if len(smaller) > 1:
        weights = lsq_linear(values[:, smaller], own, (0, 1), method="bvls").x
        yield np.array(smaller)[weights > 0.5].tolist(), 2.0 ** len(smaller)


def _is_subtotal(own: Floats, members: Floats, step: float, choices: float) -> bool:
    """It is exact to the rounding, in so many samples that none of the `choices` would be by chance."""
    if members.any(axis=0).sum() < 2:
        return False
    counted = step == 1 and not evidence.whole_of(float(np.median(members.sum(axis=1))))
    slack = 0.0 if counted else step * np.sqrt(members.shape[1] + 1)  # 3.5 deviations of the rounding
    exact = np.abs(members.sum(axis=1) - own) <= slack + 1e-9 * np.abs(own)
    # By chance a sum would miss by about the column's spread; or for counts, by their counting error.
    spread = np.minimum(own.std(), np.sqrt(np.abs(own)) if step == 1 else 0.2 * np.abs(own))
    chances = np.minimum(1, (2 * slack + step) / (2.5 * spread[exact]))
    return bool(exact.mean() >= _EXACT_SAMPLES and choices * chances.prod() < _BY_CHANCE)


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
        column: units.get(column) or (match[1] if (match := UNIT.search(names[column])) else "")
        for column in columns
    }
    usual = next(iter(Counter(stated.values()).most_common(1)), ("", 0))[0]
    alike = [column for column in columns if stated[column] in (usual, "")]
    return alike if 2 * len(alike) > len(columns) else columns


def _is_setting(values: Floats) -> bool:
    """The same in every sample, and not zero."""
    known = values[np.isfinite(values)]
    return len(known) >= 8 and bool(np.ptp(known) < 1e-3 * abs(known.mean()))
