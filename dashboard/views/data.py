"""What was read and guessed, the samples themselves, and edits to them."""

import streamlit as st

from dashboard.components.widgets import chart, heading_row, literal, show_warnings
from dashboard.grain import data_edits, data_guesses, source
from dashboard.serving.cache import SHARED
from dashboard.session import state
from unmixcore.editing import far_samples
from unmixcore.io.vocabulary import counted, listing
from unmixcore.plots import data as plots

data, view, count = source.current(), state.view(), state.choice().count
attempt = source.attempt()
st.title("Data", anchor=False)

if attempt is not None and attempt.error is not None:
    heading_row(literal(f"Not read: {listing((name for name, _ in attempt.files), 2)}"))
    data_guesses.failure(attempt)
    data_guesses.controls(attempt)
    st.divider()

samples, classes = data.values.shape
sizes = "" if data.sizes_um is None else f" from {data.sizes_um[0]:.3g} to {data.sizes_um[-1]:,.0f} µm"
st.caption(literal(f"{data.name}: {counted(samples, 'sample')}, {counted(classes, 'class')}{sizes}."))
if attempt is not None and attempt.error is None:
    show_warnings(attempt.guesses.doubts[:6])

far = SHARED.get((data.fingerprint, "far", count), lambda: list(far_samples(data, count).index))
left, right = st.columns(2, gap="medium")
with left:
    heading_row("All samples")
    chart(plots.all_spectra(data, view, far), "all_spectra")
with right:
    heading_row("Sample by sample" if data.depth is None and data.age is None else "Down the core")
    chart(plots.heat_map(data, view), "heat_map")
data_edits.far_notice(list(map(str, far)), count)

if attempt is not None and attempt.error is None:
    heading_row("How the file was read")
    data_guesses.controls(attempt)

heading_row("Edit")
data_edits.controls(data)

heading_row("Notes")
st.markdown("\n".join(f"- {literal(note)}" for note in data.notes[:200]))
with st.expander("The first rows in use, in percent"):
    st.dataframe(plots.first_rows(data))
