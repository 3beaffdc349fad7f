"""What the lessons' answers say holds for what their figures show."""

from itertools import combinations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import unmixcore as uc
from unmixcore.demos import load_demo
from unmixcore.io.frames import as_dataset
from unmixcore.lessons.descents import STARTS, descents
from unmixcore.lessons.emma_steps import emma_steps
from unmixcore.lessons.hidden import hidden_mixture
from unmixcore.lessons.mixing import Recipe, without_and_with_mixing
from unmixcore.measures.matching import mean_angle
from unmixcore.plots.lessons import against_truth
from unmixcore.plots.lessons.emma_steps import step_figures

OXIDES = pd.DataFrame(np.random.default_rng(0).dirichlet(np.ones(5), 20), columns=list("abcde")).assign(f=0.0)


@pytest.mark.parametrize(
    "recipe", [Recipe(), Recipe(2, 100, 0, 10, 10), Recipe(6, 100, 0, 10, 20), Recipe(4, 0, 0, 0, 50, 7)]
)
def test_mixing_keeps_r2_high_and_spoils_the_end_members(recipe):
    pure, mixed = without_and_with_mixing(recipe)
    assert mixed.r2 > 0.97
    assert mixed.angle_to_truth > pure.angle_to_truth + 3


@pytest.mark.parametrize(
    ("data", "count", "l"),
    [(load_demo("soils"), 4, 0.05), (load_demo("gaotai_lake"), 1, 0.0), (as_dataset(OXIDES), 3, 0.0)],
)
def test_the_steps_are_emmas_and_rotation_explains_no_more(data, count, l):
    steps, fit = emma_steps(data, count, l), uc.unmix(data, count, "emma", l=l)
    pd.testing.assert_frame_equal(steps.result.end_members, fit.end_members)
    assert steps.explained_rotated == pytest.approx(steps.explained[count - 1], abs=1e-10)
    low, high = np.quantile(data.matrix, [l, 1 - l], axis=0, method="hazen")
    for shape, curve in zip(np.nan_to_num(steps.normalised), fit.end_members.to_numpy(), strict=True):
        assert np.corrcoef(shape * (high - low), curve - low)[0, 1] == pytest.approx(1)
    for step in range(1, 8):
        for figure in step_figures(steps, step):
            go.Figure(figure.to_dict())


def test_the_starts_end_in_equal_fits_that_differ_and_miss_the_truth():
    runs = descents()
    ends = [path[-1] for path in runs.fits.values()]
    assert np.ptp([fit.angle for fit in ends]) < 0.001
    assert all(path[0].angle > 10 * path[-1].angle for path in runs.fits.values())
    assert min(map(runs.angle_to_truth, ends)) > 5
    assert (
        min(mean_angle(a.end_members.to_numpy(), b.end_members.to_numpy()) for a, b in combinations(ends, 2))
        > 3
    )
    first, last = (against_truth.descent(runs, STARTS[0], at) for at in (0, 12))
    go.Figure(last.to_dict())
    assert first.layout.xaxis.range == last.layout.xaxis.range
    np.testing.assert_allclose([trail.x[-1] for trail in last.data[:3]], last.data[-1].x)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_an_easy_count_can_be_told_from_the_misfit(number):
    mixture = hidden_mixture(number, "Easy")
    count = len(mixture.end_members)
    fewer, right, more = (uc.unmix(mixture.data, count + step).angle for step in (-1, 0, 1))
    assert fewer > 3 * right
    assert more > 0.8 * right


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_drift_lowers_r2_and_moves_the_end_members(seed):
    steady, drifting = (without_and_with_mixing(Recipe(seed=seed, drift=drift))[0] for drift in (0, 20))
    assert drifting.r2 < steady.r2 - 0.01
    assert drifting.angle_to_truth > steady.angle_to_truth + 1
    assert uc.unmix(Recipe(seed=seed, drift=20).mixture().data, 3, "drift").r2 > 0.98
