"""The usual description of a sediment, for every sample or end member at once."""

import numbers
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools, Floats
from unmixcore.base.errors import InputError
from unmixcore.io.classes.medians import misread_limits
from unmixcore.io.frames import as_dataset
from unmixcore.results.result import Result
from unmixcore.sediment import textures
from unmixcore.sediment.size_curves import NEGLIGIBLE, SAME_LIMIT, SizeCurves, to_phi, to_um
from unmixcore.sediment.textures import CLAY_UM, GRAVEL_UM, SAND_UM

Columns = dict[str, np.ndarray]
Cautions = dict[str, Bools]

NOTES = "notes"
_MOST_OPEN_FOR_MOMENTS = 0.05
_SHOWN_SHARE = 0.001  # less does not show in a percentage with one decimal
_WIDE_PHI = 1.5
_REPORTED = (10, 50, 90, 99)
_GRAPHIC = (5, 16, 25, 50, 75, 84, 95)


def grain_statistics(source: Any, clay_um: float = CLAY_UM, open_ends: bool = True) -> pd.DataFrame:
    """A row for each sample of a Dataset or table, or for each end member of a Result.

    D10 is the size that 10 % is finer than. Skewness is on the φ scale: positive for a fine tail.

    Parameters
    ----------
    source : Dataset, DataFrame or Result
        Grain-size curves. Of a Result, the end members are described.
    clay_um : float, default 3.9
        The size in µm below which grains are clay.
    open_ends : bool, default True
        Whether the finest and the coarsest class are open, like a pan and a top sieve.

    Returns
    -------
    DataFrame
        Percentiles, modes, shares of clay to gravel, Shepard's and Folk's classes, and the Folk-Ward
        and moment statistics with their verbal classes. A figure that the size classes cannot give is
        NaN, and the column "notes" says why.

    Examples
    --------
    >>> import unmixcore as uc
    >>> sieves = uc.read(b"sample,pan,63,125,250,500,1000,2000\\nbeach,0,10,40,40,10,0,0")
    >>> beach = uc.grain_statistics(sieves).loc["beach"]
    >>> round(beach["D50 (µm)"]), beach["Folk-Ward sorting class"]
    (250, 'moderately sorted')
    """
    if isinstance(clay_um, bool) or not isinstance(clay_um, numbers.Real) or not 0 < float(clay_um) < SAND_UM:
        raise InputError(f"The clay limit must lie between 0 and {SAND_UM} µm, not {clay_um!r}.")
    data = source.data if isinstance(source, Result) else as_dataset(source)
    table = source.end_members if isinstance(source, Result) else data.values
    curves = SizeCurves.on_classes_of(data, table.to_numpy(dtype=float), open_ends)
    columns: Columns = {}
    misread = misread_limits(data)
    cautions: Cautions = {misread: np.ones(len(table), dtype=bool)} if misread else {}
    for more_columns, more_cautions in (
        _percentiles(curves),
        _modes(curves),
        _fractions(curves, clay_um),
        _folk_and_ward(curves, clay_um),
        _moments(curves, clay_um),
    ):
        columns |= more_columns
        cautions |= more_cautions
    notes = np.full(len(table), "", dtype=object)
    for text, rows in cautions.items():
        notes[rows] += f"{text}. "
    return pd.DataFrame(columns | {NOTES: [note.rstrip() for note in notes]}, index=table.index)


def note_counts(statistics: pd.DataFrame) -> dict[str, int]:
    """Each note in a table from `grain_statistics`, and the number of rows that have it."""
    counts: Counter[str] = Counter()
    for notes, rows in statistics[NOTES].value_counts().items():
        counts.update(dict.fromkeys(filter(None, f"{notes} ".split(". ")), rows))
    return {note: rows for note, rows in counts.most_common() if note.strip()}


def _in_wide_class(curves: SizeCurves, phi: Floats) -> Bools:
    at = curves.class_at(phi)
    inside = (phi < curves.edges[at] - SAME_LIMIT) & (phi > curves.edges[at + 1] + SAME_LIMIT)
    return inside & (curves.widths[at] > _WIDE_PHI)


def _percentiles(curves: SizeCurves) -> tuple[Columns, Cautions]:
    phi = {percent: curves.percentile(percent) for percent in _REPORTED}
    columns = {f"D{percent} (µm)": to_um(values) for percent, values in phi.items()}
    return columns, {f"D{percent} lies in an open end class": np.isnan(phi[percent]) for percent in phi}


def _modes(curves: SizeCurves) -> tuple[Columns, Cautions]:
    modes, hidden = curves.modes(3)
    columns = {f"mode {rank} (µm)": to_um(phi) for rank, phi in enumerate(modes.T, 1)}
    return columns, {"A mode may lie in an open end class, and is left empty": hidden}


