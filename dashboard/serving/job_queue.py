"""Work that runs on other threads while pages are drawn. This module knows nothing of Streamlit."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashboard.serving import priority
from unmixcore.base.aliases import Progress
from unmixcore.base.errors import Cancelled, InputError

# A job waits for pages at most this many times as long as it has just worked, so it never starves.
_WAIT_PER_WORK = 9
_FIRST_WORK = 0.2  # seconds, counted before a job starts: a fit runs to its end without giving way


class Run(NamedTuple):
    """What a finished job gave, and the `key` that it was asked for with."""

    key: Hashable
    value: Any


@dataclass(eq=False)
class Job:
    """One visitor's request for some work.

    `state` goes from "waiting" to "running" to "done", "stopped" or "failed". `key` says what was asked
    for, and jobs that are `shared` do their work once for each key. `live` is anything that the work fills
    and a page may show meanwhile. The value of a job that is `kept` becomes part of its visitor's project.
    A lower `rank` runs sooner.
    """

    label: str
    work: Callable[[Progress], Any]
    visitor_present: Callable[[], bool]
    key: Hashable = None
    live: Any = None
    kept: bool = False
    shared: bool = False
    rank: int = 0
    state: str = "waiting"
    progress: float = 0.0
    value: Any = None
    error: BaseException | None = None
    stopping: bool = False
    last_seen: float = 0.0
    ended: float = 0.0

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def run(self) -> Run | None:
        return Run(self.key, self.value) if self.kept and self.state == "done" else None

    @property
    def identity(self) -> Hashable:
        """Equal for jobs that one run serves."""
        return self.key if self.shared else self


class JobQueue:
    """Runs `threads` jobs at a time: by rank, then what most visitors want, then in the order asked.

    A job whose visitor is `patience` seconds gone gives way to one that waits. Otherwise it goes on, since
    its visitor may come back.
    """

    def __init__(self, threads: int, most_waiting: int, patience: float) -> None:
        self._most_threads, self._most_waiting, self._patience = threads, most_waiting, patience
        self._lock = threading.Lock()
        self._jobs: list[Job] = []  # those that are active, in the order asked
        self._running: set[Hashable] = set()
        self._claimed: Counter[Hashable] = Counter()
        self._threads = 0

    def __len__(self) -> int:
        """How many different pieces of work are waiting or running."""
        with self._lock:
            return len({job.identity for job in self._jobs})

    def submit(self, job: Job) -> None:
        with self._lock:
            if sum(other.state == "waiting" for other in self._jobs) >= self._most_waiting:
                raise InputError("Too many long runs are waiting on this server. Try again in a minute.")
            job.last_seen = time.monotonic()
            self._jobs.append(job)
            self._start_thread()

    def stop(self, job: Job) -> None:
        with self._lock:
            job.stopping = True
            if job.state == "waiting":
                self._end([job], "stopped")

    def place(self, job: Job) -> int:
        """1 for the next job to run; 0 for one that is not waiting."""
        with self._lock:
            waiting = self._waiting()
            return waiting.index(job) + 1 if job in waiting else 0

    @contextmanager
    def claim(self, key: Hashable) -> Iterator[None]:
        """Hold back the shared jobs for `key`, which a page needs now and computes at its own priority."""
        with self._lock:
            self._claimed += Counter([key])
        try:
            yield
        finally:
            with self._lock:
                self._claimed -= Counter([key])
                self._start_thread()

    def _start_thread(self) -> None:
        if self._threads < self._most_threads and self._jobs:
            threading.Thread(target=self._serve, name="unmix-job", daemon=True).start()
            self._threads += 1

    def _waiting(self) -> list[Job]:
        """The jobs that could start, the next first."""
        wanted = Counter(job.identity for job in self._jobs)
        busy = self._running | self._claimed.keys()
        free = [job for job in self._jobs if job.identity not in busy]
        return sorted(free, key=lambda job: (job.rank, -wanted[job.identity]))

    def _served_with(self, job: Job) -> list[Job]:
        return [other for other in self._jobs if other.identity == job.identity]

    def _end(
        self, jobs: list[Job], state: str, value: Any = None, error: BaseException | None = None
    ) -> None:
        for job in jobs:
            self._jobs.remove(job)
            job.value, job.error, job.ended = value, error, time.monotonic()
            job.state = state  # last, since pages read it without the lock

    def _is_unwanted(self, job: Job) -> bool:
        if job.visitor_present():
            job.last_seen = time.monotonic()
        return job.stopping or (time.monotonic() - job.last_seen > self._patience and bool(self._waiting()))

    def _serve(self) -> None:
        priority.lower_this_thread()
        while True:
            with self._lock:
                if not (waiting := self._waiting()):
                    self._threads -= 1
                    return
                job = waiting[0]
                job.state = "running"
                self._running.add(job.identity)
            self._run(job)

    def _run(self, job: Job) -> None:
        resumed = time.monotonic() - _FIRST_WORK

        def report(share: float) -> None:
            nonlocal resumed
            job.progress = min(max(float(share), 0.0), 1.0)
            if job.identity not in self._claimed:
                priority.wait_for_pages(_WAIT_PER_WORK * (time.monotonic() - resumed))
            resumed = time.monotonic()
            with self._lock:
                if job.identity in self._claimed or all(map(self._is_unwanted, self._served_with(job))):
                    raise Cancelled

        state, value, error = "done", None, None
        try:
            report(0.0)
            value = job.work(report)
        except Cancelled:
            state = "stopped"
        except BaseException as fault:  # not even a SystemExit may cost the queue its thread
            state, error = "failed", fault
            if not isinstance(fault, InputError):
                logging.getLogger("unmix").exception("A job failed")
        with self._lock:
            if state != "stopped":
                self._end(self._served_with(job), state, value, error)
            elif job.shared and not self._is_unwanted(job):
                job.state = "waiting"  # the page that claimed it may itself be cut short
            else:
                self._end([job], state)
            self._running.remove(job.identity)
