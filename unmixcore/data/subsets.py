"""Some of the samples: for resampling, and for work that gains nothing from more."""

from dataclasses import replace

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.data.dataset import Dataset

ENOUGH_SAMPLES = 2000


def even_positions(count: int, most: int = ENOUGH_SAMPLES) -> Ints:
    """At most `most` evenly spaced positions out of `count`."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def evenly_spaced(rows: Floats, most: int = ENOUGH_SAMPLES) -> Floats:
    return rows if len(rows) <= most else rows[even_positions(len(rows), most)]


def curves_at(data: Dataset, rows: Ints) -> Dataset:
    """These samples' curves alone, with no depths or metadata."""
    values = data.values.iloc[rows]
    return replace(data, values=values, depth=None, age=None, metadata=pd.DataFrame(index=values.index))


def thinned(data: Dataset) -> Dataset:
    count = len(data.values)
    return data if count <= ENOUGH_SAMPLES else curves_at(data, even_positions(count))
