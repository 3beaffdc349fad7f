"""What was read and guessed, the samples themselves, and edits to them."""

import streamlit as st

from dashboard.components.layout import title_row
from dashboard.components.widgets import chart, heading_row, literal
from dashboard.grain import data_edits, data_guesses, source
from dashboard.serving.cache import SHARED
from dashboard.session import state
from unmixcore.editing import far_samples
from unmixcore.io.vocabulary import counted, listing
from unmixcore.plots import data as plots
from unmixcore.samples.series import runs_down_cores

data, view, count = source.current(), state.view(), state.choice().count
attempt = source.attempt()
samples, classes = data.values.shape
sizes = "" if data.sizes_um is None else f" from {data.sizes_um[0]:.3g} to {data.sizes_um[-1]:,.0f} µm"
with title_row("Data"):
    st.caption(literal(f"{data.name}: {counted(samples, 'sample')}, {counted(classes, 'class')}{sizes}."))


def file_part(attempt: source.Attempt) -> None:
    names = listing((file.name for file in attempt.files), 2)
    heading_row(literal(f"How {names} was read" if attempt.error is None else f"Not read yet: {names}"))
    data_guesses.sheet_and_curves(attempt, view)
    data_guesses.controls(attempt)


file_first = attempt is not None and data_guesses.was_refused_at_first(attempt)
if attempt is not None:
    data_guesses.findings(attempt, view)
    if file_first:
        file_part(attempt)

far = SHARED.get((data.fingerprint, "far", count), lambda: list(far_samples(data, count).index))
left, right = st.columns(2, gap="medium")
with left:
    heading_row("All samples")
    chart(plots.all_spectra(data, view, far), "all_spectra")
with right:
    heading_row("Down the core" if runs_down_cores(data) else "Sample by sample")
    chart(plots.heat_map(data, view), "heat_map")
data_edits.far_notice(list(map(str, far)), count)

if attempt is not None and not file_first:
    file_part(attempt)

heading_row("Edit")
data_edits.controls(data)

with st.expander("Every guess, repair and edit"):
    st.markdown("\n".join(f"- {literal(note)}" for note in data.notes[:200]))
with st.expander("The first rows in use, in percent"):
    st.dataframe(plots.first_rows(data))
