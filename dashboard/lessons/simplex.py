"""Lesson 3: HALS sweep by sweep, and why equally good fits differ."""

import streamlit as st

from dashboard.components.widgets import side_by_side
from dashboard.grain import fits
from dashboard.lessons.parts import Control, figures, question
from dashboard.session import state
from unmixcore.lessons.descents import STARTS, SWEEPS, Descents, descents
from unmixcore.plots.lessons import against_truth

TITLE = "The simplex"
SWEEP = Control(
    "simplex.sweeps", "Sweeps", SWEEPS, 0, "A sweep updates the abundances, then the end members."
)
START = Control("simplex.start", "Starting guess", STARTS, STARTS[0])
CONTROLS = (SWEEP, START)


def sidebar() -> None:
    SWEEP.draw()
    START.draw(st.radio)


def _answer(paths: Descents) -> None:
    rows = [
        f"- {start}: misfit {path[-1].angle:.2f}°, and {paths.angle_to_truth(path[-1]):.1f}° from the truth"
        for start, path in paths.fits.items()
    ]
    st.markdown("\n".join(["None: they fit alike, they differ, and all miss the truth.", "", *rows]))
    st.markdown(
        "A sample inside a triangle is an exact blend of its corners, so every triangle that holds all the "
        "samples fits them equally well. Once it does, little is left to move it. A method needs a further "
        "rule, such as the tightest triangle or the purest curves. The shaded bands on the Unmix page "
        "include this uncertainty."
    )


def show() -> None:
    paths = fits.cached("lesson descents", descents, "Sweeping")
    position = SWEEPS.index(SWEEP.value)
    fit = paths.fits[START.value][position]
    st.markdown(
        "Each dot is a whole sample. Blends of three sources lie in the triangle, or simplex, that has those "
        "sources as corners. The HALS method starts from a guess, and each sweep moves the corners to fit "
        "the dots better."
    )
    truth = f"{paths.angle_to_truth(fit):.1f}°"
    with st.container(horizontal=True, vertical_alignment="center"):
        SWEEP.draw_steps("Next sweeps")
        figures(
            **{"Sweeps": str(SWEEP.value), "Misfit angle": f"{fit.angle:.2f}°", "Angle to the truth": truth}
        )
    side_by_side(
        lesson_simplex=against_truth.descent(paths, START.value, position),
        lesson_curves=against_truth.curves(fit, paths.mixture, state.view()),
    )
    question(
        "simplex",
        f"Run each starting guess for {SWEEPS[-1]} sweeps. Which one does the misfit single out as right?",
        lambda: _answer(paths),
    )
