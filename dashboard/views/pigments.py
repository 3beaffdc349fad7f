"""Phytoplankton taxa from pigment concentrations, refitted as the sliders move."""

import streamlit as st

from dashboard.components.widgets import guarded, literal
from dashboard.pigments import fits, overview, sections, sidebar

with st.sidebar:
    sidebar.files()
title = st.empty()
title.title("Phytoplankton from pigments", anchor=False)
samples = fits.samples()
# No st.stop() here: sliders that it skips keep their state, but come back drawn at their lowest value.
if samples is None:
    st.info(
        "Upload your pigment concentrations in the sidebar: a row for each sample, and a column for each "
        "pigment, chlorophyll a included. Depth, latitude and other columns may stand beside them. Add your "
        "own starting ratios too, or begin from the built-in Southern Ocean table and edit it.",
        icon=":material/upload:",
    )
else:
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
    with st.container(), guarded():
        sections.closer_look(samples, result)
    if result is not None:
        overview.downloads(result)
