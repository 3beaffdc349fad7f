"""The samples and the end members' simplex in the mixing plane."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.data.subsets import even_positions, evenly_spaced
from unmixcore.numerics.plane import fit_plane
from unmixcore.plots.axes import View
from unmixcore.plots.samples.colouring import coloured_points
from unmixcore.plots.style import DASHES, NEUTRAL, Trace, dots, figure, line, member_colour, plain
from unmixcore.results.result import Result


def _edges(corners: Floats, name: str, dash: str, width: float) -> Trace:
    path = [point for a, b in combinations(corners, 2) for point in (a, b, (np.nan, np.nan))]
    x, y = np.reshape(path, (-1, 2)).T
    return line(x, y, NEUTRAL, name, width, dash=dash, hoverinfo="skip")


def mixing_plane(
    result: Result, others: Mapping[str, Floats] | None = None, height: int = 460, view: View | None = None
) -> go.Figure:
    """On the first two principal axes, which show all of the plane for up to three end members.

    `others` names further sets of end members, whose simplices are outlined. With a `view`, the
    samples are coloured by its `colour_by`.
    """
    data = result.data
    plane = fit_plane(evenly_spaced(data.matrix), 3)
    rows = even_positions(len(data.values), 20_000)
    points, corners = (
        100 * plane.coordinates(part) for part in (data.matrix[rows], result.end_members.to_numpy())
    )
    names = [plain(name) for name in data.values.index[rows]]
    samples = dots(
        points[:, 0], points[:, 1], NEUTRAL, "Samples", 6, text=names, hoverinfo="text", opacity=0.6
    )
    traces = [samples] if view is None else coloured_points(data, view, result, rows, points.T, names)
    traces.append(_edges(corners, "This fit", "solid", 2))
    for i, (name, curves) in enumerate((others or {}).items()):
        traces.append(_edges(100 * plane.coordinates(curves), name, DASHES[1 + i % 5], 1.5))
    inks = [member_colour(result, j) for j in range(result.count)]
    labels: Trace = {
        "mode": "markers+text",
        "text": [f"<b>{plain(name)}</b>" for name in result.names],
        "textposition": [
            "top center" if y >= corners[:, 1].mean() else "bottom center" for y in corners[:, 1]
        ],
        "textfont": {"color": inks, "size": 14},
        "cliponaxis": False,
        "hoverinfo": "text",
    }
    traces.append(dots(corners[:, 0], corners[:, 1], inks, size=14, **labels))
    return figure(
        traces,
        height,
        xaxis={"title": "First principal axis (% points)"},
        yaxis={"title": "Second principal axis (% points)", "scaleanchor": "x"},
    )
