"""Samples as points, coloured by any column or by their leading end member."""

from typing import Any

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.data.dataset import Dataset
from unmixcore.plots.axes import View, short
from unmixcore.plots.style import NEUTRAL, SEQUENTIAL, Trace, colour, colour_bar, dots, member_colour
from unmixcore.plots.values import MOST_COLOURED_GROUPS, colour_groups, holds_names
from unmixcore.results.result import Result
from unmixcore.samples.groups import columns_of, label_columns, main_group

LEADING = "Leading end member"
NOTHING = "Nothing"
_SYMBOLS = ("circle", "square", "triangle-up", "cross", "triangle-down", "x")


def colour_choices(data: Dataset, view: View, with_fit: bool) -> list[str]:
    """What the samples can be coloured by. The default comes first: core, depth or age, or a group."""
    table = columns_of(data)
    scales = [data.age_label, data.depth_label] if view.down == "age" else [data.depth_label, data.age_label]
    labels = label_columns(data)
    cores = [
        name for name in labels if name == data.core_column and table[name].nunique() <= MOST_COLOURED_GROUPS
    ]
    varying = [name for name, column in table.items() if column.nunique() > 1]
    first = [name for name in (*cores, *scales, main_group(data)) if name is not None and name in varying]
    return list(dict.fromkeys([*first[:1], NOTHING, *([LEADING] * with_fit), *first, *labels, *varying]))


def coloured_points(
    data: Dataset,
    view: View,
    result: Result | None,
    rows: Ints,
    points: Floats,
    text: list[str],
    **bar_place: Any,
) -> list[Trace]:
    """The samples at `rows`, coloured by `view.colour_by`. `points` (x, y) and `text` match `rows`."""
    choices = colour_choices(data, view, result is not None)
    by = view.colour_by if view.colour_by in choices else choices[0]
    size, rim = (9, 0.6) if len(rows) <= 60 else (6, 0.4) if len(rows) <= 500 else (4, 0)
    hovers = np.array(text, dtype=object)

    def some(chosen: Any, ink: Any, name: str | None, **marker: Any) -> Trace:
        marker["line"] = {"color": NEUTRAL, "width": rim}
        more: Trace = {"marker": marker, "text": hovers[chosen].tolist(), "hoverinfo": "text"}
        return dots(points[0, chosen], points[1, chosen], ink, name, size, **more)

    if by == NOTHING:
        return [some(slice(None), "rgba(125,133,144,0.7)", None)]
    if by == LEADING and result is not None:
        leading = result.abundances.to_numpy()[rows].argmax(1)
        return [some(leading == j, member_colour(result, j, 0.75), None) for j in range(result.count)]
    if not holds_names(data, by):
        values = columns_of(data)[by].to_numpy(dtype=float)[rows]
        known = np.isfinite(values)
        # Depth and age are coloured by their negative, so that the bar runs downwards as the core does.
        sign = -1 if by in (data.depth_label, data.age_label) else 1
        traces = [] if known.all() else [some(~known, "rgba(125,133,144,0.3)", "No value")]
        if known.any():
            ticks = round_values(values[known])
            bar = colour_bar(by, 12) | {"len": 0.7}
            bar |= {"tickvals": sign * ticks, "ticktext": [f"{tick:g}" for tick in ticks], "outlinewidth": 0}
            traces.append(
                some(known, sign * values[known], None, colorscale=SEQUENTIAL, colorbar=bar | bar_place)
            )
        return traces
    groups = colour_groups(data, by, rows)
    rest = ~np.isin(rows, np.concatenate([[], *groups.values()]))
    traces = [some(rest, "rgba(125,133,144,0.4)", "Others")] if rest.any() else []
    taken = 0 if result is None else max([result.count - 1, *result.colours]) + 1  # by the end members
    for i, (name, own) in enumerate(groups.items()):
        symbol = _SYMBOLS[i % len(_SYMBOLS)]
        traces.append(some(np.isin(rows, own), colour(taken + i, 0.8), short(name), symbol=symbol))
    return traces


def round_values(values: Floats, most: float = 6) -> Floats:
    """Round numbers within the range of `values`, which part it into no more than `most` steps."""
    low, high = values.min(), values.max()
    if low == high:
        return values[:1]
    steps = 10 ** np.floor(np.log10((high - low) / most)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(steps >= (high - low) / most)]
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0
