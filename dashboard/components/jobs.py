"""A visitor's long work: it runs in the background, on any page, behind a progress bar with Stop.

Work runs on another thread, so it must not call Streamlit. It calls `progress` often: that is
where it is stopped.
"""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from dashboard.components.widgets import guarded, literal, show_error
from dashboard.serving.job_queue import Job, JobQueue, Run
from dashboard.serving.streamlit_internals import presence
from unmixcore.aliases import Progress

Value = TypeVar("Value")

# The patience lets a job outlive a short drop in the room's network.
QUEUE = JobQueue(workers=2, most_waiting=60, patience=15.0)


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
    queue: JobQueue = QUEUE,
    kept: bool = False,
) -> Job:
    """Queue `work`. A visitor has one job of each `name`: the one before is stopped."""
    job = Job(label, work, presence(), key, live, kept)
    runs()  # takes the value of the one before
    if (earlier := get(name)) is not None:
        queue.stop(earlier)
    queue.submit(job)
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


def watch(job: Job, draw: Callable[[], None] | None = None, every: float = 0.7) -> None:
    """Show progress and Stop, and call `draw`, until the job ends; then rerun the page.

    For a job that has ended, say only why it gave no result.
    """
    if job.error is not None:
        show_error(job.error)
    elif job.state == "stopped":
        st.info(f"{literal(job.label)} was stopped.", icon=":material/stop_circle:")
    if not job.active:
        return

    @st.fragment(run_every=every)
    def follow() -> None:
        if not job.active:
            st.rerun()
        place = QUEUE.place(job)
        text = f"waiting its turn, number {place} in the queue" if place else f"{job.progress:.0%}"
        if not place and job.progress == 0:
            text = "starting (the first run after installing also compiles its code)"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(job.progress, f"{literal(job.label)}: {'stopping' if job.stopping else text}")
            st.button("Stop", f"stop.{id(job)}", on_click=QUEUE.stop, args=(job,), icon=":material/stop:")
        if draw is not None:
            with guarded():
                draw()

    follow()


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
    if job is not None and job.key != key:
        job = None
    running = job is not None and job.active  # read first: the job may end between two looks
    if (value := finished(name, key)) is not None:
        return value
    if job is not None:
        watch(job, partial(draw, job.live) if draw else None)
        if running and not job.active:
            st.rerun()
    if not running and st.button(button, f"start.{name}", type="primary", icon=":material/play_arrow:"):
        start(name, label, work, key, live, kept=True)
        st.rerun()
    return None
