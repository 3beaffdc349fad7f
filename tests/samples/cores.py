"""Small data sets with chosen depths and columns."""

from dataclasses import replace

import numpy as np
import pandas as pd

from unmixcore.synthetic import random_mixture


def samples(depth=None, names=None, core_column=None, curves=None, **columns):
    """Samples whose curves differ widely, unless `curves` repeats some of their numbers."""
    count = len(next(part for part in (depth, names, *columns.values()) if part is not None))
    data = random_mixture(3, count, laser_noise=0.01).data
    values = data.values.iloc[np.arange(count) if curves is None else curves]
    values = values.set_axis(data.values.index if names is None else pd.Index(names))
    return replace(
        data,
        values=values,
        depth=None if depth is None else np.array(depth, dtype=float),
        metadata=pd.DataFrame({name: list(cells) for name, cells in columns.items()}, index=values.index),
        core_column=core_column,
        notes=[],
    )
