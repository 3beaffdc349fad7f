"""Who is where. Taxa that the pigments cannot tell apart are drawn only as their sum, hatched."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.pigments.result import NOT_DETERMINED, PigmentResult
from unmixcore.plots.pigments.common import PLACE_TITLES, amount_title, amounts, ink, legend_name
from unmixcore.plots.style import band, figure, line, plain

_MOST_BARS = 160
_MOST_PLACES = 30
_MOST_LEVELS = 12
_HEIGHT = 430


def arrangements(result: PigmentResult) -> list[str]:
    """What `stack` can lay the samples out along, the most telling first."""
    places = [kind for kind in ("latitude", "longitude") if _varies(result.samples.place(kind))]
    offered = ["sample", *places] if len(result.biomass) <= _MOST_PLACES else [*places, "sample"]
    return [*offered, *(["group"] if result.grouped else [])]


def has_depths(result: PigmentResult) -> bool:
    return _varies(result.samples.place("depth"))


def bars(result: PigmentResult, shares: bool, along: str) -> tuple[pd.DataFrame, str]:
    """A row for each sample, or the mean for each latitude, longitude or group; and the axis's title."""
    values = amounts(result, shares)
    if (place := result.samples.place(along)) is not None:
        values = values.groupby(_bins(place, _MOST_PLACES)).mean()
        return values.set_axis(
            _told_apart(values.index.to_numpy())
        ), f"{PLACE_TITLES[along]}, mean of the samples there"
    if along == "group":
        return values.groupby(result.inputs.groups).mean().loc[list(result.inputs.rows)], "Mean of each group"
    if (run := -(-len(values) // _MOST_BARS)) == 1:
        return values, "Sample"
    means = values.groupby(np.arange(len(values)) // run).mean().set_axis(values.index[::run])
    return means, f"Each bar is the mean of {run} samples, from the one named"


def stack(result: PigmentResult, shares: bool = True, along: str = "sample") -> go.Figure:
    """The `bars`, stacked and of one width."""
    values, title = bars(result, shares, along)
    axis = {"showgrid": False, "type": "category", "nticks": 24, "title": title}
    x = np.array([plain(name) for name in values.index], dtype=object)
    traces = [
        {
            "type": "bar",
            "x": x,
            "y": values[name].to_numpy(),
            "width": 0.9,
            "name": plain(legend_name(name, result)),
            "marker": {
                "color": ink(result, name),
                "line": {"width": 0},
                "pattern": {"shape": "" if name in result.taxa else "/", "fillmode": "overlay"},
            },
            "hovertemplate": "%{x}: %{y:.3g}",
        }
        for name in values
    ]
    height = {"title": amount_title(result, shares)} | ({"range": [0, 100]} if shares else {})
    return figure(traces, _HEIGHT, xaxis=axis, yaxis=height, barmode="stack", showlegend=True)


def depth_profiles(result: PigmentResult, shares: bool = True, legend: bool = True) -> go.Figure:
    """Each taxon's median at each depth, with the middle half of the samples shaded."""
    values, depth = amounts(result, shares), result.samples.place("depth")
    if NOT_DETERMINED in values:
        values = values[~(values.pop(NOT_DETERMINED) > 0)]
    levels = values.groupby(_bins(depth, _MOST_LEVELS).loc[values.index])
    low, middle, high = (levels.quantile(share).dropna() for share in (0.25, 0.5, 0.75))
    down, shades, curves = middle.index.to_numpy(), [], []
    for name in values:
        ends = low[name].to_numpy(), high[name].to_numpy()
        shades.append(band(down, *ends, ink(result, name, 0.1), upright=True, legendgroup=name))
        curves.append(
            line(
                middle[name].to_numpy(),
                down,
                ink(result, name),
                legend_name(name, result),
                dash="solid" if name in result.taxa else "dash",
                mode="lines+markers",
                legendgroup=name,
                hovertemplate="%{y:.3g} m: %{x:.3g}",
            )
        )
    xaxis = {"title": f"{amount_title(result, shares)},<br>median and quartiles", "rangemode": "tozero"}
    yaxis = {"title": "Depth (m)", "autorange": "reversed"}
    return figure(shades + curves, _HEIGHT, xaxis=xaxis, yaxis=yaxis, showlegend=legend)


def _varies(place: pd.Series | None) -> bool:
    return place is not None and place.nunique() > 1


def _bins(place: pd.Series, most: int) -> pd.Series:
    """Each sample's place, or where places are many, the median of a bin of about equal count."""
    if place.nunique() <= most:
        return place
    return place.groupby(np.ceil(place.rank(pct=True) * most)).transform("median")


def _told_apart(places: np.ndarray) -> list[str]:
    """With as few decimals as leave them all different."""
    decimals = next((count for count in range(1, 9) if len(set(places.round(count))) == len(places)), 12)
    return [f"{place:.12g}" for place in places.round(decimals)]
