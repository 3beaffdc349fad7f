"""Each sample's own peaks: in one sample, in all of them, and over the end members."""

import pandas as pd
import plotly.graph_objects as go

from unmixcore.analysis.decomposition import Decomposition
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, class_positions, profiles
from unmixcore.plots.end_members import curve, over_classes
from unmixcore.plots.samples.abundances import abundance_stack
from unmixcore.plots.samples.panels import core_panels, dot_size, side_by_side
from unmixcore.plots.style import DASHES, FAINT, NEUTRAL, Trace, colour, dots, evenly, line, plain
from unmixcore.plots.values import in_unit, known_modes
from unmixcore.results.result import Result
from unmixcore.sediment.density import height_factors


def in_one_sample(peaks: Decomposition, row: int, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """The sample at position `row`, its peaks and their sum."""
    data, traces = peaks.data, []
    for j, (name, share) in enumerate(peaks.shares.iloc[row].items()):
        shading = {"width": 1.5, "fill": "tozeroy", "fillcolor": colour(j, 0.3)}
        traces.append(
            curve(data, view, peaks.curves[row, j], colour(j), f"{name}: {100 * share:.0f} %", **shading)
        )
    x, factors = class_positions(data, view), height_factors(data)
    traces.append(line(x, factors * peaks.curves[row].sum(0), NEUTRAL, "Sum", width=1.5))
    traces.append(
        dots(x, factors * data.matrix[row], NEUTRAL, "Measured", 5, marker={"symbol": "circle-open"})
    )
    return over_classes(traces, data, view, height)


def shares_down(peaks: Decomposition, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """The peaks' shares, stacked as abundances are."""
    means = pd.DataFrame(peaks.curves.mean(0), peaks.names, peaks.data.values.columns)
    as_fit = Result(data=peaks.data, end_members=means, abundances=peaks.shares, method="parametric")
    return abundance_stack(as_fit, view, height, "Share of the peak (%)")


def modes_down(peaks: Decomposition, view: View = DEFAULT_VIEW, height: int = 420) -> go.Figure:
    """Each peak's mode, in the samples that hold enough of it to tell."""
    modes = in_unit(known_modes(peaks).to_numpy(), view.unit)

    def draw(down: Profile) -> list[Trace]:
        more: Trace = {"text": down.names, "hovertemplate": "%{text}<br>%{x:.3~r}"}
        return [
            dots(modes[down.rows, j], down.positions, colour(j), name, dot_size(len(down.rows)), **more)
            for j, name in enumerate(peaks.names)
        ]

    in_phi = view.unit == "phi"
    axis: Trace = {"autorange": "reversed"} if in_phi else {"type": "log", "dtick": 1}
    panels = core_panels(profiles(peaks.data, view), draw, axis)
    return side_by_side(panels, height, "Mode (φ)" if in_phi else "Mode (µm)")


def over_end_members(
    peaks: Decomposition, fit: Result, view: View = DEFAULT_VIEW, height: int = 420
) -> go.Figure:
    """A dot for each peak of each sample, at its mode and its share, over the end members in grey."""
    data, traces = peaks.data, []
    for j, (name, shares) in enumerate(fit.end_members.iterrows()):
        style = {"width": 1.5, "dash": DASHES[j % len(DASHES)], "fill": "tozeroy", "fillcolor": FAINT}
        traces.append(curve(data, view, shares.to_numpy(), NEUTRAL, name, **style))
    rows = evenly(len(peaks.shares), 1000)
    modes, shares = (
        in_unit(known_modes(peaks).to_numpy(), view.unit)[rows],
        100 * peaks.shares.to_numpy()[rows],
    )
    more: Trace = {"text": [plain(name) for name in data.values.index[rows]], "yaxis": "y2"}
    more["hovertemplate"] = "%{text}<br>%{y:.0f} % at %{x:.3~r}"
    marks = [
        dots(modes[:, j], shares[:, j], colour(j, 0.7), name, 5, **more) for j, name in enumerate(peaks.names)
    ]
    right = {
        "title": "Share of the peak (%)",
        "range": [0, 112],
        "overlaying": "y",
        "side": "right",
        "showgrid": False,
    }
    drawn = over_classes(traces, data, view, height, yaxis2=right)
    return go.Figure({"data": [*traces, *marks], "layout": drawn.layout}, _validate=False)
