from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.samples.cores import samples
from unmixcore import InputError, Result
from unmixcore.analysis.proxies import proxy
from unmixcore.results.bands import Bands, Draws

NAMES = ["mud", "dust", "sand"]
ABUNDANCES = np.array([[0.2, 0.3, 0.5], [0.0, 0.6, 0.4], [0.5, 0.5, 0.0], [0.004, 0.994, 0.002]])


def fit_of(abundances, **columns):
    data = samples(range(len(abundances)), **columns)
    shares = pd.DataFrame(abundances, data.values.index, NAMES)
    return Result(
        data=data, end_members=data.values.iloc[:3].set_axis(NAMES), abundances=shares, method="hals"
    )


def test_the_three_kinds_and_their_zeros():
    fit = fit_of(ABUNDANCES)
    np.testing.assert_allclose(proxy(fit, ["sand", "dust"]).values, [80, 100, 50, 99.6])
    ratio, log = proxy(fit, "sand", "mud", "ratio"), proxy(fit, "sand", "mud")
    np.testing.assert_allclose(ratio.values, [2.5, 40, 0, np.nan])
    np.testing.assert_allclose(log.values, np.log([2.5, 40, 0.02, np.nan]))
    assert (ratio.floored.tolist(), log.floored.tolist()) == ([0, 1, 0, 0], [0, 1, 1, 0])
    assert log.name == "ln(sand / mud)"
    assert "set to 1 % (2 samples). Where both lay below it, no value is given (1 sample)" in log.description
    assert log.low is None


def test_intervals_are_those_of_the_known_laws():
    # Of a Dirichlet's parts, a sum is beta distributed and a ratio beta prime.
    weights = np.array([20.0, 30, 50])
    fit = fit_of(np.tile(weights / 100, (3, 1)))
    drawn = np.random.default_rng(0).dirichlet(weights, (20_000, 3))
    fit = replace(fit, bands=Bands("", drawn, drawn, drawn, drawn, 0.8, Draws(drawn, drawn)))
    total, log = proxy(fit, ["mud", "dust"]), proxy(fit, "sand", "mud")
    np.testing.assert_allclose(
        [total.low.iloc[0], total.high.iloc[0]], 100 * stats.beta(50, 50).ppf([0.1, 0.9]), atol=0.2
    )
    np.testing.assert_allclose(
        [log.low.iloc[0], log.high.iloc[0]], np.log(stats.betaprime(50, 20).ppf([0.1, 0.9])), atol=0.01
    )
    assert list(log.table.columns[:4]) == ["Depth (cm)", log.name, "lower 80 % limit", "upper 80 % limit"]


def test_correlations_core_by_core():
    sand = np.tile([0.1, 0.2, 0.3, 0.4], 2)
    fit = fit_of(
        np.column_stack([1 - sand, 0 * sand, sand]),
        Core=list("AAAABBBB"),
        core_column="Core",
        TOC=[1, 2, 3, 4, 4, 3, 2, 1],
    )
    np.testing.assert_allclose(
        proxy(fit, "sand").correlations("TOC"), [[8, 0, 0], [4, 1, 1], [4, -1, -1]], atol=1e-12
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("silt",), "no end member named silt"),
        (([],), "at least one"),
        (("mud", "mud"), "the same"),
        (("mud", (), "ratio"), "to divide by"),
        (("mud", "sand", "sum"), "divides by nothing"),
        (("mud", "sand", "ratio", 0), "above 0"),
    ],
)
def test_proxies_that_cannot_be_made(arguments, message):
    with pytest.raises(InputError, match=message):
        proxy(fit_of(ABUNDANCES), *arguments)
