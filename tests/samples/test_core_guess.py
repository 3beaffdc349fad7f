import io

import numpy as np
import pytest

import unmixcore as uc
from tests.samples.cores import samples
from unmixcore import editing
from unmixcore.io.cores import with_cores
from unmixcore.io.options import Doubt

TWICE, ONWARDS, BY_DEPTH = [0, 5, 10, 15] * 2, [0, 5, 10, 15, 20, 25, 30, 35], [0, 0, 5, 5, 10, 10, 15, 15]
AB = list("AAAABBBB")


def guess(data, asked=None, **more):
    notes = []
    core = with_cores(data, asked, notes, **more).core
    return None if core is None else core.tolist(), [note for note in notes if isinstance(note, Doubt)]


@pytest.mark.parametrize("header", ["Core", "core_id", "Borehole", "Hole", "SiteName", "Bohrung", "钻孔号"])
@pytest.mark.parametrize("depth", [TWICE, ONWARDS, None])
def test_a_header_names_the_core(header, depth):
    assert guess(samples(depth, **{header: AB})) == (AB, [])


def test_numbered_cores_are_named_without_a_decimal_point():
    cores = [1.0] * 4 + [2.0] * 3 + [np.nan]
    assert guess(samples(TWICE, Core=cores))[0] == [*"1111222", "(not given)"]


@pytest.mark.parametrize("header", ["Core depth", "Site latitude", "Core type", "Lithology", "Section"])
def test_other_columns_do_not_part_one_core(header):
    assert guess(samples(ONWARDS, **{header: AB})) == (None, [])


def test_the_drives_of_a_drill_hole_are_one_record():
    drives = [1, 1, 2, 2, 3, 3] * 3
    depth = [0, 5, 10, 15, 20, 25] * 3
    sites, holes = ["U1"] * 12 + ["U2"] * 6, list("AAAAAABBBBBBAAAAAA")
    found = guess(samples(depth, Site=sites, Hole=holes, Core=drives))[0]
    assert found == ["U1 A"] * 6 + ["U1 B"] * 6 + ["U2 A"] * 6
    assert guess(samples(depth[:6], Core=drives[:6]))[0] is None


def test_cores_within_sites_keep_their_own_names():
    cores = list("AAABBBCCC")
    assert guess(samples([0, 5, 10] * 3, Site=list("xxxxxxyyy"), Core=cores))[0] == cores


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (samples(TWICE, Where=AB), AB),
        (samples(BY_DEPTH, Where=list("AB" * 4)), list("AB" * 4)),
        (
            samples(TWICE, [f"LK{core}_{at}" for core, at in zip("11112222", TWICE, strict=True)]),
            ["LK1"] * 4 + ["LK2"] * 4,
        ),
        (samples(TWICE), ["Core 1"] * 4 + ["Core 2"] * 4),
        (samples(TWICE[::-1]), ["Core 1"] * 4 + ["Core 2"] * 4),
    ],
)
def test_depths_that_restart_or_repeat_are_a_guess_to_check(data, expected):
    cores, doubts = guess(data)
    assert (cores, len(doubts)) == (expected, 1)


def test_a_shuffled_core_and_a_core_measured_twice_stay_one():
    assert guess(samples(np.random.default_rng(0).permutation(40), Colour=["red", "grey"] * 20)) == (None, [])
    assert guess(samples(TWICE, curves=[0, 1, 2, 3] * 2, Batch=AB)) == (None, [])


def test_repeated_depths_that_nothing_explains_are_reported():
    cores, doubts = guess(samples(BY_DEPTH))
    assert cores is None
    assert doubts[0].startswith("4 depths (0, 5, 10, 15) have several samples")


@pytest.mark.parametrize(
    ("depth", "files", "expected"),
    [(TWICE, AB, AB), (ONWARDS, AB, None), (ONWARDS, list("ABCDEFGH"), None), (None, AB, None)],
)
def test_files_are_cores_where_their_depths_overlap(depth, files, expected):
    assert guess(samples(depth, File=files), file_column="File")[0] == expected


def test_a_core_is_named_after_its_file_without_the_ending():
    assert guess(samples(TWICE, File=[f"{name}.xlsx" for name in AB]), file_column="File")[0] == AB
    alike = ["A.csv"] * 4 + ["A.txt"] * 4
    assert guess(samples(TWICE, File=alike), file_column="File")[0] == alike


def test_the_user_overrules_the_guess():
    data = samples(TWICE, Core=AB, Side=list("LR" * 4))
    assert guess(data, "side")[0] == list("LR" * 4)
    assert guess(data, ["Core", "Side"])[0][:2] == ["A L", "A R"]
    assert guess(data, False)[0] is None
    with pytest.raises(uc.InputError, match=r"no column 'Hole'.*Core, Side"):
        guess(data, "Hole")


@pytest.mark.parametrize("by", ["same name", "same depth"])
def test_averaging_never_merges_cores(by):
    lines = [
        f"{core},{at},{at + n + run / 10},{30 - at},{20 * n},5"
        for n, core in enumerate("AB")
        for at in (1, 5, 9)
        for run in (1, 2)
    ]
    data = uc.read(io.StringIO("\n".join(["Core,Depth,2,8,32,128", *lines])))
    averaged = editing.average_replicates(editing.set_core(data, "Core"), by)
    assert list(averaged.values.index) == ["A 1", "A 5", "A 9", "B 1", "B 5", "B 9"]
    assert averaged.core.tolist() == list("AAABBB")
    np.testing.assert_allclose(averaged.matrix[3], data.matrix[6:8].mean(0))
