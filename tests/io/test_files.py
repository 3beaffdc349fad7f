"""The files in tests/layouts, and the real files beside a checkout."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.io.writing import check, noted
from tests.shared_files import KNOWN_TRUTH, SHARED, known_truth, needs_shared
from unmixcore.export.template import template_csv
from unmixcore.io.reader import read_with_guesses

LAYOUTS, REAL = Path(__file__).parents[1] / "layouts", SHARED / "real_files"
EXPECTED = json.loads((LAYOUTS / "expected.json").read_text())
FRACTIONS, SIZES = np.array(EXPECTED["fractions"]), np.array(EXPECTED["sizes_um"])
DEPTH = EXPECTED["files"]["clean.csv"]["depth"]


@pytest.mark.parametrize("name", [name for name, entry in EXPECTED["files"].items() if "samples" in entry])
def test_layouts(name):
    entry = EXPECTED["files"][name]
    reading = read_with_guesses(LAYOUTS / name)
    check(reading.data, FRACTIONS[: entry["samples"]], SIZES, entry["depth"])
    assert reading.data.values.index[0] in ("2", "CORE1-01")
    assert reading.guesses.doubts == []


@pytest.mark.parametrize("name", ["samples_in_columns.csv", "mastersizer_2000.csv", "cumulative.xlsx"])
def test_each_guess_is_a_valid_option_that_changes_nothing(name):
    reading = read_with_guesses(LAYOUTS / name)
    keys = (
        "sheet",
        "orientation",
        "classes",
        "unit",
        "sizes_are",
        "cumulative",
        "density",
        "id",
        "depth",
        "age",
    )
    again = uc.read(LAYOUTS / name, **{key: getattr(reading.guesses, key) for key in keys})
    check(again, reading.data.matrix, reading.data.sizes_um, reading.data.depth, reading.data.values.index)


def test_summary_statistics_are_refused():
    with pytest.raises(uc.InputError, match=r"summary statistics .* and no size classes"):
        uc.read(LAYOUTS / "summary_only.csv")


def test_small_negative_values_are_zeroed_with_a_note():
    data = uc.read(LAYOUTS / "samples_in_columns.csv")
    assert data.matrix[5, -1] == 0
    assert noted(data, "1 small negative value")
    assert data.depth_label == "Depth (cm)"


def test_paths_bytes_and_open_files_read_alike():
    path = LAYOUTS / "units_in_headers.csv"
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in (path, str(path), path.read_bytes(), binary, binary, text, [path]):
            check(uc.read(source), FRACTIONS, SIZES, DEPTH)


def test_overrules():
    clean = LAYOUTS / "clean.csv"
    check(uc.read(clean, unit="mm", depth=False), FRACTIONS, 1000 * SIZES)
    check(uc.read(clean, unit="none"), FRACTIONS, None, DEPTH)
    check(uc.read(clean, classes="D:M"), FRACTIONS[:, 2:12], SIZES[2:12], DEPTH)
    half_step = np.sqrt(SIZES[1] / SIZES[0])
    check(uc.read(clean, sizes_are="lower"), FRACTIONS, SIZES * half_step, DEPTH)
    check(uc.read(clean, sizes_are="upper"), FRACTIONS, SIZES / half_step, DEPTH)
    check(uc.read(LAYOUTS / "cumulative.xlsx", cumulative=False), FRACTIONS.cumsum(axis=1), SIZES * half_step)
    check(uc.read(LAYOUTS / "zero_in_corner.txt", depth="Column A"), FRACTIONS, SIZES, DEPTH)
    data = uc.read(LAYOUTS / "mastersizer_3000.csv", id="record number", age="Span")
    assert (data.values.index[1], data.age[0], data.age_label) == ("2", 7.7, "Span")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": "mm"}, "no reading option 'units'"),
        ({"unit": "feet"}, "unit must be one of"),
        ({"unit": "phi"}, "no possible grain size"),
        ({"depth": "Tiefe"}, "no column 'Tiefe'"),
        ({"classes": "B:ZZ"}, "outside the table"),
        ({"orientation": "long"}, "not in long form"),
        ({"cumulative": True}, "turns the cumulative curve back"),
        ({"encoding": "klingon"}, "not a known text encoding"),
    ],
)
def test_an_overrule_that_cannot_hold_is_refused(options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.read(LAYOUTS / "clean.csv", **options)


def test_the_template_reads_without_doubts():
    reading = read_with_guesses(template_csv())
    np.testing.assert_array_equal(reading.data.sizes_um, 2.0 ** np.arange(11))
    np.testing.assert_array_equal(reading.data.depth, [0, 5, 10, 15, 20, 25])
    assert reading.guesses.doubts == []


@needs_shared
@pytest.mark.parametrize("name", KNOWN_TRUTH)
def test_known_truth_sets(name):
    truth = known_truth(name)[0]
    data = uc.read(SHARED / "reference" / "known_truth" / f"{name}.csv")
    check(data, truth.matrix, truth.sizes_um, truth.depth, truth.values.index)


@needs_shared
def test_tagua_tagua():
    table = pd.read_csv(REAL / "tagua_tagua.csv", index_col=0)
    check(
        uc.read(REAL / "tagua_tagua.csv"),
        table.to_numpy(),
        1000 * 2 ** -table.columns.astype(float),
        table.index,
    )


@needs_shared
def test_horiba_records():
    data = uc.read(REAL / "horiba_ktc11.txt")
    assert data.values.shape == (31, 93)
    listed = data.values.set_axis(data.edges_um[1:], axis=1)  # its sizes are upper limits
    assert listed.mean().idxmax() == 77.34
    assert listed.loc["KTC_A2_1_rs", 67.523] == pytest.approx(0.06158, abs=1e-5)


@needs_shared
def test_sieves_in_wide_and_long_form_agree():
    table = pd.read_csv(REAL / "sieve_wide.csv", index_col=0)
    for name in ("sieve_wide.csv", "sieve_long.csv"):
        data = uc.read(REAL / name)
        check(data, table.to_numpy().T[:, ::-1], data.sizes_um, samples=table.columns)
        np.testing.assert_allclose(data.edges_um[1:-1], [63, 125, 250, 500, 1000, 2000])


@needs_shared
def test_analysize_files():
    table = pd.read_csv(REAL / "analysize_test_data.dat", sep="\t", index_col=0)
    for name, sheet in (("dat", None), ("xlsx", None), ("xlsx", "Format2")):
        data = uc.read(REAL / f"analysize_test_data.{name}", sheet=sheet)
        check(data, table.to_numpy().T, table.index, samples=table.columns)
    assert uc.read(REAL / "analysize_example_data_1.xlsx", sheet="k=4").values.shape == (200, 100)
    sources = uc.read_library(REAL / "analysize_example_data_2.xlsx", sheet="True_Data")
    assert list(sources.values.index) == ["Source 1", "Source 2"]


@needs_shared
def test_a_library_beside_logarithms_of_its_sizes():
    path = REAL / "analysize_define_end_member_example.dat"
    table = pd.read_csv(path, sep="\t", index_col=0)
    check(uc.read_library(path), table.to_numpy().T[2:], table.index, samples=["EM 1", "EM 2", "EM 3"])
    alone = io.StringIO(table.iloc[:, :3].to_csv())
    check(uc.read_library(alone), table["EM 1"].to_numpy(), table.index, samples=["EM 1"])


@needs_shared
@pytest.mark.parametrize(("name", "shape"), [("me2", (12, 16)), ("sp", (20, 14))])
def test_pigments_are_named_classes(name, shape):
    data = uc.read(REAL / f"pigments_{name}_samples.csv")
    assert (data.values.shape, data.sizes_um, data.values.columns[-1]) == (shape, None, "Tchla")
