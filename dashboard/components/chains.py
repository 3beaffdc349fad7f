"""Views of any Markov chain run: traces while it goes on and after, and whether it converged."""

from collections.abc import Callable, Iterable, Sequence
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard.components.widgets import cautions, chart, literal
from unmixcore.measures.convergence import ESS_LIMIT, RHAT_LIMIT, Verdict
from unmixcore.measures.traces import Traces
from unmixcore.plots.chains import autocorrelation_panels, trace_panels

_HOW_TO_READ = (
    "Chains that have converged overlap in one level, fuzzy band. The shaded burn-in is thrown away; "
    "its first values may lie off the scale."
)


def show_traces(traces: Traces, key: str, names: Sequence[str] | None = None) -> None:
    chart(trace_panels(traces, names), key)
    st.caption(_HOW_TO_READ)


def growing(key: str, height: int | None = None) -> Callable[[Traces, Sequence[str] | None], None]:
    """A function that draws a run in progress anew at each call, from `live.snapshot()`.

    Streamlit blanks a changed chart until Plotly has drawn it, so each is laid over the one before.
    """
    layers: dict[int, go.Figure] = {}
    places = cycle((0, 1))

    def draw(traces: Traces, names: Sequence[str] | None) -> None:
        if not traces.series:
            st.caption("The traces appear here once the chains have their starting points.")
            return
        layers[top := next(places)] = trace_panels(traces, names, height)
        with st.container(key=key):
            st.html(f"<style>.st-key-{key}-{top} {{ z-index: 1; }}</style>")
            for place, figure in layers.items():
                chart(figure, f"{key}-{place}")
        if height is None:
            st.caption(_HOW_TO_READ)

    return draw


def show_autocorrelation(traces: Traces, key: str, names: Sequence[str] | None = None) -> None:
    chart(autocorrelation_panels(traces, names), key)
    st.caption(
        "How much a draw resembles the one so many sweeps before. The sooner it falls to 0, the better."
    )


def show_verdict(verdict: Verdict, warnings: Iterable[str] = (), notes: Iterable[str] = ()) -> None:
    """The verdict, with `warnings` and `notes` folded below. Only a run with no warning is green."""
    others = [warning for warning in warnings if warning != verdict.text]
    if verdict.level != "converged":
        heading = "Too little to tell" if verdict.level == "short" else "Not converged"
        st.warning(f"**{heading}.** {literal(verdict.text)}", icon=":material/warning:")
    elif others:
        notes = [verdict.text, *notes]
    else:
        st.success(f"**Converged.** {literal(verdict.text)}", icon=":material/check_circle:")
    cautions(others, notes, "About this run")


def show_diagnostics(table: pd.DataFrame) -> None:
    """A table from `convergence.diagnose`."""
    formats = {"largest R-hat": "%.3f", "smallest ESS": "%.0f"}
    columns = {name: st.column_config.NumberColumn(format=style) for name, style in formats.items()}
    st.dataframe(table, width="content", column_config=columns)
    st.caption(
        f"R-hat compares the spread between chains with that within them: 1 is perfect, and {RHAT_LIMIT} "
        f"the limit. ESS is the number of independent draws that the run is worth; {ESS_LIMIT} is enough."
    )
