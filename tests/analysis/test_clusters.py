import numpy as np
import pytest

import unmixcore as uc
from tests.known_groups import dataset, in_groups
from unmixcore.numerics import clustering
from unmixcore.plots.tree import TRUNK, branches


def within(points, labels):
    return sum(np.square(points[labels == k] - points[labels == k].mean(0)).sum() for k in set(labels))


@pytest.mark.parametrize("kinds", [(0, 4), (0, 2, 4), (0, 1, 2, 3, 4)])
def test_groups_are_found_counted_and_numbered_from_fine_to_coarse(kinds):
    truth = np.random.default_rng(1).integers(len(kinds), size=70)
    data = dataset(in_groups(np.take(kinds, truth)))
    groups = uc.cluster(data)
    assert (groups.suggested, groups.warnings) == (len(kinds), [])
    np.testing.assert_array_equal(groups.labels, truth + 1)
    np.testing.assert_allclose(groups.mean_curves.iloc[1], data.matrix[truth == 1].mean(0))
    assert groups.table["Samples"].tolist() == np.bincount(truth).tolist()
    assert uc.cluster(uc.unmix(data, min(3, len(kinds)))).labels.equals(groups.labels)


def test_a_gradient_is_not_sold_as_groups():
    ends = in_groups([0, 4])
    shares = np.random.default_rng(0).random((80, 1))
    groups = uc.cluster(dataset(shares * ends[0] + (1 - shares) * ends[1]))
    assert groups.suggested <= 3
    assert "grade into each other" in groups.warnings[0]


def test_zones_follow_depth_in_each_core_whatever_the_order_of_the_file():
    kinds = np.repeat([0, 4, 0, 0, 2], [10, 8, 12, 9, 11])  # B starts as A ends
    zones, cores = np.repeat([1, 2, 3, 4, 5], [10, 8, 12, 9, 11]), np.repeat(["A", "B"], [30, 20])
    depth = np.r_[np.arange(30.0), np.arange(20.0)]
    order = np.r_[0, 1 + np.random.default_rng(0).permutation(49)]
    more = {"depth": depth[order], "metadata": {"Core": cores[order]}, "core_column": "Core"}
    data = dataset(in_groups(kinds[order]), **more)
    found = uc.cluster(data, zones=True)
    np.testing.assert_array_equal(found.labels, zones[order])
    assert found.names == ["A zone 1", "A zone 2", "A zone 3", "B zone 1", "B zone 2"]
    assert found.table["Depth, from"].tolist() == [0, 10, 18, 0, 9]
    assert [tree.count for tree in uc.cluster(data, {"B": 4}, zones=True).trees] == [3, 4]
    with pytest.raises(uc.InputError, match=r"no core named.*C"):
        uc.cluster(data, {"C": 2}, zones=True)


def test_each_join_in_sequence_is_the_cheapest_of_neighbours_as_in_coniss():
    points = np.random.default_rng(2).normal(size=(14, 3))
    tree = clustering.ward_tree(points, in_sequence=True)
    for count in range(14, 1, -1):
        labels = tree.cut(count)
        assert (np.diff(labels) >= 0).all()
        cheapest = min(within(points, np.where(labels == k, k - 1, labels)) for k in range(1, count))
        assert within(points, tree.cut(count - 1)) == pytest.approx(cheapest)
        assert tree.dispersion[14 - count] == pytest.approx(cheapest)


def test_a_core_of_noise_has_one_zone():
    assert uc.cluster(dataset(in_groups([1] * 60), depth=np.arange(60.0)), zones=True).count == 1


def test_samples_beyond_the_trees_leaves_join_their_own_group(monkeypatch):
    monkeypatch.setattr(clustering, "MOST_LEAVES", 20)
    truth = np.random.default_rng(3).integers(3, size=90)
    groups = uc.cluster(dataset(in_groups(2 * truth)))
    np.testing.assert_array_equal(groups.labels, truth + 1)
    assert "rests on 20 evenly spaced" in groups.warnings[0]


@pytest.mark.parametrize("zones", [False, True])
@pytest.mark.parametrize("samples", [1, 2, 6])
def test_equal_samples_are_one_group(samples, zones):
    groups = uc.cluster([[1, 2, 3]] * samples, zones=zones)
    assert groups.labels.tolist() == [1] * samples
    assert (len(groups.table), len(groups.evidence)) == (1, 0)


@pytest.mark.parametrize("count", [0, 7, 2.5, True, "2"])
def test_an_impossible_count_is_refused(count):
    with pytest.raises(uc.InputError, match="whole number from 1 to 6"):
        uc.cluster(in_groups([0, 0, 2, 2, 4, 4]), count)


def test_the_drawn_cut_crosses_one_branch_of_each_group():
    tree = clustering.ward_tree(np.sqrt(in_groups([0, 2, 4] * 5)))
    drawn = branches(tree, tree.cut(3))
    crossings = {
        group: int(((heights[:-1] < drawn.cut) & (heights[1:] > drawn.cut)).sum())
        for group, (_, heights) in drawn.lines.items()
    }
    assert crossings == {TRUNK: 0, 0: 1, 1: 1, 2: 1}
