"""End members across the classes, and their abundances down the samples."""

import textwrap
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
    profile,
    share_title,
    size_layout,
)
from unmixcore.plots.style import (
    NEUTRAL,
    Trace,
    axis_suffix,
    band,
    colour,
    domains,
    dots,
    figure,
    label,
    line,
    plain,
)
from unmixcore.result import Result


def curve(data: Dataset, view: View, shares: Floats, ink: str, name: str | None, **more: Any) -> Trace:
    """One composition in percent: a line over sizes, bars over named components."""
    trace = line(class_positions(data, view), 100 * shares, ink, name, yhoverformat=".2f", **more)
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
            low, high = 100 * bands.end_members_low[j], 100 * bands.end_members_high[j]
            if data.sizes_um is None:
                trace["error_y"] = {"array": high - trace["y"], "arrayminus": trace["y"] - low}
            else:
                traces.append(band(trace["x"], low, high, colour(j, 0.3), legendgroup=str(j)))
        traces.append(trace)
    return over_classes(traces, data, view, height)


def panels_down(traces: list[Trace], names: list[str], down: Profile, height: int) -> go.Figure:
    """A panel of abundances for each end member. A trace names its panel's x axis."""
    count = len(names)
    layout: dict[str, Any] = {"yaxis": down.axis, "annotations": []}
    ticks = [0, 50, 100] if count <= 2 else [0, 50] if count <= 7 else [50]
    long_names = max(map(len, names)) * count > 44
    for j, (name, domain) in enumerate(zip(names, domains(count, 0.02), strict=True)):
        axis = {"domain": domain, "range": [0, 100], "tickvals": ticks, "tickangle": 0}
        layout[f"xaxis{axis_suffix(j)}"] = axis
        title = "<br>".join(map(plain, textwrap.wrap(name, 56 // count, max_lines=2, placeholder="…")))
        font = {"color": colour(j), "size": 11 if long_names else 14}
        over = label(f"<b>{title}</b>", 0.5, 1, f"x{axis_suffix(j)} domain", yanchor="bottom", font=font)
        layout["annotations"].append(over)
    font = {"size": 15, "color": NEUTRAL}
    layout["annotations"].append(label("Abundance (%)", 0.5, 0, yanchor="top", yshift=-28, font=font))
    return figure(traces, height, margin={"l": 10, "r": 16, "t": 34, "b": 54}, **layout)


def abundance_panels(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """A panel for each end member, depth pointing down, with the result's bands if it has any."""
    down, bands = profile(result.data, view), result.bands
    shares = 100 * result.abundances.to_numpy()[down.rows]
    traces = []
    for j in range(result.count):
        x = f"x{axis_suffix(j)}"
        more: Trace = {"text": down.names, "hovertemplate": "%{text}<br>%{x:.1f} % at %{y}<extra></extra>"}
        if bands is None:
            more |= {"fill": "tozerox", "fillcolor": colour(j, 0.35)}
        else:
            low, high = 100 * bands.abundances_low[down.rows, j], 100 * bands.abundances_high[down.rows, j]
            traces.append(band(down.positions, low, high, colour(j, 0.35), upright=True, xaxis=x))
        traces.append(line(shares[:, j], down.positions, colour(j), width=1.5, xaxis=x, **more))
    return panels_down(traces, result.names, down, height)


def abundance_stack(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """Abundances side by side to 100 %, depth pointing down."""
    down = profile(result.data, view)
    shares = 100 * result.abundances.to_numpy()[down.rows]
    # Summed here, since Plotly's own stacking merges samples that share a depth.
    totals = shares.cumsum(1)
    traces = [
        line(
            totals[:, j],
            down.positions,
            colour(j),
            name,
            width=0.5,
            fill="tonextx" if j else "tozerox",
            fillcolor=colour(j, 0.85),
            text=down.names,
            customdata=shares[:, j],
            hovertemplate="%{text}<br>%{customdata:.1f} % at %{y}",
        )
        for j, name in enumerate(result.names)
    ]
    return figure(traces, height, xaxis={"title": "Abundance (%)", "range": [0, 100]}, yaxis=down.axis)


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
        traces.append(line(x, 100 * parts.sum(0), NEUTRAL, "Model"))
    rim = {"symbol": "circle-open", "line": {"width": 1.5}}
    traces.append(dots(x, 100 * data.matrix[row], NEUTRAL, "Measured", size=6, marker=rim))
    return over_classes(traces, data, view, 380, barmode="stack")
