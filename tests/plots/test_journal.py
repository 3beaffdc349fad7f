import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import unmixcore as uc
from tests.known_groups import dataset, in_groups, lognormal
from unmixcore.demos import load_demo, pigment_demo
from unmixcore.plots.style import colour
from unmixcore.results.bands import Bands

DEPTH = np.r_[
    np.arange(10.0), 60 + np.arange(10.0), 200, 5 * np.arange(12.0)
]  # A has gaps, and a lone sample
DATA = dataset(
    in_groups(np.arange(33) % 5),
    depth=DEPTH,
    depth_label="Depth (cm)",
    age=2000 - DEPTH,
    age_label="Year CE",
    core_column="Core",
    metadata={"Core": ["A"] * 21 + ["$B^$"] * 12, "TOC (%)": np.linspace(1, 9, 33), "Note": ["x"] * 33},
)
FIT = uc.unmix(DATA, 3)


def texts(figure):
    root = ElementTree.fromstring(figure.to_bytes("svg"))
    return [text.text for text in root.iter("{http://www.w3.org/2000/svg}text")]


def test_each_core_has_its_own_values_and_no_line_or_band_crosses_a_gap():
    curves, shares = FIT.end_members.to_numpy(), FIT.abundances.to_numpy()
    fit = replace(FIT, bands=Bands("90 % intervals", curves, curves, 0.8 * shares, 1.1 * shares, 0.9))
    figure = uc.journal_figure(fit, ["EM2", "TOC (%)"])
    first, _, second, carbon = figure.figure.axes
    x, y = first.lines[0].get_data()
    np.testing.assert_allclose(x[np.isfinite(x)], 100 * shares[:21, 1])
    assert np.nanmax(np.diff(y)) == 1
    assert max(np.ptp(path.vertices[:, 1]) for path in first.collections[0].get_paths()) == 9
    assert first.lines[1].get_ydata().tolist() == [200]
    np.testing.assert_allclose(carbon.lines[0].get_xydata(), np.c_[DATA.metadata["TOC (%)"], DEPTH][21:])
    assert first.get_xlim() == second.get_xlim()
    assert first.get_ylim()[0] > 200 > 60 > second.get_ylim()[0] > second.get_ylim()[1]
    assert "Shading shows 90 % intervals. Lines stop at long gaps" in figure.caption


def test_files_have_the_size_asked_for_on_white_with_text_as_text():
    with matplotlib.style.context("dark_background"):
        figure = uc.journal_figure(FIT, ["EM1"], "single", height=60, font_pt=7)
        pdf, png = figure.to_bytes("pdf"), Image.open(io.BytesIO(figure.to_bytes("png")))
        assert {"(a) A", "(b) $B^$", "Depth (cm)", "EM1 (%)"} <= set(texts(figure))
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", pdf).groups()
    np.testing.assert_allclose(np.array(box, float) * 25.4 / 72, [90, 60])
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf
    assert pdf == figure.to_bytes("pdf")
    np.testing.assert_allclose(
        [*png.size, png.info["dpi"][0]], [90 / 25.4 * 600, 60 / 25.4 * 600, 600], atol=1
    )
    assert png.getpixel((0, 0)) == (255, 255, 255, 255) and np.mean(png) > 240
    assert set(re.findall(rb"font-size: ([\d.]+)px", figure.to_bytes("svg"))) == {b"7"}


def test_titles_ranges_and_colours_are_the_users():
    curves = uc.Panel("end members", x_title="Diameter", x_range=(1, 500), y_range=(None, 20))
    carbon = uc.Panel("TOC (%)", x_range=(0, 4), y_title="Year", colour="red")
    figure = uc.journal_figure(FIT, [curves, carbon], colours={"EM3": "#123456"}, cores=["A"], down="age")
    top, track = figure.figure.axes
    assert (top.get_xlabel(), top.get_xlim(), top.get_ylim()) == ("Diameter", (1, 500), (0, 20))
    assert (top.lines[2].get_color(), track.lines[0].get_color()) == ("#123456", "red")
    assert (track.get_xlim(), track.get_ylabel()) == ((0, 4), "Year")
    assert track.get_ylim()[1] > 2000  # the top of the core stays on top
    assert "hides 8 of its values" in figure.warnings[0]


def test_uneven_classes_are_drawn_per_phi_unit():
    edges = np.r_[np.geomspace(1, 64, 25), 128, 256, 512]
    data = dataset(lognormal([40], [0.6], edges), edges)
    (axes,) = uc.journal_figure(data, ["samples"], "single").figure.axes
    x, y = axes.lines[0].get_data()
    assert x[y.argmax()] == pytest.approx(40, rel=0.1)
    assert y.max() == pytest.approx(100 * np.log(2) / (0.6 * np.sqrt(2 * np.pi)), rel=0.02)
    assert axes.get_ylabel() == "Share per φ unit (%)"


