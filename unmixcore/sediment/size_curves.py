"""Percentiles, shares and modes of many grain-size curves at once, on classes of any width."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.numerics.size_classes import class_edges

# So little in an open class cannot move a share by more than one percentage point.
NEGLIGIBLE = 0.01
# In φ. A 63 µm sieve stands for 62.5 µm, and 4 µm for 3.9.
SAME_LIMIT = 0.04
# A mode rises above the valley that parts it from a higher one by this share of the highest.
_PROMINENCE = 0.1
_ROUNDING = 1e-9


def to_phi(sizes_um: Floats | float) -> Floats:
    return -np.log2(np.divide(sizes_um, 1000))


def to_um(phi: Floats) -> Floats:
    return 1000 * np.exp2(-phi)


@dataclass(frozen=True, eq=False)
class SizeCurves:
    """`shares` is curves x classes, finest first, so `centres` and `edges`, which are in φ, fall.

    With `open_ends`, the first and last class take all that lies beyond their inner limits, as a pan and
    a top sieve do. Whatever depends on how their content is spread is then NaN.
    """

    shares: Floats
    centres: Floats
    edges: Floats
    open_ends: bool

    @classmethod
    def on_classes_of(cls, data: Dataset, shares: Floats, open_ends: bool) -> "SizeCurves":
        if data.sizes_um is None:
            raise InputError(
                f"The classes of {data.name} are not grain sizes, so they have no size statistics."
            )
        if len(data.sizes_um) < 2:
            raise InputError("Size statistics need at least two classes.")
        return cls(
            shares, to_phi(data.sizes_um), to_phi(class_edges(data.sizes_um, data.edges_um)), open_ends
        )

    @cached_property
    def finer(self) -> Floats:
        """The share finer than each edge."""
        return np.cumsum(np.pad(self.shares, ((0, 0), (1, 0))), axis=1)

    @property
    def widths(self) -> Floats:
        return -np.diff(self.edges)

    @property
    def open_share(self) -> Floats:
        return self.shares[:, [0, -1]].sum(1) * self.open_ends

    def class_at(self, phi: Floats) -> Ints:
        return np.clip(np.searchsorted(-self.edges, -phi) - 1, 0, len(self.centres) - 1)

    def _is_open(self, classes: Ints) -> Bools:
        return ((classes == 0) | (classes == len(self.centres) - 1)) & self.open_ends

    def percentile(self, percent: float) -> Floats:
        """The size in φ that `percent` of each curve is finer than, linear in φ within its class."""
        rows, wanted = np.arange(len(self.shares)), percent / 100
        classes = (self.finer[:, 1:] >= wanted - _ROUNDING).argmax(1)
        along = np.minimum((wanted - self.finer[rows, classes]) / self.shares[rows, classes], 1)
        on_a_limit = (along > 1 - 1e-6) & (classes < len(self.centres) - 1)
        phi = self.edges[classes] - along * self.widths[classes]
        return np.where(self._is_open(classes) & ~on_a_limit, np.nan, phi)

    def splits_an_open_class(self, phi: Floats) -> bool:
        beyond = phi > self.edges[1] + SAME_LIMIT or phi < self.edges[-2] - SAME_LIMIT
        return self.open_ends and bool(beyond)

    def share_finer(self, size_um: float) -> Floats:
        phi = to_phi(size_um)
        splits = self.splits_an_open_class(phi)
        if self.open_ends and not splits:
            phi = np.clip(phi, self.edges[-2], self.edges[1])
        at = self.class_at(phi)
        along = np.clip((self.edges[at] - phi) / self.widths[at], 0, 1)
        unknown = splits & (self.shares[:, at] > NEGLIGIBLE)
        return np.where(unknown, np.nan, self.finer[:, at] + along * self.shares[:, at])

    def modes(self, most: int) -> tuple[Floats, Bools]:
        """The `most` highest peaks of share per φ, highest first, and where one is in an open class.

        Such a peak keeps its rank but has no size, since the width of its class is not known.
        """
        from scipy.signal import find_peaks

        count, classes = self.shares.shape
        density = self.shares / self.widths
        # The tilt breaks ties, or two equal tops of one rounded peak would both count.
        density = density / density.max(1, keepdims=True) * (1 - _ROUNDING * np.arange(classes))
        # All curves in one line, with walls between them that no search for a valley crosses.
        walled = np.pad(np.pad(density, ((0, 0), (1, 1))), ((0, 0), (0, 1)), constant_values=2)
        peaks = find_peaks(walled.ravel(), height=(_PROMINENCE, 1), prominence=_PROMINENCE)[0]
        rows, at = np.divmod(peaks, classes + 3)
        order = np.lexsort((-density[rows, at - 1], rows))
        rows, at = rows[order], at[order] - 1
        rank = np.arange(len(rows)) - np.searchsorted(rows, rows)
        rows, at, rank = rows[rank < most], at[rank < most], rank[rank < most]
        modes, hidden = np.full((count, most), np.nan), np.zeros(count, dtype=bool)
        modes[rows, rank] = np.where(self._is_open(at), np.nan, self._summits(density, rows, at))
        hidden[rows[self._is_open(at)]] = True
        return modes, hidden

    def _summits(self, density: Floats, rows: Ints, at: Ints) -> Floats:
        """The top of a lognormal through each peak's class and its neighbours; failing that, its centre."""
        three = np.clip(at + np.array([[-1], [0], [1]]), 0, len(self.centres) - 1)
        x = self.centres[three]
        with np.errstate(divide="ignore", invalid="ignore"):
            left, right = np.diff(np.log(density[rows, three]), axis=0) / np.diff(x, axis=0)
            top = (x[0] + x[1]) / 2 + left / (left - right) * (x[2] - x[0]) / 2
        usable = np.isfinite([top, left, right]).all(0) & ~self._is_open(three).any(0)
        return np.where(usable, np.clip(top, self.edges[at + 1], self.edges[at]), x[1])
