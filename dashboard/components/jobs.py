"""Work that a page asks for and does not do itself.

`request` computes values of a few seconds ahead of need, once for all visitors. `start` and `on_request`
run a visitor's own long work, behind a progress bar with Stop.

Work runs on another thread, so it must not call Streamlit. It calls `progress` often: that is where it
gives way to pages, and is stopped.
"""

import logging
import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from dashboard.components.widgets import guarded, literal, show_error
from dashboard.serving import priority, workers
from dashboard.serving.cache import SHARED
from dashboard.serving.job_queue import Job, JobQueue, Run
from dashboard.session import controls
from dashboard.session.tab import presence
from unmixcore import InputError
from unmixcore.base.aliases import Progress

Value = TypeVar("Value")

# Two queues, so that nobody's bands wait for an MCMC run. A long run outlasts a short drop in the network.
LONG_RUNS = JobQueue(threads=2, most_waiting=60, patience=15.0)
REQUESTS = JobQueue(threads=workers.BACKGROUND_CORES, most_waiting=10_000, patience=2.0)
RETRY_SECONDS = 30.0
# Seconds between a page's polls: often when the value is near, seldom when a whole class is waiting.
# Each poll makes the browser go over the whole page, so quicker ones would hold up the slider's repaint.
_SOONEST, _LATEST, _CROWDED = 1.0, 2.5, 4.0
REDRAW_SECONDS = 0.7
_PROGRESS_STEP = 0.05


@dataclass(frozen=True)
class Failure:
    """Stands for a value that could not be computed."""

    reason: str


_FAULT = Failure("Unmix met a fault of its own. The terminal that runs it has the details.")


def _cached(key: Hashable, work: Callable[[Progress], Value], progress: Progress) -> Value | Failure:
    """Bad input fails the same way for everyone, so that is cached. Any other error may pass, and is not."""

    def compute() -> Value | Failure:
        try:
            return work(progress)
        except InputError as error:
            return Failure(str(error))

    return SHARED.get(key, compute)


def _requests() -> dict[str, dict[Hashable, Job]]:
    return st.session_state.setdefault("requests", {})


def _is_due_again(job: Job) -> bool:
    return job.state == "stopped" or (job.state == "failed" and time.monotonic() - job.ended > RETRY_SECONDS)


def _missed() -> set[Hashable]:
    """The keys that this run of the page has had to do without."""
    if st.session_state.get("missed", (None,))[0] != controls.run_number():
        st.session_state["missed"] = controls.run_number(), set()
    return st.session_state["missed"][1]


def request(name: str, wanted: Mapping[Hashable, Callable[[Progress], Any]]) -> None:
    """Compute the value of each key in the background, in this order. `if_ready` then gives it.

    This replaces the visitor's earlier request of that `name`: work that nobody wants any more is stopped.
    Every visitor's first missing key comes before anyone's second.
    """
    jobs = _requests().setdefault(name, {})
    for key in jobs.keys() - wanted.keys():
        REQUESTS.stop(jobs.pop(key))
    for rank, key in enumerate([key for key in wanted if key not in SHARED]):
        if key not in jobs or _is_due_again(jobs[key]):
            job = Job(name, partial(_cached, key, wanted[key]), presence(), key, shared=True, rank=rank)
            REQUESTS.submit(job)
            jobs[key] = job
        jobs[key].rank = rank


def cancel_requests() -> None:
    """Stop all that this visitor has requested. The page asks again for what it still needs."""
    for name in _requests():
        request(name, {})


def if_ready(key: Hashable) -> Any:
    """The value of `key` or its `Failure`, if either is there yet; otherwise None."""
    if (value := SHARED.peek(key)) is not None:
        return value
    for job in (jobs[key] for jobs in _requests().values() if key in jobs):
        if not job.active and not _is_due_again(job):
            return _FAULT if job.error is not None else job.value  # a full cache may have dropped it
    _missed().add(key)
    return None


def rerun_when(is_due: Callable[[], bool], every: float, draw: Callable[[], Any] = lambda: None) -> None:
    """Call `draw` now and `every` so many seconds, until the page `is_due` for a rerun."""
    drawn = False

    @st.fragment(run_every=every)
    def poll() -> None:
        nonlocal drawn
        if drawn and is_due():
            controls.rerun_from_timer()
        drawn = True
        with guarded():
            draw()

    poll()


def rerun_when_idle(is_due: Callable[[], bool], every: float) -> None:
    """For a rerun that nobody waits for. It gives way to pages that other visitors have asked for."""
    is_crowded = priority.pages_being_drawn() > 1
    rerun_when(lambda: is_due() and not priority.pages_being_drawn(), _CROWDED if is_crowded else every)


