"""Where the uncertainty in a fit's abundances comes from."""

import plotly.graph_objects as go

from unmixcore.analysis.intervals import BY_CAUSE
from unmixcore.plots.style import colour, figure, plain
from unmixcore.results.result import Result


def cause_bars(result: Result, height: int = 300) -> go.Figure:
    """For each cause, the width of the interval that it alone would give each end member's abundance.

    The bars are not stacked, since independent causes add as squares.
    """
    causes = result.details[BY_CAUSE]
    traces = [
        {
            "type": "bar",
            "x": [
                kind.capitalize().replace(" of ", " of<br>").replace(" and ", " and<br>") for kind in causes
            ],
            "y": widths,
            "name": plain(name),
            "marker": {"color": colour(j)},
            "yhoverformat": ".1f",
        }
        for j, (name, widths) in enumerate(zip(result.names, causes.to_numpy(), strict=True))
    ]
    across, up = (
        {"type": "category", "tickangle": 0},
        {"title": "Interval width (points)", "rangemode": "tozero"},
    )
    return figure(traces, height, xaxis=across, yaxis=up, barmode="group")
