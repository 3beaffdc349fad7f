"""The figures of the paper's section 7, and the intervals from refits or a posterior."""

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.pigments.checks.misfit_curve import MisfitCurve
from unmixcore.pigments.checks.refits import Starts
from unmixcore.pigments.checks.residual_statistics import binned_medians, normal_plot
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.spread import Spread, membership
from unmixcore.plots.pigments.common import PLACE_TITLES, amount_title, ink, log_axis
from unmixcore.plots.style import NEUTRAL, colour, dots, evenly, figure, line, plain

_RESIDUAL = "Residual (standard deviations)"
_MOST_DOTS = 900


def residual_normal_plot(result: PigmentResult, pigment: str) -> go.Figure:
    """Normal residuals lie along the line through their quartiles."""
    points = normal_plot(result.weighted_residuals[pigment])
    low, high = points["residual"].quantile([0.25, 0.75])
    ends = points["normal quantile"].to_numpy()[[0, -1]] if len(points) else np.zeros(2)
    x, y = points.to_numpy().T
    traces = [
        line(ends, (low + high) / 2 + ends * (high - low) / 1.349, NEUTRAL, "Normal", 1.5, dash="dash"),
        dots(x, y, colour(0, 0.7), pigment, 6, text=[plain(name) for name in points.index]),
    ]
    return figure(traces, 340, xaxis={"title": "Normal quantile"}, yaxis={"title": _RESIDUAL})


def residuals_against(result: PigmentResult, pigment: str, kind: str) -> go.Figure:
    """Against "depth", "latitude" or "longitude", with running medians."""
    residuals, place = result.weighted_residuals[pigment], result.metadata[result.samples.places[kind]]
    medians = binned_medians(place, residuals)
    names = [plain(name) for name in residuals.index]
    traces = [
        dots(place.to_numpy(), residuals.to_numpy(), colour(0, 0.45), pigment, 6, text=names),
        line(medians["place"].to_numpy(), medians["residual"].to_numpy(), colour(5), "Median", 3),
    ]
    yaxis = {"title": _RESIDUAL, "zeroline": True, "zerolinecolor": NEUTRAL}
    return figure(traces, 340, xaxis={"title": PLACE_TITLES[kind]}, yaxis=yaxis)


def misfit_against_freedom(result: PigmentResult, curve: MisfitCurve) -> go.Figure:
    """The paper's Figure 2, with the bend and the present setting marked."""
    misfit = curve.table["weighted RMS residual"]
    traces = [line(misfit.index.to_numpy(), misfit.to_numpy(), colour(0), "Misfit", mode="lines+markers")]
    if curve.bend is not None:
        name = f"Bend, at {100 * curve.bend:.2g} %"
        traces.append(
            dots([curve.bend], [misfit[curve.bend]], colour(5), name, 16, marker={"symbol": "diamond"})
        )
    setting = result.settings.ratio_sd
    if isinstance(setting, int | float) and setting > 0 and result.method == "whiten":
        ring = {"symbol": "circle-open", "line": {"width": 3}}
        traces.append(dots([setting], [result.misfit], colour(2), "This fit", 16, marker=ring))
    ticks = [1e-4, 1e-3, 1e-2, 0.1, 1]
    xaxis = {"type": "log", "tickvals": ticks, "ticktext": [f"{100 * tick:g}" for tick in ticks]}
    return figure(
        traces,
        xaxis=xaxis | {"title": "Uncertainty of the starting ratios (%)"},
        yaxis=log_axis("RMS residual (standard deviations)", misfit.to_numpy()),
    )


def start_objectives(result: PigmentResult, starts: Starts) -> go.Figure:
    ends, reference = starts.objectives, result.objective if starts.reference is None else starts.reference
    span = np.array([0.5, len(ends) + 0.5])
    traces = [
        line(span, np.full(2, reference), NEUTRAL, "The best fit", 1.5, dash="dash"),
        dots(ends.index.to_numpy(), ends.to_numpy(), colour(0), "Random start", 10),
    ]
    low, high = min(ends.min(), reference), max(ends.max(), reference)
    margin = max(0.1 * (high - low), 0.5)  # so that rounding never looks like disagreement
    yaxis = {"title": "Total misfit (objective; lower is better)", "range": [low - margin, high + margin]}
    return figure(traces, xaxis={"title": "Start"}, yaxis=yaxis)


def precision(result: PigmentResult, spread: Spread) -> go.Figure:
    """The paper's Figures 1 and 3 to 5: standard deviation over mean, against the mean."""
    rows = evenly(len(result.biomass), _MOST_DOTS * 2 // len(result.taxa))
    means, sds = (spread.biomass[name].iloc[rows] for name in ("mean", "sd"))
    series: list[tuple[str, str, str, Floats, Floats]] = [
        (taxon, ink(result, taxon, 0.6), "circle", means[taxon].to_numpy(), sds[taxon].to_numpy())
        for taxon in result.taxa
    ]
    series.append(("Ratios", NEUTRAL, "x", spread.ratios["mean"].to_numpy(), spread.ratios["sd"].to_numpy()))
    traces = []
    for name, shade, symbol, mean, sd in series:
        relative = np.maximum(sd[mean > 0] / mean[mean > 0], 1e-16)
        traces.append(
            dots(mean[mean > 0], relative, shade, name, 9 if symbol == "x" else 6, marker={"symbol": symbol})
        )
    x, y = (np.concatenate([trace[axis] for trace in traces]) for axis in "xy")
    xaxis = log_axis(f"Mean: {amount_title(result, False).replace('C', 'c', 1)}, or ratio", x)
    return figure(traces, 420, xaxis=xaxis | {"tickangle": 0}, yaxis=log_axis("Standard deviation / mean", y))


def share_intervals(result: PigmentResult, spread: Spread, taxon: str) -> go.Figure:
    """The share of one taxon or sum in each sample, smallest first, with its interval."""
    shares, own = (
        spread.shares_and_sums,
        result.shares @ membership(result.biomass.columns, result.confounded),
    )
    mean = shares["mean"][taxon].dropna().sort_values()
    ranks = evenly(len(mean), 200)
    shown = mean.index[ranks]
    middle, low, high = (100 * shares[name].loc[shown, taxon].to_numpy() for name in ("mean", "low", "high"))
    bars = {"array": high - middle, "arrayminus": middle - low, "color": ink(result, taxon, 0.6), "width": 0}
    title = f"{taxon}, with {100 * spread.level:g} % intervals"
    names, fitted = [plain(name) for name in shown], 100 * own.loc[shown, taxon].to_numpy()
    traces = [
        dots(ranks + 1, fitted, NEUTRAL, "The fit", 5, text=names, marker={"symbol": "x"}),
        dots(ranks + 1, middle, ink(result, taxon), title, 5, text=names, error_y=bars),
    ][spread.kind == "intervals" :]  # those are centred on the fit itself
    some = f" ({len(ranks)} shown)" if len(ranks) < len(mean) else ""
    yaxis = {"title": amount_title(result, True), "rangemode": "tozero"}
    every = -(-len(ranks) // 30)
    named = {"tickvals": (ranks + 1)[::every], "ticktext": names[::every], "showgrid": False}
    return figure(traces, 420, xaxis={"title": f"Samples, in order of share{some}"} | named, yaxis=yaxis)
