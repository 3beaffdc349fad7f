import numpy as np
import pytest
import scipy.optimize

from unmixcore.numerics.least_squares import fcls, nnls, sum_to_one_least_squares


@pytest.mark.parametrize("count", [1, 2, 5, 10])
def test_nnls_agrees_with_scipy(count):
    rng = np.random.default_rng(count)
    basis, data = rng.random((count, 30)), rng.normal(0.2, 1, (50, 30))
    expected = [scipy.optimize.nnls(basis.T, row)[0] for row in data]
    np.testing.assert_allclose(nnls(data, basis), expected, atol=1e-9)


@pytest.mark.parametrize("count", [1, 2, 5, 10])
def test_fcls_agrees_with_a_heavily_weighted_sum_row(count):
    rng = np.random.default_rng(count)
    basis, data = rng.dirichlet(np.ones(30), count), rng.dirichlet(np.ones(30), 50)
    augmented = np.vstack([basis.T, np.full(count, 1e4)])
    expected = [scipy.optimize.nnls(augmented, np.append(row, 1e4))[0] for row in data]
    found = fcls(data, basis)
    np.testing.assert_allclose(found, expected, atol=1e-7)
    np.testing.assert_allclose(found.sum(1), 1, atol=1e-12)


def test_fcls_copes_with_a_repeated_end_member():
    basis = np.array([[0.7, 0.2, 0.1], [0.7, 0.2, 0.1], [0.1, 0.1, 0.8]])
    data = np.array([[0.25, 0, 0.75]]) @ basis
    np.testing.assert_allclose(fcls(data, basis) @ basis, data, atol=1e-9)


def test_sum_to_one_abundances_go_negative_outside_the_simplex():
    basis = np.array([[0.6, 0.3, 0.1], [0.2, 0.3, 0.5]])
    truth = np.array([[1.2, -0.2], [0.5, 0.5]])
    np.testing.assert_allclose(sum_to_one_least_squares(truth @ basis, basis), truth)
