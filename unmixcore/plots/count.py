"""The evidence on the number of end members."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.analysis.count import CountSuggestion
from unmixcore.plots.axes import DEFAULT_VIEW, View, class_axis
from unmixcore.plots.end_members import curve
from unmixcore.plots.style import (
    FAINT,
    NEUTRAL,
    Trace,
    axis_suffix,
    colour,
    domains,
    dots,
    figure,
    label,
    line,
)
from unmixcore.sediment.density import has_uneven_classes, height_factors

# Not an end member's colour: these marks stand for whole fits.
_INK = "#5B6FB5"
_PANELS_ACROSS = 5


def _by_count(traces: list[Trace], suggestion: CountSuggestion, **yaxis: Any) -> go.Figure:
    """The plausible counts are shaded, and the best is marked."""
    low, high = suggestion.plausible[0] - 0.5, suggestion.plausible[-1] + 0.5
    tall = {"y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    best = {
        "x0": suggestion.best,
        "x1": suggestion.best,
        "line": {"color": NEUTRAL, "width": 1, "dash": "dot"},
    }
    shapes = [
        tall | {"type": "rect", "x0": low, "x1": high, "fillcolor": FAINT, "line": {"width": 0}},
        tall | best | {"type": "line"},
    ]
    counts = {"title": "Number of end members", "dtick": 1, "range": [0.5, len(suggestion.table) + 0.5]}
    return figure(traces, 330, xaxis=counts, yaxis=yaxis, shapes=shapes)


def _joined(values: pd.Series, name: str | None = None, ink: str = _INK, **more: Any) -> Trace:
    return line(values.index.to_numpy(), values.to_numpy(), ink, name, mode="lines+markers", **more)


def _log_axis(title: str, values: pd.Series) -> dict[str, Any]:
    """Ticks at 1, 2 and 5, unless the values span so many powers of ten that those would crowd."""
    axis = {"title": title, "type": "log", "tickformat": "~g"}
    crowded = values.max() > 1000 * values.min()
    return axis if crowded else axis | {"dtick": "D2", "minorloglabels": "complete"}


def signal(suggestion: CountSuggestion) -> go.Figure:
    """The evidence that decides: how far each count's last end member stands above the scatter."""
    tested = suggestion.table[["signal_to_scatter", "needed"]].dropna()
    traces = [
        _joined(tested["signal_to_scatter"], "Last end member", yhoverformat=".3g"),
        _joined(
            tested["needed"],
            "Needed to be real",
            NEUTRAL,
            dash="dash",
            marker={"size": 4},
            yhoverformat=".3g",
        ),
    ]
    return _by_count(traces, suggestion, **_log_axis("Signal over scatter", tested.stack()))


def scree(suggestion: CountSuggestion) -> go.Figure:
    left = suggestion.table["singular_value"]
    axis = _log_axis("Strongest pattern left (singular value)", left)
    return _by_count([_joined(left, yhoverformat=".3g")], suggestion, **axis)


def held_out(suggestion: CountSuggestion) -> go.Figure:
    errors = 100 * suggestion.table["held_out_error"]
    axis = _log_axis("Prediction error (% points)", errors)
    return _by_count([_joined(errors, yhoverformat=".3g")], suggestion, **axis)


def _boxes(suggestion: CountSuggestion, by_sample: list[pd.Series], worse_is_low: bool) -> list[Trace]:
    """Quartiles of the samples. As in AnalySize, one whisker covers 95 % and crosses mark the rest."""
    values = np.array(by_sample)
    counts = suggestion.table.index.to_numpy()
    ends = (0.05, 1) if worse_is_low else (0, 0.95)
    low, q1, median, q3, high = np.nanquantile(values, [ends[0], 0.25, 0.5, 0.75, ends[1]], axis=1)
    box = {
        "type": "box",
        "x": counts,
        "lowerfence": low,
        "q1": q1,
        "median": median,
        "q3": q3,
        "upperfence": high,
    }
    style = {"name": "Samples", "line": {"color": NEUTRAL, "width": 1.2}, "fillcolor": FAINT, "width": 0.5}
    row, column = np.nonzero((values < low[:, None]) | (values > high[:, None]))
    crosses = {"symbol": "x-thin", "line": {"width": 1, "color": NEUTRAL}}
    return [box | style, dots(counts[row], values[row, column], NEUTRAL, size=5, marker=crosses)]


def r2_by_count(suggestion: CountSuggestion) -> go.Figure:
    table = suggestion.table
    traces = [
        *_boxes(suggestion, [fit.sample_r2 for fit in suggestion.fits], worse_is_low=True),
        _joined(table["r2"], "Fit"),
        _joined(
            table["end_member_r2"][1:],
            "Likeness of end members",
            NEUTRAL,
            dash="dash",
            marker={"symbol": "triangle-up", "size": 9},
        ),
    ]
    return _by_count(traces, suggestion, title="R²", range=[-0.03, 1.03], hoverformat=".4f")


def angle_by_count(suggestion: CountSuggestion) -> go.Figure:
    traces = [
        *_boxes(suggestion, [fit.sample_angle for fit in suggestion.fits], worse_is_low=False),
        _joined(suggestion.table["angle"], "Fit"),
    ]
    return _by_count(traces, suggestion, title="Misfit angle (°)", rangemode="tozero", hoverformat=".2f")


def stability_by_count(suggestion: CountSuggestion, stability: pd.DataFrame) -> go.Figure:
    low, median, high = stability.to_numpy().T
    bars = {"array": high - median, "arrayminus": median - low, "color": NEUTRAL}
    trace = _joined(stability["median"], error_y=bars, yhoverformat=".1f")
    return _by_count([trace], suggestion, title="Largest shift of an end member (°)", rangemode="tozero")


def spectra_by_count(suggestion: CountSuggestion, view: View = DEFAULT_VIEW) -> go.Figure:
    """A small panel of end members for each count."""
    fits = suggestion.fits
    data = fits[0].data
    rows = -(-len(fits) // _PANELS_ACROSS)
    across, down = domains(min(len(fits), _PANELS_ACROSS), 0.025), domains(rows, 0.38 / rows)[::-1]
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    top = 1.05 * max(float((height_factors(data) * fit.end_members.to_numpy()).max()) for fit in fits)
    for panel, fit in enumerate(fits):
        n, (row, column) = axis_suffix(panel), divmod(panel, _PANELS_ACROSS)
        for j, shares in enumerate(fit.end_members.to_numpy()):
            traces.append(curve(data, view, shares, colour(j), None, width=1.8, xaxis=f"x{n}", yaxis=f"y{n}"))
        x = class_axis(data, view) | {"domain": across[column], "anchor": f"y{n}", "showgrid": False}
        lowest = panel + _PANELS_ACROSS >= len(fits)
        layout[f"xaxis{n}"] = x | {"title": x["title"] if lowest else "", "tickfont": {"size": 11}}
        layout[f"yaxis{n}"] = {"domain": down[row], "anchor": f"x{n}", "range": [0, top], "nticks": 4} | (
            {"showticklabels": False}
            if column
            else {"title": "Per φ (%)" if has_uneven_classes(data) else "Share (%)"}
        )
        title = f"<b>{fit.count} (suggested)</b>" if fit.count == suggestion.best else str(fit.count)
        layout["annotations"].append(label(title, 0.5, 1, f"x{n} domain", f"y{n} domain", yanchor="bottom"))
    return figure(traces, 70 + 190 * rows, **layout)
