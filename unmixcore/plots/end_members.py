"""End members and single samples across the classes."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.plots.axes import (
    DEFAULT_VIEW,
    View,
    class_positions,
    curve_points,
    share_title,
    size_layout,
)
from unmixcore.plots.samples.abundances import abundance_panels, abundance_stack
from unmixcore.plots.style import NEUTRAL, Trace, band, dots, figure, line, member_colour, tint
from unmixcore.plots.values import end_member_lines
from unmixcore.results.result import Result
from unmixcore.sediment.density import height_factors

__all__ = [
    "abundance_panels",
    "abundance_stack",
    "curve",
    "over_classes",
    "sample_fit",
    "spectra",
]


def curve(data: Dataset, view: View, shares: Floats, ink: str, name: str | None, **more: Any) -> Trace:
    """One composition: a line over sizes (per φ unit, if they are uneven), bars over named components."""
    trace = line(*curve_points(data, view, shares), ink, name, yhoverformat=".2f", **more)
    if data.sizes_um is not None:
        return trace
    hollow = trace.pop("line")["dash"] != "solid"
    marker = {"color": "rgba(0,0,0,0)", "line": {"color": ink, "width": 2}} if hollow else {"color": ink}
    for key in ("mode", "fill", "fillcolor"):
        trace.pop(key, None)
    return trace | {"type": "bar", "marker": marker}


def over_classes(traces: list[Trace], data: Dataset, view: View, height: int = 420, **more: Any) -> go.Figure:
    """A figure of compositions, with room above the peaks for the names of the size grades."""
    peak = np.nanmax(np.concatenate([np.asarray(trace["y"], dtype=float) for trace in traces]))
    shares = {"title": share_title(data), "range": [0, 1.12 * peak]}
    if data.sizes_um is None:
        shares = {"title": share_title(data), "rangemode": "tozero"}
    return figure(traces, height, **size_layout(data, view), yaxis=shares, **more)


def spectra(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """The end members, with the result's bands if it has any."""
    data, traces = result.data, []
    for j, member in enumerate(end_member_lines(result)):
        limits = member.limits()
        shading = {} if limits else {"fill": "tozeroy", "fillcolor": tint(member.colour, 0.12)}
        trace = curve(data, view, member.values, member.colour, member.name, legendgroup=str(j), **shading)
        if limits:
            low, high = (curve_points(data, view, side)[1] for side in limits)
            if data.sizes_um is None:
                trace["error_y"] = {"array": high - trace["y"], "arrayminus": trace["y"] - low}
            else:
                traces.append(band(trace["x"], low, high, tint(member.colour, 0.3), legendgroup=str(j)))
        traces.append(trace)
    return over_classes(traces, data, view, height)


def sample_fit(result: Result, row: int, view: View = DEFAULT_VIEW) -> go.Figure:
    """The sample at position `row`, its model, and each end member weighted by its abundance."""
    data, weights = result.data, result.abundances.to_numpy()[row]
    parts = weights[:, None] * result.end_members.to_numpy()
    traces = [
        curve(
            data,
            view,
            parts[j],
            member_colour(result, j),
            f"{name}: {100 * weights[j]:.0f} %",
            width=1.5,
            fill="tozeroy",
            fillcolor=member_colour(result, j, 0.3),
        )
        for j, name in enumerate(result.names)
    ]
    x = class_positions(data, view)
    if data.sizes_um is not None:  # stacked bars are the model already
        # With end members that drift, the model is more than the sum of their mean curves.
        model = result.model.to_numpy()[row]
        traces.append(line(*curve_points(data, view, model), NEUTRAL, "Model"))
    rim = {"symbol": "circle-open", "line": {"width": 1.5}}
    traces.append(dots(x, height_factors(data) * data.matrix[row], NEUTRAL, "Measured", size=6, marker=rim))
    return over_classes(traces, data, view, 380, barmode="stack")
