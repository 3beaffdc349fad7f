import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from unmixcore.measures.convergence import autocorrelation, diagnose, ess, judge, rhat
from unmixcore.measures.traces import LiveTraces


def autoregressive(memory, shape, seed=0):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=shape), axis=1)


@pytest.mark.parametrize("decimals", [0, 12], ids=["tied", "untied"])
@pytest.mark.parametrize(("memory", "length"), [(0.8, 201), (0.999, 60), (-0.7, 102), (0.3, 9)])
def test_figures_are_those_of_arviz(decimals, memory, length):
    draws = autoregressive(memory, (3, length, 2, 5)).round(decimals)
    assert rhat(draws) == pytest.approx(array_stats.rhat(draws, chain_axis=0, draw_axis=1))
    assert ess(draws) == pytest.approx(array_stats.ess(draws, chain_axis=0, draw_axis=1))


def test_autocorrelation_of_a_known_process():
    draws = autoregressive(0.7, (2, 20_000))
    draws[1] = 3
    found = autocorrelation(draws, 3)
    assert found[0] == pytest.approx(0.7 ** np.arange(4), abs=0.03)
    assert np.isnan(found[1]).all()


@pytest.mark.parametrize(
    ("draws", "level"),
    [
        (autoregressive(0, (4, 500)), "converged"),
        (autoregressive(0, (4, 500)) + np.arange(4)[:, None], "unconverged"),
        (np.repeat([[3.0], [4.0]], 100, axis=1), "unconverged"),
        (autoregressive(0, (1, 500)), "short"),
        (autoregressive(0, (4, 3)), "short"),
    ],
)
def test_verdict(draws, level):
    table = diagnose({"mean": draws, "constant": np.ones_like(draws)})
    assert judge(table, len(draws)).level == level


def test_live_traces_pad_the_chains_that_lag():
    live = LiveTraces()
    assert live.snapshot().series == {}
    live.begin(chains=2, steps=10, burn_in=1)
    live.extend(1, {"noise": np.array([1.0, 2.0]), "table": np.arange(6.0).reshape(2, 3)})
    traces = live.snapshot({"cell": ("table", (2,))})
    assert list(traces.series) == ["noise", "cell"]
    np.testing.assert_array_equal(traces.series["cell"], [[np.nan, np.nan], [2, 5]])
    np.testing.assert_array_equal(traces.kept("noise"), [[np.nan], [2]])
