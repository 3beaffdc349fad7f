"""Where chains begin."""

from dataclasses import dataclass, replace

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.base import fine_to_coarse
from unmixcore.methods.bayes.thesis.model import Model, State
from unmixcore.methods.bayes.thesis.sweep import sweep
from unmixcore.methods.hals import min_volume_start
from unmixcore.numerics.chains import Task
from unmixcore.numerics.closure import close
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.plane import fit_plane

WARM_UP_SWEEPS = 24
_SPREAD = 0.15  # a dispersed end member moves by up to this share of the way to the others
_INSIDE = 1e-4  # starts are kept this far off the simplices' faces


@dataclass(frozen=True, eq=False)
class Anchor:
    """The model at one count, and a state that fits it, with its end members fine to coarse."""

    model: Model
    state: State

    def dispersed(self, chain: int, rng: np.random.Generator) -> State:
        """A start far outside the posterior: a smaller simplex for even chains, a larger for odd."""
        end_members, count = self.state.end_members, self.state.count
        reach = _SPREAD * rng.uniform(0.3, 1, (count, 1)) * (-1) ** chain
        moved = end_members + reach * (rng.dirichlet(np.ones(count), count) @ end_members - end_members)
        return _state_at(self.model, moved, self.state.weights)


def find_anchor(model: Model, count: int, rng: np.random.Generator) -> Task[Anchor]:
    """Warm up from the minimum-volume simplex, fitting what the noise model does not sample."""
    plane = fit_plane(model.data, count)
    state = _state_at(model, min_volume_start(model.data, plane), np.where(plane.inliers, 1.0, 1e-3))
    for done in range(1, WARM_UP_SWEEPS + 1):
        sweep(model, state, rng)
        if done in (WARM_UP_SWEEPS // 4, WARM_UP_SWEEPS):
            scatter = model.scatter(model.residuals(state), state.weights)
            model = replace(model, noise=model.noise.adapted(scatter, model.samples))
            state.noise = model.noise.fitted(scatter, model.samples)
        yield
    return Anchor(model, state.relabelled(fine_to_coarse(state.end_members, None)))


def _state_at(model: Model, end_members: Floats, weights: Floats) -> State:
    end_members = np.ascontiguousarray(close(close(end_members) + _INSIDE / model.classes))
    abundances = close(fcls(model.data, end_members) + _INSIDE)
    scatter = model.scatter(model.data - abundances @ end_members, weights)
    return State(end_members, abundances, weights.copy(), model.noise.fitted(scatter, model.samples))
