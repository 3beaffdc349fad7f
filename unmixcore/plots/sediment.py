"""Cumulative curves, percentiles down the core, and the CM plot."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, class_axis, profiles, size_layout
from unmixcore.plots.samples.colouring import LEADING, coloured_points
from unmixcore.plots.samples.panels import core_panels, series, side_by_side, sparse_ticks
from unmixcore.plots.style import NEUTRAL, Trace, bundle, dots, evenly, figure, line, member_colour, plain
from unmixcore.plots.values import Line, in_unit
from unmixcore.results.result import Result
from unmixcore.sediment.size_curves import SizeCurves, to_um

MOST_MARKERS = 5000
_MOST_CURVES = 200
_HEIGHT = 460


@dataclass(frozen=True, eq=False)
class Described:
    """A data set and, if there is a fit, its end members, each with its table of `grain_statistics`.

    Markers are coloured by the leading end member if `by_end_member`, or else by `view.colour_by`.
    """

    data: Dataset
    samples: pd.DataFrame
    result: Result | None = None
    end_members: pd.DataFrame | None = None
    view: View = DEFAULT_VIEW
    open_ends: bool = True
    by_end_member: bool = False


def markers(
    described: Described, samples: Floats, end_members: Floats | None, column: str, **bar_place: Any
) -> list[Trace]:
    """Samples and end members at these (x, y). Hovering shows the name and the column `column`.

    `bar_place` moves the colour bar.
    """
    data, view = described.data, described.view
    view = replace(view, colour_by=LEADING) if described.by_end_member else view
    rows = evenly(len(data.values), MOST_MARKERS)
    text = _hover(described.samples[column].iloc[rows])
    traces = coloured_points(data, view, described.result, rows, samples[:, rows], text, **bar_place)
    if end_members is not None and described.end_members is not None and described.result is not None:
        diamond = {"symbol": "diamond", "line": {"color": "white", "width": 1.5}}
        hovers = _hover(described.end_members[column])
        for j, name in enumerate(described.end_members.index):
            more: Trace = {"marker": diamond, "text": [hovers[j]], "hoverinfo": "text"}
            # WebGL is drawn over all else, so the end members must use it whenever the samples do.
            kind = "scattergl" if any(trace["type"] == "scattergl" for trace in traces) else "scatter"
            x, y = end_members[:, [j]]
            traces.append(dots(x, y, member_colour(described.result, j), name, 16, type=kind, **more))
    return traces


def _hover(words: pd.Series) -> list[str]:
    return [f"{plain(name)}<br>{text}" for name, text in words.items()]


def cumulative_curves(described: Described) -> go.Figure:
    """Percent finer at the class limits. An open class has no outer limit, so the curves stop short of it."""
    data, view, result, open_ends = described.data, described.view, described.result, described.open_ends
    known = slice(1, -1) if open_ends else slice(None)

    def finer(shares: Floats) -> tuple[Floats, Floats]:
        curves = SizeCurves.on_classes_of(data, shares, open_ends)
        return in_unit(to_um(curves.edges[known]), view.unit), 100 * curves.finer[:, known]

    count = len(data.values)
    shown = evenly(count, _MOST_CURVES)
    name = "Samples" if len(shown) == count else f"{len(shown)} of {count:,} samples"
    opacity = np.clip(3 / np.sqrt(len(shown)), 0.25, 1)
    x, samples = finer(data.matrix[shown])
    traces = [bundle(x, samples, f"rgba(125,133,144,{opacity:.2f})", name)]
    if result is not None:
        for j, curve in enumerate(finer(result.end_members.to_numpy())[1]):
            traces.append(line(x, curve, member_colour(result, j), result.names[j], 3, yhoverformat=".1f"))
    up = {"title": "Share finer (%)", "range": [0, 110], "tickvals": [0, 10, 25, 50, 75, 90, 100]}
    return figure(traces, _HEIGHT, **size_layout(data, view), yaxis=up)


def percentiles_down(described: Described) -> go.Figure:
    """D10, D50 and D90 of each sample, down each chosen core. There is a gap where one is not known."""
    data, view = described.data, described.view

    def draw(down: Profile) -> list[Trace]:
        traces = []
        for name, ink, width in (("D10", "#8FA3D9", 1.5), ("D50", "#5B6FB5", 2.5), ("D90", NEUTRAL, 1.5)):
            sizes = in_unit(described.samples[f"{name} (µm)"].to_numpy(), view.unit)
            more: Trace = {"width": width, "legendgroup": name}
            if down.joined and len(down.rows) <= 100:
                more |= {"mode": "lines+markers", "marker": {"size": 5}}
            traces += series(down, Line(name, sizes, ink), **more)
        return traces

    downs, axis = profiles(data, view), class_axis(data, view)
    title = axis.pop("title")
    return side_by_side(
        core_panels(downs, draw, axis | (sparse_ticks(axis) if len(downs) > 1 else {})), _HEIGHT, title
    )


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
