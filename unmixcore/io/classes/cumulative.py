"""Recognise cumulative curves and turn them into amounts by class. Classes run fine to coarse."""

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.io import vocabulary
from unmixcore.io.layout import evidence
from unmixcore.io.options import Question

_MEANING = {"passing": "the share finer than each size", "retained": "the share coarser than each size"}


def kind_of(values: Floats, caption: str, asked: str | None) -> tuple[str, str]:
    """ "no", "passing" or "retained", and a note."""
    rising, falling = evidence.rising_rows(values).mean(), evidence.rising_rows(values[:, ::-1]).mean()
    kind = asked if asked in _MEANING else "passing" if rising >= falling else "retained"
    note = f"The curves are cumulative ({_MEANING[kind]}) and were turned into amounts by class."
    plain = "The values are amounts in each class, not cumulative."
    if asked is not None:
        return ("no", plain) if asked == "no" else (kind, note)
    if max(rising, falling) < 0.6:
        return "no", plain
    tops = np.fmax.reduce(values, axis=1)
    top, total = float(np.nanmedian(tops)), evidence.common_total(values)
    if total is not None and evidence.whole_of(total):
        return "no", plain
    if evidence.whole_of(top) or vocabulary.CUMULATIVE.within(caption):
        return kind, note
    sure = max(rising, falling) >= 0.9 and values.shape[1] >= (4 if whole_for(values) else 6)
    sure &= np.median(np.count_nonzero(np.diff(values), axis=1)) > 2  # one step makes no curve
    answers = {"Cumulative": {"cumulative": kind}, "Amounts in each class": {"cumulative": "no"}}
    taken = "cumulative" if sure else "amounts in each class"
    text = f"The curves run one way, but reach no whole. They were taken as {taken}; say which they are."
    return kind if sure else "no", Question(text, answers)


def whole_for(values: Floats) -> float | None:
    """1 or 100 for curves in fractions or percent; None for running weights."""
    tops = np.fmax.reduce(values, axis=1)
    top = float(np.nanquantile(tops, 0.9))
    return next((whole for whole in (1.0, 100.0) if 0.7 * whole <= top <= 1.005 * whole), None)


def remainder(values: Floats, kind: str) -> Floats | None:
    """What lies beyond the last size, where the curves stop short of the whole."""
    whole = whole_for(values)
    if whole is None:
        return None
    rest = whole - values[:, -1 if kind == "passing" else 0]
    short = rest > 0.005 * whole
    return np.fmax(rest, 0) if short.mean() > 0.1 or (rest > 0.02 * whole).any() else None


def differences(values: Floats, kind: str) -> Floats:
    if kind == "passing":
        return np.diff(values, axis=1, prepend=0)
    return 0 - np.diff(values, axis=1, append=0)
