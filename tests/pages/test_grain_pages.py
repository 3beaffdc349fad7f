import numpy as np
import pytest

import unmixcore as uc
from dashboard.components.widgets import literal
from tests.app import open_app, plain, sound
from unmixcore.demos import load_demo
from unmixcore.export.record import fit_warnings
from unmixcore.methods.bayes.trust import why_withheld


def metrics(app):
    return {metric.label: metric.value for metric in app.metric}


def press(app, label):
    return sound(next(button for button in app.button if button.label == label).click().run())


@pytest.mark.parametrize("method", [m for m, row in uc.METHODS.items() if row.fast and not row.needs_library])
def test_the_page_shows_the_packages_fit(method):
    app = open_app(demo="soils", method=method, count=3)
    assert metrics(app)["R²"] == f"{uc.unmix(load_demo('soils'), 3, method).r2:.4f}"


@pytest.mark.parametrize("count", [1, 2, 10])
@pytest.mark.parametrize(
    ("page", "key", "parts"),
    [
        (
            "unmix",
            "closer look",
            ["One sample", "R² by sample and class", "Residuals", "Mixing plane", "Numbers"],
        ),
        ("uncertainty", "uncertainty", ["Intervals", "Range of equal fits", "Bootstrap", "Robust EMMA"]),
        (
            "how_many",
            "evidence",
            ["Fit", "Scree and prediction", "Stability", "Bayesian posterior"],
        ),
        ("compare", "compared", [["hals", "vca", "nmf"]]),
    ],
)
def test_every_part_draws(page, key, parts, count):
    app = open_app(page, demo="gaotai_lake", count=count, **{key: parts[0]})
    for part in parts:
        app.session_state["settings"][key] = part
        plain(app.run())
        assert app.session_state["settings"][key] == part
        assert not app.error


def test_options_reach_the_fit_and_survive_another_method():
    app = open_app(demo="soils", method="emma")
    app.slider(key="widget.emma.l").set_value(0.1).run()
    app.selectbox(key="widget.method").set_value("hals").run()
    app.selectbox(key="widget.method").set_value("emma").run()
    assert metrics(app)["R²"] == f"{uc.unmix(load_demo('soils'), 4, 'emma', l=0.1).r2:.4f}"


def test_the_suggested_count_can_be_adopted():
    app = press(open_app("how_many", demo="soils", count=2), "Use 4")
    assert app.slider(key="widget.count").value == 4


def test_intervals_lead_the_uncertainty_page_and_then_shade_the_first():
    method = "hals"
    app = open_app("uncertainty", demo="well_mixed", count=3, method=method)
    expected = uc.intervals(uc.unmix(load_demo("well_mixed"), 3, method))
    assert literal(uc.safe_conclusions(expected)[0]) in app.main.markdown[0].value
    quoted = app.dataframe[0].value["D50 (µm)"].str.findall(r"[\d.]+").tolist()
    sizes = uc.size_intervals(expected).filter(like="D50")
    np.testing.assert_allclose(np.array(quoted, dtype=float), sizes, rtol=0.005)

    sound(app.switch_page("views/unmix.py").run())
    assert any(literal("90 % intervals") in caption.value for caption in app.caption)
    assert [warning.value for warning in app.warning] == list(map(literal, fit_warnings(expected, None)))
    assert "favours other end members" in app.warning[0].value


def test_a_posterior_that_did_not_converge_is_shown_on_no_page():
    options = {"draws": 20, "burn_in": 0, "sampler": "gibbs", "covariance": "isotropic"}
    settings = {f"bayes.{name}": value for name, value in options.items()}
    app = open_app(demo="gaotai_lake", count=3, method="bayes", compared=["bayes"], **settings)
    run = uc.unmix(load_demo("gaotai_lake"), 3, "bayes", **options)
    app.session_state["kept results"] = [run]
    for page in ("unmix", "uncertainty", "compare"):
        sound(app.switch_page(f"views/{page}.py").run())
        assert {chart.key for chart in app.get("plotly_chart")} <= {"scree_and_r2", "brief_traces"}
        assert literal(why_withheld(run)) in app.warning[0].value


def test_how_many_neither_draws_nor_quotes_a_count_from_such_a_run():
    options = {"draws": 20, "burn_in": 0, "sampler": "gibbs", "covariance": "isotropic", "max_count": 3}
    run = uc.unmix(load_demo("soils"), None, "bayes", **options)
    app = open_app("how_many", demo="soils", evidence="Bayesian posterior")
    app.session_state["kept results"] = [run]
    sound(app.run())
    assert literal(why_withheld(run)) in app.warning[0].value
    assert [chart.key for chart in app.get("plotly_chart")] == ["probabilities", "splitting"]
    assert not any("MCMC run points" in text.value for text in app.markdown)


def test_compare_shows_the_truth_of_a_demo():
    errors = open_app("compare", demo="well_mixed", count=3).dataframe[0].value["angle to the truth (°)"]
    assert errors["Automatic"] < 2 < 10 < errors["HALS-NMF"]


def test_moved_limits_follow_to_other_pages_but_not_to_another_count():
    app = open_app("uncertainty", demo="soils", count=3, method="robust_emma", uncertainty="Robust EMMA")
    sizes = load_demo("soils").sizes_um
    app.select_slider[0].set_range(float(sizes[0]), float(sizes[60])).run()
    limits = app.session_state["unlisted options"]["robust_emma"]["limits"]
    assert limits[0] == [sizes[0], sizes[60]]
    expected = uc.unmix(load_demo("soils"), 3, "robust_emma", limits=limits)
    assert metrics(sound(app.switch_page("views/unmix.py").run()))["R²"] == f"{expected.r2:.4f}"
    assert metrics(app.slider(key="widget.count").set_value(4).run())["End members"] == "4"


def test_known_end_members_ask_for_a_library():
    assert "needs a library" in open_app(method="known").error[0].value
