"""The sampler draws from the posterior of its model."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import betaln, expit, log_expit, logit

import unmixcore as uc
from tests.pigments.mixtures import mixture, table
from unmixcore.pigments import sample_posterior
from unmixcore.pigments.bayes import posterior as running
from unmixcore.pigments.uncertainty import error_models

TWO = table(["Fuco", "Peri", "Chl a"], Diatoms=[0.8, 0, 1], Dinos=[0, 0.7, 1])


@pytest.mark.parametrize("share_prior", ["flat", "learnt"])
def test_the_posterior_is_that_of_quadrature(share_prior):
    """One noisy sample, with a share near zero and one free ratio: small enough for a grid."""
    samples = pd.DataFrame({"Fuco": [0.6], "Peri": [0.06], "Chl a": [1.0]})
    ratio_sd = table(TWO.columns, Diatoms=[0.2, 0, 0], Dinos=[0, 0, 0])
    result = uc.unmix_pigments(samples, TWO, ratio_sd, relative_error=0.05, detection_limit=0.05)
    found = sample_posterior(result, draws=150, share_prior=share_prior)

    share = expit(np.linspace(-45, 3, 400))
    prior = np.ones_like(share)
    if share_prior == "learnt":
        alphas = np.exp(np.arange(np.log(0.2) + 0.05, 4.5, 0.1))
        weights = stats.norm.pdf(np.log(alphas))
        # The ratio of the two rates, each gamma(1/2), shifts the logit of a beta variable.
        logits, step = np.linspace(-60, 60, 1201, retstep=True)
        a, b, x = alphas[:, None], alphas, logits[:, None, None]
        beta = np.exp(a * log_expit(x) + b * log_expit(-x) - betaln(a, b)) @ weights @ weights
        prior = beta @ (step / np.cosh((logit(share) - logits[:, None]) / 2)) / (share * (1 - share))
    share, total, ratio = np.meshgrid(
        share, np.linspace(0.4, 1.6, 30), np.linspace(0.2, 1.8, 40), indexing="ij"
    )
    normal, width = stats.norm.pdf, np.linalg.inv(error_models(result)[0].prior.precision).item() ** 0.5
    density = prior[:, None, None] * share * (1 - share) * stats.lognorm.pdf(ratio, width, scale=0.8)
    density *= normal(1.0, total, 0.1) * normal(0.6, total * (1 - share) * ratio, 0.08)
    density *= normal(0.06, total * share * 0.7, 0.053)
    for values, mean, sd in (
        (share, *(found.shares[name]["Dinos"].item() for name in ("mean", "sd"))),
        (total * (1 - share), *(found.biomass[name]["Diatoms"].item() for name in ("mean", "sd"))),
        (ratio, found.ratios["mean"].item(), found.ratios["sd"].item()),
    ):
        expected = np.average(values, weights=density)
        spread = np.average((values - expected) ** 2, weights=density) ** 0.5
        assert mean == pytest.approx(expected, abs=0.12 * spread)
        assert sd == pytest.approx(spread, rel=0.12)
    assert found.max_rhat < 1.05


def test_intervals_hold_the_truth_and_are_wide_for_twins():
    ratios = table(TWO.columns, A=[0.8, 0, 1], B=[0.8, 0, 1], Dinos=[0, 0.7, 1])
    samples, truth = mixture(ratios, samples=60, alpha=1.0)
    found = sample_posterior(uc.unmix_pigments(samples, ratios, 0.01), draws=60, chains=2, share_prior="flat")
    low, high = found.biomass["low"], found.biomass["high"]
    assert ((low < truth) & (truth < high)).mean().between(0.85, 1).all()
    assert ((high - low)["A"] / (truth["A"] + truth["B"])).median() > 0.7
    assert ((high - low)["Dinos"] / truth["Dinos"]).median() < 0.1


def test_groups_gaps_and_blank_samples_with_the_same_draws_on_any_number_of_threads(monkeypatch):
    samples = mixture(TWO, samples=10)[0].assign(Zone=["a", "b"] * 5)
    samples.iloc[0, :3], samples.iloc[1, 0], samples.iloc[2, :3] = 0.0, np.nan, [0.8, 0.0, 1.0]
    result = uc.unmix_pigments(samples, TWO, group_by="Zone", method="whiten")
    alone = sample_posterior(result, draws=15, chains=2)
    monkeypatch.setattr(running, "_THREADS_FROM", 1)
    threaded = sample_posterior(result, draws=15, chains=2)
    for name, expected in alone.tables().items():
        pd.testing.assert_frame_equal(threaded.tables()[name], expected, check_exact=True)
    np.testing.assert_allclose(alone.biomass["mean"], result.biomass, atol=0.05, rtol=0.05)
    assert alone.shares["mean"].isna().all(axis=1).tolist() == [True] + [False] * 9
    assert alone.traces.kept("Fuco in Diatoms (b)").shape == (2, 15)
    assert alone.verdict.text in alone.warnings


def test_held_ratios_and_a_single_taxon():
    samples = pd.DataFrame({"Fuco": [0.4, 0.8], "Chl a": [0.5, 1.0]})
    found = sample_posterior(uc.unmix_pigments(samples, TWO.iloc[:1], 0), draws=30, chains=2)
    np.testing.assert_allclose(found.biomass["mean"]["Diatoms"], [0.5, 1.0], rtol=0.01)
    assert found.ratios.empty
