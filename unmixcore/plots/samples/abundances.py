"""Abundances and modes of the end members, sample by sample."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, profiles
from unmixcore.plots.samples.groups import abundance_boxes, abundance_map, group_means
from unmixcore.plots.samples.panels import (
    as_bars,
    by_end_member,
    core_panels,
    dot_size,
    series,
    shading,
    side_by_side,
)
from unmixcore.plots.style import MOST_POINTS, Trace, dots, line, member_colour
from unmixcore.plots.values import abundance_lines, in_unit, known_modes
from unmixcore.results.result import Result
from unmixcore.samples.groups import coordinate_columns, label_columns, main_group
from unmixcore.samples.series import runs_down_cores

_MOST_STACKED_BARS = 500
# A mode's axis spans at least this much either way in ln(size), so that a steady one looks steady.
_LEAST_SPAN = 0.15


def percent_axis(panels: int) -> Trace:
    ticks = [0, 50, 100] if panels == 1 else [0, 50] if panels <= 7 else [50]
    return {"range": [0, 100], "tickvals": ticks, "tickangle": 0}


def _hover(down: Profile, value: str) -> str:
    return f"%{{text}}<br>{value}" + ("" if down.listed else " at %{y}")


def abundance_panels(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """A panel for each end member, or for each chosen core, with the result's bands if it has any."""
    downs, lines = profiles(result.data, view), abundance_lines(result)

    def draw(down: Profile, j: int) -> list[Trace]:
        hover = _hover(down, "%{x:.1f} %")
        return series(down, lines[j], len(downs) == 1, hovertemplate=hover, legendgroup=str(j))

    axes = [percent_axis(result.count if len(downs) == 1 else len(downs))] * result.count
    return side_by_side(
        by_end_member(downs, result.names, draw, axes, result.colours), height, "Abundance (%)"
    )


def abundance_stack(
    result: Result, view: View = DEFAULT_VIEW, height: int = 420, title: str = "Abundance (%)"
) -> go.Figure:
    """Abundances side by side to 100 %, in a panel for each chosen core; as bars where there is no core."""
    most = MOST_POINTS if runs_down_cores(result.data) else _MOST_STACKED_BARS
    downs = profiles(result.data, view, most)

    def draw(down: Profile) -> list[Trace]:
        shares = 100 * result.abundances.to_numpy()[down.rows]
        # Summed here, since Plotly's own stacking merges samples that share a depth.
        totals, traces = shares.cumsum(1), []
        for j, name in enumerate(result.names):
            more: Trace = {"hovertemplate": _hover(down, "%{customdata:.1f} %"), "legendgroup": str(j)}
            ink, start = member_colour(result, j, 0.85), totals[:, j] - shares[:, j]
            if down.listed:
                more |= {"text": down.names, "customdata": shares[:, j], "base": start}
                traces.append(as_bars(dots(shares[:, j], down.positions, ink, name, **more), ink))
                continue
            more |= {"text": down.broken_names, "customdata": down.broken(shares[:, j]), "width": 0.5}
            if len(down.breaks) or len(down.rows) == 1:
                traces += _layer_with_gaps(down, start, totals[:, j], j, name, ink)
            else:
                more |= {"fill": "tonextx" if j else "tozerox", "fillcolor": ink}
            x, y = down.broken(totals[:, j]), down.broken(down.positions)
            traces.append(line(x, y, member_colour(result, j), name, **more) | {"showlegend": "fill" in more})
        return traces

    axis = percent_axis(len(downs)) if len(downs) > 1 else {"range": [0, 100]}
    return side_by_side(core_panels(downs, draw, axis), height, title, barmode="overlay")


def _layer_with_gaps(down: Profile, start: Floats, end: Floats, j: int, name: str, ink: str) -> list[Trace]:
    """One end member's part of a stack. A sample between two gaps has no area, so it gets a stroke."""
    group = {"legendgroup": str(j)}
    layer = shading(down, start, end, ink, name=name, **group)
    alone = [part[0] for part in np.split(np.arange(len(down.rows)), down.breaks) if len(part) == 1]
    x = np.column_stack([start[alone], end[alone], np.full(len(alone), np.nan)]).ravel()
    strokes = line(x, np.repeat(down.positions[alone], 3), ink, width=4, hoverinfo="skip", **group)
    return [layer, strokes] if alone else [layer]


def modes_down(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """Each end member's mode in the samples that hold enough of it to tell.

    Several cores share their panels among the end members, so there a mode is given against its median.
    """
    if not np.isfinite(modes := known_modes(result).to_numpy()).any():
        raise InputError("This fit has no mode for each sample. Choose a method whose end members may drift.")
    downs, logs = profiles(result.data, view), np.ma.masked_invalid(np.log(modes))
    middles = np.ma.median(logs, axis=0).filled(0)
    spans = np.maximum(1.15 * np.abs(logs - middles).max(0).filled(0), _LEAST_SPAN)
    if len(downs) > 1:
        values, title = 100 * (modes / np.exp(middles) - 1), "Mode, against its median (%)"
        low, high = 100 * np.expm1([-spans.max(), spans.max()])
        step = float(f"{-0.7 * low:.1g}")
        axes: list[Trace] = [{"range": [low, high], "tickvals": [-step, 0, step]}]
    else:
        values, title = in_unit(modes, view.unit), "Mode (φ)" if view.unit == "phi" else "Mode (µm)"
        ends = np.exp(middles[:, None] + spans[:, None] * [-1, 1])
        ticks = np.exp(middles[:, None] + spans[:, None] * ([-0.55, 0.55] if result.count <= 6 else [0]))
        axes = [
            {"range": list(in_unit(pair, view.unit)), "tickangle": 0, "showticklabels": bool(known)}
            | {"tickvals": [float(f"{tick:.2g}") for tick in in_unit(marks, view.unit)]}
            for pair, marks, known in zip(ends, ticks, np.ravel(np.isfinite(modes).any(0)), strict=True)
        ]

    def draw(down: Profile, j: int) -> list[Trace]:
        more: Trace = {"text": down.names, "customdata": modes[down.rows, j], "legendgroup": str(j)}
        more["hovertemplate"] = _hover(down, "%{customdata:.3~r} µm")
        size = dot_size(len(down.rows)) - 1
        return [
            dots(
                values[down.rows, j],
                down.positions,
                member_colour(result, j, 0.85),
                result.names[j],
                size,
                **more,
            )
        ]

    return side_by_side(by_end_member(downs, result.names, draw, axes, result.colours), height, title)


def layouts(result: Result) -> dict[str, Callable[..., go.Figure]]:
    """The ways to draw this result's samples, the most fitting first. Each takes (result, view, height)."""
    data = result.data
    found: dict[str, Callable[..., go.Figure]] = {"Panels": abundance_panels, "Stacked": abundance_stack}
    if main_group(data) is not None and not runs_down_cores(data):
        found = {"Groups": abundance_boxes, "Means": group_means} | found
    elif label_columns(data):
        found["Groups"] = abundance_boxes
    if coordinate_columns(data):
        found["Map"] = abundance_map
    if known_modes(result).notna().any(axis=None):
        found["Modes"] = modes_down
    return found
