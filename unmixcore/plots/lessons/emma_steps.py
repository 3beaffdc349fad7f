"""Two figures for each of EMMA's seven steps."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.lessons.emma_steps import EmmaSteps
from unmixcore.plots import data as data_plots
from unmixcore.plots import end_members, misfit
from unmixcore.plots.axes import DEFAULT_VIEW, View, class_axis, class_positions, size_layout
from unmixcore.plots.samples.panels import cell_maps
from unmixcore.plots.style import (
    DIVERGING,
    NEUTRAL,
    SEQUENTIAL,
    Trace,
    bundle,
    colour,
    colour_bar,
    dots,
    evenly,
    figure,
    line,
)
from unmixcore.sediment.density import height_factors, height_title

_HEIGHT = 420


def _by_sample(data: Dataset, view: View, values: Floats, title: str, names: Sequence[str] = ()) -> go.Figure:
    """Samples x classes, or samples x end members with these `names`."""

    def scale(cells: Floats) -> Trace:
        # A class that hardly varies can weigh a stray value by thousands, which would blank all the rest.
        low, high = np.nanquantile(cells, [0.002, 0.998])
        return {"cmin": low, "cmax": high, "colorscale": SEQUENTIAL, "colorbar": colour_bar(title)}

    return cell_maps(data, view, values, scale, "%{z:.3f} at %{x}, %{y}", names)


def _members_by_classes(data: Dataset, view: View, values: Floats, names: list[str]) -> go.Figure:
    trace: Trace = {"type": "heatmap", "x": class_positions(data, view), "y": names, "z": values, "name": ""}
    trace |= {"zhoverformat": ".3f", "colorscale": DIVERGING, "zmid": 0, "colorbar": colour_bar("Loading")}
    rows = {"type": "category", "autorange": "reversed"}
    return figure([trace], _HEIGHT, xaxis=class_axis(data, view), yaxis=rows)


def _loadings(data: Dataset, view: View, values: Floats, names: list[str], title: str) -> go.Figure:
    x, mode = class_positions(data, view), "lines+markers" if data.sizes_um is None else "lines"
    traces = [line(x, row, colour(j), names[j], mode=mode) for j, row in enumerate(values)]
    low, high = min(0, np.nanmin(values)), np.nanmax(values)
    up = {"title": title, "zeroline": True, "zerolinecolor": NEUTRAL}
    return figure(
        traces,
        _HEIGHT,
        **size_layout(data, view),
        yaxis=up | {"range": [1.05 * low, high + (high - low) / 8]},
    )


def _weighted_curves(data: Dataset, view: View, weighted: Floats) -> go.Figure:
    shown = weighted[evenly(len(weighted), 40)]
    name = "Samples" if len(shown) == len(weighted) else f"{len(shown)} of {len(weighted):,} samples"
    trace = bundle(class_positions(data, view), shown, "rgba(125,133,144,0.6)", name)
    return figure([trace], _HEIGHT, xaxis=class_axis(data, view), yaxis={"title": "Weighted value"})


def _explained(explained: Floats, count: int) -> go.Figure:
    shares = 100 * explained[: max(10, count)]
    numbers = np.arange(1, len(shares) + 1)
    traces = [
        line(numbers, shares, NEUTRAL, mode="lines+markers", yhoverformat=".1f"),
        dots(numbers[:count], shares[:count], NEUTRAL, "Kept", 13, yhoverformat=".1f"),
    ]
    across = {"title": "Number of eigenvectors", "dtick": 1}
    return figure(traces, _HEIGHT, xaxis=across, yaxis={"title": "Weighted table explained (%)"})


def step_figures(steps: EmmaSteps, step: int, view: View = DEFAULT_VIEW) -> tuple[go.Figure, go.Figure]:
    """`step` runs from 1 to 7."""
    result = steps.result
    data, names = result.data, result.names
    match step:
        case 1:
            return data_plots.heat_map(data, view), data_plots.all_spectra(data, view)
        case 2:
            matrix = _by_sample(data, view, steps.weighted, "Weighted value")
            return matrix, _weighted_curves(data, view, steps.weighted)
        case 3:
            vectors = [f"Vector {number}" for number in range(1, result.count + 1)]
            matrix = _members_by_classes(data, view, steps.vectors, vectors)
            return matrix, _explained(steps.explained, result.count)
        case 4:
            matrix = _members_by_classes(data, view, steps.rotated, names)
            return matrix, _loadings(data, view, steps.rotated, names, "Rotated loading")
        case 5:
            curves = _loadings(data, view, steps.normalised, names, "Normalised loading")
            return curves, _by_sample(data, view, steps.scores, "Score", names)
        case 6:
            shares = _by_sample(data, view, 100 * result.abundances.to_numpy(), "Abundance (%)", names)
            return end_members.spectra(result, view), shares
    model = _by_sample(data, view, height_factors(data) * result.model.to_numpy(), height_title(data))
    return model, misfit.residual_map(result, view)
