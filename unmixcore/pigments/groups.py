"""Which samples are fitted together."""

from itertools import pairwise

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io.cells.numbers import to_text
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.clusters import Clusters

ALL = "All samples"
MOST_GROUPS = 100


def group_samples(
    samples: PigmentSamples, column: str | None, bands: list[float], clusters: Clusters | None = None
) -> tuple[pd.Series, list[str]]:
    """Each sample's group, and the groups in order. A depth on a limit belongs to the band above it."""
    parts = [_by_column(samples, column)] if column is not None else []
    parts += [_by_depth(samples, sorted(set(bands)))] if bands else []
    parts += [_by_cluster(samples, clusters)] if clusters is not None else []
    if not parts:
        return pd.Series(ALL, samples.values.index, name="group"), [ALL]
    keyed = [
        (tuple(rank for rank, _ in own), ", ".join(label for _, label in own))
        for own in zip(*parts, strict=True)
    ]
    order = list(dict.fromkeys(label for _, label in sorted(set(keyed))))
    if len(order) > MOST_GROUPS:
        raise InputError(
            f"That makes {len(order)} groups, and {MOST_GROUPS} is the most. Choose a coarser grouping."
        )
    return pd.Series([label for _, label in keyed], samples.values.index, name="group"), order


def _by_cluster(samples: PigmentSamples, clusters: Clusters) -> list[tuple[int, str]]:
    labels = [*clusters.names, "no cluster"]
    ranks = pd.Series(clusters.labels, clusters.samples).reindex(
        samples.values.index, fill_value=len(labels) - 1
    )
    return [(rank, labels[rank]) for rank in ranks.tolist()]


def _by_column(samples: PigmentSamples, column: str) -> list[tuple[int, str]]:
    offered = list(samples.metadata.columns)
    found = [name for name in offered if name == column] or [
        n for n in offered if n.lower() == str(column).lower()
    ]
    if not found:
        raise InputError(
            f"{samples.name} has no column {column!r} to group by. It has {listed(offered, 30) or 'none'}."
        )
    values = samples.metadata[found[0]]
    ranks, labels = pd.factorize(values, sort=pd.api.types.is_numeric_dtype(values))
    return [
        (len(labels), f"no {found[0]}") if rank < 0 else (rank, to_text(labels[rank]))
        for rank in ranks.tolist()
    ]


def _by_depth(samples: PigmentSamples, limits: list[float]) -> list[tuple[int, str]]:
    depth = samples.place("depth")
    if depth is None:
        raise InputError(
            f"No column of {samples.name} is known to be the depth, so there can be no depth bands. "
            "Say in the reading options which it is."
        )
    between = [f"{upper:g} to {lower:g} m" for upper, lower in pairwise(limits)]
    labels = [f"down to {limits[0]:g} m", *between, f"below {limits[-1]:g} m", "no depth"]
    ranks = np.where(depth.isna(), len(labels) - 1, np.searchsorted(limits, depth))
    return [(rank, labels[rank]) for rank in ranks.tolist()]
