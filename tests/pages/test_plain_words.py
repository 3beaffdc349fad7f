"""The line of cautions, the slider's suggestion, and pages that do not contradict each other."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.components.widgets import first_sentence, literal
from dashboard.grain.counts import NEW_FILE, span
from dashboard.serving.cache import SHARED
from tests.app import open_app, sound
from unmixcore.demos import load_demo
from unmixcore.samples.flags import far_samples
from unmixcore.synthetic import random_mixture


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("R² is 0.76. Try one more.", "R² is 0.76."),
        ("It misses e.g. sand. 3 samples are off.", "It misses e.g. sand."),
        ("one two three four five six seven eight nine", "one two three four five six …"),
    ],
)
def test_the_first_sentence(text, finding):
    assert first_sentence(text, 30) == finding


def test_cautions_take_one_line_that_leads_with_the_most_serious():
    def page():
        from dashboard.components.widgets import cautions

        cautions(["Bad *fit*. Mend it.", "Small thing.", "Small thing."], ["A note."])
        cautions([], [])

    app = AppTest.from_function(page).run()
    (line,) = app.main.children.values()
    assert line.label == r":orange[**2 cautions:**] Bad \*fit\*\."
    assert len(line.warning) == 2
    assert "A note" in line.markdown[0].value


def test_counts_in_words():
    assert [span(counts) for counts in ([2], [2, 3], [2, 3, 4])] == ["2", "2 or 3", "2 to 4"]


def captions(app):
    return " ".join(caption.value for caption in app.sidebar.caption)


def upload(app, data):
    file = ("core.csv", data.values.to_csv().encode(), "text/csv")
    return sound(app.sidebar.file_uploader[0].set_value([file]).run())


def test_a_new_file_opens_at_its_suggested_count_and_then_obeys_the_slider():
    app = upload(open_app(demo="soils", count=6), random_mixture(3, 30, seed=8).data)
    assert app.slider("widget.count").value == 3
    assert not app.session_state[NEW_FILE]
    assert app.slider("widget.count").set_value(2).run().slider("widget.count").value == 2


def test_a_file_too_small_for_a_suggestion_still_opens():
    app = upload(open_app(demo="soils"), random_mixture(2, 3, seed=8).data)
    assert app.get("plotly_chart")
    assert not app.error
    assert "No suggestion" in captions(app.switch_page("views/how_many.py").run().run())


def test_the_page_waits_neither_for_the_suggestion_nor_for_the_bands():
    app = open_app(demo="soils", seed=4711)
    assert app.get("plotly_chart")
    assert "Looking for" in captions(app)
    assert any("bands will appear" in caption.value for caption in app.main.caption)
    assert (load_demo("soils").fingerprint, "suggested count", 4711) not in SHARED


def test_a_count_against_the_evidence_is_never_called_safe():
    app = open_app("how_many", demo="soils", count=5)
    sound(app.switch_page("views/uncertainty.py").run())
    assert app.main.markdown[0].value.startswith("**This holds only if the samples have 5 end")
    assert "points to 4 end members" in app.main.warning[0].value
    assert "points to 4 end members" in sound(app.switch_page("views/unmix.py").run()).main.warning[0].value
    assert not app.slider("widget.count").set_value(4).run().main.warning


def test_how_many_says_that_prediction_counts_varying_sources_twice():
    app = open_app("how_many", demo="natural_core")
    said = [text.value for text in app.main.markdown if "Not all signs agree" in text.value]
    assert len(said) == 1
    assert "4 is the most probable number" in said[0]
    assert "counted twice" in said[0]


def test_data_and_unmix_flag_the_same_samples_by_name():
    data = random_mixture(3, 100, stray_share=0.02).data
    app = upload(open_app(demo="soils"), data)
    (on_unmix,) = (each.value for each in app.main.warning if "much worse" in each.value)
    assert on_unmix in [each.value for each in sound(app.switch_page("views/data.py").run()).main.warning]
    assert all(literal(name) in on_unmix for name in far_samples(data, 3).index)


def test_sites_without_depths_are_not_drawn_as_the_core_before_them():
    app = open_app(demo="soils", method="hals")
    assert app.session_state["settings"]["abundance layout"] == "Panels"
    table = random_mixture(3, 30, seed=8).data.values
    table.insert(0, "Formation", ["dune", "river", "lake"] * 10)
    sound(app.sidebar.file_uploader[0].set_value([("sites.csv", table.to_csv().encode(), "text/csv")]).run())
    assert app.session_state["settings"]["abundance layout"] == "Groups"
