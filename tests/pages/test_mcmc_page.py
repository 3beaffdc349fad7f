import time

from tests.app import open_app, sound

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
    app = run(open_app("mcmc", **BRIEF, **{"bayes.max_count": 4}))
    (result,) = app.session_state["kept results"]
    assert list(result.count_posterior.index) == [1, 2, 3, 4]
    assert app.metric[1].value == f"{result.max_rhat:.3f}"
    assert charts(app) == 4
    for part, shown in (("Autocorrelation", 4), ("R-hat and ESS", 3)):
        app.session_state["settings"]["mcmc.part"] = part
        assert charts(sound(app.run())) == shown
    sound(app.button(key="mcmc.use").click().run())
    sound(app.switch_page("views/unmix.py").run())
    assert [metric.value for metric in app.metric[:2]] == [str(result.count), f"{result.r2:.4f}"]


def test_a_given_count_is_the_sidebars_and_the_two_sets_of_sliders_agree():
    app = open_app("mcmc", **BRIEF, method="bayes", **{"mcmc.infer": False})
    app.slider(key="widget.mcmc.chains").set_value(3).run()
    assert app.slider(key="widget.bayes.chains").value == 3
    app.slider(key="widget.bayes.draws").set_value(60).run()
    assert app.slider(key="widget.mcmc.draws").value == 60
    run(app)
    assert app.session_state["kept results"][0].draws["abundances"].shape == (3, 60, 25, 2)
    assert app.button(key="mcmc.use").disabled


def test_stop():
    app = open_app("mcmc", **BRIEF | {"bayes.draws": 100_000, "mcmc.infer": False})
    app.button(key="start.mcmc").click().run()
    next(button for button in app.button if button.label == "Stop").click().run()
    assert "stopped" in finish(app).info[0].value
    assert app.session_state["kept results"] == []
