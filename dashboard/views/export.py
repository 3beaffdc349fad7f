"""Take the results away, or save the whole project to carry on later."""

import streamlit as st

from dashboard.components.widgets import guarded, literal, switch
from dashboard.grain import bands, fits
from dashboard.pigments import fits as pigment_fits
from dashboard.pigments.state import PREFIX
from dashboard.saving import downloads, project_panel
from dashboard.session import state

st.title("Save and export", anchor=False)
project = st.container()
st.subheader("For a manuscript", anchor=False)
result, why_not = fits.current_if_any()
for_pigments = switch("Results", "export.part", ("Grain size", "Pigments")) == "Pigments"
taxa = None
if for_pigments or any(key.startswith(PREFIX) for key in state.settings()):  # that page has been used
    with guarded():
        taxa = pigment_fits.current_if_any()
with project:
    project_panel.draw(result, taxa, for_pigments)

if for_pigments and taxa is not None:
    downloads.pigments(taxa)
elif not for_pigments and result is not None:
    downloads.grain(bands.of(result), state.view())
else:
    st.info("The Pigments page has no result yet." if for_pigments else literal(why_not))
