"""Who is where. Taxa that the pigments cannot tell apart are drawn only as their sum, hatched."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.pigments.result import NOT_DETERMINED, PigmentResult
from unmixcore.plots.pigments.common import PLACE_TITLES, amount_title, ink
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


def stack(result: PigmentResult, shares: bool = True, along: str = "sample") -> go.Figure:
    """Stacked bars: one for each sample, or the mean for each latitude, longitude or group."""
    values = _amounts(result, shares)
    axis: dict[str, object] = {"showgrid": False}
    place = result.samples.place(along)
    if place is not None:
        values = values.groupby(_bins(place, _MOST_PLACES)).mean()
        x = values.index.to_numpy()
        width = _widths(x)
        axis["title"] = f"{PLACE_TITLES[along]}, mean of the samples there"
    elif along == "sample" and len(values) > _MOST_BARS:
        run = -(-len(values) // _MOST_BARS)
        values = values.groupby(np.arange(len(values)) // run * run + (run + 1) / 2).mean()
        x, width = values.index.to_numpy(), np.full(len(values), float(run))
        axis["title"] = f"Sample number (each bar is the mean of {run})"
    else:
        if along == "group":
            values = values.groupby(result.inputs.groups).mean().loc[list(result.inputs.rows)]
        x, width = np.array([plain(name) for name in values.index], dtype=object), np.full(len(values), 0.9)
        axis |= {
            "title": "Sample" if along == "sample" else "Group (mean of its samples)",
            "type": "category",
        }
        axis["nticks"] = 24
    traces = [
        {
            "type": "bar",
            "x": x,
            "y": values[name].to_numpy(),
            "width": width,
            "name": plain(_legend_name(name, result)),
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
    values, depth = _amounts(result, shares), result.samples.place("depth")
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
                _legend_name(name, result),
                dash="solid" if name in result.taxa else "dash",
                mode="lines+markers",
                legendgroup=name,
                hovertemplate="%{y:.3g} m: %{x:.3g}",
            )
        )
    xaxis = {"title": f"{amount_title(result, shares)},<br>median and quartiles", "rangemode": "tozero"}
    yaxis = {"title": "Depth (m)", "autorange": "reversed"}
    return figure(shades + curves, _HEIGHT, xaxis=xaxis, yaxis=yaxis, showlegend=legend)


def _amounts(result: PigmentResult, shares: bool) -> pd.DataFrame:
    return result.distinct(100 * result.shares if shares else result.biomass)


def _legend_name(name: str, result: PigmentResult) -> str:
    members = next((own for own in result.confounded if " + ".join(own) == name), [])
    return f"{members[0]} + {len(members) - 1} others" if len(members) > 3 else name


def _varies(place: pd.Series | None) -> bool:
    return place is not None and place.nunique() > 1


def _bins(place: pd.Series, most: int) -> pd.Series:
    """Each sample's place, or where places are many, the median of a bin of about equal count."""
    if place.nunique() <= most:
        return place
    return place.groupby(np.ceil(place.rank(pct=True) * most)).transform("median")


def _widths(centres: np.ndarray) -> np.ndarray:
    """Each bar reaches almost to its nearer neighbour, but stays wide enough to see."""
    if len(centres) < 2:
        return np.ones(len(centres))
    gaps = np.diff(centres)
    return np.maximum(0.92 * np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]]), np.ptp(centres) / 200)
