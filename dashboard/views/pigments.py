"""Phytoplankton taxa from pigment concentrations, refitted as the sliders move."""

import streamlit as st

from dashboard.pigments import checks, editors, fits, overview, posterior, sidebar, state
from dashboard.widgets import chart, guarded, literal, switch
from unmixcore.plots.pigments import ratios

CHECKS = {
    "Residuals": checks.residuals,
    "Random starts": checks.random_starts,
    "Misfit curve": checks.misfit_curve,
    "Bootstrap": checks.bootstrap,
    "Bayesian": posterior.section,
}

with st.sidebar:
    sidebar.files()
title = st.empty()
title.title("Phytoplankton from pigments", anchor=False)
samples = fits.samples()
if samples is None:
    st.info(
        "Upload your pigment concentrations in the sidebar: a row for each sample, and a column for each "
        "pigment, chlorophyll a included. Depth, latitude and other columns may stand beside them. Add your "
        "own starting ratios too, or begin from the built-in Southern Ocean table and edit it.",
        icon=":material/upload:",
    )
    st.stop()
title.title(literal(samples.name), anchor=False)
with st.sidebar:
    sidebar.controls(samples, fits.edited_ratios())

# A fit that fails leaves the editors in place, since that is where it is mended.
result = None
with st.container(), guarded():
    result = fits.current()
    if result is not None:
        overview.headline(result)
        overview.charts(result)

section = switch("Look closer", state.PREFIX + "section", ["Ratios", "Matching and notes", *CHECKS])
with st.container(), guarded():
    if section == "Matching and notes":
        left, right = st.columns([2, 3], gap="medium")
        with left:
            editors.matching_editor(samples)
        with right:
            editors.guesses(samples, result.notes if result else samples.notes + fits.ratios().notes)
    elif section == "Ratios" or result is None:
        editors.ratio_editor(samples)
        st.caption(literal(" ".join(note for note in fits.ratios().notes if not note.startswith("Read as"))))
        if result is not None and len(result.ratio_errors):
            st.subheader("Starting and fitted ratios", anchor=False)
            chart(ratios.prior_and_fitted(result, checks.group_to_show(result)), "pigment_ratios")
            st.caption("Bars reach two standard deviations either way. A triangle lies below the axis.")
    else:
        CHECKS[section](result)
if result is not None:
    overview.downloads(result)
