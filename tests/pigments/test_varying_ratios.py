"""The fit whose ratios scatter, against known truth and independent calculations."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import unmixcore as uc
from tests.pigments.mixtures import mixture, said, shifted, table
from tests.pigments.surveys import LAWS, survey
from unmixcore import pigments
from unmixcore.pigments import builtin_ratios
from unmixcore.pigments.varying_ratios.share_prior import SharePrior


@pytest.mark.parametrize("shape", [0.05, 0.4, 1.0, 5.0])
@pytest.mark.parametrize("centre", [-0.5, -0.02, 0.0, 0.03, 0.2, 0.5])
def test_the_tabulated_moments_are_those_of_quadrature(shape, centre):
    prior, sd = SharePrior(np.array([shape]), np.ones(1)), 0.01
    top, peak = max(centre, 0) + 10 * sd, max(centre, 0)

    def moment(power):
        def rest(x):
            return x**power * np.exp(-shape * x - ((x - centre) ** 2 - (peak - centre) ** 2) / (2 * sd**2))

        return quad(rest, 0, top, weight="alg", wvar=(shape - 1, 0), epsabs=0, limit=200)[0]

    total, first, second = map(moment, range(3))
    mean, variance = prior.times_normal(np.ones((1, 1)), np.array([[centre]]), np.array([[sd]]))
    assert mean.item() == pytest.approx(first / total, rel=0.01)
    assert variance.item() == pytest.approx(second / total - (first / total) ** 2, rel=0.03)


@pytest.mark.parametrize("law", LAWS)
def test_scattered_ratios_invent_no_taxon_and_the_intervals_hold_the_truth(law):
    errors, held = [], []
    for seed in range(100, 110):
        truth = survey(seed, 0.25, law=law)
        result = uc.unmix_pigments(truth.samples, truth.rough_ratios)
        assert result.method == "natural"
        assert result.scatter == pytest.approx(0.25, abs=0.08)
        assert result.shares.iloc[:, truth.absent].mean().max() < 0.02
        np.testing.assert_allclose(result.biomass.sum(axis=1), truth.samples["Chl a"])
        errors.append((result.shares - truth.shares).abs().mean().mean())
        bands = result.bands.shares
        held.append(((bands["low"] <= truth.shares) & (truth.shares <= bands["high"])).mean().mean())
    assert np.mean(errors) < 0.03
    assert 0.85 < np.mean(held) < 0.95


def test_auto_keeps_equation_4_only_where_the_noise_is_as_stated():
    samples, truth = mixture(shifted(), 100)
    kept = uc.unmix_pigments(samples)
    pd.testing.assert_frame_equal(
        kept.biomass, uc.unmix_pigments(samples, method="whiten").biomass, check_exact=True
    )
    assert said(kept, "Fixed ratios were kept")
    wide, narrow = kept.bands.biomass, kept.at_level(0.5).bands.biomass
    assert ((wide["low"] <= truth) & (truth <= wide["high"])).mean().mean() > 0.85
    assert (narrow["high"] - narrow["low"]).sum().sum() < 0.7 * (wide["high"] - wide["low"]).sum().sum()
    noisy = mixture(shifted(), 100, noise=3)[0]
    assert uc.unmix_pigments(noisy).method == "natural"
    assert uc.unmix_pigments(noisy, solver="newton").method == "whiten"


def test_chlorophyll_a_that_nothing_explains_shrinks_no_marker_to_nothing():
    two = table(["Fuco", "Peri", "Chl a"], Diatoms=[0.8, 0, 1], Dinos=[0, 0.7, 1])
    rng = np.random.default_rng(0)
    diatoms, unmarked = rng.uniform(0.5, 1.5, (2, 300))
    samples = pd.DataFrame({"Fuco": 0.8 * diatoms, "Peri": 0.002 * unmarked, "Chl a": diatoms + unmarked})
    result = uc.unmix_pigments(samples, two)
    assert result.ratios.loc["Dinos", "Peri"] >= 0.7 / 5 - 1e-9
    assert result.shares["Dinos"].mean() < 0.02


def test_bounds_are_hard_and_a_held_ratio_stays():
    two = table(["Fuco", "Peri", "Chl a"], Diatoms=[0.8, 0, 1], Dinos=[0, 0.7, 1])
    samples = mixture(two * [1.4, 1, 1])[0]
    bounds = pd.DataFrame({"taxon": ["Diatoms"], "pigment": ["Fuco"], "min": [0.6], "max": [0.9]})
    assert uc.unmix_pigments(samples, two).ratios.loc["Diatoms", "Fuco"] == pytest.approx(1.12, abs=0.02)
    assert uc.unmix_pigments(samples, two, bounds=bounds).ratios.loc["Diatoms", "Fuco"] == pytest.approx(0.9)
    assert uc.unmix_pigments(samples, two, bounds=bounds).bands.ratios["high"].iloc[0] == pytest.approx(0.9)
    assert said(uc.unmix_pigments(samples, two, bounds=bounds, method="whiten"), "leaving their bounds")
    np.testing.assert_array_equal(uc.unmix_pigments(samples, two, 0, method="natural").ratios, two)


def test_a_bloom_in_one_sample_of_many_is_kept():
    truth = survey(3, 0.25, 500)
    taxon = "Dinoflagellates"
    samples = truth.samples.assign(Peri=0.0)
    samples["Chl a"] *= 1 - truth.shares[:, 4]
    samples.loc["S7", ["Peri", "Chl a"]] += samples.loc["S7", "Chl a"] * np.array(
        [truth.rough_ratios.loc[taxon, "Peri"], 1]
    )
    shares = uc.unmix_pigments(samples, truth.rough_ratios).shares[taxon]
    assert shares["S7"] == pytest.approx(0.5, abs=0.12)
    assert shares.drop("S7").max() < 0.01


def test_gaps_blanks_a_typing_error_and_the_unit_spoil_no_other_sample():
    truth = survey(1, 0.2)
    usual, samples = uc.unmix_pigments(truth.samples, truth.rough_ratios), 1000 * truth.samples
    samples.loc["S0"] = 0.0
    samples.loc["S1", "Chl a"] = samples.loc["S2", "Fuco"] = np.nan
    samples.loc["S3", "Chl a"] /= 100
    result = uc.unmix_pigments(samples, truth.rough_ratios)
    assert (result.shares - usual.shares).iloc[4:].abs().mean().max() < 0.015
    assert result.biomass.loc["S1"].sum() == pytest.approx(1000 * truth.samples.loc["S1", "Chl a"], rel=0.3)
    assert result.scatter == pytest.approx(usual.scatter, abs=0.03)
    assert said(result, "No mixture", "S3")
    assert (result.bands.biomass["high"].loc["S0"] == 0).all()


def test_one_sample_is_given_the_usual_scatter_and_wide_intervals():
    result = uc.unmix_pigments(pd.DataFrame({"Fuco": [0.5], "Zea": [0.4], "Chl a": [1.2]}), method="natural")
    assert result.biomass.sum().sum() == pytest.approx(1.2)
    assert (result.bands.shares["high"] - result.bands.shares["low"]).min().min() > 0.2


def test_zeros_of_a_pigment_that_was_not_measured():
    samples = mixture(builtin_ratios("open"), noise=5)[0]
    usual = uc.unmix_pigments(samples.drop(columns="Chl c2-MGDG 18"))
    lacking = uc.unmix_pigments(samples.assign(**{"Chl c2-MGDG 18": 0.0}))
    np.testing.assert_allclose(lacking.shares, usual.shares, atol=0.01)
    unmeasured = uc.unmix_pigments(samples.assign(Lutein=0.0))
    np.testing.assert_allclose(unmeasured.shares.mean(), usual.shares.mean(), atol=0.04)
    assert said(unmeasured, "zeros of Lutein")


@pytest.mark.parametrize("name", ["table1", "open", "warm"])
def test_the_built_in_table_follows_the_pigments(name):
    samples, truth = mixture(builtin_ratios(name), noise=0)
    result = uc.unmix_pigments(samples.rename(columns={"Chl a": "Tchla", "Chl b": "MV chl b"}))
    pd.testing.assert_frame_equal(result.biomass, truth, check_names=False, atol=1e-5)


def test_a_program_that_names_the_taxa_of_table_1_still_gets_it():
    samples = mixture()[0].assign(Zea=0.001)
    assert "Diatoms A" in uc.unmix_pigments(samples, without_taxa=["Diatoms B"]).taxa


def test_the_chlorophyll_b_of_prochlorococcus_is_not_given_to_green_algae():
    samples, truth = mixture(builtin_ratios("warm"), noise=0)
    samples["DV chl b"] = truth["Prochlorococcus"]
    samples["Total chl b"] = samples.pop("Chl b") + samples["DV chl b"]
    np.testing.assert_allclose(
        uc.unmix_pigments(samples.rename(columns={"Chl a": "Tchla"})).biomass, truth, atol=1e-5
    )


def test_clusters_are_found_and_fitted_apart():
    two = table(["Fuco", "Peri", "Chl a"], Diatoms=[0.8, 0, 1], Dinos=[0, 0.7, 1])
    waters = [mixture(two * [f, 1, 1], 20, alpha=alpha)[0] for f, alpha in ((0.8, [30, 3]), (1.2, [6, 30]))]
    result = uc.unmix_pigments(pd.concat(waters, ignore_index=True), two, clusters=True)
    assert result.inputs.groups.tolist() == ["Cluster 1"] * 20 + ["Cluster 2"] * 20
    np.testing.assert_allclose(result.ratios.xs("Diatoms", level=1)["Fuco"], [0.64, 0.96], atol=0.06)
    assert uc.unmix_pigments(waters[0][:9], two, clusters=True).inputs.groups.nunique() == 1


def test_the_paper_s_checks_take_a_natural_fit_and_invent_no_taxon_either():
    truth = survey(2, 0.25, 20)
    result = uc.unmix_pigments(truth.samples, truth.rough_ratios)
    refits = pigments.bootstrap(result, repeats=5)
    assert refits.shares["mean"].iloc[:, truth.absent].mean().max() < 0.03
    assert (refits.ratios["sd"] > 0).all()
    fixed = uc.unmix_pigments(truth.samples, truth.rough_ratios, method="whiten")
    starts = pigments.random_starts(result, 2)
    assert starts.reference == fixed.objective
    assert "another fit" in starts.warnings[0]
    again = uc.unmix_pigments(result.samples, result.ratio_table, **result.settings.arguments())
    pd.testing.assert_frame_equal(
        again.tables()["share_intervals"], result.tables()["share_intervals"], check_exact=True
    )


def test_nor_is_it_where_the_laboratory_reports_both_forms_as_one():
    samples, truth = mixture(builtin_ratios("warm"), alpha=[0.5, 0.02, 0.1, 0.5, 0.3, 4, 2, 2, 8])
    samples["Chl b"] += np.linspace(0.2, 1.2, len(samples)) * truth["Prochlorococcus"]  # more with depth
    samples = samples.drop(columns=["Lutein", "Neo", "Violax"]).rename(columns={"Chl a": "Tchla"})
    result = uc.unmix_pigments(samples)
    assert result.shares["Chlorophytes"].mean() < 0.04
    assert not said(result, "seems to lack")
    without = uc.unmix_pigments(samples, builtin_ratios("warm"))
    assert without.shares["Chlorophytes"].mean() > 0.1
    assert said(without, "Green algae may come out too high")
    assert said(uc.unmix_pigments(samples.drop(columns="DV chl a")), "may include Prochlorococcus")


def test_the_intervals_of_grain_size_take_a_pigment_fit_too():
    result = uc.unmix_pigments(*survey(0, 0.25, 10)[:2])
    pd.testing.assert_frame_equal(
        uc.intervals(result, level=0.5).bands.shares["high"], pigments.intervals(result, 0.5).shares["high"]
    )


def test_a_list_of_bounds_for_any_sea_gives_prochlorococcus_only_with_its_divinyl_chlorophyll_a():
    rows = [
        ("Syn", "Zea", 0.1, 2),
        ("Pro", "Zea", 0.1, 1),
        ("Pro", "Dvchla", 1, 1),
        ("Diatoms", "Fuco", 0.4, 1),
    ]
    bounds = pd.DataFrame(rows, columns=["Class", "Pigment", "min", "max"])
    samples = pd.DataFrame({"Zea": [0.5], "Fuco": [0.7], "Tchla": [2.0]})
    assert uc.unmix_pigments(samples, bounds).taxa == ["Syn", "Diatoms"]
    assert uc.unmix_pigments(samples.assign(Dvchla=0.3), bounds).shares["Pro"].item() == pytest.approx(
        0.15, 0.02
    )


def test_shares_that_rest_on_no_marker_are_not_passed_off_as_results():
    samples, ratios, *_ = survey(0, 0.25, 14)
    unmarked = samples.copy()
    unmarked.iloc[:3, :-1] = 0.0
    result = uc.unmix_pigments(unmarked, ratios)
    assert "above the detection limit in 3 samples" in result.warnings[0]
    assert result.scatter == pytest.approx(uc.unmix_pigments(samples[3:], ratios).scatter, abs=0.01)
    assert said(uc.unmix_pigments(samples * 1e-6, ratios), "above the detection limit in 14 samples")
    assert "only 1 of the table's 8 taxa" in uc.unmix_pigments(samples[["Fuco", "Chl a"]]).warnings[0]
    too_much = samples.rename(columns={"Chl a": "Tchla"}).eval("DVchla = 2 * Tchla")
    assert said(uc.unmix_pigments(too_much), "DVchla exceeds the total")
