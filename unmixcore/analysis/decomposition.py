"""`decompose`: each sample split into its own peaks."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Progress
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.frames import as_dataset
from unmixcore.io.vocabulary import counted, listing
from unmixcore.measures import goodness
from unmixcore.numerics.peak_curves.families import FAMILIES, Binned
from unmixcore.numerics.peak_curves.sample_peaks import PeakFitter
from unmixcore.numerics.size_classes import class_edges
from unmixcore.numerics.threads import one_blas_thread

MOST_PEAKS = 8
# A smaller peak is as large as the usual misfit, so the data do not say where it lies.
LEAST_TOLD_SHARE = 0.02
_POOR_R2 = 0.98
# Two peaks that share more than this much of their area can stand in for each other.
_MOST_OVERLAP = 0.5
# A caution about the whole set is given once it holds for more than this share of the samples.
_MANY = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """Each sample as a sum of its own peaks, named P1, P2, ... from fine to coarse.

    Attributes
    ----------
    data : Dataset
        The samples.
    family : str
        The family of the peaks.
    shares : DataFrame
        Samples x peaks: each peak's share of the sample. Rows sum to 1.
    modes_um : DataFrame
        Samples x peaks: where each peak is highest, in µm. Use only those that `modes_told` marks.
    modes_told : DataFrame of bool
        False where a peak holds under 2 % of its sample, or where its mode was stopped at the end of
        the sizes or halfway to the next peak's usual place.
    parameters : DataFrame
        A row for each sample, and a column for each peak and usual parameter of the family.
    curves : ndarray
        Samples x peaks x classes. Each peak's curve sums to its share.
    r2 : Series
        For each sample, the squared correlation of its curve with the sum of its peaks.
    notes : list of str
        What was done.
    warnings : list of str
        Why the answer may mislead, most serious first.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> peaks = uc.decompose(load_demo("soils").values.iloc[:3], 3)
    >>> list(peaks.shares.columns), peaks.curves.shape[:2]
    (['P1', 'P2', 'P3'], (3, 3))
    """

    data: Dataset
    family: str
    shares: pd.DataFrame
    modes_um: pd.DataFrame
    modes_told: pd.DataFrame
    parameters: pd.DataFrame
    curves: Floats
    r2: pd.Series
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def count(self) -> int:
        """The number of peaks in each sample."""
        return len(self.names)

    @property
    def names(self) -> list[str]:
        """The peaks' names, from fine to coarse."""
        return list(self.shares.columns)

    @property
    def model(self) -> pd.DataFrame:
        """The samples as their peaks rebuild them."""
        return pd.DataFrame(self.curves.sum(1), self.data.values.index, self.data.values.columns)

    def __repr__(self) -> str:
        peaks = counted(self.count, f"{FAMILIES[self.family].label} peak")
        return (
            f"Decomposition({counted(len(self.r2), 'sample')}, {peaks}, median R2 = {self.r2.median():.4f})"
        )


def decompose(
    data: Any, count: int, family: str = "lognormal", progress: Progress | None = None
) -> Decomposition:
    """Split each sample into `count` peaks of its own.

    Unlike end members, the peaks may shift and widen from sample to sample. They are held loosely to
    the peaks that are typical of the set, so that a name means the same peak in every sample.

    Parameters
    ----------
    data : Dataset, DataFrame or Series
        Grain-size curves. A Series, indexed by size in µm, is one sample.
    count : int
        The number of peaks, 1 to 8.
    family : str
        "lognormal", "weibull", "general_weibull", "skewed_gaussian" or "general_logistic"; or "best"
        to choose by Akaike's criterion on a few of the samples.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Decomposition
        With `shares`, `modes_um` and `r2` for each sample.

    Examples
    --------
    >>> import numpy as np, pandas as pd, unmixcore as uc
    >>> sizes = np.geomspace(0.5, 1000, 60)
    >>> silt, sand = (np.exp(-2 * np.log(sizes / mode) ** 2) for mode in (10, 150))
    >>> peaks = uc.decompose(pd.Series(0.3 * silt + 0.7 * sand, sizes), 2)
    >>> peaks.shares.round(2).values.tolist(), peaks.modes_um.round().values.tolist()
    ([[0.3, 0.7]], [[10.0, 150.0]])
    """
    dataset = as_dataset(_as_row(data) if isinstance(data, pd.Series) else data)
    fitters = _fitters(dataset, count, family)
    with one_blas_thread():
        if len(fitters) > 1:
            family = min(fitters, key=lambda name: fitters[name].information(dataset.matrix, count))
        else:
            (family,) = fitters
        peaks, stopped = fitters[family].decompose(dataset.matrix, count, progress)
    shares = peaks[..., -1] / peaks[..., -1].sum(1, keepdims=True)
    shapes = fitters[family].binned(peaks[..., :-1])
    curves = shapes * shares[..., None]
    samples, names = dataset.values.index, [f"P{number}" for number in range(1, count + 1)]
    mode, log_width, *shape = np.moveaxis(peaks[..., :-1], -1, 0)
    usual = FAMILIES[family].report(mode, np.exp(log_width), *shape)
    parameters = {f"{name} {what}": usual[what][:, at] for at, name in enumerate(names) for what in usual}
    r2 = pd.Series(goodness.measure(dataset.matrix, curves.sum(1)).sample_r2, samples, name="R2")
    result = Decomposition(
        dataset,
        family,
        pd.DataFrame(shares, samples, names),
        pd.DataFrame(np.exp(mode), samples, names),
        pd.DataFrame((shares >= LEAST_TOLD_SHARE) & ~stopped, samples, names),
        pd.DataFrame(parameters, samples),
        curves,
        r2,
        [_note(family, count, r2, chosen=len(fitters) > 1)],
    )
    result.warnings.extend([*_poorly_fitted(r2), *_stopped(result), *_overlapping(result, shapes)])
    return result


