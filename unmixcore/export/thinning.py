"""Keep every n-th draw of a project's long runs, so that its file stays small.

Means, bands and diagnostics were taken from all the draws, and are kept as they are.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from unmixcore.data.dataset import Dataset
from unmixcore.measures.traces import Traces
from unmixcore.results.bands import Draws
from unmixcore.results.result import Result

# With the data, the uploaded file and the fits, a core of some hundred samples then stays under 15 MB.
MOST_DRAW_BYTES = 10_000_000
NOTE = (
    "This run was saved with only some of its draws. Its means, bands and convergence figures are from all "
    "of them."
)
# What is left however large the data: enough to draw a trace, and to take a 90 % interval from.
_FEWEST_STEPS, _FEWEST_PER_CHAIN, _FEWEST_BAND_DRAWS = 25, 5, 100
# Sizes and proxies take their limits from an interval's draws, so those are the last to be thinned.
_BAND_WEIGHT = 10


@dataclass(frozen=True)
class _Series:
    """Arrays that run side by side along `axis`. `rebuild` takes them thinned, and the stride."""

    arrays: dict[str, np.ndarray]
    axis: int
    fewest: int
    rebuild: Callable[[dict[str, np.ndarray], int], Any]
    weight: int = 1

    @property
    def size(self) -> int:
        return sum(array.nbytes for array in self.arrays.values())

    @property
    def length(self) -> int:
        return max((array.shape[self.axis] for array in self.arrays.values()), default=0)

    @property
    def ending(self) -> Hashable:
        """The last draw. Equal runs share it, and since they are stored once they count once."""
        return self.size, tuple(array.tobytes() for array in self.cut(slice(-1, None)).values())

    def cut(self, part: slice) -> dict[str, np.ndarray]:
        place = (slice(None),) * self.axis + (part,)
        return {name: array[place] for name, array in self.arrays.items()}


def _series(value: Any, owner: Any) -> _Series | None:
    if isinstance(value, Traces):

        def traces(series: dict[str, np.ndarray], stride: int) -> Traces:
            burn_in, steps = math.ceil(value.burn_in / stride), math.ceil(value.steps / stride)
            return replace(value, series=series, burn_in=burn_in, steps=steps, thin=value.thin * stride)

        return _Series(value.series, 1, _FEWEST_STEPS, traces)
    if isinstance(value, Draws):
        arrays = {name: array for name, array in vars(value).items() if isinstance(array, np.ndarray)}
        return _Series(arrays, 0, _FEWEST_BAND_DRAWS, lambda cut, stride: replace(value, **cut), _BAND_WEIGHT)
    if value is getattr(owner, "draws", None) and isinstance(value, dict):
        return _Series(value, 1, _FEWEST_PER_CHAIN, lambda cut, stride: cut)
    return None


def _rewritten(value: Any, change: Callable[[_Series], Any], done: dict[int, Any], owner: Any = None) -> Any:
    """`value` with each series replaced by what `change` gives, if anything. The rest is the same objects."""
    if id(value) in done:
        return done[id(value)]
    if (series := _series(value, owner)) is not None:
        new = change(series) or value
    elif isinstance(value, dict):
        items = {key: _rewritten(item, change, done) for key, item in value.items()}
        new = items if any(items[key] is not item for key, item in value.items()) else value
    elif type(value) in (list, tuple):
        parts = [_rewritten(item, change, done) for item in value]
        new = type(value)(parts) if any(a is not b for a, b in zip(parts, value, strict=True)) else value
    elif is_dataclass(value) and not isinstance(value, Dataset | type):
        old = {field.name: getattr(value, field.name) for field in fields(value)}
        items = {name: _rewritten(item, change, done, value) for name, item in old.items()}
        changed = {name: item for name, item in items.items() if item is not old[name]}
        if changed and isinstance(value, Result) and NOTE not in value.notes:
            changed["notes"] = [*value.notes, NOTE]
        new = replace(value, **changed) if changed else value
    else:
        return value
    done[id(value)] = new
    return new


def _strides(found: dict[Hashable, _Series], most_bytes: float) -> dict[Hashable, int]:
    """Each series gets a share of the bytes by its weight, and what a small one leaves goes to the larger."""
    strides, weights = {}, sum(series.weight for series in found.values())
    for ending, series in sorted(found.items(), key=lambda item: item[1].size / item[1].weight):
        share = max(most_bytes, 0) * series.weight / weights
        weights -= series.weight
        afforded = max(series.fewest, int(share * series.length / max(series.size, 1)))
        strides[ending] = max(1, min(math.ceil(series.length / afforded), series.length // series.fewest))
        most_bytes -= series.size / strides[ending]
    return strides


def thinned(value: Any, most_bytes: float = MOST_DRAW_BYTES) -> Any:
    """`value`, such as a project, with all its draws and traces thinned evenly to fit in `most_bytes`."""
    found: dict[Hashable, _Series] = {}
    _rewritten(value, lambda series: found.update({series.ending: series}), {})
    strides = _strides(found, most_bytes)

    def thin(series: _Series) -> Any:
        stride = strides[series.ending]
        return series.rebuild(series.cut(slice(None, None, stride)), stride) if stride > 1 else None

    return _rewritten(value, thin, {})
