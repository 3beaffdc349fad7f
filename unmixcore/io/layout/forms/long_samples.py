"""Long form, of sizes, taxa or pigments: which rows make one sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Ints

# A column tells samples apart if it leaves at most this share of the rows that repeat a class.
_REPEATS_LEFT = 0.9


@dataclass(frozen=True, eq=False)
class Column:
    """`codes` number the column's distinct `cells` in the order in which they first appear."""

    at: int
    header: str
    codes: Ints
    cells: list[str]

    @classmethod
    def of(cls, at: int, header: str, texts: Sequence[str]) -> "Column":
        codes, cells = pd.factorize(np.array(texts, dtype=object))
        return cls(at, header, codes, list(cells))

    def follows(self, groups: Ints) -> bool:
        """Whether it has one value in each group."""
        return bool((self.codes == self.codes[first_rows(groups)][groups]).all())


def first_rows(groups: Ints) -> Ints:
    return np.unique(groups, return_index=True)[1]


def sample_numbers(classes: Column, others: Sequence[Column], known: Column | None = None) -> Ints:
    """Each row's sample. Columns are added to the one that is `known` while classes come twice in a sample.

    A class that still comes twice then starts a replicate.
    """

    def within(groups: Ints, codes: Ints) -> Ints:
        return pd.factorize(groups * len(codes) + codes)[0]

    def repeats(groups: Ints) -> int:
        return len(groups) - int(within(groups, classes.codes).max()) - 1

    sample = np.zeros_like(classes.codes) if known is None else known.codes
    most = 2 * np.bincount(classes.codes).max()  # a record number would make a sample of every row
    while left := repeats(sample):
        finer = [groups for other in others if (groups := within(sample, other.codes)).max() < most]
        if not finer or repeats(best := min(finer, key=repeats)) > _REPEATS_LEFT * left:
            break
        sample = best
    return within(sample, pd.Series(sample).groupby([sample, classes.codes]).cumcount().to_numpy())
