import numpy as np
import plotly.graph_objects as go

import unmixcore as uc
from unmixcore.plots import count
from unmixcore.plots.causes import cause_bars
from unmixcore.synthetic import random_mixture

DATA = random_mixture(3, 30, seed=8).data


def test_the_first_screens_chart_has_scree_r2_and_a_probability_under_each_count():
    found = uc.suggest_count(DATA, 5)
    figure = count.overview(found, found.table["r2"], 6, 160)
    go.Figure(figure.to_dict())
    drawn = [found.table["r2"], found.table["singular_value"], found.probabilities]
    np.testing.assert_array_equal([trace.y for trace in figure.data], drawn)
    ticks = figure.layout.xaxis.ticktext
    assert ticks[0] == "<b>1</b><br>&lt;1 %" and ticks[5] == "<b>6</b>"


def test_each_end_member_has_a_bar_for_each_cause():
    fit = uc.intervals(uc.unmix(DATA, 3).renamed(["mud", "<b>silt", "sand"]))
    figure = cause_bars(fit)
    go.Figure(figure.to_dict())
    assert [trace.name for trace in figure.data] == ["mud", "&lt;b&gt;silt", "sand"]
    np.testing.assert_array_equal([trace.y for trace in figure.data], fit.details["doubt"])
