"""Any table of samples as a checked array whose rows sum to 1."""

from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset


def compositions(table: Any) -> Floats:
    """Samples x classes as a C-ordered array whose rows sum to 1."""
    if isinstance(table, Dataset):
        return table.matrix
    try:
        values = np.array(table, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"The samples must be a table of numbers: {error}.") from error
    if values.ndim != 2 or values.size == 0:
        raise InputError(f"The samples must be a table of samples x classes, not of shape {values.shape}.")
    for faulty, fault in ((~np.isfinite(values), "missing or infinite"), (values < 0, "negative")):
        if faulty.any():
            row, column = np.argwhere(faulty)[0] + 1
            raise InputError(f"The value in row {row}, column {column} is {fault}. Mend or remove that row.")
    totals = values.sum(1, keepdims=True)
    if (totals == 0).any():
        raise InputError(f"Row {np.argmin(totals) + 1} holds only zeros. Remove that sample.")
    return values / totals


def sizes_of(table: Any) -> Floats | None:
    """Class sizes, where the table carries them."""
    if isinstance(table, Dataset):
        return table.sizes_um
    if not isinstance(table, pd.DataFrame):
        return None
    sizes = np.asarray(pd.to_numeric(table.columns, errors="coerce"), dtype=np.float64)
    return sizes if (sizes > 0).all() and len(np.unique(sizes)) == len(sizes) else None
