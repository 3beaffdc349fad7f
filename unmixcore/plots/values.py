"""The numbers that figures draw, prepared once for the screen (Plotly) and for print (Matplotlib)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.analysis.decomposition import Decomposition
from unmixcore.analysis.proxies import Proxy
from unmixcore.base.aliases import Bools, Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import NO_CORE, Dataset
from unmixcore.plots.style import member_colour
from unmixcore.results.result import Result
from unmixcore.samples.groups import column_of, coordinate_columns, groups_in, is_measurement, label_columns
from unmixcore.sediment.size_curves import to_phi

MOST_COLOURED_GROUPS = 8
FEWEST_FOR_A_BOX = 5  # quartiles of fewer samples say less than the samples do


@dataclass(frozen=True, eq=False)
class Line:
    """Values by sample or by class, with their limits. `hollow` marks those that are only bounds.

    A `sparse` line is measured in some samples only, and runs from each of those to the next.
    """

    name: str
    values: Floats
    colour: str
    low: Floats | None = None
    high: Floats | None = None
    hollow: Bools | None = None
    sparse: bool = False

    def limits(self, rows: Any = slice(None)) -> tuple[Floats, Floats] | None:
        return None if self.low is None or self.high is None else (self.low[rows], self.high[rows])

    def bounds(self, rows: Ints) -> Bools:
        """Which of these values are only bounds."""
        return np.zeros(len(rows), dtype=bool) if self.hollow is None else self.hollow[rows]

    def reach(self, rows: Ints) -> Floats:
        """The values and limits that an axis must hold."""
        return np.concatenate([self.values[rows], *(self.limits(rows) or ())])


def _member_lines(fit: Result, values: Floats, *limits: Floats) -> list[Line]:
    return [
        Line(name, values[j], member_colour(fit, j), *(side[j] for side in limits))
        for j, name in enumerate(fit.names)
    ]


def end_member_lines(fit: Result) -> list[Line]:
    """Shares by class, with the fit's bands if it has any."""
    limits = () if fit.bands is None else (fit.bands.end_members_low, fit.bands.end_members_high)
    return _member_lines(fit, fit.end_members.to_numpy(), *limits)


def abundance_lines(fit: Result) -> list[Line]:
    """Percent by sample, with the fit's bands if it has any."""
    limits = () if fit.bands is None else (fit.bands.abundances_low, fit.bands.abundances_high)
    return _member_lines(fit, *(100 * table.T for table in (fit.abundances.to_numpy(), *limits)))


def by_sample(data: Dataset, values: pd.Series) -> Floats:
    """`values` in the order of the samples, NaN where there is none."""
    if values.dtype.kind in "fiub" and values.index.is_unique:
        numbers = values.reindex(data.values.index).to_numpy(dtype=float, na_value=np.nan)
        if np.isfinite(numbers).any():
            return np.where(np.isfinite(numbers), numbers, np.nan)
    raise InputError(f"{values.name!r} holds no numbers for these samples, so it cannot be drawn.")


def proxy_line(data: Dataset, proxy: Proxy, colour: str) -> Line:
    low, high = (None if side is None else by_sample(data, side) for side in (proxy.low, proxy.high))
    return Line(
        proxy.name, by_sample(data, proxy.values), colour, low, high, by_sample(data, proxy.floored) == 1
    )


def known_modes(fit: Result | Decomposition) -> pd.DataFrame:
    """Samples x end members or peaks, in µm; NaN where there is too little of one to locate its mode.

    Empty for a fit whose end members cannot drift.
    """
    if isinstance(fit, Decomposition):
        return fit.modes_um.where(fit.modes_told)
    if "modes_told" not in fit.details:
        return pd.DataFrame()
    modes = np.where(np.asarray(fit.details["modes_told"], bool), fit.details["modes_um"], np.nan)
    return pd.DataFrame(modes, fit.abundances.index, fit.names)


def in_unit(sizes_um: Any, unit: str) -> Any:
    """Sizes in "um" or in "phi"."""
    return to_phi(sizes_um) if unit == "phi" else sizes_um


def holds_names(data: Dataset, name: str) -> bool:
    """Whether a column colours the samples by group, and not along a scale. A few whole numbers are names."""
    column = column_of(data, name)
    few_codes = name in label_columns(data) and column.nunique() <= MOST_COLOURED_GROUPS
    return few_codes or not is_measurement(data, column)


def group_rows(data: Dataset, column: str | None) -> dict[str, Ints]:
    """The samples of each group, in the file's order. Without a column, each sample is a group."""
    labels = list(map(str, data.values.index)) if column is None else groups_in(data, column)
    rows = pd.Series(labels).groupby(np.array(labels, dtype=object), sort=False).indices
    return {label or NO_CORE: rows[label] for label in dict.fromkeys(labels)}


def largest(groups: dict[Any, Ints], most: int) -> dict[Any, Ints]:
    """The `most` largest groups, in the order that they have."""
    kept = set(sorted(groups, key=lambda name: -len(groups[name]))[:most])
    return {name: rows for name, rows in groups.items() if name in kept}


def colour_groups(data: Dataset, column: str, rows: Ints) -> dict[str, Ints]:
    """The groups among `rows` that get a colour of their own."""
    drawn = {name: np.intersect1d(own, rows) for name, own in group_rows(data, column).items()}
    return largest({name: own for name, own in drawn.items() if len(own)}, MOST_COLOURED_GROUPS)


def map_columns(data: Dataset) -> tuple[str, str]:
    """The columns that place the samples east and north."""
    if (columns := coordinate_columns(data)) is None:
        raise InputError("These samples have no coordinates. Join a table with their latitude and longitude.")
    return columns


def place_means(east: Floats, north: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """East, north and the mean of `values` for each place. A core has many samples at one."""
    means = pd.DataFrame(values).groupby([east, north]).mean()
    east, north = (means.index.get_level_values(level).to_numpy() for level in (0, 1))
    return east, north, means.to_numpy()
