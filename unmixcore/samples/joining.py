"""Other measurements beside the samples, matched by name or by core and depth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.vocabulary import DEPTH, counted, listing
from unmixcore.samples.replicates import names_in_file, telling_names
from unmixcore.samples.second_table import SecondTable, comparable
from unmixcore.samples.series import core_rows

_BY_NAME = ("name", "names", "sample", "id")


@dataclass(frozen=True, eq=False)
class _Match:
    """A sample and the rows that belong to it share a code. -1 stands for no partner."""

    of_samples: Ints
    of_rows: Ints
    row_names: list[str]
    used_columns: list[str]
    how: str


def join(
    data: Dataset,
    table: Any,
    on: str | None = None,
    tolerance: float | None = None,
    *,
    columns: Sequence[str] | None = None,
    core: str | None = None,
    depth: str | None = None,
    sheet: str | int | None = None,
    name: str | None = None,
) -> Dataset:
    """Add the columns of a second table to the samples' metadata.

    No sample is dropped: one without a partner gets empty cells. The result's `notes` name the samples and
    rows that did not match. Rows with the same name or depth are averaged.

    Parameters
    ----------
    data : Dataset
        The samples.
    table : path, file, DataFrame or dict
        The other measurements, one row a sample, under a row of headers.
    on : str, optional
        "name", "depth", or the table's column that holds the sample names. If `data` has a column of that
        name too, the two are matched, which gives each sample the coordinates of its site, say.
        By default by name if the table has the names of most samples or of most of its rows; else by core
        and depth; else by a column that both have.
    tolerance : float, optional
        A sample takes the nearest row of its core that lies within this distance, in the unit of the
        samples' depths. By default half the spacing of the samples or of the rows, whichever is closer,
        and then a row goes only to the depth that is nearest to it.
    columns : list of str, optional
        The columns to add. By default all.
    core : str, optional
        The table's column that names the cores, or the name of the one core that the table is for.
    depth : str, optional
        The table's column of depths. Depths in mm, cm, m or ft are converted where both units are known.
    sheet : str or int, optional
        The sheet of a workbook. By default the first that holds a table.
    name : str, optional
        What the notes call the table. By default its file name.

    Returns
    -------
    Dataset
        The same samples with more `metadata`.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> carbon = {"Depth (m)": [0.012, 0.05, 9.0], "TOC (%)": [2.4, 1.9, 0.3]}
    >>> data = uc.join(load_demo("lake_core"), carbon, on="depth", tolerance=0.5)
    >>> data.metadata["TOC (%)"].head(3).tolist()
    [2.4, nan, 1.9]
    >>> data.notes[-1]
    '1 row of the table matched no sample: 900 cm.'
    """
    second = SecondTable.read(table, name, sheet)
    notes = list(second.notes)
    match = _match(data, second, on, tolerance, core, depth, notes)
    found = match.of_samples >= 0
    if not found.any():
        raise InputError(
            f"No sample matches a row of {second.name} {match.how}. Its rows are "
            f"{listing(match.row_names, 3)}. Check the names, the unit of depth and the tolerance."
        )
    wanted = [second.column(c, "values") for c in ([columns] if isinstance(columns, str) else columns or ())]
    wanted = wanted or [column for column in second.cells.columns if column not in match.used_columns]
    if not wanted:
        raise InputError(
            f"There is nothing to add: {second.name} has only the columns that it is matched by."
        )
    metadata, added = data.metadata.reindex(data.values.index), []
    for column in wanted:
        grouped = (values := second.typed(column, notes)).groupby(match.of_rows)
        merged = grouped.mean() if values.dtype.kind == "f" else grouped.first().where(grouped.nunique() == 1)
        new = merged.drop(-1, errors="ignore").reindex(match.of_samples).set_axis(metadata.index)
        added.append(_add(metadata, column, new, data))
    what = f"{listing(added, 10)} from {second.name}"
    notes = [
        f"Joined {what} {match.how}: {found.sum():,} of {counted(len(found), 'sample')} matched.",
        *notes,
    ]
    record = f"Values of {what} were matched to {found.sum():,} of {len(found):,} samples {match.how}."
    notes += _left_over(data, second.name, match)
    return replace(data, metadata=metadata, notes=[*data.notes, *notes], edits=[*data.edits, record])


def _add(metadata: pd.DataFrame, column: str, new: pd.Series, data: Dataset) -> str:
    """A table for each core fills one column. Nothing that is there is overwritten."""
    if column in metadata and (metadata[column].dtype.kind == "f") == (new.dtype.kind == "f"):
        both = metadata[column].notna() & new.notna()
        if (metadata[column][both] == new[both]).all():
            metadata[column] = metadata[column].where(metadata[column].notna(), new)
            return column
    scales = [
        label for label, x in ((data.depth_label, data.depth), (data.age_label, data.age)) if x is not None
    ]
    free = unique([*dict.fromkeys([*scales, *map(str, metadata.columns)]), column])[-1]
    metadata[free] = new
    return free


def _match(
    data: Dataset,
    second: SecondTable,
    on: str | None,
    tolerance: float | None,
    core: str | None,
    depth: str | None,
    notes: list[str],
) -> _Match:
    asked = None if on is None else comparable(on)
    if asked == "depth" or (asked is None and (tolerance is not None or depth is not None)):
        return _by_depth(data, second, tolerance, core, depth, notes)
    if asked is not None and asked not in _BY_NAME:
        column = second.column(on, "sample names")
        if DEPTH.within(column) and data.depth is not None:
            return _by_depth(data, second, tolerance, core, column, notes)
        return _by_shared_column(data, second, [column]) or _by_name(data, second, [column], core)
    # Samples are often named by their depth, which a table of another core would share.
    has_depths = data.depth is not None and any(DEPTH.within(column) for column in second.cells.columns)
    wordy = [c for c in second.cells.columns if not has_depths or np.isnan(second.numbers(c)).any()]
    by_name = _by_name(data, second, list(second.cells.columns) if asked or not wordy else wordy, core)
    matched = len(np.unique(by_name.of_samples[by_name.of_samples >= 0]))
    if asked is not None or (wordy and 2 * matched > min(len(data.values), by_name.of_rows.max() + 1)):
        return by_name
    if has_depths:
        return _by_depth(data, second, tolerance, core, depth, notes)
    return _by_shared_column(data, second, list(second.cells.columns)) or by_name


def _coded(samples: Sequence[Any], rows: Sequence[Any]) -> tuple[Ints, Ints]:
    """Rows with an empty key belong to nobody."""
    codes: dict[Any, int] = {}
    of_rows = [codes.setdefault(key, len(codes)) if key else -1 for key in rows]
    return np.array([codes.get(key, -1) for key in samples]), np.array(of_rows)


def _by_name(data: Dataset, second: SecondTable, columns: list[str], core: str | None) -> _Match:
    own, plain = (list(map(comparable, names)) for names in (data.values.index, names_in_file(data)))
    keys = {column: second.keys([column]) for column in columns}
    column = max(columns, key=lambda column: len({*own, *plain} & set(keys[column])))
    rows, used = keys[column].tolist(), [column]
    listed = set(rows)
    # "A (2)" is a repeat of "A" in the file, and takes its row unless it has one of its own.
    samples: list[Any] = [full if full in listed else short for full, short in zip(own, plain, strict=True)]
    cores = data.core
    if cores is not None and (core is not None or cores.groupby(np.array(plain)).nunique().max() > 1):
        try:
            of_rows, more = second.cores(data, core)
        except InputError:
            if core is not None or not set(own) <= listed:  # else each sample has a row of its own
                raise
        else:
            rows, used = [key and (c, key) for c, key in zip(of_rows, rows, strict=True)], used + more
            listed = set(rows)
            pairs = zip(cores, own, plain, strict=True)
            samples = [(c, full) if (c, full) in listed else (c, short) for c, full, short in pairs]
    return _Match(*_coded(samples, rows), second.cells[column].tolist(), used, f"by name (its {column!r})")


def _by_shared_column(data: Dataset, second: SecondTable, columns: list[str]) -> _Match | None:
    ours = {comparable(name): name for name in data.metadata.columns}
    for column in sorted(columns, key=lambda column: comparable(column) != comparable(data.core_column)):
        if comparable(column) in ours:
            own = data.metadata[ours[comparable(column)]].map(comparable).tolist()
            names = second.cells[column].tolist()
            return _Match(*_coded(own, list(map(comparable, names))), names, [column], f"by {column!r}")
    return None


def _spacing(depths: Floats) -> float:
    steps = np.diff(np.unique(depths))
    return float(np.median(steps)) if len(steps) else np.inf


def _by_depth(
    data: Dataset,
    second: SecondTable,
    tolerance: float | None,
    core: str | None,
    depth: str | None,
    notes: list[str],
) -> _Match:
    if tolerance is not None and not (isinstance(tolerance, int | float | np.number) and tolerance >= 0):
        raise InputError(f"The tolerance is a distance of zero or more, not {tolerance!r}.")
    depths, used = second.depths(data, depth, notes)
    depths = depths.round(9)  # 0.07 m is then exactly 7 cm
    cores, core_columns = second.cores(data, core)
    assert data.depth is not None
    in_core = np.array(cores, dtype=object)
    pairs = [
        (own, np.flatnonzero((in_core == c) & np.isfinite(depths))) for c, own in core_rows(data).items()
    ]
    pairs = [(own, rows) for own, rows in pairs if len(rows)]
    one_to_one = tolerance is None  # unasked, no measurement may count twice
    if tolerance is None:
        spacings = [min(_spacing(data.depth[own]), _spacing(depths[rows])) for own, rows in pairs]
        tolerance = float(f"{np.median([s for s in spacings if np.isfinite(s)] or [0]) / 2:.3g}")
    of_samples, of_rows, first = np.full(len(data.values), -1), np.full(len(depths), -1), 0
    for own, rows in pairs:
        levels, codes = np.unique(depths[rows], return_inverse=True)
        at = data.depth[own]
        nearest = np.searchsorted((levels[1:] + levels[:-1]) / 2, at)
        near = np.abs(levels[nearest] - at) <= tolerance + 1e-9
        if one_to_one:
            distances = pd.DataFrame({"off": np.abs(levels[nearest] - at).round(9), "at": at})
            best = distances.sort_values(["off", "at"])["at"].groupby(pd.Series(nearest)).first()
            near &= best[nearest].to_numpy() == at
        of_samples[own[near]], of_rows[rows], first = (
            first + nearest[near],
            first + codes,
            first + len(levels),
        )
    shared = pd.Series(data.depth)[of_samples >= 0].groupby(of_samples[of_samples >= 0]).nunique() > 1
    if shared.any():
        notes.append(
            f"{counted(int(shared.sum()), 'row')} of {second.name} went to samples at more than one depth. A "
            "smaller tolerance gives each row to its nearest sample only."
        )
    unit = f" {data.depth_unit}" if data.depth_unit else ""
    where = [f"{core} " for core in second.texts(core_columns)] or [""] * len(depths)
    names = [
        f"{c}{at:g}{unit}" if at == at else "a row with no depth" for c, at in zip(where, depths, strict=True)
    ]
    within = f"{tolerance:g}{unit or ' (in the unit of depth)'}"
    how = f"by {'core and ' * (len(core_rows(data)) > 1)}nearest depth, within {within}"
    return _Match(of_samples, of_rows, names, used + core_columns, how)


def _left_over(data: Dataset, table: str, match: _Match) -> list[str]:
    notes = []
    taken = np.isin(match.of_rows, match.of_samples[match.of_samples >= 0])
    if repeats := int((np.bincount(match.of_rows[taken]) > 1).sum()):
        notes.append(f"Rows of {table} that stand for one sample were averaged ({counted(repeats, 'case')}).")
    if len(alone := telling_names(data)[match.of_samples < 0]):
        notes.append(f"{counted(len(alone), 'sample')} had no partner in {table}: {listing(alone, 10)}.")
    if unused := [
        name or "a row with no name" for name, t in zip(match.row_names, taken, strict=True) if not t
    ]:
        notes.append(f"{counted(len(unused), 'row')} of {table} matched no sample: {listing(unused, 10)}.")
    return notes
