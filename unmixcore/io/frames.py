"""Tables that are already in memory, as data sets."""

from typing import Any

import pandas as pd

from unmixcore.dataset import Dataset
from unmixcore.methods.checks import compositions, sizes_of


def as_dataset(table: Any) -> Dataset:
    """A Dataset as it is; a DataFrame or an array with its rows scaled to sum to 1."""
    if isinstance(table, Dataset):
        return table
    values = pd.DataFrame(compositions(table))
    if isinstance(table, pd.DataFrame):
        values = values.set_axis(table.index, axis=0).set_axis(table.columns, axis=1)
    return Dataset(values, sizes_of(table), metadata=pd.DataFrame(index=values.index))
