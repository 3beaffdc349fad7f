"""The two axes of a grain-size figure: across the classes, and down the samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from unmixcore.aliases import Floats, Ints
from unmixcore.dataset import Dataset
from unmixcore.plots.style import FAINT, MOST_POINTS, NEUTRAL, evenly, label, plain

_SAND_UM, _GRAVEL_UM = 62.5, 2000.0


@dataclass(frozen=True)
class View:
    """How to draw: `unit` is "um" or "phi"; `down` is "depth" or "age", where the data have both."""

    unit: str = "um"
    clay_um: float = 3.9
    down: str = "depth"


DEFAULT_VIEW = View()


def _position(sizes_um: Any, view: View) -> Any:
    return -np.log2(np.divide(sizes_um, 1000)) if view.unit == "phi" else sizes_um


def class_positions(data: Dataset, view: View = DEFAULT_VIEW) -> Floats:
    """Where each class stands: its size, or its number where the classes are not sizes."""
    if data.sizes_um is None:
        return np.arange(data.values.shape[1], dtype=float)
    return _position(data.sizes_um, view)


def class_axis(data: Dataset, view: View = DEFAULT_VIEW) -> dict[str, Any]:
    """Fine is on the left in either unit."""
    if data.sizes_um is None:
        shown = evenly(data.values.shape[1], 40)
        names = [plain(name) for name in data.values.columns[shown]]
        return {"title": "Component", "tickvals": shown, "ticktext": names, "showgrid": False}
    ends = np.array([data.sizes_um.min() / 1.05, data.sizes_um.max() * 1.05])
    if view.unit == "phi":
        return {"title": "Grain size (φ)", "range": list(_position(ends, view)), "hoverformat": ".2f"}
    steps = (1,) if ends[1] / ends[0] > 300 else (1, 2, 5)
    ticks = [step * 10.0**power for power in range(-3, 7) for step in steps]
    return {
        "title": "Grain size (µm)",
        "type": "log",
        "range": list(np.log10(ends)),
        "tickvals": ticks,
        "ticktext": [f"{tick:g}" for tick in ticks],
        "hoverformat": ".3~r",
    }


def size_layout(data: Dataset, view: View = DEFAULT_VIEW) -> dict[str, Any]:
    """The class axis as x, with clay, silt, sand and gravel marked behind the curves."""
    layout: dict[str, Any] = {"xaxis": class_axis(data, view) | {"showgrid": False}}
    if data.sizes_um is None:
        return layout
    finest, coarsest = np.log([data.sizes_um.min() / 1.05, data.sizes_um.max() * 1.05])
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


def share_title(data: Dataset) -> str:
    return "Share (%)" if data.sizes_um is None else "Share in class (%)"


@dataclass(frozen=True)
class Profile:
    """The samples to draw (`rows`), in order down the page, and where each stands."""

    rows: Ints
    positions: Floats
    title: str
    names: list[str]

    @property
    def axis(self) -> dict[str, Any]:
        return {"title": self.title, "autorange": "reversed"}

    def heat_map_rows(self) -> tuple[Floats, dict[str, Any]]:
        """Row positions and their axis. Samples that share a depth would hide each other, so then
        the rows are evenly spaced and only labelled with their depths."""
        if (np.diff(self.positions) > 0).all():
            return self.positions, self.axis
        marked = evenly(len(self.rows), 8)
        ticks = {"tickvals": marked, "ticktext": [f"{depth:g}" for depth in self.positions[marked]]}
        return np.arange(float(len(self.rows))), self.axis | ticks


def profile(data: Dataset, view: View = DEFAULT_VIEW, most: int = MOST_POINTS) -> Profile:
    """Depth or age where every sample has one, else sample order; thinned to `most` samples."""
    count = len(data.values)
    scales = [(data.depth, data.depth_label), (data.age, data.age_label)]
    if view.down == "age":
        scales.reverse()
    usable = [(values, name) for values, name in scales if values is not None and np.isfinite(values).all()]
    positions, title = usable[0] if usable else (np.arange(1.0, count + 1), "Sample number")
    title += " (unit not given)" * (title.lower() in ("depth", "age"))
    rows = np.argsort(positions, kind="stable")[evenly(count, most)]
    title = plain(title) + (f"<br>{len(rows):,} of {count:,} samples drawn" if len(rows) < count else "")
    return Profile(rows, positions[rows], title, [plain(name) for name in data.values.index[rows]])
