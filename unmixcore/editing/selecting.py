"""Edits that keep some of the classes or samples."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from unmixcore.base.aliases import Bools
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.vocabulary import counted, listing
from unmixcore.samples.groups import groups_in
from unmixcore.samples.replicates import telling_names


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
