"""The two axes of a grain-size figure: across the classes, and down the samples."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.data.dataset import Dataset
from unmixcore.numerics.size_classes import class_edges
from unmixcore.plots.style import FAINT, MOST_POINTS, NEUTRAL, evenly, label, plain
from unmixcore.plots.values import group_rows, in_unit, largest
from unmixcore.samples.groups import grouping_columns, label_columns, main_group
from unmixcore.samples.series import (
    CoreSeries,
    breaks_among,
    core_names,
    core_rows,
    core_series,
    runs_down_cores,
)
from unmixcore.sediment.density import has_uneven_classes, height_factors, height_title, outline

_SAND_UM, _GRAVEL_UM = 62.5, 2000.0
_MOST_NAMES_DOWN, _MOST_NAMES_ACROSS, _LONGEST_LABEL = 25, 40, 22


@dataclass(frozen=True)
class View:
    """How to draw: `unit` is "um" or "phi"; `down` is "depth" or "age", where the data have both.

    `cores` are those to draw; `group` and `colour_by` name columns. A name that the data lack is passed over.
    """

    unit: str = "um"
    clay_um: float = 3.9
    down: str = "depth"
    cores: Sequence[str] = ()
    group: str | None = None
    colour_by: str | None = None

    def __post_init__(self) -> None:
        cores = (self.cores,) if isinstance(self.cores, str) else tuple(map(str, self.cores))
        object.__setattr__(self, "cores", cores)


DEFAULT_VIEW = View()


def class_positions(data: Dataset, view: View = DEFAULT_VIEW) -> Floats:
    """Where each class stands: its size, or its number where the classes are not sizes."""
    if data.sizes_um is None:
        return np.arange(data.values.shape[1], dtype=float)
    return in_unit(data.sizes_um, view.unit)


def curve_points(data: Dataset, view: View, shares: Floats) -> tuple[Floats, Floats]:
    """x and y for drawing one composition, or x and a row of y for each of several."""
    heights = height_factors(data) * shares
    if data.sizes_um is None:
        return class_positions(data, view), heights
    sizes, classes = outline(data)
    return in_unit(sizes, view.unit), heights[..., classes]


def class_limits(data: Dataset, view: View) -> Floats:
    """x for a heat map. Plotly puts the borders of cells halfway, which is right for even classes only."""
    if data.sizes_um is None or not has_uneven_classes(data):
        return class_positions(data, view)
    return in_unit(class_edges(data.sizes_um, data.edges_um), view.unit)


def _size_range(data: Dataset) -> Floats:
    sizes = outline(data)[0]
    return np.array([sizes.min() / 1.05, sizes.max() * 1.05])


def class_axis(data: Dataset, view: View = DEFAULT_VIEW) -> dict[str, Any]:
    """Fine is on the left in either unit."""
    if data.sizes_um is None:
        count = data.values.shape[1]
        shown = evenly(count, _MOST_NAMES_ACROSS)
        names = [short(name) for name in data.values.columns[shown]]
        # Left to itself, Plotly slants names to the right and drops the last for leaving the figure.
        slant = 0 if max(map(len, names)) * len(names) <= 40 else -45 if len(names) <= 20 else -90
        ticks = {"tickvals": shown, "ticktext": list(map(plain, names)), "tickangle": slant}
        axis = {"title": "Component", "range": [-0.5, count - 0.5], "ticklabeloverflow": "allow"}
        return axis | ticks | {"showgrid": False}
    ends = _size_range(data)
    if view.unit == "phi":
        return {"title": "Grain size (φ)", "range": list(in_unit(ends, view.unit)), "hoverformat": ".2f"}
    steps = (1,) if ends[1] / ends[0] > 300 else (1, 2, 5)
    sizes = [step * 10.0**power for power in range(-3, 7) for step in steps]
    return {
        "title": "Grain size (µm)",
        "type": "log",
        "range": list(np.log10(ends)),
        "tickvals": sizes,
        "ticktext": [f"{size:g}" for size in sizes],
        "hoverformat": ".3~r",
    }


def size_layout(data: Dataset, view: View = DEFAULT_VIEW) -> dict[str, Any]:
    """The class axis as x, with clay, silt, sand and gravel marked behind the curves."""
    layout: dict[str, Any] = {"xaxis": class_axis(data, view) | {"showgrid": False}}
    if data.sizes_um is None:
        return layout
    finest, coarsest = np.log(_size_range(data))
    limits = np.log([1e-9, view.clay_um, _SAND_UM, _GRAVEL_UM, 1e9])
    across = np.clip((limits - finest) / (coarsest - finest), 0, 1)
    layout["shapes"], layout["annotations"] = [], []
    for i, name in enumerate(("clay", "silt", "sand", "gravel")):
        left, right = float(across[i]), float(across[i + 1])
        if right - left > 0.06:
            font = {"color": NEUTRAL, "size": 14}
            layout["annotations"].append(
                label(name, (left + right) / 2, 1, "x domain", "y domain", xanchor="center", font=font)
            )
        if i % 2 and right - left > 0.01:
            box = {"x0": left, "x1": right, "y0": 0, "y1": 1, "xref": "x domain", "yref": "y domain"}
            layout["shapes"].append(
                box | {"type": "rect", "fillcolor": FAINT, "line": {"width": 0}, "layer": "below"}
            )
    return layout


share_title = height_title


def short(name: object, most: int = _LONGEST_LABEL) -> str:
    """A user's name for a tick or a legend. Names tend to differ at their ends, so the middle gives way."""
    text, start = str(name), most // 2 - 2
    return text if len(text) <= most else f"{text[:start]}…{text[start + 1 - most :]}"


