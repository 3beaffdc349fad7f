"""Which samples are neighbours: those of one core, in order of depth or age, with no long gap between."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.data.dataset import Dataset

# A gap is judged against the steps around it, since a core is often sampled more closely in parts.
GAP_STEPS = 5.0
_STEPS_EACH_SIDE = 5
# Where more of the samples than this share a depth, a line through them would only zigzag.
_MOST_TIED = 0.25
# A line through so few is mostly guesswork, so the samples themselves are marked.
FEW_SAMPLES = 30
_CALENDAR = re.compile(r"(?<![a-z])(AD|CE)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class CoreSeries:
    """One core's samples, in order of depth or age.

    Attributes
    ----------
    core : str or None
        Its name; None where the data have no cores.
    rows : array of int
        The samples' positions in the data set.
    positions : array
        Their depths or ages, rising.
    label : str
        The title of that axis.
    breaks : array of int
        The places in `rows` that follow a long gap.
    upward : bool
        Whether the positions rise towards the top of the core, as calendar years do.
    """

    core: str | None
    rows: Ints
    positions: Floats
    label: str
    breaks: Ints
    upward: bool = False

    @property
    def stretches(self) -> list[Ints]:
        """The parts between gaps, each as places in `rows` and `positions`."""
        return np.split(np.arange(len(self.rows)), self.breaks)

    @property
    def joinable(self) -> bool:
        """False where many samples share a position, so that they are better drawn as points."""
        return len(self.rows) > 1 and bool(np.mean(np.diff(self.positions) == 0) <= _MOST_TIED)

    def broken(self, values: Floats) -> Floats:
        """`values`, one for each of `rows`, with a NaN in each gap: a line through them stops there."""
        return np.insert(np.asarray(values, dtype=float), self.breaks, np.nan, axis=0)

    def where(self, kept: Bools) -> "CoreSeries":
        """Some of the samples. A long stretch without any is a gap too."""
        breaks = breaks_among(self.positions, self.breaks, kept)
        return replace(self, rows=self.rows[kept], positions=self.positions[kept], breaks=breaks)


def breaks_among(positions: Floats, breaks: Ints, kept: Bools) -> Ints:
    """The places among the `kept` that follow one of `breaks`, or a long gap of their own."""
    parted = np.diff(np.searchsorted(breaks, np.flatnonzero(kept), side="right")) > 0
    return np.flatnonzero(parted | long_gaps(positions[kept])) + 1


def core_rows(data: Dataset) -> dict[str | None, Ints]:
    """The positions of each core's samples, in the file's order. Data without cores are one, None."""
    if (core := data.core) is None:
        return {None: np.arange(len(data.values))}
    codes, names = pd.factorize(core)
    parts = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return dict(zip(names, parts, strict=True))


def core_names(data: Dataset) -> list[str]:
    """In the file's order; none where the data have no cores."""
    return [] if data.core is None else list(data.core.unique())


def name_with_core(name: object, core: str) -> str:
    """A sample's name, after its core's unless it holds that already."""
    holds = re.search(rf"(?<![^\W_]){re.escape(core)}(?![^\W_])", str(name)) and not core.isdigit()
    return str(name) if holds else f"{core} {name}"


def core_series(data: Dataset, down: str = "depth", cores: Sequence[str] | None = None) -> list[CoreSeries]:
    """Each core's samples in order, with its gaps.

    Parameters
    ----------
    data : Dataset
        The samples.
    down : {"depth", "age"}
        The axis that is wanted. A core that lacks it gets the other, and its `label` says so.
    cores : list of str, optional
        The cores that are wanted, in order. By default all.

    Returns
    -------
    list of CoreSeries
        Empty where the data have neither depth nor age. Samples that lack a position are left out.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> [(len(series.rows), series.label) for series in core_series(load_demo("lake_core"))]
    [(200, 'Depth (cm)')]
    """
    scales = [(data.depth, data.depth_label), (data.age, data.age_label)]
    if down == "age":
        scales.reverse()
    rows_of = core_rows(data)
    found = []
    for core in rows_of if cores is None or data.core is None else [c for c in cores if c in rows_of]:
        for values, label in scales:
            if values is not None and len(rows := rows_of[core][np.isfinite(values[rows_of[core]])]):
                rows = rows[np.argsort(values[rows], kind="stable")]
                gaps = long_gaps(values[rows])
                if data.depth is not None and values is not data.depth:  # unsampled is so on any axis
                    gaps |= long_gaps(data.depth[rows])
                title = label.capitalize() if re.match(r"(depth|age)\b", label) and label.islower() else label
                upward = rises_upwards(data, values, label, rows)
                found.append(CoreSeries(core, rows, values[rows], title, np.flatnonzero(gaps) + 1, upward))
                break
    return found


def rises_upwards(data: Dataset, positions: Floats, label: str, rows: Ints) -> bool:
    """Whether the positions of a core's `rows` rise towards its top, as calendar years do."""
    if data.depth is None:
        return bool(_CALENDAR.search(label))
    return bool(data.depth[rows[positions[rows].argmin()]] > data.depth[rows[positions[rows].argmax()]])


def long_gaps(positions: Floats) -> Bools:
    """For each step between neighbours, whether it is GAP_STEPS times the upper quartile of those around."""
    steps = np.abs(np.diff(positions))
    gaps, moving = np.zeros(len(steps), dtype=bool), steps > 0
    if moving.sum() < 3:
        return gaps
    padded = np.pad(steps[moving], _STEPS_EACH_SIDE, constant_values=np.nan)
    around = np.delete(sliding_window_view(padded, 2 * _STEPS_EACH_SIDE + 1), _STEPS_EACH_SIDE, axis=1)
    quartile = (0.75 * (np.isfinite(around).sum(1) - 1)).round().astype(np.intp)
    usual = np.sort(around, axis=1)[np.arange(len(around)), quartile]
    gaps[moving] = steps[moving] > GAP_STEPS * usual * (1 + 1e-9)
    return gaps


def runs_down_cores(data: Dataset) -> bool:
    """Whether most samples lie above or below another. Surface samples of many sites do not."""
    positions = data.depth if data.depth is not None else data.age
    if positions is None:
        return False
    stacked = sum(len(rows) for rows in core_rows(data).values() if np.ptp(positions[rows]) != 0)
    return 2 * stacked >= len(positions)
