"""Samples by group, as boxes or bars, and at their places."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, chosen_group, short
from unmixcore.plots.samples.panels import Panel, as_bars, dot_size, side_by_side
from unmixcore.plots.style import (
    NEUTRAL,
    SEQUENTIAL,
    Trace,
    axis_suffix,
    colour_bar,
    domains,
    dots,
    figure,
    label,
    plain,
    tint,
)
from unmixcore.plots.values import (
    FEWEST_FOR_A_BOX,
    Line,
    abundance_lines,
    group_rows,
    largest,
    map_columns,
    place_means,
)
from unmixcore.results.result import Result
from unmixcore.samples.groups import east_per_north

_MOST_GROUPS, _MOST_PLACES = 150, 5000
_PIXELS_A_GROUP = 18
_MOST_POINTS = 1000  # more would hide the box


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
        every = group_rows(data, column)
        kept = largest(every, _MOST_GROUPS)
        title = plain(column) + f"<br>the {len(kept)} largest of {len(every):,}" * (len(kept) < len(every))
        places = np.arange(float(len(kept)))
        texts = [f"{plain(short(name))} ({len(rows):,})" for name, rows in kept.items()]
        ticks = {"tickvals": places, "ticktext": texts, "showgrid": False}
        ticks |= {"autorange": False, "range": [len(kept) - 0.4, -0.6]}
        down = Profile(np.arange(len(kept)), places, title, texts, joined=False, ticks=ticks)
        return cls(list(kept.values()), down, data.values.index)

    def height(self, least: int) -> int:
        return max(least, 100 + _PIXELS_A_GROUP * len(self.members))

    def boxes(self, line: Line, axis: Trace) -> Panel:
        """Median, quartiles and extremes of each group, over its samples."""
        values = line.values
        known = [rows[np.isfinite(values[rows])] for rows in self.members]
        boxed = [at for at, rows in enumerate(known) if len(rows) >= FEWEST_FOR_A_BOX]
        traces = []
        if boxed:
            five = np.array([np.quantile(values[known[at]], [0, 0.25, 0.5, 0.75, 1]) for at in boxed]).T
            box = dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), five.tolist(), strict=True))
            box |= {"type": "box", "orientation": "h", "y": boxed, "width": 0.6, "hoverinfo": "x"}
            look = {"line": {"color": line.colour, "width": 1.5}, "fillcolor": tint(line.colour, 0.2)}
            traces.append(box | look | {"name": "", "showlegend": False, "xhoverformat": ".3~r"})
        few = sum(map(len, known)) <= _MOST_POINTS
        shown = [(at, rows) for at, rows in enumerate(known) if few or len(rows) < FEWEST_FOR_A_BOX]
        if shown:
            rows = np.concatenate([rows for _, rows in shown])
            # The golden ratio spreads the points evenly over their row, the same way each time.
            y = np.concatenate([at + 0.4 * ((0.5 + 0.618 * np.arange(len(r))) % 1 - 0.5) for at, r in shown])
            more: Trace = {"text": [plain(name) for name in self.samples[rows]]}
            more["hovertemplate"] = "%{text}<br>%{x:.3~r}<extra></extra>"
            size = max(dot_size(len(rows)) - 1.5, 3.5)
            traces.append(dots(values[rows], y, tint(line.colour, 0.6), size=size, **more))
        return Panel(self.down, traces, axis, line.name, line.colour)


def abundance_boxes(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """A panel for each end member, with a box for each group of samples."""
    groups = Groups.of(result.data, chosen_group(result.data, view))
    axis = {"range": [-4, 104], "tickvals": [0, 50] if result.count <= 7 else [50], "tickangle": 0}
    panels = [groups.boxes(line, axis) for line in abundance_lines(result)]
    return side_by_side(panels, groups.height(height), "Abundance (%)")


def group_means(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """The mean abundances of each group, as a stacked bar."""
    groups = Groups.of(result.data, chosen_group(result.data, view))
    more: Trace = {"text": groups.down.names, "hovertemplate": "%{text}<br>%{x:.1f} %"}
    traces = []
    for line in abundance_lines(result):
        means = np.array([line.values[rows].mean() for rows in groups.members])
        points = dots(means, groups.down.positions, line.colour, line.name, **more)
        traces.append(as_bars(points, tint(line.colour, 0.85)))
    panel = Panel(groups.down, traces, {"range": [0, 100]})
    return side_by_side([panel], groups.height(height), "Mean abundance (%)", barmode="stack")


def abundance_map(result: Result, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """A map for each end member. Samples from one place, such as a core, are drawn as their mean."""
    return maps(result.data, abundance_lines(result), "Abundance (%)", height, {"cmin": 0, "cmax": 100})


def maps(data: Dataset, lines: Sequence[Line], title: str, height: int, scale: Trace) -> go.Figure:
    """A map for each of `lines`, with east and north to one scale."""
    columns, count = map_columns(data), len(lines)
    where = [data.metadata[name].to_numpy(dtype=float) for name in columns]
    places = place_means(where[0], where[1], np.column_stack([line.values for line in lines]))
    east, north, means = (part[:_MOST_PLACES] for part in places)
    names = pd.Series(data.values.index if data.core is None else data.core.to_numpy()).groupby(where)
    text = [
        plain(name) + f" (mean of {size:,})" * (size > 1)
        for name, size in zip(names.first(), names.size(), strict=True)
    ][:_MOST_PLACES]
    across = int(np.ceil(np.sqrt(count)))
    rows = -(-count // across)
    xs, ys = domains(across, 0.04), domains(rows, 0.12)[::-1]
    traces, layout = [], {}
    notes = []
    for j, line in enumerate(lines):
        n, (row, column) = axis_suffix(j), divmod(j, across)
        marker = {"coloraxis": "coloraxis", "line": {"color": NEUTRAL, "width": 0.6}}
        more: Trace = {"marker": marker, "text": text, "xaxis": f"x{n}", "yaxis": f"y{n}"}
        more["hovertemplate"] = "%{text}<br>%{marker.color:.3~r}<extra></extra>"
        traces.append(dots(east, north, means[:, j], size=1.7 * dot_size(len(east)), **more))
        frame = {"mirror": True, "nticks": 4, "tickfont": {"size": 11}, "tickformat": "~f", "tickangle": 0}
        lowest = j + across >= count
        layout[f"xaxis{n}"] = frame | {"domain": xs[column], "anchor": f"y{n}", "showticklabels": lowest}
        layout[f"xaxis{n}"]["title"] = plain(columns[0]) * lowest
        layout[f"yaxis{n}"] = frame | {"domain": ys[row], "anchor": f"x{n}", "showticklabels": not column}
        layout[f"yaxis{n}"] |= {"title": plain(columns[1]) * (not column), "scaleanchor": f"x{n}"}
        layout[f"yaxis{n}"]["scaleratio"] = 1 / east_per_north(data, *columns)
        if count > 1:
            over = {"yanchor": "bottom", "yshift": 4, "font": {"color": line.colour, "size": 14}}
            name = f"<b>{plain(short(line.name))}</b>"
            notes.append(label(name, 0.5, 1, f"x{n} domain", f"y{n} domain", **over))
    shades = scale | {"colorscale": SEQUENTIAL, "colorbar": colour_bar(title, 12)}
    return figure(traces, height, annotations=notes, coloraxis=shades, **layout)
