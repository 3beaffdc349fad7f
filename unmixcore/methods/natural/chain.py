"""A Metropolis chain over the simplices of one mixing plane. They differ only by a k x k matrix."""

import math
from typing import Any, NamedTuple

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.methods.natural import evidence
from unmixcore.methods.natural.evidence import (
    Plane,
    Weights,
    corner_weight,
    face_terms,
    law_weight,
    variation_weight,
)
from unmixcore.numerics.compiled import compiled_lean, compiled_part
from unmixcore.numerics.fast_math import single

_LOG_VOLUME, _SKEW, _BLEND, _LOG_WEIGHT = range(4)
_SKEWS = (-1.5, 2.0)
_MOST_BLEND = 0.95
_FIRST_STEP, _LARGEST_STEP, _LONGEST_JUMP = 0.04, 0.25, 0.7
_AFTER_ACCEPTING, _AFTER_REFUSING = 1.25, 0.87  # a step settles where 38 % are accepted


class _State(NamedTuple):
    corners: Floats  # rows are blends of the first corners
    abundances: Any
    logs: Any
    terms: Floats  # two for each face, and the weight of its corner
    figures: Floats


class _Moves(NamedTuple):
    """A move scales the `moved` corners about a blend of corners, the `pivot`, or changes the law."""

    moved: Floats
    pivot: Floats
    skew: Floats
    blend: Floats
    steps: Floats


def _moves(count: int) -> _Moves:
    one, none, every = np.eye(count), np.zeros(count), np.ones(count)
    along_edges = [(one[j], one[m], 0, 0) for j in range(count) for m in range(count) if j != m]
    from_the_far_face = [(one[j], (1 - one[j]) / (count - 1), 0, 0) for j in range(count)]
    one_face = [(1 - one[j], one[j], 0, 0) for j in range(count)]
    law = [(none, none, 8, 0), (none, none, 0, 1), (every, every / count, 0, 1)]
    rows = along_edges + from_the_far_face + one_face + law
    moved, pivot, skew, blend = (np.array(part, dtype=float) for part in zip(*rows, strict=True))
    return _Moves(moved, pivot, skew, blend, np.full(len(rows), _FIRST_STEP))


class Chain:
    """Starts at `corners`, with a share `blend` of every sample an even blend of them."""

    def __init__(
        self, plane: Plane, abundances: Floats, weights: Weights, corners: Floats, blend: float = 0.0
    ) -> None:
        count, samples = len(corners), len(abundances)
        self._plane, self._weights, self._moves = plane, Weights(*map(float, weights)), _moves(count)
        figures = [np.linalg.slogdet(corners)[1], evidence.TYPICAL_SKEW, blend, -np.inf]
        inside = np.ascontiguousarray((abundances @ np.linalg.inv(corners)).T, np.float32)
        self._state = _State(
            np.array(corners, order="C"), inside, inside.copy(), np.zeros((count, 3)), np.array(figures)
        )
        self._scratch = np.empty((count, count)), np.empty((2, max(samples, len(plane.widths))), np.float32)

    def run(self, sweeps: int, rng: np.random.Generator, tune: bool = False) -> tuple[Floats, Floats]:
        """The corners after each sweep, and their log weights with the blend on a log scale."""
        shape = sweeps, len(self._moves.steps)
        # Steps of many lengths, since the weight has both sharp ridges and wide plains.
        jumps = rng.standard_normal(shape) * np.exp(0.7 * rng.standard_normal(shape))
        corners, figures = np.empty((sweeps, *self._state.corners.shape)), np.empty((sweeps, 4))
        trial = _State(*(part.copy() for part in self._state))
        dice = jumps, -rng.standard_exponential(shape)
        _run(
            self._state,
            trial,
            self._plane,
            self._weights,
            self._moves,
            *dice,
            tune,
            *self._scratch,
            corners,
            figures,
        )
        return corners, figures[:, _LOG_WEIGHT] + np.log(figures[:, _BLEND] + 0.002)


@compiled_part
def _copy(source: _State, target: _State) -> None:
    count, samples = source.abundances.shape
    for a in range(count):
        for b in range(count):
            target.corners[a, b] = source.corners[a, b]
        for b in range(3):
            target.terms[a, b] = source.terms[a, b]
        for i in range(samples):
            target.abundances[a, i] = source.abundances[a, i]
        for i in range(samples):
            target.logs[a, i] = source.logs[a, i]
    for b in range(4):
        target.figures[b] = source.figures[b]


