"""Metropolis within Gibbs: every sample's offsets, the prior of the shares and the ratios, in turn."""

from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from unmixcore.base.aliases import Floats
from unmixcore.pigments.bayes.model import RATE_SHAPE, Model, State

SMALLEST_SHAPE = 0.2  # below it, most shares would lie many powers of ten under any detection limit
_LOGISTIC = 0.6  # a logistic of this scale is a little wider than a unit normal, with heavier tails
# Each redraw of the offsets in a sweep: how wide it is, and the most taxa that it takes. Few, for the tails.
_REDRAWS = ((1, 1.0), (1, 1.0), (1, 0.6), (2, 0.35), (4, 0.15))
_BLOCK = 4  # axes of the ratios that move together


def sweeps(model: Model, tuning: int, rng: Generator) -> Iterator[State]:
    """One chain's states. Its proposals change only in the first `tuning` sweeps."""
    shape, axes = model.fit.biomass.shape, model.axes
    # A start more scattered than the posterior, so that R-hat has something to detect.
    visited = [model.start + axes @ rng.normal(0, 1.5, len(axes))]
    state = model.state(visited[0], rng.normal(0, 1, shape), *np.ones((2, shape[1])))
    centre, variance, recent = np.zeros(shape), np.ones(shape), np.array(visited)
    for sweep in count():
        with np.errstate(all="ignore"):  # a wild proposal overflows, and is refused
            for width, part in _REDRAWS:
                state = _redraw_offsets(model, state, centre, width * np.sqrt(variance + 0.2), part, rng)
            state = _draw_share_prior(model, state, rng) if model.learn_prior else state
            if sweep in (tuning // 12, tuning // 4, tuning // 2):
                axes = _curvature_axes(model, state, axes)
            state = _move_ratios(model, state, recent, axes, rng)
        if sweep < tuning:
            visited.append(state.position)
            recent, weight = np.array(visited[sweep // 2 :]), 2 / (sweep + 10)  # the start is soon forgotten
            variance += weight * ((state.offsets - centre) ** 2 - variance)
            centre += weight * (state.offsets - centre)
        yield state


def _redraw_offsets(
    model: Model, now: State, centre: Floats, scale: Floats, part: float, rng: Generator
) -> State:
    """Fresh offsets for up to this `part` of the taxa of each sample. The samples accept or refuse apart."""
    count = len(centre)
    chosen = rng.random(centre.shape) < part * rng.uniform(0.2, 1, (count, 1))
    offsets = np.where(chosen, centre + scale * rng.logistic(0, _LOGISTIC, centre.shape), now.offsets)
    trial = model.with_samples(now, offsets, now.shapes)
    hastings = _log_logistic((now.offsets - centre) / scale) - _log_logistic((offsets - centre) / scale)
    gain = trial.densities - now.densities + hastings.sum(axis=1)
    kept = ~((-rng.standard_exponential(count) < gain) & (gain < np.inf))
    trial.offsets[kept], trial.biomass[kept] = now.offsets[kept], now.biomass[kept]
    trial.terms[:, kept] = now.terms[:, kept]
    return trial


def _log_logistic(values: Floats) -> Floats:
    return np.asarray(-2 * np.log(np.cosh(values / (2 * _LOGISTIC))))


def _draw_share_prior(model: Model, now: State, rng: Generator) -> State:
    """Given a gamma-distributed size for each sample, the taxa are independent gamma variables."""
    count, shapes = len(now.biomass), now.shapes
    amounts = now.biomass * (rng.gamma(shapes.sum(), size=count) / (now.biomass @ now.rates))[:, None]
    sums, logs = 1 + amounts.sum(axis=0), np.log(amounts).sum(axis=0)

    def density(shape: Floats) -> Floats:
        """Of log a, with a unit normal prior, and with b integrated out."""
        own = gammaln(count * shape + RATE_SHAPE) - count * (gammaln(shape) + shape * np.log(sums))
        return np.where(shape >= SMALLEST_SHAPE, own + shape * logs - np.log(shape) ** 2 / 2, -np.inf)

    for _ in range(3):
        trial = shapes * rng.lognormal(0, 2.5 / np.sqrt(1 + count), len(shapes))
        shapes = np.where(
            -rng.standard_exponential(len(shapes)) < density(trial) - density(shapes), trial, shapes
        )
    return model.with_samples(now, now.offsets, shapes)._replace(
        rates=rng.gamma(count * shapes + RATE_SHAPE) / sums
    )


def _move_ratios(model: Model, now: State, visited: Floats, axes: Floats, rng: Generator) -> State:
    """In turn: some axes drawn afresh, a random walk on some, and a walk along a ridge found in tuning."""
    centre, density = visited.mean(axis=0), model.log_density(now)
    to_axes = np.linalg.inv(axes)
    for move in range(3 * -(-len(axes) // (_BLOCK + 1))):
        block, hastings = rng.permutation(len(axes))[:_BLOCK], 0.0
        if move % 3 == 0:
            old, new = to_axes[block] @ (now.position - centre), rng.logistic(0, _LOGISTIC, len(block))
            step, hastings = axes[:, block] @ (new - old), (_log_logistic(old) - _log_logistic(new)).sum()
        elif move % 3 == 1:
            step = axes[:, block] @ rng.normal(0, rng.uniform(0.2, 1.4), len(block))
        else:  # the difference of two earlier positions (ter Braak and Vrugt 2008)
            step = rng.uniform(0.1, 0.6) * np.subtract(*visited[rng.integers(len(visited), size=2)])
        trial = model.moved(now, step)
        if -rng.standard_exponential() < (proposed := model.log_density(trial)) - density + hastings < np.inf:
            now, density = trial, proposed
    return now


def _curvature_axes(model: Model, now: State, axes: Floats) -> Floats:
    """Axes along which the log density, at fixed offsets, curves like a unit normal's."""
    top = model.log_density(now)

    def fall(step: Floats) -> float:
        return sum(top - model.log_density(model.moved(now, way * step)) for way in (-0.3, 0.3)) / 0.3**2

    curvature = np.diag([fall(axis) for axis in axes.T])
    for a, b in zip(*np.tril_indices(len(axes), -1), strict=True):
        curvature[a, b] = (fall(axes[:, a] + axes[:, b]) - curvature[a, a] - curvature[b, b]) / 2
    sizes, directions = np.linalg.eigh(np.nan_to_num(curvature, posinf=0, neginf=0))
    return np.asarray(axes @ directions / np.sqrt(np.clip(np.abs(sizes), 0.25, 1e4)))
