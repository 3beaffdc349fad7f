"""The two ends of the range of equally good fits: the tightest simplex, and the purest."""

from functools import cached_property

import numpy as np

from unmixcore.aliases import Bools, Floats
from unmixcore.errors import InputError
from unmixcore.measures.goodness import overall_r2
from unmixcore.measures.matching import match, mean_angle
from unmixcore.methods.hals import HalsNmf, min_volume_start
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.max_volume import headroom, max_volume_simplex, without_background
from unmixcore.numerics.plane import Plane, fit_plane, leading_axes

WIDENINGS = ("freely", "evenly")
DEFAULT_ALLOWANCE = 2.0

# Samples off the plane are left out if they are wild, or if the fit to all samples does not miss them.
_WILD_MEDIANS = 15.0
_R2_TO_SPARE = 0.005


class Extremes:
    """`data` are the samples that shaped the fit: all but the outliers."""

    def __init__(self, samples: Floats, count: int, allowance: float = DEFAULT_ALLOWANCE) -> None:
        self._allowance = allowance
        plane = fit_plane(samples, count)
        self.kept, self.tightest, self.warnings = _tightest(samples, plane, count)
        self.data = samples[self.kept]
        self.abundances = fcls(self.data, self.tightest)

    @property
    def notes(self) -> list[str]:
        rows = np.flatnonzero(~self.kept) + 1
        if not len(rows):
            return []
        listed = ", ".join(map(str, rows[:8])) + (f" and {len(rows) - 8} more" if len(rows) > 8 else "")
        return [
            f"Far off the mixing plane, and so not used to shape the end members: {listed} in sample order."
        ]

    @cached_property
    def purest(self) -> Floats:
        """Widened freely; in the order of `tightest`."""
        if len(self.tightest) == 1:
            return self.tightest
        widest = close(max_volume_simplex(self.data, self.tightest, self.abundances, self._allowance))
        return widest[match(self.tightest, widest)[0]]

    @cached_property
    def _headroom(self) -> Floats:
        return headroom(self.data, self.tightest, self.abundances, self._allowance)

    @cached_property
    def evenly_purest(self) -> Floats:
        return close(without_background(self.tightest, self._headroom))

    def widened(self, widening: str) -> Floats:
        if widening not in WIDENINGS:
            raise InputError(f"widening must be one of {', '.join(WIDENINGS)}, not {widening!r}.")
        return self.purest if widening == "freely" else self.evenly_purest

    @property
    def blended_share(self) -> float:
        """k times the least share of any one tightest end member that all of them hold.

        It is near 0 if some source is nearly absent from some samples, whatever the sources' shapes.
        """
        # Under a main peak the share must show with no allowance for noise, or misfit alone would pass.
        S = self.tightest
        under_peaks = np.where(S.max(1, keepdims=True) / 2 < S, S.min(0) / (S + 1e-300), np.inf).min()
        return len(S) * float(min(under_peaks, 1 / self._headroom.max()))

    @property
    def scree_gap(self) -> float:
        """The weakest axis of the mixing plane over the strongest one left out of it."""
        centred = self.data - self.data.mean(0)
        spread = np.linalg.norm(centred @ leading_axes(centred, len(self.tightest)).T, axis=0)
        return float(spread[-2] / (spread[-1] + 1e-300))

    @property
    def range_angle(self) -> float:
        """Mean angle in degrees between tightest and purest."""
        return mean_angle(self.tightest, self.purest)


def _tightest(samples: Floats, plane: Plane, count: int) -> tuple[Bools, Floats, list[str]]:
    """HALS-NMF with no pull inwards: the minimum-volume start is as tight as the noise allows."""
    hals, start = HalsNmf(count, beta2=0.0), min_volume_start(samples, plane)
    kept = plane.inliers
    fit = hals.solve_from(samples[kept], start)
    tame = plane.distances <= _WILD_MEDIANS * np.median(plane.distances)
    if (tame & ~kept).any():
        rows = samples[tame | kept]
        with_them = hals.solve_from(rows, start)
        r2 = [overall_r2(rows, fcls(rows, S) @ S) for S in (fit.end_members, with_them.end_members)]
        if r2[1] - r2[0] > _R2_TO_SPARE:
            kept, fit = tame | kept, with_them
    return kept, fit.end_members, fit.warnings
