"""A sheet as the user is shown it, and where in it the table was found."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from unmixcore.base.aliases import Ints
from unmixcore.io.cells.numbers import to_texts

# All classes of any instrument are in sight, with as many samples as a browser draws at once.
_MOST_LINES, _MOST_CELLS, _LAST_LINES, _LONGEST_TEXT = 330, 14_000, 10, 60


@dataclass(frozen=True, eq=False)
class Excerpt:
    """`texts` are the cells of `rows` and `columns`, which count from 0 and may skip the middle."""

    rows: list[int]
    columns: list[int]
    texts: list[list[str]]

    @classmethod
    def of(cls, cells: NDArray[Any], classes_run_down: bool | None) -> Self:
        """`classes_run_down` is None if unknown: of a long and a short side, samples are the long one."""
        height, width = cells.shape
        if classes_run_down is None:
            classes_run_down = height <= _MOST_LINES < width
        along, across = (height, width) if classes_run_down else (width, height)
        most_across = min(_MOST_LINES, _MOST_CELLS // max(1, min(along, _MOST_LINES)))
        sides = _ends(along, _MOST_LINES), _ends(across, most_across)
        rows, columns = sides if classes_run_down else sides[::-1]
        shown = cells[np.ix_(rows, columns)]
        return cls(rows, columns, [[text[:_LONGEST_TEXT] for text in to_texts(row)] for row in shown])

    @property
    def corner(self) -> list[list[str]]:
        height, width = (
            sum(at == line for at, line in enumerate(side)) for side in (self.rows, self.columns)
        )
        return [row[:width] for row in self.texts[:height]]


def _ends(count: int, most: int) -> list[int]:
    if count <= most:
        return list(range(count))
    return [*range(most - _LAST_LINES), *range(count - _LAST_LINES, count)]


@dataclass(frozen=True, eq=False)
class Block:
    """One table of a sheet. A line is a row if samples are in rows or in long form, and else a column.

    `samples` are lines and `classes` lie across them. `header` is the line of sizes, or -1 if there is none.
    Where each line has sizes of its own, as in long form, they are in the columns `sizes`.
    """

    header: int
    samples: Ints
    classes: Ints
    sizes: Ints | None = None


@dataclass(frozen=True, eq=False)
class Places:
    """`beside` gives the place of each column of metadata (each row, if the table is `turned`)."""

    turned: bool
    blocks: list[Block]
    beside: dict[str, int] = field(default_factory=dict)
