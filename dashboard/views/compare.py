"""Chosen methods side by side, and against the truth where it is known."""

from dataclasses import replace

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import cautions, side_by_side
from dashboard.grain import fits, source
from dashboard.session import state
from unmixcore.analysis.agreement import AGREEING_DEGREES, agreement, warnings_by_method
from unmixcore.analysis.comparison import TRUTH
from unmixcore.methods.bayes.trust import why_withheld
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
    label_visibility="collapsed",
    placeholder="Choose methods",
)

results, left_out = [], []
for method in methods:
    label, wanted = uc.METHODS[method].label, replace(choice, method=method, options=state.options_of(method))
    try:
        result = fits.fast(data, wanted) if uc.METHODS[method].fast else fits.kept_for(data, wanted)
    except uc.InputError as error:
        left_out.append(f"{label} is left out. {error}")
        continue
    if result is None:
        left_out.append(f"{label} is left out until it has been run with {choice.count} end members.")
    elif reason := why_withheld(result):
        left_out.append(f"{label} is left out. {reason}")
    else:
        results.append(fits.named(result))

truth = source.truth()
if not results:
    cautions(left_out)
    st.info("Choose a method above to see its end members.")
    st.stop()
comparison = uc.compare(results, truth)
notes = [
    "Colour tells the end members apart, and the kind of line or marker tells the methods apart.",
    "Each method uses the sidebar's number of end members, and the options that it last had there.",
]
if TRUTH in comparison.end_members:
    notes.append("These samples are synthetic, so the truth is known: it is the broad, pale line.")
elif truth is not None:
    notes.append(
        f"These samples were mixed from {len(truth.end_members)} sources. Set that number to see the truth."
    )
st.markdown(agreement(comparison))
cautions([*left_out, *warnings_by_method(results)], notes, "How to read these charts")
side_by_side(
    compared_end_members=plots.overlaid_spectra(comparison, view),
    compared_abundances=plots.overlaid_abundances(comparison, view),
)

st.subheader("How well each method fits", anchor=False)
formats = {name: st.column_config.NumberColumn(format="%.2f") for name in comparison.table}
formats |= {name: st.column_config.NumberColumn(format="%.4f") for name in ("R²", "time (s)")}
st.dataframe(comparison.table, column_config=formats, width="content")
st.caption(
    "The best fit need not have the truest end members: very different ones can fit equally well."
    + " Drifting sources fits closer than the rest, since its curves change from sample to sample."
    * ("drift" in methods)
)
st.subheader("How far apart their end members are (°)", anchor=False)
st.dataframe(comparison.angles.round(1), width="content")
st.caption(
    f"The mean angle between matching curves. Under {AGREEING_DEGREES:g}°, they look the same in a figure."
)
