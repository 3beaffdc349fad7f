"""A proxy down the cores beside other columns, by group, on a map, and against another column."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.analysis.proxies import Proxy
from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.data.subsets import even_positions
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, chosen_group, profiles, short
from unmixcore.plots.samples.colouring import coloured_points, round_values
from unmixcore.plots.samples.groups import Groups, maps
from unmixcore.plots.samples.panels import Panel, series, side_by_side, whiskers
from unmixcore.plots.style import NEUTRAL, Trace, axis_suffix, colour, dots, figure, label, plain
from unmixcore.plots.values import Line, proxy_line
from unmixcore.results.result import Result
from unmixcore.samples.groups import column_of, groups_in, is_measurement

# Places in the palette that are not among the first end members' colours.
_PROXY_INK, _OTHER_INKS = 7, (5, 8, 6)
_MOST_POINTS, _MOST_WHISKERS = 5000, 500
_CHARACTERS_ACROSS = 100


def _measurement(proxy: Proxy, name: str) -> Floats:
    column = column_of(proxy.data, name)
    if not is_measurement(proxy.data, column):
        raise InputError(f"{name!r} holds names, not measurements. Group the samples by it instead.")
    return column.to_numpy(dtype=float)


def _range(drawn: Line, downs: list[Profile], panels: int) -> Trace:
    """One range for all cores, so that they can be compared."""
    values = np.concatenate([drawn.reach(down.rows) for down in downs])
    if not np.isfinite(values).any():
        return {}
    low, high = np.nanmin(values), np.nanmax(values)
    margin = 0.05 * (high - low) or 1.0
    for steps in range(10, 1, -1):  # as many ticks as have room for their numbers
        ticks = round_values(np.array([low, high]), steps)
        if (
            panels * len(ticks) * (max((len(f"{tick:g}") for tick in ticks), default=0) + 2)
            <= _CHARACTERS_ACROSS
        ):
            break
    return {"range": [low - margin, high + margin], "tickvals": ticks.round(12), "tickangle": 0}


def _name_panel(data: Dataset, name: str, down: Profile, ink: str) -> Panel:
    """A column of names, such as the lithology: each name has its own place across the panel."""
    codes, names = pd.factorize(pd.Series(groups_in(data, name)).replace("", None))
    known = down.where(codes[down.rows] >= 0)
    texts = [plain(short(text)) for text in names]
    more: Trace = {"marker": {"symbol": "square"}, "hoverinfo": "text"}
    more["text"] = [
        f"{sample}<br>{texts[code]}" for sample, code in zip(known.names, codes[known.rows], strict=True)
    ]
    axis = {"range": [-0.5, len(names) - 0.5], "tickvals": np.arange(len(names)), "ticktext": texts}
    points = dots(codes[known.rows], known.positions, ink, size=6, **more)
    return Panel(down, [points], axis | {"tickangle": -90, "tickfont": {"size": 11}}, name, ink)


def _rings(x: Floats, y: Floats, size: float) -> Trace:
    more: Trace = {"marker": {"symbol": "circle-open"}, "hoverinfo": "skip"}
    return dots(x, y, NEUTRAL, None, size, **more)


def proxy_down(
    proxy: Proxy, beside: Sequence[str] = (), view: View = DEFAULT_VIEW, height: int = 460
) -> go.Figure:
    """For each chosen core, a panel of the proxy with its interval, and one for each column in `beside`."""
    downs, drawn = profiles(proxy.data, view), proxy_line(proxy.data, proxy, colour(_PROXY_INK))
    count = len(downs) * (1 + len(beside))
    hover: Trace = {"hovertemplate": "%{text}<br>%{x:.3~r}<extra></extra>"}
    panels: list[Panel] = []
    notes = []
    for down in downs:
        traces = series(down, replace(drawn, name=""), **hover)
        if (bound := drawn.bounds(down.rows)).any():
            traces.append(_rings(drawn.values[down.rows][bound], down.positions[bound], 7))
        if down.core is not None:
            over: Trace = {"xanchor": "left", "yanchor": "bottom", "yshift": 28, "font": {"size": 15}}
            notes.append(
                label(f"<b>{plain(down.core)}</b>", 0, 1, f"x{axis_suffix(len(panels))} domain", **over)
            )
        panels.append(Panel(down, traces, _range(drawn, downs, count), drawn.name, drawn.colour))
        for i, name in enumerate(beside):
            ink = colour(_OTHER_INKS[i % len(_OTHER_INKS)])
            if not is_measurement(proxy.data, column_of(proxy.data, name)):
                panels.append(_name_panel(proxy.data, name, down, ink))
                continue
            column = Line("", _measurement(proxy, name), ink)
            measured = down.where(np.isfinite(column.values[down.rows]))
            marked: Trace = {} if len(measured.rows) == len(down.rows) else {"mode": "lines+markers"}
            traces = series(measured, column, **hover, **marked)
            panels.append(Panel(down, traces, _range(column, downs, count), name, ink))
    return side_by_side(panels, height, wide=True, above=notes)


def proxy_boxes(
    proxy: Proxy, beside: Sequence[str] = (), view: View = DEFAULT_VIEW, height: int = 460
) -> go.Figure:
    """The proxy and the columns in `beside`, with a box for each group of samples."""
    groups = Groups.of(proxy.data, chosen_group(proxy.data, view))
    lines = [proxy_line(proxy.data, proxy, colour(_PROXY_INK))]
    lines += [
        Line(name, _measurement(proxy, name), colour(_OTHER_INKS[i % 3])) for i, name in enumerate(beside)
    ]
    panels = [groups.boxes(line, {}) for line in lines]
    return side_by_side(panels, groups.height(height), wide=True)


def proxy_map(proxy: Proxy, height: int = 460) -> go.Figure:
    return maps(proxy.data, [proxy_line(proxy.data, proxy, NEUTRAL)], proxy.name, height, {})


def proxy_against(
    proxy: Proxy, column: str, view: View = DEFAULT_VIEW, height: int = 460, fit: Result | None = None
) -> go.Figure:
    """The proxy against another column, where both are known. `fit` allows colours by end member."""
    drawn = proxy_line(proxy.data, proxy, NEUTRAL)
    x, y = _measurement(proxy, column), drawn.values
    both = np.flatnonzero(np.isfinite(x + y))
    rows = both[even_positions(len(both), _MOST_POINTS)]
    traces = []
    if (limits := drawn.limits(rows)) and len(rows) <= _MOST_WHISKERS:
        traces.append(whiskers(x[rows], *limits, "rgba(125,133,144,0.4)", upright=True))
    names = proxy.data.values.index[rows]
    text = [
        f"{plain(name)}<br>{y[row]:.3g} against {x[row]:.4g}" for name, row in zip(names, rows, strict=True)
    ]
    traces += coloured_points(proxy.data, view, fit, rows, np.array([x[rows], y[rows]]), text)
    if len(bound := rows[drawn.bounds(rows)]):
        traces.append(_rings(x[bound], y[bound], 13))
    return figure(traces, height, xaxis={"title": plain(column)}, yaxis={"title": plain(proxy.name)})
