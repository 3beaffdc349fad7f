"""Where a fit is good and where it is poor."""

import numpy as np
import plotly.graph_objects as go

from unmixcore.plots.axes import DEFAULT_VIEW, View, class_axis, class_positions, profile, size_layout
from unmixcore.plots.style import DIVERGING, NEUTRAL, dots, figure
from unmixcore.result import Result


def r2_by_sample(result: Result, view: View = DEFAULT_VIEW) -> go.Figure:
    down = profile(result.data, view, most=20_000)  # thinning would hide the poor fits
    trace = dots(
        result.sample_r2.to_numpy()[down.rows],
        down.positions,
        NEUTRAL,
        size=6,
        text=down.names,
        hovertemplate="%{text}<br>R² = %{x:.4f}<extra></extra>",
    )
    return figure([trace], xaxis={"title": "R² of the sample", "nticks": 6}, yaxis=down.axis)


def r2_by_class(result: Result, view: View = DEFAULT_VIEW) -> go.Figure:
    trace = dots(class_positions(result.data, view), result.class_r2.to_numpy(), NEUTRAL, size=6)
    if result.data.sizes_um is not None:
        trace |= {"mode": "lines+markers", "line": {"color": NEUTRAL, "width": 1}}
    r2 = {"title": "R² of the class", "range": [-0.02, 1.12], "hoverformat": ".3f"}
    return figure([trace], **size_layout(result.data, view), yaxis=r2)


def residual_map(result: Result, view: View = DEFAULT_VIEW) -> go.Figure:
    """Data minus model. Red cells hold more than the end members explain."""
    data = result.data
    down = profile(data, view, most=600)
    model = result.abundances.to_numpy()[down.rows] @ result.end_members.to_numpy()
    residuals = (100 * (data.matrix[down.rows] - model)).astype(np.float32)
    limit = float(np.quantile(np.abs(residuals), 0.995)) or 1.0
    positions, rows_axis = down.heat_map_rows()
    trace = {
        "type": "heatmap",
        "x": class_positions(data, view),
        "y": positions,
        "z": residuals,
        "zmin": -limit,
        "zmax": limit,
        "colorscale": DIVERGING,
        "colorbar": {"title": {"text": "Data − model (% points)", "side": "right"}, "thickness": 14},
        "hovertemplate": "%{z:.3f} % points at %{x}, %{y}<extra></extra>",
    }
    return figure([trace], 420, xaxis=class_axis(data, view), yaxis=rows_axis)
