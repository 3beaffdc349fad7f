"""The purest, parametric and automatic methods."""

import numpy as np
import pytest
import scipy.stats

import unmixcore as uc
from tests.mixtures import LASER, error, fit
from unmixcore.measures.matching import mean_angle
from unmixcore.synthetic import SIZES_UM, mix, random_abundances, random_mixture

X = np.log(SIZES_UM)


@pytest.mark.parametrize("widening", ["freely", "evenly"])
@pytest.mark.parametrize("strays", [0, 0.03])
def test_purest_finds_what_the_tightest_misses(widening, strays):
    mixture = random_mixture(3, floor=0.4, stray_share=strays, overlap=0.1)
    fits = [fit(mixture, "purest", purity=purity, widening=widening) for purity in (0.0, 0.5, 1.0)]
    tightest, half, purest = (error(mixture, result) for result in fits)
    assert tightest > 10 > half > 1 > purest
    assert fits[2].r2 == pytest.approx(fits[0].r2, abs=1e-4)


# Densities of ln(size) from SciPy, with the parameters that each family should report.
CURVES = {
    "lognormal": (lambda m: scipy.stats.norm.pdf(X, m, 0.6), {"σ (ln units)": 0.6}),
    "weibull": (
        lambda m: SIZES_UM * scipy.stats.weibull_min.pdf(SIZES_UM, 1.8, scale=np.exp(m)),
        {"shape": 1.8},
    ),
    "general_weibull": (
        lambda m: scipy.stats.weibull_min.pdf(X, 5, m - 3, 3),
        {"shape": 5, "scale (ln units)": 3},
    ),
    "skewed_gaussian": (
        lambda m: scipy.stats.gennorm.pdf((X - m) / np.where(m < X, 0.7, 1.3), 2.5),
        {"skew": -0.3, "power": 2.5},
    ),
    "general_logistic": (lambda m: scipy.stats.genlogistic.pdf(X, 0.6, m, 0.3), {"a": 0.6, "b": 1}),
}


@pytest.mark.parametrize("family", CURVES)
def test_each_family_recovers_its_own_parameters(family):
    density, expected = CURVES[family]
    sources = np.array([density(m) / density(m).sum() for m in (1.5, 3.3, 5.2)])
    mixture = mix(sources, random_abundances(100, 3, floor=0.4), white_noise=0, laser_noise=0.002)
    result = fit(mixture, "parametric", family=family)
    assert error(mixture, result) < 0.1
    for name, value in expected.items():
        np.testing.assert_allclose(result.details["parameters"][name], value, rtol=0.03)
    assert fit(mixture, "parametric").details["family"] == family
    assert not result.warnings


def test_the_wrong_family_is_warned_of():
    result = fit(random_mixture(3, shape="two_peaked"), "parametric", family="lognormal")
    assert "lognormal peaks do not describe" in result.warnings[0]


@pytest.mark.parametrize(
    ("kind", "limit"),
    [
        ({"shape": "weibull", "floor": 0.4, "overlap": 0.8}, 1.0),
        ({"shape": "lognormal", "concentration": 4.0} | LASER, 0.5),
        ({"shape": "skewed", "floor": 0.4}, 1.5),
        ({"shape": "skewed", "overlap": 0.8}, 2.0),
        ({"shape": "two_peaked", "overlap": 0.7} | LASER, 2.0),
    ],
)
def test_auto_finds_sources_of_any_shape_however_well_mixed(kind, limit):
    mixture = random_mixture(4, 300, seed=5, **kind)
    result = fit(mixture, "auto")
    assert "assume" in result.notes[0]
    assert error(mixture, result) < limit


def test_auto_reads_no_shape_into_named_components():
    rng = np.random.default_rng(0)
    sources = rng.dirichlet(np.full(9, 3.0), 3)
    result = uc.unmix(rng.dirichlet(np.ones(3), 300) @ sources, 3, "auto")
    assert "curves" not in result.notes[0]
    assert mean_angle(sources, result.end_members.to_numpy()) < 2


def test_auto_treats_a_bare_array_of_curves_as_curves():
    mixture = random_mixture(3, floor=0.4)
    assert error(mixture, uc.unmix(mixture.data.matrix, 3, "auto")) < 0.3
