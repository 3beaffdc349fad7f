"""The pigment figures are valid Plotly, and show the result's numbers."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import unmixcore as uc
from tests.pigments.mixtures import mixture, table
from unmixcore.demos import pigment_demo
from unmixcore.pigments import bootstrap, misfit_curve, random_starts
from unmixcore.plots.pigments import checks, composition, places, ratios
from unmixcore.plots.pigments.gallery import pigment_figures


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


def test_bars_have_one_width_however_the_stations_are_spaced():
    samples = mixture(samples=4)[0].assign(Lat=[-60.0, -59.99, -59.5, -20.0])
    figure = valid(composition.stack(uc.unmix_pigments(samples), along="latitude"))
    assert (figure.layout.xaxis.type, {bars.width for bars in figure.data}) == ("category", {0.9})
    assert list(figure.data[0].x) == ["-60", "-59.99", "-59.5", "-20"]


def test_twenty_taxa_have_twenty_colours():
    own = pd.DataFrame(np.eye(20) / 2, [f"T{n}" for n in range(20)], [f"p{n}" for n in range(20)])
    own["Chl a"] = 1.0
    bars = valid(composition.stack(uc.unmix_pigments(mixture(own, 5, noise=0)[0], own))).data
    assert len({bar.marker.color for bar in bars}) == 20


@pytest.mark.parametrize(
    ("along", "columns"), [("distance", [0, 222.39]), ("longitude", [179, 181]), ("time", [0, 86_400_000])]
)
def test_a_section_is_linear_in_depth_across_the_date_line(along, columns):
    two = table(["Fuco", "Peri", "Chl a"], A=[0.5, 0, 1], B=[0, 0.5, 1])
    about = {"Depth": [0, 78, 0, 40], "Lat": 0, "Lon": [179, 179, -179, -179]}
    samples = pd.DataFrame(about | {"Date": ["1970-01-01"] * 2 + ["1970-01-02"] * 2, "Chl a": 2.0})
    samples["Fuco"], samples["Peri"] = [0.1, 0.88, 0.5, 0.5], [0.9, 0.12, 0.5, 0.5]
    cells = valid(places.section(uc.unmix_pigments(samples, two, 0), "A", along)).data[0]
    np.testing.assert_allclose(cells.x, columns, atol=0.01)
    np.testing.assert_allclose(cells.z[:, 0], 10 + cells.y, atol=1e-6)
    np.testing.assert_allclose(cells.z[:, 1], np.where(cells.y <= 40, 50, np.nan), atol=1e-6)


def test_stations_stand_at_their_positions(result):
    dots = valid(places.stations(result, "Diatoms A", shares=False)).data[0]
    expected = (
        result.biomass["Diatoms A"]
        .groupby([result.metadata["Latitude"], result.metadata["Longitude"]])
        .mean()
    )
    assert list(zip(dots.y, dots.x, strict=True)) == list(expected.index)
    np.testing.assert_allclose(dots.marker.color, expected)


def test_every_figure_of_a_clustered_natural_fit_is_valid():
    figures = pigment_figures(uc.unmix_pigments(pigment_demo.FILE, method="natural", clusters=2))
    drawn = {title: valid(make()) for title, make in figures.items()}
    assert [trace.type for trace in drawn["Sections"].data] == ["heatmap"] * 8
    assert {"Cluster 1", "Cluster 2"} <= {trace.name for trace in drawn["Tree of the samples"].data}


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
