"""CHEMTAX, its comparison with the default fit, and the sums of taxa that cannot be told apart."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import nnls

import unmixcore as uc
from tests.pigments.surveys import survey
from unmixcore.export.pigments import pigment_paragraph
from unmixcore.pigments import comparison

CASE = survey(1, 0.2, samples=30, law="blooms")


@cache
def fitted(method):
    return uc.unmix_pigments(CASE.samples, CASE.rough_ratios, method=method)


def test_with_the_ratios_held_it_is_weighted_least_squares_on_normalised_samples():
    fit = uc.unmix_pigments(CASE.samples, CASE.rough_ratios, 0, method="chemtax")
    scaled = CASE.samples.div(CASE.samples.sum(axis=1), axis=0)
    weights = np.minimum(1 / scaled.mean(), 30)
    expected = np.array(
        [nnls((CASE.rough_ratios * weights).T, row * weights)[0] for _, row in scaled.iterrows()]
    )
    np.testing.assert_allclose(fit.shares, expected / expected.sum(1, keepdims=True), atol=1e-4)
    np.testing.assert_allclose(fit.biomass.sum(axis=1), CASE.samples["Chl a"])


def test_it_nears_the_truth_within_its_limits_and_says_what_it_is():
    fit = fitted("chemtax")
    assert np.abs(fit.shares.to_numpy() - CASE.shares).mean() < 0.05
    factors = (fit.ratios / CASE.rough_ratios).stack().dropna()
    assert factors.between(1 / 6 - 1e-9, 6 + 1e-9).all()
    text = str(pigment_paragraph(fit))
    assert "best 6 of 60 runs" in text and "Mackey, M. D." in text and "equation 4" not in text


def test_the_comparison_measures_the_distance_between_the_two():
    own, other = fitted("natural"), fitted("chemtax")
    table, distance = comparison.compared(own, other), 100 * (own.shares - other.shares).abs().mean()
    np.testing.assert_allclose(table.loc[own.taxa, comparison.DISTANCE], distance)
    assert (comparison.compared(own, own)[comparison.INSIDE] == 100).all()
    assert f"{distance.mean():.1f} points" in comparison.finding(own, other)


def test_two_diatoms_with_nearly_the_same_pigments_get_a_sum_that_is_better_known():
    rng = np.random.default_rng(0)
    ratios = pd.DataFrame({"Fuco": [0.6, 0.8, 0], "Peri": [0, 0, 0.6], "Chl a": 1.0}, ["A", "B", "Dino"])
    biomass = rng.lognormal(0, 0.5, (40, 3)) * [1, 1, 0.2]
    markers = np.einsum("nt,ntp->np", biomass, ratios.to_numpy()[:, :2] * rng.lognormal(0, 0.15, (40, 3, 2)))
    fit = uc.unmix_pigments(
        pd.DataFrame(np.c_[markers, biomass.sum(1)], columns=ratios.columns), ratios, method="natural"
    )
    assert fit.confounded == [["A", "B"]]
    low, high = (fit.bands.shares_and_sums[side] for side in ("low", "high"))
    widths = 100 * (high - low).mean()
    assert widths["A + B"] < widths[["A", "B"]].min() / 2
    assert (
        pd.Series(biomass[:, :2].sum(1) / biomass.sum(1), low.index)
        .between(low["A + B"], high["A + B"])
        .mean()
        > 0.8
    )
    assert f"their sum is on average {widths['A + B']:.1f}" in pigment_paragraph(fit).text
    assert set(fit.tables()["sum_intervals"]["taxon"]) == {"A + B"}
    assert [text.get_text() for text in uc.journal_figure(fit).figure.axes[0].get_legend().texts] == [
        "A + B",
        "Dino",
    ]
