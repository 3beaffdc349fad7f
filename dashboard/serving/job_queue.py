"""A bounded queue of long work for the whole server. It knows nothing of Streamlit."""

import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashboard.serving import priority
from unmixcore import InputError
from unmixcore.aliases import Progress
from unmixcore.errors import Cancelled

# A job waits for pages at most this many times as long as it has just worked, so it never starves.
_WAIT_PER_WORK = 3


class Run(NamedTuple):
    """What a finished job gave, and the `key` that it was asked for with."""

    key: Hashable
    value: Any


@dataclass(eq=False)
class Job:
    """`state` goes from "waiting" to "running" to "done", "stopped" or "failed".

    `key` says what was asked for. `live` is anything that the work fills and a page may show meanwhile.
    The value of a job that is `kept` becomes part of its visitor's work.
    """

    label: str
    work: Callable[[Progress], Any]
    visitor_present: Callable[[], bool]
    key: Hashable = None
    live: Any = None
    kept: bool = False
    state: str = "waiting"
    progress: float = 0.0
    value: Any = None
    error: Exception | None = None
    stopping: bool = False
    last_seen: float = 0.0

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def run(self) -> Run | None:
        return Run(self.key, self.value) if self.kept and self.state == "done" else None


class JobQueue:
    """Runs `workers` jobs at a time, in order.

    A job whose visitor is `patience` seconds gone gives way to one that waits. Otherwise it goes on, since
    its visitor may come back.
    """

    def __init__(self, workers: int, most_waiting: int, patience: float) -> None:
        self._workers, self._most_waiting, self._patience = workers, most_waiting, patience
        self._lock = threading.Lock()
        self._waiting: list[Job] = []
        self._running = 0

    def submit(self, job: Job) -> None:
        with self._lock:
            if len(self._waiting) >= self._most_waiting:
                raise InputError("Too many long runs are waiting on this server. Try again in a minute.")
            job.last_seen = time.monotonic()
            self._waiting.append(job)
            if self._running < self._workers:
                self._running += 1
                threading.Thread(target=self._serve, name="unmix-job", daemon=True).start()

    def stop(self, job: Job) -> None:
        with self._lock:
            job.stopping = True
            if job in self._waiting:
                self._waiting.remove(job)
                job.state = "stopped"

    def place(self, job: Job) -> int:
        """1 for the next job to run; 0 for one that is not waiting."""
        with self._lock:
            return self._waiting.index(job) + 1 if job in self._waiting else 0

    def _serve(self) -> None:
        priority.lower_this_thread()
        while True:
            with self._lock:
                if not self._waiting:
                    self._running -= 1
                    return
                job = self._waiting.pop(0)
                job.state = "running"
            self._run(job)

    def _run(self, job: Job) -> None:
        resumed = time.monotonic()

        def report(share: float) -> None:
            nonlocal resumed
            job.progress = min(max(float(share), 0.0), 1.0)
            priority.wait_for_pages(_WAIT_PER_WORK * (time.monotonic() - resumed))
            resumed = time.monotonic()
            if job.visitor_present():
                job.last_seen = time.monotonic()
            if job.stopping or (self._waiting and time.monotonic() - job.last_seen > self._patience):
                raise Cancelled

        try:
            report(0.0)
            job.value = job.work(report)
            job.state = "done"
        except Cancelled:
            job.state = "stopped"
        except Exception as error:
            job.error = error
            job.state = "failed"
