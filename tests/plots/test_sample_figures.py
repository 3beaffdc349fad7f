"""Cores, gaps, groups, places and uneven classes, as they are drawn."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from scipy.special import ndtr

import unmixcore as uc
from tests.samples.cores import samples
from unmixcore.analysis.proxies import proxy
from unmixcore.demos import demo_truth, load_demo
from unmixcore.plots import data as data_plots
from unmixcore.plots import end_members, misfit, sediment, simplex
from unmixcore.plots.axes import View, chosen_group, class_axis
from unmixcore.plots.samples import abundances, groups, proxies
from unmixcore.results.bands import Bands, Draws
from unmixcore.sediment.density import has_uneven_classes
from unmixcore.synthetic import CARBON

CORES, TRUTH = load_demo("three_cores"), demo_truth("three_cores")
SITES = replace(CORES, depth=None, age=None)


def true_fit(data=CORES, banded=False):
    details = {"modes_um": TRUTH.modes_um, "modes_told": TRUTH.abundances > 0.3}
    fit = uc.Result(
        data=data, end_members=TRUTH.end_members, abundances=TRUTH.abundances, method="hals", details=details
    )
    curves, shares = (
        np.multiply.outer([0.9, 1, 1.1], part) for part in (TRUTH.end_members.values, TRUTH.abundances.values)
    )
    bands = Bands("bands", curves[0], curves[2], shares[0], shares[2], 0.9, Draws(curves, shares))
    return replace(fit, bands=bands if banded else None)


@pytest.mark.parametrize("depth", [CORES.depth, None])
def test_the_top_of_a_core_stays_on_top_in_calendar_years(depth):
    for age, label, direction in ((2000 - CORES.depth, "Year (CE)", True), (CORES.depth, "Age", "reversed")):
        fit = true_fit(replace(CORES, depth=depth, age=age, age_label=label))
        assert abundances.abundance_panels(fit, View(down="age")).layout.yaxis.autorange == direction


def test_many_cores_give_way_to_a_column_with_few_groups():
    columns = {"Hole": [f"B{at // 2}" for at in range(60)], "Formation": ["Boxtel", "Echteld"] * 30}
    data = replace(samples(np.arange(60) % 2, **columns), core_column="Hole")
    assert chosen_group(data) == "Formation"
    assert chosen_group(replace(CORES, metadata=CORES.metadata.assign(Unit=["a", "b"] * 100))) == "Core"


def longest_step(trace):
    return np.nanmax(np.abs(np.diff(np.asarray(trace.y, dtype=float))))


@pytest.mark.parametrize(
    ("data", "view", "banded"),
    [(CORES, View(down="age"), True), (CORES, View("phi", cores=["Slope"]), False), (SITES, View(), True)],
)
def test_every_figure_of_the_samples_is_valid(data, view, banded):
    fit = true_fit(data, banded)
    made = proxy(fit, "EM3", "EM1", floor=0.05)
    figures = [draw(fit, view) for draw in abundances.layouts(fit).values()]
    figures += [draw(made, [CARBON], view) for draw in (proxies.proxy_down, proxies.proxy_boxes)]
    figures += [proxies.proxy_against(made, CARBON, view), proxies.proxy_map(made)]
    figures += [data_plots.heat_map(data, view), misfit.r2_by_sample(fit, view)]
    for figure in figures:
        assert go.Figure(figure.to_dict()).layout.yaxis.title.text


def test_each_core_has_a_panel_on_its_own_depths():
    figure = abundances.abundance_panels(true_fit(), View(cores=["Basin", "Inlet"]))
    for axis, core in (("y", "Basin"), ("y2", "Inlet")):
        rows = (CORES.core == core).to_numpy()
        mud = next(trace for trace in figure.data if trace.yaxis == axis)
        np.testing.assert_array_equal(mud.y, CORES.depth[rows])
        np.testing.assert_allclose(mud.x, 100 * TRUTH.abundances["EM1"][rows])


@pytest.mark.parametrize("cores", [[], ["Slope"]])
@pytest.mark.parametrize("banded", [False, True])
def test_no_line_band_or_area_crosses_a_gap(cores, banded):
    fit, view = true_fit(banded=banded), View(cores=cores)
    described = sediment.Described(CORES, uc.grain_statistics(CORES), view=view)
    figures = [abundances.abundance_panels(fit, view), abundances.abundance_stack(fit, view)]
    figures += [
        proxies.proxy_down(proxy(fit, "EM3", "EM1"), [CARBON], view),
        sediment.percentiles_down(described),
    ]
    lines = [trace for figure in figures for trace in figure.data if "lines" in trace.mode]
    assert max(map(longest_step, lines)) <= 5  # the widest spacing; the gap is 36 cm
    assert not any(trace.fill in ("tozerox", "tonextx") and np.isnan(trace.y).any() for trace in lines)


def test_a_heat_map_leaves_the_gap_blank():
    (cells,) = data_plots.heat_map(CORES, View(cores=["Slope"])).data
    assert np.asarray(cells.y)[np.isnan(cells.z).all(1)].tolist() == [98, 128]


def test_samples_without_depth_are_named_and_never_joined():
    fit = true_fit(SITES)
    figure = abundances.abundance_panels(fit)
    assert {trace.mode for trace in figure.data} == {"markers"}
    assert figure.layout.yaxis.ticktext[0] == "Inlet-002"
    assert list(abundances.layouts(fit))[:2] == ["Groups", "Means"]
    mud = (100 * TRUTH.abundances["EM1"]).groupby(CORES.core, sort=False)
    np.testing.assert_allclose(groups.abundance_boxes(fit).data[0].median, mud.median())
    np.testing.assert_allclose(groups.group_means(fit).data[0].x, mud.mean())
    places = groups.abundance_map(fit).data[0]
    np.testing.assert_allclose([places.x, places.marker.color], [[9.804, 9.826, 9.851], mud.mean()])


def test_a_mode_is_drawn_only_where_it_is_told():
    rows = (CORES.core == "Inlet").to_numpy()
    sand = abundances.modes_down(true_fit(), View(cores=["Inlet"])).data[2]
    np.testing.assert_allclose(sand.x, TRUTH.modes_um["EM3"].where(TRUTH.abundances["EM3"] > 0.3)[rows])
    assert "Modes" not in abundances.layouts(replace(true_fit(), details={}))


def test_a_column_of_names_stands_beside_the_proxy():
    data = replace(CORES, metadata=CORES.metadata.assign(Unit=np.where(CORES.depth < 50, "upper", "lower")))
    figure = proxies.proxy_down(proxy(true_fit(data), "EM3"), ["Unit"], View(cores=["Basin"]))
    strip, names = figure.data[-1], go.Figure(figure.to_dict()).layout.xaxis2.ticktext
    assert [names[code] for code in strip.x] == ["upper" if depth < 50 else "lower" for depth in strip.y]


def test_points_take_the_colour_of_any_column():
    by_carbon = simplex.mixing_plane(true_fit(), view=View(colour_by=CARBON)).data[0]
    np.testing.assert_array_equal(by_carbon.marker.color, CORES.metadata[CARBON])
    by_core = simplex.mixing_plane(true_fit(), view=View(colour_by="Core")).data[:3]
    assert {trace.name: len(trace.x) for trace in by_core} == CORES.core.value_counts().to_dict()


def test_a_curve_on_uneven_classes_is_drawn_as_its_density():
    edges = np.concatenate([np.geomspace(0.5, 4, 7), np.geomspace(4, 128, 41)[1:]])  # half, then eighth φ
    sizes = np.sqrt(edges[1:] * edges[:-1])
    shares = np.diff(ndtr(np.log2(edges / 9) / 1.2))
    data = uc.Dataset(pd.DataFrame([shares / shares.sum()], columns=sizes), sizes, edges_um=edges)
    assert sizes[shares.argmax()] < 4
    figure = data_plots.all_spectra(data)
    normal = 100 * np.exp(-((np.log2(sizes / 9) / 1.2) ** 2) / 2) / (1.2 * np.sqrt(2 * np.pi))
    np.testing.assert_allclose(figure.data[-1].y, normal, atol=0.2)
    assert figure.layout.yaxis.title.text == "Share per φ unit (%)"
    fit = uc.Result(data=data, end_members=data.values, abundances=pd.DataFrame([[1.0]]), method="hals")
    for trace in end_members.sample_fit(fit, 0).data:
        np.testing.assert_allclose(trace.y, normal, atol=0.2)


def test_a_wide_pan_is_drawn_with_the_area_that_it_holds():
    edges = np.array([1, 62.5, 125, 250, 500, 1000])
    sizes = np.sqrt(edges[1:] * edges[:-1])
    data = uc.Dataset(pd.DataFrame([[0.2, 0.6, 0.15, 0.05, 0]], columns=sizes), sizes, edges_um=edges)
    mean = data_plots.all_spectra(data, View("phi")).data[-1]
    assert -np.trapezoid(mean.y, mean.x) == pytest.approx(100, abs=2)


def test_rounded_sizes_are_still_even():
    rounded = np.array([float(f"{size:.3g}") for size in CORES.sizes_um])
    assert not has_uneven_classes(replace(CORES, sizes_um=rounded))


def test_the_last_named_class_keeps_its_label():
    data = samples(range(3))
    named = replace(
        data, values=data.values.set_axis([f"Taxon {at}" for at in range(100)], axis=1), sizes_um=None
    )
    axis = class_axis(named)
    assert (axis["ticktext"][-1], axis["ticklabeloverflow"]) == ("Taxon 99", "allow")
    assert axis["range"][1] > axis["tickvals"][-1]
