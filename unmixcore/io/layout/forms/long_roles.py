"""Which columns of a table in long form hold the sample, the class and the amount."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import evidence
from unmixcore.io.layout.forms.long_samples import Column
from unmixcore.io.layout.labels import Label, graded, parse_label, positions
from unmixcore.io.verdicts import Judged, Verdict, if_so, judge

_MOST_MEASURES = 4  # an amount, its cumulative copy, and their errors


def labels_of(column: Column, decimal: str) -> list[Label | None]:
    grades = graded(dict(enumerate(column.cells[:100])))
    parsed = (parse_label(cell, decimal) or grades.get(at) for at, cell in enumerate(column.cells))
    return [label if label and (label.unit or label.prefix in ("", "x")) else None for label in parsed]


@dataclass(frozen=True, eq=False)
class Roles:
    """A candidate reading: the columns of the sample, the class and the amount."""

    samples: Column
    classes: Column
    amounts: Column
    values: Floats
    labels: list[Label]

    @property
    def sized(self) -> bool:
        return len(self.labels) > len(self.classes.cells) / 2


def _classes_are_headed_so(roles: Roles) -> Verdict:
    header = roles.classes.header
    return if_so(
        vocabulary.SIZE.within(header) or vocabulary.unit_in(header) or vocabulary.PART.within(header)
    )


def _classes_look_like_sizes(roles: Roles) -> Verdict:
    sizes = np.unique(positions(roles.labels)) if roles.sized else np.empty(0)
    units = any(label.unit for label in roles.labels)
    return if_so(roles.sized and (units or evidence.leans_geometric(sizes[np.isfinite(sizes)])))


def _each_class_comes_once(roles: Roles) -> Verdict:
    pairs = roles.samples.codes * len(roles.classes.cells) + roles.classes.codes
    return if_so(len(np.unique(pairs)) > 0.9 * len(pairs))


def _amounts_add_up(roles: Roles) -> Verdict:
    totals = np.bincount(roles.samples.codes, np.nan_to_num(roles.values)).astype(np.float64)
    return if_so(evidence.whole_of(float(np.median(totals))) and evidence.common_total(totals[:, None]))


def _amounts_are_headed_so(roles: Roles) -> Verdict:
    return if_so(vocabulary.AMOUNT.within(roles.amounts.header))


_OF_CLASSES = (_classes_are_headed_so, _classes_look_like_sizes)
_OF_AMOUNTS = (_amounts_add_up, _amounts_are_headed_so)


def roles_of(
    grid: Grid, columns: list[Column], rows: Ints, forced: bool, marked: tuple[int | None, ...]
) -> tuple[int, int, int] | None:
    """Which columns hold the sample, the class and the amount. `marked` are those that the user gave."""
    if None not in marked and len(set(marked)) == 3:
        return cast(tuple[int, int, int], marked)
    headed = sum(vocabulary.PART.within(column.header) for column in columns)
    if not forced and headed > max(3, len(columns) / 2):  # Species 1, Species 2, ...: a wide table of counts
        return None
    readings = []
    for samples, classes, labels in _crossed(grid, columns, marked):
        amounts = [one for one in columns if one not in (samples, classes) and marked[2] in (None, one.at)]
        if marked[2] is None:
            amounts = [
                one for one in amounts if _may_be_amounts(grid.numbers[rows, one.at], one, samples, classes)
            ]
        for column in amounts:
            roles = Roles(samples, classes, column, grid.numbers[rows, column.at], labels)
            reading = judge(roles, (*_OF_CLASSES, _each_class_comes_once, *_OF_AMOUNTS))
            # With several unnamed columns of amounts, this is a wide table with a repeating column.
            known = len(amounts) == 1 or reading.passed & set(_OF_AMOUNTS)
            # Among many columns of small counts, some two cross by chance.
            proofs = _OF_CLASSES if len(amounts) <= _MOST_MEASURES else (_classes_are_headed_so,)
            proved = reading.passed & {*proofs, _amounts_add_up}
            if forced or (known and proved and reading.support >= 2):
                readings.append(reading)
    if not readings:
        return None
    best = max(readings, key=_rank).candidate
    return best.samples.at, best.classes.at, best.amounts.at


def _rank(reading: Judged[Roles]) -> tuple[int, bool, bool, int, bool]:
    """Among equals: amounts that add up, plain ones, the finer division, and a sample column named so."""
    roles = reading.candidate
    return (
        reading.support,
        _amounts_add_up in reading.passed,
        not vocabulary.CUMULATIVE.within(roles.amounts.header),
        len(roles.samples.cells),
        vocabulary.SAMPLE.within(roles.samples.header),
    )


def _crossed(
    grid: Grid, columns: list[Column], marked: tuple[int | None, ...]
) -> Iterator[tuple[Column, Column, list[Label]]]:
    """Each pair of columns that could be the sample and the class, with the sizes in the latter."""
    for classes in columns:
        if marked[1] not in (None, classes.at) or (marked[1] is None and not _may_be_classes(classes)):
            continue
        labels = [label for label in labels_of(classes, grid.decimal) if label]
        headed = any(words.within(classes.header) for words in (vocabulary.SIZE, vocabulary.PART))
        serial = len(labels) <= len(classes.cells) / 2 and vocabulary.are_serial(classes.cells)
        if serial and not headed and marked[1] is None:
            continue
        for samples in columns:
            if samples is not classes and marked[0] in (None, samples.at) and _cross(samples, classes):
                yield samples, classes, labels


def _may_be_classes(column: Column) -> bool:
    return 3 <= len(column.cells) <= 0.75 * len(column.codes) and not any(
        words.within(column.header) for words in (vocabulary.STATISTIC, vocabulary.DEPTH, vocabulary.AGE)
    )


def _cross(samples: Column, classes: Column) -> bool:
    """Whether several classes recur in most samples."""
    count = len(samples.cells)
    if not 2 <= count <= len(samples.codes) / 2:
        return False
    pairs = np.unique(samples.codes * len(classes.cells) + classes.codes)
    return bool((np.bincount(pairs % len(classes.cells)) >= max(2, 0.4 * count)).sum() >= 3)


def _may_be_amounts(values: Floats, column: Column, samples: Column, classes: Column) -> bool:
    fixed = column.follows(samples.codes) or column.follows(classes.codes)
    return np.isfinite(values).mean() >= 0.5 and not fixed and not vocabulary.DEPTH.within(column.header)
