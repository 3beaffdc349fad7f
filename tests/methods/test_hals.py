import numpy as np
import pytest

import unmixcore as uc
from tests import paper_hals
from tests.mixtures import LASER, error, fit
from unmixcore.numerics.hals_sweeps import descend
from unmixcore.numerics.plane import fit_plane
from unmixcore.numerics.simplex.min_volume import min_volume_simplex
from unmixcore.synthetic import random_mixture


@pytest.mark.parametrize("beta2", [0.0, 0.05])
def test_the_solution_is_a_fixed_point_of_the_papers_updates(beta2):
    mixture = random_mixture(3, 80, seed=1)
    start = fit(mixture, "vca")
    X, S, A = mixture.data.matrix, start.end_members.to_numpy(), start.abundances.to_numpy()
    moved = S.copy()
    paper_hals.sweep(X, A.copy(), moved, beta2=beta2)
    found = descend(X, S, A, 5.0, beta2, 20_000, 1e-13)
    again = found.end_members.copy()
    paper_hals.sweep(X, found.abundances.copy(), again, beta2=beta2)
    assert abs(again - found.end_members).max() < 1e-7 < 1e-4 < abs(moved - S).max()


@pytest.mark.parametrize("noise", [{}, LASER])
@pytest.mark.parametrize("count", [2, 3, 5])
def test_it_finds_sources_that_reach_low_abundances(count, noise):
    mixture = random_mixture(count, 250, seed=count, **noise)
    result = fit(mixture, "hals")
    assert error(mixture, result) < 3
    assert abs(result.abundances - mixture.abundances).to_numpy().mean() < 0.015


def test_the_beta2_search_lands_in_the_papers_window():
    mixture = random_mixture(3, floor=0.3)
    assert fit(mixture, "hals", beta2=0.0).convexity_error < -7
    searched = fit(mixture, "hals")
    assert searched.details["beta2"] > 0
    assert -7 < searched.convexity_error <= -6


def test_many_samples_swept_on_their_axes_give_the_same_answer(monkeypatch):
    mixture = random_mixture(3, 4001, **LASER)
    quick = fit(mixture, "hals", beta2=0.5)
    monkeypatch.setattr("unmixcore.numerics.hals_sweeps._MANY_SAMPLES", 10**9)
    np.testing.assert_allclose(quick.end_members, fit(mixture, "hals", beta2=0.5).end_members, atol=2e-5)


def test_beta2_pulls_the_end_members_together():
    mixture = random_mixture(3)
    spread = [fit(mixture, "hals", beta2=beta2).end_members.var().sum() for beta2 in (0.0, 0.1, 1.0)]
    assert spread[0] > spread[1] > spread[2]


def test_hitting_the_sweep_limit_is_reported():
    result = fit(random_mixture(4), "hals", max_iter=3, beta2=0.0)
    assert result.details["sweeps"] == 3
    assert "did not settle" in result.warnings[0]


def test_one_end_member_is_the_mean():
    data = random_mixture(3).data
    np.testing.assert_allclose(uc.unmix(data, 1).end_members.iloc[0], data.values.mean(), rtol=1e-3)


def test_the_start_finds_corners_that_no_sample_is_near():
    corners = np.array([[0.0, 0.0], [1.0, 0.1], [0.3, 0.9]])
    weights = np.random.default_rng(0).dirichlet(np.ones(3), 3000)
    found = min_volume_simplex(weights[weights.max(1) < 0.8] @ corners, noise=0.0)
    assert np.linalg.norm(found[:, None] - corners, axis=2).min(0).max() < 0.01


def test_the_plane_leaves_out_stray_grains_and_measures_the_noise():
    clean, spoilt = (random_mixture(3, stray_share=share).data.matrix for share in (0, 0.03))
    plane = fit_plane(spoilt, 3)
    assert (~plane.inliers == (abs(spoilt - clean).max(1) > 0)).all()
    assert plane.noise == pytest.approx(2e-4, rel=0.15)
