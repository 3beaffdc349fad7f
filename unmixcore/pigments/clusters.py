"""Samples with like ratios of their pigments to chlorophyll a, which are likely to hold like strains."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Ints
from unmixcore.numerics.clustering import Tree, suggest_groups, ward_tree

# Added to each ratio before its logarithm is taken, so that traces near the detection limit decide nothing.
_TRACE = 0.01
FEWEST_SAMPLES = 8  # with fewer, a cluster's ratios would hardly leave their start


class Clusters(NamedTuple):
    """Each of the `samples` has a label from 0. `distinct` is false if clusters grade into each other."""

    samples: pd.Index
    tree: Tree
    labels: Ints
    distinct: bool

    @property
    def names(self) -> list[str]:
        return [f"Cluster {number + 1}" for number in range(self.labels.max() + 1)]


def cluster_samples(measured: pd.DataFrame, count: int | bool) -> Clusters:
    """Ward's tree of the log ratios. `measured` has chlorophyll a last, and `count` is True to choose it."""
    ratios = measured.iloc[:, :-1].div(measured.iloc[:, -1], axis=0)
    points = np.log(ratios.fillna(ratios.median()).fillna(0).to_numpy() + _TRACE)
    tree = ward_tree(points)
    if count is not True:
        return Clusters(measured.index, tree, tree.cut(min(count, tree.leaves)), True)
    suggestion = suggest_groups(points, tree)
    labels = tree.cut(suggestion.best)
    if np.count_nonzero(np.bincount(labels) >= FEWEST_SAMPLES) < 2:
        # The first cuts only split off stray samples. A later one may part the rest.
        cuts = (tree.cut(more) for more in suggestion.counts)
        labels = next((cut for cut in cuts if (np.bincount(cut) >= FEWEST_SAMPLES).sum() > 1), labels)
    sizes = np.bincount(labels)
    large = np.flatnonzero(sizes >= min(FEWEST_SAMPLES, sizes.max()))
    if sizes.max() < FEWEST_SAMPLES:
        large = large[:1]
    centres = np.array([points[labels == label].mean(axis=0) for label in range(len(sizes))])
    nearest = np.linalg.norm(centres[:, None] - centres[large], axis=2).argmin(axis=1)
    return Clusters(measured.index, tree, nearest[labels], suggestion.distinct)