@compiled_part
def _propose(trial: _State, moves: _Moves, move: int, jump: float, leaving: Any) -> float:
    """Change `trial`. Returns the log of the Jacobian, or minus infinity for a state out of bounds."""
    count, samples = trial.abundances.shape
    factor, moved = math.exp(jump), 0.0
    for b in range(count):
        pivot = 0.0
        for a in range(count):
            pivot += moves.pivot[move, a] * trial.corners[a, b]
        for a in range(count):
            trial.corners[a, b] += moves.moved[move, a] * (factor - 1) * (trial.corners[a, b] - pivot)
        moved += moves.moved[move, b]
    for i in range(samples):
        leaving[i] = 0
    for a in range(count):
        if moves.moved[move, a] > 0:
            for i in range(samples):
                leaving[i] += trial.abundances[a, i] * single(1 - 1 / factor)
                trial.abundances[a, i] *= single(1 / factor)
    for a in range(count):
        share = single(moves.pivot[move, a])
        if share > 0:
            for i in range(samples):
                trial.abundances[a, i] += share * leaving[i]
    stretched = min(moved, count - 1.0)
    jacobian = stretched * (count - 1) * jump
    trial.figures[_LOG_VOLUME] += stretched * jump
    trial.figures[_SKEW] += moves.skew[move] * jump
    if moves.blend[move] > 0 and moved > 0:  # widen evenly, and leave the law where it was
        trial.figures[_BLEND] = 1 - (1 - trial.figures[_BLEND]) / factor
        jacobian -= jump
    else:
        trial.figures[_BLEND] += moves.blend[move] * jump
    within = _SKEWS[0] < trial.figures[_SKEW] < _SKEWS[1] and 0 <= trial.figures[_BLEND] < _MOST_BLEND
    return jacobian if within else -math.inf


@compiled_lean
def _run(
    state: _State,
    trial: _State,
    plane: Plane,
    weights: Weights,
    moves: _Moves,
    jumps: Floats,
    log_dice: Floats,
    tune: bool,
    gram: Floats,
    scratch: Any,
    corners: Floats,
    figures: Floats,
) -> None:
    count = len(state.corners)
    for sweep in range(jumps.shape[0]):
        for move in range(jumps.shape[1]):
            is_new = state.figures[_LOG_WEIGHT] == -math.inf
            jump = 0.0 if is_new else moves.steps[move] * jumps[sweep, move]
            if abs(jump) > _LONGEST_JUMP:
                continue
            jacobian = _propose(trial, moves, move, jump, scratch[0])
            if jacobian > -math.inf:
                blend, total = trial.figures[_BLEND], 0.0
                for a in range(count):
                    if is_new or moves.moved[move, a] + moves.pivot[move, a] + moves.blend[move] > 0:
                        face_terms(
                            a, blend, trial.abundances, plane.abundance_errors, trial.logs, trial.terms
                        )
                    if is_new or moves.moved[move, a] > 0:
                        trial.terms[a, 2] = corner_weight(
                            a, trial.corners, plane, weights, scratch[0], scratch[1]
                        )
                    total += trial.terms[a, 2]
                log_volume, skew = trial.figures[_LOG_VOLUME], trial.figures[_SKEW]
                total += law_weight(
                    trial.logs, trial.terms, log_volume, skew, blend, weights, gram, scratch[0]
                )
                trial.figures[_LOG_WEIGHT] = total + weights.variation * variation_weight(
                    trial.corners, plane
                )
            accepted = (
                log_dice[sweep, move] < trial.figures[_LOG_WEIGHT] - state.figures[_LOG_WEIGHT] + jacobian
            )
            if accepted:
                _copy(trial, state)
            else:
                _copy(state, trial)
            if tune and jacobian > -math.inf:
                tuned = moves.steps[move] * (_AFTER_ACCEPTING if accepted else _AFTER_REFUSING)
                moves.steps[move] = min(tuned, _LARGEST_STEP)
        for a in range(count):
            for b in range(count):
                corners[sweep, a, b] = state.corners[a, b]
        for b in range(4):
            figures[sweep, b] = state.figures[b]
