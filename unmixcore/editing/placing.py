"""Edits that say where the samples lie: their depths, cores and units."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset, split_unit
from unmixcore.io.cores import with_cores
from unmixcore.io.vocabulary import listing
from unmixcore.samples.replicates import names_in_file

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_INTERVAL = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?)\s*(?:cm|mm|m)?\s*[-–]\s*(\d+(?:[.,]\d+)?)")
_WITH_UNIT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(cm|mm|m)(?![a-z])")


def depth_from_names(data: Dataset, number: int | None = None, unit: str | None = None) -> Dataset:
    """Take each depth from the sample's name, as in "LK2_120.5cm" or "A 10-12" (its middle).

    Parameters
    ----------
    data : Dataset
        The samples.
    number : int, optional
        Which number in the name: 1 is the first, -1 the last. By default an interval, a number with a
        unit, or else the number that takes the most values.
    unit : str, optional
        The unit, if the names give none.

    Returns
    -------
    Dataset
        A new one, with a line more in `notes` and in `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> depth_from_names(load_demo("three_cores"), unit="cm").depth[:3].tolist()
    [2.0, 7.0, 12.0]
    """
    names = names_in_file(data)
    depth = _interval_middles(names) if number is None else None
    if depth is None and number is None and all(marked := [_WITH_UNIT.search(name) for name in names]):
        depth = np.array([float(match[1].replace(",", ".")) for match in marked if match])
    if depth is None:
        found = [[float(text.replace(",", ".")) for text in _NUMBER.findall(name)] for name in names]
        needed = abs(number or 1)
        if short := [name for name, numbers in zip(names, found, strict=True) if len(numbers) < needed]:
            raise InputError(
                f"No depth can be taken from {listing(short)}: too few numbers. Leave them out first."
            )
        fewest = min(map(len, found))
        places = [number - (number > 0)] if number else [*range(-1, -fewest - 1, -1), *range(fewest)]
        depth = np.array(
            max(([numbers[at] for numbers in found] for at in places), key=lambda d: len(set(d)))
        )
    stated = {match[2] for name in names if (match := _WITH_UNIT.search(name))}
    if len(stated) > 1:
        raise InputError(f"The names mix units of depth ({listing(sorted(stated))}). Give them all one unit.")
    unit = unit or next(iter(stated), None)
    ends = " and ".join(f"{names[at]!r} is at {depth[at]:g}" for at in (0, -1))
    notes = [*data.notes, f"Took the depth from the sample names: {ends}."]
    data = replace(data, depth=depth, depth_label=f"Depth ({unit})" if unit else "Depth")
    if data.core is None:  # only now can it show that the depths restart
        data = with_cores(data, None, notes)
    record = "Depths were taken from the sample names."
    return replace(data, notes=list(map(str, notes)), edits=[*data.edits, record])


def _interval_middles(names: list[str]) -> Floats | None:
    """In "CORE1-05" the first number stays put, so that is no interval."""
    matches = [_INTERVAL.findall(name) for name in names]
    if not all(matches):
        return None
    top, bottom = np.array([[float(end.replace(",", ".")) for end in found[-1]] for found in matches]).T
    return (top + bottom) / 2 if (top < bottom).all() and len(set(top)) > len(set(bottom)) / 2 else None


def set_core(data: Dataset, column: str | Sequence[str] | None) -> Dataset:
    """Say which column names each sample's core or site.

    Parameters
    ----------
    data : Dataset
        The samples.
    column : str, list of str or None
        Several columns may name it together, as a site and a hole do. None makes all samples one set.

    Returns
    -------
    Dataset
        A new one, with a line more in `notes` and in `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> set_core(load_demo("three_cores"), None).core is None
    True
    """
    notes = [*data.notes] if column else [*data.notes, "The samples are not parted into cores or sites."]
    data = with_cores(data, column or False, notes)
    record = (
        f"Cores or sites were told apart by {data.core_column}."
        if column
        else "All samples were treated as one set."
    )
    return replace(data, notes=list(map(str, notes)), edits=[*data.edits, record])


def set_units(data: Dataset, depth: str | None = None, age: str | None = None) -> Dataset:
    """Name the unit of the depths, of the ages, or of both. No number changes.

    Parameters
    ----------
    data : Dataset
        The samples.
    depth, age : str, optional
        Any unit, such as "cm" or "cal yr BP".

    Returns
    -------
    Dataset
        A new one, with a line more in `notes` and in `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> set_units(load_demo("lake_core"), depth="mm").depth_label
    'Depth (mm)'
    """
    labels, said = {}, []
    for role, unit in (("depth", depth), ("age", age)):
        if not (unit := " ".join(str(unit or "").split())):
            continue
        if getattr(data, role) is None:
            raise InputError(f"These samples have no {role}, so it can have no unit.")
        quantity = split_unit(getattr(data, f"{role}_label"))[0].replace("_", " ") or role
        labels[f"{role}_label"] = f"{quantity[0].upper()}{quantity[1:]} ({unit})"
        said.append(f"{role.capitalize()}s are in {unit}.")
    if not said:
        raise InputError("Give a unit for the depth or for the age.")
    changes: dict[str, Any] = labels
    # A corrected unit takes the place of the wrong one in the methods section.
    kept = [edit for edit in data.edits if not edit.startswith(tuple(s.partition(" in ")[0] for s in said))]
    return replace(data, notes=[*data.notes, " ".join(said)], edits=[*kept, *said], **changes)
