"""Figures are built unvalidated for speed, so each is validated here, on each kind of data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import unmixcore as uc
from unmixcore.analysis.resampling import stability
from unmixcore.demos import demo_truth, load_demo
from unmixcore.plots import comparison, count, end_members, misfit, robust_emma, simplex
from unmixcore.plots.axes import View
from unmixcore.plots.style import PALETTE

CORE = load_demo("lake_core")
GAOTAI = load_demo("gaotai_lake")
NAMED = replace(GAOTAI, values=GAOTAI.values.set_axis(list("ABCDEFGHIJK"), axis=1), sizes_um=None)


@pytest.mark.parametrize(("data", "view"), [(CORE, View()), (GAOTAI, View("phi")), (NAMED, View())])
def test_every_figure_is_valid_and_has_axis_titles(data, view):
    plain, robust = uc.unmix(data, 3), uc.unmix(data, 3, "robust_emma")
    suggestion, compared = uc.suggest_count(data, max_count=6), uc.compare([plain, robust])
    of_results = (
        end_members.spectra,
        end_members.abundance_panels,
        end_members.abundance_stack,
        misfit.r2_by_class,
        misfit.r2_by_sample,
        misfit.residual_map,
    )
    figures = [
        *(draw(result, view) for draw in of_results for result in (plain, robust)),
        *(
            draw(suggestion)
            for draw in (count.scree, count.held_out, count.r2_by_count, count.angle_by_count)
        ),
        count.splitting(suggestion.fits[1:], view),
        count.stability_by_count(suggestion, stability(suggestion.fits[:2], 3)),
        end_members.sample_fit(plain, 2, view),
        simplex.mixing_plane(plain, {"Other": robust.end_members.to_numpy()}),
        comparison.overlaid_spectra(compared, view),
        comparison.overlaid_abundances(compared, view),
        robust_emma.all_loadings(robust, view),
        robust_emma.mode_density(robust, view),
        robust_emma.fit_map(robust),
    ]
    for figure in figures:
        assert go.Figure(figure.to_dict()).layout.yaxis.title.text


def test_depth_points_down_in_order_whatever_the_order_of_the_file():
    shuffled = np.random.default_rng(0).permutation(len(CORE.depth))
    data = replace(CORE, values=CORE.values.iloc[shuffled], depth=CORE.depth[shuffled])
    figure = end_members.abundance_panels(uc.unmix(data, 4, "auto"))
    assert figure.layout.yaxis.autorange == "reversed"
    np.testing.assert_array_equal(figure.data[0].y, CORE.depth)
    np.testing.assert_allclose(figure.data[0].x, 100 * demo_truth("lake_core").abundances["EM1"], atol=4)


def test_an_end_member_keeps_its_colour():
    result = uc.unmix(CORE, 4)
    for draw in (end_members.spectra, end_members.abundance_panels, end_members.abundance_stack):
        assert tuple(trace.line.color for trace in draw(result).data) == PALETTE[:4]


def test_the_phi_axis_holds_phi_with_fine_on_the_left():
    figure = end_members.spectra(uc.unmix(GAOTAI, 2), View("phi"))
    np.testing.assert_allclose(figure.data[0].x[-4:], [3, 2, 1, 0], atol=1e-12)
    assert figure.layout.xaxis.range[0] > figure.layout.xaxis.range[1]


def test_names_stay_text():
    data = replace(GAOTAI, values=GAOTAI.values.set_axis(pd.Index([f"<i>{i}" for i in range(25)])))
    result = uc.unmix(data, 2).renamed(["<b>mud", "%{x}"])
    assert [trace.name for trace in end_members.spectra(result).data] == ["&lt;b&gt;mud", "%&#123;x}"]
    assert end_members.abundance_panels(result).data[0].text[0] == "&lt;i&gt;0"
