import numpy as np
import plotly.graph_objects as go

import unmixcore as uc
from unmixcore.plots import count
from unmixcore.plots.doubt import doubt_bars
from unmixcore.synthetic import random_mixture

DATA = random_mixture(3, 30, seed=8).data


def test_the_signal_is_above_the_line_up_to_the_true_count():
    figure = count.signal(uc.suggest_count(DATA, 5))
    go.Figure(figure.to_dict())
    signal, needed = figure.data
    assert list(signal.x[signal.y > needed.y]) == [2, 3]


def test_each_end_member_has_a_bar_for_each_doubt():
    fit = uc.intervals(uc.unmix(DATA, 3).renamed(["mud", "<b>silt", "sand"]))
    figure = doubt_bars(fit)
    go.Figure(figure.to_dict())
    assert [trace.name for trace in figure.data] == ["mud", "&lt;b&gt;silt", "sand"]
    np.testing.assert_array_equal([trace.y for trace in figure.data], fit.details["doubt"])
