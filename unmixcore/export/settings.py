"""A result's settings, as cells."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.version import __version__


def spelled(value: Any) -> Any:
    """An option as a cell: a table goes by its name."""
    if isinstance(value, pd.DataFrame | np.ndarray):
        return "a table"
    if value is None:
        return "automatic"
    return value if isinstance(value, bool | int | float | str) else getattr(value, "name", str(value))


def settings_table(entries: Mapping[str, Any]) -> pd.DataFrame:
    cells = {"Unmix version": __version__} | {name: spelled(value) for name, value in entries.items()}
    return pd.Series(cells, dtype=object).rename_axis("setting").to_frame("value")
