"""Sizes that are limits, told by the medians that the instrument reports beside them."""

import numpy as np
import pytest
from scipy.stats import norm

import unmixcore as uc
from tests.io.writing import as_text, centres, check, names, read, under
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
def test_limits_are_read_as_such_and_the_correction_is_stated(listed, fault, header, medians):
    reading = read_with_guesses(file(listed, header, medians))
    (correction,) = reading.guesses.corrections
    assert f"{listed} limits" in correction
    assert fault in correction
    assert reading.guesses.doubts == []
    np.testing.assert_allclose(reading.data.sizes_um, LISTED["centres"], rtol=1e-5)


@pytest.mark.parametrize(("header", "score"), [("D10", -1.2816), ("d (0.9)", 1.2816), ("x16 [µm]", -0.9945)])
def test_other_percentiles_tell_as_well(header, score):
    table = uc.grain_statistics(uc.read(file("upper", header, MEDIANS * np.exp(0.7 * score))))
    np.testing.assert_allclose(table["D50 (µm)"], MEDIANS, rtol=0.002)


def test_the_user_may_insist_on_centres_and_is_warned():
    data = uc.read(file("upper"), sizes_are="centres")
    np.testing.assert_allclose(data.sizes_um, LISTED["upper"], rtol=1e-6)
    assert uc.grain_statistics(data)["notes"].str.contains("7 % too coarse").all()


def test_a_median_in_mm_shows_that_the_sizes_are_in_mm():
    reading = read_with_guesses(file("centres", "D50 (mm)"))
    np.testing.assert_allclose(reading.data.sizes_um, 1000 * LISTED["centres"], rtol=1e-5)
    assert "in mm" in reading.guesses.corrections[0]


UNEVEN = np.concatenate(
    [[0.5], *(np.arange(*run) for run in ((1, 10), (10, 30, 2), (30, 100, 10), (100, 701, 50)))]
)
ON_UNEVEN = 100 * np.diff(norm.cdf(np.log(UNEVEN), np.log(MEDIANS)[:, None], 0.7), axis=1)
PER_LOG = ON_UNEVEN / np.diff(np.log10(UNEVEN))


@pytest.mark.parametrize(
    ("values", "density"),
    [(ON_UNEVEN, "no"), (PER_LOG, "log"), (100 * PER_LOG / PER_LOG.sum(axis=1, keepdims=True), "log")],
)
def test_without_medians_smoothness_tells_densities_from_amounts(values, density):
    reading = read_with_guesses(as_text(under(["Size (µm)", *UNEVEN[1:]], names(9), values)).encode())
    assert (reading.guesses.density, reading.guesses.sizes_are) == (density, "upper")
    check(reading.data, ON_UNEVEN, centres(UNEVEN), samples=names(9))


def test_densities_per_micrometre_add_up_only_with_their_widths():
    rows = under(["Size (µm)", *EDGES[1:]], names(9), PERCENT / np.diff(EDGES))
    check(read(rows), PERCENT, LISTED["centres"])


def test_the_rounding_of_an_even_series_makes_no_densities():
    rounded = [float(f"{size:.2g}") for size in LISTED["centres"]]
    check(read(under(["Size (µm)", *rounded], names(9), PERCENT)), PERCENT, rounded)


def test_a_report_with_a_cumulative_curve_and_its_density():
    scaled = 100 * PER_LOG[3] / PER_LOG[3].sum()
    check(
        read(under(["x (µm)", "Q3", "q3"], UNEVEN[1:], ON_UNEVEN[3].cumsum(), scaled)),
        ON_UNEVEN[3],
        centres(UNEVEN),
    )


@pytest.mark.parametrize("medians", [MEDIANS, 1.5 * MEDIANS, MEDIANS[::-1], -MEDIANS, ["n/a"] * 9])
def test_medians_that_fit_no_limits_raise_no_doubt(medians):
    guesses = read_with_guesses(file("centres", medians=medians)).guesses
    assert (guesses.sizes_are, guesses.doubts) == ("centres", [])


@needs_shared
def test_a_real_horiba_export_lists_upper_limits():
    data = uc.read(SHARED / "real_files" / "horiba_ktc11.txt")
    reported = data.metadata["Median Size"].str.removesuffix("(µm)").astype(float)
    np.testing.assert_allclose(uc.grain_statistics(data)["D50 (µm)"], reported, rtol=0.003)
