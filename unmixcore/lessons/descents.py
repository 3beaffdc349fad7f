"""Lesson 3: HALS sweeps from poor starts, which end in different simplices that fit alike."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats
from unmixcore.measures.matching import match, mean_angle
from unmixcore.methods.hals import HalsNmf
from unmixcore.numerics.closure import close
from unmixcore.numerics.hals_sweeps import descend
from unmixcore.numerics.least_squares import fcls
from unmixcore.results.result import Result
from unmixcore.synthetic import Mixture, mix, peak, random_abundances

SWEEPS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50)
STARTS = ("Huddled", "Too broad", "Too fine")


@dataclass(frozen=True, eq=False)
class Descents:
    """For each of `STARTS`, the fit after each number of `SWEEPS`, in the order of the truth."""

    mixture: Mixture
    fits: dict[str, list[Result]]

    def angle_to_truth(self, fit: Result) -> float:
        return mean_angle(self.mixture.end_members.to_numpy(), fit.end_members.to_numpy())


def descents() -> Descents:
    sources = np.array([peak(4, 0.8), peak(30, 0.6), peak(200, 0.5)])
    mixture = mix(sources, random_abundances(80, 3, floor=0.45), white_noise=2e-5, laser_noise=0.01)
    matrix = mixture.data.matrix
    starts = (
        close(0.7 * matrix.mean(0) + 0.3 * matrix[:3]),
        np.array([peak(mode, 1.6) for mode in (2, 20, 400)]),
        np.array([peak(mode, 0.6) for mode in (1, 6, 40)]),
    )
    return Descents(
        mixture, {name: _path(mixture, start) for name, start in zip(STARTS, starts, strict=True)}
    )


def _path(mixture: Mixture, start: Floats) -> list[Result]:
    """Each is run from the start, since a run that was resumed would lose its momentum."""
    data, first = mixture.data.matrix, fcls(mixture.data.matrix, start)
    path = [descend(data, start, first, HalsNmf().alpha1, 0.0, sweeps, 0.0).end_members for sweeps in SWEEPS]
    order = match(mixture.end_members.to_numpy(), path[-1])[0]
    return [_as_result(mixture, curves[order]) for curves in path]


def _as_result(mixture: Mixture, curves: Floats) -> Result:
    true_curves, true_shares = mixture.end_members, mixture.abundances
    return Result(
        data=mixture.data,
        end_members=pd.DataFrame(curves, true_curves.index, true_curves.columns),
        abundances=pd.DataFrame(fcls(mixture.data.matrix, curves), true_shares.index, true_shares.columns),
        method="hals",
    )
