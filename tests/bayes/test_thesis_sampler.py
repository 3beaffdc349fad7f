"""The moves of the thesis's model leave its posterior unchanged: checks against exact distributions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.bayes.means import assert_mean, assert_uniform
from unmixcore.methods.bayes.thesis.count.pilot import run_pilot
from unmixcore.methods.bayes.thesis.end_member_prior import EndMemberPrior
from unmixcore.methods.bayes.thesis.model import Model, State
from unmixcore.methods.bayes.thesis.moves.birth_death import birth_or_death
from unmixcore.methods.bayes.thesis.moves.pilot_jump import PilotJump
from unmixcore.methods.bayes.thesis.noise import Diagonal, Isotropic, Unstructured
from unmixcore.methods.bayes.thesis.smooth_noise import Smooth
from unmixcore.methods.bayes.thesis.sweep import sweep
from unmixcore.numerics.chains import run_together

COUNTS = (1, 2, 3)


class Deaf(Isotropic):
    """Turns the likelihood off: no residual counts for anything."""

    def build(self, parameters):
        return replace(super().build(parameters), precision=np.zeros((self.classes, self.classes)))

    def update(self, noise, scatter, samples, rng):
        return super().update(noise, 0 * scatter, samples, rng)


def small_model(family, samples, classes, prior_precision=0.0, typical=0.3):
    data = np.random.default_rng(0).dirichlet(np.full(classes, 3.0), samples)
    return Model(data, family(data, typical), EndMemberPrior(data.mean(0), prior_precision))


def pilots_of(model):
    tasks = [run_pilot(model, count, np.random.default_rng(count)) for count in COUNTS]
    return dict(zip(COUNTS, run_together(tasks, 1, 1, lambda done: None), strict=True))


def jumper(kind, pilots):
    models, jump = {count: pilot.anchor.model for count, pilot in pilots.items()}, PilotJump(pilots)
    if kind == "birth":
        return lambda state, rng: birth_or_death(models, state, rng)
    return lambda state, rng: jump.attempt(state, jump.choose_count(rng), rng)


def assert_every_count_is_as_likely(states):
    for count in COUNTS:
        assert_mean([state.count == count for state in states], 1 / len(COUNTS))


def assert_prior(model, states):
    """End members against weighted draws of the uniform prior; abundances against their beta marginal."""
    prior = model.end_member_prior
    flat = np.random.default_rng(1).dirichlet(np.ones(model.classes), 100_000)
    weights = np.exp(-0.5 * prior.precision * ((flat - prior.centre) ** 2).sum(1))
    end_members = np.array([state.end_members[0] for state in states])
    assert_mean(end_members[:, 0], np.average(flat[:, 0], weights=weights))
    assert_mean((end_members**2).sum(1), np.average((flat**2).sum(1), weights=weights))
    assert_uniform([(1 - s.abundances[0, 0]) ** (s.count - 1) for s in states if s.count > 1])


def measure_again(model, state, rng):
    """Replace the data by a draw from the likelihood."""
    free = np.vstack([np.eye(model.classes - 1), -np.ones(model.classes - 1)])
    precision = free.T @ state.noise.precision @ free
    scores = rng.standard_normal((model.classes - 1, model.samples)) / np.sqrt(state.weights)
    errors = free @ np.linalg.solve(np.linalg.cholesky(precision).T, scores)
    model.data[:] = state.abundances @ state.end_members + errors.T


@pytest.mark.parametrize(("kind", "prior_precision"), [("birth", 20.0), ("pilot", 0.0)])
def test_without_the_likelihood_the_chain_returns_the_prior(kind, prior_precision):
    model, rng = small_model(Deaf, 3, 4, prior_precision), np.random.default_rng(0)
    pilots = pilots_of(model)
    jump, state, states = jumper(kind, pilots), pilots[3].anchor.state, []
    for _ in range(2000):
        state = jump(state, rng)
        sweep(model, state, rng)
        states.append(state.copy())
    assert_every_count_is_as_likely(states)
    assert_prior(model, states)


def test_without_the_likelihood_every_count_has_the_same_evidence():
    pilots, rng = pilots_of(small_model(Deaf, 3, 4)), np.random.default_rng(0)
    weights = [np.exp([pilot.approximation.propose(rng)[1] for _ in range(500)]) for pilot in pilots.values()]
    evidence = np.mean(weights, axis=1)
    assert evidence / evidence[0] == pytest.approx(np.ones(3), rel=0.3)


@pytest.mark.parametrize(
    ("family", "classes", "prior_precision"),
    [(Isotropic, 4, 0.0), (Diagonal, 3, 20.0), (Unstructured, 3, 0.0), (Smooth, 13, 60.0)],
)
def test_joint_distribution(family, classes, prior_precision):
    """Geweke (2004): with the data redrawn after each sweep, the parameters keep to their prior."""
    model = small_model(family, 2, classes, prior_precision, typical=0.03 if family is Unstructured else 0.1)
    rng, noise = np.random.default_rng(0), model.noise.fitted(0.01 * np.eye(classes), 2)
    state = State(rng.dirichlet(np.ones(classes), 3), rng.dirichlet(np.ones(3), 2), np.ones(2), noise)
    states = []
    for _ in range(4000 if family is Smooth else 2000):
        measure_again(model, state, rng)
        sweep(model, state, rng)
        states.append(state.copy())
    assert_prior(model, states)
    assert_uniform(stats.gamma.cdf([state.weights[0] for state in states], 2, scale=1 / 2))
    first = np.array([state.noise.parameters[0] for state in states])
    if family is Unstructured:  # a diagonal entry of a matrix beta of the second kind is beta prime
        assert_uniform(stats.betaprime.cdf(model.noise.typical * np.exp(-first), 2, 1.5))
    else:
        assert_uniform(stats.invgamma.cdf(np.exp(first), 1, scale=model.noise.least))
    if family is Smooth:
        assert_mean([state.noise.parameters[1] for state in states], np.log(0.01 * 50) / 2, least_ess=20)


@pytest.mark.parametrize("kind", ["birth", "pilot"])
def test_joint_distribution_across_counts(kind):
    model, rng = small_model(Isotropic, 3, 3), np.random.default_rng(0)
    pilots = pilots_of(model)
    jump, state, states = jumper(kind, pilots), pilots[1].anchor.state, []
    for _ in range(4000):
        measure_again(model, state, rng)
        state = jump(state, rng)
        sweep(model, state, rng)
        states.append(state.copy())
    assert_every_count_is_as_likely(states)
    assert_prior(model, states)


@pytest.mark.parametrize("family", [Isotropic, Diagonal, Unstructured, Smooth])
def test_likelihood_is_the_normal_density(family):
    model, rng = small_model(family, 30, 6, typical=0.01), np.random.default_rng(0)
    residuals = model.data - model.data.mean(0)
    noise = model.noise.scaled(model.noise.fitted(residuals.T @ residuals, 30), 1.7)
    assert noise.precision == pytest.approx(model.noise.build(noise.parameters).precision)
    state = State(model.data.mean(0)[None], np.ones((30, 1)), rng.gamma(2, size=30), noise)
    free = np.vstack([np.eye(5), -np.ones(5)])
    covariance = np.linalg.inv(free.T @ noise.precision @ free)
    expected = sum(
        stats.multivariate_normal(cov=covariance / weight).logpdf(row[:5])
        for row, weight in zip(residuals, state.weights, strict=True)
    )
    assert model.log_likelihood(state) == pytest.approx(expected)
