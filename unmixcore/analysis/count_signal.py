"""Whether the last end member of a fit is a source, or only what variation and noise would make.

A fit of k end members spans k - 1 axes. Along its weakest, the signal is the variance of the samples'
abundances, and the scatter is the variance of their errors.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from unmixcore.aliases import Floats, Ints
from unmixcore.methods.natural.estimate import first_fit
from unmixcore.methods.natural.space import Components, SizeAxis
from unmixcore.methods.natural.variation import VariationFit, excess_of

# A source must stand this many times above the best axis that chance offers. A shifting peak is not
# linear, and misfit that the model does not know is not chance: both make stronger false axes.
_MARGIN, _MARGIN_WITH_DRIFT = 2.3, 6.5
_MARKED_SHIFT = 0.03
# Without a true source, the others must change shape to stand in for it: by these factors, hardly to
# clearly. An end member that brings no such relief may only be the far end of a long drift.
_RELIEF, _MARGIN_FOR_MERE_DRIFT = (1.1, 1.5), 4.0
_SPREADS_TO_LEARN = 3  # with few classes to spare, the scatter itself is poorly known
# Where one end member fewer leaves only an instrument's noise, as a share of a curve, the next axis may be
# that noise. With this few classes to spare, a source must stand twice as high.
_INSTRUMENT_NOISE, _FEW_TO_SPARE = (0.04, 0.08), 12
# Where the changes of shape are excessive, an end member that adds this much to R² is the simpler account.
_TELLING_R2, _R2_DISCOUNT = 0.02, 50.0


@dataclass(frozen=True)
class Signal:
    """A source needs a `ratio` of signal to scatter above `needed`. Replicate runs set it a `ceiling`.

    `doubt` in the model and the presence of `drift` run from 0 to 1.
    """

    ratio: float
    needed: float
    ceiling: float
    doubt: float
    drift: float
    changes_of_shape: float
    freedom: int

    @property
    def support(self) -> float:
        return float(np.log(max(self.ratio, 1e-3) / self.needed))

    @property
    def reshapes(self) -> bool:
        """Whether the end members must change shape by more than an instrument's noise could."""
        return self.changes_of_shape > _INSTRUMENT_NOISE[1]

    def beside(self, fewer: "Signal", r2_gain: float) -> "Signal":
        """Weigh in what the fit with one end member `fewer` had to assume."""
        relief = np.interp(fewer.changes_of_shape / self.changes_of_shape, _RELIEF, (0, 1))
        needed = self.needed * _MARGIN_FOR_MERE_DRIFT ** (fewer.drift * (1 - fewer.doubt) * (1 - relief))
        quiet = np.interp(fewer.changes_of_shape, _INSTRUMENT_NOISE, (1, 0)) * (1 - fewer.doubt)
        needed *= 1 + quiet * (_FEW_TO_SPARE / self.freedom) ** 2
        excess = excess_of(max(self.changes_of_shape, fewer.changes_of_shape))
        credit = r2_gain / _TELLING_R2 / _R2_DISCOUNT ** (1 - excess)
        return replace(self, ratio=min(max(self.ratio, credit * needed), self.ceiling), needed=float(needed))


@dataclass(frozen=True, eq=False)
class Samples:
    """`curves` has one row a sample. Row `owners[i]` is the mean of runs, and run i differs from it by
    `deviations[i]`, which is scaled so that its square estimates the variance of that mean."""

    curves: Floats
    owners: Ints
    deviations: Floats

    @classmethod
    def of(cls, data: Floats, replicates: list[Ints]) -> "Samples":
        single = np.setdiff1d(np.arange(len(data)), np.concatenate([[], *replicates]))
        means = [data[rows].mean(0) for rows in replicates]
        deviations = [
            (data[rows] - mean) / np.sqrt(len(rows) - 1) for rows, mean in zip(replicates, means, strict=True)
        ]
        owners = np.repeat(np.arange(len(replicates)), [len(rows) for rows in replicates])
        return cls(np.vstack([*means, data[single]]), owners, np.vstack([data[:0], *deviations]))

    def only(self, rows: Ints) -> "Samples":
        places = np.full(len(self.curves), -1)
        places[rows] = np.arange(len(rows))
        kept = places[self.owners] >= 0
        return Samples(self.curves[rows], places[self.owners[kept]], self.deviations[kept])


def signal_of(samples: Samples, axis: SizeAxis, count: int) -> Signal:
    data = samples.curves
    fit = first_fit(data, axis, Components.of(data, axis, count), count)
    placed, doubt = fit.placed, fit.doubt_in_model()
    weights, places = placed.weights / placed.weights.sum(), placed.abundances[:, :-1]
    centred = places - weights @ places
    signal = (centred.T * weights) @ centred
    scatter = np.tensordot(weights, placed.covariances[:, :-1, :-1], 1)

    freedom = max(placed.freedom, 1)
    # The upper edge of Marchenko and Pastur's law: the largest variance that pure noise shows.
    chance = (1 + np.sqrt(freedom / len(data))) ** 2 * (1 + _SPREADS_TO_LEARN / freedom)
    drift = min(1.0, axis.is_curve * fit.scatter.spreads.shift / _MARKED_SHIFT)
    allowance = (_MARGIN_WITH_DRIFT / _MARGIN) ** max(drift, doubt)
    # Runs of one sample show the true noise, which needs no allowance for drift.
    ceiling = (
        allowance * _weakest(signal, _between_runs(samples, fit))
        if len(samples.owners) > 2 * count
        else np.inf
    )
    return Signal(
        min(_weakest(signal, scatter), ceiling),
        chance * _MARGIN * allowance,
        ceiling,
        doubt,
        drift,
        fit.changes_of_shape,
        freedom,
    )


def _weakest(signal: Floats, scatter: Floats) -> float:
    if not signal.size:
        return np.inf
    tiny = 1e-12 * np.trace(signal) * np.eye(len(signal)) + 1e-300
    return float(1 / max(scipy.linalg.eigvalsh(scatter, signal + tiny)[-1], 1e-12))


def _between_runs(samples: Samples, fit: VariationFit) -> Floats:
    errors = np.einsum(
        "nja,na->nj", fit.placed.gains[samples.owners, :-1], fit.space.scores(samples.deviations)
    )
    weights = fit.placed.weights[samples.owners]
    return (errors.T * weights) @ errors / weights.sum()
