"""Update the error covariance (Yu 2015, equation 3.14) and the samples' weights."""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.methods.bayes.thesis.model import Model, State


def update_errors(model: Model, state: State, rng: np.random.Generator) -> Floats:
    """Returns each sample's misfit under the new covariance, which the log posterior can reuse."""
    residuals = model.residuals(state)
    state.noise = model.noise.update(state.noise, model.scatter(residuals, state.weights), model.samples, rng)
    misfits = model.misfits(residuals, state.noise)
    shape, rates = weight_conditional(model, misfits)
    state.weights = rng.gamma(shape, size=model.samples) / rates
    return misfits / _rescale(model, state, rng)


def weight_conditional(model: Model, misfits: Floats) -> tuple[float, Floats]:
    """Shape and rates of the weights' gamma distribution, given all else."""
    return (model.freedom + model.classes - 1) / 2, (model.freedom + misfits) / 2


def _rescale(model: Model, state: State, rng: np.random.Generator) -> float:
    """Multiply covariance and weights by one factor, of which the likelihood knows nothing.

    The factor is drawn as the weights' prior has it, and accepted on the covariance's prior.
    """
    factor = rng.chisquare(model.freedom * model.samples) / (model.freedom * state.weights.sum())
    scaled = model.noise.scaled(state.noise, factor)
    if -rng.standard_exponential() >= model.noise.log_prior(scaled) - model.noise.log_prior(state.noise):
        return 1.0
    state.noise, state.weights = scaled, state.weights * factor
    return float(factor)
