"""Comparing a chain with a distribution that is known."""

import numpy as np
import pytest

from unmixcore.measures.convergence import ess


def assert_mean(series, expected, least_ess=50):
    """Within four standard errors, of a chain that mixes well enough for that to say something."""
    series = np.asarray(series, dtype=float)
    size = float(ess(series[None]))
    assert size > least_ess
    assert series.mean() == pytest.approx(expected, abs=4 * series.std() / np.sqrt(size))


def assert_uniform(series):
    assert_mean(series, 1 / 2)
    assert_mean((np.asarray(series) - 0.5) ** 2, 1 / 12)
