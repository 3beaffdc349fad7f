"""Small synthetic files in the forms that laboratories publish, each with its right values; and real ones."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.pigments.mixtures import said
from tests.shared_files import SHARED, needs_shared
from unmixcore.pigments import read_ratios, read_samples

FOLDER = Path(__file__).parent / "field"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
PRESENCE = "presence_012.ratios.csv"
READING = {"minus_one_code.csv": {"below_detection": -1}}


def fit(kind, **options):
    samples, ratios = EXPECTED[kind]["run"]
    data = read_samples(FOLDER / samples, **READING.get(kind, {}))
    return uc.unmix_pigments(data, ratios and FOLDER / ratios, **options)


def expected(kind, part):
    return pd.DataFrame(EXPECTED[kind][part]).T


@pytest.mark.parametrize("method", ["auto", "natural"])
@pytest.mark.parametrize(
    ("kind", "part"),
    [
        (kind, part)
        for kind, own in EXPECTED.items()
        for part in own
        if "biomass" in part and kind != PRESENCE
    ],
)
def test_the_biomass_is_right(kind, part, method):
    result, right = fit(kind, method=method), expected(kind, part)
    assert result.taxa == list(right.columns)
    np.testing.assert_allclose(
        result.biomass, right, atol=(2e-4 if method == "auto" else 0.03) * right.max().max()
    )
    if "starting_ratios" in EXPECTED[kind]:
        np.testing.assert_allclose(
            result.inputs.prior.sort_index(axis=1, key=_order), _sorted(kind), atol=2e-4
        )


def _order(pigments):
    return pigments.str.upper().str.replace(" ", "").str[:4]


def _sorted(kind):
    return expected(kind, "starting_ratios").sort_index(axis=1, key=_order)


def test_marks_of_presence_are_never_taken_for_ratios():
    result = fit(PRESENCE)
    np.testing.assert_array_equal(result.inputs.prior > 0, expected(PRESENCE, "presence"))
    assert not result.inputs.prior.iloc[:, :-1].isin([1, 2]).any().any()
    assert "Brownies (as Diatoms)" in result.warnings[0]
    truth, bands = expected(PRESENCE, "biomass"), result.bands.biomass
    assert ((bands["low"] <= truth) & (truth <= bands["high"])).mean().mean() > 0.85
    with_bounds = fit(PRESENCE, bounds=FOLDER / "min_max_long.ratios.csv")
    np.testing.assert_allclose(with_bounds.biomass, truth, atol=1e-4)


def test_no_ghost_taxon():
    result = fit("ghost_taxon.csv")
    assert result.shares["Whirlers"].max() < 0.01
    np.testing.assert_allclose(
        result.shares.mean(), pd.Series(EXPECTED["ghost_taxon.csv"]["mean_shares"]), atol=0.03
    )
    assert said(result, "allowed to vary", "because")
    assert fit("ghost_taxon.csv", method="whiten").shares["Whirlers"].mean() > 0.2


@pytest.mark.parametrize("kind", ["depth_water.csv", "depth_line_out.csv"])
def test_other_names_for_depth(kind):
    result = fit(kind, **EXPECTED[kind]["arguments"])
    assert result.samples.place("depth").tolist() == EXPECTED[kind]["depths"]
    assert result.group_summary["samples"].tolist() == [4, 4]


@pytest.mark.parametrize("method", ["auto", "natural"])
def test_divinyl_chlorophyll_a_calls_for_the_warm_table_or_for_a_warning(method):
    result = fit("uncovered_divinyl.csv", method=method)
    np.testing.assert_allclose(result.shares["Prochlorococcus"], 0.6, atol=0.005)
    assert said(result, "Warm ocean", "divinyl")
    assert not said(result, "seems to lack")
    first = fit("uncovered_divinyl.csv", method=method, builtin="table1").warnings[0]
    assert "lack Prochlorococcus" in first and "about 60 %" in first
    more_than_it_has = result.samples.values.eval("Zea = 2 * Zea")
    assert "lack Synechococcus" in uc.unmix_pigments(more_than_it_has, builtin="table1").warnings[1]


def test_an_own_code_is_questioned_until_it_is_declared():
    guessed = uc.unmix_pigments(FOLDER / "minus_one_code.csv", FOLDER / "base.ratios.csv")
    assert "-1 in 2 cells" in guessed.warnings[0]
    np.testing.assert_allclose(guessed.biomass, expected("minus_one_code.csv", "biomass"), atol=2e-4)
    declared = read_samples(FOLDER / "minus_one_code.csv", below_detection=-1)
    assert (declared.values["Peri"].iloc[[1, 4]].tolist(), declared.warnings) == ([0, 0], [])


def test_a_legend_gives_names_units_and_depths_and_its_codes_can_still_be_matched():
    result = fit("numbered_with_legend.txt", matching={"Fuco": "p2", "Peri": "p1"})
    assert result.inputs.measured.iloc[0, :2].tolist() == [541.2, 426.0]
    assert (result.inputs.unit, result.samples.place("depth").iloc[-1]) == ("ng/kg", 75)


def test_another_of_the_stacked_matrices_can_be_picked():
    path = FOLDER / "stacked_ratio_blocks.xlsx"
    assert said(fit(path.name), "stacks 3 matrices", "Try01 is used")
    for matrix in ("Try03", 2):
        assert read_ratios(path, matrix=matrix).values.loc["Brownies", "Fuco"] == 0.873
    with pytest.raises(uc.InputError, match="Try01, Try02 and Try03"):
        read_ratios(path, matrix="Try04")


@needs_shared
@pytest.mark.parametrize(
    ("samples", "presence", "bounds", "absent"),
    [
        ("sm_samples", "presence_012", "bounds", "Dinoflagellates-1"),
        ("sp_samples", "sp_presence", None, "Pro"),
        ("me2_samples", "me2_presence", None, "Prasinophytes"),
    ],
)
def test_real_files_fit_from_presence_and_invent_no_taxon(samples, presence, bounds, absent):
    paths = [name and SHARED / "real_files" / f"pigments_{name}.csv" for name in (samples, presence, bounds)]
    result = uc.unmix_pigments(*paths[:2], bounds=paths[2])
    assert list(result.inputs.matching.values()) == list(result.samples.values.columns)
    assert result.shares[absent].mean() < 0.005
    assert set(result.shares.mean().nlargest(2).index) == {"Diatoms-2", "Haptophytes"}
    np.testing.assert_allclose(result.biomass.sum(axis=1), result.samples.values["Tchla"])
