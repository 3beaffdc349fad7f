"""A library of known end members."""

from typing import Any

import pandas as pd

from unmixcore.dataset import Dataset
from unmixcore.io.frames import as_dataset
from unmixcore.io.reader import read
from unmixcore.sediment.rebinning import rebin


def read_library(source: Any, onto: Dataset | None = None, **options: Any) -> Dataset:
    """One or more known curves, a row each, from whatever `read` takes, a DataFrame or a Dataset.

    Columns that only restate the sizes, such as ln(size) or phi, are no curves. With `onto`, the curves
    are rebinned onto that data set's classes.
    """
    library = as_dataset(source) if isinstance(source, Dataset | pd.DataFrame) else read(source, **options)
    return library if onto is None else rebin(library, onto)