def test_samples_without_depth_are_boxes_and_not_a_core():
    fit = replace(FIT, data=replace(DATA, depth=None, age=None))
    (axes,) = uc.journal_figure(fit, ["TOC (%)"], "single").figure.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["A", "$B^$"]
    assert {line.get_linestyle() for line in axes.lines} == {"None"}
    assert (axes.patches[0].get_x(), axes.patches[0].get_width()) == (2.25, 2.5)


def test_a_column_measured_in_some_samples_is_joined_but_not_across_a_gap():
    carbon = DATA.metadata["TOC (%)"].where(np.arange(33) % 3 == 0)
    data = replace(DATA, metadata=DATA.metadata.assign(**{"TOC (%)": carbon}))
    (axes,) = uc.journal_figure(data, ["TOC (%)"], cores=["A"]).figure.axes
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), [0, 3, 6, 9, np.nan, 62, 65, 68])
    assert axes.lines[0].get_marker() == "o"


def test_one_mode_has_its_own_axis_and_is_drawn_only_where_told():
    modes = FIT.abundances * 0 + np.linspace(30, 33, 33)[:, None]
    told = FIT.abundances > 0.3
    fit = replace(FIT, details={"modes_um": modes, "modes_told": told}).renamed(["clay", "dust", "sand"])
    (axes,) = uc.journal_figure(fit, ["dust mode"], cores=["$B^$"]).figure.axes
    np.testing.assert_array_equal(axes.lines[0].get_xdata(), modes["EM2"].where(told["EM2"])[21:])
    assert axes.get_xlabel() == "dust mode (µm)" and 29 < axes.get_xlim()[0] < axes.get_xlim()[1] < 34


def test_a_scatter_plot_is_coloured_by_names_or_by_numbers():
    data = replace(DATA, metadata=DATA.metadata.assign(Facies=["mud"] * 5 + ["sand"] * 28))
    panels = [uc.Panel("EM1", against="TOC (%)", colour_by=by) for by in ("Facies", "Depth (cm)", None)]
    figure = uc.journal_figure(replace(FIT, data=data), panels)
    by_name, by_number, by_core = figure.figure.axes
    assert [text.get_text() for text in by_name.get_legend().texts] == ["mud", "sand"]
    np.testing.assert_allclose(by_name.lines[0].get_xdata(), DATA.metadata["TOC (%)"][:5])
    np.testing.assert_array_equal(by_number.collections[0].get_array(), DEPTH)
    assert not {line.get_color() for line in by_core.lines} & {colour(j) for j in range(FIT.count)}
    assert b"/Subtype /Image" not in figure.to_bytes("pdf")


def test_a_map_is_true_to_scale_with_the_mean_of_each_place():
    places = {"Longitude": [5.0] * 21 + [7.0] * 12, "Latitude": [59.0] * 21 + [61.0] * 12}
    fit = replace(FIT, data=replace(DATA, metadata=DATA.metadata.assign(**places)))
    figure = uc.journal_figure(fit, [uc.Panel("abundances", "map")], cores=["A"])
    second = figure.figure.axes[1]
    shares = 100 * FIT.abundances["EM2"]
    np.testing.assert_allclose(second.collections[0].get_array(), [shares[:21].mean(), shares[21:].mean()])
    assert second.get_aspect() == pytest.approx(2, rel=0.01)
    assert "mapped as their mean" in figure.caption


def test_the_caption_explains_only_what_is_drawn():
    curves, shares = FIT.end_members.to_numpy(), FIT.abundances.to_numpy()
    fit = replace(FIT, bands=Bands("90 % intervals", curves, curves, 0.8 * shares, 1.1 * shares, 0.9))
    boxes = uc.journal_figure(fit, ["EM1"], by="Core").caption
    assert boxes == "The abundance of EM1. Points are samples. Boxes show the median and quartiles."
    scatter = uc.journal_figure(fit, [uc.Panel("EM1", against="TOC (%)")], cores=["A"]).caption
    assert scatter.endswith("against TOC (%), in core A. Bars show 90 % intervals.")


def test_every_named_class_keeps_its_label_inside_the_page():
    names = [f"Oxide number {number}" for number in range(12)]
    table = pd.DataFrame(np.random.default_rng(0).dirichlet(np.ones(12), 9), columns=names)
    figure = uc.journal_figure(uc.Dataset(table), ["samples"], "single")
    assert set(names) <= set(texts(figure))
    page = figure.figure.bbox_inches
    assert all(page.contains(*corner) for corner in figure.figure.get_tightbbox().corners())


