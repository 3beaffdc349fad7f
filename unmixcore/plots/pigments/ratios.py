"""The ratios that went in, beside those that came out."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.spread import Spread
from unmixcore.plots.pigments.common import ink, log_axis
from unmixcore.plots.style import NEUTRAL, Trace, dots, figure, plain


def prior_and_fitted(
    result: PigmentResult, group: str | None = None, spread: Spread | None = None
) -> go.Figure:
    """Each adjusted ratio with its interval from `spread` or a natural fit; else two standard deviations."""
    spread = result.bands if spread is None and result.method == "natural" else spread
    table = result.ratio_errors if spread is None else spread.ratios
    table = table[table["group"] == (group or next(iter(result.group_ratios)))].reset_index(drop=True)
    if spread is None:
        middle, reach = table["fitted"], 2 * table["standard error"]
        low, high = middle - reach, middle + reach
    else:
        middle, low, high = table["mean"], table["low"], table["high"]
    prior, x = table["prior"], np.arange(len(table)) + 0.7 * pd.factorize(table["taxon"])[0]
    floor = prior.min() / 4 if len(table) else 0.01  # a log axis has no zero, so what lies lower stops here

    def marks(
        rows: pd.Series, shift: float, ys: list[pd.Series], colour: str, name: str, symbol: str
    ) -> Trace:
        centre, bottom, top = (np.maximum(y[rows].to_numpy(), floor) for y in ys)
        bars = {"array": top - centre, "arrayminus": centre - bottom, "color": colour, "width": 0}
        texts = [f"{plain(p)}: {y:.3g}" for p, y in zip(table["pigment"][rows], ys[0][rows], strict=True)]
        symbols = np.where(ys[0][rows] < floor, "triangle-down", symbol).tolist()
        more = {"error_y": bars, "text": texts, "hoverinfo": "text+name", "marker": {"symbol": symbols}}
        return dots(x[rows] + shift, centre, colour, name, size=10, **more)

    least, most = result.inputs.bounds_of(table)
    limits = [prior, least.fillna(prior - 2 * table["prior sd"]), most.fillna(prior + 2 * table["prior sd"])]
    traces = [marks(prior > 0, -0.18, limits, NEUTRAL, "Starting ratio", "circle-open")]
    for taxon in table["taxon"].unique():
        traces.append(
            marks(table["taxon"] == taxon, 0.18, [middle, low, high], ink(result, taxon), taxon, "circle")
        )
    names = {"tickvals": x, "ticktext": [plain(name) for name in table["pigment"]], "tickangle": -60}
    return figure(
        traces,
        420,
        xaxis=names | {"title": "Pigment", "showgrid": False},
        yaxis=log_axis("Ratio to chlorophyll a (g/g)", np.maximum(np.r_[prior, middle], floor)),
    )
