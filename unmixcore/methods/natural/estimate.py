"""The whole estimate: the plane and the variation, then the mean of the likely simplices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.measures.goodness import overall_r2
from unmixcore.methods.natural.evidence import Weights
from unmixcore.methods.natural.placing import Placed, place
from unmixcore.methods.natural.scatter import Scatter
from unmixcore.methods.natural.simplices import draw_simplices
from unmixcore.methods.natural.space import Components, SizeAxis
from unmixcore.methods.natural.variation import VariationFit, expected_variances
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import fcls, sum_to_one_least_squares
from unmixcore.subsets import even_positions

MOST_FITTED = 600  # samples; the rest are only placed
_BATCH = 1000
# Where the model does not describe the misfit, it may cost only this much R² against least squares.
_R2_TO_SPARE = 0.005
_WILD_MEDIANS = 15.0
_DOUBT_IN_START = 0.5  # beyond this, a plane that was found by trusting the model is no place to go on from


@dataclass(frozen=True, eq=False)
class Estimate:
    """`simplices` are draws of blends of the `fit`'s end members; the answer rests on their mean.

    `rigid_share` of the way from there to the nearest least-squares fit has been gone.
    """

    fit: VariationFit
    simplices: Floats
    end_members: Floats
    rigid_share: float = 0.0

    def placed(self, data: Floats) -> Iterator[Placed]:
        """Any samples on the fit's plane, a batch at a time."""
        fit = self.fit
        for first in range(0, len(data), _BATCH):
            batch = data[first : first + _BATCH]
            shares, variances = close(sum_to_one_least_squares(batch, fit.end_members)), np.zeros(1)
            for _ in range(2):  # the covariance depends on the abundances
                terms = fit.scatter.terms(shares, shares**2 + variances, fit.ridge)
                placed = place(fit.space.scores(batch), fit.corners, *terms)
                shares, variances = close(placed.abundances), expected_variances(placed)
            yield placed

    def abundances(self, data: Floats, places: Floats | None = None) -> Floats:
        """`places` are the samples' abundances from `placed`, if they are at hand."""
        if places is None:
            places = np.vstack([placed.abundances for placed in self.placed(data)])
        curves, scale = self.end_members, np.sqrt(self.fit.axis.relative_widths)
        # Each sample as it would be without variation and noise, and then the nearest mixture.
        steady = places @ np.linalg.inv(self.simplices.mean(0)) @ curves
        return fcls((steady + self.rigid_share * (data - steady)) / scale, curves / scale)

    def scatter(self) -> Scatter:
        """The scatter about the answer itself."""
        fit, blur = self.fit, self.simplices.mean(0) @ self.fit.blur
        return Scatter(self.end_members + blur, blur, fit.log_spreads, fit.space, fit.axis)


def fitted_rows(data: Floats, most: int = MOST_FITTED) -> Ints:
    """Samples from the finest to the coarsest, so that their order in the file changes nothing."""
    order = np.argsort((data @ np.sqrt(np.arange(data.shape[1]))).round(9), kind="stable")
    return order[even_positions(len(data), most)]


def first_fit(
    data: Floats, axis: SizeAxis, space: Components, count: int, doubt: float = 0.0
) -> VariationFit:
    """The plane and the spreads, with the tightest corners."""
    fit = VariationFit(data, axis, space, count)
    fit.doubt = doubt
    fit.start()
    fit.search(3)
    fit.refine(2, corners=False)
    fit.place()
    return fit


def estimate(
    data: Floats,
    axis: SizeAxis,
    count: int,
    weights: Weights,
    seed: int | None,
    pause: Callable[[], None] = lambda: None,
) -> Estimate:
    """`pause` is called between the stages."""
    # Rounded, since a chain would take a change in the last digit down another path.
    data, rng = data[fitted_rows(data)].round(11), np.random.default_rng(seed)
    space = Components.of(data, axis, count)

    def improve(fit: VariationFit, steps: int) -> None:
        pause()
        fit.move_corners(draw_simplices(fit, weights._replace(formula=0), 25, 25, rng).mean(0))
        pause()
        fit.refine(steps)
        fit.place()

    fit = first_fit(data, axis, space, count)
    improve(fit, 3)
    fit.doubt = fit.doubt_in_model()
    if fit.doubt > _DOUBT_IN_START:
        fit = first_fit(data, axis, space, count, fit.doubt)
    improve(fit, 2)
    pause()
    return conclude(fit, draw_simplices(fit, weights, 50, 240, rng))


def conclude(fit: VariationFit, simplices: Floats) -> Estimate:
    answer = Estimate(fit, simplices, close(simplices.mean(0) @ fit.sharp_end_members))
    if fit.doubt == 0:
        return answer
    scale = np.sqrt(fit.axis.relative_widths)
    misfits = np.linalg.norm((fit.data - fit.placed.abundances @ fit.end_members) / scale, axis=1)
    data = fit.data[misfits <= _WILD_MEDIANS * np.median(misfits) + 1e-9]
    start, abundances = answer.end_members, answer.abundances(data)
    rigid = least_squares_near(data, start, scale)
    loss = overall_r2(data / scale, fcls(data / scale, rigid / scale) @ rigid / scale)
    loss -= overall_r2(data / scale, abundances @ start / scale)
    if not loss * fit.doubt**2 > _R2_TO_SPARE:
        return answer
    # The loss falls with the square of the distance left.
    share = 1 - float(np.sqrt(_R2_TO_SPARE / loss)) / fit.doubt
    return replace(answer, end_members=start + share * (rigid - start), rigid_share=share)


def least_squares_near(data: Floats, start: Floats, scale: Floats) -> Floats:
    """The non-negative least-squares end members that are reached from `start`."""
    curves, data = start / scale, data / scale
    for _ in range(60):
        abundances = fcls(data, curves)
        gram, targets = abundances.T @ abundances, abundances.T @ data
        for j in range(len(curves)):
            curves[j] = np.maximum(curves[j] + (targets[j] - gram[j] @ curves) / (gram[j, j] + 1e-9), 0)
        curves = close(curves * scale) / scale
    return curves * scale