def chosen_cores(data: Dataset, view: View = DEFAULT_VIEW) -> list[str]:
    """The cores to draw: those of `view.cores`, or else all of a few, or the longest of many."""
    cores = {core: rows for core, rows in core_rows(data).items() if core is not None}
    return [core for core in view.cores if core in cores] or list(largest(cores, 4 if len(cores) == 4 else 3))


def chosen_group(data: Dataset, view: View = DEFAULT_VIEW) -> str | None:
    """The column to group the samples by: `view.group`, or else the core or the first that has names."""
    if view.group in grouping_columns(data):
        return view.group
    return next(iter(label_columns(data)), None)


@dataclass(frozen=True, eq=False)
class Profile:
    """The samples to draw (`rows`), in order down the page, and where each stands.

    `breaks` are the places in `rows` that follow a gap. Only `joined` samples may have a line through them.
    Samples that are no core are merely listed, and have `ticks` that name them.
    """

    rows: Ints
    positions: Floats
    title: str
    names: list[str]
    core: str | None = None
    breaks: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    joined: bool = True
    ticks: dict[str, Any] = field(default_factory=dict)
    upward: bool = False

    @property
    def listed(self) -> bool:
        return bool(self.ticks)

    @property
    def axis(self) -> dict[str, Any]:
        return {"title": self.title, "autorange": True if self.upward else "reversed"} | self.ticks

    def broken(self, values: Floats) -> Floats:
        """One value for each of `rows`, with a NaN in each gap."""
        return np.insert(values.astype(float), self.breaks, np.nan) if len(self.breaks) else values

    @property
    def broken_names(self) -> list[str]:
        return np.insert(np.array(self.names, dtype=object), self.breaks, "").tolist()

    def where(self, kept: Bools) -> "Profile":
        """Some of the samples. A long stretch without any is a gap too."""
        at, breaks = np.flatnonzero(kept), breaks_among(self.positions, self.breaks, kept)
        names = [self.names[i] for i in at]
        return replace(self, rows=self.rows[at], positions=self.positions[at], names=names, breaks=breaks)

    def evenly_spaced(self) -> "Profile":
        """Cells of samples that share a depth would hide each other, so here depth only labels the rows."""
        marked = evenly(len(self.rows), 8)
        ticks = {"tickvals": marked, "ticktext": [f"{depth:g}" for depth in self.positions[marked]]}
        return replace(self, positions=np.arange(float(len(self.rows))), ticks=ticks, breaks=self.breaks[:0])

    def with_blank_gaps(self, cells: Floats) -> tuple[Floats, Floats]:
        """Positions and rows of a heat map, with blank rows that keep the cells from spreading over a gap."""
        if not len(self.breaks):
            return self.positions, cells
        before, after = self.positions[self.breaks - 1], self.positions[self.breaks]
        step = np.minimum(np.median(np.diff(self.positions)), (after - before) / 3)
        at, blanks = np.repeat(self.breaks, 2), np.column_stack([before + step, after - step]).ravel()
        return np.insert(self.positions, at, blanks), np.insert(cells, at, np.nan, axis=0)


def _drawn_of(drawn: int, count: int, what: str) -> str:
    return f"<br>{drawn:,} of {count:,} {what} drawn" if drawn < count else ""


def _names(data: Dataset, rows: Ints) -> list[str]:
    return [plain(name) for name in data.values.index[rows].tolist()]


def _down_a_core(data: Dataset, series: CoreSeries, most: int, title: str = "") -> Profile:
    at = evenly(len(series.rows), most)
    breaks = np.flatnonzero(np.diff(np.searchsorted(series.breaks, at, side="right"))) + 1
    title = plain(series.label) + title + _drawn_of(len(at), len(series.rows), "samples")
    rows = series.rows[at]
    return Profile(
        rows,
        series.positions[at],
        title,
        _names(data, rows),
        series.core,
        breaks,
        series.joinable,
        upward=series.upward,
    )


def _listed(data: Dataset, view: View, most: int) -> Profile:
    """All samples at even steps: core after core, or group after group."""
    count = len(data.values)
    if runs_down_cores(data):
        order = np.concatenate([series.rows[:: -1 if series.upward else 1] for series in core_series(data)])
    elif (column := main_group(data)) is not None:
        order = np.concatenate(list(group_rows(data, chosen_group(data, view) or column).values()))
    else:
        order = np.arange(count)
    rows = order[evenly(len(order), most)]
    marked = np.arange(0, len(rows), -(-len(rows) // _MOST_NAMES_DOWN))
    ticks = {
        "tickvals": marked + 1.0,
        "ticktext": [plain(short(name)) for name in data.values.index[rows[marked]]],
    }
    ticks |= {"tickfont": {"size": 11}, "showgrid": False}
    title = "Sample" + _drawn_of(len(rows), count, "samples")
    return Profile(rows, np.arange(1.0, len(rows) + 1), title, _names(data, rows), joined=False, ticks=ticks)


def profiles(data: Dataset, view: View = DEFAULT_VIEW, most: int = MOST_POINTS) -> list[Profile]:
    """One for each chosen core, on its own depth or age. Samples that are no core are listed by name."""
    if not runs_down_cores(data):
        return [_listed(data, view, most)]
    found, count = core_series(data, view.down, chosen_cores(data, view)), len(core_names(data))
    if not found:  # the chosen cores lie outside the dated depths
        return [_listed(data, view, most)]
    if len(found) == 1:
        which = f" in {plain(found[0].core)}" if count > 1 else ""
        return [replace(_down_a_core(data, found[0], most, which), core=None)]
    some = _drawn_of(len(found), count, "cores")
    return [_down_a_core(data, series, max(most // 2, 2), some) for series in found]
