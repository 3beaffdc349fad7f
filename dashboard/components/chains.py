"""Views of any Markov chain run: traces while it goes on and after, and whether it converged."""

from collections.abc import Iterable, Sequence

import pandas as pd
import streamlit as st

from dashboard.components.widgets import cautions, chart, literal
from unmixcore.measures.convergence import ESS_LIMIT, RHAT_LIMIT, Verdict
from unmixcore.measures.traces import Traces
from unmixcore.plots.chains import autocorrelation_panels, trace_panels


def show_traces(traces: Traces, key: str, names: Sequence[str] | None = None) -> None:
    """For a run in progress, pass `live.snapshot()` from the `draw` of `jobs.watch`."""
    if not traces.series:
        st.caption("The traces appear here once the chains have their starting points.")
        return
    chart(trace_panels(traces, names), key)
    st.caption(
        "Chains that have converged overlap in one level, fuzzy band. The shaded burn-in is thrown away; "
        "its first values may lie off the scale."
    )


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
