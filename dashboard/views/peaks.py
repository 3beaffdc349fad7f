"""Each sample split into its own peaks."""

import streamlit as st

from dashboard.components.layout import title_row
from dashboard.components.widgets import cautions, chart, csv_button, switch
from dashboard.grain import fits, source
from dashboard.grain.by_sample import peaks as chosen
from dashboard.session import state
from unmixcore.export.analyses import peak_tables
from unmixcore.export.tables import file_stem
from unmixcore.plots.samples import peaks as plots

_HEIGHT = 400

data, view = source.current(), state.view()
row = title_row("Peaks")
if data.sizes_um is None:
    st.info("These classes are not grain sizes, so they have no peaks. If they are, say so on the Data page.")
    st.stop()
with row:
    chosen.controls()
if not chosen.wanted(data):
    st.stop()
peaks = chosen.current(data)
fit = fits.current_if_any()[0]
cautions(peaks.warnings, peaks.notes, f"The peaks fit well: median R² {peaks.r2.median():.4f}")

names = list(map(str, data.values.index))
left, right = st.columns(2, gap="medium") if len(names) > 1 else (st.container(), None)
with left:
    at = 0
    if len(names) > 1:
        more = {"options": names, "label_visibility": "collapsed", "format_func": "Sample: {}".format}
        at = names.index(state.remembered(st.selectbox, "Sample", "peaks.sample", names[0], **more))
    chart(plots.in_one_sample(peaks, at, view, _HEIGHT), "peaks_of_one_sample")
    st.caption(
        f"R² of this sample: {peaks.r2.iloc[at]:.4f}. Unlike end members, peaks may differ between samples."
    )
if right is not None:
    with right:
        part = switch(
            "Show", "peaks.show", ("Shares", "Modes", "Over the end members")[: 2 + (fit is not None)]
        )
        if part == "Shares":
            chart(plots.shares_down(peaks, view, _HEIGHT), "shares_of_peaks")
        elif part == "Modes" or fit is None:
            chart(plots.modes_down(peaks, view, _HEIGHT), "modes_of_peaks")
            st.caption("Unsure modes are left out, such as that of a peak with under 2 % of its sample.")
        else:
            chart(plots.over_end_members(peaks, fit, view, _HEIGHT), "peaks_over_end_members")
            st.caption(
                "Each dot is a peak of one sample. Where dots gather under an end member, both ways agree."
            )
csv_button(
    "Shares and modes (CSV)", lambda: peak_tables(peaks)["peaks"], f"{file_stem(data.name)[:40]}_peaks"
)