def _as_row(sample: pd.Series) -> pd.DataFrame:
    return sample.to_frame("Sample 1" if sample.name is None else sample.name).T.rename_axis("Sample")


def _fitters(data: Dataset, count: int, family: str) -> dict[str, PeakFitter]:
    """One for `family`, or for each that "best" may choose: those with fewer parameters than classes."""
    if data.sizes_um is None:
        raise InputError("Peaks need grain sizes, and these classes have none. Give their sizes and unit.")
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 1 <= count <= MOST_PEAKS:
        raise InputError(f"The number of peaks must be a whole number from 1 to {MOST_PEAKS}, not {count!r}.")
    if family not in (*FAMILIES, "best"):
        raise InputError(f"The family must be best or one of {', '.join(FAMILIES)}, not {family!r}.")
    each = {name: 3 + len(row.shape) for name, row in FAMILIES.items() if family in (name, "best")}
    filled = int(data.matrix.any(0).sum())
    if not (possible := [name for name in each if count * each[name] < filled]):
        most = (filled - 1) // min(each.values())
        advice = f"Ask for at most {most}." if most else "Use end members for so few classes."
        raise InputError(f"{filled} classes in use are too few to fix {counted(count, 'peak')}. {advice}")
    log_sizes, log_edges = np.log(data.sizes_um), np.log(class_edges(data.sizes_um, data.edges_um))
    return {name: PeakFitter(Binned(FAMILIES[name], log_sizes, log_edges), log_edges) for name in possible}


def _note(family: str, count: int, r2: pd.Series, chosen: bool) -> str:
    peaks = counted(count, f"{FAMILIES[family].label} peak")
    how = ", the family being chosen by Akaike's criterion" * chosen
    if len(r2) == 1:
        return f"The sample was split into {peaks} by least squares{how} (R² = {r2.iloc[0]:.4f})."
    return (
        f"Each sample was split into {peaks} by least squares{how}, with each peak held loosely to its "
        f"mean over the samples (median R² = {r2.median():.4f}, lowest {r2.min():.4f})."
    )


def _poorly_fitted(r2: pd.Series) -> list[str]:
    if (poor := r2[r2 < _POOR_R2].sort_values()).empty:
        return []
    return [
        f"The peaks fit {counted(len(poor), 'sample')} poorly (R² under {_POOR_R2}). Try one more peak or "
        f"another shape, and look at {listing(poor.index)}."
    ]


def _stopped(peaks: Decomposition) -> list[str]:
    often = ((peaks.shares >= LEAST_TOLD_SHARE) & ~peaks.modes_told).mean()
    if (names := often.index[often > _MANY]).empty:
        return []
    return [
        f"The mode of {listing(names)} is not found in up to {often.max():.0%} of the samples. There it "
        "would pass the end of the sizes, or take another peak's place. Try another shape or number of peaks."
    ]


def _overlapping(peaks: Decomposition, shapes: Floats) -> list[str]:
    told = peaks.shares.to_numpy() >= LEAST_TOLD_SHARE
    overlap = np.minimum(shapes[:, 1:], shapes[:, :-1]).sum(2) * (told[:, 1:] & told[:, :-1])
    often = np.flatnonzero((overlap > _MOST_OVERLAP).mean(0) > _MANY)
    if len(often) == 0:
        return []
    pairs = "; ".join(f"{peaks.names[at]} and {peaks.names[at + 1]}" for at in often)
    return [
        f"Some peaks overlap too much to be told apart firmly: {pairs}. Their sum is more certain than "
        "either share. Add them up, or ask for fewer peaks."
    ]
