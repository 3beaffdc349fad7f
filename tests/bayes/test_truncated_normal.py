import numpy as np
import pytest
from scipy import stats

from unmixcore.numerics.truncated_normal import draw, log_mass

INTERVALS = [
    (-1, 1),
    (-0.1, 6),
    (-9, 9),
    (0.5, 3),
    (2, 2.1),
    (8, np.inf),
    (-60, -59.9),
    (1e3, 1e4),
    (35, 35.01),
]


@pytest.mark.parametrize(("low", "high"), INTERVALS)
def test_draws_follow_scipy(low, high):
    rng, mean, deviation = np.random.default_rng(0), 3.0, 0.02
    ends = mean + deviation * low, mean + deviation * high
    draws = [draw(rng, mean / deviation**2, deviation**-2, *ends) for _ in range(1500)]
    assert stats.kstest(draws, stats.truncnorm(low, high, mean, deviation).cdf).pvalue > 0.001


@pytest.mark.parametrize("slope", [0.0, -0.5, -300.0])
def test_no_precision_gives_the_exponential(slope):
    rng = np.random.default_rng(0)
    law = stats.truncexpon(-2 * slope, 1, -1 / slope) if slope else stats.uniform(1, 2)
    assert stats.kstest([draw(rng, slope, 0.0, 1.0, 3.0) for _ in range(1500)], law.cdf).pvalue > 0.001


def test_an_empty_interval_or_nan_does_not_hang():
    rng = np.random.default_rng(0)
    assert draw(rng, 1.0, 1.0, 2.0, 2.0) == 2
    assert draw(rng, np.nan, 1.0, 0.0, 1.0) == 0


@pytest.mark.parametrize(("low", "high"), [*INTERVALS, (0.3, 0.3 + 1e-7)])
def test_log_mass(low, high):
    inside = min(low + 1e-8, high)
    expected = stats.norm.logpdf(inside) - stats.truncnorm.logpdf(inside, low, high)
    assert log_mass(float(low), float(high)) == pytest.approx(expected, abs=1e-6)
