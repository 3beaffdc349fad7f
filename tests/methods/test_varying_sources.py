"""`auto` and `drift` on synthetic sources with tails and second peaks, which vary from sample to sample."""

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.mixtures import error, fit, natural_mixture
from unmixcore.measures.matching import mean_angle
from unmixcore.numerics.size_classes import class_edges
from unmixcore.synthetic import SIZES_UM, mix, natural_core, natural_end_members

VARIATIONS = {"drifting": {"drift": 0.07}, "reshaped": {"reshaping": 0.15}}


@pytest.mark.parametrize("kind", VARIATIONS)
def test_auto_has_at_most_half_the_error_of_hals(kind):
    mixtures = [natural_mixture(seed=seed, concentration=2.5, **VARIATIONS[kind]) for seed in range(3)]
    auto, hals = (np.mean([error(m, fit(m, method)) for m in mixtures]) for method in ("auto", "hals"))
    assert auto < min(hals / 2, 3.6)


@pytest.mark.parametrize("drift", [0.04, 0.08])
def test_the_amount_of_drift_is_estimated(drift):
    spreads = fit(natural_mixture(drift=drift), "drift").details["spreads"].median()
    assert spreads["shift of size (%)"] == pytest.approx(100 * drift, rel=0.25)
    assert spreads["change of width (%)"] == pytest.approx(50 * drift, rel=0.35)


def test_steady_sources_get_the_rigid_answer():
    mixture = natural_mixture()
    drift, hals = fit(mixture, "drift"), fit(mixture, "hals")
    assert mean_angle(drift.end_members.to_numpy(), hals.end_members.to_numpy()) < 1
    assert drift.r2 >= hals.r2 - 1e-9
    assert drift.details["spreads"]["shift of size (%)"].max() < 1.5


@pytest.mark.parametrize("method", ["auto", "drift"])
def test_each_samples_modes_follow_the_truth_where_they_are_told(method):
    core = natural_core(seed=3)
    details = fit(core, method).details
    told, dust = details["modes_told"]["EM2"], details["modes_um"]["EM2"]
    assert details["modes_um"].shape == core.abundances.shape
    assert told[core.abundances["EM2"] > 0.5].all()
    assert not told[core.abundances["EM2"] < 0.05].any()
    assert np.corrcoef(dust[told], core.modes_um["EM2"][told])[0, 1] > 0.9
    assert np.abs(dust / core.modes_um["EM2"] - 1)[told].median() < 0.03


def test_variation_that_hides_a_missing_source_is_warned_of():
    mixture = natural_mixture(drift=0.05, concentration=0.5)
    assert "Try one more end member" in uc.unmix(mixture.data, 2, "drift").warnings[0]
    assert not any("one more end member" in text for text in fit(mixture, "drift").warnings)


@pytest.mark.parametrize("seed", range(4))
def test_drift_never_fits_worse_than_hals_even_where_its_model_is_wrong(seed):
    rng, x = np.random.default_rng(seed), np.log(SIZES_UM)
    modes, widths = rng.uniform(1, 6, (2, 50, 1)), rng.uniform(0.15, 1, (2, 50, 1))
    frame = pd.DataFrame(np.exp(-0.5 * ((x - modes) / widths) ** 2).sum(0), columns=SIZES_UM)
    drift = uc.unmix(frame, 2 + seed, "drift")
    assert drift.r2 >= uc.unmix(frame, 2 + seed).r2 - 1e-9
    assert (drift.model.to_numpy() > -1e-12).all()


def test_floods_are_evidence_and_no_strays():
    rng = np.random.default_rng(2)
    shares = np.exp(0.4 * rng.standard_normal((150, 3))) * [1, 1, 0.15]
    shares[::30, 2] = 12
    shares /= shares.sum(1, keepdims=True)
    mixture = mix(natural_end_members()[[0, 1, 3]], shares, white_noise=2e-5, laser_noise=0.02, drift=0.05)
    result = fit(mixture, "auto")
    np.testing.assert_allclose(result.abundances.to_numpy()[::30, 2], shares[::30, 2], atol=0.06)
    assert not any("much worse" in text for text in result.warnings)


@pytest.mark.parametrize("method", ["auto", "drift"])
def test_merging_classes_changes_no_abundance(method):
    """The finer half is summed in threes, which would weigh it threefold in plain least squares."""
    mixture = natural_mixture(drift=0.04)
    firsts = np.r_[0:51:3, 51:100]
    edges = class_edges(SIZES_UM)[np.append(firsts, 100)]
    sizes = np.sqrt(edges[1:] * edges[:-1])
    merged = pd.DataFrame(np.add.reduceat(mixture.data.matrix, firsts, axis=1), columns=sizes)
    uneven = uc.unmix(uc.Dataset(merged, sizes, edges_um=edges), 4, method)
    assert np.abs(uneven.abundances.to_numpy() - fit(mixture, method).abundances.to_numpy()).mean() < 0.01


def test_the_order_of_the_samples_changes_nothing():
    values = natural_mixture(drift=0.05, samples=80).data.values
    forward, backward = uc.unmix(values, 4, "auto"), uc.unmix(values[::-1], 4, "auto")
    np.testing.assert_allclose(backward.abundances[::-1], forward.abundances, atol=1e-6)


def test_a_poor_fit_and_badly_missed_samples_are_warned_of():
    mixture = natural_mixture(concentration=0.4, stray_share=0.02)
    assert "The fit is poor" in uc.unmix(mixture.data, 2, "auto").warnings[0]
    assert any("3 samples fit much worse" in text for text in fit(mixture, "auto").warnings)
