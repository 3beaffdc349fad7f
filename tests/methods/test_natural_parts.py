"""The parts of the model of varying sources, each against an independent calculation."""

import numpy as np
import pytest

from unmixcore.methods.natural.placing import place
from unmixcore.methods.natural.scatter import TYPICAL, Scatter
from unmixcore.methods.natural.space import Components, SizeAxis
from unmixcore.synthetic import SIZES_UM, mix, natural_end_members, random_abundances


def test_placing_is_generalised_least_squares():
    rng = np.random.default_rng(0)
    scores, corners, roots = rng.normal(size=(5, 8)), rng.normal(size=(3, 8)), rng.normal(size=(3, 8, 12))
    matrices, weights = roots @ roots.transpose(0, 2, 1), np.column_stack([rng.random((5, 2)), np.ones(5)])
    placed, edges = place(scores, corners, weights, matrices), (corners[:-1] - corners[-1]).T
    for n, score in enumerate(scores):
        whiten = np.linalg.inv(np.linalg.cholesky(np.tensordot(weights[n], matrices, 1)))
        shares, (misfit,), _, _ = np.linalg.lstsq(whiten @ edges, whiten @ (score - corners[-1]), rcond=None)
        np.testing.assert_allclose(placed.abundances[n], [*shares, 1 - shares.sum()])
        np.testing.assert_allclose(
            placed.covariances[n, :2, :2], np.linalg.inv(edges.T @ whiten.T @ whiten @ edges)
        )
        assert placed.misfits[n] == pytest.approx(misfit)


def test_the_covariance_of_drift_is_that_of_simulated_drift():
    curves, shares = natural_end_members()[1:3], np.array([[0.7, 0.3]])
    data = mix(curves, random_abundances(200, 2), drift=0.06).data.matrix
    axis = SizeAxis.of(data, SIZES_UM)
    space = Components.of(data, axis, 2)
    only_drift = TYPICAL._make([1e-6] * len(TYPICAL))._replace(shift=0.06, widening=0.03)
    scatter = Scatter(curves, np.zeros_like(curves), np.append(np.log(only_drift), [0, 0]), space, axis)
    weights, matrices = scatter.terms(shares, shares**2, 0.0)
    simulated = mix(curves, np.repeat(shares, 4000, axis=0), white_noise=0, drift=0.06).data.matrix
    expected = np.cov(space.scores(simulated).T)
    assert np.linalg.norm(np.tensordot(weights[0], matrices, 1) - expected) < 0.08 * np.linalg.norm(expected)


@pytest.mark.parametrize("parameter", [2, 3, 4, 5, 6, 7, 8])
def test_slopes_of_the_covariance_are_its_finite_differences(parameter):
    curves, shares = natural_end_members()[:3], random_abundances(4, 3)
    data = mix(curves, random_abundances(60, 3), drift=0.05).data.matrix
    axis = SizeAxis.of(data, SIZES_UM)
    space, start = Components.of(data, axis, 3), np.append(np.log(TYPICAL), np.zeros(3))
    here, nudged = (
        Scatter(curves, np.zeros_like(curves), start + step * np.eye(len(start))[parameter], space, axis)
        for step in (0, 1e-5)
    )
    before, after = (np.tensordot(*each.terms(shares, shares**2, 0.0), 1) for each in (here, nudged))
    slope = np.tensordot(*list(here.slopes(shares, shares**2, False))[parameter], 1)
    assert np.linalg.norm((after - before) / 1e-5 - slope) < 1e-3 * np.linalg.norm(slope)
