"""What the other columns say of the samples: their groups, their measurements and their places."""

import numpy as np
import pandas as pd

from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.vocabulary import Words, describes_sample, listing, plain

# Each pair is east, then north. Only the first is in degrees.
_COORDINATES = (
    (Words(r"lon long lng longitude? longitud laenge lange"), Words(r"lat latitude? latitud breite")),
    (Words(r"easting east rechtswert utm\s?[ex]"), Words(r"northing north hochwert utm\s?[ny]")),
    (Words(r"^x(\s(k?m|coord\w*))?$"), Words(r"^y(\s(k?m|coord\w*))?$")),
)


def columns_of(data: Dataset) -> pd.DataFrame:
    """All that is known beside the classes: depth, age and the metadata."""
    table = data.metadata.reindex(data.values.index)
    for label, values in ((data.age_label, data.age), (data.depth_label, data.depth)):
        if values is not None and label not in table:
            table.insert(0, label, values)
    return table


def column_of(data: Dataset, name: str) -> pd.Series:
    """A column of `columns_of`."""
    table = columns_of(data)
    if name not in table.columns:
        raise InputError(
            f"There is no column {name!r}. The data have: {listing(table.columns, 20) or 'none'}."
        )
    return table[name]


def groups_in(data: Dataset, column: str) -> list[str]:
    """Each sample's entry in a column, as text."""
    if column == data.core_column and data.core is not None:
        return data.core.tolist()
    return [to_text(cell) for cell in column_of(data, column).tolist()]


def grouping_columns(data: Dataset) -> list[str]:
    """The columns of the metadata that put the samples into several groups."""
    return [name for name, column in data.metadata.items() if 1 < column.nunique() < len(column)]


def is_measurement(data: Dataset, column: pd.Series) -> bool:
    """Whether a column holds amounts, to be drawn on a scale, and not the names of groups."""
    return column.dtype.kind in "fiu" and column.name != data.core_column


def label_columns(data: Dataset) -> list[str]:
    """The grouping columns that hold names or whole numbers, not measurements. The core's comes first."""
    names = [
        name
        for name in grouping_columns(data)
        if (column := data.metadata[name]).dtype.kind not in "fiu"
        or name == data.core_column
        or ((column.dropna() % 1 == 0).all() and 2 * column.nunique() <= len(column))
    ]
    return sorted(names, key=lambda name: (name != data.core_column, data.metadata[name].dtype.kind in "fiu"))


def measurement_columns(data: Dataset) -> list[str]:
    """The columns whose numbers vary. Those that only place or count the samples come first."""
    names = _varying_numbers(data)
    return sorted(
        names, key=lambda name: not (describes_sample(str(name)) or name in (coordinate_columns(data) or ()))
    )


def _varying_numbers(data: Dataset) -> list[str]:
    return [
        name
        for name, column in data.metadata.items()
        if is_measurement(data, column) and column.nunique() > 1
    ]


def coordinate_columns(data: Dataset) -> tuple[str, str] | None:
    """The columns that place the samples east and north, if they lie at more than one place."""
    numeric = [name for name, column in data.metadata.items() if column.dtype.kind in "fiu"]
    for pair in _COORDINATES:
        east, north = (next((name for name in numeric if words.within(str(name))), None) for words in pair)
        if east is None or north is None or east == north:
            continue
        if len(data.metadata[[east, north]].dropna().drop_duplicates()) > 1:
            return east, north
    return None


def east_per_north(data: Dataset, east: str, north: str) -> float:
    """The length of a unit east in units north: the cosine of the latitude, or 1 on a grid."""
    latitudes = data.metadata[north].dropna()
    in_degrees = _COORDINATES[0][0].within(plain(east)) and latitudes.abs().max() <= 90
    return max(float(np.cos(np.radians(latitudes.mean()))), 0.05) if in_degrees else 1.0
