"""The moves of the natural model leave its posterior unchanged: checks against exact distributions."""

import numpy as np
import pytest
from scipy import linalg, stats

from tests.bayes.means import assert_mean, assert_uniform
from unmixcore.methods.bayes.natural.chain import Chain
from unmixcore.methods.bayes.natural.components import Components
from unmixcore.methods.bayes.natural.count import count_probabilities
from unmixcore.methods.bayes.natural.model import LEAST_ALPHA, Model, State
from unmixcore.methods.bayes.natural.moves.simplex import SimplexMove
from unmixcore.methods.bayes.natural.moves.simplex_density import log_density, mixing_of
from unmixcore.methods.bayes.natural.pilot import Positions
from unmixcore.methods.bayes.natural.precisions import PackedPrecisions

CLASSES, SAMPLES, BURN_IN = 4, 3, 100
COMPONENTS = Components(np.full(CLASSES, 1 / CLASSES), linalg.helmert(CLASSES), np.zeros(CLASSES))


def small_model(precision, shrinkage=0.0):
    rng = np.random.default_rng(0)
    precisions = stats.wishart(8, precision / 8 * np.eye(CLASSES - 1)).rvs(SAMPLES, rng)
    scores = rng.normal(0, 0.1, (SAMPLES, CLASSES - 1))
    return Model(COMPONENTS, scores, precisions, np.array([50.0, 100, 200, 400]), 4.0, shrinkage)


def some_state(count, rng):
    corners = COMPONENTS.scores(rng.dirichlet(np.ones(CLASSES), count))
    abundances = rng.dirichlet(np.ones(count), SAMPLES)
    return State(corners, abundances, rng.normal(size=count), rng.gamma(2, 0.5, SAMPLES))


def measure_again(model, state, rng):
    """Replace the data by a draw from the likelihood."""
    roots = np.linalg.cholesky(model.precisions * state.weights[:, None, None])
    errors = np.linalg.solve(roots.mT, rng.standard_normal((SAMPLES, CLASSES - 1, 1)))[..., 0]
    model.scores[:] = state.abundances @ state.corners + errors
    for cached in ("pulls", "_misfits_of_the_mean"):
        vars(model).pop(cached, None)


def sample(model, count, sweeps, redrawn):
    rng = np.random.default_rng(0)
    state = some_state(count, rng)
    chain, states = Chain(model, state, state.corners.copy(), rng, BURN_IN), []
    for _ in range(BURN_IN + sweeps):
        if redrawn:
            measure_again(model, state, rng)
            chain.measure()
        chain.sweep()
        states.append((state.corners.copy(), state.abundances[0, 0], state.alphas, state.weights[0]))
    return [np.array(series) for series in zip(*states[BURN_IN:], strict=True)]


def volumes(corners):
    edges = corners[:, 1:] - corners[:, :1]
    return np.sqrt(np.linalg.det(edges @ edges.mT))


def assert_prior(model, corners, abundances, alphas, weights):
    """Corners against weighted draws of a broad normal; the rest against their own distribution functions."""
    count, rng = corners.shape[1], np.random.default_rng(1)
    broad = rng.normal(0, 0.5, (400_000, CLASSES - 1))
    below = np.minimum(COMPONENTS.curves(broad), 0)
    odds = np.exp(-0.5 * (below**2 @ model.firmness + (model.shrinkage - 4) * (broad**2).sum(1)))
    known = broad[rng.choice(len(broad), (100_000, count), p=odds / odds.sum())]
    known = known[volumes(known) > 1e-6]  # one corner may have been picked twice
    odds = volumes(known) ** (count - CLASSES)
    for figure in (lambda x: x[:, 0, 0], lambda x: (x**2).sum((1, 2)), volumes):
        assert_mean(figure(corners), np.average(figure(known), weights=odds))
    assert_uniform(stats.norm.cdf(np.log(alphas[:, 0] - LEAST_ALPHA)))
    assert_uniform(stats.beta.cdf(abundances, alphas[:, 0], alphas[:, 1:].sum(1)))
    assert_uniform(stats.gamma.cdf(weights, 2, scale=1 / 2))


def test_without_the_likelihood_the_chain_returns_the_prior():
    """Errors this large say nothing of the end members or abundances."""
    model = small_model(1e-3, shrinkage=20.0)
    assert_prior(model, *sample(model, 3, 3000, redrawn=True))


@pytest.mark.parametrize(("count", "shrinkage"), [(3, 0.0), (4, 10.0)])
def test_joint_distribution(count, shrinkage):
    """Geweke (2004): with the data redrawn after each sweep, the parameters keep to their prior."""
    model = small_model(40.0, shrinkage)
    assert_prior(model, *sample(model, count, 3000, redrawn=True))


