"""The evidence on the number of end members."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.analysis.count import CountSuggestion
from unmixcore.analysis.splitting import split
from unmixcore.base.aliases import Floats
from unmixcore.plots.axes import DEFAULT_VIEW, View, class_axis, curve_points, short
from unmixcore.plots.chains import percent, probability_bars
from unmixcore.plots.style import FAINT, NEUTRAL, Trace, band, dots, figure, label, line, member_colour, plain
from unmixcore.results.result import Result

# Not an end member's colour: these marks stand for whole fits.
_INK = "#5B6FB5"
_PROBABLE = "rgba(0,158,115,0.25)"
OVERVIEW_MARGIN = 58
_ROW_FILLED = 0.5  # by the curves; their names and the joining lines take the rest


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


def probabilities(suggestion: CountSuggestion) -> go.Figure:
    """The evidence that decides."""
    return probability_bars(suggestion.probabilities, "Number of end members")


def overview(
    suggestion: CountSuggestion | None, r2: pd.Series, most: int, height: int, method: str = ""
) -> go.Figure:
    """Scree, R² and probability by count in one small chart, with fixed margins for buttons laid over it.

    `method` is the one that the R² comes from, if it needs naming.
    """
    lowest = min(0.9, *r2) if len(r2) else 0.0
    traces = [_joined(r2, yaxis="y2", marker={"size": 6}, width=2)]
    ticks = [f"<b>{count}</b>" for count in range(1, most + 1)]
    if suggestion is not None:
        left, chances = suggestion.table["singular_value"], suggestion.probabilities
        traces.append(_joined(left, None, NEUTRAL, marker={"symbol": "square"}, width=2, dash="dot"))
        bars = {"type": "bar", "x": chances.index, "y": chances.to_numpy(), "marker": {"color": _PROBABLE}}
        traces.append(bars | {"yaxis": "y3", "showlegend": False})
        for count, chance in chances.loc[:most].items():
            ticks[count - 1] += f"<br>{plain(percent(chance))}"

    def side(title: str, ink: str) -> dict[str, Any]:
        font = {"color": ink, "size": 12}
        named = {"title": {"text": title, "font": font | {"size": 14}, "standoff": 4}, "tickfont": font}
        return named | {"automargin": False, "showgrid": False}

    counts = {"range": [0.5, most + 0.5], "tickvals": list(range(1, most + 1)), "ticktext": ticks}
    return figure(
        traces,
        height,
        margin={"l": OVERVIEW_MARGIN, "r": OVERVIEW_MARGIN, "t": 6, "b": 46, "pad": 0},
        xaxis=counts | {"automargin": False, "tickangle": 0, "tickfont": {"size": 12}, "ticks": ""},
        yaxis=side("Scree", NEUTRAL) | {"type": "log", "tickformat": "~g", "dtick": 1},
        yaxis2=side(f"R² ({method})" if method else "R²", _INK)
        | {"range": [1.1 * lowest - 0.1, 1.06 - 0.06 * lowest]}
        | {"overlaying": "y", "side": "right", "tickmode": "auto", "nticks": 5},
        yaxis3={"overlaying": "y", "range": [0, 1], "visible": False},
    )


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


def splitting(fits: Sequence[Result], view: View = DEFAULT_VIEW) -> go.Figure:
    """A row of end members for each of a run of counts, each joined to the one that it comes from."""
    data, traces, notes = fits[0].data, [], []
    peaks: list[Floats] = []
    for row, fit in enumerate(fits):
        x, heights = curve_points(data, view, fit.end_members.to_numpy())
        peaks.append(x[heights.argmax(1)])
        step = split(fits[row - 1], fit) if row else None
        for j, name in enumerate(fit.names):
            ink, added = member_colour(fit, j), step is not None and j == step.added
            y = fit.count - _ROW_FILLED * heights[j] / heights[j].max()
            traces.append(
                band(x, np.full(len(x), fit.count), y, member_colour(fit, j, 0.4 if added else 0.08))
            )
            traces.append(line(x, y, ink, width=2.5 if added else 1.5, text=plain(name), hoverinfo="text"))
        if step is None:
            continue
        # Only those of the finding are named, the finest to its left, since a copy peaks where its twin does.
        told = sorted([step.added, *step.heirs[step.donors]])
        named: Trace = {"mode": "text", "hoverinfo": "skip"}
        named["text"] = [plain(short(fit.names[j])) for j in told]
        named["textposition"] = ["middle right" if j > told[0] else "middle left" for j in told]
        named["textfont"] = {"size": 12, "color": [member_colour(fit, j) for j in told]}
        traces.append(line(peaks[-1][told], [fit.count + 0.1] * len(told), NEUTRAL, **named))
        down = [fit.count - 0.82, fit.count - _ROW_FILLED]
        for old, new in [*enumerate(step.heirs), *((donor, step.added) for donor in step.donors)]:
            look = (
                {"width": 3, "dash": "dot" if step.is_copy else "solid"}
                if new == step.added
                else {"width": 1}
            )
            ends = [peaks[-2][old], peaks[-1][new]]
            traces.append(line(ends, down, member_colour(fit, new), hoverinfo="skip", **look))
        text = "<br>".join(map(plain, textwrap.wrap(step.finding, 32)))
        notes.append(label(text, 0.74, fit.count - _ROW_FILLED / 2, yref="y", xanchor="left", align="left"))
    rows = {
        "title": "Number of end members",
        "dtick": 1,
        "range": [fits[-1].count + 0.25, fits[0].count - 0.6],
    }
    across = class_axis(data, view) | {"domain": [0, 0.73], "side": "top"}
    return figure(traces, 90 + 68 * len(fits), xaxis=across, yaxis=rows, annotations=notes)
