"""Several solutions overlaid: colour says which end member, and dash which method."""

import plotly.graph_objects as go

from unmixcore.analysis.comparison import TRUTH, Comparison
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, profiles
from unmixcore.plots.end_members import curve, over_classes
from unmixcore.plots.samples.abundances import percent_axis
from unmixcore.plots.samples.panels import by_end_member, series, side_by_side
from unmixcore.plots.style import DASHES, NEUTRAL, Trace, colour, line, plain
from unmixcore.plots.values import Line

_SYMBOLS = (
    "circle-open",
    "x-thin-open",
    "square-open",
    "cross-thin-open",
    "diamond-open",
    "triangle-up-open",
)


def _style(position: int, label: str, width: float) -> Trace:
    if label == TRUTH:
        return {"width": 4 * width, "opacity": 0.3, "legendgroup": label}
    return {"width": width, "dash": DASHES[position % len(DASHES)], "legendgroup": label}


def _marker(position: int) -> Trace:
    return {"symbol": _SYMBOLS[position % len(_SYMBOLS)]}


def _key(comparison: Comparison, view: View) -> list[Trace]:
    """It serves both figures, so it has the markers too where samples are drawn as points."""
    points = not all(down.joined for down in profiles(comparison.data, view))
    return [
        line([None], [None], NEUTRAL, label, **_style(i, label, 2))
        | ({"mode": "lines+markers", "marker": _marker(i) | {"size": 9, "color": NEUTRAL}} if points else {})
        for i, label in enumerate(comparison.end_members)
    ]


def overlaid_spectra(comparison: Comparison, view: View = DEFAULT_VIEW) -> go.Figure:
    traces = [
        curve(comparison.data, view, shares, colour(j), None, **_style(i, label, 2))
        | {"name": label, "offsetgroup": str(j)}
        for i, (label, curves) in enumerate(comparison.end_members.items())
        for j, shares in enumerate(curves)
    ]
    return over_classes([*traces, *_key(comparison, view)], comparison.data, view, 440)


def overlaid_abundances(comparison: Comparison, view: View = DEFAULT_VIEW) -> go.Figure:
    downs = profiles(comparison.data, view)

    def draw(down: Profile, j: int) -> list[Trace]:
        traces = []
        for i, (label, shares) in enumerate(comparison.abundances.items()):
            style = _style(i, label, 1.3)
            if not down.joined:  # points have no dash to tell the methods apart
                style["marker"] = _marker(i)
            drawn = series(down, Line("", 100 * shares[:, j], colour(j)), **style)
            traces += [trace | {"name": plain(label)} for trace in drawn]
        return traces

    axes = [percent_axis(len(comparison.names) if len(downs) == 1 else len(downs))] * len(comparison.names)
    return side_by_side(by_end_member(downs, comparison.names, draw, axes), 440, "Abundance (%)")
