"""What an estimator is given: its checked values, and which of its columns is which class."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_array

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.compositions import compositions
from unmixcore.data.dataset import Dataset
from unmixcore.io.vocabulary import listing

# Two sizes are one class if rounding to three digits explains their difference, and that difference
# is small beside the step to the next class.
_ROUNDING = 0.005
_SHARE_OF_STEP = 0.1


class _WrongType(InputError, TypeError):
    """scikit-learn's callers expect a TypeError for sparse tables and for cells that are no numbers."""


def checked_samples(table: Any) -> Floats:
    """As `compositions`. An error also has the words by which scikit-learn's tools know its kind."""
    if isinstance(table, Dataset):
        return table.matrix
    try:
        values = check_array(table, dtype=np.float64, ensure_all_finite=False)
    except (TypeError, ValueError) as error:
        kind = _WrongType if isinstance(error, TypeError) else InputError
        raise kind(f"The samples must be a table of numbers, samples x classes. {error}") from error
    try:
        return compositions(values)
    except InputError as error:
        if not np.isfinite(values).all():
            raise InputError(f"NaN or inf in data. {error}") from None
        if (values < 0).any():
            raise InputError(f"Negative values in data. {error}") from None
        raise


def sample_labels(table: Any) -> pd.Index | None:
    """The names of the samples; None where they are only numbered from 0."""
    frame = table.values if isinstance(table, Dataset) else table
    return frame.index if isinstance(frame, pd.DataFrame) and not _only_numbered(frame.index) else None


def class_labels(table: Any) -> pd.Index | None:
    """The sizes or names of the classes; None for a bare array."""
    if isinstance(table, Dataset):
        return table.values.columns if table.sizes_um is None else pd.Index(table.sizes_um)
    return table.columns if isinstance(table, pd.DataFrame) else None


def class_order(fitted: pd.Index | None, given: pd.Index | None) -> Ints | None:
    """Where each fitted class is among the given ones. None if they are to be taken as they stand."""
    if fitted is None or given is None or fitted.equals(given):
        return None
    at = _by_name(fitted, given)
    if (at < 0).any():
        at = np.maximum(at, _by_size(fitted, given))
    if np.array_equal(np.sort(at), np.arange(len(given))):
        return at
    if _only_numbered(fitted) or _only_numbered(given):
        return None
    differences = {"Missing": fitted[at < 0], "Not in the fit": given.delete(at[at >= 0])}
    listed = "".join(f" {what}: {_some(labels)}." for what, labels in differences.items() if len(labels))
    raise InputError(
        f"These samples do not have the classes of the fitted end members.{listed} Give the same classes, "
        "each once and in any order; unmixcore.rebin puts grain sizes on other classes."
    )


def _only_numbered(labels: pd.Index) -> bool:
    return labels.equals(pd.RangeIndex(len(labels)))


def _by_name(fitted: pd.Index, given: pd.Index) -> Ints:
    places = {label: place for place, label in enumerate(given)}
    return np.array([places.get(label, -1) for label in fitted])


def _by_size(fitted: pd.Index, given: pd.Index) -> Ints:
    ours, theirs = (
        np.asarray(pd.to_numeric(labels.to_flat_index().astype(str), errors="coerce"), dtype=np.float64)
        for labels in (fitted, given)
    )
    apart = np.nan_to_num(np.abs(ours[:, None] - theirs), nan=np.inf)
    steps = np.abs(ours[:, None] - ours)
    step = np.where(steps > 0, steps, np.inf).min(1)
    near = apart.min(1) <= np.minimum(_ROUNDING * np.abs(ours), _SHARE_OF_STEP * step)
    return np.where(near, apart.argmin(1), -1)


def _some(labels: pd.Index) -> str:
    return listing(f"{label:.4g}" if isinstance(label, float) else label for label in labels)
