"""Sizes that are limits, told by the medians that the instrument reports beside them."""

import numpy as np
import pytest
from scipy.stats import norm

import unmixcore as uc
from tests.io.writing import as_text, centres, names, under
from tests.shared_files import SHARED, needs_shared
from unmixcore.io.reader import read_with_guesses

EDGES = np.geomspace(0.1, 2000, 73)  # each limit is 1.1475 times the last: half a class is 7 %
MEDIANS = np.geomspace(8, 90, 9)
PERCENT = 100 * np.diff(norm.cdf(np.log(EDGES), np.log(MEDIANS)[:, None], 0.7), axis=1)
LISTED = {"upper": EDGES[1:], "lower": EDGES[:-1], "centres": centres(EDGES)}


def file(listed, header="D50", medians=MEDIANS):
    return as_text(under(["Sample", header, *LISTED[listed]], names(9), medians, PERCENT)).encode()


@pytest.mark.parametrize(
    ("header", "medians"),
    [
        ("Dx (50)", MEDIANS),
        ("d (0.5)", MEDIANS.round(1)),
        ("Median (mm)", MEDIANS / 1000),
        ("Median (phi)", -np.log2(MEDIANS / 1000)),
        ("Diamètre médian", [f"{median:.2f}Microns".replace(".", ",") for median in MEDIANS]),
        ("D50", ["", *MEDIANS[1:]]),
    ],
)
@pytest.mark.parametrize(("listed", "fault"), [("upper", "7 % too coarse"), ("lower", "7 % too fine")])
def test_limits_taken_as_centres_are_pointed_out(listed, fault, header, medians):
    reading = read_with_guesses(file(listed, header, medians))
    (doubt,) = reading.guesses.doubts
    assert f"{listed} limits" in doubt
    assert fault in doubt
    np.testing.assert_allclose(reading.data.sizes_um, LISTED[listed], rtol=1e-6)
    for described in (reading.data, uc.unmix(reading.data, 2)):
        assert uc.grain_statistics(described)["notes"].str.contains(fault).all()


@pytest.mark.parametrize("listed", ["upper", "lower"])
def test_the_advice_gives_the_true_medians(listed):
    reading = read_with_guesses(file(listed), sizes_are=listed)
    table = uc.grain_statistics(reading.data)
    np.testing.assert_allclose(table["D50 (µm)"], MEDIANS, rtol=0.002)
    assert reading.guesses.doubts == []
    assert not table["notes"].str.contains("medians").any()


@pytest.mark.parametrize("medians", [MEDIANS, 1.5 * MEDIANS, MEDIANS[::-1], -MEDIANS, ["n/a"] * 9])
def test_medians_that_fit_no_limits_raise_no_doubt(medians):
    assert read_with_guesses(file("centres", medians=medians)).guesses.doubts == []


@needs_shared
def test_a_real_horiba_export_lists_upper_limits():
    doubts = read_with_guesses(SHARED / "real_files" / "horiba_ktc11.txt").guesses.doubts
    assert any("upper limits" in doubt and "7 % too coarse" in doubt for doubt in doubts)
