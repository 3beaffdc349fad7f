"""One palette, and the parts that all figures share.

Figures are written as plain dictionaries and not validated, which is some twenty times quicker than
`graph_objects`; the tests validate them. Spell nested keys out: {"line": {"color": ...}}.
"""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats, Ints
from unmixcore.data.subsets import even_positions
from unmixcore.results.result import Result

Trace = dict[str, Any]

# Okabe and Ito's colour-blind-safe set without black, then Paul Tol's, then eight more for long lists
# of taxa. All read on white and on dark.
PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
    "#999933", "#8866CC", "#A0522D", "#AA4499", "#DDCC77", "#CC6677",
    "#44AA99", "#117733", "#E8413C", "#5B5BD6", "#A6D854", "#FF9DA7", "#00C5D4", "#B3B3E6",
)  # fmt: skip
NEUTRAL = "#7D8590"
FAINT = "rgba(125,133,144,0.14)"
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SEQUENTIAL = "Viridis"
DIVERGING = [[0, "#2166AC"], [0.5, "#F7F7F7"], [1, "#B2182B"]]
MOST_POINTS = 2000
_WEBGL_FROM = 1000

# The toolbar stands upright in the right margin, clear of the legend along the top.
TOOLBAR_PIXELS = 34
_TOOLBAR = {"orientation": "v", "remove": ["select", "lasso", "zoomin", "zoomout", "autoscale"]}

_AXIS = {
    "automargin": True,
    "showline": True,
    "linecolor": NEUTRAL,
    "ticks": "outside",
    "tickcolor": NEUTRAL,
    "gridcolor": FAINT,
    "zeroline": False,
}


def colour(index: int, opacity: float = 1.0) -> str:
    """The colour of end member (or taxon, or chain) `index`, counted from 0."""
    return tint(PALETTE[index % len(PALETTE)], opacity)


def tint(code: str, opacity: float) -> str:
    """A colour such as "#0072B2" at this opacity."""
    red, green, blue = (int(code[start : start + 2], 16) for start in (1, 3, 5))
    return code if opacity == 1 else f"rgba({red},{green},{blue},{opacity})"


def member_colour(result: Result, index: int, opacity: float = 1.0) -> str:
    """The colour of a result's end member, which may be the one that it has at another count."""
    return colour(result.colours[index] if result.colours else index, opacity)


def plain(text: object) -> str:
    """Users' text for a figure, where Plotly would otherwise read tags, templates or TeX."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def figure(traces: Sequence[Trace], height: int = 380, **layout: Any) -> go.Figure:
    """A figure in the house style. An axis may give its title as a string."""
    for key in [key for key in layout if key.startswith(("xaxis", "yaxis"))]:
        axis = _AXIS | {"tickfont": {"size": 13}} | layout[key]
        if isinstance(axis.get("title"), str):
            # Plotly underrates the width of long names on the ticks.
            standoff = 18 if key.startswith("yaxis") and "ticktext" in axis else 8
            axis["title"] = {"text": axis["title"], "font": {"size": 15}, "standoff": standoff}
        layout[key] = axis
    base: dict[str, Any] = {
        "template": {"layout": {"colorway": PALETTE}},
        "height": height,
        "margin": {"l": 10, "r": TOOLBAR_PIXELS, "t": 34, "b": 10},
        "modebar": _TOOLBAR,
        "font": {"size": 14},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "traceorder": "normal",
            "font": {"size": 14},
        },
        "hoverlabel": {"namelength": -1},
    }
    layout = base | layout
    layout["margin"] = layout["margin"] | {"r": max(layout["margin"].get("r", 0), TOOLBAR_PIXELS)}
    return go.Figure({"data": list(traces), "layout": layout}, _validate=False)


def line(x: Any, y: Any, ink: str, name: str | None = None, width: float = 2.5, **more: Any) -> Trace:
    """A line; it is in the legend only if it has a `name`. `dash` and any trace key may follow."""
    style = {"color": ink, "width": width, "dash": more.pop("dash", "solid")}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": style} | _named(name) | more


def dots(x: Any, y: Any, ink: Any, name: str | None = None, size: float = 7, **more: Any) -> Trace:
    """Markers, drawn by WebGL when there are many. `marker` adds to their style."""
    kind = "scattergl" if len(x) > _WEBGL_FROM else "scatter"
    marker = {"color": ink, "size": size} | more.pop("marker", {})
    return {"type": kind, "mode": "markers", "x": x, "y": y, "marker": marker} | _named(name) | more


def band(along: Floats, low: Floats, high: Floats, ink: str, upright: bool = False, **more: Any) -> Trace:
    """The area between two curves; `upright` where `along` runs down the y axis."""
    outline = np.concatenate([along, along[::-1]]), np.concatenate([low, high[::-1]])
    x, y = outline[::-1] if upright else outline
    return line(x, y, ink, width=0, fill="toself", fillcolor=ink, hoverinfo="skip", **more)


def bundle(x: Floats, curves: Floats, ink: str, name: str | None = None, **more: Any) -> Trace:
    """Many thin curves as one trace, which draws far faster than a trace for each."""
    gaps = np.full((len(curves), 1), np.nan)
    xs = np.hstack([np.broadcast_to(x, curves.shape), gaps]).ravel().astype(np.float32)
    ys = np.hstack([curves, gaps]).ravel().astype(np.float32)
    return line(xs, ys, ink, name, width=1, hoverinfo="skip", **more)


def colour_bar(title: str, thickness: int = 14) -> Trace:
    return {"title": {"text": plain(title), "side": "right"}, "thickness": thickness}


def _named(name: str | None) -> Trace:
    return {"name": "", "showlegend": False} if name is None else {"name": plain(name), "showlegend": True}


def domains(count: int, gap: float = 0.03) -> list[list[float]]:
    """Equal shares of an axis for `count` panels."""
    width = (1 - gap * (count - 1)) / count
    return [[i * (width + gap), min(1.0, i * (width + gap) + width)] for i in range(count)]


def axis_suffix(panel: int) -> str:
    """Plotly calls its axes x, x2, x3 and so on."""
    return str(panel + 1) if panel else ""


def label(text: str, x: float, y: float, xref: str = "paper", yref: str = "paper", **more: Any) -> Trace:
    """An annotation with no arrow."""
    return {"text": text, "x": x, "y": y, "xref": xref, "yref": yref, "showarrow": False} | more


def evenly(count: int, most: int = MOST_POINTS) -> Ints:
    """At most `most` evenly spaced positions out of `count`. For display only."""
    return even_positions(count, most)
