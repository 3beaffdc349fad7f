"""What the other columns say of the samples: their groups, their measurements and their places."""

import re
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.sample_tables import beside_metadata
from unmixcore.io.vocabulary import Words, describes_sample, listing, plain

_KIND = Words(
    r"formations? facies litho\w* units? groups? zones? layers? horizons? environments? sites? stations?"
)
_FEW_COLUMNS, _FEW_GROUPS = 8, 20
_WITH_UNIT = re.compile(r"^(-?\d+(?:[.,]\d+)?)\s*\((\D[^()]*)\)$")
# Each page asks for these several times over.
_COLUMNS: WeakKeyDictionary[Dataset, pd.DataFrame] = WeakKeyDictionary()
# Each pair is east, then north. Only the first is in degrees.
_COORDINATES = (
    (Words(r"lon long lng longitude? longitud laenge lange"), Words(r"lat latitude? latitud breite")),
    (Words(r"easting east rechtswert utm\s?[ex]"), Words(r"northing north hochwert utm\s?[ny]")),
    (Words(r"^x(\s(k?m|coord\w*))?$"), Words(r"^y(\s(k?m|coord\w*))?$")),
)


def columns_of(data: Dataset) -> pd.DataFrame:
    """All that is known beside the classes: depth, age and the metadata.

    An instrument's "49.3(µm)" becomes a number, and its unit joins the header.
    """
    return _columns(data).copy()


def beside_samples(data: Dataset, *tables: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """Tables by sample, after the samples' depth, age and metadata."""
    own = _columns(data)
    first = [name for name in dict.fromkeys((data.depth_label, data.age_label)) if name in own]
    return beside_metadata(own[first + [name for name in own if name not in first]], *tables)


def _columns(data: Dataset) -> pd.DataFrame:
    if data not in _COLUMNS:
        own = data.metadata.reindex(data.values.index)
        scales = ((data.depth_label, data.depth), (data.age_label, data.age))
        columns = {label: values for label, values in scales if values is not None and label not in own}
        for name, column in own.items():
            numbers, unit = (None, "") if name == data.core_column else _with_unit(column)
            if numbers is None or f"{name} ({unit})" in own:
                columns[name] = column
            else:
                columns[f"{name} ({unit})"] = numbers
        _COLUMNS[data] = pd.DataFrame(columns, index=data.values.index)
    return _COLUMNS[data]


def _with_unit(column: pd.Series) -> tuple[pd.Series | None, str]:
    if not isinstance(first := column.iloc[0], str) or not _WITH_UNIT.fullmatch(first):
        return None, ""
    parts = column.astype(str).str.extract(_WITH_UNIT)
    if parts[1].nunique(dropna=False) > 1:
        return None, ""
    return pd.to_numeric(parts[0].str.replace(",", ".")), parts[1].iloc[0]


def column_of(data: Dataset, name: str) -> pd.Series:
    """A column of `columns_of`."""
    table = _columns(data)
    if name in data.metadata and name not in table:
        return data.metadata[name].reindex(table.index)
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
    """The columns whose names or whole numbers gather the samples into groups, the most telling first.

    The core's leads, unless there are too many cores to take in at a glance.
    """
    names = [
        name
        for name, column in _columns(data).items()
        if name in data.metadata
        and 1 < (kinds := column.nunique()) < len(column)
        and (name == data.core_column or 2 * kinds <= len(column))
        and (column.dtype.kind != "f" or (column.dropna() % 1 == 0).all())
    ]
    return sorted(
        names,
        key=lambda name: (
            not _is_telling(data, name),
            _columns(data)[name].nunique() > _FEW_GROUPS,
            name != data.core_column,
        ),
    )


def _is_telling(data: Dataset, name: str) -> bool:
    """An instrument's export has many columns, such as the operator, that say nothing of the sediment."""
    few = len(data.metadata.columns) <= _FEW_COLUMNS and data.metadata[name].dtype.kind not in "fiu"
    return name == data.core_column or few or _KIND.within(str(name))


def main_group(data: Dataset) -> str | None:
    """The column by which a user would most likely want the samples grouped, if there is one."""
    return next((name for name in label_columns(data) if _is_telling(data, name)), None)


def measurement_columns(data: Dataset) -> list[str]:
    """The columns of the metadata whose numbers vary. Those that place or count the samples come first."""
    places = coordinate_columns(data) or ()
    names = [
        name
        for name, column in _columns(data).items()
        if name not in (data.depth_label, data.age_label)
        and is_measurement(data, column)
        and column.nunique() > 1
    ]
    return sorted(names, key=lambda name: not (name in places or describes_sample(str(name))))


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
