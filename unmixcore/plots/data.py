"""The samples themselves, before any fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.data.dataset import Dataset
from unmixcore.io.layout.raw_table import unique
from unmixcore.plots.axes import DEFAULT_VIEW, View, class_positions, curve_points, share_title
from unmixcore.plots.end_members import curve, over_classes
from unmixcore.plots.misfit import FLAGGED, FLAGGED_INK
from unmixcore.plots.samples.panels import cell_maps
from unmixcore.plots.style import SEQUENTIAL, Trace, bundle, colour, colour_bar, dots, evenly
from unmixcore.sediment.density import height_factors

_MOST_CURVES, _MOST_POINTS = 400, 50_000


def all_spectra(data: Dataset, view: View = DEFAULT_VIEW, far: Sequence[object] = ()) -> go.Figure:
    """Every sample (an even choice, of very many) and their mean. Those named in `far` stand out."""
    count, classes = data.values.shape
    flagged = data.values.index.isin(far)
    usual = np.flatnonzero(~flagged)
    most = min(_MOST_CURVES, _MOST_POINTS // classes)
    shown, marked = usual[evenly(len(usual), most)], np.flatnonzero(flagged)[:most]
    name = "Samples" if len(shown) == len(usual) else f"{len(shown):,} of {count:,} samples"
    faint = f"rgba(125,133,144,{np.clip(4 / np.sqrt(len(shown) + 1), 0.25, 0.8):.2f})"
    groups = [(shown, faint, name), (marked, FLAGGED_INK, FLAGGED)]
    x, mean = class_positions(data, view), data.matrix.mean(axis=0)
    if data.sizes_um is None:
        traces = [curve(data, view, mean, colour(0, 0.55), "Mean")] + [
            dots(np.tile(x, len(rows)), 100 * data.matrix[rows].ravel(), ink, label, 5, hoverinfo="skip")
            for rows, ink, label in groups
            if len(rows)
        ]
    else:
        traces = [
            bundle(*curve_points(data, view, data.matrix[rows]), ink, label)
            for rows, ink, label in groups
            if len(rows)
        ]
        traces.append(curve(data, view, mean, colour(0), "Mean", width=3.5))
    return over_classes(traces, data, view)


def heat_map(data: Dataset, view: View = DEFAULT_VIEW) -> go.Figure:
    """The share in each class, down each chosen core."""

    def scale(cells: Floats) -> Trace:
        top = float(np.quantile(cells, 0.999)) or float(cells.max())
        return {"cmin": 0, "cmax": top, "colorscale": SEQUENTIAL, "colorbar": colour_bar(share_title(data))}

    return cell_maps(data, view, height_factors(data) * data.matrix, scale, "%{z:.2f} % at %{x}, %{y}")


def first_rows(data: Dataset, most: int = 200) -> pd.DataFrame:
    """Depth, age, metadata and shares in percent, for a look at what was read."""
    shares = (100 * data.values.iloc[:most]).round(3)
    if data.sizes_um is not None:
        shares.columns = [f"{size:.4g} µm" for size in data.sizes_um]
    scales = ((data.depth_label, data.depth), (data.age_label, data.age))
    beside = [
        pd.Series(values[:most], shares.index, name=name) for name, values in scales if values is not None
    ]
    table = pd.concat([*beside, data.metadata.reindex(shares.index), shares], axis=1)
    return table.set_axis(unique(list(map(str, table.columns))), axis=1).rename_axis(index=None)
