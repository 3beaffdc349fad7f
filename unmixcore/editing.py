"""Changes to a data set. Each returns a new Dataset, with a note and a sentence for the methods section."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Bools, Floats, Ints
from unmixcore.dataset import Dataset, split_unit
from unmixcore.errors import InputError
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.cores import with_cores
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.vocabulary import counted, listing
from unmixcore.measures.replicates import look_like_replicates, repeated_rows
from unmixcore.samples.ages import add_ages
from unmixcore.samples.flags import far_samples
from unmixcore.samples.groups import grouping_columns, groups_in, is_measurement
from unmixcore.samples.joining import join
from unmixcore.samples.replicates import REPLICATE_RULES, names_in_file, replicate_keys, telling_names
from unmixcore.samples.series import name_with_core

__all__ = [
    "EDITS",
    "REPLICATE_RULES",
    "add_ages",
    "apply_edits",
    "average_replicates",
    "choose",
    "depth_from_names",
    "far_samples",
    "grouping_columns",
    "groups_in",
    "join",
    "leave_out",
    "set_core",
    "set_units",
    "trim",
]

_SHARED = {
    "same name": "the same name",
    "name without its last number": "the same name but for its last number",
    "same depth": "the same depth",
}
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_INTERVAL = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?)\s*(?:cm|mm|m)?\s*[-–]\s*(\d+(?:[.,]\d+)?)")
_WITH_UNIT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(cm|mm|m)(?![a-z])")


def trim(data: Dataset, finest_um: float = 0, coarsest_um: float = np.inf) -> Dataset:
    """Keep the classes whose sizes lie in a range, and scale each sample to sum to 1 again.

    Parameters
    ----------
    data : Dataset
        The samples.
    finest_um, coarsest_um : float
        The ends of the range, which are kept.

    Returns
    -------
    Dataset
        A new one, with a line more in `notes` and in `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> trim(load_demo("soils"), 1, 1000).values.shape
    (45, 74)
    """
    if data.sizes_um is None:
        raise InputError("These classes are not grain sizes, so they have no size range to trim.")
    kept = (data.sizes_um >= finest_um * (1 - 1e-9)) & (data.sizes_um <= coarsest_um * (1 + 1e-9))
    at = np.flatnonzero(kept)
    if len(at) < 2:
        raise InputError(
            f"Fewer than two classes lie between {finest_um:g} and {coarsest_um:g} µm. Widen the range."
        )
    values = data.values.loc[:, kept]
    left = values.sum(axis=1)
    if (left == 0).any():
        raise InputError(
            f"Nothing would be left of {listing(values.index[left == 0])}. Widen the range, or leave "
            "them out."
        )
    note = (
        f"Trimmed to the {len(at)} classes from {data.sizes_um[at[0]]:.4g} to "
        f"{data.sizes_um[at[-1]]:.4g} µm, "
        f"which took away {1 - left.mean():.1%} of a sample on average and {1 - left.min():.1%} at most."
    )
    record = (
        f"The curves were trimmed to the {len(at)} classes from {data.sizes_um[at[0]]:.4g} to "
        f"{data.sizes_um[at[-1]]:.4g} µm and rescaled to 100 %, which removed "
        f"{100 * max(1 - left.mean(), 0):.1f} % of a sample on average."
    )
    return replace(
        data,
        values=values.div(left, axis=0),
        sizes_um=data.sizes_um[kept],
        edges_um=None if data.edges_um is None else data.edges_um[at[0] : at[-1] + 2],
        notes=[*data.notes, note.replace("-0.0%", "0.0%")],
        edits=[*data.edits, record],
    )


def leave_out(data: Dataset, samples: Iterable[object]) -> Dataset:
    """Drop samples by name.

    Parameters
    ----------
    data : Dataset
        The samples.
    samples : str or list of str
        Their names.

    Returns
    -------
    Dataset
        A new one, with a line more in `notes` and in `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> leave_out(load_demo("soils"), ["S007"]).edits
    ['Of 45 samples, 1 was left out (S007).']
    """
    names = data.values.index.map(str)
    unwanted = [samples] if isinstance(samples, str) else [str(sample) for sample in samples]
    if unknown := sorted(set(unwanted) - set(names)):
        raise InputError(f"There is no sample named {listing(unknown)}.")
    unwanted = list(dict.fromkeys(unwanted))
    told = dict(zip(names, telling_names(data), strict=True))
    number, listed = counted(len(unwanted), "sample"), listing(map(told.get, unwanted), 20)
    record = (
        f"Of {len(names):,} samples, {len(unwanted):,} {'was' if len(unwanted) == 1 else 'were'} left out"
    )
    return _subset(data, ~names.isin(unwanted), f"Left out {number}: {listed}.", f"{record} ({listed}).")


def choose(data: Dataset, column: str, value: object) -> Dataset:
    """Keep the samples of one core, site or other group.

    Parameters
    ----------
    data : Dataset
        The samples.
    column : str
        A column of the metadata.
    value : str or number
        What the wanted samples have there.

    Returns
    -------
    Dataset
        A new one, with a line more in `notes` and in `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> len(choose(load_demo("three_cores"), "Core", "Basin").values)
    80
    """
    groups, wanted = groups_in(data, column), to_text(value)
    if wanted not in groups:
        raise InputError(
            f"No sample has {wanted!r} under {column!r}. There are: {listing(dict.fromkeys(groups))}."
        )
    kept = np.array(groups, dtype=object) == wanted
    note = f"Kept the {counted(int(kept.sum()), 'sample')} whose {column!r} is {wanted!r}."
    record = f"Only samples whose {column} is {wanted} were used ({kept.sum():,} of {len(kept):,})."
    return _subset(data, kept, note, record)


def _subset(data: Dataset, kept: Bools, note: str, record: str) -> Dataset:
    if not kept.any():
        raise InputError("That would leave no samples. Keep at least one.")
    return replace(
        data,
        values=data.values[kept],
        metadata=data.metadata.reindex(data.values.index)[kept],
        depth=None if data.depth is None else data.depth[kept],
        age=None if data.age is None or np.isnan(data.age[kept]).all() else data.age[kept],
        notes=[*data.notes, note],
        edits=[*data.edits, record],
    )


def average_replicates(data: Dataset, by: str = "same name") -> Dataset:
    """Make one sample of each group of repeated measurements.

    Samples of different cores are never averaged. Numbers beside the classes are averaged too; text is
    kept where the replicates agree.

    Parameters
    ----------
    data : Dataset
        The samples.
    by : str
        "same name", "name without its last number", "same depth", or a column of the metadata.

    Returns
    -------
    Dataset
        A new one, with a line more in `notes` and in `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> list(average_replicates(load_demo("three_cores"), "Core").metadata["Replicates"])
    [60, 60, 80]
    """
    keys = replicate_keys(data, by)
    cores = [""] * len(keys) if data.core is None else data.core.tolist()
    # A sample without an entry is nobody's replicate.
    groups = pd.Series([(cores[at], key or at) for at, key in enumerate(keys)]).factorize()[0]
    firsts, counts = np.unique(groups, return_index=True, return_counts=True)[1:]
    if len(firsts) in (1, len(keys)):
        found = "every sample is a replicate of the first" if len(firsts) == 1 else "there are no replicates"
        raise InputError(f"Going by {by!r}, {found}. Choose another rule.")
    index = pd.Index(_averaged_names(data, by, keys, firsts, counts), name=data.values.index.name)

    def mean(values: Floats | None) -> Floats | None:
        return None if values is None else np.bincount(groups, values) / counts

    metadata = pd.DataFrame(index=index)
    for name, column in data.metadata.items():
        grouped = column.groupby(groups)
        agreed = grouped.first().where(grouped.nunique() == 1)
        metadata[name] = (grouped.mean() if is_measurement(data, column) else agreed).to_numpy()
    metadata[unique([*metadata.columns, "Replicates"])[-1]] = counts
    notes = [*data.notes, f"Averaged replicates ({by}): {len(keys):,} samples became {len(firsts):,}."]
    if data.depth is not None and (data.depth != data.depth[firsts][groups]).any():
        notes.append("Some of the averaged samples differ in depth; they were given their mean depth.")
    if len(firsts) > 2 and not look_like_replicates(
        data.matrix, repeated_rows(pd.DataFrame({"group": groups}))
    ):
        notes.append("These samples differ more than replicates usually do. Check that the rule is right.")
    values = data.values.groupby(groups).mean().set_axis(index)
    shared = _SHARED.get(by, f"the same {by}") + " in one core" * (len(set(cores)) > 1)
    record = (
        f"Replicates (measurements with {shared}) were averaged, which turned {len(keys):,} measurements "
        f"into {len(firsts):,} samples."
    )
    return replace(
        data,
        values=values,
        metadata=metadata,
        depth=mean(data.depth),
        age=mean(data.age),
        notes=notes,
        edits=[*data.edits, record],
    )


def _averaged_names(data: Dataset, by: str, keys: list[str], firsts: Ints, counts: Ints) -> list[str]:
    """What the replicates have in common, after the core's name where several cores would share it."""
    in_file = names_in_file(data)
    own = [by == "same depth" or count == 1 for count in counts]
    bare = [in_file[at] if alone else keys[at] for at, alone in zip(firsts, own, strict=True)]
    if (cores := data.core) is not None and cores.nunique() > 1 and len(set(bare)) < len(bare):
        return unique([name_with_core(name, cores.iat[at]) for at, name in zip(firsts, bare, strict=True)])
    full = data.values.index[firsts]
    return unique([str(name) if alone else key for name, key, alone in zip(full, bare, own, strict=True)])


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


EDITS: dict[str, Callable[..., Dataset]] = {
    edit.__name__: edit
    for edit in (
        choose,
        leave_out,
        depth_from_names,
        average_replicates,
        trim,
        set_core,
        set_units,
        join,
        add_ages,
    )
}


def apply_edits(data: Dataset, edits: Sequence[Mapping[str, Any]]) -> Dataset:
    """Make edits that are written as plain data, in turn.

    Parameters
    ----------
    data : Dataset
        The samples.
    edits : list of dict
        Each names a function of this module under "edit", beside its arguments.

    Returns
    -------
    Dataset
        A new one, with the edits in its `notes` and `edits`.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> apply_edits(load_demo("soils"), [{"edit": "trim", "finest_um": 1}]).values.shape
    (45, 82)
    """
    for edit in edits:
        arguments = dict(edit)
        if (name := arguments.pop("edit", None)) not in EDITS:
            raise InputError(f"There is no edit {name!r}. The edits: {', '.join(EDITS)}.")
        data = EDITS[name](data, **arguments)
    return data
