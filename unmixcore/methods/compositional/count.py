"""The probability of each number of end members.

No model of the variation is exact, so the likelihood would buy an end member for every flaw. Instead the
plane is fitted at each count k, and described by the terms t_k of `count_terms`. For N samples,

    log P(k) - log P(k - 1) = u . t_(k-1) + v . t_k + w . t_(k+1) + b + b_N log N + b_2 [k = 2]     (4)

an adjacent-categories logit (Agresti 2010) whose coefficients were fitted to cores of known truth.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from unmixcore.base.aliases import Floats, Ints, Progress
from unmixcore.data.dataset import Dataset
from unmixcore.io.vocabulary import counted
from unmixcore.methods.compositional.coefficients import fitted
from unmixcore.methods.compositional.count_terms import TERMS, count_terms, signal_to_scatter
from unmixcore.methods.compositional.estimate import fitted_rows
from unmixcore.methods.compositional.plane import MixingPlane
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.methods.support.checks import largest_count
from unmixcore.methods.support.strays import strays_among
from unmixcore.samples.replicates import replicate_groups

PREDICTORS = (
    *(f"{term}, {where}" for where in ("one fewer", "here", "one more") for term in TERMS),
    *("constant", "log samples", "second end member"),
)
_MOST_SAMPLES = 300  # as many as the largest cores of known truth had
# Counts are tried, and strays sought, this far whatever was asked for, so that all pages agree.
_ALWAYS_TRIED, _STRAY_COUNTS = 10, 8
_ONE_SOURCE_PRIOR = 0.3  # a file that someone wants to unmix has one source less often than those cores had
_FEWEST_AVERAGED = 12
# Runs of one sample show the true noise. An axis with this ratio of signal to it has at best even odds.
_ABOVE_RUNS, _ODDS_POWER = 3.0, 3.0


@dataclass(frozen=True, eq=False)
class CountEvidence:
    """`table` has a row for each count, and `predictors` one for each step of equation 4."""

    table: pd.DataFrame
    predictors: Floats
    remarks: list[str]


@dataclass(frozen=True, eq=False)
class _Samples:
    """`curves` has one row a sample. Row `owners[i]` is a mean of runs, and run i differs from it by
    `deviations[i]`, which is scaled so that its square estimates the variance of that mean."""

    curves: Floats
    owners: Ints
    deviations: Floats

    @classmethod
    def of(cls, data: Floats, replicates: list[Ints]) -> "_Samples":
        single = np.setdiff1d(np.arange(len(data)), np.concatenate([[], *replicates]))
        means = [data[rows].mean(0) for rows in replicates]
        deviations = [(data[rows] - data[rows].mean(0)) / np.sqrt(len(rows) - 1) for rows in replicates]
        owners = np.repeat(np.arange(len(replicates)), [len(rows) for rows in replicates])
        return cls(np.vstack([*means, data[single]]), owners, np.vstack([data[:0], *deviations]))

    def only(self, rows: Ints) -> "_Samples":
        places = np.full(len(self.curves), -1)
        places[rows] = np.arange(len(rows))
        kept = places[self.owners] >= 0
        return _Samples(self.curves[rows], places[self.owners[kept]], self.deviations[kept])

    def highest_odds(self, plane: MixingPlane) -> float:
        """In ln, for the plane's last end member."""
        if len(self.owners) <= 2 * plane.count:
            return np.inf
        errors = np.einsum("nja,na->nj", plane.placed.gains[self.owners], plane.space.scores(self.deviations))
        return _ODDS_POWER * np.log(signal_to_scatter(plane, errors.T @ errors / len(errors)) / _ABOVE_RUNS)


def count_evidence(data: Dataset, most: int, progress: Progress = lambda share: None) -> CountEvidence:
    """For the counts from 1 to `most`, whose probability includes all higher ones. Nothing is random."""
    samples, remarks = _independent_samples(data)
    curves, axis = samples.curves, SizeAxis.of(data.matrix, data.sizes_um, data.edges_um)
    tried = max(most, min(_ALWAYS_TRIED, 2 * curves.shape[1] // 3))
    highest = max(min(largest_count(curves, tried + 1), len(curves) - 2), min(most, 2))
    terms, ceilings = [], []
    table = pd.DataFrame(np.nan, pd.RangeIndex(1, tried + 1, name="count"), ["signal_to_scatter", "needed"])
    for count in range(1, highest + 1):
        progress((count - 1) / highest)
        plane = MixingPlane(curves, axis, count)
        plane.improve(2, tilt=False)
        plane.improve(2)
        terms.append(count_terms(plane))
        if 1 < count <= tried:
            ceilings.append(samples.highest_odds(plane))
            # The upper edge of Marchenko and Pastur's distribution: the most that pure noise shows.
            chance = (1 + np.sqrt(max(plane.scores.shape[1] - count + 1, 1) / len(curves))) ** 2
            table.loc[count] = signal_to_scatter(plane, plane.placed.errors.mean(0)), chance
    terms.append(terms[-1])  # where no further count can be fitted
    predictors = np.array(
        [
            [*np.ravel(terms[step : step + 3]), 1, np.log(len(curves)), step == 0]
            for step in range(len(ceilings))
        ]
    ).reshape(-1, len(PREDICTORS))
    steps = np.minimum(predictors @ fitted("count", PREDICTORS), ceilings)
    chances = np.pad(
        softmax(np.append(np.log(_ONE_SOURCE_PRIOR), steps.cumsum())), (0, tried - len(steps) - 1)
    )
    table = table.loc[:most].assign(probability=np.append(chances[: most - 1], chances[most - 1 :].sum()))
    return CountEvidence(table, predictors, remarks)


def _independent_samples(data: Dataset) -> tuple[_Samples, list[str]]:
    """One row for each real sample, without the strays, and what was done to get there."""
    replicates = replicate_groups(data)
    samples, remarks = _Samples.of(data.matrix, replicates), []
    if len(samples.curves) < _FEWEST_AVERAGED:
        samples = _Samples.of(data.matrix, [])
    elif replicates:
        remarks.append(f"Repeated runs of {counted(len(replicates), 'sample')} showed the true noise.")
    if len(rows := fitted_rows(samples.curves, _MOST_SAMPLES)) < len(samples.curves):
        remarks.append(f"This rests on {len(rows):,} samples, from the finest to the coarsest.")
    samples = samples.only(rows)
    strays = strays_among(samples.curves, min(largest_count(samples.curves, _STRAY_COUNTS), len(rows) - 2))
    return samples.only(np.flatnonzero(~strays)), remarks
