"""The runs behind a robust EMMA result."""

import numpy as np
import plotly.graph_objects as go

from unmixcore.plots.axes import DEFAULT_VIEW, View, class_positions, curve_points, share_title, size_layout
from unmixcore.plots.style import NEUTRAL, SEQUENTIAL, bundle, evenly, figure, line, member_colour
from unmixcore.results.result import Result
from unmixcore.sediment.density import height_factors


def _groups(result: Result) -> list[tuple[int, str, str]]:
    return [
        (-1, "In no group", NEUTRAL),
        *((j, name, member_colour(result, j)) for j, name in enumerate(result.names)),
    ]


def all_loadings(result: Result, view: View = DEFAULT_VIEW) -> go.Figure:
    """Every run's end members, coloured by group, under the groups' means."""
    x, loadings = curve_points(result.data, view, result.details["runs"].loadings)
    means = curve_points(result.data, view, result.end_members.to_numpy())[1]
    traces = []
    for j, name, ink in _groups(result):
        members = loadings[result.details["group"] == j]
        traces.append(
            bundle(x, members[evenly(len(members), 100)], ink, name if j < 0 else None, opacity=0.3)
        )
        if j >= 0:
            traces.append(line(x, means[j], ink, name, 3.5))
    shares = {
        "title": share_title(result.data),
        "range": [0, 1.12 * float(np.quantile(loadings.max(1), 0.98))],
    }
    return figure(traces, **size_layout(result.data, view), yaxis=shares)


def mode_density(result: Result, view: View = DEFAULT_VIEW) -> go.Figure:
    """How many loadings peak in each class."""
    x = class_positions(result.data, view)
    modes = (height_factors(result.data) * result.details["runs"].loadings).argmax(1)
    traces = []
    for j, name, ink in _groups(result):
        tally = np.bincount(modes[result.details["group"] == j], minlength=len(x))
        # Sticks, since Plotly's bars have uneven widths on a log axis.
        classes = np.flatnonzero(tally)
        heights = np.column_stack([0 * classes, tally[classes], np.full(len(classes), np.nan)])
        traces.append(line(np.repeat(x[classes], 3), heights.ravel(), ink, name, 4))
    tallies = {"title": "Loadings with their mode here", "range": [0, 1.12 * int(np.bincount(modes).max())]}
    return figure(traces, **size_layout(result.data, view), yaxis=tallies)


def fit_map(result: Result) -> go.Figure:
    """R2 of each single run. A blank cell is a run that failed."""
    r2 = result.details["runs"].r2
    trace = {
        "type": "heatmap",
        "x": r2.columns.to_numpy(),
        "y": r2.index.to_numpy(),
        "z": r2.to_numpy(),
        "colorscale": SEQUENTIAL,
        "colorbar": {"title": {"text": "R²"}, "thickness": 14},
        "hovertemplate": "%{y} end members, l = %{x}<br>R² = %{z:.3f}<extra></extra>",
    }
    counts = {"title": "Number of end members", "dtick": 1}
    return figure([trace], 300, xaxis={"title": "Weight limit l"}, yaxis=counts)
