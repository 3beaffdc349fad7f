"""Work that no page waits for, such as a fit's bands. It knows nothing of Streamlit.

One thread does it for the whole server, what most visitors want first, and pauses while pages are drawn.
A visitor has one wish of each name, so moving the slider drops the work for the count before.
"""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from dashboard.serving import priority
from dashboard.serving.cache import SHARED, Cache
from unmixcore.aliases import Progress
from unmixcore.errors import Cancelled, InputError

Work = Callable[[Progress], Any]

# Work waits for pages at most this many times as long as it has just run, so it never starves.
_WAIT_PER_WORK = 10


@dataclass(frozen=True)
class Failure:
    """Kept in place of a value, so that work which cannot be done is not tried again and again."""

    reason: str


def outcome(work: Work, progress: Progress) -> Any:
    """The value of `work`, or its `Failure`."""
    try:
        return work(progress)
    except Cancelled:
        raise
    except InputError as error:
        return Failure(str(error))
    except Exception:
        logging.getLogger("unmix").exception("Unexpected fault")
        return Failure("Unmix met a fault of its own. The terminal that runs it has the details.")


@dataclass
class _Wish:
    key: Hashable
    work: Work
    renewed: float


class Background:
    """Puts each `outcome` in `cache`. A wish that is not renewed within `patience` seconds is dropped."""

    def __init__(self, cache: Cache, patience: float) -> None:
        self._cache, self._patience = cache, patience
        self._lock = threading.Lock()
        self._wishes: dict[Hashable, _Wish] = {}
        self._taken_over: Counter[Hashable] = Counter()
        self._serving = False

    def wish(self, who: Hashable, key: Hashable, work: Work) -> None:
        """Ask for `key`, or renew the wish for it. It replaces any other wish of `who`."""
        self.drop_unless(who, key)
        with self._lock:
            self._wishes.setdefault(who, _Wish(key, work, 0.0)).renewed = time.monotonic()
            if not self._serving:
                self._serving = True
                threading.Thread(target=self._serve, name="unmix-background", daemon=True).start()

    def drop_unless(self, who: Hashable, key: Hashable) -> None:
        """Drop the wish of `who` if it is for anything but `key`."""
        with self._lock:
            if who in self._wishes and self._wishes[who].key != key:
                del self._wishes[who]

    def backlog(self) -> int:
        """How many different pieces of work are wished for."""
        with self._lock:
            return len({wish.key for wish in self._live()})

    @contextmanager
    def taken_over(self, key: Hashable) -> Iterator[None]:
        """Leave `key` to the caller, who cannot wait for a thread that gives way to every page."""
        with self._lock:
            self._taken_over += Counter([key])
        try:
            yield
        finally:
            with self._lock:
                self._taken_over -= Counter([key])

    def _live(self) -> list[_Wish]:
        oldest = time.monotonic() - self._patience
        self._wishes = {
            who: wish
            for who, wish in self._wishes.items()
            if wish.renewed > oldest and wish.key not in self._cache
        }
        return [wish for wish in self._wishes.values() if wish.key not in self._taken_over]

    def _serve(self) -> None:
        priority.lower_this_thread()
        while True:
            with self._lock:
                live = self._live()
                wanted = Counter(wish.key for wish in live)
                wish = max(live, key=lambda each: wanted[each.key], default=None)
                if wish is None:
                    self._serving = False
                    return
            self._grant(wish)

    def _grant(self, wish: _Wish) -> None:
        resumed = time.thread_time()

        def give_way(_: float) -> None:
            nonlocal resumed
            if self._wanted(wish.key):
                priority.wait_for_pages(_WAIT_PER_WORK * (time.thread_time() - resumed))
            resumed = time.thread_time()
            if not self._wanted(wish.key):
                raise Cancelled

        with suppress(Cancelled):
            self._cache.get(wish.key, lambda: outcome(wish.work, give_way))

    def _wanted(self, key: Hashable) -> bool:
        with self._lock:
            return any(wish.key == key for wish in self._live())


# A page renews its wish every few seconds at most; a closed tab does not.
BACKGROUND = Background(SHARED, patience=10.0)
