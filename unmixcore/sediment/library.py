"""A library of known end members."""

from typing import Any

import pandas as pd

from unmixcore.data.dataset import Dataset
from unmixcore.io.frames import as_dataset
from unmixcore.io.reader import read
from unmixcore.sediment.rebinning import rebin


def read_library(source: Any, onto: Dataset | None = None, **options: Any) -> Dataset:
    """Read one or more known curves, for the method "known".

    Parameters
    ----------
    source : path, file, DataFrame or Dataset
        The curves, in any layout that `read` takes. Columns that only restate the sizes, such as
        ln(size) or phi, are no curves.
    onto : Dataset, optional
        The curves are rebinned onto this data set's classes.
    **options
        Overrule the guesses about a file, as for `read`.

    Returns
    -------
    Dataset
        A row for each curve.

    Examples
    --------
    >>> import unmixcore as uc
    >>> library = uc.read_library(b"name,4,8,16,32,64\\nloess,0,10,30,50,10\\nmud,50,30,20,0,0")
    >>> list(library.values.index)
    ['loess', 'mud']
    """
    library = as_dataset(source) if isinstance(source, Dataset | pd.DataFrame) else read(source, **options)
    return library if onto is None else rebin(library, onto)
