"""The opening page: end members, their abundances, and how well they fit."""

import streamlit as st

from dashboard.components.layout import title_row
from dashboard.components.widgets import chart, heading_row, literal
from dashboard.grain import bands, fit_details, fits, source
from dashboard.session import state
from unmixcore.plots import end_members

data, view = source.current(), state.view()
top = title_row(literal(data.name))
purpose = "Unmix splits mixed samples into their sources (*end members*) and finds each one's share."
st.container(key="purpose").markdown(
    purpose + " Try your own file in the sidebar." * (source.demo_name() is not None)
)

fit = fit_details.trusted(fits.current())
banded = bands.if_ready(fit)
result = banded or fit
with top:
    fit_details.headline(result)
fit_details.cautions_of(result)

left, right = st.columns(2, gap="medium")
with left:
    with heading_row("End members"):
        fit_details.rename(fit)
    chart(end_members.spectra(result, view), "end_members")
with right:
    fit_details.abundances(result, view)
if banded is None:
    bands.send_for(fit)
else:
    bands.explain(banded)

fit_details.closer_look(result, view)
fit_details.downloads(result)
fits.prefetch_adjacent_counts(fit)
