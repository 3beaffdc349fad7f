"""The Groups, Peaks and Figure pages, and how what is made there reaches the exports."""

import runpy

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.app import open_app, sound
from tests.known_groups import dataset, in_groups


def visit(app, page, **settings):
    app.session_state["settings"].update(settings)
    return sound(app.switch_page(f"views/{page}.py").run())


def test_groups_peaks_and_a_proxy_reach_the_figure_the_paragraph_and_the_script(tmp_path, monkeypatch):
    app = open_app("groups", demo="three_cores", method="hals", count=3)
    visit(app, "groups", **{"groups.kind": "Zones", "groups.count": 2})
    zones = app.dataframe[0].value.set_index("zone")
    assert list(zones.index[:3]) == ["Inlet zone 1", "Inlet zone 2", "Slope zone 1"]
    for part in ("Shares", "Modes", "Over the end members"):
        assert len(visit(app, "peaks", **{"peaks.show": part}).get("plotly_chart")) == 2

    visit(
        app,
        "figure",
        **{"figure.chosen": True, "figure.panels": ["Proxy", "Groups: tree"], "figure.cores": ["Slope"]},
    )
    sound(app.text_input[0].set_value("Sand over clay").run())
    figure = app.session_state["figure"][1][0]
    assert [axes.get_xlabel() for axes in figure.figure.axes] == ["Sand over clay", "Dispersion (%)"]

    methods = visit(app, "export").code[0].value
    for part in (
        "200 samples from 3 cores",
        "ln(EM3 / EM1)",
        "giving 6 zones",
        "3 lognormal peaks",
        "Grimm, E.",
    ):
        assert part in methods
    assert "peaks by least squares" not in visit(app, "export", **{"export.peaks": False}).code[0].value
    (tmp_path / "again.py").write_text(
        visit(app, "export", **{"export.show": "Script"}).code[0].value, "utf-8"
    )
    monkeypatch.chdir(tmp_path)
    again = runpy.run_path("again.py")
    assert "group_by_sample" in set(pd.read_csv("reproduced/columns.csv")["table"])
    pd.testing.assert_frame_equal(again["groups"].table, zones, check_dtype=False, check_index_type=False)
    drawn = figure.figure.axes[0].lines[0].get_xdata()
    slope = again["proxy"].values[again["data"].core == "Slope"]
    np.testing.assert_allclose(drawn[np.isfinite(drawn)], slope.dropna())


@pytest.mark.parametrize(
    "data",
    [dataset(in_groups([1])), uc.read(b"id,quartz,mica,clay\na,1,2,3\nb,3,2,1\nc,1,5,1\nd,2,2,2\ne,1,1,7\n")],
    ids=["one sample", "named classes"],
)
def test_the_pages_cope_with_awkward_data(data):
    app = open_app(method="hals", count=2)
    app.session_state["upload"] = data
    for page in ("groups", "peaks", "figure"):
        visit(app, page, source="Upload")
        assert not app.main.error
    assert app.session_state["figure"][1][0].figure.axes
