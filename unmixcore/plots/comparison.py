"""Several solutions overlaid: colour says which end member, and dash which method."""

import plotly.graph_objects as go

from unmixcore.analysis.comparison import TRUTH, Comparison
from unmixcore.plots.axes import DEFAULT_VIEW, View, profile
from unmixcore.plots.end_members import curve, over_classes, panels_down
from unmixcore.plots.style import DASHES, NEUTRAL, Trace, axis_suffix, colour, line


def _style(position: int, label: str, width: float) -> Trace:
    if label == TRUTH:
        return {"width": 4 * width, "opacity": 0.3, "legendgroup": label}
    return {"width": width, "dash": DASHES[position % len(DASHES)], "legendgroup": label}


def _key(comparison: Comparison) -> list[Trace]:
    labels = enumerate(comparison.end_members)
    return [line([None], [None], NEUTRAL, label, **_style(i, label, 2)) for i, label in labels]


def overlaid_spectra(comparison: Comparison, view: View = DEFAULT_VIEW) -> go.Figure:
    traces = [
        curve(comparison.data, view, shares, colour(j), None, **_style(i, label, 2))
        | {"name": label, "offsetgroup": str(j)}
        for i, (label, curves) in enumerate(comparison.end_members.items())
        for j, shares in enumerate(curves)
    ]
    return over_classes([*traces, *_key(comparison)], comparison.data, view, 440)


def overlaid_abundances(comparison: Comparison, view: View = DEFAULT_VIEW) -> go.Figure:
    down = profile(comparison.data, view)
    traces = [
        line(100 * column, down.positions, colour(j), xaxis=f"x{axis_suffix(j)}", **_style(i, label, 1.3))
        | {"name": label}
        for i, (label, shares) in enumerate(comparison.abundances.items())
        for j, column in enumerate(shares[down.rows].T)
    ]
    return panels_down(traces, comparison.names, down, 440)
