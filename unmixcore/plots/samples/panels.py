"""Panels side by side with the samples running down them, and the lines, bands and bars within."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.plots.axes import Profile, View, class_axis, class_limits, profiles
from unmixcore.plots.style import (
    NEUTRAL,
    TOOLBAR_PIXELS,
    Trace,
    axis_suffix,
    colour,
    dots,
    figure,
    label,
    line,
    plain,
    tint,
)
from unmixcore.plots.values import Line
from unmixcore.samples.series import FEW_SAMPLES

# Shares of the width. Tick labels stand between two cores.
_WITHIN_A_CORE, _BETWEEN_CORES = 0.02, 0.12
_MOST_BARS = 150
_MOST_CELLS = 120_000


@dataclass(frozen=True, eq=False)
class Panel:
    """`axis` is its x axis. Neighbours with the same `down` share their y axis."""

    down: Profile
    traces: list[Trace]
    axis: dict[str, Any]
    title: str = ""
    ink: str | None = None


def side_by_side(
    panels: Sequence[Panel],
    height: int,
    x_title: str = "",
    wide: bool = False,
    above: Sequence[Trace] = (),
    **layout: Any,
) -> go.Figure:
    """`wide` is for a figure across the page, with twice the room. `above` are labels over the titles."""
    count, room = len(panels), 2 if wide else 1
    starts_core = [i == 0 or panel.down is not panels[i - 1].down for i, panel in enumerate(panels)]
    gaps = np.where(starts_core, _BETWEEN_CORES / room, _WITHIN_A_CORE) * (np.arange(count) > 0)
    gaps *= 1.3 if "coloraxis" in layout else 1  # a colour bar leaves the panels less to share
    gaps *= min(1, 0.45 / max(gaps.sum(), 1e-9))
    width = (1 - gaps.sum()) / count
    cores = np.cumsum(starts_core) - 1
    small = max(len(panel.title) for panel in panels) * count > 44 * room
    traces, notes = [], list(above)
    for i, (panel, left) in enumerate(zip(panels, np.cumsum(gaps) + width * np.arange(count), strict=True)):
        x, y = f"x{axis_suffix(i)}", f"y{axis_suffix(int(cores[i]))}"
        layout[f"xaxis{x[1:]}"] = panel.axis | {"domain": [left, min(left + width, 1.0)], "anchor": y}
        if starts_core[i]:
            repeated = i > 0 and panel.down.title == panels[i - 1].down.title
            layout[f"yaxis{y[1:]}"] = panel.down.axis | {"anchor": x} | ({"title": ""} if repeated else {})
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in panel.traces]
        if panel.title:
            lines = textwrap.wrap(panel.title, max(56 * room // count, 6), max_lines=2, placeholder="…")
            font = {"size": 11 if small else 14} | ({"color": panel.ink} if panel.ink else {})
            text = f"<b>{'<br>'.join(map(plain, lines))}</b>"
            notes.append(label(text, 0.5, 1, f"{x} domain", yanchor="bottom", font=font))
    margin = {"l": 10, "r": TOOLBAR_PIXELS, "t": 58 if above else 34, "b": 10}
    if x_title and count == 1:
        layout["xaxis"]["title"] = x_title
    elif x_title:
        font = {"size": 15, "color": NEUTRAL}
        notes.append(label(x_title, 0.5, 0, yanchor="top", yshift=-28, font=font))
        margin["b"] = 54
    if any(panel.title for panel in panels) and any(trace.get("showlegend") for trace in traces):
        margin["t"] = 56  # the legend stands above the titles
        at_top = {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"}
        layout["legend"] = at_top | {"traceorder": "normal", "font": {"size": 14}}
    return figure(traces, height, **({"margin": margin, "annotations": notes} | layout))


def core_panels(downs: list[Profile], draw: Callable[[Profile], list[Trace]], axis: Trace) -> list[Panel]:
    """A panel for each core. Only the first has entries in the legend, which stand for all."""
    panels = []
    for i, down in enumerate(downs):
        traces = [
            trace | {"legendgroup": trace.get("legendgroup", trace.get("name", ""))} for trace in draw(down)
        ]
        traces = [trace | {"showlegend": False} for trace in traces] if i else traces
        fewer_ticks = {"nticks": 3, "tickangle": 0} if len(downs) > 1 else {}
        panels.append(Panel(down, traces, axis | fewer_ticks, down.core or ""))
    return panels


def stretches_of(known: Any) -> list[tuple[int, int]]:
    """The start and stop of each stretch of True."""
    changes = np.flatnonzero(np.diff(np.concatenate([[0], known, [0]])))
    return list(pairwise(changes.tolist()))[::2]


def shading(down: Profile, low: Floats, high: Floats, ink: str, **more: Any) -> Trace:
    """The area between two values of each sample, in a piece for each unbroken stretch."""
    low, high, along = down.broken(low), down.broken(high), down.broken(down.positions)
    x, y = [np.empty(0)], [np.empty(0)]
    for start, stop in stretches_of(np.isfinite(low + high)):
        x += [low[start:stop], high[start:stop][::-1], np.array([np.nan])]
        y += [along[start:stop], along[start:stop][::-1], np.array([np.nan])]
    across, up = (np.concatenate(part)[:-1].astype(np.float32) for part in (x, y))
    return line(across, up, ink, width=0, fill="toself", fillcolor=ink, hoverinfo="skip", **more)


def whiskers(at: Floats, low: Floats, high: Floats, ink: str, upright: bool = False, **more: Any) -> Trace:
    """An interval for each point, as one trace, which draws far faster than Plotly's error bars."""
    gap = np.full(len(at), np.nan)
    ends, places = np.column_stack([low, high, gap]).ravel(), np.column_stack([at, at, gap]).ravel()
    x, y = (places, ends) if upright else (ends, places)
    return line(x.astype(np.float32), y.astype(np.float32), ink, width=1.2, hoverinfo="skip", **more)


