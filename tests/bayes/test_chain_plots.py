import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from unmixcore.measures.traces import Traces
from unmixcore.plots.chains import autocorrelation_panels, probability_bars, trace_panels

WALK = np.random.default_rng(0).normal(size=(2, 60))
WALK[:, 0] = -1e6
TRACES = Traces({"<i>x</i>": WALK, "Count": np.full((2, 60), 3.0), "table": np.zeros((2, 60, 4))}, 10, 100, 5)


def checked(figure):
    go.Figure(figure.to_dict())  # raises on a misspelt key
    return figure


def test_traces_are_in_sweeps_with_burn_in_shaded():
    figure = checked(trace_panels(TRACES))
    assert (list(figure.data[1].x), list(figure.data[1].y)) == (list(range(0, 300, 5)), list(WALK[1]))
    assert figure.layout.xaxis.range[1] == 500
    assert [shape.x1 for shape in figure.layout.shapes] == [50, 50]
    assert figure.layout.yaxis.range[0] > -10
    assert "<i>" not in figure.layout.annotations[0].text


def test_autocorrelation_leaves_out_burn_in_and_still_chains():
    figure = checked(autocorrelation_panels(TRACES))
    kept = WALK[0, 10:] - WALK[0, 10:].mean()
    assert figure.data[0].y[1] == pytest.approx(kept[1:] @ kept[:-1] / (kept @ kept))
    assert np.isnan(figure.data[2].y).all()


def test_no_probability_is_rounded_to_certainty():
    bars = checked(probability_bars(pd.Series([0.001, 0.999], [1, 2]), "Count")).data[0]
    assert list(bars.text) == ["", "&gt;99"]
