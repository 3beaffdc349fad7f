"""One chain of the default model."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from unmixcore.aliases import Floats
from unmixcore.methods.bayes.natural.model import Model, State
from unmixcore.methods.bayes.natural.moves.abundances import update_abundances
from unmixcore.methods.bayes.natural.moves.corners import CornerMove
from unmixcore.methods.bayes.natural.moves.simplex import SimplexMove
from unmixcore.methods.bayes.natural.moves.stretch import stretch
from unmixcore.methods.bayes.recording import Draw
from unmixcore.numerics.closure import close

_ADAPT_EVERY = 4
_SHAPING = 0.8  # share of the burn-in in which steps are shaped; in the rest only their size is tuned


class Chain:
    """The moves are tuned for `burn_in` sweeps. Without `stretching`, the simplex as a whole never moves.

    Draws have their end members in the order of the corners `reference`.
    """

    def __init__(
        self,
        model: Model,
        state: State,
        reference: Floats,
        rng: np.random.Generator,
        burn_in: int,
        stretching: bool = True,
    ) -> None:
        self.model, self.state, self.rng, self.burn_in = model, state, rng, burn_in
        self._corners = CornerMove(model)
        self._simplex = SimplexMove(model, reference) if stretching and len(state.corners) > 1 else None
        self._swept = 0
        self._reference = close(model.components.curves(reference))
        self._rng_of_draws = rng.spawn(1)[0]  # so that looking at the chain does not change it
        self.measure()

    def measure(self) -> None:
        """Work out afresh what the moves need to know of the samples."""
        self._quadratics = self.model.quadratics(self.state.corners)
        self.misfits = self.model.misfits(self.state.abundances, *self._quadratics)

    @property
    def count(self) -> int:
        return len(self.state.corners)

    def sweep(self) -> None:
        model, state, rng, tuning = self.model, self.state, self.rng, self._swept < self.burn_in
        if self._simplex is not None:
            if self._swept % _ADAPT_EVERY == 0 and self._swept <= _SHAPING * self.burn_in:
                self._simplex.adapt(state, *self._quadratics)
            self._simplex.attempt(state, *self._quadratics, rng, tuning)
            curves = model.components.curves(state.corners)
            stretch(
                rng, state.corners, curves, state.abundances, state.alphas, model.firmness, model.shrinkage
            )
        self._corners.attempt(state, rng, tuning)
        self._quadratics = model.quadratics(state.corners)
        update_abundances(rng, state.abundances, state.alphas, state.weights, *self._quadratics)
        self.misfits = model.misfits(state.abundances, *self._quadratics)
        freedom = model.freedom + model.scores.shape[1]
        state.weights = rng.chisquare(freedom, len(self.misfits)) / (model.freedom + self.misfits)
        self._swept += 1

    def draw(self) -> Draw:
        """Outside the components, an end member has the error of a regression on the abundances."""
        model, state, components = self.model, self.state, self.model.components
        errors = components.left_over / np.sqrt(1 + (state.abundances**2).sum(0))[:, None]
        curves = close(
            components.curves(state.corners) + errors * self._rng_of_draws.standard_normal(errors.shape)
        )
        order = linear_sum_assignment(self._reference @ curves.T, maximize=True)[1]  # the nearest in all
        noise = 100 * float(np.sqrt(model.variance / state.weights.mean()))
        return Draw(
            curves[order], state.abundances[:, order], noise, model.log_posterior(state, self.misfits)
        )
