"""Who goes first. All visitors' pages and jobs share one interpreter lock."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_changed = threading.Condition()
_pages_being_drawn = 0
_thread = threading.local()


@contextmanager
def drawing_a_page() -> Iterator[None]:
    global _pages_being_drawn
    with _changed:
        _pages_being_drawn += 1
    try:
        yield
    finally:
        with _changed:
            _pages_being_drawn -= 1
            _changed.notify_all()


def pages_being_drawn() -> int:
    return _pages_being_drawn


def wait_for_pages(seconds: float) -> bool:
    """Wait at most this long until no page is being drawn, and say whether that came about."""
    with _changed:
        return _changed.wait_for(lambda: not _pages_being_drawn, seconds)


def lower_this_thread() -> None:
    """Lower this thread's priority, and that of threads it starts, where the system allows it."""
    _thread.lowered = True
    if sys.platform == "linux":
        with suppress(OSError):  # a sandbox may forbid it
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 19)


def is_lowered() -> bool:
    """Whether this thread works behind the pages."""
    return getattr(_thread, "lowered", False)
