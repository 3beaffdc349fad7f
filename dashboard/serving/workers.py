"""A few fits at a time for the whole server. In a full room they run in worker processes."""

import logging
import os
import queue
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from dashboard.serving import priority
from dashboard.serving.worker_process import Worker, WorkerLost
from unmixcore import Dataset
from unmixcore.base.aliases import Progress

Value = TypeVar("Value")

# A larger table would hold a worker for many seconds, and take its memory twice.
SMALL_CELLS = 200_000
# Fewer visitors seldom fit at the same moment, and a process takes a quarter of a gigabyte.
ROOM_VISITORS = 5
CORES = min(os.cpu_count() or 1, 4)
BACKGROUND_CORES = max(CORES - 1, 1)  # one is left to draw pages
_LOG = logging.getLogger("unmix")


class Pool:
    """Runs `size` calls at a time: on the caller's thread until `start`, and then in worker processes.

    If no call ends for `patience` seconds, those that wait go ahead on their own threads.
    """

    def __init__(self, size: int, patience: float, low_priority: bool = False) -> None:
        self._size, self._patience, self._low_priority = size, patience, low_priority
        self._free_slots: queue.Queue[int] = queue.Queue()
        for slot in range(size):
            self._free_slots.put(slot)
        self._workers: dict[int, Worker] = {}
        self._last_ended = 0.0

    def run(self, call: Callable[..., Value], data: Any = None, progress: Progress | None = None) -> Value:
        """As `Worker.run`. If the worker is lost, this thread does the call while another is started."""
        if (slot := self._take_slot()) is None:
            return _here(call, progress)
        try:
            if (worker := self._workers.get(slot)) is not None:
                try:
                    return worker.run(call, data, progress)
                except WorkerLost:
                    _LOG.warning("A worker process ended. Another is started.", exc_info=True)
                    del self._workers[slot]
                    threading.Thread(target=self._start_worker, args=(slot,), daemon=True).start()
            return _here(call, progress)
        finally:
            self._last_ended = time.monotonic()
            self._free_slots.put(slot)

    def start(self, warm_up: Callable[[], Any]) -> None:
        """Start the workers, one after another. Each takes calls once it has done `warm_up`."""
        self._warm_up = warm_up
        for slot in range(self._size):
            self._start_worker(slot)

    def _start_worker(self, slot: int) -> None:
        try:
            worker = Worker(self._low_priority)
            worker.run(self._warm_up)
            self._workers[slot] = worker
        except Exception:
            _LOG.warning("A worker process did not start. The server does its work.", exc_info=True)

    def _take_slot(self) -> int | None:
        while True:
            try:
                return self._free_slots.get(timeout=self._patience)
            except queue.Empty:
                if time.monotonic() - self._last_ended >= self._patience:
                    return None


def _here(call: Callable[..., Value], progress: Progress | None) -> Value:
    return call() if progress is None else call(progress=progress)


_FOR_PAGES = Pool(CORES, patience=3.0)
_FOR_JOBS = Pool(BACKGROUND_CORES, patience=3.0, low_priority=True)
_started = threading.Lock()


def run(call: partial[Value], data: Dataset, progress: Progress | None = None) -> Value:
    """Do `call`, which works on `data`, once a core is free. Its function must not import Streamlit."""
    if data.matrix.size > SMALL_CELLS:
        return _here(call, progress)
    return (_FOR_JOBS if priority.is_lowered() else _FOR_PAGES).run(call, data, progress)


def start_for(visitors: int, warm_up: Callable[[], Callable[[], Any]]) -> None:
    """Start the workers, once, if this many visitors need them. `warm_up` gives their first call."""

    def start() -> None:
        for pool in (_FOR_PAGES, _FOR_JOBS):
            pool.start(warm_up())

    if visitors >= ROOM_VISITORS and _started.acquire(blocking=False):
        threading.Thread(target=start, name="unmix-workers", daemon=True).start()
