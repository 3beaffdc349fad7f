"""The pigment figures are valid Plotly, and show the result's numbers."""

import numpy as np
import plotly.graph_objects as go
import pytest

import unmixcore as uc
from tests.pigments.mixtures import mixture, table
from unmixcore import pigment_demo
from unmixcore.pigments import bootstrap, misfit_curve, random_starts
from unmixcore.plots.pigments import checks, composition, ratios


def valid(figure):
    return go.Figure(
        {"data": [trace.to_plotly_json() for trace in figure.data], "layout": figure.layout.to_plotly_json()}
    )


@pytest.fixture(scope="module")
def result():
    return uc.unmix_pigments(pigment_demo.FILE, group_by="Zone")


@pytest.mark.parametrize("along", ["latitude", "longitude", "sample", "group"])
def test_stacked_shares_add_up_to_100(result, along):
    np.testing.assert_allclose(
        sum(bars.y for bars in valid(composition.stack(result, True, along)).data), 100
    )


def test_profiles_are_medians_by_depth(result):
    curve = next(t for t in valid(composition.depth_profiles(result, False)).data if t.name == "Diatoms B")
    expected = result.biomass["Diatoms B"].groupby(result.samples.place("depth")).median()
    np.testing.assert_allclose([curve.x, curve.y], [expected, expected.index])


def test_fitted_ratios_are_those_of_the_chosen_group(result):
    dots = next(t for t in valid(ratios.prior_and_fitted(result, "Antarctic")).data if t.name == "Diatoms A")
    np.testing.assert_allclose(dots.y, result.ratios.loc[("Antarctic", "Diatoms A"), ["Chl c1", "Fuco"]])


def test_twins_are_one_hatched_bar_and_names_stay_text():
    twins = table(["Fuco", "Peri", "Chl a"], **{"<b>A": [0.8, 0, 1], "B": [0.8, 0, 1], "C": [0, 0.7, 1]})
    bars = valid(composition.stack(uc.unmix_pigments(mixture(twins, 400)[0], twins))).data
    assert [(bar.name, bar.marker.pattern.shape) for bar in bars] == [("&lt;b&gt;A + B", "/"), ("C", "")]


def test_the_checks(result):
    spread, curve, starts = bootstrap(result, repeats=4), misfit_curve(result), random_starts(result, 2)
    assert valid(checks.misfit_against_freedom(result, curve)).data[1].x == (curve.bend,)
    np.testing.assert_array_equal(valid(checks.start_objectives(result, starts)).data[1].y, starts.objectives)
    relative = spread.ratios["sd"] / spread.ratios["mean"]
    np.testing.assert_allclose(valid(checks.precision(result, spread)).data[-1].y, relative)
    means = valid(checks.share_intervals(result, spread, "Diatoms B")).data[1].y
    assert means[-1] == pytest.approx(100 * spread.shares["mean"]["Diatoms B"].max())
    residuals = result.weighted_residuals["Fuco"]
    np.testing.assert_array_equal(
        valid(checks.residual_normal_plot(result, "Fuco")).data[1].y, np.sort(residuals)
    )
    np.testing.assert_array_equal(
        valid(checks.residuals_against(result, "Fuco", "depth")).data[0].y, residuals
    )
