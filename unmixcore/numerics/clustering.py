"""Ward's tree of samples, free or in sequence, and how many groups it holds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unmixcore.base.aliases import Floats, Ints
from unmixcore.data.subsets import even_positions

MOST_GROUPS = 12
# A free tree needs the distance between every two leaves: 3,000 take 36 MB and under a second.
MOST_LEAVES = 3000
# Silhouettes are means over samples, which settle long before this many.
_MOST_JUDGED = 1000
# Samples spread evenly along a line, cut into many groups, have silhouettes of 0.5 to 0.6.
DISTINCT_SILHOUETTE = 0.6
# Without real groups, silhouettes wander by this much from count to count: the fewest groups will do.
_ALIKE_SILHOUETTES = 0.07


@dataclass(frozen=True, eq=False)
class Tree:
    """Samples joined two groups at a time, least alike last.

    The leaves are nodes 0 to n - 1, and step i joins the nodes `joins[i]` into node n + i.
    `dispersion[i]` is the sum of squares within all groups after that step. `leaf` gives each
    sample's leaf: its own, unless there were more than `MOST_LEAVES` samples.
    """

    joins: Ints
    dispersion: Floats
    leaf: Ints
    in_sequence: bool = False

    @property
    def leaves(self) -> int:
        return len(self.joins) + 1

    @cached_property
    def spans(self) -> Ints:
        """For each node, the first place and one past the last that its leaves take in a drawing."""
        sizes = np.ones(2 * self.leaves - 1, dtype=np.intp)
        for node, (left, right) in enumerate(self.joins, self.leaves):
            sizes[node] = sizes[left] + sizes[right]
        starts = np.zeros_like(sizes)
        for node in range(len(sizes) - 1, self.leaves - 1, -1):
            left, right = self.joins[node - self.leaves]
            starts[left], starts[right] = starts[node], starts[node] + sizes[left]
        return np.column_stack([starts, starts + sizes])

    @property
    def places(self) -> Ints:
        """Each sample's place among the leaves of a drawing."""
        return self.spans[self.leaf, 0]

    def cut(self, count: int) -> Ints:
        """Each sample's group out of `count`, from 0, in the order in which the tree is drawn."""
        undone = self.joins[max(self.leaves - count, 0) :]
        return np.searchsorted(np.sort(self.spans[undone[:, 1], 0]), self.places, side="right")

    def explained(self, most: int) -> Floats:
        """The share of the sum of squares that lies between 1, 2, ... `most` groups."""
        within = np.append(self.dispersion[::-1], 0.0)[:most]
        return 1 - within / within[0] if within[0] > 0 else np.zeros(len(within))


@dataclass(frozen=True, eq=False)
class GroupCount:
    """The suggested number of groups, and for each of `counts` its `score` beside what `chance` gives.

    The score is the mean silhouette for a free tree, and for one in sequence the share of the sum of
    squares that the last cut explains. Where `distinct` is false the samples grade into each other:
    `best` is then only the most convenient cut.
    """

    best: int
    distinct: bool
    counts: Ints
    score: Floats
    chance: Floats


def ward_tree(points: Floats, in_sequence: bool = False, rank: Floats | None = None) -> Tree:
    """Ward's (1963) tree of the rows of `points`, by Euclidean distance.

    With `in_sequence` only adjacent rows may join, which is Grimm's (1987) CONISS. Of two branches,
    the one with the lower mean `rank` (by default, the earlier rows) is drawn and numbered first.
    """
    from scipy.cluster.hierarchy import ward
    from scipy.sparse import eye

    count = len(points)
    rows = np.arange(count) if in_sequence else even_positions(count, MOST_LEAVES)
    if count < 2:
        return Tree(np.empty((0, 2), np.intp), np.empty(0), rows, in_sequence)
    if in_sequence:
        from sklearn.cluster import ward_tree as constrained_ward

        joins, *_, distances = constrained_ward(points, connectivity=eye(count, k=1), return_distance=True)
    else:
        linkage = ward(points[rows])
        joins, distances = linkage[:, :2], linkage[:, 2]
    ranks = rows if rank is None or in_sequence else rank[rows]
    # Ward's distance is the root of twice the rise in the sum of squares.
    dispersion = np.cumsum(distances**2 / 2)
    return Tree(_lower_first(joins.astype(np.intp), ranks), dispersion, _leaf_of(points, rows), in_sequence)


def _lower_first(joins: Ints, ranks: Floats | Ints) -> Ints:
    totals, sizes = [float(rank) for rank in ranks], [1] * len(ranks)
    for step, (left, right) in enumerate(joins.tolist()):
        if totals[left] / sizes[left] > totals[right] / sizes[right]:
            joins[step] = right, left
        totals.append(totals[left] + totals[right])
        sizes.append(sizes[left] + sizes[right])
    return joins


def _leaf_of(points: Floats, rows: Ints) -> Ints:
    if len(rows) == len(points):
        return rows
    from sklearn.metrics import pairwise_distances_argmin

    leaf = pairwise_distances_argmin(points, points[rows])
    leaf[rows] = np.arange(len(rows))
    return leaf


def suggest_groups(points: Floats, tree: Tree, most: int = MOST_GROUPS) -> GroupCount:
    """How many groups `tree`, made from `points`, holds. It is 1 if the samples are too few or all alike."""
    different = 1 + int((tree.dispersion > 1e-20 * np.square(points).sum()).sum())
    counts = np.arange(2, min(most, different, max(tree.leaves // 2, 2), tree.leaves - 1) + 1)
    if len(counts) == 0:
        return GroupCount(1, False, counts, np.empty(0), np.empty(0))
    return _by_broken_stick(tree, counts) if tree.in_sequence else _by_separation(points, tree, counts)


def _by_broken_stick(tree: Tree, counts: Ints) -> GroupCount:
    """Bennett (1996): cut on while a cut explains more than the same piece of a stick broken at random."""
    gains = np.diff(tree.explained(counts[-1]))
    pieces = tree.leaves - 1
    stick = np.cumsum(1 / np.arange(pieces, 0, -1))[::-1][: len(counts)] / pieces
    best = 1 + int(np.argmin(np.append(gains > stick, False)))
    return GroupCount(best, best > 1, counts, gains, stick)


def _by_separation(points: Floats, tree: Tree, counts: Ints) -> GroupCount:
    """The peak of Calinski and Harabasz's ratio, if its groups stand apart; else the best silhouette.

    The ratio finds real groups more often than the silhouette (Rousseeuw 1987), which favours two.
    But along a gradient it rises without end, and there the silhouette gives a handy small number.
    """
    from sklearn.metrics import pairwise_distances, silhouette_score

    rows = np.random.default_rng(0).permutation(len(points))[:_MOST_JUDGED]
    distances = pairwise_distances(points[rows] - points.mean(0))
    cuts = [tree.cut(count)[rows] for count in counts]
    score = np.array(
        [silhouette_score(distances, cut, metric="precomputed") if np.ptp(cut) else 0.0 for cut in cuts]
    )
    between = tree.explained(counts[-1])[1:]
    peak = int(np.argmax(between / (counts - 1) / np.maximum(1 - between, 1e-12) * (tree.leaves - counts)))
    distinct = bool(score[peak] >= DISTINCT_SILHOUETTE)
    best = int(counts[peak if distinct else np.argmax(score >= score.max() - _ALIKE_SILHOUETTES)])
    return GroupCount(best, distinct, counts, score, np.full(len(counts), DISTINCT_SILHOUETTE))
