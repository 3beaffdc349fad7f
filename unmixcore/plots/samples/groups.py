"""Samples by group, as boxes or bars, and at their places."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.aliases import Floats, Ints
from unmixcore.dataset import NO_CORE, Dataset
from unmixcore.errors import InputError
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, chosen_group, short
from unmixcore.plots.samples.panels import Panel, as_bars, dot_size, side_by_side
from unmixcore.plots.style import (
    NEUTRAL,
    SEQUENTIAL,
    Trace,
    axis_suffix,
    colour,
    domains,
    dots,
    figure,
    label,
    plain,
)
from unmixcore.result import Result
from unmixcore.samples.groups import coordinate_columns, east_per_north, groups_in

_MOST_GROUPS, _MOST_PLACES = 150, 5000
_PIXELS_A_GROUP = 18
# Quartiles of fewer samples say less than the samples do; more samples than the second would hide the box.
_FEWEST_FOR_A_BOX, _MOST_POINTS = 5, 1000


@dataclass(frozen=True, eq=False)
class Groups:
    """The rows of each group, and the axis that lists the groups."""

    members: list[Ints]
    down: Profile
    samples: pd.Index

    @classmethod
    def of(cls, data: Dataset, column: str | None) -> "Groups":
        if column is None:
            raise InputError("No column of these data puts the samples into groups. Join a table that does.")
        codes, names = pd.factorize(pd.Series(groups_in(data, column)))
        sizes = np.bincount(codes)
        kept = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_GROUPS])
        title = plain(column) + f"<br>the {len(kept)} largest of {len(names):,}" * (len(kept) < len(names))
        places = np.arange(float(len(kept)))
        texts = [f"{plain(short(names[code] or NO_CORE))} ({sizes[code]:,})" for code in kept]
        ticks = {"tickvals": places, "ticktext": texts, "showgrid": False}
        ticks |= {"autorange": False, "range": [len(kept) - 0.4, -0.6]}
        down = Profile(kept, places, title, texts, joined=False, ticks=ticks)
        return cls([np.flatnonzero(codes == code) for code in kept], down, data.values.index)

    def height(self, least: int) -> int:
        return max(least, 100 + _PIXELS_A_GROUP * len(self.members))

    def boxes(self, values: Floats, j: int) -> list[Trace]:
        """Median, quartiles and extremes of each group, over its samples."""
        known = [rows[np.isfinite(values[rows])] for rows in self.members]
        boxed = [at for at, rows in enumerate(known) if len(rows) >= _FEWEST_FOR_A_BOX]
        traces = []
        if boxed:
            five = np.array([np.quantile(values[known[at]], [0, 0.25, 0.5, 0.75, 1]) for at in boxed]).T
            box = dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), five.tolist(), strict=True))
            box |= {"type": "box", "orientation": "h", "y": boxed, "width": 0.6, "hoverinfo": "x"}
            look = {"line": {"color": colour(j), "width": 1.5}, "fillcolor": colour(j, 0.2)}
            traces.append(box | look | {"name": "", "showlegend": False, "xhoverformat": ".3~r"})
        few = sum(map(len, known)) <= _MOST_POINTS
        shown = [(at, rows) for at, rows in enumerate(known) if few or len(rows) < _FEWEST_FOR_A_BOX]
        if shown:
            rows = np.concatenate([rows for _, rows in shown])
            # The golden ratio spreads the points evenly over their row, the same way each time.
            y = np.concatenate([at + 0.4 * ((0.5 + 0.618 * np.arange(len(r))) % 1 - 0.5) for at, r in shown])
            more: Trace = {"text": [plain(name) for name in self.samples[rows]]}
            more["hovertemplate"] = "%{text}<br>%{x:.3~r}<extra></extra>"
            traces.append(
                dots(values[rows], y, colour(j, 0.6), size=max(dot_size(len(rows)) - 1.5, 3.5), **more)
            )
        return traces


def abundance_boxes(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """A panel for each end member, with a box for each group of samples."""
    groups = Groups.of(result.data, chosen_group(result.data, view))
    axis = {"range": [-4, 104], "tickvals": [0, 50] if result.count <= 7 else [50], "tickangle": 0}
    panels = [
        Panel(groups.down, groups.boxes(100 * shares, j), axis, result.names[j], colour(j))
        for j, shares in enumerate(result.abundances.to_numpy().T)
    ]
    return side_by_side(panels, groups.height(height), "Abundance (%)")


def group_means(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """The mean abundances of each group, as a stacked bar."""
    groups = Groups.of(result.data, chosen_group(result.data, view))
    means = np.array([100 * result.abundances.to_numpy()[rows].mean(0) for rows in groups.members])
    more: Trace = {"text": groups.down.names, "hovertemplate": "%{text}<br>%{x:.1f} %"}
    traces = [
        as_bars(dots(means[:, j], groups.down.positions, colour(j), name, **more), colour(j, 0.85))
        for j, name in enumerate(result.names)
    ]
    panel = Panel(groups.down, traces, {"range": [0, 100]})
    return side_by_side([panel], groups.height(height), "Mean abundance (%)", barmode="stack")


def abundance_map(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """A map for each end member. Samples from one place, such as a core, are drawn as their mean."""
    scale = {"cmin": 0, "cmax": 100}
    return maps(result.data, 100 * result.abundances, "Abundance (%)", height, scale)


def maps(data: Dataset, values: pd.DataFrame, title: str, height: int, scale: Trace) -> go.Figure:
    """A map for each column of `values`, with east and north to one scale."""
    if (columns := coordinate_columns(data)) is None:
        raise InputError("These samples have no coordinates. Join a table with their latitude and longitude.")
    where = [data.metadata[name].to_numpy(dtype=float) for name in columns]
    names = pd.Series(data.values.index if data.core is None else data.core.to_numpy()).groupby(where)
    means = values.groupby(where).mean().iloc[:_MOST_PLACES]
    text = [
        plain(name) + f" (mean of {size:,})" * (size > 1)
        for name, size in zip(names.first(), names.size(), strict=True)
    ][:_MOST_PLACES]
    east, north = (means.index.get_level_values(level).to_numpy() for level in (0, 1))
    count = values.shape[1]
    across = int(np.ceil(np.sqrt(count)))
    rows = -(-count // across)
    xs, ys = domains(across, 0.04), domains(rows, 0.12)[::-1]
    traces, layout = [], {}
    notes = []
    for j, name in enumerate(values.columns):
        n, (row, column) = axis_suffix(j), divmod(j, across)
        marker = {"coloraxis": "coloraxis", "line": {"color": NEUTRAL, "width": 0.6}}
        more: Trace = {"marker": marker, "text": text, "xaxis": f"x{n}", "yaxis": f"y{n}"}
        more["hovertemplate"] = "%{text}<br>%{marker.color:.3~r}<extra></extra>"
        traces.append(dots(east, north, means.iloc[:, j].to_numpy(), size=1.7 * dot_size(len(east)), **more))
        frame = {"mirror": True, "nticks": 4, "tickfont": {"size": 11}, "tickformat": "~f", "tickangle": 0}
        lowest = j + across >= count
        layout[f"xaxis{n}"] = frame | {"domain": xs[column], "anchor": f"y{n}", "showticklabels": lowest}
        layout[f"xaxis{n}"]["title"] = plain(columns[0]) * lowest
        layout[f"yaxis{n}"] = frame | {"domain": ys[row], "anchor": f"x{n}", "showticklabels": not column}
        layout[f"yaxis{n}"] |= {"title": plain(columns[1]) * (not column), "scaleanchor": f"x{n}"}
        layout[f"yaxis{n}"]["scaleratio"] = 1 / east_per_north(data, *columns)
        if count > 1:
            over = {"yanchor": "bottom", "yshift": 4, "font": {"color": colour(j), "size": 14}}
            notes.append(
                label(f"<b>{plain(short(name))}</b>", 0.5, 1, f"x{n} domain", f"y{n} domain", **over)
            )
    bar = {"title": {"text": plain(title), "side": "right"}, "thickness": 12}
    colours = scale | {"colorscale": SEQUENTIAL, "colorbar": bar}
    return figure(traces, height, annotations=notes, coloraxis=colours, **layout)
