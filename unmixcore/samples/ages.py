"""Ages for the samples, interpolated in a table of depths and ages."""

from dataclasses import replace
from typing import Any

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset, split_unit
from unmixcore.io.cores import names_a_core
from unmixcore.io.vocabulary import AGE, BOTTOM, MIDDLE, NOT_AGE, TOP, Words, counted, listing
from unmixcore.samples.replicates import telling_names
from unmixcore.samples.second_table import SecondTable
from unmixcore.samples.series import core_rows

_BEST = Words("best wmean model(l?ed)? cal calibrated")
_LIMIT = Words(r"min\w* max\w* low\w* high\w* young\w* old\w* range ci \d+%")
_RADIOCARBON = Words("14c c14 radiocarbon uncal\\w*")


def add_ages(
    data: Dataset,
    table: Any,
    *,
    age: str | None = None,
    depth: str | None = None,
    core: str | None = None,
    sheet: str | int | None = None,
    name: str | None = None,
) -> Dataset:
    """Give each sample an age, by linear interpolation between the dated depths of its core.

    A sample above the first or below the last of them gets no age (NaN), and the result's `notes` name it.
    Cores that the table does not cover keep the ages that they had. Two ages at one depth are a hiatus.

    Parameters
    ----------
    data : Dataset
        Samples with depths.
    table : path, file, DataFrame or dict
        Depths and ages, such as the output of an age model. Ages that reverse down a core are refused.
    age, depth : str, optional
        The table's columns. By default those so headed; of an age model's columns, the median or mean.
    core : str, optional
        The table's column that names the cores, or the name of the one core that the table is for.
    sheet : str or int, optional
        The sheet of a workbook. By default the first that holds a table.
    name : str, optional
        What the notes call the table. By default its file name.

    Returns
    -------
    Dataset
        The same samples with `age` and `age_label`.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> data = uc.add_ages(load_demo("lake_core"), {"Depth (cm)": [3, 403], "Age (ka)": [0, 8]})
    >>> data.age[:4].tolist(), data.age_unit
    ([nan, 0.0, 0.04, 0.08], 'ka')
    """
    second = SecondTable.read(table, name, sheet)
    notes = list(second.notes)
    depths, used = second.depths(data, depth, notes)
    cores, core_columns = second.cores(data, core)
    column = _age_column(second, used + core_columns) if age is None else second.column(age, "age")
    dates = second.numbers(column)
    known = np.isfinite(depths + dates)
    assert data.depth is not None
    ages = np.full(len(data.values), np.nan) if data.age is None else data.age.astype(float)
    dated, redone = 0, np.zeros(len(ages), dtype=bool)
    for own_core, own in core_rows(data).items():
        if (rows := known & (np.array(cores, dtype=object) == own_core)).any():
            place = second.name + (f", core {own_core}" if own_core else "")
            levels, years = _in_order(depths[rows].round(9), dates[rows], place, notes)
            ages[own] = np.interp(data.depth[own], levels, years, left=np.nan, right=np.nan)
            dated, redone[own] = dated + len(levels), True
    if not np.isfinite(ages[redone]).any():
        raise InputError(
            f"No sample lies between the dated depths of {second.name}. Check the unit of depth and the "
            "spelling of the cores."
        )
    label = _label(data, column, keeps_some=bool(np.isfinite(ages[~redone]).any()))
    count = int(np.isfinite(ages[redone]).sum())
    notes.insert(
        0, f"Took the ages of {counted(count, 'sample')} from {column!r} in {second.name}, by depth."
    )
    undated = {name: own for name, own in core_rows(data).items() if np.isnan(ages[own]).all()}
    if undated:
        notes.append(f"These cores have no ages, and stay drawn against depth: {listing(undated, 10)}.")
    in_dated_core = ~np.isin(np.arange(len(ages)), np.concatenate([[], *undated.values()]))
    if len(outside := telling_names(data)[np.isnan(ages) & in_dated_core]):
        notes.append(
            f"{counted(len(outside), 'sample')} outside the dated depths got no age, and are missing from "
            f"plots against age: {listing(outside, 10)}."
        )
    if unused := int((~known | (np.array(cores, dtype=object) == "")).sum()):
        notes.append(f"Passed over {counted(unused, 'row')} with no depth, no age, or another core's name.")
    if _RADIOCARBON.within(column) and not _BEST.within(column):
        notes.append(
            f"{column!r} looks like radiocarbon years. Calibrate them before you read them as dates."
        )
    record = (
        f"Ages were interpolated linearly between {counted(dated, 'dated depth')} ({column} in "
        f"{second.name}) and never extrapolated, which dated {count:,} of {len(ages):,} samples."
    )
    return replace(data, age=ages, age_label=label, notes=[*data.notes, *notes], edits=[*data.edits, record])


def _age_column(second: SecondTable, taken: list[str]) -> str:
    numeric = [
        name
        for name in second.cells.columns
        if name not in taken and np.isfinite(second.numbers(name)).any() and not names_a_core(name)
    ]
    central = [n for n in numeric if not any(words.within(n) for words in (NOT_AGE, _LIMIT, TOP, BOTTOM))]
    ranks = {
        name: (AGE.within(name), not _RADIOCARBON.within(name), MIDDLE.within(name), _BEST.within(name))
        for name in central
        if AGE.within(name) or MIDDLE.within(name) or _BEST.within(name) or len(numeric) == 1
    }
    if not ranks:
        raise InputError(
            f"No column of {second.name} is headed as an age. It has: {listing(second.cells.columns, 20)}. "
            "Say which is the age."
        )
    return str(max(ranks, key=ranks.__getitem__))


def _in_order(depths: Floats, ages: Floats, place: str, notes: list[str]) -> tuple[Floats, Floats]:
    """Calendar years fall with depth, and years before present rise."""
    sign = -1.0 if ages[depths.argmax()] < ages[depths.argmin()] else 1.0
    depths, signed = np.unique(np.column_stack([depths, sign * ages]), axis=0).T
    if (back := np.diff(signed) < 0).any():
        at = int(back.argmax())
        raise InputError(
            f"The ages reverse in {place}: {sign * signed[at]:g} at depth {depths[at]:g}, then "
            f"{sign * signed[at + 1]:g} at {depths[at + 1]:g}. Remove one of the two, or use an age model."
        )
    if len(twice := depths[1:][np.diff(depths) == 0]):
        where = listing(f"{depth:g}" for depth in np.unique(twice))
        notes.append(f"In {place}, a depth with two ages was taken for a hiatus: {where}.")
    return depths, sign * signed


def _label(data: Dataset, column: str, keeps_some: bool) -> str:
    unit = split_unit(column)[1]
    label = column if AGE.within(split_unit(column)[0]) else "Age" + (f" ({unit})" if unit else "")
    if not keeps_some:
        return label
    if unit and data.age_unit and unit.casefold() != data.age_unit.casefold():
        raise InputError(
            f"These ages are in {unit}, and those of the other cores in {data.age_unit}. Give all one unit."
        )
    return data.age_label if data.age_unit else label