def dot_size(count: int) -> float:
    return 8 if count <= 60 else 5.5 if count <= 500 else 3.5


def series(down: Profile, drawn: Line, filled: bool = False, **more: Any) -> list[Trace]:
    """`drawn` at the samples of `down`: a line that stops at gaps, or points where nothing joins them.

    Its limits become a band or whiskers. With `filled`, the area from zero is shaded, or drawn as bars.
    """
    values, limits = drawn.values[down.rows], drawn.limits(down.rows)
    ink, name = partial(tint, drawn.colour), drawn.name or None
    group = {"legendgroup": more["legendgroup"]} if "legendgroup" in more else {}
    if not down.joined:
        look = {key: value for key, value in more.items() if key not in ("width", "dash", "mode")}
        trace = dots(values, down.positions, ink(1), name, dot_size(len(values)), text=down.names, **look)
        if filled and down.listed and limits is None and len(values) <= _MOST_BARS:
            return [as_bars(trace, ink(0.8))]
        return [trace] if limits is None else [whiskers(down.positions, *limits, ink(0.55), **group), trace]
    x, y = down.broken(values), down.broken(down.positions)
    traces = [] if limits is None else [shading(down, *limits, ink(0.35), **group)]
    if filled and limits is None and len(down.breaks):  # Plotly's own fill would bridge the gaps
        traces.append(shading(down, np.zeros(len(values)), values, ink(0.35), **group))
    elif filled and limits is None:
        more |= {"fill": "tozerox", "fillcolor": ink(0.35)}
    style: Trace = {"width": 1.5, "text": down.broken_names}
    if len(values) <= FEW_SAMPLES:
        style |= {"mode": "lines+markers", "marker": {"size": 5}}
    style |= more
    traces.append(line(x, y, ink(1), name, **style))
    if alone := [start for start, stop in stretches_of(np.isfinite(x)) if stop == start + 1]:
        if limits is not None:
            low, high = (down.broken(end)[alone] for end in limits)
            traces.append(whiskers(y[alone], low, high, ink(0.6), **group))
        traces.append(dots(x[alone], y[alone], ink(1), size=5, hoverinfo="skip", **group))
    return traces


def as_bars(points: Trace, ink: str) -> Trace:
    bars = {"type": "bar", "orientation": "h", "textposition": "none", "width": 0.85}
    kept = {key: value for key, value in points.items() if key != "mode"}
    return kept | bars | {"marker": {"color": ink, "line": {"width": 0}}}


def by_end_member(
    downs: list[Profile],
    names: list[str],
    draw: Callable[[Profile, int], list[Trace]],
    axes: list[Trace],
    colours: Sequence[int] = (),
) -> list[Panel]:
    """For one core, a panel for each end member. For several, a panel for each core, on the first axis."""
    if len(downs) > 1:
        return core_panels(downs, lambda down: [t for j in range(len(names)) for t in draw(down, j)], axes[0])
    return [
        Panel(downs[0], [t | {"showlegend": False} for t in draw(downs[0], j)], axes[j], name, colour(place))
        for j, (name, place) in enumerate(zip(names, colours or range(len(names)), strict=True))
    ]


def sparse_ticks(size_axis: Trace) -> Trace:
    """A narrow panel has room for two or three sizes."""
    if "tickvals" not in size_axis:
        return {"nticks": 3, "tickangle": 0}
    low, high = size_axis["range"]
    inside = [size for size in size_axis["tickvals"] if low <= np.log10(size) <= high]
    sizes = inside[len(inside) % 2 :: -(-len(inside) // 3) or 1] or inside
    return {"tickvals": sizes, "ticktext": [f"{size:g}" for size in sizes], "tickangle": 0}


def cell_maps(
    data: Dataset,
    view: View,
    cells: Floats,
    scale: Callable[[Floats], Trace],
    hover: str,
    columns: Sequence[str] = (),
) -> go.Figure:
    """Samples x classes in colour, a panel for each core. `scale` makes the colour axis from all cells.

    `columns` name the end members, where the cells are theirs and not the classes'.
    """
    downs = profiles(data, view, most=min(600, _MOST_CELLS // data.values.shape[1]))
    drawn = [cells[down.rows] for down in downs]
    axis = {"title": "End member", "type": "category"} if columns else class_axis(data, view)
    title = axis.pop("title") if data.sizes_um is not None and len(downs) > 1 else ""
    axis |= sparse_ticks(axis) if title else {}
    panels = []
    for down, values in zip(downs, drawn, strict=True):
        rows = down if (np.diff(down.positions) > 0).all() else down.evenly_spaced()
        y, z = rows.with_blank_gaps(values)
        trace: Trace = {
            "type": "heatmap",
            "x": list(map(plain, columns)) or class_limits(data, view),
            "y": y,
            "z": z.astype(np.float32),
            "coloraxis": "coloraxis",
        }
        trace |= {"hovertemplate": f"{hover}<extra></extra>", "hoverongaps": False}
        panels.append(Panel(rows, [trace], axis, down.core or ""))
    return side_by_side(panels, 420, title, coloraxis=scale(np.concatenate(drawn)))
