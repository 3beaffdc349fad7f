"""Where the doubt in a fit's abundances comes from."""

import plotly.graph_objects as go

from unmixcore.plots.style import colour, figure, plain
from unmixcore.result import Result


def doubt_bars(result: Result, height: int = 300) -> go.Figure:
    """For each doubt, the width of the interval that it alone would give each end member's abundance.

    The bars are not stacked, since independent doubts add as squares.
    """
    doubt = result.details["doubt"]
    traces = [
        {
            "type": "bar",
            "x": [
                kind.capitalize().replace(" of ", " of<br>").replace(" and ", " and<br>") for kind in doubt
            ],
            "y": widths,
            "name": plain(name),
            "marker": {"color": colour(j)},
            "yhoverformat": ".1f",
        }
        for j, (name, widths) in enumerate(zip(result.names, doubt.to_numpy(), strict=True))
    ]
    across, up = (
        {"type": "category", "tickangle": 0},
        {"title": "Interval width (points)", "rangemode": "tozero"},
    )
    return figure(traces, height, xaxis=across, yaxis=up, barmode="group")
