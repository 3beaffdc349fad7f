"""Chosen methods side by side, and against the truth where it is known."""

from dataclasses import replace

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import literal, side_by_side
from dashboard.grain import fits, source
from dashboard.session import state
from unmixcore.analysis.comparison import TRUTH
from unmixcore.plots import comparison as plots

data, choice, view = source.current(), state.choice(), state.view()
st.title("Compare methods", anchor=False)
methods = state.remembered(
    st.multiselect,
    "Methods",
    "compared",
    ["auto", "hals", "emma"],
    options=state.methods_for(data),
    format_func=lambda name: uc.METHODS[name].label,
    max_selections=6,
    help="Each uses the sidebar's count, and the options that it last had there.",
)

results = []
for method in methods:
    label, wanted = uc.METHODS[method].label, replace(choice, method=method, options=state.options_of(method))
    try:
        result = fits.fast(data, wanted) if uc.METHODS[method].fast else fits.kept_for(data, wanted)
    except uc.InputError as error:
        st.warning(literal(f"{label} is left out. {error}"))
        continue
    if result is None:
        st.info(f"{label} is left out until it has been run with {choice.count} end members.")
    else:
        results.append(fits.named(result))

truth = source.truth()
comparison = uc.compare(results, truth)
side_by_side(
    compared_end_members=plots.overlaid_spectra(comparison, view),
    compared_abundances=plots.overlaid_abundances(comparison, view),
)
if truth is not None and TRUTH not in comparison.end_members:
    st.caption(
        f"These data were made from {len(truth.end_members)} sources. Set that count to see the truth."
    )

st.subheader("Fit and time", anchor=False)
formats = {name: st.column_config.NumberColumn(format="%.2f") for name in comparison.table}
formats |= {name: st.column_config.NumberColumn(format="%.4f") for name in ("R²", "time (s)")}
st.dataframe(comparison.table, column_config=formats, width="content")
st.subheader("Mean angle between their end members (°)", anchor=False)
st.dataframe(comparison.angles.round(1), width="content")
st.caption("Methods that fit alike can still disagree on the end members. Under about 2°, they agree.")
