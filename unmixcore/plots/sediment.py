"""Cumulative curves, percentiles down the core, and the CM plot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.aliases import Floats, Ints
from unmixcore.dataset import Dataset
from unmixcore.plots.axes import DEFAULT_VIEW, View, class_axis, profile, size_layout
from unmixcore.plots.style import (
    NEUTRAL,
    SEQUENTIAL,
    Trace,
    bundle,
    colour,
    dots,
    evenly,
    figure,
    line,
    plain,
)
from unmixcore.result import Result
from unmixcore.sediment.size_curves import SizeCurves, to_phi, to_um

MOST_MARKERS = 5000
_MOST_CURVES = 200
_HEIGHT = 460


@dataclass(frozen=True, eq=False)
class Described:
    """A data set and, if there is a fit, its end members, each with its table of `grain_statistics`.

    Markers are coloured by the leading end member if `by_end_member`, or else by depth.
    """

    data: Dataset
    samples: pd.DataFrame
    result: Result | None = None
    end_members: pd.DataFrame | None = None
    view: View = DEFAULT_VIEW
    open_ends: bool = True
    by_end_member: bool = False


def markers(
    described: Described, samples: Floats, end_members: Floats | None, told: str, **bar_place: Any
) -> list[Trace]:
    """Samples and end members at these (x, y). Hovering shows the name and the column `told`.

    `bar_place` moves the colour bar.
    """
    down, result = profile(described.data, described.view, MOST_MARKERS), described.result
    size, rim = (9, 0.6) if len(down.rows) <= 60 else (6, 0.4) if len(down.rows) <= 500 else (3.5, 0)
    rimmed = {"line": {"color": NEUTRAL, "width": rim}}

    def some(rows: Ints, ink: Any, name: str | None, marker: Trace) -> Trace:
        text = _hover(described.samples[told].iloc[rows])
        return dots(
            samples[0, rows], samples[1, rows], ink, name, size, marker=marker, text=text, hoverinfo="text"
        )

    if described.by_end_member and result is not None:
        leading = result.abundances.to_numpy()[down.rows].argmax(1)
        traces = [some(down.rows[leading == j], colour(j, 0.75), None, rimmed) for j in range(result.count)]
    else:
        title = {"text": down.title.split("<br>")[0], "side": "right"}
        # Coloured by the negative, so that the bar runs downwards as the core does.
        ticks = _round_values(down.positions)
        bar = {"title": title, "thickness": 12, "len": 0.7, "tickvals": -ticks, "outlinewidth": 0} | bar_place
        scale = {"colorscale": SEQUENTIAL, "colorbar": bar | {"ticktext": [f"{tick:g}" for tick in ticks]}}
        traces = [some(down.rows, -down.positions, None, rimmed | scale)]
    if end_members is not None and described.end_members is not None:
        diamond = {"symbol": "diamond", "line": {"color": "white", "width": 1.5}}
        hovers = _hover(described.end_members[told])
        for j, name in enumerate(described.end_members.index):
            more: Trace = {"marker": diamond, "text": [hovers[j]], "hoverinfo": "text"}
            # WebGL is drawn over all else, so the end members must use it whenever the samples do.
            kind = "scattergl" if any(trace["type"] == "scattergl" for trace in traces) else "scatter"
            x, y = end_members[:, [j]]
            traces.append(dots(x, y, colour(j), name, 16, type=kind, **more))
    return traces


def _hover(words: pd.Series) -> list[str]:
    return [f"{plain(name)}<br>{text}" for name, text in words.items()]


def _round_values(values: Floats) -> Floats:
    """A few round numbers within the range of `values`."""
    low, high = values.min(), values.max()
    if low == high:
        return values[:1]
    steps = 10 ** np.floor(np.log10((high - low) / 6)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(steps >= (high - low) / 6)]
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0


def _in_unit(sizes_um: Floats, view: View) -> Floats:
    return to_phi(sizes_um) if view.unit == "phi" else sizes_um


def cumulative_curves(described: Described) -> go.Figure:
    """Percent finer at the class limits. An open class has no outer limit, so the curves stop short of it."""
    data, view, result, open_ends = described.data, described.view, described.result, described.open_ends
    known = slice(1, -1) if open_ends else slice(None)

    def finer(shares: Floats) -> tuple[Floats, Floats]:
        curves = SizeCurves.on_classes_of(data, shares, open_ends)
        return _in_unit(to_um(curves.edges[known]), view), 100 * curves.finer[:, known]

    count = len(data.values)
    shown = evenly(count, _MOST_CURVES)
    name = "Samples" if len(shown) == count else f"{len(shown)} of {count:,} samples"
    opacity = np.clip(3 / np.sqrt(len(shown)), 0.25, 1)
    x, samples = finer(data.matrix[shown])
    traces = [bundle(x, samples, f"rgba(125,133,144,{opacity:.2f})", name)]
    if result is not None:
        for j, curve in enumerate(finer(result.end_members.to_numpy())[1]):
            traces.append(line(x, curve, colour(j), result.names[j], 3, yhoverformat=".1f"))
    up = {"title": "Share finer (%)", "range": [0, 110], "tickvals": [0, 10, 25, 50, 75, 90, 100]}
    return figure(traces, _HEIGHT, **size_layout(data, view), yaxis=up)


def percentiles_down(described: Described) -> go.Figure:
    """D10, D50 and D90 of each sample, depth pointing down. There is a gap where one is not known."""
    data, view = described.data, described.view
    down = profile(data, view)
    traces = []
    for name, ink, width in (("D10", "#8FA3D9", 1.5), ("D50", "#5B6FB5", 2.5), ("D90", NEUTRAL, 1.5)):
        sizes = _in_unit(described.samples[f"{name} (µm)"].to_numpy()[down.rows], view)
        mode = "lines+markers" if len(sizes) <= 100 or np.isnan(sizes).any() else "lines"
        more: Trace = {"mode": mode, "marker": {"size": 5}, "text": down.names}
        traces.append(line(sizes, down.positions, ink, name, width, **more))
    return figure(traces, _HEIGHT, xaxis=class_axis(data, view), yaxis=down.axis)


def cm_points(statistics: pd.DataFrame) -> Floats:
    return statistics[["D50 (µm)", "D99 (µm)"]].to_numpy().T


def cm_plot(described: Described) -> go.Figure:
    """Passega's diagram: C, the size that 1 % is coarser than, against M, the median."""
    samples = cm_points(described.samples)
    members = None if described.end_members is None else cm_points(described.end_members)
    points = samples if members is None else np.hstack([samples, members])
    points = points[:, np.isfinite(points).all(0)]
    ends = np.array([points.min() / 1.5, points.max() * 1.5]) if points.size else np.array([1.0, 2000.0])
    ticks = [step * 10.0**power for power in range(-3, 7) for step in (1, 2, 5)]
    axis = {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
    axis |= {"range": list(np.log10(ends))}
    traces = [
        line(ends, ends, NEUTRAL, "C = M", 1.5, dash="dash", hoverinfo="skip"),
        *markers(described, samples, members, "Folk class"),
    ]
    across, up = {"title": "M, the median (µm)"}, {"title": "C, the coarsest percentile (µm)"}
    return figure(traces, _HEIGHT, xaxis=axis | across, yaxis=axis | up)
