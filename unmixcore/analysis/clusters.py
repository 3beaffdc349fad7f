"""`cluster`: samples put into groups, or each core cut into zones."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats, Ints
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.frames import as_dataset
from unmixcore.io.vocabulary import counted, listing
from unmixcore.numerics.clustering import MOST_GROUPS, GroupCount, Tree, suggest_groups, ward_tree
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.results.result import Result
from unmixcore.samples.series import core_rows, core_series


@dataclass(frozen=True, eq=False)
class SampleTree:
    """The tree of the samples at `rows`: one core's for zones, or else all. It is cut into `count` groups."""

    core: str | None
    rows: Ints
    tree: Tree
    evidence: GroupCount
    count: int


@dataclass(frozen=True, eq=False, repr=False)
class Clusters:
    """Samples in groups, or in zones down each core.

    Attributes
    ----------
    data : Dataset
        The samples.
    trees : list of SampleTree
        The tree and the evidence for the count: one for each core if these are zones, or else one.
    zones : bool
        Whether only neighbours in a core could join.
    on_abundances : bool
        Whether the samples were compared by a fit's abundances, and not by their curves.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> groups = uc.cluster(load_demo("soils"), 3)
    >>> groups.names, len(groups.labels), len(groups.mean_curves)
    (['Group 1', 'Group 2', 'Group 3'], 45, 3)
    """

    data: Dataset
    trees: list[SampleTree]
    zones: bool
    on_abundances: bool

    @property
    def count(self) -> int:
        """The number of groups, or of zones in all cores together."""
        return sum(each.count for each in self.trees)

    @property
    def suggested(self) -> int:
        """The `count` that the evidence favours; `reason` says how firmly."""
        return sum(each.evidence.best for each in self.trees)

    @cached_property
    def labels(self) -> pd.Series:
        """Each sample's group from 1: fine to coarse, or zones from the top of the first core on.

        A sample without depth or age is in no zone, and has 0.
        """
        labels, first = np.zeros(len(self.data.values), dtype=int), 1
        for each in self.trees:
            labels[each.rows] = first + each.tree.cut(each.count)
            first += each.count
        return pd.Series(labels, self.data.values.index, name=self._kind)

    @property
    def names(self) -> list[str]:
        """What labels 1, 2, ... are called."""
        return [name for each in self.trees for name in self.names_in(each)]

    def names_in(self, tree: SampleTree) -> list[str]:
        """What the groups or zones of one tree are called.

        Parameters
        ----------
        tree : SampleTree
            One of `trees`.

        Returns
        -------
        list of str
            In the order of their labels.
        """
        stem = self._kind.capitalize() if len(self.trees) == 1 else f"{tree.core} zone"
        return [f"{stem} {number}" for number in range(1, tree.count + 1)]

    @property
    def named_labels(self) -> pd.Series:
        """`labels` as the groups' names; empty for a sample that is in no zone."""
        return self.labels.map(dict(enumerate(["", *self.names])))

    @property
    def mean_curves(self) -> pd.DataFrame:
        """Groups x classes; rows sum to 1."""
        return self._by_group(self.data.values).mean().set_axis(pd.Index(self.names, name=self._kind))

    @property
    def table(self) -> pd.DataFrame:
        """For each group its number of samples and the most typical; for a zone also where it lies."""
        data = self.data
        away = np.square(data.values - self._by_group(data.values).transform("mean")).sum(axis=1)
        columns = {"Samples": self._by_group(away).size(), "Most typical": self._by_group(away).idxmin()}
        for label, values in ((data.depth_label, data.depth), (data.age_label, data.age)):
            if self.zones and values is not None:
                positions = self._by_group(pd.Series(values, data.values.index))
                columns |= {f"{label}, from": positions.min(), f"{label}, to": positions.max()}
        return pd.DataFrame(columns).set_axis(pd.Index(self.names, name=self._kind))

    @property
    def evidence(self) -> pd.DataFrame:
        """For each count, what speaks for it. See `unmixcore.numerics.clustering.GroupCount`."""
        score, chance = (
            ("last cut explains", "broken stick") if self.zones else ("silhouette", "distinct above")
        )
        parts = {
            each.core: pd.DataFrame(
                {
                    "explained": each.tree.explained(len(each.evidence.counts) + 1)[1:],
                    score: each.evidence.score,
                    chance: each.evidence.chance,
                },
                pd.Index(each.evidence.counts, name="count"),
            )
            for each in self.trees
        }
        return pd.concat(parts, names=["core"]) if len(parts) > 1 else next(iter(parts.values()))

    @property
    def reason(self) -> str:
        """Why `suggested` is suggested."""
        if len(self.trees) > 1:
            counts = listing([f"{each.core}: {each.evidence.best}" for each in self.trees], 8)
            return f"More zones than these would explain no more than chance does: {counts}."
        evidence = self.trees[0].evidence
        if len(evidence.counts) == 0:
            return "The samples are too few, or too alike, to suggest groups."
        groups = counted(evidence.best, self._kind)
        if evidence.best == MOST_GROUPS:
            return f"{groups} are suggested, and no more were tried."
        if self.zones:
            return f"The evidence favours {groups}: one more would explain no more than chance does."
        if evidence.distinct:
            return f"The samples fall into {groups} that stand clearly apart."
        return f"The samples grade into each other, and {groups} are only a handy way to divide them."

    @property
    def description(self) -> str:
        """What was done, fit for a methods section."""
        points = "end-member abundances" if self.on_abundances else "square roots of the class shares"
        as_suggested = all(each.count == each.evidence.best for each in self.trees)
        if self.zones:
            subject = "The sequence was" if len(self.trees) == 1 else "The cores were each"
            rule = "the broken-stick model (Bennett 1996)"
            text = f"{subject} cut into zones by constrained clustering (CONISS; Grimm 1987) of the {points}"
        else:
            rule = "the Calinski-Harabasz ratio" if self.trees[0].evidence.distinct else "the mean silhouette"
            text = f"The samples were grouped by Ward's method (Ward 1963) on the {points}"
        why = f"as suggested by {rule}" if as_suggested else "a number that was set by hand"
        return f"{text}, giving {counted(self.count, self._kind)}, {why}."

    @property
    def warnings(self) -> list[str]:
        """Why the answer may mislead."""
        found, first = [], self.trees[0]
        if self.zones and self.data.depth is None and self.data.age is None:
            found.append("There is no depth or age, so the zones follow the order of the file. Check it.")
        if left_out := list(self.labels.index[self.labels == 0]):
            found.append(f"Samples without depth or age are in no zone: {listing(left_out)}.")
        if not self.zones and self.count > 1 and not first.evidence.distinct:
            found.append(
                "The borders between groups are arbitrary, since the samples grade into each other. Use the "
                "groups as a summary, not as evidence of separate kinds of sediment."
            )
        if first.tree.leaves < len(first.rows):
            found.append(
                f"The tree rests on {first.tree.leaves:,} evenly spaced samples. Each of the others joined "
                "the most similar of these, so a very small group may be missed."
            )
        return found

    @property
    def _kind(self) -> str:
        return "zone" if self.zones else "group"

    def _by_group(self, table: Any) -> Any:
        return table.groupby(self.labels.where(self.labels > 0).to_numpy())

    def __repr__(self) -> str:
        return f"Clusters({len(self.labels)} samples, {counted(self.count, self._kind)})"


