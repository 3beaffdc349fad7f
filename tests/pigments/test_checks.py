"""Section 7, against what can be worked out by other means."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import unmixcore as uc
from tests.pigments.mixtures import mixture, shifted, table
from unmixcore.base.errors import Cancelled
from unmixcore.demos import pigment_demo
from unmixcore.pigments import bootstrap, misfit_curve, random_starts, residual_checks, sample_posterior

TWO = table(["Fuco", "Peri", "Chl a"], Diatoms=[0.8, 0, 1], Dinos=[0, 0.7, 1])


def test_random_starts_agree_to_many_figures():
    result = uc.unmix_pigments(mixture(shifted())[0])
    starts = random_starts(result, 6)
    assert starts.agreeing == 6
    assert starts.warnings == []
    assert 0 < starts.biomass["sd"].max().max() < 1e-4


def test_random_starts_report_disagreement():
    noise = pd.DataFrame(np.random.default_rng(2).uniform(0.01, 0.08, (8, 12)), columns=shifted().columns)
    starts = random_starts(uc.unmix_pigments(noise.assign(**{"Chl a": 0.4}), method="whiten"), 10)
    assert starts.agreeing < 10
    assert starts.warnings


def test_the_parametric_bootstrap_gives_the_standard_errors_of_linear_regression():
    result = uc.unmix_pigments(mixture(TWO, samples=4, alpha=10)[0], TWO, ratio_sd=0)
    spread = bootstrap(result, repeats=800)
    for sample, sd in result.inputs.measured_sd.iterrows():
        design = TWO.to_numpy() / sd.to_numpy()
        expected = np.sqrt(np.linalg.inv(design @ design.T).diagonal())
        np.testing.assert_allclose(spread.biomass["sd"].loc[sample], expected, rtol=0.1)
        width = spread.biomass["high"].loc[sample] - spread.biomass["low"].loc[sample]
        np.testing.assert_allclose(width, 3.92 * expected, rtol=0.15)


@pytest.mark.parametrize("kind", ["parametric", "nonparametric"])
def test_bootstraps_agree_with_the_curvature_where_the_data_fix_the_ratios(kind):
    result = uc.unmix_pigments(mixture(TWO, samples=200)[0], TWO)
    spread = bootstrap(result, kind, 150)
    np.testing.assert_allclose(spread.ratios["sd"], result.ratio_errors["standard error"], rtol=0.3)
    np.testing.assert_allclose(spread.biomass["mean"], result.biomass, atol=0.005)
    first, second = (bootstrap(result, kind, 5, seed=1).ratios for _ in range(2))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def test_the_curve_falls_and_bends_where_the_ratios_come_free():
    samples, _ = mixture(shifted())
    curve = misfit_curve(uc.unmix_pigments(samples))
    misfit = curve.table["weighted RMS residual"]
    assert (np.diff(misfit) < 1e-9).all()
    assert misfit.iloc[12] == pytest.approx(
        uc.unmix_pigments(samples, ratio_sd=misfit.index[12], method="whiten").misfit
    )
    assert misfit[curve.bend] < 1.15 * misfit.iloc[-1] < misfit.loc[: curve.bend / 5].iloc[-1]
    assert misfit_curve(uc.unmix_pigments(mixture(noise=0)[0])).bend is None


def test_residual_checks_find_the_demo_s_change_with_depth_and_bands_remove_it():
    result = uc.unmix_pigments(pigment_demo.FILE)
    found = residual_checks(result).loc["Chl b"]
    expected = stats.spearmanr(result.samples.place("depth"), result.weighted_residuals["Chl b"])
    assert found["depth trend"] == pytest.approx(expected.statistic)
    assert found["depth trend p"] == pytest.approx(expected.pvalue)
    assert found["depth trend p"] < 0.01
    banded = uc.unmix_pigments(pigment_demo.FILE, depth_bands=[50])
    assert residual_checks(banded).loc["Chl b", "depth trend p"] > 0.05


def test_the_demo_files_are_what_the_generator_writes_and_the_fit_finds_their_truth():
    for name, content in pigment_demo.demo_files().items():
        stored = (pigment_demo.FILE.parent / name).read_bytes()
        assert stored.splitlines() == content.splitlines()
    result, truth = uc.unmix_pigments(pigment_demo.FILE), pigment_demo.transect().biomass
    assert result.warnings == []
    assert (result.shares - truth.div(truth.sum(axis=1), axis=0)).abs().mean().max() < 0.05


@pytest.mark.parametrize("work", [random_starts, misfit_curve, bootstrap, sample_posterior])
def test_long_work_reports_progress_and_can_be_cancelled(work):
    seen = []

    def progress(share):
        seen.append(share)
        if share > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        work(uc.unmix_pigments(mixture(TWO, samples=5)[0], TWO), progress=progress)
    assert len(seen) > 1
    assert seen == sorted(seen)
