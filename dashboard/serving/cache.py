"""Results shared by all visitors. Keys hold a digest of the data, so only equal data meet."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from unmixcore import Dataset
from unmixcore.measures.traces import LiveTraces

Value = TypeVar("Value")


def holds_only_cells(items: list[Any]) -> bool:
    """A table's column may be a long list, which is not worth walking cell by cell."""
    return set(map(type, items)) <= {str, int, float, bool, type(None)}


def sizes_of(value: Any, found: dict[int, int] | None = None) -> dict[int, int]:
    """Bytes held by `value`, by the identity of each part, since many results share one data set."""
    found = {} if found is None else found
    if isinstance(value, Dataset):
        found[id(value)] = 2 * value.matrix.nbytes + 100 * (len(value.values) + value.metadata.size)
    elif isinstance(value, np.ndarray):
        found[id(value)] = value.nbytes + 200
    elif isinstance(value, pd.DataFrame | pd.Series):
        found[id(value)] = 8 * value.size + 2000
    elif isinstance(value, LiveTraces):
        sizes_of(vars(value), found)
    elif is_dataclass(value):
        sizes_of([getattr(value, field.name) for field in fields(value)], found)
    elif isinstance(value, list) and holds_only_cells(value):
        found[id(value)] = sys.getsizeof(value) + sum(map(sys.getsizeof, value))
    elif isinstance(value, dict | list | tuple):
        for part in list(value.values() if isinstance(value, dict) else value):
            sizes_of(part, found)
    else:
        found[id(value)] = sys.getsizeof(value)
    return found


class Cache:
    """Least recently used, bounded in bytes. Callers who ask for one key at once share the work."""

    def __init__(self, most_bytes: int, most_entries: int) -> None:
        self._most_bytes, self._most_entries = most_bytes, most_entries
        self._lock = threading.Lock()
        self._values: OrderedDict[Hashable, tuple[Any, dict[int, int]]] = OrderedDict()
        self._pending: dict[Hashable, Future[Any]] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def peek(self, key: Hashable) -> Any:
        """The value if it is there already, or None."""
        with self._lock:
            if key not in self._values:
                return None
            self._values.move_to_end(key)
            return self._values[key][0]

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key][0]
            theirs = self._pending.get(key)
            if theirs is None:
                mine = self._pending[key] = Future()
        if theirs is not None:
            theirs.result()
            return self.get(key, compute)  # kept by now; or their run was cut short, and this one starts
        try:
            value = compute()
            self._keep(key, value)
            return value
        finally:
            with self._lock:
                del self._pending[key]
            mine.set_result(None)

    def _keep(self, key: Hashable, value: Any) -> None:
        sizes = sizes_of(value)
        with self._lock:
            self._values[key] = value, sizes
            while len(self._values) > 1 and (
                len(self._values) > self._most_entries or self._bytes() > self._most_bytes
            ):
                self._values.popitem(last=False)

    def _bytes(self) -> int:
        parts: dict[int, int] = {}
        for _, sizes in self._values.values():
            parts |= sizes
        return sum(parts.values())


SHARED = Cache(most_bytes=400 * 2**20, most_entries=1000)