def cluster(data: Any, count: int | Mapping[str, int] | None = None, zones: bool = False) -> Clusters:
    """Put similar samples into groups, or cut each core into zones.

    Curves are compared by the Hellinger distance, which does not depend on how finely the sizes are
    divided into classes, and joined by Ward's method.

    Parameters
    ----------
    data : Dataset, DataFrame, array or Result
        The samples. Those of a Result are compared by their abundances.
    count : int or dict, optional
        The number of groups; by default the suggested one. For zones it holds for each core (a short core
        gets at most one a sample), or a dict gives it for some cores by name.
    zones : bool
        Let only neighbours in a core join (CONISS), so that each group is one interval of depth.

    Returns
    -------
    Clusters
        With `labels`, `mean_curves`, `table`, `suggested` and `reason`.

    Examples
    --------
    >>> import unmixcore as uc
    >>> samples = [[8, 2, 0], [9, 1, 0], [1, 2, 7], [0, 2, 8], [8, 1, 1], [9, 1, 1]]
    >>> uc.cluster(samples, 2).labels.tolist()
    [1, 1, 2, 2, 1, 1]
    >>> uc.cluster(samples, 3, zones=True).labels.tolist()
    [1, 1, 2, 2, 3, 3]
    """
    dataset = data.data if isinstance(data, Result) else as_dataset(data)
    points = data.abundances.to_numpy() if isinstance(data, Result) else np.sqrt(dataset.matrix)
    parts: dict[str | None, Ints] = _sequences(dataset) if zones else {None: np.arange(len(points))}
    wanted = _wanted_counts(count, parts)
    coarseness: Floats = dataset.matrix @ np.arange(dataset.matrix.shape[1])
    trees = []
    with one_blas_thread():
        for core, rows in parts.items():
            tree = ward_tree(points[rows], zones, coarseness[rows])
            evidence = suggest_groups(points[rows], tree)
            trees.append(
                SampleTree(core, rows, tree, evidence, min(wanted.get(core, evidence.best), tree.leaves))
            )
    return Clusters(dataset, trees, bool(zones), isinstance(data, Result))


def _sequences(data: Dataset) -> dict[str | None, Ints]:
    return {series.core: series.rows for series in core_series(data)} or core_rows(data)


def _wanted_counts(count: Any, parts: dict[str | None, Ints]) -> dict[str | None, int]:
    if count is None:
        return {}
    wanted = dict(count) if isinstance(count, Mapping) else dict.fromkeys(parts, count)
    if unknown := [core for core in wanted if core not in parts]:
        cores = listing([core for core in parts if core is not None], 20)
        advice = f"The cores: {cores}." if cores else "Give one number: only zones go by core."
        raise InputError(f"There is no core named {listing(unknown)}. {advice}")
    most = max(map(len, parts.values()))
    for number in wanted.values():
        if isinstance(number, bool) or not isinstance(number, int | np.integer) or not 1 <= number <= most:
            raise InputError(f"The number of groups must be a whole number from 1 to {most}, not {number!r}.")
    return {core: int(number) for core, number in wanted.items()}
