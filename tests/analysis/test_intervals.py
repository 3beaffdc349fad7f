from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import unmixcore as uc
from tests.mixtures import fit, natural_mixture
from unmixcore.analysis.intervals import bands_from
from unmixcore.base.errors import Cancelled
from unmixcore.synthetic import mix, natural_core, peak, random_abundances


@cache
def banded(level=0.9, **kind):
    mixture = natural_mixture(samples=100, **kind)
    return mixture, uc.intervals(fit(mixture, "auto"), level)


def six_cores():
    kinds = [{}, {"drift": 0.06}, {"reshaping": 0.12}] * 2
    return [banded(seed=seed, concentration=1.0 + seed / 2, **kind) for seed, kind in enumerate(kinds)]


def held(low, high, truth):
    return (low <= truth) & (truth <= high)


def test_intervals_hold_the_truth_about_as_often_as_they_say():
    shares, curves, widths = [], [], []
    for mixture, result in six_cores():
        bands, truth = result.bands, mixture.end_members.to_numpy()
        shares.append(held(bands.abundances_low, bands.abundances_high, mixture.abundances.to_numpy()).mean())
        curves.append(held(bands.end_members_low, bands.end_members_high, truth)[truth > 0.001].mean())
        widths.append((bands.abundances_high - bands.abundances_low).mean())
    assert 0.82 < np.mean(shares) < 0.98
    assert 0.78 < np.mean(curves) < 0.99
    assert np.mean(widths) < 0.12


def test_the_fit_is_kept_a_lower_level_lies_within_and_the_draws_repeat():
    (mixture, wide), (_, narrow) = banded(drift=0.06), banded(0.5, drift=0.06)
    assert wide.abundances.equals(fit(mixture, "auto").abundances)
    assert (wide.bands.abundances_low <= narrow.bands.abundances_low).all()
    assert (narrow.bands.abundances_high <= wide.bands.abundances_high).all()
    assert narrow.bands.label == "50 % intervals"
    np.testing.assert_array_equal(wide.bands.draws.abundances, narrow.bands.draws.abundances)
    np.testing.assert_allclose(wide.bands.draws.abundances.sum(2), 1, atol=1e-5)


def test_drift_shows_as_uncertainty_from_variation():
    steady, drifting = (banded(**kind)[1].details["doubt"].mean() for kind in ({}, {"drift": 0.06}))
    assert drifting["variation of the sources"] > 2 * steady["variation of the sources"]


def test_the_true_medians_lie_in_their_intervals():
    inside = []
    for mixture, result in six_cores():
        sizes, x = uc.size_intervals(result), np.log(mixture.data.sizes_um)
        true = [np.exp(np.interp(0.5, row.cumsum() - row / 2, x)) for row in mixture.end_members.to_numpy()]
        inside += list(held(sizes["D50 low (µm)"], sizes["D50 high (µm)"], true))
        assert (sizes["D50 high (µm)"] / sizes["D50 low (µm)"]).median() < 1.3
    assert np.mean(inside) >= 0.75


def test_well_mixed_components_get_a_warning_and_no_firm_level():
    rng = np.random.default_rng(0)
    values = rng.dirichlet(np.full(3, 6.0), 25) @ rng.dirichlet(np.full(10, 6.0), 3)
    result = uc.intervals(uc.unmix(values * rng.normal(1, 0.002, values.shape), 3, "auto"))
    assert result.warnings[0].startswith("The abundances are uncertain")
    assert "nor the percentages are sure" in uc.safe_conclusions(result)[0]


def test_draws_that_differ_only_in_level_leave_the_changes_firm():
    result = banded()[1]
    offsets = np.linspace(-0.2, 0.2, 50)[:, None, None] * [1, -1, 0, 0]
    draws = replace(result.bands.draws, abundances=result.abundances.to_numpy() + offsets)
    firm, level_open = uc.safe_conclusions(replace(result, bands=bands_from(draws, result, 0.9)))
    assert firm.startswith("For EM3 and EM4, trust both the differences between samples and the")
    assert level_open.startswith("For EM1 and EM2, trust the differences between samples, but not the exact")


def test_another_methods_intervals_say_whose_they_are_and_hold_its_fit():
    mixture = mix(np.array([peak(4, 0.8), peak(35, 0.6), peak(220, 0.45)]), random_abundances(80, 3, 0.5))
    result = uc.intervals(fit(mixture, "hals"))
    assert result.bands.label.endswith("of the Automatic method, widened to hold this fit")
    assert held(result.bands.abundances_low, result.bands.abundances_high, result.abundances).all(axis=None)


def test_known_end_members_get_intervals_on_their_abundances_alone():
    core = natural_core(seed=1)
    bands = uc.intervals(uc.unmix(core.data, 4, "known", library=core.end_members)).bands
    np.testing.assert_allclose(bands.end_members_low, bands.end_members_high, atol=1e-6)
    assert held(bands.abundances_low, bands.abundances_high, core.abundances.to_numpy()).mean() > 0.8


def test_end_members_fitted_beside_known_ones_get_intervals():
    mixture = natural_mixture(samples=60)
    bands = uc.intervals(uc.unmix(mixture.data, 4, "known", library=mixture.end_members[:2])).bands
    assert ((bands.end_members_high - bands.end_members_low).sum(1) > 0.005).all()


@pytest.mark.parametrize(("samples", "classes", "count"), [(20, 30, 1), (4, 3, 2), (5, 12, 3), (30, 4, 4)])
def test_tiny_tables_get_finite_intervals(samples, classes, count):
    values = np.random.default_rng(samples).dirichlet(np.ones(classes), samples)
    bands = uc.intervals(uc.unmix(values, count)).bands
    assert held(0, 1 + 1e-6, np.array([bands.abundances_low, bands.abundances_high])).all()


@pytest.mark.parametrize("level", [0, 1, 90, "0.9", float("nan")])
def test_a_wrong_level_is_refused(level):
    with pytest.raises(uc.InputError, match="between 0 and 1"):
        uc.intervals(banded()[1], level)


def test_intervals_can_be_stopped():
    def stop(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        uc.intervals(banded()[1], progress=stop)
