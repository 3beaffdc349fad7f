"""Traces and autocorrelation of Markov chains: a panel for each series, a colour for each chain."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.measures.convergence import autocorrelation
from unmixcore.measures.traces import Traces
from unmixcore.plots.style import (
    FAINT,
    NEUTRAL,
    Trace,
    axis_suffix,
    colour,
    domains,
    evenly,
    figure,
    label,
    line,
    plain,
)

_MOST_STEPS = 600
_PANEL_HEIGHT = 215


def trace_panels(traces: Traces, names: Sequence[str] | None = None, height: int | None = None) -> go.Figure:
    """The named series (by default, all that hold single numbers), with burn-in shaded.

    The x axis spans the whole planned run, so that a run in progress grows across it. A small `height`
    leaves out the legend.
    """
    names, sweeps = _chosen(traces, names), traces.steps * traces.thin
    layout = _grid(names, "Sweep", {"range": [-0.015 * sweeps, sweeps]})
    planned, lines = evenly(traces.steps, _MOST_STEPS), []
    for panel, name in enumerate(names):
        values, suffix = traces.series[name], axis_suffix(panel)
        shown = planned[planned < values.shape[1]]
        whole = bool((np.nan_to_num(values) % 1 == 0).all())
        layout[f"yaxis{suffix}"] |= _whole_axis(values) if whole else _settled_axis(values, traces.burn_in)
        for chain, row in enumerate(values[:, shown]):
            # Chains on one whole number would hide each other, so each is drawn thinner than the last.
            width = 1.5 + 1.5 * (len(values) - 1 - chain) * min(1, 4 / len(values)) if whole else 1.1
            lines.append(_chain_line(shown * traces.thin, row, chain, panel, width))
            lines[-1]["line"]["shape"] = "hv" if whole else "linear"
        if traces.burn_in:
            box = {"x0": 0, "x1": traces.burn_in * traces.thin, "y0": 0, "y1": 1}
            layout["shapes"].append(
                box
                | {"type": "rect", "xref": f"x{suffix}", "yref": f"y{suffix} domain", "layer": "below"}
                | {"fillcolor": FAINT, "line": {"width": 0}}
            )
    if traces.burn_in:
        swatch = {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "name": "Burn-in"}
        lines.append(swatch | {"marker": {"symbol": "square", "size": 16, "color": FAINT}})
    layout["legend"]["itemsizing"] = "constant"
    if height is not None:
        layout |= {"height": height, "showlegend": False, "margin": {"l": 10, "t": 26, "b": 10}}
    return figure(lines, **layout)


def autocorrelation_panels(traces: Traces, names: Sequence[str] | None = None, lags: int = 40) -> go.Figure:
    """Autocorrelation after burn-in. A chain is left out where it stands still or has gaps."""
    names = _chosen(traces, names)
    layout = _grid(names, "Lag (sweeps)", {"rangemode": "tozero"})
    lines = []
    for panel, name in enumerate(names):
        kept, suffix = traces.kept(name), axis_suffix(panel)
        correlations = autocorrelation(kept, min(lags, kept.shape[1] // 2))
        layout[f"yaxis{suffix}"] |= {"range": [-0.4, 1.05], "zeroline": True, "zerolinecolor": NEUTRAL}
        layout[f"yaxis{suffix}"] |= {"title": "Correlation"} if panel % _columns(names) == 0 else {}
        for chain, row in enumerate(correlations):
            lines.append(_chain_line(np.arange(len(row)) * traces.thin, row, chain, panel, 2))
        if np.isnan(correlations).all():
            layout["annotations"].append(
                label("No chain moves here", 0.5, 0.6, f"x{suffix} domain", f"y{suffix} domain")
            )
    return figure(lines, **layout)


def percent(probability: float) -> str:
    """Never 0 or 100 %, which no estimate can claim."""
    return (
        ">99 %" if probability >= 0.995 else "<1 %" if probability < 0.005 else f"{100 * probability:.0f} %"
    )


def probability_bars(probabilities: pd.Series, title: str) -> go.Figure:
    """The posterior of a whole number, such as a count; `title` names it."""
    bars = {"type": "bar", "x": probabilities.index.to_numpy(), "y": 100 * probabilities.to_numpy()}
    # A label on every unlikely count would crowd the others.
    labels = [plain(percent(each).removesuffix(" %")) * bool(each >= 0.005) for each in probabilities]
    bars |= {"text": labels, "textposition": "outside", "constraintext": "none", "cliponaxis": False}
    bars |= {"marker": {"color": colour(0)}, "hoverinfo": "skip"}
    up = {"title": "Probability (%)", "range": [0, 110]}
    return figure([bars], 320, xaxis={"title": plain(title), "dtick": 1}, yaxis=up)


def _columns(names: Sequence[str]) -> int:
    return 1 if len(names) < 2 else 2 if len(names) in (2, 4) else 3


def _chosen(traces: Traces, names: Sequence[str] | None) -> list[str]:
    return [name for name, values in traces.series.items() if values.ndim == 2] if names is None else [*names]


def _chain_line(x: Any, y: Floats, chain: int, panel: int, width: float) -> Trace:
    suffix, name = axis_suffix(panel), f"Chain {chain + 1}"
    placed = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "legendgroup": name, "showlegend": panel == 0}
    return line(x, y, colour(chain, 0.85), name, width, **placed)


def _grid(names: Sequence[str], x_title: str, x_axis: dict[str, Any]) -> dict[str, Any]:
    columns = _columns(names)
    rows = max(1, math.ceil(len(names) / columns))
    across, down = domains(columns, 0.09), domains(rows, 0.38 / rows)[::-1]
    layout: dict[str, Any] = {
        "height": 100 + _PANEL_HEIGHT * rows,
        "margin": {"l": 10, "r": 16, "t": 64, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1 + 0.13 / rows, "yanchor": "bottom"},
        "annotations": [],
        "shapes": [],
    }
    for panel, name in enumerate(names):
        x, y = f"x{axis_suffix(panel)}", f"y{axis_suffix(panel)}"
        title = {"title": x_title} if panel + columns >= len(names) else {}
        layout[f"xaxis{x[1:]}"] = {"domain": across[panel % columns], "anchor": y} | x_axis | title
        layout[f"yaxis{y[1:]}"] = {"domain": down[panel // columns], "anchor": x, "exponentformat": "none"}
        corner = {"xanchor": "left", "yanchor": "bottom", "font": {"size": 15}}
        layout["annotations"].append(
            label(f"<b>{plain(name)}</b>", 0, 1, f"{x} domain", f"{y} domain", **corner)
        )
    return layout


def _whole_axis(values: Floats) -> dict[str, Any]:
    known = values[np.isfinite(values)]
    if not known.size:
        return {}
    low, high = float(known.min()), float(known.max())
    return {"range": [low - 0.5, high + 0.5], "dtick": math.ceil((high - low + 1) / 8)}


def _settled_axis(values: Floats, burn_in: int) -> dict[str, Any]:
    """A range that fits the chains once they have left their starts, which would dwarf all the rest."""
    later = values[:, min(burn_in, values.shape[1] // 2) :]
    later = later[np.isfinite(later)]
    if not later.size or np.ptp(later) == 0:
        return {}
    margin = 0.3 * float(np.ptp(later))
    return {"range": [float(later.min()) - margin, float(later.max()) + margin]}
