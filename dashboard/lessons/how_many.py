"""Lesson 4: guess the count of a hidden mixture."""

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import literal, side_by_side
from dashboard.grain import fits
from dashboard.lessons.parts import Control, figures, question
from dashboard.serving.cache import SHARED
from dashboard.session import state
from unmixcore.lessons.hidden import LEVELS, hidden_mixture
from unmixcore.plots import count, end_members, misfit
from unmixcore.plots.lessons import against_truth
from unmixcore.synthetic import Mixture

TITLE = "How many?"
GUESS = Control("hidden.guess", "Your guess", tuple(range(1, 9)), 1)
NUMBER = Control("hidden.number", "Hidden mixture", tuple(range(1, 21)), 1, "Each has its own count.")
LEVEL = Control(
    "hidden.level", "Level", tuple(LEVELS), "Easy", "Harder ones have more overlap and more noise."
)
CONTROLS = (GUESS, NUMBER, LEVEL)


def sidebar() -> None:
    GUESS.draw()
    NUMBER.draw()
    LEVEL.draw(st.radio)


def _answer(mixture: Mixture, fit: uc.Result) -> None:
    true, data, most = len(mixture.end_members), mixture.data, GUESS.options[-1]
    suggestion = fits.cached(
        (data.fingerprint, "lesson count"), lambda: uc.suggest_count(data, most), "Counting"
    )
    if fit.count == true:
        verdict = "Your guess is right."
    elif fit.count < true:
        verdict = f"You guessed {fit.count}, so an end member has to stand for more than one source."
    else:
        verdict = f"You guessed {fit.count}. The extra freedom can only split a source or follow noise."
    rule = f"Unmix would have suggested {suggestion.best}"
    rule += " too." if suggestion.best == true else ": the samples do not always show every source clearly."
    st.markdown(f"**There are {true} sources.** {verdict} {rule} {literal(suggestion.reason)}")
    side_by_side(
        hidden_truth=against_truth.curves(fit, mixture, state.view(), 330),
        hidden_count=count.probabilities(suggestion),
    )


def show() -> None:
    puzzle = NUMBER.value, LEVEL.value
    mixture = SHARED.get(("lesson hidden", puzzle), lambda: hidden_mixture(*puzzle))
    fit = fits.fast(mixture.data, state.Choice("hals", GUESS.value, uc.METHODS["hals"].defaults, 0))
    st.markdown(
        "These synthetic samples hide 2 to 6 sources. Raise your guess one at a time. With too few, the "
        "map of the misfit has a pattern that many samples share. Stop when one more gains little."
    )
    figures(**{"End members": str(fit.count), "R²": f"{fit.r2:.4f}", "Misfit angle": f"{fit.angle:.2f}°"})
    view = state.view()
    side_by_side(hidden_fit=end_members.spectra(fit, view), hidden_residuals=misfit.residual_map(fit, view))
    question(f"hidden.{puzzle}", "How many sources were mixed?", lambda: _answer(mixture, fit))
