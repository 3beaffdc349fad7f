"""Charts that follow the count's slider while it is dragged, and a chart on which a click picks the count.

Each count that has been fitted gets an ordinary chart, all in one place and all but one hidden. The script
only changes which is visible. Without it the page still follows, once the server has answered.
"""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from dashboard.components import jobs
from dashboard.components.widgets import chart
from dashboard.session import state
from unmixcore import Result
from unmixcore.plots.axes import View
from unmixcore.plots.count import OVERVIEW_MARGIN

SENT = "charts in the browser"  # to be dropped from the session when the visitor leaves their page
_NEW_AT_ONCE = 3  # more would hold the browser up for a second
_KEY = "count_picker"
_PARTS = '<style></style><p role="status"></p><div class="count-buttons"></div>'
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


@st.cache_data(max_entries=600, ttl="20m", show_spinner=False)
def _frame(name: str, count: int, identity: str, _draw: Callable[[], go.Figure]) -> None:
    """Streamlit replays the chart from its cache, which is far quicker than drawing it on every run."""
    chart(_draw(), f"frame-{count}-{name}", picture=name)


def charts(
    name: str,
    fits: Mapping[int, Result],
    draw: Callable[[Result, View, int], go.Figure],
    view: View,
    height: int,
) -> None:
    """A chart for each fit. Their place keeps its height while there is none.

    The browser draws all new charts before it shows any, so the chosen count goes first and alone.
    """
    chosen = state.choice()
    look = repr((draw.__name__, view, height, state.settings().get("picture"), chosen.method, chosen.seed))
    look += "".join({fit.data.fingerprint for fit in fits.values()})
    earlier, drawn, _ = st.session_state.setdefault(SENT, {}).get(name, (None, set(), False))
    nearest = sorted(fits.keys() - drawn, key=lambda count: abs(count - chosen.count))
    drawn = fits.keys() & {chosen.count, *([*drawn, *nearest[:_NEW_AT_ONCE]] if look == earlier else ())}
    st.session_state[SENT][name] = look, drawn, len(drawn) < len(fits)
    with st.container(key=name, gap=None):
        st.space(height)
        for count in range(1, max(drawn, default=0) + 1):
            if count not in drawn:
                st.empty()  # so that the others keep their places, and are not drawn again
                continue
            fit = fits[count]
            curves = fit.end_members.to_numpy().tobytes(), fit.bands and fit.bands.end_members_high.tobytes()
            identity = repr((look, hash(curves), fit.names, fit.colours))
            _frame(name, count, identity, partial(draw, fit, view, height))


def picker(figure: go.Figure, labels: list[str], count: int) -> None:
    """`figure`, under a button for each count from 1. Call it after `charts`."""

    def pick() -> None:
        if (picked := st.session_state[_KEY].get("picked")) in range(1, len(labels) + 1):
            state.settings()["count"] = int(picked)

    st.html(f'<style>[class*="st-key-frame-{count}-"] {{ visibility: visible; }}</style>')
    _, drawn, unfinished = zip(*st.session_state[SENT].values(), strict=True)
    data = {"labels": labels, "count": count, "ready": sorted(set.intersection(*drawn))}
    size = {"height": figure.layout.height, "margin": OVERVIEW_MARGIN}
    with st.container(key="count_overview"):
        st.plotly_chart(figure, key="scree_and_r2", config={"staticPlot": True})
        buttons = st.components.v2.component("unmix_count", html=_PARTS, js=_SCRIPT, isolate_styles=False)
        buttons(key=_KEY, data=data | size, on_picked_change=pick)
        if any(unfinished):
            jobs.rerun_when_idle(lambda: True, jobs.REDRAW_SECONDS)
