"""Where a pigment fit could give a wrong number that looks right."""

import numpy as np
import pytest

import unmixcore as uc
from tests.pigments.mixtures import mixture, said, shifted, table
from unmixcore.pigments import builtin_ratios

MARKERS = ["Fuco", "Peri", "Chl a"]
OCEAN = table(
    ["Zea", "Fuco", "DV chl a", "Tchla"], Diatoms=[0, 0.8, 0, 1], Syn=[0.6, 0, 0, 1], Pro=[0.3, 0, 1, 1]
)


@pytest.mark.parametrize("second", [0.8, 0.82])
def test_twins_are_named_and_only_their_sum_is_shown(second):
    ratios = table(MARKERS, A=[0.8, 0, 1], B=[second, 0, 1], Dinos=[0, 0.7, 1])
    samples, truth = mixture(ratios)
    result = uc.unmix_pigments(samples, ratios)
    assert result.confounded == [["A", "B"]]
    assert said(result, "cannot tell apart A and B")
    assert set(result.tables()["shares"]["not determined"]) == {"A; B"}
    shown = result.distinct(result.biomass)
    assert list(shown) == ["A + B", "Dinos"]
    assert ((shown["A + B"] - truth["A"] - truth["B"]).abs() < 0.04 * truth.sum(axis=1)).all()


def test_a_taxon_that_is_a_blend_of_two_others_is_named_with_both():
    pigments = ["Fuco", "Peri", "Allo", "Chl a"]
    ratios = table(pigments, A=[0.8, 0, 0, 1], B=[0, 0.6, 0, 1], Blend=[0.4, 0.3, 0, 1], C=[0, 0, 0.2, 1])
    assert uc.unmix_pigments(mixture(ratios)[0], ratios).confounded == [["A", "B", "Blend"]]


def test_more_taxa_than_pigments_is_said_and_marked():
    off = ["Chl c3", "Chl c1", "Neo", "Pras", "Violax", "Lutein"]
    result = uc.unmix_pigments(mixture(shifted())[0], without_pigments=off, method="whiten")
    assert said(result, "more taxa (8) than pigments (6")
    assert result.undetermined[["Prasinophytes", "Chlorophytes", "Diatoms A", "Diatoms B"]].all().all()
    assert not result.undetermined[["Cryptophytes", "Dinoflagellates A"]].any().any()


def test_gaps_that_leave_taxa_open_are_marked_in_that_sample_alone():
    samples, truth = mixture(noise=0)
    samples.loc["S3", ["Peri", "Allox"]] = samples.loc["S4", "Peri"] = np.nan
    result = uc.unmix_pigments(samples)
    marked = result.undetermined.stack()
    assert list(marked.index[marked]) == [("S3", "Cryptophytes"), ("S3", "Dinoflagellates A")]
    assert said(result, "Missing cells leave Cryptophytes and Dinoflagellates A", "S3")
    shown = result.distinct(result.biomass).loc["S3"]
    assert shown["Not determined"] == pytest.approx(
        truth.loc["S3", ["Cryptophytes", "Dinoflagellates A"]].sum()
    )
    np.testing.assert_allclose(result.biomass.loc["S4"], truth.loc["S4"], atol=1e-5)


def test_samples_without_chlorophyll_a_spoil_no_others():
    samples, truth = mixture(noise=0)
    samples.loc["S0"] = 0.0
    samples.loc["S1", "Chl a"] = 0.0
    samples.loc["S2", "Chl a"] = np.nan
    samples.loc["S3"] = np.nan
    result = uc.unmix_pigments(samples)
    assert (result.biomass.loc["S0"] == 0).all()
    assert result.shares.loc[["S0", "S1", "S3"]].isna().all().all()
    assert result.biomass.loc[["S1", "S3"]].isna().all().all()
    np.testing.assert_allclose(result.biomass.iloc[4:], truth.iloc[4:], atol=1e-6)
    np.testing.assert_allclose(result.biomass.loc["S2"], truth.loc["S2"], atol=1e-5)
    assert all(any(f"sample S{n}" in text for text in result.warnings) for n in range(4))
    with pytest.raises(uc.InputError, match="No sample has both"):
        uc.unmix_pigments(samples.assign(**{"Chl a": 0.0}))


