"""The first screen: end members, their abundances, and the evidence on their number."""

import streamlit as st

import unmixcore as uc
from dashboard.components import count_picker
from dashboard.components.layout import title_row
from dashboard.components.widgets import heading_row, literal
from dashboard.grain import ahead, bands, counts, fit_details, fits, mcmc_run, source
from dashboard.session import state
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.plots import end_members

# In pixels. With the rows above them, the charts fill a screen of 1366 x 768.
UPPER, LOWER, TALL = 270, 165, 480

data, view, choice = source.current(), state.view(), state.choice()
top = title_row(literal(data.name))
purpose = "Unmix splits mixed samples into their sources (*end members*) and finds each one's share."
st.container(key="purpose").markdown(
    purpose + " Try your own file in the sidebar." * (source.demo_name() is not None)
)

sampled = not uc.METHODS[choice.method].fast
run = fits.kept_for(data, choice) if sampled else None
withheld = None if run is None else why_withheld(run)
fit = None if sampled and (run is None or withheld) else fits.current()
notices = st.container(key="cautions")
left, right = st.container(key="first_screen").columns(2, gap="medium")
below = st.container()
others = ahead.gather(fit, data)
result = others.ready.get(choice.count)

with notices:
    if result is not None:
        fit_details.cautions_of(result, others.checked)
    else:
        mcmc_run.why_no_answer(withheld)
with left, heading_row("End members"):
    if fit is not None:
        fit_details.rename(fit)
with left:
    count_picker.charts("end_members", others.ready, end_members.spectra, view, UPPER)
with right:
    fit_details.abundances(others.ready, view, UPPER if sampled else TALL)
    if sampled:
        mcmc_run.brief_traces(data, run, LOWER)
with left:
    counts.overview(data, others.quick, LOWER)

if result is not None:
    with top:
        fit_details.headline(result)
    with below:
        bands.explain(result, others.checked)
        fit_details.closer_look(result, view)
        fit_details.downloads(result)
