import time
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.components.widgets import literal
from tests.app import open_app, sound

SAVED_RUNS = Path(__file__).parents[1] / "export" / "format_1_runs.unmix"
BRIEF = {"demo": "gaotai_lake", "count": 2, "bayes.draws": 40, "bayes.burn_in": 20, "bayes.chains": 2}


def finish(app):
    while app.session_state["jobs"]["mcmc"].active:
        time.sleep(0.05)
    return sound(app.run())


def run(app):
    return finish(app.button(key="start.mcmc").click().run())


def charts(app):
    return len(app.get("plotly_chart"))


def test_an_inferred_run_is_shown_and_feeds_the_other_pages():
    app = run(open_app("mcmc", demo="soils", **{"bayes.chains": 2, "bayes.max_seconds": 600}))
    (result,) = app.session_state["kept results"]
    assert result.count == 4
    assert "until the chains agreed" in result.notes[0]
    assert app.metric[1].value == f"{result.max_rhat:.3f}"
    assert bool(app.success) != bool(result.warnings)
    assert charts(app) == 4
    for part, shown in (("Autocorrelation", 4), ("R-hat and ESS", 3)):
        app.session_state["settings"]["mcmc.part"] = part
        assert charts(sound(app.run())) == shown
    sound(app.button(key="mcmc.use").click().run())
    sound(app.switch_page("views/unmix.py").run())
    assert [metric.value for metric in app.metric[:2]] == [str(result.count), f"{result.r2:.4f}"]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [({"bayes.max_count": 2}, "upper limit"), ({"bayes.sampler": "gibbs"}, "disagree")],
)
def test_a_run_at_its_limit_or_not_converged_shows_only_its_chains(settings, reason):
    app = run(open_app("mcmc", **BRIEF | settings | {"demo": "soils"}))
    assert (charts(app), len(app.metric), len(app.success)) == (1, 0, 0)
    assert reason in app.warning[0].value
    app.session_state["settings"]["evidence"] = "Bayesian posterior"
    sound(app.switch_page("views/how_many.py").run())
    assert any("gives no count" in warning.value and reason in warning.value for warning in app.warning)


def test_a_run_that_did_not_converge_feeds_no_other_page_but_is_saved():
    app = run(open_app("mcmc", **BRIEF, method="bayes", **{"bayes.sampler": "gibbs", "mcmc.infer": False}))
    (result,) = app.session_state["kept results"]
    for page in ("sediment", "export"):
        sound(app.switch_page(f"views/{page}.py").run())
        assert any(literal(result.withheld) in said.value for said in (*app.info, *app.caption, *app.warning))
    offered = {button.proto.label for button in app.get("download_button")}
    assert offered - {"Template"} == {"Save the project"}


def test_a_run_saved_by_the_first_release_is_shown_with_its_chains():
    def page(path):
        import unmixcore as uc
        from dashboard.grain import mcmc_result

        mcmc_result.show(next(run for run in uc.open_project(path).results if run.method == "bayes"))

    app = sound(AppTest.from_function(page, args=(str(SAVED_RUNS),), default_timeout=120).run())
    assert charts(app) >= 1
    assert any("smooth model" in said.value for said in (*app.caption, *app.markdown))


def test_converged_is_never_said_above_a_warning():
    def page():
        from dashboard.components.chains import show_verdict
        from unmixcore.measures.convergence import Verdict

        show_verdict(Verdict("converged", "The chains agree.", 1.0, 500.0), ["The fit is poor."])

    app = AppTest.from_function(page).run()
    assert (len(app.success), len(app.warning)) == (0, 1)


def test_a_given_count_is_the_sidebars_and_so_are_the_settings():
    app = open_app("mcmc", **BRIEF, method="bayes", **{"mcmc.infer": False})
    app.slider(key="widget.bayes.chains").set_value(3).run()
    run(app)
    assert app.session_state["kept results"][0].draws["abundances"].shape == (3, 40, 25, 2)
    assert sound(app.switch_page("views/unmix.py").run()).sidebar.slider(key="widget.bayes.chains").value == 3


def test_stop():
    app = open_app("mcmc", **BRIEF | {"bayes.draws": 100_000, "mcmc.infer": False})
    app.button(key="start.mcmc").click().run()
    next(button for button in app.button if button.label == "Stop").click().run()
    assert "stopped" in finish(app).info[0].value
    assert app.session_state["kept results"] == []
