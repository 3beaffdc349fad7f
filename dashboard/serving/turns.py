"""Short computations take turns, in the order asked. In a full room, each turn has a process of its own."""

import logging
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from dashboard.serving import priority
from dashboard.serving.worker import Worker, WorkerLost
from unmixcore import Dataset
from unmixcore.aliases import Progress

Value = TypeVar("Value")

# A larger table would hold a turn for many seconds, and take its memory twice.
SMALL_CELLS = 200_000
# Fewer visitors seldom fit at the same moment, and a process takes a quarter of a gigabyte.
ROOM_VISITORS = 5
_MOST_SEATS = 4
_LOG = logging.getLogger("unmix")


@dataclass(eq=False)
class _Seat:
    worker: Worker | None = None


class Turns:
    """Runs `seats` computations at a time. If none ends for `patience` seconds, those that wait go ahead."""

    def __init__(self, seats: int, patience: float, low_priority: bool = False) -> None:
        self._patience, self._low_priority = patience, low_priority
        self._seats = [_Seat() for _ in range(seats)]
        self._lock = threading.Lock()
        self._free = deque(self._seats)
        self._waiting: deque[Future[_Seat]] = deque()
        self._last_ended = 0.0

    def run(self, call: Callable[..., Value], data: Any = None, progress: Progress | None = None) -> Value:
        """As `Worker.run`. It is done on this thread where the seat has no worker, or loses it."""
        with self._turn() as seat:
            if seat.worker is not None:
                try:
                    return seat.worker.run(call, data, progress)
                except WorkerLost:
                    _LOG.warning("A worker process ended. The server does its work.", exc_info=True)
                    seat.worker = None
            return _here(call, progress)

    def start_workers(self, warm_up: Callable[[], Any]) -> None:
        """One after another. Until its worker has done `warm_up`, a seat goes on without."""
        for seat in self._seats:
            try:
                worker = Worker(self._low_priority)
                worker.run(warm_up)
            except WorkerLost:
                _LOG.warning("No worker process starts. The server does its work.", exc_info=True)
                return
            seat.worker = worker

    @contextmanager
    def _turn(self) -> Iterator[_Seat]:
        ticket: Future[_Seat] = Future()
        with self._lock:
            if self._free:
                ticket.set_result(self._free.popleft())
            else:
                self._waiting.append(ticket)
        while not wait([ticket], self._patience).done:
            with self._lock:
                if not ticket.done() and time.monotonic() - self._last_ended >= self._patience:
                    self._waiting.remove(ticket)
                    ticket.set_result(_Seat())
        seat = ticket.result()
        try:
            yield seat
        finally:
            if seat in self._seats:
                self._hand_on(seat)

    def _hand_on(self, seat: _Seat) -> None:
        with self._lock:
            self._last_ended = time.monotonic()
            if self._waiting:
                self._waiting.popleft().set_result(seat)
            else:
                self._free.append(seat)


def _here(call: Callable[..., Value], progress: Progress | None) -> Value:
    return call() if progress is None else call(progress=progress)


_FOR_PAGES = Turns(min(os.cpu_count() or 1, _MOST_SEATS), patience=3.0)
_BEHIND_PAGES = Turns(1, patience=3.0, low_priority=True)
_room_opened = threading.Lock()


def run(call: partial[Value], data: Dataset, progress: Progress | None = None) -> Value:
    """`call`, which works on `data`, in its turn. Its function must be importable without Streamlit."""
    if data.matrix.size > SMALL_CELLS:
        return _here(call, progress)
    return (_BEHIND_PAGES if priority.is_lowered() else _FOR_PAGES).run(call, data, progress)


def make_room_for(visitors: int, warm_up: Callable[[], Callable[[], Any]]) -> None:
    """Start the workers, once, if this many visitors need them. `warm_up` gives their first call."""

    def start() -> None:
        for turns in (_FOR_PAGES, _BEHIND_PAGES):
            turns.start_workers(warm_up())

    if visitors >= ROOM_VISITORS and _room_opened.acquire(blocking=False):
        threading.Thread(target=start, name="unmix-workers", daemon=True).start()
