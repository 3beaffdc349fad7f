"""The edit that makes one sample of its replicates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.layout.raw_table import unique
from unmixcore.measures.replicates import look_like_replicates, repeated_rows
from unmixcore.samples.groups import is_measurement
from unmixcore.samples.replicates import names_in_file, replicate_keys
from unmixcore.samples.series import name_with_core

_SHARED = {
    "same name": "the same name",
    "name without its last number": "the same name but for its last number",
    "same depth": "the same depth",
}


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
