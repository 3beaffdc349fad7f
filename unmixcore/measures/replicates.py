"""Whether samples that share a name or a depth are alike enough to be runs of one sample."""

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints

# Runs of one sample differ far less than two samples do. In a sandy soil, a few coarse grains in the
# beam still move up to a tenth of the curve from one run to the next.
_SHARE_OF_SPREAD = 1 / 2
_SHARE_OF_STEP = 2 / 3
MOST_MOVED = 0.12


def repeated_rows(keys: pd.DataFrame) -> list[Ints]:
    """The positions of the rows that are equal, for each value that occurs more than once."""
    codes = keys.groupby(list(keys.columns), sort=False, dropna=False).ngroup().to_numpy()
    counts = np.bincount(codes)
    if counts.max() == 1:
        return []
    parts = np.split(np.argsort(codes, kind="stable"), np.cumsum(counts)[:-1])
    return [rows for rows in parts if len(rows) > 1]


def look_like_replicates(curves: Floats, groups: list[Ints], most_moved: float = MOST_MOVED) -> bool:
    """Whether the samples of each group are far more alike than two samples drawn at random."""
    if not groups:
        return False
    some = np.random.default_rng(0).integers(len(curves), size=(2, 500))
    return _within(curves, groups) <= min(_SHARE_OF_SPREAD * _moved(curves, *some), most_moved)


def stand_apart(curves: Floats, groups: list[Ints]) -> bool:
    """Whether the curves jump from each group to the next. Down a core cut into sections, they do not."""
    if len(groups) < 2:
        return False
    between = _moved(curves, np.array([g[-1] for g in groups[:-1]]), np.array([g[0] for g in groups[1:]]))
    return _within(curves, groups) <= _SHARE_OF_STEP * between


def _within(curves: Floats, groups: list[Ints]) -> float:
    return _moved(curves, np.concatenate([g[:-1] for g in groups]), np.concatenate([g[1:] for g in groups]))


def _moved(curves: Floats, rows: Ints, others: Ints) -> float:
    """The median share of a sample that must change class to turn it into its partner."""
    return float(np.median(np.abs(curves[rows] - curves[others]).sum(1))) / 2
