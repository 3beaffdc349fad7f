"""Printed reports that fold one curve into panels side by side: size, amount, size, amount."""

from collections import defaultdict

import numpy as np
import pandas as pd

from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import Label, parse_label, positions
from unmixcore.io.layout.raw_table import Table

_WIDEST, _LONGEST, _FEWEST_CLASSES = 40, 400, 12


def folded_tables(grid: Grid) -> list[Table]:
    """The one sample, or nothing unless the sizes run on from each panel into the next."""
    if grid.shape[1] > _WIDEST or grid.shape[0] > _LONGEST:
        return []
    for row in np.flatnonzero((grid.filled & np.isnan(grid.numbers)).sum(axis=1) >= 4).tolist():
        heads = defaultdict(list)
        for column, text in enumerate(grid.row(row)[:-1]):
            heads[text].append(column)
        for head, columns in heads.items():
            repeated = len(columns) > 1 and (vocabulary.SIZE.within(head) or vocabulary.unit_in(head))
            if repeated and (table := _unfolded(grid, row, columns)):
                return [table]
    return []


def _unfolded(grid: Grid, header: int, panels: list[int]) -> Table | None:
    cells = [(row, column, label) for column in panels for row, label in _sizes_under(grid, header, column)]
    labels = [label for _, _, label in cells]
    if len(cells) < _FEWEST_CLASSES or len({column for _, column, _ in cells}) < len(panels):
        return None
    rows, columns = (np.array([[cell[at] for cell in cells]]) for at in (0, 1))
    values = grid.numbers[rows, columns + 1]
    if not evidence.is_monotonic(positions(labels)) or not evidence.are_wholes(values):
        return None
    return Table(
        grid, rows, columns + 1, values, [grid.text(row, column) for row, column, _ in cells], labels,
        pd.DataFrame(index=range(1)), "long", " | ".join(grid.row(header)[panels[0] : panels[0] + 2]),
        [f"One curve is folded into {len(panels)} panels, which were read one after another."],
        header_row=header, size_columns=np.array(panels),
    )  # fmt: skip


def _sizes_under(grid: Grid, header: int, column: int) -> list[tuple[int, Label]]:
    found = []
    for row in range(header + 1, grid.shape[0]):
        if label := parse_label(grid.text(row, column), grid.decimal):
            found.append((row, label))
        elif found or row > header + 2:
            break
    return found
