"""Groups and zones: their mean curves, their tree, and where their samples lie."""

import numpy as np
import plotly.graph_objects as go

from unmixcore.analysis.clusters import Clusters, SampleTree
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, profiles
from unmixcore.plots.end_members import curve, over_classes
from unmixcore.plots.samples.panels import core_panels, dot_size, side_by_side
from unmixcore.plots.style import Trace, colour, dots, plain
from unmixcore.plots.tree import tree_figure
from unmixcore.samples.series import rises_upwards


def mean_curves(
    groups: Clusters, tree: SampleTree, view: View = DEFAULT_VIEW, height: int = 420
) -> go.Figure:
    """Of the groups that `tree` holds."""
    means = groups.mean_curves.loc[groups.names_in(tree)]
    traces = [
        curve(groups.data, view, shares.to_numpy(), colour(index), name)
        for index, (name, shares) in enumerate(means.iterrows())
    ]
    return over_classes(traces, groups.data, view, height)


def sample_tree(
    groups: Clusters, tree: SampleTree, view: View = DEFAULT_VIEW, height: int = 420
) -> go.Figure:
    """Zones have their tree on its side, down the core."""
    data, down = groups.data, None
    scales = [(data.depth, data.depth_label), (data.age, data.age_label)][:: -1 if view.down == "age" else 1]
    for values, title in scales:
        if groups.zones and down is None and values is not None and np.isfinite(values[tree.rows]).all():
            upward = rises_upwards(data, values, title, tree.rows)
            down = values[tree.rows], {"title": plain(title), "autorange": True if upward else "reversed"}
    labels, samples = tree.tree.cut(tree.count), data.values.index[tree.rows]
    return tree_figure(tree.tree, labels, groups.names_in(tree), samples, down, height)


def membership(groups: Clusters, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """Each sample's group, down its core or in a list."""
    labels = groups.labels.to_numpy()

    def draw(down: Profile) -> list[Trace]:
        traces = []
        for index, name in enumerate(groups.names):
            at = np.flatnonzero(labels[down.rows] == index + 1)
            names = {"text": [down.names[i] for i in at], "hovertemplate": "%{text}"}
            size = dot_size(len(down.rows))
            traces.append(dots(labels[down.rows][at], down.positions[at], colour(index), name, size, **names))
        return traces

    axis = {"range": [0.4, groups.count + 0.6], "tickvals": list(range(1, groups.count + 1))}
    return side_by_side(core_panels(profiles(groups.data, view), draw, axis), height, "Group")
