"""Save the work as one file, open such a file, or go back to a recent project."""

import streamlit as st

from dashboard.components.widgets import guarded
from dashboard.grain import bands, fits
from dashboard.pigments import fits as pigment_fits
from dashboard.pigments.state import PREFIX
from dashboard.saving import project_panel
from dashboard.session import state

st.title("Projects", anchor=False)
files = st.container()
project_panel.offer_to_fit_again()
project_panel.recent_projects()
with files, guarded():
    pigments_used = any(key.startswith(PREFIX) for key in state.settings())
    fit, _ = fits.current_if_any()
    result = None if fit is None else bands.if_ready(fit) or fit
    project_panel.draw(result, pigment_fits.current_if_any() if pigments_used else None)
