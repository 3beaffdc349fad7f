"""The opening page: end members, their abundances, and how well they fit."""

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import chart, heading_row, literal, switch
from dashboard.grain import fit_details, fits, source
from dashboard.session import state
from unmixcore.plots import end_members

data, view = source.current(), state.view()
st.title(literal(data.name), anchor=False)
result = fits.current()

samples, classes = data.values.shape
summary = f"{samples:,} samples, {classes} classes, {uc.METHODS[result.method].label}."
st.caption(literal(" ".join([summary, *result.notes])))
fit_details.headline(result)
fit_details.warnings(result)

left, right = st.columns(2, gap="medium")
with left:
    with heading_row("End members"):
        fit_details.rename(result)
    chart(end_members.spectra(result, view), "end_members")
with right:
    with heading_row("Abundances"):
        stacked = switch("Layout", "abundance layout", ("Panels", "Stacked")) == "Stacked"
    draw = end_members.abundance_stack if stacked else end_members.abundance_panels
    chart(draw(result, view), "abundances")
if result.bands is not None:
    st.caption(literal(f"Shading: {result.bands.label}."))

fit_details.closer_look(result, view)
fit_details.downloads(result)
fits.prefetch_adjacent_counts(result)
