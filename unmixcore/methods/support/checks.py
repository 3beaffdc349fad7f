"""What every method asks of its input, and of its answer."""

import numbers
from typing import Any

import numpy as np
from scipy.optimize import nnls

from unmixcore.base.aliases import Bools, Floats
from unmixcore.base.errors import InputError
from unmixcore.io.vocabulary import in_a_sentence

# Share of a curve that would have to change class. Two runs of one sample seldom agree more closely.
_SAME_CURVE = 0.01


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


def redundant(end_members: Floats) -> Bools:
    """Which end members are practically the same as another, or as a mixture of the others."""
    if len(end_members) == 1:
        return np.zeros(1, dtype=bool)
    rests = (np.delete(end_members, j, axis=0) for j in range(len(end_members)))
    nearest = [nnls(rest.T, curve)[0] @ rest for curve, rest in zip(end_members, rests, strict=True)]
    return np.abs(end_members - nearest).sum(1) / 2 < _SAME_CURVE


def duplicate_warnings(end_members: Floats) -> list[str]:
    """End members go by their numbers here, which still hold after they are renamed."""
    found = np.flatnonzero(redundant(end_members))
    if not len(found):
        return []
    same = np.abs(end_members[found, None] - end_members[found]).sum(2) / 2 < _SAME_CURVE
    which = in_a_sentence(found + 1)
    who = f"End members {which} are" if len(found) > 1 else f"End member {which} is"
    what = "the same curve" if len(found) > 1 and same.all() else "no different from a mixture of the others"
    return [
        f"{who} practically {what} (to within {100 * _SAME_CURVE:g} %), so the abundances rest on very small "
        "differences. Use fewer end members or, if one class fills every sample, leave that class out."
    ]
