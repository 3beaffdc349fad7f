"""Finding where the posterior lies and how wide it is, so that the chains can propose from it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.pigments.bayes.chain import Chain, Proposal
from unmixcore.pigments.bayes.model import Model, State
from unmixcore.pigments.problem import Solution
from unmixcore.pigments.projection import ratio_covariance

_PILOT_ROUNDS = 24
_STEP = 0.5  # of the finite differences, in posterior deviations


def pilot(
    model: Model, fit: Solution, rng: np.random.Generator, learn_alphas: bool, pause: Callable[[], None]
) -> tuple[Proposal, State]:
    """Climb from the least-squares fit to the bulk of the posterior, with Newton steps on the ratios.

    With many samples the two lie many posterior deviations apart, too far for a random walk.
    """
    problem = model.problem
    start = np.maximum(fit.ratios, 0.05 * problem.prior)[problem.free]
    covariance = ratio_covariance(problem, fit.biomass, fit.ratios) / np.outer(start, start)
    variances, axes = np.linalg.eigh(covariance)
    zeros = np.zeros_like(fit.biomass)
    proposal = Proposal(np.log(start), axes * np.sqrt(np.clip(variances, 1e-16, 0.25)), zeros, zeros + 1)
    chain = Chain(model, model.state(proposal.centre, zeros, np.ones(len(fit.ratios))), rng, learn_alphas)
    for number in range(_PILOT_ROUNDS):
        for _ in range(4):
            chain.move_samples(proposal)
        if len(start):
            if number % 4 == 0:
                proposal = replace(proposal, axes=_curvature_axes(model, chain.state, proposal.axes, pause))
            chain.state = _climb(model, chain.state, proposal.axes)
        pause()
    return replace(proposal, centre=chain.state.log_ratios), chain.state


class Moments:
    """Running sums over the states that one chain has visited."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.log_ratios: list[Floats] = []
        self.offsets, self.squares = np.zeros(shape), np.zeros(shape)

    def add(self, state: State) -> None:
        self.log_ratios.append(state.log_ratios)
        self.offsets += state.offsets
        self.squares += state.offsets**2


def refined(proposal: Proposal, chain: Chain, seen: list[Moments], pause: Callable[[], None]) -> Proposal:
    """The proposal that the visited states suggest. The fewer they are, the more the curvature counts."""
    visited = np.array([point for moments in seen for point in moments.log_ratios])
    count, size = visited.shape
    mean = np.sum([moments.offsets for moments in seen], axis=0) / count
    variance = np.sum([moments.squares for moments in seen], axis=0) / count - mean**2
    scale = np.sqrt((count * np.maximum(variance, 0) + 30) / (count + 30))
    axes = proposal.axes
    if size:
        axes = _curvature_axes(chain.model, chain.state, axes, pause)
        whitened = np.linalg.solve(axes, (visited - visited.mean(axis=0)).T)
        spread, turn = np.linalg.eigh(
            (whitened @ whitened.T + 20 * size * np.eye(size)) / (count + 20 * size)
        )
        axes = axes @ turn * np.sqrt(spread)
    return Proposal(visited.mean(axis=0), axes, mean, scale)


def _moved(model: Model, state: State, step: Floats) -> State:
    return model.state(state.log_ratios + step, state.offsets, state.alphas)


def _both_ways(model: Model, state: State, axes: Floats) -> tuple[Floats, Floats]:
    """The gain in log density a step along each axis, forwards and backwards."""
    gains = [[_moved(model, state, way * _STEP * axis).log_density for axis in axes.T] for way in (1, -1)]
    forwards, backwards = np.array(gains) - state.log_density
    return forwards, backwards


def _curvature_axes(model: Model, state: State, axes: Floats, pause: Callable[[], None]) -> Floats:
    """Axes along which the log density, at fixed offsets, curves like a unit normal's."""
    forwards, backwards = _both_ways(model, state, axes)
    curvature = np.diag(-forwards - backwards)
    for a in range(len(axes)):
        pause()
        for b in range(a):
            both = _moved(model, state, _STEP * (axes[:, a] + axes[:, b])).log_density - state.log_density
            curvature[a, b] = curvature[b, a] = forwards[a] + forwards[b] - both
    if not np.isfinite(curvature).all():
        return axes / 4
    sizes, turn = np.linalg.eigh(curvature / _STEP**2)
    return axes @ turn / np.sqrt(np.clip(np.abs(sizes), 0.25, 1e4))


def _climb(model: Model, state: State, axes: Floats) -> State:
    forwards, backwards = _both_ways(model, state, axes)
    step = axes @ np.nan_to_num((forwards - backwards) / (2 * _STEP), posinf=0.0, neginf=0.0)
    step /= max(1.0, np.abs(step).max())
    trials = [state, *(_moved(model, state, step * length) for length in (2.0, 1.0, 0.5, 0.2, 0.05))]
    return max(
        (trial for trial in trials if np.isfinite(trial.log_density)),
        key=lambda s: s.log_density,
        default=state,
    )
