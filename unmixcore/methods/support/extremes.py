"""The two ends of the range of equally good fits: the tightest simplex, and the purest."""

from functools import cached_property

import numpy as np

from unmixcore.base.aliases import Bools, Floats
from unmixcore.base.errors import InputError
from unmixcore.measures.goodness import overall_r2
from unmixcore.measures.matching import match, mean_angle
from unmixcore.methods.hals import HalsNmf, min_volume_start
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.plane import Plane, fit_plane
from unmixcore.numerics.simplex.max_volume import headroom, max_volume_simplex, without_background

WIDENINGS = ("freely", "evenly")
DEFAULT_ALLOWANCE = 2.0
WIDE_DEGREES = 5.0
OPEN_WARNING = "The data alone do not fix these end members"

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
        if self.kept.all():
            return []
        return ["Samples far from every mixture of the others were not used to shape the end members."]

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
    def range_angle(self) -> float:
        """Mean angle in degrees between tightest and purest."""
        return mean_angle(self.tightest, self.purest)


def range_warning(angle: float) -> list[str]:
    """A warning if a range of this mean angle is wide; else nothing."""
    if angle <= WIDE_DEGREES:
        return []
    return [
        f"{OPEN_WARNING}, so they rest partly on the method's assumptions: other curves, on average "
        f"{angle:.0f}° away, fit as well. The intervals show which are likely."
    ]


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
