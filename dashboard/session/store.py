"""All visitors' work, in memory and bounded. It knows nothing of Streamlit."""

import operator
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dashboard.serving.cache import holds_only_cells, sizes_of
from dashboard.serving.job_queue import Job

Parts = dict[str, Any]
RESULTS, UNFINISHED = "kept results", "unfinished"
KEPT_HOURS = 12
_SESSION_SECONDS = 120  # how long Streamlit keeps a session whose tab has gone


def _copy(value: Any) -> Any:
    # `dict(value)` and `list(value)` are atomic, so another thread may go on changing the original.
    if type(value) is dict:
        return {key: _copy(item) for key, item in dict(value).items()}
    if type(value) is list:
        items = list(value)
        return items if holds_only_cells(items) else [_copy(item) for item in items]
    return value


def copied(parts: Parts) -> Parts:
    """New dictionaries and lists around the same values. The list of results stays, since jobs add to it."""
    return _copy(parts) | {key: parts[key] for key in parts.keys() & {RESULTS}}


def frozen(parts: Parts) -> Parts:
    """A copy that nothing changes. Of the jobs it has the finished ones' values, and the others' labels."""
    copy = _copy(parts)
    jobs: dict[str, Job] = copy.pop("jobs", {})
    # Read first, so that a job which ends meanwhile is in one place at least.
    copy[UNFINISHED] = [job.label for job in jobs.values() if job.active and not job.stopping]
    copy.setdefault("runs", {}).update({name: job.run for name, job in jobs.items() if job.run is not None})
    return copy


def _same(first: Any, second: Any) -> bool:
    """Whether two `frozen` copies hold the very same things."""
    if type(first) is not type(second):
        return False
    if isinstance(first, dict):
        return first.keys() == second.keys() and all(_same(item, second[key]) for key, item in first.items())
    if isinstance(first, list | tuple):
        return len(first) == len(second) and (
            all(map(operator.is_, first, second)) or all(map(_same, first, second))
        )
    return first is second or (isinstance(first, str | int | float) and first == second)


@dataclass(eq=False)
class Work:
    """`visitor` is the same for all that one tab has had open. `holder` names the session that has it open
    now, and `present` says if that session is connected. `private` work is on its user's own computer,
    and is saved there unless `unsaved` says why not. Work that is not `named` is a mere look at a demo.
    """

    token: str
    visitor: str
    parts: Parts
    private: bool
    holder: str | None = None
    present: Callable[[], bool] = lambda: False
    last_used: float = field(default_factory=time.time)
    named: bool = True
    unsaved: str | None = None
    last_saved: Parts | None = None
    failed_at: float | None = None
    sizes: dict[int, int] = field(default_factory=dict)

    @property
    def in_use(self) -> bool:
        return self.holder is not None and self.present()

    @property
    def in_a_session(self) -> bool:
        return self.holder is not None and time.time() - self.last_used < _SESSION_SECONDS

    @property
    def priority(self) -> tuple[bool, bool, float]:
        """Who keeps their place when room runs short: a tab's last work comes before those it set aside."""
        return self.named, self.holder is not None, self.last_used


class Store:
    """Work that nobody has open is forgotten after `most_seconds`, or sooner, by `priority`, to make room."""

    def __init__(self, most_bytes: int, most_works: int, most_seconds: float) -> None:
        self._most_bytes, self._most_works, self._most_seconds = most_bytes, most_works, most_seconds
        self._lock = threading.Lock()
        self._works: dict[str, Work] = {}

    def get(self, token: str) -> Work | None:
        return self._works.get(token)

    def all(self) -> list[Work]:
        """Oldest first."""
        with self._lock:
            return sorted(self._works.values(), key=lambda work: work.last_used)

    def put(self, work: Work) -> None:
        with self._lock:
            self._works[work.token] = work

    def release(self, token: str, holder: str) -> None:
        if (work := self.get(token)) is not None and work.holder == holder:
            work.holder = None

    def forget(self, token: str) -> None:
        with self._lock:
            self._works.pop(token, None)

    def save_and_prune(self, save: Callable[[Work, Parts], bool], retry_seconds: float) -> None:
        """Measure and `save` each work that has changed, or that failed to save that long ago."""
        for work in self.all():
            if work.in_use:
                work.last_used = time.time()
            parts = frozen(work.parts)
            retry = work.failed_at is not None and time.monotonic() - work.failed_at >= retry_seconds
            if retry or not _same(parts, work.last_saved):
                work.sizes = sizes_of([parts, work.parts.get("jobs")])
                work.last_saved, work.failed_at = parts, None if save(work, parts) else time.monotonic()
        self._make_room()

    def _make_room(self) -> None:
        # Forgetting work that a session still holds would free nothing.
        held: dict[int, int] = {}
        left = [work for work in self.all() if not work.in_a_session]
        kept = 0
        for work in sorted(left, key=lambda work: work.priority, reverse=True):
            together = held | work.sizes  # by identity, since works share data sets and results
            too_old = time.time() - work.last_used > self._most_seconds
            if too_old or kept >= self._most_works or sum(together.values()) > self._most_bytes:
                self.forget(work.token)
                for job in list(work.parts.get("jobs", {}).values()):
                    job.stopping |= not job.visitor_present()
            else:
                held, kept = together, kept + 1


STORE = Store(most_bytes=1000 * 2**20, most_works=500, most_seconds=KEPT_HOURS * 3600)
