"""Where each taxon lives: sections through the water, and stations at their positions."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.pigments import track
from unmixcore.pigments.result import NOT_DETERMINED, PigmentResult
from unmixcore.plots.pigments.common import PLACE_TITLES, amount_title, amounts, ink, legend_name
from unmixcore.plots.pigments.composition import has_depths
from unmixcore.plots.style import (
    NEUTRAL,
    SEQUENTIAL,
    Trace,
    axis_suffix,
    domains,
    dots,
    evenly,
    figure,
    label,
    plain,
)
from unmixcore.plots.tree import tree_figure

TITLES = PLACE_TITLES | {"distance": "Distance along the track (km)", "time": "Date"}
_HEIGHT = 430
_MOST_DOTS = 900
_BARE_AXIS = {"showticklabels": False, "showline": False, "ticks": ""}


def section_axes(result: PigmentResult) -> list[str]:
    """What a section can be drawn along; nothing if the samples have no depths."""
    depth = result.samples.place("depth")
    if depth is None or not has_depths(result):
        return []
    usable = depth.notna() & result.shares.notna().any(axis=1)
    return [kind for kind, own in track.axes(result.samples).items() if own[usable].nunique() > 1]


def has_stations(result: PigmentResult) -> bool:
    stations = track.positions(result.samples)
    return stations is not None and len(stations.drop_duplicates()) > 1


def shown_taxa(result: PigmentResult) -> list[str]:
    """The taxa, with those that cannot be told apart as one."""
    return [name for name in result.distinct(result.biomass) if name != NOT_DETERMINED]


def section(
    result: PigmentResult, taxon: str | None = None, along: str | None = None, shares: bool = True
) -> go.Figure:
    """Depth against distance, latitude, longitude or time: one taxon, or a panel each on one scale."""
    along = along or section_axes(result)[0]
    place, depth = track.axes(result.samples)[along], result.metadata[result.samples.places["depth"]]
    values = determined(result, shares)[shown_taxa(result) if taxon is None else [taxon]]
    across = (
        1 if values.shape[1] == 1 else 2 if values.shape[1] <= 4 else 3 if values.shape[1] in (5, 6, 9) else 4
    )
    down = -(-values.shape[1] // across)
    is_time, some = along == "time", evenly(len(values), _MOST_DOTS // values.shape[1])
    numbers = (
        (place - pd.Timestamp(0)) / pd.Timedelta(milliseconds=1) if is_time else place
    )  # as Plotly counts
    scale = {"colorscale": SEQUENTIAL, "zmin": 0, "zmax": float(values.max().max())}
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    for panel, name in enumerate(values):
        row, column, n = panel // across, panel % across, axis_suffix(panel)
        wide, high = domains(across, 0.02)[column], domains(down, 0.2 / down)[down - 1 - row]
        grid, on = track.gridded(numbers, depth, values[name]), {"xaxis": f"x{n}", "yaxis": f"y{n}"}
        bar = {"showscale": panel == 0, "colorbar": _colour_bar(result, shares)}
        cells = {
            "type": "heatmap",
            "x": grid.columns,
            "y": grid.depths,
            "z": grid.values,
            "hoverongaps": False,
        }
        hover = {"name": plain(legend_name(name, result)), "hovertemplate": "%{x}, %{y:.0f} m: %{z:.3g}"}
        traces.append(cells | scale | bar | on | hover)
        if taxon is not None:
            texts = [f"{plain(own)}: {value:.3g}" for own, value in values[name].iloc[some].items()]
            x, y = numbers.to_numpy()[some], depth.to_numpy()[some]
            ring = {"line": {"color": "#222222", "width": 1}}
            traces.append(dots(x, y, "#FFFFFF", size=5, text=texts, hoverinfo="text", marker=ring, **on))
        lowest = panel + across >= values.shape[1]
        layout[f"xaxis{n}"] = {"domain": wide, "anchor": f"y{n}", "showgrid": False}
        layout[f"xaxis{n}"] |= {
            "type": "date" if is_time else "linear",
            "nticks": 12 // across + 1,
            "tickangle": 0,
        }
        layout[f"xaxis{n}"] |= {} if lowest else _BARE_AXIS
        layout[f"yaxis{n}"] = {"domain": high, "anchor": f"x{n}", "autorange": "reversed", "showgrid": False}
        layout[f"yaxis{n}"] |= {"title": PLACE_TITLES["depth"]} if column == 0 else _BARE_AXIS
        heading = plain(legend_name(name, result))
        layout["annotations"].append(label(heading, wide[0], high[1], xanchor="left", yanchor="bottom"))
    layout["annotations"].append(label(TITLES[along], 0.5, 0, yanchor="top", yshift=-32))
    margin = {"l": 10, "r": 16, "t": 26, "b": 58}
    return figure(traces, max(_HEIGHT, 130 * down), margin=margin, showlegend=False, **layout)


def stations(result: PigmentResult, taxon: str | None = None, shares: bool = True) -> go.Figure:
    """Each station's mean of one taxon; or without one, its most plentiful taxon, sized by chlorophyll a."""
    places = track.positions(result.samples)
    assert places is not None
    keys = [places["latitude"], places["longitude"]]
    means = determined(result, shares).loc[places.index].groupby(keys).mean().dropna(how="all")
    north, east = (means.index.get_level_values(level).to_numpy() for level in (0, 1))
    first = pd.Series(places.index, places.index).groupby(keys).first()[means.index]
    names = np.array([plain(name) for name in first], dtype=object)
    outline = {"line": {"color": NEUTRAL, "width": 1}}
    if taxon is not None:
        scale = {
            "colorscale": SEQUENTIAL,
            "cmin": 0,
            "showscale": True,
            "colorbar": _colour_bar(result, shares),
        }
        hover = "Station of %{text}: %{marker.color:.3g}<extra></extra>"
        values, marker = means[taxon].to_numpy(), outline | scale
        traces = [dots(east, north, values, size=15, marker=marker, text=names, hovertemplate=hover)]
    else:
        totals = result.biomass.sum(axis=1).loc[places.index].groupby(keys).mean()[means.index].to_numpy()
        sizes, leader = 7 + 17 * np.sqrt(totals / totals.max()), means.idxmax(axis=1).to_numpy()
        traces = [
            dots(east[own], north[own], ink(result, name), legend_name(name, result), text=names[own],
                 marker=outline | {"size": sizes[own]})
            for name in means
            if (own := leader == name).any()
        ]  # fmt: skip
    # A degree of longitude is drawn as much shorter as it is there.
    stretch = 1 / max(np.cos(np.radians(north.mean())), 0.1)
    yaxis = {"title": PLACE_TITLES["latitude"], "scaleanchor": "x", "scaleratio": stretch}
    return figure(
        traces, _HEIGHT, xaxis={"title": PLACE_TITLES["longitude"]}, yaxis=yaxis, showlegend=taxon is None
    )


def cluster_tree(result: PigmentResult) -> go.Figure:
    """The tree of the samples' pigment ratios, with the clusters that were fitted apart."""
    clusters = result.clusters
    assert clusters is not None
    return tree_figure(clusters.tree, clusters.labels, clusters.names, list(clusters.samples), height=_HEIGHT)


def determined(result: PigmentResult, shares: bool) -> pd.DataFrame:
    """Without the values that missing cells leave open."""
    values = amounts(result, shares).drop(columns=NOT_DETERMINED, errors="ignore")
    return values.mask(result.undetermined.reindex(columns=values.columns, fill_value=False))


def _colour_bar(result: PigmentResult, shares: bool) -> dict[str, Any]:
    return {"title": {"text": amount_title(result, shares), "side": "right"}, "thickness": 12}