def test_likelihood_is_the_normal_density():
    model, state = small_model(40.0), some_state(3, np.random.default_rng(0))
    residuals = model.scores - state.abundances @ state.corners
    expected = sum(
        stats.multivariate_normal(cov=np.linalg.inv(weight * precision)).logpdf(row)
        for row, weight, precision in zip(residuals, state.weights, model.precisions, strict=True)
    )
    misfits = model.misfits(state.abundances, *model.quadratics(state.corners))
    assert model.log_likelihood(state, misfits) == pytest.approx(expected)


def test_the_simplex_move_follows_the_posterior_with_its_jacobian():
    model, rng = small_model(40.0, 5.0), np.random.default_rng(0)
    state = some_state(3, rng)
    move, quadratics = (
        SimplexMove(model, state.corners + 0.02 * rng.normal(size=(3, 3))),
        model.quadratics(state.corners),
    )
    move.adapt(state, *quadratics)
    start, base, held = move.split(state, *quadratics)
    assert pytest.approx(state.abundances) == log_density(start, held)[2].T

    def expected(point):
        abundances = log_density(point, held)[2]
        nudges = 1e-6 * np.array([[1.0, 0, -1], [0, 1, -1]])[:, :, None]
        nudged = [log_density(point, held._replace(places=held.places + nudge))[2] for nudge in nudges]
        stretch = np.linalg.slogdet((np.array(nudged) - abundances)[:, :2].transpose(2, 0, 1))[1].sum()
        there = State(mixing_of(point) @ base, abundances.T, point[:, 0], state.weights)
        misfits = model.misfits(there.abundances, *model.quadratics(there.corners))
        return model.log_posterior(there, misfits) + stretch + np.linalg.slogdet(mixing_of(point))[1]

    end = start + 0.2 * rng.normal(size=(3, 3))
    height, gradient, _ = log_density(end, held)
    assert height - log_density(start, held)[0] == pytest.approx(expected(end) - expected(start), abs=1e-3)
    nudged = [log_density(end + nudge, held)[0] for nudge in 1e-7 * np.eye(9).reshape(9, 3, 3)]
    assert gradient.ravel() == pytest.approx((np.array(nudged) - height) / 1e-7, rel=1e-3, abs=1e-3)


def test_packed_products_are_the_plain_ones():
    precisions, rng = small_model(1.0).precisions, np.random.default_rng(0)
    vectors, shares = rng.normal(size=(2, 3)), rng.normal(size=(SAMPLES, 2, 1))
    packed, moments = PackedPrecisions(precisions), shares * shares.mT
    assert packed.grams(vectors).transpose(2, 0, 1) == pytest.approx(vectors @ precisions @ vectors.T)
    assert packed.regression(moments) == pytest.approx(sum(map(np.kron, moments, precisions)))


@pytest.mark.parametrize("count", [1, 3])
def test_a_counts_likelihood_has_the_positions_integrated_out(count):
    model, plane = small_model(40.0), np.random.default_rng(0).normal(size=(count, 3))
    expected = [
        stats.multivariate_normal(plane[0], np.linalg.inv(precision) + plane[1:].T @ plane[1:]).logpdf(row)
        for row, precision in zip(model.scores, model.precisions, strict=True)
    ]
    found = Positions.given(model.scores, plane, model.precisions).log_likelihoods(model.precisions)
    assert found == pytest.approx(expected)


def test_without_a_gain_or_a_price_every_count_is_as_likely():
    likelihoods = np.tile(np.random.default_rng(0).normal(size=30), (4, 1))
    assert count_probabilities(likelihoods, 0.0, np.random.default_rng(0)) == pytest.approx(np.full(4, 0.25))


def test_an_end_member_that_just_earns_its_price_is_an_even_bet():
    likelihoods = np.outer([0, 9, 10, 10], np.ones(100))
    found = count_probabilities(likelihoods, 1.0, np.random.default_rng(0))
    assert found == pytest.approx([0, 0.5, 0.5, 0], abs=0.03)


def test_rough_fits_leave_the_count_in_doubt():
    """Two fits, each with an error of 0.5, differ by less than 0.5 with this probability."""
    likelihoods = np.outer([0, 0.5], np.ones(500))
    found = count_probabilities(likelihoods, 0.0, np.random.default_rng(0), roughness=0.5)
    assert found[1] == pytest.approx(stats.norm.cdf(1 / np.sqrt(2)), abs=0.03)
