"""What a file says about its sizes, such as their unit: beside them, over them, or in a title."""

import re
from collections.abc import Iterator

import numpy as np

from unmixcore.base.aliases import Ints
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Grid


def caption_of(grid: Grid, row: int, columns: Ints, samples: Ints) -> str:
    """The texts, nearest first, parted by " | ". The sizes are in `row` and `columns`."""
    first = int(columns[0])
    texts = [
        *_beside(grid, row, first, samples),
        *_over(grid, row, columns, samples),
        *_titles(grid, row, first),
    ]
    corner = (
        grid.text(row, 0) if vocabulary.SIZE.within(grid.text(row, 0)) else ""
    )  # may read "Depth / size (mm)"
    texts = [text for text in texts if not vocabulary.STATISTIC.within(text)]
    other = (vocabulary.DEPTH, vocabulary.AGE)
    return " | ".join(
        text for text in texts if text and (text == corner or not any(kind.within(text) for kind in other))
    )


def title_of(grid: Grid, row: int, first: int) -> str:
    """For a sample in a column, the text nearest above its `first` class."""
    texts = (grid.text(row, at) for at in range(first - 1, max(-1, first - 4), -1))
    return next((text for text in texts if re.search(r"[^\W\d]|%", text)), "")


def _beside(grid: Grid, row: int, first: int, samples: Ints) -> Iterator[str]:
    """A header over numbers of its own, such as "Core diameter (mm)", is not about the classes."""
    for column in range(first - 1, max(-1, first - 7), -1):
        text = grid.text(row, column)
        corner = column == 0 and vocabulary.SIZE.within(text) and not vocabulary.SAMPLE.within(text)
        if corner or not np.isfinite(grid.numbers[samples, column]).any():
            yield text


def _over(grid: Grid, row: int, columns: Ints, samples: Ints) -> Iterator[str]:
    start = int(samples[0]) if len(samples) else row + 1
    for near in (*range(max(0, row - 2), row), *range(row + 1, min(start, row + 4))):
        if np.isnan(grid.numbers[near, columns]).all():
            yield from (grid.text(near, column) for column in columns[:2].tolist())


def _titles(grid: Grid, row: int, first: int) -> Iterator[str]:
    """Short lines at the top of the file, such as "Bin units, phi"."""
    file, lines = (grid.transposed(), first) if grid.turned else (grid, row)
    for line in range(min(lines, 40)):
        if len(filled := np.flatnonzero(file.filled[line])) <= 2:
            text = " ".join(file.text(line, column) for column in filled.tolist())
            if len(text) < 80 and vocabulary.SIZE.within(text) and not re.search(r"\d\s?(mm|[µμu]m)", text):
                yield text
