"""The MCMC page's controls, its background run, and the choice of what to trace."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

import unmixcore as uc
from dashboard.components import chains, jobs
from dashboard.grain import fits
from dashboard.session import state
from dashboard.session.state import option_key, remembered, settings
from unmixcore.aliases import Progress
from unmixcore.measures.traces import LiveTraces, Picks, Traces
from unmixcore.methods.bayes.estimator import count_limit
from unmixcore.methods.bayes.options import DRAWS, MAX_COUNT, MAX_SECONDS, NATURAL, OPTIONS
from unmixcore.methods.bayes.recording import ABUNDANCES, COUNT, END_MEMBERS, traced_samples
from unmixcore.methods.bayes.sampler import FIRST_DRAWS
from unmixcore.methods.options import Option
from unmixcore.result import default_names

METHOD = "bayes"
_JOB = "mcmc"
_STARTS = ("Spread out", "All low", "All high")


@dataclass(frozen=True)
class Request:
    """`count` is None if it is to be inferred."""

    count: int | None
    options: dict[str, Any]
    seed: int


@dataclass(frozen=True)
class _Watched:
    traces: LiveTraces
    names: list[str]


def _option(option: Option, **more: Any) -> Any:
    """A twin of the sidebar's control for `option`. Both can be on screen, and they move together."""
    shared, own = option_key(METHOD, option.name), f"mcmc.{option.name}"
    value = settings()[own] = settings().get(shared, option.default)
    more |= {"help": option.help, "on_change": lambda: settings().update({shared: settings()[own]})}
    if option.choices:
        return remembered(st.selectbox, option.label, own, option.default, options=option.choices, **more)
    high = max(option.slider_high or option.high, min(value, option.high))
    more |= {"min_value": int(option.low), "max_value": int(high), "step": option.step}
    return remembered(st.slider, option.label, own, option.default, **more)


def _draws() -> int | None:
    """None if the run is to go on until the chains agree."""
    key = option_key(METHOD, DRAWS.name)
    settings()["mcmc.automatic"] = settings().get(key) is None

    def flip() -> None:
        settings()[key] = None if settings()["mcmc.automatic"] else FIRST_DRAWS

    automatic = remembered(st.toggle, "Run until the chains agree", "mcmc.automatic", True, on_change=flip)
    return None if automatic else _option(DRAWS)


def controls(data: uc.Dataset) -> Request:
    choice, inferring = state.choice(), settings().get("mcmc.infer", True)
    options, start = state.options_of(METHOD), None
    with st.expander("Settings", icon=":material/tune:"):
        length, sampling, model = st.columns(3, gap="medium")
        with length:
            options[DRAWS.name] = _draws()
            if options[DRAWS.name] is None:
                options[MAX_SECONDS.name] = _option(MAX_SECONDS)
            most = _option(MAX_COUNT, disabled=not inferring)
        for option in OPTIONS:
            if option not in (DRAWS, MAX_SECONDS):
                with model if option.choices else sampling:
                    options[option.name] = _option(option)
        if inferring and options["covariance"] != NATURAL:
            more = {"options": _STARTS, "help": "The answer should not depend on it."}
            with sampling:
                starts = remembered(st.selectbox, "Starting counts", "mcmc.starts", _STARTS[0], **more)
            start = dict(zip(_STARTS, (None, 1, count_limit(data.matrix, most)), strict=True))[starts]
    if not inferring:
        return Request(choice.count, options, choice.seed)
    return Request(None, options | {"max_count": most, "start_count": start}, choice.seed)


def run_row(data: uc.Dataset, request: Request) -> None:
    """The button that starts a run, and the switch between a given and an inferred count."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", width="content"):
        aim = "inferring the count" if request.count is None else f"with {request.count} end members"
        pressed = st.button(f"Run, {aim}", "start.mcmc", type="primary", icon=":material/play_arrow:")
        hint = "If this is off, the number of end members is the sidebar's."
        remembered(st.toggle, "Infer the count", "mcmc.infer", True, help=hint)
    if not pressed:
        return
    kept, live = fits.kept_results(), LiveTraces()

    def work(progress: Progress) -> None:
        options = request.options | {"progress": progress, "live": live}
        fits.keep(kept, uc.unmix(data, request.count, METHOD, request.seed, **options))

    width = request.count or count_limit(data.matrix, request.options["max_count"])
    watched = _Watched(live, default_names(width))
    jobs.start(_JOB, "Sampling", work, data.fingerprint, watched)


def follow(data: uc.Dataset) -> bool:
    """Whether a run on these data is going on. If so, show its progress, Stop and its growing traces."""
    job = jobs.get(_JOB)
    if job is None or job.key != data.fingerprint:
        return False
    if not job.active:
        jobs.watch(job)
        return False
    watched: _Watched = job.live
    above = st.container()
    picks = choose_traces(data, watched.names)

    def draw() -> None:
        traces = watched.traces.snapshot(picks)
        chains.show_traces(traces, "live_traces", series_names(traces))

    with above:
        jobs.watch(job, draw, every=0.6)
    if not job.active:  # it ended while this page was being drawn
        st.rerun()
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
