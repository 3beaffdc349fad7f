"""The natural model on synthetic cores whose end members vary, and on real files."""

import numpy as np
import pytest

import unmixcore as uc
from tests.shared_files import SHARED, needs_shared
from unmixcore.measures.matching import match, mean_angle
from unmixcore.synthetic import mix, peak

END_MEMBERS = np.array([peak(4, 0.8), peak(35, 0.5), peak(220, 0.4)])
BRIEF = {"draws": 20, "burn_in": 10, "chains": 2}


def core(alphas, samples=100, **variation):
    abundances = np.random.default_rng(0).dirichlet(alphas, samples)
    return mix(END_MEMBERS, abundances, white_noise=1e-5, laser_noise=0.02, **variation).data, abundances


def test_the_posterior_reaches_beyond_well_mixed_samples():
    data, abundances = core([6, 4, 3], 150, drift=0.05)
    result = uc.unmix(data, 3, "bayes", draws=150, chains=2)
    found = result.end_members.to_numpy()
    tightest = uc.unmix(data, 3, "hals").end_members.to_numpy()
    assert mean_angle(END_MEMBERS, found) < mean_angle(END_MEMBERS, tightest) * 2 / 3
    order = match(END_MEMBERS, found)[0]
    low, high = result.bands.abundances_low[:, order], result.bands.abundances_high[:, order]
    assert ((low <= abundances) & (abundances <= high)).mean() > 0.8
    assert (high - low).mean() < 0.15


@pytest.mark.parametrize("variation", [{"drift": 0.08}, {"reshaping": 0.15}], ids=["drift", "reshaping"])
def test_variation_is_not_taken_for_an_end_member(variation):
    result = uc.unmix(core([1, 1, 1], 60, **variation)[0], None, "bayes", **BRIEF)
    assert result.count_posterior[3] > 0.9
    assert result.count_posterior.sum() == pytest.approx(1)


@pytest.mark.parametrize(("true", "withheld"), [(7, False), (10, True)])
def test_many_end_members_are_not_taken_for_surplus(true, withheld):
    sources = np.array([peak(mode, 0.3) for mode in np.geomspace(1, 600, true)])
    data = mix(sources, np.random.default_rng(0).dirichlet(np.ones(true), 70), white_noise=1e-4).data
    result = uc.unmix(data, None, "bayes", draws=20, burn_in=0, chains=1)
    assert (result.count, "upper limit" in result.withheld) == (min(true, 8), withheld)


def test_stray_samples_get_no_end_member():
    data = core([1, 1, 1], stray_share=0.03)[0]
    assert mean_angle(END_MEMBERS, uc.unmix(data, 3, "bayes", draws=60, chains=2).end_members.to_numpy()) < 2


@pytest.mark.parametrize("count", [1, 3, 4, None])
@pytest.mark.parametrize("shape", [(4, 30), (30, 4), (5, 5)])
def test_small_tables_give_compositions(shape, count):
    data = np.random.default_rng(0).dirichlet(np.ones(shape[1]), shape[0])
    result = uc.unmix(data, count, "bayes", **BRIEF)
    for table in (result.end_members, result.abundances):
        assert table.min().min() >= 0
        assert table.sum(axis=1).to_numpy() == pytest.approx(1)
    assert np.isfinite(result.draws["log_posterior"]).all()


@needs_shared
@pytest.mark.parametrize("name", ["tagua_tagua.csv", "mastersizer_ussgsd.txt"])
def test_real_samples_converge_close_to_least_squares_and_keep_their_labels(name):
    data = uc.read(SHARED / "real_files" / name)
    result = uc.unmix(data, 4, "bayes", max_seconds=120)
    assert (result.withheld, result.max_rhat <= 1.05) == (None, True)
    assert result.r2 > uc.unmix(data, 4, "hals").r2 - 0.04
    bands, abundances = result.bands, result.abundances.to_numpy()
    assert ((bands.abundances_low <= abundances) & (abundances <= bands.abundances_high)).all()
    mean, draws = result.end_members.to_numpy(), np.concatenate(result.draws["end_members"][:, ::10])
    assert np.mean([match(mean, draw)[0].tolist() == [0, 1, 2, 3] for draw in draws]) > 0.9
