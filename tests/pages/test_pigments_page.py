"""The Pigments page, without a browser."""

import base64
import json
import time

import numpy as np
import pytest

import unmixcore as uc
from tests.app import open_app, sound
from unmixcore.demos import pigment_demo
from unmixcore.export.uploaded import Upload
from unmixcore.plots.pigments import composition

SAMPLES = b"id,Allo,Zea,Chl a\n*a*,0.22,1.0,3\nb,0.44,0.5,3\n"
PRESENCE = b"taxon,Allo,Zea,Tchla\nCryptophytes,1,0,1\nSyn,0,1,1\n"


def bars(app):
    """The heights in the first chart, by taxon."""
    traces = json.loads(sound(app).get("plotly_chart")[0].proto.spec)["data"]
    heights = {
        bar["name"]: np.frombuffer(base64.b64decode(bar["y"]["bdata"]), bar["y"]["dtype"]) for bar in traces
    }
    return {name: own.round(2).tolist() for name, own in heights.items()}


def expected(**options):
    figure = composition.stack(uc.unmix_pigments(pigment_demo.FILE, **options), along="latitude")
    return {bar.name: bar.y.round(2).tolist() for bar in figure.data}


def with_files(**contents):
    app = open_app("pigments", **{"pigments.source": "Upload"})
    files = {role: Upload(f"{role}.csv", content) for role, content in contents.items()}
    app.session_state["kept"]["pigments"]["Upload"]["files"] = files
    return sound(app.run())


def finish(app, name):
    app.button(f"start.pigments.{name}").click().run()
    while app.session_state["jobs"][f"pigments.{name}"].active:
        time.sleep(0.05)
    return sound(app.run())


def test_every_control_refits_and_outlives_a_change_of_page():
    app = open_app("pigments")
    assert bars(app) == expected()
    app.select_slider("widget.pigments.ratio_sd").set_value(0.05)
    app.select_slider("widget.pigments.relative_error").set_value(0.02)
    app.text_input("pigments depth limits").set_value("50 m")
    taxa = app.session_state["pigments without_taxa"]
    app.button_group("pigments without_taxa").set_value(taxa[1:]).run()
    changed = expected(ratio_sd=0.05, relative_error=0.02, depth_bands=[50], without_taxa=taxa[:1])
    assert bars(app) == changed
    app.switch_page("views/data.py").run().switch_page("views/pigments.py").run()
    assert bars(app) == changed


def test_a_presence_table_fits_at_once_and_takes_typed_ratios():
    app = with_files(samples=SAMPLES, ratios=PRESENCE)
    assert list(bars(app)) == ["Cryptophytes", "Syn"]
    edits = {"Syn": {"Zea": 0.5}, "Cryptophytes": {"Allo": 0.22}}
    app.session_state["kept"]["pigments"]["Upload"]["choices"]["edits"] = edits
    assert bars(app.run()) == {"Cryptophytes": [33.33, 66.67], "Syn": [66.67, 33.33]}


def test_columns_that_nothing_recognises_are_matched_by_hand():
    app = with_files(samples=b"id,p1,p2,p3\na,0.22,0.84,2\nb,0.66,0.84,4\n")
    assert "Match them by hand" in app.error[0].value
    for pigment, column in {"Allox": "p1", "Peri": "p2", "Chl a": "p3"}.items():
        next(box for box in app.selectbox if box.label == pigment).set_value(column)
    next(button for button in app.button if button.label == "Use these columns").click().run()
    assert bars(app)["Cryptophytes"] == [50, 75]


def test_one_click_fits_the_clusters_apart_and_draws_their_tree():
    app = open_app("pigments")
    app.toggle("pigments clusters").set_value(True).run()
    tree, means = (chart.proto for chart in sound(app).get("plotly_chart")[:2])
    assert tree.id.endswith("pigment_tree")
    assert "Cluster 2" in means.spec


def test_a_file_that_cannot_be_read_can_be_removed():
    app = with_files(samples=b"size,shape\nbig,round")
    assert "pigment names" in app.error[0].value
    assert not sound(app.button("remove samples").click().run()).error


@pytest.mark.parametrize(
    ("section", "name"),
    [
        ("Random starts", "starts"),
        ("Misfit curve", "curve"),
        ("Bootstrap", "parametric"),
        ("Bayesian", "bayes"),
    ],
)
def test_a_long_run_is_shown_only_with_the_fit_that_it_belongs_to(section, name):
    app = with_files(samples=b"id,Allo,Peri,Chl a\na,0.2,0.8,2\nb,0.5,0.4,3\n")
    app.session_state["settings"].update(
        {
            "pigments.method": "whiten",
            "pigments.section": section,
            "pigments.draws": 100,
            "pigments.chains": 1,
        }
    )
    before = len(app.run().get("plotly_chart"))
    assert len(finish(app, name).get("plotly_chart")) > before
    app.select_slider("widget.pigments.ratio_sd").set_value(0.1).run()
    assert len(sound(app).get("plotly_chart")) == before


def test_the_slow_solver_runs_as_a_job():
    app = with_files(samples=b"id,Allo,Peri,Chl a\na,0.2,0.8,2\nb,0.5,0.4,3\n")
    quick = bars(app.selectbox("widget.pigments.method").set_value("whiten").run())
    app.radio("widget.pigments.solver").set_value("multiplicative").run()
    assert not app.get("plotly_chart")
    assert bars(finish(app, "fit")) == quick


def test_chemtax_and_the_journal_figure_are_one_click_away():
    app = with_files(samples=SAMPLES, ratios=PRESENCE)
    app.button_group("widget.pigments.section").set_value("CHEMTAX").run()
    assert list(sound(app).dataframe[0].value)[1] == "CHEMTAX (%)"
    app.button_group("widget.pigments.section").set_value("Figure").run()
    assert sound(app).code[0].value.startswith("The share of chlorophyll a of each taxon.")
