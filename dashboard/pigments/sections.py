"""The lower half of the Pigments page, of which one part is shown at a time."""

import streamlit as st

from dashboard.components.widgets import chart, literal, switch
from dashboard.pigments import checks, editors, figure, fits, posterior, state
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments import PigmentResult
from unmixcore.plots.pigments import ratios

FIXED_RATIO_CHECKS = {"Random starts": checks.random_starts, "Misfit curve": checks.misfit_curve}
_PARTS = {
    "Intervals": lambda result: checks.intervals(result, result.bands),
    "CHEMTAX": checks.beside_chemtax,
    "Residuals": checks.residuals,
    "Bootstrap": checks.bootstrap,
    "Bayesian": posterior.section,
    "Figure": figure.section,
}
_OF_ANY_FIT = ("Ratios", editors.MATCHING, *_PARTS)
SECTIONS = (*_OF_ANY_FIT, *FIXED_RATIO_CHECKS)


def closer_look(samples: PigmentSamples, result: PigmentResult | None) -> None:
    if result is None:  # these two are where a fit that failed is mended
        _matching(samples, samples.notes + fits.ratios().notes)
        st.subheader("Starting ratios", anchor=False)
        editors.ratio_editor(samples)
        return
    offered = SECTIONS if result.method == "whiten" else _OF_ANY_FIT
    section = switch("Look closer", state.PREFIX + "section", offered)
    if section == editors.MATCHING:
        _matching(samples, result.notes)
    elif section == "Ratios":
        _ratios(samples, result)
    else:
        (_PARTS | FIXED_RATIO_CHECKS)[section](result)


def _matching(samples: PigmentSamples, notes: list[str]) -> None:
    editors.matching_editor(samples)
    editors.guesses(samples, notes)


def _ratios(samples: PigmentSamples, result: PigmentResult) -> None:
    editors.ratio_editor(samples)
    st.caption(literal(" ".join(note for note in fits.ratios().notes if not note.startswith("Read as"))))
    if len(result.ratio_errors):
        st.subheader("Starting and fitted ratios", anchor=False)
        chart(ratios.prior_and_fitted(result, checks.group_to_show(result)), "pigment_ratios")
        st.caption(
            "Grey bars show where each ratio was expected, and coloured ones where it may lie after the "
            "fit. A triangle marks a ratio below the axis."
        )
