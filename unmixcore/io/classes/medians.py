"""An instrument's own D10, D50 and D90 show what the sizes and amounts that it lists mean."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.data.dataset import Dataset
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.classes import sizes
from unmixcore.io.layout.labels import MICROMETRES, Label, parse_label
from unmixcore.numerics.size_classes import class_edges

_MOST_SAMPLES = 60
# In widths of a class: how near a reported size must lie to that of a reading. Readings are 0.5 apart.
_AGREEMENT = 0.125
_AGREEING_SAMPLES = 0.8
_PERCENTILE = re.compile(
    r"(?:^| )(?:d ?[xv]?|x|diameter at) ?(?:0 (\d\d?)|(\d\d?))(?: ?%)?(?: ?(?:um|mm|phi))?(?: 3| [^\d]|$)"
)


@dataclass(frozen=True, eq=False)
class Percentile:
    """A column such as D10. `logs` are of µm, in each unit that the column may be in."""

    name: str
    share: float
    logs: list[Floats]
    unit_stated: bool

    def agrees(self, amounts: Floats, edges: Floats) -> bool:
        # Those who count in phi call the coarse end D10.
        for share in {self.share, 1 - self.share}:
            own, widths = log_sizes_at(share, amounts, edges)
            for logs in self.logs:
                if (
                    np.mean((np.abs(logs - own) < _AGREEMENT * widths)[np.isfinite(logs)])
                    >= _AGREEING_SAMPLES
                ):
                    return True
        return False


def some_of(rows: Ints) -> Ints:
    """Enough samples to judge by, from all along."""
    return rows[:: 1 + len(rows) // _MOST_SAMPLES]


def percentiles_in(metadata: pd.DataFrame, rows: Ints, unit: str = "um") -> list[Percentile]:
    """Those of the samples in `rows`. One that states no unit is in µm, or in the sizes' `unit`."""
    found = []
    for name in metadata.columns:
        if (share := _share_in(str(name))) is None:
            continue
        # Instruments write the unit into the cell, as in "49.3(µm)".
        cells = [parse_label(to_text(cell)) for cell in metadata[name].to_numpy()[rows]]
        stated = vocabulary.unit_in(str(name)) or next((cell.unit for cell in cells if cell), None)
        values = np.array([cell.low if cell and cell.kind == "size" else math.nan for cell in cells])
        logs = [_log_micrometres(values, one) for one in dict.fromkeys([stated] if stated else ["um", unit])]
        if logs := [one for one in logs if np.isfinite(one).any()]:
            found.append(Percentile(str(name), share, logs, stated is not None))
    return found


def _share_in(header: str) -> float | None:
    if match := _PERCENTILE.search(vocabulary.plain(header)):
        share = float(f"0.{match[1]}") if match[1] else int(match[2]) / 100
        return share if 0.05 <= share <= 0.95 else None
    return 0.5 if vocabulary.MEDIAN.within(header) else None


def _log_micrometres(values: Floats, unit: str) -> Floats:
    if unit == "phi":
        return math.log(1000) - math.log(2) * values
    return np.log(np.where(values > 0, values, np.nan)) + math.log(MICROMETRES[unit])


def log_sizes_at(share: float, amounts: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The log size that this share of each sample is finer than, and the width of the class there."""
    limits, rows = np.log(edges), np.arange(len(amounts))
    shares = amounts / amounts.sum(axis=1, keepdims=True)
    running = shares.cumsum(axis=1)
    at = (running >= share).argmax(axis=1)
    widths = np.diff(limits)[at]
    return limits[at + 1] - widths * (running[rows, at] - share) / shares[rows, at], widths


def most_agree(percentiles: list[Percentile], amounts: Floats, edges: Floats) -> bool:
    return 2 * sum(one.agrees(amounts, edges) for one in percentiles) >= max(1, len(percentiles))


def error_of_median(amounts: Floats, edges: Floats, true_amounts: Floats, true_edges: Floats) -> str:
    """Such as "7 % too coarse"."""
    ours, true = log_sizes_at(0.5, amounts, edges)[0], log_sizes_at(0.5, true_amounts, true_edges)[0]
    off = float(np.expm1(np.median(ours - true)))
    return f"{100 * abs(off):.0f} % too {'coarse' if off > 0 else 'fine'}"


def misread_limits(data: Dataset) -> str | None:
    """A sentence, if the sizes are taken as centres although the medians beside them fit limits.

    `read` corrects this by itself, so it arises only where the user insisted, or in an old project.
    """
    if data.sizes_um is None or data.edges_um is not None or len(data.sizes_um) < 3:
        return None
    rows = some_of(np.arange(len(data.metadata)))
    if not (percentiles := percentiles_in(data.metadata, rows)):
        return None
    listed, amounts = [Label(size, size) for size in data.sizes_um], data.matrix[rows]
    for limit in ("upper", "lower"):
        classes = sizes.classes_of(listed, limit)
        edges = class_edges(classes.sizes, classes.edges)
        if most_agree(percentiles, amounts, edges):
            off = error_of_median(amounts, class_edges(data.sizes_um), amounts, edges)
            return (
                f"The file's own medians show that its sizes are {limit} limits; taken as centres, they make "
                f"every size about {off}"
            )
    return None
