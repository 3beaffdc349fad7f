"""An instrument's own medians show whether the sizes that it lists are centres or limits."""

import math

import numpy as np

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.classes import sizes
from unmixcore.io.layout.labels import MICROMETRES, Label, parse_label
from unmixcore.numerics.size_classes import class_edges

_MOST_SAMPLES = 200
# In half classes: how near a reported median must lie to that of a reading. Readings are 1 apart.
_AGREEMENT = 0.25


def misread_limits(data: Dataset) -> str | None:
    """A sentence, if the sizes are taken as centres although the medians beside them fit limits."""
    if data.sizes_um is None or data.edges_um is not None or len(data.sizes_um) < 3:
        return None
    columns = [name for name in data.metadata.columns if vocabulary.MEDIAN.within(str(name))]
    if not columns:
        return None
    some = slice(None, None, 1 + len(data.matrix) // _MOST_SAMPLES)
    listed = [Label(size, size) for size in data.sizes_um]
    running = np.cumsum(np.pad(data.matrix[some], ((0, 0), (1, 0))), axis=1)

    def log_medians(sizes_are: str) -> Floats:
        classes = sizes.classes_of(listed, sizes_are)
        limits = np.log(class_edges(classes.sizes, classes.edges))
        return np.array([np.interp(0.5, row, limits) for row in running])

    ours = log_medians("centres")
    shifts = {limit: log_medians(limit) - ours for limit in ("upper", "lower")}
    for column in columns:
        unit = vocabulary.unit_in(str(column))
        reported = np.array([_log_micrometres(cell, unit) for cell in data.metadata[column].iloc[some]])
        known = np.isfinite(reported)
        for limit, shift in shifts.items():
            agree = np.abs(reported - ours - shift) < _AGREEMENT * np.abs(shift)
            if known.any() and agree[known].mean() >= 0.8:
                off = np.expm1(-np.median(shift))
                return (
                    f"The file's own medians show that its sizes are {limit} limits; taken as centres, they "
                    f"make every size about {100 * abs(off):.0f} % too {'coarse' if off > 0 else 'fine'}"
                )
    return None


def _log_micrometres(cell: object, column_unit: str | None) -> float:
    """Instruments write the unit into the cell, as in "49.3(µm)". Without one, a median is in µm."""
    label = parse_label(to_text(cell))
    if label is None or label.kind != "size":
        return math.nan
    unit = column_unit or label.unit or "um"
    if unit == "phi":
        return math.log(1000) - math.log(2) * label.low
    return math.log(label.low) + math.log(MICROMETRES[unit]) if label.low > 0 else math.nan
