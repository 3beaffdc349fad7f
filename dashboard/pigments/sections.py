"""The lower half of the Pigments page, of which one part is shown at a time."""

import streamlit as st

from dashboard.components.widgets import chart, literal, switch
from dashboard.pigments import checks, editors, fits, posterior, state
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments import PigmentResult
from unmixcore.plots.pigments import ratios

CHECKS = {
    "Residuals": checks.residuals,
    "Random starts": checks.random_starts,
    "Misfit curve": checks.misfit_curve,
    "Bootstrap": checks.bootstrap,
    "Bayesian": posterior.section,
}
SECTIONS = ("Ratios", "Matching and notes", *CHECKS)


def closer_look(samples: PigmentSamples, result: PigmentResult | None) -> None:
    section = switch("Look closer", state.PREFIX + "section", SECTIONS)
    if section == "Matching and notes":
        left, right = st.columns([2, 3], gap="medium")
        with left:
            editors.matching_editor(samples)
        with right:
            editors.guesses(samples, result.notes if result else samples.notes + fits.ratios().notes)
    elif section == "Ratios":
        _ratios(samples, result)
    elif result is None:
        st.caption("This needs a fit. See the message above.")
    else:
        CHECKS[section](result)


def _ratios(samples: PigmentSamples, result: PigmentResult | None) -> None:
    editors.ratio_editor(samples)
    st.caption(literal(" ".join(note for note in fits.ratios().notes if not note.startswith("Read as"))))
    if result is not None and len(result.ratio_errors):
        st.subheader("Starting and fitted ratios", anchor=False)
        chart(ratios.prior_and_fitted(result, checks.group_to_show(result)), "pigment_ratios")
        st.caption("Bars reach two standard deviations either way. A triangle lies below the axis.")
