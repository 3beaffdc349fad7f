"""Whatever may be given as a seed, as one whole number."""

import numbers
from typing import Any

import numpy as np

from unmixcore.base.errors import InputError

Seed = int | np.random.RandomState | np.random.Generator | None

_SEEDS = 2**32


def whole_seed(seed: Any) -> Any:
    """A whole number or None as it is; from a RandomState or a Generator, its next draw."""
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(_SEEDS, dtype=np.int64))
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(_SEEDS))
    if seed is not None and (not isinstance(seed, numbers.Integral) or not 0 <= int(seed) < _SEEDS):
        raise InputError(f"The seed must be a whole number from 0 to {_SEEDS - 1}, not {seed!r}.")
    return seed
