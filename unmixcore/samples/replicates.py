"""Which samples are repeated measurements of one. Samples of different cores never are."""

import re

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.measures.replicates import look_like_replicates, repeated_rows, stand_apart
from unmixcore.samples.groups import groups_in
from unmixcore.samples.series import name_with_core

REPLICATE_RULES = ("same name", "name without its last number", "same depth")
_COPY = re.compile(r" \(\d+\)$")  # how the reader tells repeated names apart
_RUN = re.compile(r"[\s_.#-]*(?:rep|run|r)?[\s_.#-]*(\d+)(?=\D*$)", re.IGNORECASE)
# Nobody runs a sample more often; a larger group is a core or a site.
_MOST_RUNS = 12


def names_in_file(data: Dataset) -> list[str]:
    """The samples' names, without the numbers that tell repeated ones apart."""
    return [_COPY.sub("", str(name)) for name in data.values.index]


def telling_names(data: Dataset) -> pd.Index:
    """Names for a message. Where cores share their samples' names, "B S1" says more than "S1 (2)"."""
    names = names_in_file(data)
    if data.core is None or data.core.groupby(np.array(names)).nunique().max() == 1:
        return data.values.index
    return pd.Index(list(map(name_with_core, names, data.core)))


def replicate_keys(data: Dataset, by: str) -> list[str]:
    """What replicates have in common, by one of REPLICATE_RULES or a column; "" where nothing is known."""
    if by == "same name":
        return names_in_file(data)
    if by == "name without its last number":
        return [_RUN.sub("", name, count=1) for name in names_in_file(data)]
    if by != "same depth":
        return groups_in(data, by)
    if data.depth is None:
        raise InputError("These samples have no depth to find replicates by. Choose another rule.")
    return [repr(depth) for depth in data.depth.tolist()]


def _groups_by(data: Dataset, by: str) -> list[Ints]:
    keys = pd.DataFrame({"key": replicate_keys(data, by)})
    if data.core is not None:
        keys["core"] = data.core.to_numpy()
    if (positions := data.depth if data.depth is not None else data.age) is not None:
        keys["position"] = positions
    return [rows for rows in repeated_rows(keys) if keys["key"].iat[rows[0]]]


def _count_runs(data: Dataset, groups: list[Ints]) -> bool:
    """Whether the names' last numbers are small, as those of runs are and those of depths are not."""
    names = names_in_file(data)
    firsts = [int(match[1]) for rows in groups if (match := _RUN.search(names[rows[0]]))]
    lasts = [int(match[1]) for rows in groups if (match := _RUN.search(names[rows[-1]]))]
    return bool(firsts and lasts) and bool(max(np.median(firsts), np.median(lasts)) <= _MOST_RUNS)


def replicate_rule(data: Dataset) -> str | None:
    """The rule that finds most replicates, of those whose groups are as alike as runs of one sample."""
    found = {}
    for rule in REPLICATE_RULES:
        if rule == "same depth" and data.depth is None:
            continue
        groups = _groups_by(data, rule)
        few = bool(groups) and np.median([len(rows) for rows in groups]) <= _MOST_RUNS
        if few and rule == "name without its last number" and data.depth is None:
            few = _count_runs(data, groups) and stand_apart(data.matrix, groups)
        if few and look_like_replicates(data.matrix, groups):
            found[rule] = sum(len(rows) - 1 for rows in groups)
    return max(found, key=found.__getitem__, default=None)


def replicate_groups(data: Dataset) -> list[Ints]:
    """Find the repeated measurements of each sample.

    Replicates lie in one core at one depth, and share a name (but for its last number) or that depth.
    A rule counts only if its groups are far more alike than other samples, so "A-1" and "A-2" are not
    taken for runs of "A" on their names alone.

    Parameters
    ----------
    data : Dataset
        The samples.

    Returns
    -------
    list of arrays of int
        The row positions of each group of two or more. Empty where there are no replicates.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> replicate_groups(load_demo("lake_core"))
    []
    """
    rule = replicate_rule(data)
    return [] if rule is None else _groups_by(data, rule)
