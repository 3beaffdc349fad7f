"""Finding where the posterior lies and how wide it is, so that the chains can propose from it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import polygamma

from unmixcore.aliases import Floats
from unmixcore.pigments.bayes.chain import Chain, Proposal
from unmixcore.pigments.bayes.model import FITTED_POSITION, SMALLEST_ALPHA, Model, State, log_shares
from unmixcore.pigments.whiten.problem import Solution
from unmixcore.pigments.whiten.projection import ratio_covariance

_PILOT_ROUNDS = 22
_MEASURING_ROUNDS = (0, 3, 7, 14)
_STEP = 0.5  # of the finite differences, in posterior deviations


def pilot(
    model: Model, fit: Solution, rng: np.random.Generator, learn_alphas: bool, pause: Callable[[], None]
) -> tuple[Proposal, State]:
    """Climb from the least-squares fit to the bulk of the posterior, with Newton steps on the ratios.

    With many samples the two lie many posterior deviations apart, too far for a random walk.
    """
    problem = model.problem
    start = np.full(len(model.ratio_units), FITTED_POSITION)
    covariance = ratio_covariance(problem, fit.biomass, fit.ratios) / np.outer(*[model.ratio_units] * 2)
    variances, axes = np.linalg.eigh(covariance)
    zeros = np.zeros_like(fit.biomass)
    axes, drag = axes * np.sqrt(np.clip(variances, 1e-16, 4.0)), np.zeros((len(fit.ratios), len(start)))
    proposal = Proposal(start, axes, drag, zeros, zeros + 1)
    chain = Chain(model, model.state(proposal.centre, zeros, np.ones(len(fit.ratios))), rng, learn_alphas)
    for number in range(_PILOT_ROUNDS):
        for _ in range(4):
            chain.move_samples(proposal)
        if len(start):
            if number in _MEASURING_ROUNDS:
                axes = _curvature_axes(model, chain.state, axes, drag, pause)
            chain.state = _climb(model, chain.state, axes, drag)
        pause()
    return replace(proposal, centre=chain.state.position, axes=axes), chain.state


class Moments:
    """Running sums over the states that one chain has visited."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.positions: list[Floats] = []
        self.offsets, self.squares = np.zeros(shape), np.zeros(shape)

    def add(self, state: State) -> None:
        self.positions.append(state.position)
        self.offsets += state.offsets
        self.squares += state.offsets**2


def refined(proposal: Proposal, chain: Chain, seen: list[Moments], pause: Callable[[], None]) -> Proposal:
    """The proposal that the visited states suggest. The fewer they are, the more the curvature counts."""
    visited = np.array([point for moments in seen for point in moments.positions])
    count, size = visited.shape
    mean = np.sum([moments.offsets for moments in seen], axis=0) / count
    variance = np.sum([moments.squares for moments in seen], axis=0) / count - mean**2
    scale = np.sqrt((count * np.maximum(variance, 0) + 30) / (count + 30))
    axes, drag = proposal.axes, proposal.drag
    if size:
        drag = _drag(chain.model, chain.state, axes) if chain.learn_alphas else drag
        axes = _curvature_axes(chain.model, chain.state, axes, drag, pause)
        whitened = np.linalg.solve(axes, (visited - visited.mean(axis=0)).T)
        spread, turn = np.linalg.eigh(
            (whitened @ whitened.T + 20 * size * np.eye(size)) / (count + 20 * size)
        )
        axes = axes @ turn * np.sqrt(spread)
    return Proposal(visited.mean(axis=0), axes, drag, mean, scale)


def _drag(model: Model, state: State, axes: Floats) -> Floats:
    """How the best log alphas follow the ratios. Moved together, the two mix about twice as fast."""
    alphas, still = state.alphas, np.zeros((len(state.alphas), len(axes)))
    sums = [
        [log_shares(model.moved(state, way * _STEP * axis, still).biomass).sum(axis=0) for axis in axes.T]
        for way in (1, -1)
    ]
    slopes = np.linalg.solve(axes.T, (np.array(sums[0]) - np.array(sums[1])) / (2 * _STEP)).T
    fisher = len(state.offsets) * (np.diag(polygamma(1, alphas)) - polygamma(1, alphas.sum()))
    drag = np.linalg.solve(fisher * np.outer(alphas, alphas) + np.eye(len(alphas)), alphas[:, None] * slopes)
    return np.where(np.isfinite(drag) & (alphas > 1.5 * SMALLEST_ALPHA)[:, None], drag, 0.0)


def _both_ways(model: Model, state: State, axes: Floats, drag: Floats) -> tuple[Floats, Floats]:
    """The gain in log density a step along each axis, forwards and backwards."""
    gains = [[model.moved(state, way * _STEP * axis, drag).log_density for axis in axes.T] for way in (1, -1)]
    forwards, backwards = np.array(gains) - state.log_density
    return forwards, backwards


def _curvature_axes(
    model: Model, state: State, axes: Floats, drag: Floats, pause: Callable[[], None]
) -> Floats:
    """Axes along which the log density, at fixed offsets, curves like a unit normal's."""
    forwards, backwards = _both_ways(model, state, axes, drag)
    curvature = np.diag(-forwards - backwards)
    for a in range(len(axes)):
        pause()
        for b in range(a):
            both = model.moved(state, _STEP * (axes[:, a] + axes[:, b]), drag).log_density - state.log_density
            curvature[a, b] = curvature[b, a] = forwards[a] + forwards[b] - both
    if not np.isfinite(curvature).all():
        return axes / 4
    sizes, turn = np.linalg.eigh(curvature / _STEP**2)
    return axes @ turn / np.sqrt(np.clip(np.abs(sizes), 0.25, 1e4))


def _climb(model: Model, state: State, axes: Floats, drag: Floats) -> State:
    forwards, backwards = _both_ways(model, state, axes, drag)
    step = axes @ np.nan_to_num((forwards - backwards) / (2 * _STEP), posinf=0.0, neginf=0.0)
    step /= max(1.0, np.abs(step).max() / 3)
    trials = [state, *(model.moved(state, step * length, drag) for length in (2.0, 1.0, 0.5, 0.2, 0.05))]
    return max(
        (trial for trial in trials if np.isfinite(trial.log_density)),
        key=lambda s: s.log_density,
        default=state,
    )
