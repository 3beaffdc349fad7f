"""Which columns of a table in long form hold the sample, the class and the amount."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import Label, parse_label, positions
from unmixcore.io.layout.raw_table import texts


@dataclass(frozen=True, eq=False)
class Column:
    """`codes` number the column's distinct `cells` in the order in which they first appear."""

    at: int
    header: str
    codes: Ints
    cells: list[str]

    @classmethod
    def of(cls, grid: Grid, header: int, rows: Ints, at: int) -> "Column":
        codes, cells = pd.factorize(np.array(texts(grid, rows, at), dtype=object))
        return cls(at, grid.text(header, at), codes, list(cells))

    def labels(self, decimal: str) -> list[Label | None]:
        parsed = (parse_label(cell, decimal) for cell in self.cells)
        return [label if label and (label.unit or label.prefix in ("", "x")) else None for label in parsed]


def roles_of(grid: Grid, columns: list[Column], rows: Ints, forced: bool) -> tuple[int, int, int] | None:
    """Which columns hold the sample, the class and the amount."""
    best, best_score = None, 0.0 if forced else 2.9
    for classes in columns:
        points = _class_points(classes, grid.decimal)
        if points is None:
            continue
        for samples in columns:
            if samples is classes or not _cross(samples, classes):
                continue
            pairs = samples.codes * len(classes.cells) + classes.codes
            fit = (
                points
                + 2 * len(np.unique(pairs)) / len(pairs)
                - 2
                + 0.2 * vocabulary.SAMPLE.within(samples.header)
            )
            amounts = {
                column.at: amount
                for column in columns
                if column not in (samples, classes)
                and (amount := _amount_points(grid.numbers[rows, column.at], column, samples, classes))
                is not None
            }
            # With several unnamed columns of amounts, this is a wide table with a repeating column.
            if (
                amounts
                and (score := fit + (top := max(amounts.values()))) > best_score
                and (top or len(amounts) < 2)
            ):
                best, best_score = (samples.at, classes.at, max(amounts, key=amounts.__getitem__)), score
    return best


def _class_points(column: Column, decimal: str) -> float | None:
    if not 3 <= len(column.cells) <= 0.75 * len(column.codes) or vocabulary.STATISTIC.within(column.header):
        return None
    if vocabulary.DEPTH.within(column.header) or vocabulary.AGE.within(column.header):
        return None
    labels = [label for label in column.labels(decimal) if label]
    if vocabulary.SIZE.within(column.header) or vocabulary.unit_in(column.header):
        return 3.5 if len(labels) > len(column.cells) / 2 else 2
    if len(labels) <= len(column.cells) / 2:
        return (
            3
            if vocabulary.PART.within(column.header)
            else None
            if vocabulary.are_serial(column.cells)
            else 0.5
        )
    sizes = np.unique(positions(labels))
    sizes = sizes[np.isfinite(sizes)]
    return 3 if any(label.unit for label in labels) else 2 if evidence.leans_geometric(sizes) else 1


def _cross(samples: Column, classes: Column) -> bool:
    """Whether several classes recur in most samples."""
    count = len(samples.cells)
    if not 2 <= count <= len(samples.codes) / 2:
        return False
    pairs = np.unique(samples.codes * len(classes.cells) + classes.codes)
    return bool((np.bincount(pairs % len(classes.cells)) >= max(2, 0.4 * count)).sum() >= 3)


def _amount_points(values: Floats, column: Column, samples: Column, classes: Column) -> float | None:
    if np.isfinite(values).mean() < 0.5 or _follows(column.codes, samples.codes):
        return None
    if _follows(column.codes, classes.codes) or vocabulary.DEPTH.within(column.header):
        return None
    totals = np.bincount(samples.codes, np.nan_to_num(values)).astype(np.float64)
    closed = evidence.whole_of(float(np.median(totals))) and evidence.common_total(totals[:, None])
    named = vocabulary.AMOUNT.within(column.header) - 0.3 * vocabulary.CUMULATIVE.within(column.header)
    return 2.5 * bool(closed) + named


def _follows(codes: Ints, groups: Ints) -> bool:
    """Whether the column has one value in each group."""
    return bool((codes == codes[np.unique(groups, return_index=True)[1]][groups]).all())
