"""A fit beside the truth of a synthetic mixture."""

import numpy as np
import plotly.graph_objects as go

from unmixcore.analysis.comparison import TRUTH, Comparison
from unmixcore.lessons.descents import Descents
from unmixcore.numerics.plane import fit_plane
from unmixcore.plots.axes import DEFAULT_VIEW, View
from unmixcore.plots.end_members import curve, over_classes
from unmixcore.plots.simplex import mixing_plane
from unmixcore.plots.style import NEUTRAL, colour, dots, figure, line
from unmixcore.results.result import Result
from unmixcore.synthetic import Mixture


def curves(fit: Result, truth: Mixture, view: View = DEFAULT_VIEW, height: int = 400) -> go.Figure:
    """The two may differ in their count, so the truth is grey."""
    shade = {"width": 1, "fill": "tozeroy", "fillcolor": "rgba(125,133,144,0.25)", "legendgroup": TRUTH}
    traces = [
        curve(fit.data, view, shares, NEUTRAL, None if j else TRUTH, **shade)
        for j, shares in enumerate(truth.end_members.to_numpy())
    ]
    for j, shares in enumerate(fit.end_members.to_numpy()):
        traces.append(curve(fit.data, view, shares, colour(j), fit.names[j]))
    return over_classes(traces, fit.data, view, height)


def abundances(comparison: Comparison, height: int = 400) -> go.Figure:
    """The first result's abundances against the true ones."""
    found, true = 100 * next(iter(comparison.abundances.values())), 100 * comparison.abundances[TRUTH]
    traces = [line([0, 100], [0, 100], NEUTRAL, "A perfect estimate", 1.5, dash="dash", hoverinfo="skip")]
    traces += [dots(true[:, j], found[:, j], colour(j, 0.7), size=6) for j in range(len(comparison.names))]
    axis = {"range": [-2, 102], "hoverformat": ".1f"}
    across, up = {"title": "True abundance (%)"}, {"title": "Estimated abundance (%)"}
    return figure(traces, height, xaxis=axis | across, yaxis=axis | up)


def descent(descents: Descents, start: str, position: int, height: int = 400) -> go.Figure:
    """The simplex at `position` on its path, with its corners' trails. The frame holds still throughout."""
    truth, path = descents.mixture.end_members.to_numpy(), descents.fits[start]
    drawn = mixing_plane(path[position], {TRUTH: truth}, height)
    plane = fit_plane(descents.mixture.data.matrix, 3)
    corners = np.array([100 * plane.coordinates(fit.end_members.to_numpy()) for fit in path])
    trails = [
        line(x, y, colour(j, 0.6), width=1.5, dash="dot", hoverinfo="skip")
        for j, (x, y) in enumerate(corners[: position + 1].transpose(1, 2, 0))
    ]
    everything = np.vstack([*corners, 100 * plane.coordinates(truth)])
    margin = 0.1 * np.ptp(everything, axis=0)
    across, up = np.transpose([everything.min(0) - margin, everything.max(0) + margin]).tolist()
    layout = drawn.layout.to_plotly_json()
    layout["xaxis"]["range"], layout["yaxis"]["range"] = across, up
    return figure([*trails, *(trace.to_plotly_json() for trace in drawn.data)], **layout)