def _fractions(curves: SizeCurves, clay_um: float) -> tuple[Columns, Cautions]:
    limits = np.array([clay_um, SAND_UM, GRAVEL_UM])
    clay, mud, below_gravel = (np.clip(100 * curves.share_finer(limit), 0, 100) for limit in limits)
    silt, sand, gravel = mud - clay, below_gravel - mud, (100 - below_gravel).round(10)
    # Shepard's class needs only a bound on the gravel: all that the open class holds.
    most_gravel = np.where(np.isnan(gravel), 100 * curves.shares[:, -1], gravel)
    columns = {
        "clay (%)": clay,
        "silt (%)": silt,
        "mud (%)": mud,
        "sand (%)": sand,
        "gravel (%)": gravel,
        "Shepard class": textures.shepard(100 - mud - most_gravel, silt, clay, most_gravel),
        "Folk class": textures.folk(gravel, sand, mud, clay),
    }
    cautions = {}
    parted = ("Clay and silt", "Silt and sand", "Sand and gravel")
    for pair, phi, finer in zip(parted, to_phi(limits), (clay, mud, below_gravel), strict=True):
        cautions[f"{pair} share an open end class, and cannot be told apart"] = np.isnan(finer)
        held = np.where(np.isnan(finer), 0, curves.shares[:, curves.class_at(phi)])
        slight = (held > _SHOWN_SHARE) & curves.splits_an_open_class(phi)
        cautions[f"{pair} share an open end class, so their shares may be off by up to 1 % point"] = slight
        rough = (held > NEGLIGIBLE) & _in_wide_class(curves, phi)
        cautions[f"{pair} share a class over {_WIDE_PHI} φ wide, so their shares are rough"] = rough
    return columns, cautions


def _folk_and_ward(curves: SizeCurves, clay_um: float) -> tuple[Columns, Cautions]:
    """Folk and Ward (1957). Their φ5 is the size that 5 % is coarser than."""
    graphic = np.array([curves.percentile(100 - percent) for percent in _GRAPHIC])
    p5, p16, p25, p50, p75, p84, p95 = graphic
    mean = (p16 + p50 + p84) / 3
    sorting = (p84 - p16) / 4 + (p95 - p5) / 6.6
    skewness = (p16 + p84 - 2 * p50) / (2 * (p84 - p16)) + (p5 + p95 - 2 * p50) / (2 * (p95 - p5))
    kurtosis = (p95 - p5) / (2.44 * (p75 - p25))
    words = (textures.GRAPHIC_SKEWNESS(skewness), textures.GRAPHIC_KURTOSIS(kurtosis))
    wide = _in_wide_class(curves, graphic).any(0)
    return _described("Folk-Ward", clay_um, mean, sorting, skewness, kurtosis, words), {
        "Folk and Ward statistics that need a percentile in an open end class are left empty": np.isnan(
            sorting
        ),
        f"A percentile lies in a class over {_WIDE_PHI} φ wide, so it and the statistics are rough": wide,
    }


def _moments(curves: SizeCurves, clay_um: float) -> tuple[Columns, Cautions]:
    """In φ, with all of a class at its centre."""
    unknown = curves.open_share > _MOST_OPEN_FOR_MOMENTS
    mean = np.where(unknown, np.nan, curves.shares @ curves.centres)
    offsets = curves.centres - mean[:, None]
    squares = offsets * offsets
    variance, third, fourth = (
        np.einsum("ij,ij->i", curves.shares, power) for power in (squares, squares * offsets, squares**2)
    )
    spread = np.where(variance > 1e-12, variance, np.nan)  # a curve in one class has no shape
    skewness, kurtosis = third / spread**1.5, fourth / spread**2
    words = (textures.MOMENT_SKEWNESS(skewness), textures.MOMENT_KURTOSIS(kurtosis))
    rough = ~unknown & (curves.open_share > NEGLIGIBLE)
    return _described("moment", clay_um, mean, np.sqrt(variance), skewness, kurtosis, words), {
        "The open end classes hold over 5 %, so the moments are left empty": unknown,
        "The open end classes hold over 1 %, so the moments are rough": rough,
    }


def _described(
    kind: str,
    clay_um: float,
    mean: Floats,
    sorting: Floats,
    skewness: Floats,
    kurtosis: Floats,
    shape_words: tuple[np.ndarray, np.ndarray],
) -> Columns:
    return {
        f"{kind} mean (µm)": to_um(mean),
        f"{kind} mean (φ)": mean,
        f"{kind} sorting (φ)": sorting,
        f"{kind} skewness": skewness,
        f"{kind} kurtosis": kurtosis,
        f"{kind} size class": textures.size_grades(clay_um)(mean),
        f"{kind} sorting class": textures.SORTING(sorting),
        f"{kind} skewness class": shape_words[0],
        f"{kind} kurtosis class": shape_words[1],
    }