def test_long_names_stay_apart_and_a_missing_unit_is_pointed_out():
    names = [f"Putslaagte_excavation_2019_square_{number}" for number in range(33)]
    listed = uc.Dataset(DATA.values.set_axis(names), DATA.sizes_um)
    (axes,) = uc.journal_figure(listed, ["D50 (µm)"], "single").figure.axes
    assert len({label.get_text() for label in axes.get_yticklabels()}) == 33
    assert "has no unit" in uc.journal_figure(replace(DATA, depth_label="depth"), ["TOC (%)"]).warnings[0]


def test_groups_zones_peaks_and_a_proxy_fit_on_one_page():
    zones, groups, peaks = uc.cluster(DATA, 2, zones=True), uc.cluster(DATA, 3), uc.decompose(DATA, 3)
    ratio = uc.proxy(FIT, "EM3", "EM1")
    panels = [
        uc.Panel(peaks, "end members"),
        uc.Panel(groups, "tree"),
        groups,
        uc.Panel(ratio, against="TOC (%)"),
    ]
    figure = uc.journal_figure(FIT, [*panels, peaks, "D50 (µm)", uc.Panel(zones, "tree")], cores=["$B^$"])
    over, _, _, scatter, _, median, _ = figure.figure.axes
    np.testing.assert_allclose(over.lines[4].get_xdata(), peaks.modes_um["P2"])
    drawn = np.concatenate([line.get_ydata() for line in scatter.lines])
    np.testing.assert_allclose(np.sort(drawn), np.sort(ratio.values[21:].to_numpy()))
    below = np.flatnonzero(np.diff(zones.labels[21:]))[0] + 1
    assert median.lines[-1].get_ydata()[0] == 5 * below - 2.5
    assert all(figure.figure.bbox_inches.contains(*at) for at in figure.figure.get_tightbbox().corners())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: uc.journal_figure(FIT, ["TOC"]), "cannot be drawn here.*TOC \\(%\\)"),
        (lambda: uc.journal_figure(FIT, ["Note"]), "holds no numbers"),
        (lambda: uc.journal_figure(FIT, [uc.Panel("EM1", "map")]), "no coordinates"),
        (lambda: uc.journal_figure(FIT, []), "at least one panel"),
        (lambda: uc.journal_figure(FIT, width="triple"), "width in mm"),
        (lambda: uc.journal_figure(FIT, cores=["C"]), "no core named"),
        (lambda: uc.journal_figure(FIT, height=40, font_pt=20), "too low"),
        (lambda: uc.journal_figure(FIT, colours={"EM1": "bleu"}), "no colour"),
        (lambda: uc.journal_figure(FIT, [uc.Panel("samples", x_range=(0, 9))]), "above zero"),
        (lambda: uc.Panel("EM1", x_range=(5, 1)), "lesser number first"),
        (lambda: uc.journal_figure(FIT, ["samples"]).save("figure.jpg"), "pdf, svg or png"),
    ],
)
def test_bad_requests_say_what_to_change(make, message):
    with pytest.raises(uc.InputError, match=message):
        make()


def test_pigment_bars_sections_and_maps_draw_the_fitted_shares():
    fit = uc.unmix_pigments(pigment_demo.FILE)
    taxon, panels = fit.taxa[0], [uc.Panel("shares", "sample"), fit.taxa[0], uc.Panel(fit.taxa[0], "map")]
    bars, section, stations = uc.journal_figure(fit, panels).figure.axes
    np.testing.assert_allclose([bar.get_height() for bar in bars.containers[0]], 100 * fit.shares[taxon])
    assert section.yaxis_inverted()
    assert section.collections[0].get_array().max() == pytest.approx(100 * fit.shares[taxon].max(), rel=0.05)
    means = 100 * fit.shares[taxon].groupby(fit.samples.place("latitude")).mean()
    np.testing.assert_allclose(np.sort(stations.collections[0].get_array()), np.sort(means))
    with pytest.raises(uc.InputError, match="There are: shares"):
        uc.journal_figure(fit, ["end members"])


def test_a_triangle_puts_each_sample_as_high_as_it_has_clay():
    data = load_demo("soils")
    (axes,) = uc.journal_figure(data, ["Shepard triangle"]).figure.axes
    clay = uc.grain_statistics(data)["clay (%)"]
    np.testing.assert_allclose(axes.lines[1].get_ydata(), np.sqrt(3) / 2 * clay / 100)
