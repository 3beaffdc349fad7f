"""What every method asks of its input."""

import numbers
from typing import Any

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.errors import InputError


def largest_count(data: Floats, ceiling: int = 64) -> int:
    """The most end members that these samples can tell apart, counted no further than `ceiling`."""
    enough = data[:: max(1, len(data) // (4 * ceiling))]
    for rows in (enough[: 4 * ceiling], data):  # a few samples nearly always settle it
        singular = np.linalg.svd(rows - rows.mean(0), compute_uv=False)
        count = 1 + int((singular > 1e-9 * np.sqrt(len(rows))).sum())
        if count >= ceiling or len(rows) == len(data):
            break
    return min(count, ceiling)


def check_whole(count: Any) -> None:
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or int(count) < 1:
        raise InputError(f"The number of end members must be a whole number from 1 up, not {count!r}.")


def check_count(count: Any, data: Floats) -> None:
    check_whole(count)
    wanted, (samples, classes) = int(count), data.shape
    if wanted > samples:
        raise InputError(
            f"{wanted} end members need at least {wanted} samples, and there "
            f"{'is only 1' if samples == 1 else f'are only {samples}'}. Add samples or lower the count."
        )
    if wanted > classes:
        raise InputError(f"{classes} classes cannot tell {wanted} end members apart. Lower the count.")
    possible = largest_count(data, max(wanted, 2))
    if possible == 1 and samples > 1:
        raise InputError("All samples are identical, so there is nothing to unmix. Add samples that differ.")
    if wanted > possible:
        raise InputError(
            f"These samples are exact mixtures of {possible} curves, so they cannot tell {wanted} end "
            f"members apart. Lower the count to {possible}, or add samples that differ."
        )
