"""Ranges, ticks, titles and legends that fit the room that an axis has."""

import textwrap
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.plots.axes import short
from unmixcore.plots.journal.design import Range

CHARACTER_EM = 0.55  # the mean width of a character
_MARGIN = 0.04


def wrapped(text: str, room_em: float) -> str:
    return textwrap.fill(text, max(int(room_em / CHARACTER_EM), 6), break_on_hyphens=False)


def shortened(name: object, room_em: float = 12) -> str:
    return short(name, max(int(room_em / CHARACTER_EM), 6))


def span(
    values: Floats, wanted: Range | None, log: bool = False, from_zero: bool = False
) -> tuple[float, float]:
    """The ends of an axis: those `wanted`, or else just beyond the values."""
    wanted = (None, None) if wanted is None else wanted
    usable = values[np.isfinite(values) & ((values > 0) | (not log))]
    if log and (len(usable) == 0 or any(end is not None and end <= 0 for end in wanted)):
        raise InputError("A logarithmic axis needs values and limits above zero. Change them, or the axis.")
    scaled = np.log(usable) if log else usable if len(usable) else np.array([0.0, 1.0])
    least, most = (0.0 if from_zero and not log else scaled.min()), scaled.max()
    margin = _MARGIN * (most - least or abs(most) or 1)
    ends = np.array([least if from_zero and not log else least - margin, most + margin])
    usual = np.exp(ends) if log else ends
    low, high = (float(own if end is None else end) for own, end in zip(usual, wanted, strict=True))
    if low >= high:
        raise InputError(f"An axis from {low:.4g} to {high:.4g} would be empty. Change its range.")
    return low, high


def outside(values: Floats, ends: tuple[float, float], title: str) -> list[str]:
    """A warning if the axis hides some of the values."""
    if not (hidden := int(((values < ends[0]) | (values > ends[1])).sum())):
        return []
    return [f"The range of “{title}” hides {hidden:,} of its values. Widen it, or say so in the caption."]


def scale(
    axes: Axes, side: Literal["x", "y"], ends: tuple[float, float], room_em: float, log: bool = False
) -> None:
    """Set an axis to `ends`, with as many round numbers along it as fit."""
    axis = axes.xaxis if side == "x" else axes.yaxis
    axes.set(**{f"{side}scale": "log" if log else "linear"}, **{f"{side}lim": ends})
    if log and (decades := abs(np.log10(ends[1] / ends[0]))) >= 1:
        steps = (1.0, 2.0, 5.0) if room_em / decades > 9 or decades < 1.7 else (1.0,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=max(int(room_em / 2.2), 2) + 2))
    else:
        rough = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*sorted(ends))
        label_em = CHARACTER_EM * max(len(f"{tick:g}") for tick in rough) + 1.3 if side == "x" else 3
        axis.set_major_locator(MaxNLocator(int(np.clip(room_em / label_em, 2, 8)), steps=[1, 2, 5, 10]))
    if log:
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def legend_columns(names: Sequence[str], room_em: float) -> int:
    rows = -(-len(names) // max(int(room_em // (CHARACTER_EM * max(map(len, names)) + 3)), 1))
    return -(-len(names) // rows)


def legend_above(axes: Axes, handles: Sequence[Any], names: Sequence[str], room_em: float) -> None:
    """Above the panel, where it covers nothing. Its left corner is kept free for the panel's letter."""
    names = [wrapped(name, room_em - 5) for name in names]
    columns = legend_columns(names, room_em - 1)
    axes.legend(handles, names, loc="lower right", bbox_to_anchor=(1, 1), ncols=columns)
