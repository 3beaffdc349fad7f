"""The parts of the normal compositional model, each against an independent calculation."""

from itertools import islice

import numpy as np
import pytest
from scipy.optimize import minimize

from tests.mixtures import natural_mixture
from unmixcore.methods.compositional.corners import CornerPosterior
from unmixcore.methods.compositional.estimate import inside
from unmixcore.methods.compositional.plane import MixingPlane
from unmixcore.methods.compositional.space import SizeAxis
from unmixcore.numerics.hamiltonian import Hamiltonian

DATA = natural_mixture(samples=60, drift=0.05).data


@pytest.fixture(scope="module")
def plane():
    fitted = MixingPlane(DATA.matrix, SizeAxis.of(DATA.matrix, DATA.sizes_um), 4)
    fitted.improve(3)
    return fitted


def test_the_gradient_of_the_corners_is_that_of_their_density(plane):
    density = CornerPosterior(plane, precision=np.float64).log_density
    at = np.random.default_rng(0).normal(0, 0.02, (1, 12))
    nudges = 1e-7 * np.eye(12)
    differences = (density(at + nudges)[0] - density(at - nudges)[0]) / 2e-7
    np.testing.assert_allclose(density(at)[1][0], differences, rtol=1e-3, atol=1e-3)
    height, gradient = CornerPosterior(plane).log_density(at)
    np.testing.assert_allclose(height, density(at)[0], atol=0.01)
    np.testing.assert_allclose(gradient[0], differences, rtol=0.01, atol=0.1)


def test_a_samples_place_is_its_conditional_mean_under_equation_2(plane):
    """By the joint normal distribution of abundances and scores, and not by precisions as in the code."""
    squares, corners = plane.placed.squares[:1], plane.corners
    own = np.tensordot(squares[0], plane.spread.covariances, 1) + plane.spread.common
    gain = plane._covariance @ corners @ np.linalg.inv(corners.T @ plane._covariance @ corners + own)
    expected = plane._mean + gain @ (plane.scores[0] - plane._mean @ corners)
    np.testing.assert_allclose(plane.place(plane.scores[:1], squares).abundances[0], expected, atol=1e-6)


def test_negative_abundances_move_to_the_nearest_allowed_ones():
    roots = np.random.default_rng(1).normal(0, 0.05, (3, 3)) @ (np.eye(3) - 1 / 3)
    errors, outside = roots.T @ roots, np.array([0.7, 0.36, -0.06])
    precision = np.linalg.pinv(errors)
    nearest = minimize(
        lambda a: (a - outside) @ precision @ (a - outside),
        np.full(3, 1 / 3),
        bounds=[(0, 1)] * 3,
        constraints={"type": "eq", "fun": lambda a: a.sum() - 1},
        tol=1e-12,
    )
    np.testing.assert_allclose(inside(outside[None], errors[None])[0], nearest.x, atol=1e-4)


def test_hamiltonian_chains_return_a_narrow_correlated_normal():
    covariance = np.array([[1, 0.095], [0.095, 0.01]]) / 100
    precision, rng = np.linalg.inv(covariance), np.random.default_rng(0)

    def density(x):
        return -((x @ precision) * x).sum(1) / 2, -x @ precision

    chains = Hamiltonian(density, rng.normal(0, 0.01, (16, 2)), 0.15, rng)
    draws = np.vstack([positions for positions, _ in islice(chains.run(20), 21, 420)])
    np.testing.assert_allclose(np.cov(draws.T), covariance, rtol=0.1)
