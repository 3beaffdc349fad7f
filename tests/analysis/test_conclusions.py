"""Verdicts and the limits of modes, on draws whose scatter is known."""

from dataclasses import replace

import numpy as np
import pytest

import unmixcore as uc
from unmixcore.analysis.conclusions import firmness
from unmixcore.results.bands import Bands, Draws
from unmixcore.synthetic import random_mixture

FIT = uc.unmix(random_mixture(2, 60).data, 2)
OWN, CURVES = FIT.abundances.to_numpy(), FIT.end_members.to_numpy()


def with_draws(errors, curves=CURVES):
    """`errors` are draws x samples, added to one end member and taken from the other."""
    drawn = OWN + errors[..., None] * [1, -1]
    draws = Draws(np.broadcast_to(curves, (len(drawn), *CURVES.shape)), drawn)
    return replace(
        FIT, bands=Bands("", CURVES, CURVES, *np.quantile(drawn, [0.05, 0.95], axis=0), 0.9, draws)
    )


def normal(seed=0):
    return np.random.default_rng(seed).normal(size=(400, len(OWN)))


@pytest.mark.parametrize(("points", "verdict"), [(7, "firm"), (10, "borderline"), (14, "not firm")])
def test_a_width_at_the_threshold_is_borderline_for_every_seed(points, verdict):
    fits = [with_draws(points / 100 / (2 * 1.645) * normal(seed)) for seed in range(10)]
    assert {firmness(fit).loc["EM1", "percentages"] for fit in fits} == {verdict}


def test_chains_that_disagree_make_the_changes_borderline():
    errors = normal() * OWN[:, 0].std() * np.repeat([0.1, 0.5], 200)[:, None]
    mixed = np.random.default_rng(0).permutation(errors)
    assert [firmness(with_draws(each)).loc["EM1", "changes"] for each in (mixed, errors)] == [
        "not firm",
        "borderline",
    ]


@pytest.mark.parametrize("percent", [3, 7])
def test_a_second_peak_is_reported_and_leaves_the_limits_of_the_first_alone(percent):
    curves = np.repeat(CURVES[None], 400, axis=0)
    curves[: 4 * percent, 0] = CURVES[1]
    fit = with_draws(0.01 * normal(), curves)
    fine, coarse = (row for _, row in uc.size_intervals(fit).iterrows())
    assert fine["mode high (µm)"] == pytest.approx(fine["mode (µm)"])
    assert fine["other peak (µm)"] == pytest.approx(coarse["mode (µm)"])
    assert fine["other peak (% of draws)"] == pytest.approx(percent) and np.isnan(coarse["other peak (µm)"])
    assert "two separate peaks" in uc.safe_conclusions(fit)[-1]