@pytest.mark.parametrize(
    ("in_samples", "monovinyl", "in_ratios", "options"),
    [
        ("Tchla", False, "Tchla", {}),
        ("Tot_Chl_a", False, "Chl a", {}),
        ("chl_a", False, "Tchla", {}),
        ("MV_Chl_a", True, "Tchla", {}),
        ("Chl a", True, "Chl a", {}),
        ("Chl a", False, "Chl a", {"add_divinyl": False}),
    ],
)
def test_a_divinyl_taxon_is_part_of_total_chlorophyll_a(in_samples, monovinyl, in_ratios, options):
    samples, truth = mixture(OCEAN, noise=0)
    samples["Tchla"] -= monovinyl * samples["DV chl a"]
    ratios = OCEAN.assign(Tchla=[1, 1, 0]).rename(columns={"Tchla": in_ratios})
    result = uc.unmix_pigments(samples.rename(columns={"Tchla": in_samples}), ratios, **options)
    np.testing.assert_allclose(result.biomass, truth, atol=1e-6)
    assert list(result.ratios.loc["Pro", ["DV chl a", in_ratios]]) == [1, 1]
    is_guess = in_samples in ("chl_a", "Chl a") and not options
    assert ["must be added" in text for text in result.warnings] == [True] * is_guess


def test_a_divinyl_taxon_is_left_out_when_only_monovinyl_was_measured():
    samples, _ = mixture(OCEAN, noise=0)
    samples["MV chl a"] = samples.pop("Tchla") - samples.pop("DV chl a")
    result = uc.unmix_pigments(samples, OCEAN.assign(Tchla=[1, 1, 0]))
    assert result.taxa == ["Diatoms", "Syn"]
    assert said(result, "Left out: Pro")


def test_a_pigment_in_one_table_only_and_a_taxon_with_no_marker_are_left_out():
    result = uc.unmix_pigments(mixture()[0].rename(columns={"Allox": "Zea"}), builtin="table1")
    assert "Cryptophytes" not in result.taxa
    assert said(result, "only the ratio table", "Allox")
    assert said(result, "only the sample table", "Zea")
    assert said(result, "want of a marker", "Cryptophytes")


def test_a_pigment_that_is_zero_throughout_counts_against_its_taxon():
    samples, truth = mixture(builtin_ratios().drop("Dinoflagellates A"), noise=0)
    result = uc.unmix_pigments(samples)
    assert said(result, "Zero in every sample: Peri")
    assert result.biomass["Dinoflagellates A"].max() < 1e-6
    np.testing.assert_allclose(result.biomass[truth.columns], truth, atol=1e-6)


def test_values_already_divided_by_chlorophyll_a():
    samples, truth = mixture(noise=0)
    shares, divided = truth.div(truth.sum(axis=1), axis=0), samples.div(samples["Chl a"], axis=0)
    markers = divided.drop(columns="Chl a")
    for given, options, expected in (
        (divided, {}, shares),
        (markers.add_suffix("/Chl a"), {}, shares),
        (markers, {"divided": True}, shares),
        (markers.add_suffix(":Tchla").join(samples["Chl a"]), {}, truth),
        (markers.join(samples["Chl a"]), {"divided": True}, truth),
    ):
        result = uc.unmix_pigments(given, **options)
        np.testing.assert_allclose(result.biomass, expected, atol=1e-6)
        assert said(result, "not a concentration") == (expected is shares)
    with pytest.raises(uc.InputError, match="no column for chlorophyll a"):
        uc.unmix_pigments(markers)


def test_ratios_on_another_scale_and_columns_in_another_unit():
    samples, truth = mixture(noise=0)
    samples["Fuco"] *= 1000
    samples = samples.rename(columns={"Fuco": "Fuco [ng/L]", "Chl a": "Chl a (µg L-1)"})
    result = uc.unmix_pigments(samples, builtin_ratios().mul(np.arange(1, 9), axis=0))
    np.testing.assert_allclose(result.biomass, truth, atol=1e-6)
    assert result.inputs.unit == "µg/L"


def test_a_detection_limit_in_the_wrong_unit_is_noticed():
    samples = (1000 * mixture(alpha=0.3)[0]).round()
    assert said(uc.unmix_pigments(samples, method="whiten"), "detection limit (0.0003) is far below")
    assert not said(uc.unmix_pigments(samples, method="whiten", detection_limit=0.3), "detection limit")


def test_a_missing_taxon_shows_as_a_poor_fit():
    result = uc.unmix_pigments(mixture()[0], without_taxa=["Chlorophytes", "Diatoms B"], method="whiten")
    assert said(result, "times the stated uncertainty")
    assert said(result, "standard deviations from their start")
