"""End members and single samples across the classes."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.plots.axes import (
    DEFAULT_VIEW,
    Profile,
    View,
    class_positions,
    curve_points,
    share_title,
    size_layout,
)
from unmixcore.plots.samples.abundances import abundance_panels, abundance_stack, percent_axis
from unmixcore.plots.samples.panels import by_end_member, side_by_side
from unmixcore.plots.style import NEUTRAL, Trace, axis_suffix, band, colour, dots, figure, line
from unmixcore.result import Result
from unmixcore.sediment.density import height_factors

__all__ = [
    "abundance_panels",
    "abundance_stack",
    "curve",
    "over_classes",
    "panels_down",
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
    data, bands, traces = result.data, result.bands, []
    for j, (name, shares) in enumerate(zip(result.names, result.end_members.to_numpy(), strict=True)):
        shading = {"fill": "tozeroy", "fillcolor": colour(j, 0.12)} if bands is None else {}
        trace = curve(data, view, shares, colour(j), name, legendgroup=str(j), **shading)
        if bands is not None:
            low, high = (
                curve_points(data, view, end[j])[1] for end in (bands.end_members_low, bands.end_members_high)
            )
            if data.sizes_um is None:
                trace["error_y"] = {"array": high - trace["y"], "arrayminus": trace["y"] - low}
            else:
                traces.append(band(trace["x"], low, high, colour(j, 0.3), legendgroup=str(j)))
        traces.append(trace)
    return over_classes(traces, data, view, height)


def panels_down(traces: list[Trace], names: list[str], down: Profile, height: int) -> go.Figure:
    """A panel of abundances for each end member. A trace names its panel's x axis."""

    def draw(_: Profile, j: int) -> list[Trace]:
        return [trace for trace in traces if trace.get("xaxis", "x") == f"x{axis_suffix(j)}"]

    axes = [percent_axis(len(names))] * len(names)
    return side_by_side(by_end_member([down], names, draw, axes), height, "Abundance (%)")


def sample_fit(result: Result, row: int, view: View = DEFAULT_VIEW) -> go.Figure:
    """The sample at position `row`, its model, and each end member weighted by its abundance."""
    data, weights = result.data, result.abundances.to_numpy()[row]
    parts = weights[:, None] * result.end_members.to_numpy()
    traces = [
        curve(
            data,
            view,
            parts[j],
            colour(j),
            f"{name}: {100 * weights[j]:.0f} %",
            width=1.5,
            fill="tozeroy",
            fillcolor=colour(j, 0.3),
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
