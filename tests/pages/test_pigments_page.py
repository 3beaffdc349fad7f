"""The Pigments page, without a browser."""

import time

import pytest

import unmixcore as uc
from tests.app import open_app, sound
from unmixcore import pigment_demo
from unmixcore.export.uploaded import Upload

SAMPLES = b"id,Allo,Zea,Chl a\n*a*,0.22,1.0,3\nb,0.44,0.5,3\n"
PRESENCE = b"taxon,Allo,Zea,Tchla\nCryptophytes,1,0,1\nSyn,0,1,1\n"


def objective(app):
    return next(metric.value for metric in sound(app).metric if metric.label == "Objective")


def expected(**options):
    return f"{uc.unmix_pigments(pigment_demo.FILE, **options).objective:,.2f}"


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
    assert objective(app) == expected()
    app.select_slider("widget.pigments.ratio_sd").set_value(0.05)
    app.select_slider("widget.pigments.relative_error").set_value(0.02)
    app.text_input("pigments depth limits").set_value("50 m")
    taxa = app.session_state["pigments without_taxa"]
    app.button_group("pigments without_taxa").set_value(taxa[1:]).run()
    changed = expected(ratio_sd=0.05, relative_error=0.02, depth_bands=[50], without_taxa=taxa[:1])
    assert objective(app) == changed
    app.switch_page("views/data.py").run().switch_page("views/pigments.py").run()
    assert objective(app) == changed


def test_a_presence_table_asks_for_its_ratios_and_fits_once_it_has_them():
    app = with_files(samples=SAMPLES, ratios=PRESENCE)
    assert "still needed for Syn" in app.error[0].value
    assert "Ratios still to be given: 1" in app.info[0].value
    app.session_state["kept"]["pigments"]["Upload"]["choices"]["edits"] = {"Syn": {"Zea": 0.5}}
    assert objective(app.run()) == "0.00"


def test_a_file_that_cannot_be_read_can_be_removed():
    app = with_files(samples=b"size,1,2\na,3,4")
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
        {"pigments.section": section, "pigments.draws": 100, "pigments.chains": 1}
    )
    before = len(app.run().get("plotly_chart"))
    assert len(finish(app, name).get("plotly_chart")) > before
    app.select_slider("widget.pigments.ratio_sd").set_value(0.1).run()
    assert len(sound(app).get("plotly_chart")) == before


def test_the_slow_solver_runs_as_a_job():
    app = with_files(samples=b"id,Allo,Peri,Chl a\na,0.2,0.8,2\nb,0.5,0.4,3\n")
    quick = objective(app)
    app.radio("widget.pigments.solver").set_value("multiplicative").run()
    assert not app.metric
    assert objective(finish(app, "fit")) == quick
