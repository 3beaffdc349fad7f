"""An instrument's own medians show whether the sizes that it lists are centres or limits."""

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats
from unmixcore.dataset import Dataset
from unmixcore.io import words
from unmixcore.io.labels import MICROMETRES
from unmixcore.rebinning import class_edges

_MOST_SAMPLES = 200
# In half classes: how near a reported median must lie to that of a reading. Readings are 1 apart.
_AGREEMENT = 0.25


def misread_limits(data: Dataset) -> str | None:
    """A sentence, if the sizes are taken as centres although the medians beside them fit limits."""
    if data.sizes_um is None or data.edges_um is not None or len(data.sizes_um) < 3:
        return None
    columns = [name for name in data.metadata.columns if words.MEDIAN.within(str(name))]
    if not columns:
        return None
    some = slice(None, None, 1 + len(data.matrix) // _MOST_SAMPLES)
    logs, edges = np.log(data.sizes_um), np.log(class_edges(data.sizes_um))
    running = np.cumsum(np.pad(data.matrix[some], ((0, 0), (1, 0))), axis=1)

    def log_medians(limits: Floats) -> Floats:
        return np.array([np.interp(0.5, row, limits) for row in running])

    ours = log_medians(edges)
    shifts = {
        "upper": log_medians(np.insert(logs, 0, 2 * logs[0] - logs[1])) - ours,
        "lower": log_medians(np.append(logs, 2 * logs[-1] - logs[-2])) - ours,
    }
    for column in columns:
        reported = _log_micrometres(data.metadata[column].iloc[some], str(column))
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


def _log_micrometres(cells: pd.Series, header: str) -> Floats:
    """Instruments write the unit into the cell, as in "49.3(µm)". Without one, a median is in µm."""
    number = cells.astype(str).str.extract(r"^\s*(-?\d+(?:[.,]\d+)?)", expand=False)
    values = pd.to_numeric(number.str.replace(",", "."), errors="coerce").to_numpy(float, na_value=np.nan)
    unit = words.unit_in(header) or words.unit_in(str(cells.iloc[0]).lstrip("-0123456789., "))
    with np.errstate(all="ignore"):
        if unit == "phi":
            return np.log(1000) - np.log(2) * values
        return np.log(values * MICROMETRES[unit or "um"])
