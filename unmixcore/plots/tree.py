"""The tree of a cluster analysis, and the evidence for its number of groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats, Ints
from unmixcore.numerics.clustering import GroupCount, Tree
from unmixcore.plots.style import NEUTRAL, colour, figure, line, plain

HEIGHT_TITLE = "Dispersion (%)"
_MOST_JOINS = 400
_MOST_NAMED = 40
TRUNK = -1


@dataclass(frozen=True)
class Branches:
    """Lines broken by NaN, as (along the leaves, height in percent), by group; `TRUNK` is above the cut."""

    lines: dict[int, tuple[Floats, Floats]]
    cut: float | None


def branches(tree: Tree, labels: Ints, positions: Floats | None = None) -> Branches:
    """`labels` are a cut of `tree`. `positions`, such as depths, stand for the samples' places."""
    leaves = tree.leaves
    along, group = np.zeros(2 * leaves - 1), np.zeros(2 * leaves - 1, dtype=np.intp)
    along[tree.leaf], group[tree.leaf] = tree.places if positions is None else positions, labels
    total = tree.dispersion[-1] if leaves > 1 and tree.dispersion[-1] > 0 else 1.0
    height = np.concatenate([np.zeros(leaves), 100 * tree.dispersion / total])
    first_drawn = len(height) - _MOST_JOINS
    points: dict[int, list[tuple[float, float]]] = {}
    for node, (left, right) in enumerate(tree.joins, leaves):
        along[node] = (along[left] + along[right]) / 2
        group[node] = group[left] if group[left] == group[right] else TRUNK
        if node < first_drawn:
            continue
        for child in (left, right):
            foot = height[child] if child >= first_drawn else 0.0
            corner = [(along[child], foot), (along[child], height[node]), (along[node], height[node])]
            points.setdefault(int(group[child]), []).extend([*corner, (np.nan, np.nan)])
    count = len(np.unique(labels))
    cut = float(height[-count] + height[1 - count]) / 2 if count > 1 else None
    return Branches({key: tuple(np.array(points[key]).T) for key in sorted(points)}, cut)


def tree_figure(
    tree: Tree,
    labels: Ints,
    group_names: Sequence[str],
    sample_names: Sequence[object] = (),
    down: tuple[Floats, dict[str, Any]] | None = None,
    height: int = 380,
) -> go.Figure:
    """The tree, with each group in its colour and a dashed line where it is cut.

    `labels` index `group_names`. Samples are named if they are few. With `down`, the samples'
    positions and their axis, the tree lies on its side, as beside a core.
    """
    drawn = branches(tree, labels, None if down is None else down[0])
    turn = slice(None, None, 1 if down is None else -1)
    traces = []
    for group, course in drawn.lines.items():
        ink, name = (NEUTRAL, None) if group == TRUNK else (colour(group), group_names[group])
        x, y = list(course)[turn]
        traces.append(line(x, y, ink, name, width=1.5, hoverinfo="name"))
    if drawn.cut is not None:
        places = tree.places if down is None else down[0]
        x, y = [np.array([places.min(), places.max()]), np.full(2, drawn.cut)][turn]
        traces.append(line(x, y, NEUTRAL, width=1, dash="dash", hoverinfo="skip"))
    heights = {"title": HEIGHT_TITLE, "rangemode": "tozero"}
    if down is not None:
        return figure(traces, height, xaxis=heights, yaxis=down[1] | {"showgrid": False})
    leaves: dict[str, Any] = {"title": f"{len(tree.leaf):,} samples", "showticklabels": False, "ticks": ""}
    if 0 < len(sample_names) <= _MOST_NAMED:
        leaves = {"tickvals": tree.places, "ticktext": [plain(name) for name in sample_names]}
    return figure(traces, height, xaxis=leaves | {"showgrid": False}, yaxis=heights)


def count_figure(evidence: GroupCount, in_sequence: bool = False, height: int = 300) -> go.Figure:
    """Each count's score beside what chance gives."""
    scale = 100 if in_sequence else 1
    chance = "By chance (broken stick)" if in_sequence else "Distinct above this"
    traces = [
        line(evidence.counts, scale * evidence.score, colour(0), "These samples", mode="lines+markers"),
        line(evidence.counts, scale * evidence.chance, NEUTRAL, chance, dash="dash"),
    ]
    return figure(
        traces,
        height,
        xaxis={"title": f"Number of {'zones' if in_sequence else 'groups'}", "dtick": 1},
        yaxis={"title": "Explained by the last cut (%)" if in_sequence else "Separation (silhouette)"},
    )