def rerun_when_ready(keys: Iterable[Hashable]) -> None:
    """Rerun the page when the last of these requested keys arrives."""
    # One that arrived while the page was being drawn came too late for it.
    missing = [key for key in keys if if_ready(key) is None or key in _missed()]
    jobs = [each[key] for each in _requests().values() for key in missing if key in each]
    if missing:
        every = min(_SOONEST * (1 + len(REQUESTS) // 4), _LATEST)
        rerun_when_idle(lambda: all(job.key in SHARED or not job.active for job in jobs), every)


def wait_for(key: Hashable, work: Callable[[Progress], Value], doing: str) -> Value | Failure:
    """The value, behind a progress bar if need be. Moving a control meanwhile cuts the work short."""
    bar, shown = st.empty(), -1.0

    def report(share: float) -> None:
        nonlocal shown
        if share >= shown + _PROGRESS_STEP:
            shown = share
            bar.progress(min(share, 1.0), f"{doing}…")

    if (value := SHARED.peek(key)) is not None:
        return value
    report(0.0)
    try:
        with REQUESTS.claim(key):
            value = _cached(key, work, report)
    except Exception:
        logging.getLogger("unmix").exception("Unexpected fault")
        value = _FAULT
    bar.empty()
    return value


def _mine() -> dict[str, Job]:
    return st.session_state.setdefault("jobs", {})


def get(name: str) -> Job | None:
    return _mine().get(name)


def start(
    name: str,
    label: str,
    work: Callable[[Progress], Any],
    key: Hashable = None,
    live: Any = None,
    kept: bool = False,
) -> Job:
    """Queue `work`. A visitor has one job of each `name`: the one before is stopped."""
    job = Job(label, work, presence(), key, live, kept)
    runs()  # takes the value of the one before
    if (earlier := get(name)) is not None:
        LONG_RUNS.stop(earlier)
    LONG_RUNS.submit(job)
    _mine()[name] = job
    return job


def runs() -> dict[str, Run]:
    """The latest finished `on_request` of each name, those that ended on another page included."""
    kept = st.session_state.setdefault("runs", {})
    kept.update({name: job.run for name, job in _mine().items() if job.run is not None})
    return kept


def forget(is_stale: Callable[[str], bool]) -> None:
    """Drop jobs and runs by name, after `work.set_aside`. They go on in the work that was set aside."""
    for entries in (runs(), _mine()):
        for name in list(filter(is_stale, entries)):
            del entries[name]


def finished(name: str, key: Hashable) -> Any:
    """The value of the run of this name, if it was made for `key`; otherwise None."""
    run = runs().get(name)
    return run.value if run is not None and run.key == key else None


def watch(job: Job, draw: Callable[[], None] | None = None) -> bool:
    """Whether the job is going on. If so, show progress and Stop and call `draw` until it ends; then rerun.

    For a job that has ended, say only why it gave no result.
    """

    def follow() -> None:
        place = LONG_RUNS.place(job)
        text = f"waiting, number {place} in the queue" if place else f"{job.progress:.0%}"
        if not place and job.progress == 0:
            text = "starting (the first run after installing may compile its code)"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(job.progress, f"{literal(job.label)}: {'stopping' if job.stopping else text}")
            st.button("Stop", f"stop.{id(job)}", on_click=LONG_RUNS.stop, args=(job,), icon=":material/stop:")
        if draw is not None:
            draw()

    if active := job.active:
        rerun_when(lambda: not job.active, REDRAW_SECONDS, follow)
    elif job.error is not None:
        show_error(job.error)
    elif job.state == "stopped":
        st.info(f"{literal(job.label)} was stopped.", icon=":material/stop_circle:")
    return active


def on_request(
    name: str,
    label: str,
    work: Callable[[Progress], Value],
    key: Hashable,
    button: str,
    live: Any = None,
    draw: Callable[[Any], None] | None = None,
) -> Value | None:
    """The value of `work` for `key`. Until there is one, a button that starts it, or its progress.

    `live` is something that the work fills, and `draw` shows it meanwhile.
    """
    job = get(name)
    if job is not None and job.key == key and watch(job, partial(draw, job.live) if draw else None):
        return None
    if (value := finished(name, key)) is not None:
        return value
    if st.button(button, f"start.{name}", type="primary", icon=":material/play_arrow:"):
        start(name, label, work, key, live, kept=True)
        st.rerun()
    return None
