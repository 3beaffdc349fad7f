"""The one rule for which samples are odd, so that every page and report names the same ones."""

import re

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools, Floats
from unmixcore.data.dataset import Dataset
from unmixcore.io.vocabulary import counted, listing
from unmixcore.numerics.plane import fit_plane
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.samples.series import name_with_core

# A flagged sample's misfit exceeds all three: so many medians, the median plus so many robust
# deviations, and this share of its own curve (an angle of 2°, which nobody would call a bad fit).
_FAR_MEDIANS = 3.0
_FAR_DEVIATIONS = 6.0
_LEAST_MISFIT = 0.035
# Room for the end members to shift is made only where it takes a small part of the classes.
_CLASSES_FOR_EACH_SHIFT = 8


def far_samples(data: Dataset, count: int) -> pd.Series:
    """Find the samples that no mixture of `count` end members comes near.

    The rule needs no fit, so it is the same for every method. A misfit is measured from the plane that
    the other samples span, relative to the sample's own curve. What a small shift or widening of the end
    members would explain is taken off, so that a flood layer rich in one of them is not flagged.

    Parameters
    ----------
    data : Dataset
        The samples.
    count : int
        The number of end members.

    Returns
    -------
    Series
        Indexed by sample name, farthest first: each one's misfit in multiples of the median misfit.

    Examples
    --------
    >>> from unmixcore.synthetic import random_mixture
    >>> len(far_samples(random_mixture(3, 100, stray_share=0.02).data, 3))
    2
    """
    samples, classes = data.values.shape
    if samples < 4 * count + 4 or classes <= count + 1:  # too few to call any of them far
        return pd.Series(dtype=float)
    with one_blas_thread():
        misfits, unexplained = _misfits(data, count)
    multiples = misfits / max(float(np.median(misfits)), 1e-9)
    far = (multiples > _FAR_MEDIANS) & _stand_out(unexplained)
    return pd.Series(multiples, data.values.index)[far].sort_values(ascending=False)


def _stand_out(misfits: Floats) -> Bools:
    median = np.median(misfits)
    deviation = 1.4826 * np.median(np.abs(misfits - median))
    return misfits > max(_FAR_MEDIANS * median, median + _FAR_DEVIATIONS * deviation, _LEAST_MISFIT)


def _misfits(data: Dataset, count: int) -> tuple[Floats, Floats]:
    """Each sample's misfit, and what is left of it once the end members may shift and widen."""
    plane, lengths = fit_plane(data.matrix, count), np.linalg.norm(data.matrix, axis=1)
    misfits = plane.distances / lengths
    if data.sizes_um is None or len(data.sizes_um) < _CLASSES_FOR_EACH_SHIFT * count:
        return misfits, misfits
    slopes = np.gradient(np.vstack([plane.mean, plane.basis]), axis=1)
    directions = np.linalg.qr(np.vstack([plane.basis, slopes, np.gradient(slopes, axis=1)]).T)[0]
    residuals = data.matrix - plane.mean
    residuals -= residuals @ directions @ directions.T
    return misfits, np.linalg.norm(residuals, axis=1) / lengths


def _in_words(data: Dataset, row: int) -> str:
    """A name that is a bare number would read as a count of samples."""
    name = str(data.values.index[row])
    if re.fullmatch(r"-?[\d.]+", name):
        is_depth = data.depth is not None and name == f"{data.depth[row]:.12g}"
        name = f"depth {name} {data.depth_unit or ''}".strip() if is_depth else f"“{name}”"
    return name if data.core is None or data.core.nunique() == 1 else name_with_core(name, data.core.iat[row])


def far_warning(data: Dataset, count: int, far: pd.Series | None = None) -> list[str]:
    """A warning that names the `far_samples`, or none."""
    names = (far_samples(data, count) if far is None else far).index
    if names.empty:
        return []
    names = [_in_words(data, row) for row in data.values.index.get_indexer(names)]
    verb, whose = ("fits", "its curve") if len(names) == 1 else ("fit", "their curves")
    return [
        f"{counted(len(names), 'sample')} {verb} much worse than the rest with "
        f"{counted(count, 'end member')}: {listing(names, 10)}. Look at {whose}. Leave "
        "out a faulty measurement; for a real layer, try one more end member."
    ]
