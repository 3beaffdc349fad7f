"""Phytoplankton taxa from pigment concentrations, refitted as the sliders move."""

import streamlit as st

from dashboard.components.layout import title_row
from dashboard.components.widgets import guarded, literal
from dashboard.pigments import files, fits, overview, sections, sidebar, state

with st.sidebar:
    files.main_files()
top = title_row(literal(state.samples_name() or "Phytoplankton from pigments"))
samples = fits.samples()
# No st.stop() here: sliders that it skips keep their state, but come back drawn at their lowest value.
if samples is None:
    st.info(
        "Upload your pigment concentrations in the sidebar. The table needs chlorophyll a and the marker "
        "pigments of each sample; depth, position and date may stand beside them. Unmix picks ratios that "
        "suit your pigments, or you can add your own.",
        icon=":material/upload:",
    )
else:
    with st.sidebar:
        sidebar.controls(samples)
    with top:
        overview.table_in_use(samples)

    # A fit that fails leaves the editors in place, since that is where it is mended.
    result = None
    with st.container(key="pigment_fit"), guarded():
        result = fits.current()
        if result is not None:
            overview.headline(result)
            overview.charts(result)
    if fits.ratios_if_any() is not None:
        with st.container(), guarded():
            sections.closer_look(samples, result)
    if result is not None:
        overview.downloads(result)
