import time

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.lessons import traces
from dashboard.serving.cache import SHARED
from tests.app import APP, sound
from unmixcore.lessons.hidden import hidden_mixture
from unmixcore.lessons.two_runs import PEAK
from unmixcore.measures.convergence import RHAT_LIMIT


def land_on_learn(**settings):
    """Unlike `open_app`, this never draws the grain-size sidebar."""
    app = AppTest.from_file(str(APP), default_timeout=180)
    app.session_state["settings"] = settings
    return sound(app.switch_page("views/learn.py").run())


def text(app):
    return " ".join(part.value for part in app.markdown)


def reveal(app):
    app.session_state[next(key for key in app.session_state if key.startswith("answer."))] = True
    return text(sound(app.run()))


@pytest.mark.parametrize(
    ("lesson", "answer"),
    [
        (1, "R² compares the model with the samples"),
        (2, "Varimax is an assumption"),
        (3, "they fit alike"),
        (4, f"There are {len(hidden_mixture(1, 'Easy').end_members)} sources"),
    ],
)
def test_a_lesson_opens_first_and_hides_its_answer(lesson, answer):
    app = land_on_learn(lesson=lesson)
    assert "method" not in app.session_state["settings"]
    assert len(app.get("plotly_chart")) == 2
    assert answer not in text(app)
    assert answer in reveal(app)


def test_next_walks_through_emma():
    app = land_on_learn(lesson=2, demo="gaotai_lake")
    for step in range(2, 8):
        assert f"Step {step} of 7" in text(sound(app.button("emma.step.Next").click().run()))
    assert app.button("emma.step.Next").disabled


def test_a_sent_mixture_brings_its_truth_to_the_other_pages():
    app = land_on_learn(**{"mix.sources": 2})
    next(button for button in app.button if button.label.startswith("Send")).click().run()
    sound(app.switch_page("views/compare.py").run())
    assert app.session_state["settings"]["count"] == 2
    assert app.dataframe[0].value["angle to the truth (°)"].min() < 2


def test_the_two_runs_wait_for_a_button_and_are_then_shared():
    app = land_on_learn(lesson=5)
    assert not app.get("plotly_chart")
    app.button("start.lesson runs").click().run()
    while app.session_state["jobs"]["lesson runs"].active:
        time.sleep(0.1)

    another = land_on_learn(lesson=5)
    assert len(another.get("plotly_chart")) == 2
    assert "jobs" not in another.session_state or not another.session_state["jobs"]
    answer = reveal(another)
    assert "Run A cannot be trusted" in answer
    assert "Run B has converged" in answer
    rhats = SHARED.get(traces._KEY, dict)["gibbs"].rhats
    assert rhats["Log posterior"] < RHAT_LIMIT < 1.5 < rhats[PEAK]


def test_next_and_previous_walk_through_the_lessons():
    app = sound(land_on_learn(lesson=3).button("lesson.next").click().run())
    assert app.title[0].value == "Lesson 4: How many?"
    assert app.button("lesson.previous").click().run().selectbox("widget.lesson").value == 3
