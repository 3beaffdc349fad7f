"""The MCMC page's controls, its background run, and the choice of what to trace."""

from dataclasses import replace

import numpy as np
import streamlit as st

import unmixcore as uc
from dashboard.components import chains, jobs
from dashboard.components.widgets import cautions, chart, heading_row
from dashboard.grain import fits
from dashboard.grain.sidebar import CHOSEN, option_control
from dashboard.session import state
from dashboard.session.state import option_key, remembered, settings
from unmixcore.measures.traces import Picks, Traces
from unmixcore.methods.bayes.estimator import count_limit
from unmixcore.methods.bayes.options import DRAWS, MAX_COUNT, MAX_SECONDS, NATURAL, OPTIONS
from unmixcore.methods.bayes.recording import ABUNDANCES, COUNT, END_MEMBERS, LOG_POSTERIOR, traced_samples
from unmixcore.methods.bayes.result import BayesResult
from unmixcore.plots.chains import trace_panels
from unmixcore.results.result import default_names

METHOD = "bayes"
_STARTS = ("Spread out", "All low", "All high")


def controls(data: uc.Dataset) -> state.Choice:
    choice, inferring, start = state.choice(), settings().get("mcmc.infer", True), None
    with st.expander("Settings", icon=":material/tune:"):
        length, sampling, model = st.columns(3, gap="medium")
        for option in (*OPTIONS, *[MAX_COUNT] * inferring):
            with model if option.choices else length if option in (DRAWS, MAX_SECONDS) else sampling:
                option_control(METHOD, option)
        options = state.options_of(METHOD)
        most = settings().get(option_key(METHOD, MAX_COUNT.name), MAX_COUNT.default)
        highest = count_limit(data.matrix, most) if inferring else choice.count
        if inferring and options["covariance"] != NATURAL:
            more = {"options": _STARTS, "help": "The answer should not depend on it."}
            with length:
                starts = remembered(st.selectbox, "Starting counts", "mcmc.starts", _STARTS[0], **more)
            start = dict(zip(_STARTS, (None, 1, highest), strict=True))[starts]
    options |= {"max_count": most, "start_count": start} if inferring else {}
    return replace(choice, method=METHOD, count=highest, options=options)


def run_row(data: uc.Dataset, choice: state.Choice) -> None:
    """The button that starts a run, and the switch between a given and an inferred count."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", width="content"):
        aim = "inferring the count" if fits.infers(choice) else f"with {choice.count} end members"
        if st.button(f"Run, {aim}", "start.mcmc", type="primary", icon=":material/play_arrow:"):
            fits.start_run(data, choice)
        hint = "If this is off, the number of end members is the sidebar's."
        remembered(st.toggle, "Infer the count", "mcmc.infer", True, help=hint)


def follow(data: uc.Dataset) -> bool:
    """Whether a run on these data is going on. If so, show its progress, Stop and its growing traces."""
    if (job := fits.run_on(data)) is None or (not job.active and not jobs.watch(job)):
        return False
    (choice, live), above, grow = job.live, st.container(), chains.growing("live_traces")
    picks = choose_traces(data, default_names(choice.count))
    with above:
        if not jobs.watch(job, lambda: grow(traces := live.snapshot(picks), series_names(traces))):
            st.rerun()  # it ended while this page was being drawn
    return True


def series_names(traces: Traces) -> list[str]:
    """The count is left out unless some chain has changed it."""
    jumped = COUNT in traces.series and np.nanmax(traces.series[COUNT]) > np.nanmin(traces.series[COUNT])
    return [name for name in traces.series if jumped or name != COUNT]


def choose_traces(data: uc.Dataset, names: list[str]) -> Picks:
    """One end member's share in one class, and its abundance in one sample."""
    rows = traced_samples(len(data.values))
    samples = [str(name) for name in data.values.index[rows]]
    classes = [str(name) for name in data.values.columns]
    if data.sizes_um is not None:
        classes = [f"{float(f'{size:.3g}'):g} µm" for size in data.sizes_um]

    def choose(label: str, key: str, default: int, texts: list[str]) -> int:
        more = {"options": range(len(texts)), "format_func": texts.__getitem__, "width": 240}
        return remembered(st.selectbox, label, f"mcmc.{key}", default, **more)

    with st.container(horizontal=True):
        member = choose("Trace this end member", "member", 0, names)
        # Until one is chosen, a class that this end member is likely to fill.
        likely = int(np.searchsorted(data.matrix.mean(0).cumsum(), (member + 0.5) / len(names)))
        column = choose("in this class", f"class.{member}", likely, classes)
        some = "" if len(rows) == len(data.values) else f" ({len(rows)} are traced)"
        row = choose(f"and in this sample{some}", "sample", 0, samples)
    return {
        f"{names[member]} at {classes[column]} (%)": (END_MEMBERS, (member, column)),
        f"{names[member]} in sample {samples[row]} (%)": (ABUNDANCES, (row, member)),
    }


def brief_traces(data: uc.Dataset, run: uc.Result | None, height: int) -> None:
    """The first screen's two traces: those of the sidebar's `run`, or growing while it is made."""
    picks: Picks = {"EM1 in the first sample (%)": (ABUNDANCES, (0, 0))}
    names, grow = [LOG_POSTERIOR, *picks], chains.growing("brief_live_traces", height)
    if isinstance(run, BayesResult):
        with heading_row("Traces"):
            st.page_link("views/mcmc.py", label="More on the MCMC page", icon=":material/timeline:")
        chart(trace_panels(run.traces.picked(picks), names, height), "brief_traces")
    else:
        at_once = CHOSEN in st.session_state
        fits.await_run(data, state.choice(), lambda live: grow(live.snapshot(picks), names), at_once)


def why_no_answer(withheld: str | None) -> None:
    """The first screen's line of cautions, while there are no end members to go with it."""
    note = "Several chains wander among the answers that fit. They agree when their traces overlap."
    cautions(
        [withheld] if withheld else [], [note], "The end members appear once the chains have run and agree"
    )
