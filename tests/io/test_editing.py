import json

import numpy as np
import pytest

import unmixcore as uc
from tests.io.writing import centres, check, mixtures, noted, read, under
from unmixcore import editing

EDGES = np.geomspace(1, 1024, 11)
SIZES = centres(EDGES)
PERCENT = mixtures(SIZES, 6)
NAMES = ["A_10cm_1", "A_10cm_2", "A_25.5cm_1", "B_4cm_1", "B_4cm_2", "B_4cm_3"]
DEPTH = np.array([10, 10, 25.5, 4, 4, 4])


def core(names=NAMES):
    header = ["Sample", "Core", "Depth", "Age", "Obscuration", *EDGES]
    return read(under(header, names, list("AAABBB"), DEPTH, 2 * DEPTH, [9, 11, 8, 1, 2, 6], PERCENT))


def test_trim():
    data = editing.trim(core(), 4, 130)
    check(data, PERCENT[:, 2:7], SIZES[2:7], DEPTH, NAMES)
    np.testing.assert_allclose(data.edges_um, EDGES[2:8])
    assert noted(data, f"took away {1 - PERCENT[:, 2:7].sum(axis=1).mean() / 100:.1%}")


def test_leave_out_and_choose_keep_each_sample_with_its_own_depth_and_age():
    data = editing.leave_out(editing.choose(core(), "Core", "A"), ["A_10cm_2"])
    check(data, PERCENT[[0, 2]], SIZES, [10, 25.5], ["A_10cm_1", "A_25.5cm_1"])
    assert (list(data.age), list(data.metadata["Obscuration"])) == ([20, 51], [9, 8])


@pytest.mark.parametrize(
    ("names", "by"),
    [(NAMES, "same depth"), (NAMES, "name without its last number"), (list("xxyzzz"), "same name")],
)
def test_average_replicates(names, by):
    data = editing.average_replicates(core(names), by)
    check(data, [PERCENT[:2].mean(axis=0), PERCENT[2], PERCENT[3:].mean(axis=0)], SIZES, [10, 25.5, 4])
    beside = data.metadata[["Core", "Obscuration", "Replicates"]]
    assert beside.to_numpy().tolist() == [["A", 10, 2], ["A", 8, 1], ["B", 3, 3]]


@pytest.mark.parametrize(
    ("pattern", "number", "offset", "label"),
    [
        ("LK2_{0}cm_1", None, 0, "Depth (cm)"),
        ("CORE1-{0}", None, 0, "Depth"),
        ("LK2 {0}-{1} cm", None, 1, "Depth (cm)"),
        ("LK2 {0}-{1} cm", -1, 2, "Depth (cm)"),
        ("{0} of 2019", 1, 0, "Depth"),
    ],
)
def test_depth_from_names(pattern, number, offset, label):
    depth = np.array([2, 4.5, 8, 10, 12, 120])
    data = editing.depth_from_names(core([pattern.format(f"{d:g}", f"{d + 2:g}") for d in depth]), number)
    assert (list(data.depth), data.depth_label) == (list(depth + offset), label)


def test_depths_marked_by_their_unit_win_over_a_running_number():
    names = [f"{at}_{depth:g}cm" for at, depth in enumerate(DEPTH)]
    np.testing.assert_array_equal(editing.depth_from_names(core(names)).depth, DEPTH)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"edit": "trim", "finest_um": 600}, "Fewer than two classes"),
        ({"edit": "leave_out", "samples": NAMES}, "leave no samples"),
        ({"edit": "leave_out", "samples": ["C"]}, "no sample named C"),
        ({"edit": "choose", "column": "Core", "value": "C"}, "There are: A, B"),
        ({"edit": "average_replicates"}, "no replicates"),
        ({"edit": "depth_from_names", "number": 3}, "too few numbers"),
        ({"edit": "smooth"}, "no edit 'smooth'"),
    ],
)
def test_edits_that_cannot_be_made(edit, message):
    with pytest.raises(uc.InputError, match=message):
        editing.apply_edits(core(), json.loads(json.dumps([edit])))


def test_far_samples():
    percent = mixtures(SIZES, 40) + np.random.default_rng(0).uniform(0, 0.1, (40, 10))
    assert editing.far_samples(read(under(["ID", *SIZES], range(40), percent)), 3).empty
    percent[7, 0] += 8
    assert list(editing.far_samples(read(under(["ID", *SIZES], range(40), percent)), 3).index) == ["7"]
