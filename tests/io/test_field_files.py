"""Small synthetic files, each of a kind that labs have published and that is easy to misread."""

import json
from pathlib import Path

import numpy as np
import pytest

import unmixcore as uc
from unmixcore.editing import average_replicates
from unmixcore.io.reader import read_with_guesses

FIELD = Path(__file__).parent / "field"
EXPECTED, MORE = (
    json.loads((FIELD / name).read_text("utf-8")) for name in ("expected.json", "expected_more.json")
)


@pytest.mark.parametrize("name", EXPECTED)
def test_field_files(name):
    expected = EXPECTED[name]
    reading = read_with_guesses(FIELD / name, **expected.get("options", {}))
    data = reading.data
    assert len(data.values) == expected["samples"], data.notes
    for key, found in (("sizes_um", data.sizes_um), ("edges_um", data.edges_um), ("depth", data.depth)):
        if key in expected:
            assert (found is None) == (expected[key] is None), data.notes
            assert found is None or found == pytest.approx(expected[key], rel=1e-4)
    if "first" in expected:
        rounded = name == "density_uneven.csv"  # its densities have two decimals; the truth has not
        np.testing.assert_allclose(data.matrix[0], expected["first"], atol=3e-4 if rounded else 2e-5)
    if "classes" in expected:
        assert expected["classes"] in (list(data.values.columns), data.values.shape[1])
    if "first_d50_um" in expected:
        median = uc.grain_statistics(data)["D50 (µm)"].iloc[0]
        assert median == pytest.approx(expected["first_d50_um"], rel=0.005)
    if "warns_of" in expected:
        assert any(f"row 4 ({expected['warns_of']})" in doubt for doubt in reading.guesses.doubts)
    if "cores" in expected:
        assert list(data.core) == expected["cores"]
    for rule in ("same name", "same depth") if "samples_after_averaging" in expected else ():
        assert len(average_replicates(data, rule).values) == expected["samples_after_averaging"]


@pytest.mark.parametrize("name", MORE)
def test_more_field_files(name):
    expected = MORE[name]
    if expected.get("refused"):
        with pytest.raises(uc.InputError, match="Point at"):
            uc.read(FIELD / name)
        return
    data = uc.read(FIELD / name, **expected.get("options", {}))
    assert data.values.shape == (expected["samples"], expected["classes"]), data.notes
    assert (data.sizes_um is None) == (name == "rare_minerals.csv")
    assert (None if data.core is None else data.core.nunique()) == expected.get("cores")
    assert name != "named_classes.csv" or data.values.index[0] == "101"
