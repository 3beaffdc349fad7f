"""Lesson 2: EMMA's seven steps on the current data."""

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import literal, side_by_side
from dashboard.grain import counts, fits, source
from dashboard.grain.sidebar import option_control
from dashboard.lessons.parts import Control, question
from dashboard.session import state
from unmixcore.lessons.emma_steps import EmmaSteps, emma_steps
from unmixcore.plots.lessons.emma_steps import step_figures

TITLE = "EMMA in seven steps"
_STEPS = (
    (
        "Make each sample sum to 100 %",
        "The data are a table with a row for each sample and a column for each class. In the first chart "
        "each cell is a colour; in the second each row is a curve.",
    ),
    (
        "Weight the classes",
        "Full classes would drown out the rest. So each column is stretched to run from 0 to 1. Nearly "
        "empty classes now count as much as any, and so does their noise. The weight limit l is the share "
        "of extreme values at each end that the stretching ignores.",
    ),
    (
        "Find the eigenvectors",
        "The first is the pattern across the classes that explains most of the weighted table. Each next one "
        "explains most of what is left. We keep one for each end member.",
    ),
    (
        "Rotate them",
        "Eigenvectors swing above and below zero, which no sediment does. A rule called varimax turns them "
        "together until each is large in a few classes and small in the rest.",
    ),
    (
        "Normalise, and find the scores",
        "Each rotated vector is stretched to run from 0 to 1. Least squares then finds how much of each is "
        "in every weighted sample, with no amount allowed below zero.",
    ),
    (
        "Undo the weighting",
        "The vectors go back to the units of the data, and are now end members. The scores are rescaled to "
        "match and to sum to 100 %, and are now abundances.",
    ),
    (
        "Check the fit",
        "Abundances times end members give a model of the table. The second chart shows what it misses: "
        "speckle is noise, and stripes are structure that the model lacks.",
    ),
)
STEP = Control("emma.step", "Step", tuple(range(1, len(_STEPS) + 1)), 1)
CONTROLS = (STEP,)


def sidebar() -> None:
    STEP.draw()
    source.controls()
    counts.open_new_file_at_its_suggestion(source.current())
    with counts.place():
        counts.slider(source.current(), "emma")
    option_control("emma", next(option for option in uc.METHODS["emma"].options if option.name == "l"))


def _answer(steps: EmmaSteps) -> None:
    before = steps.explained[steps.result.count - 1]
    st.markdown(
        f"No. What was kept in step 3 explains **{100 * before:.2f} %** of the weighted table, and after the "
        f"rotation it explains **{100 * steps.explained_rotated:.2f} %**. Turning the vectors together "
        "leaves them spanning the same space. So the fit cannot choose the rotation. Varimax is an "
        "assumption: that each source keeps mostly to classes of its own."
    )


def show() -> None:
    data, count, l = source.current(), state.choice().count, state.options_of("emma")["l"]
    steps = fits.cached(
        (data.fingerprint, "emma steps", count, l), lambda: emma_steps(data, count, l), "Unmixing"
    )
    heading, text = _STEPS[STEP.value - 1]
    fit = f" Here R² is {steps.result.r2:.4f}." * (STEP.value == len(_STEPS))
    st.container(key="purpose").markdown(f"**Step {STEP.value} of {len(_STEPS)}: {heading}.** {text}{fit}")
    with st.container(horizontal=True, vertical_alignment="center"):
        STEP.draw_steps("Next step")
        st.caption(literal(" ".join([f"Data: {data.name}.", *steps.result.notes])))
    left, right = step_figures(steps, STEP.value, state.view())
    side_by_side(emma_step_left=left, emma_step_right=right)
    question(
        "emma",
        "Compare steps 3 and 4. Do the rotated vectors explain more of the table than the eigenvectors did?",
        lambda: _answer(steps),
    )
