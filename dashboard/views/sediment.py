"""Samples and end members as a sedimentologist describes them."""

from functools import partial

import streamlit as st

import unmixcore as uc
from dashboard.components.layout import title_row
from dashboard.components.widgets import cautions, csv_button, literal, switch
from dashboard.grain import fits, sample_choice, source
from dashboard.grain import sediment_parts as parts
from dashboard.session import state
from unmixcore.export.columns import rounded
from unmixcore.export.tables import file_stem
from unmixcore.io.classes.medians import misread_limits
from unmixcore.plots.sediment import Described
from unmixcore.samples.groups import beside_samples
from unmixcore.sediment.textures import CLAY_UM

data = source.current()
heading = title_row("Sediment")
if data.sizes_um is None:
    st.info(
        "These classes are not grain sizes, so there is no sediment to describe. If they are sizes, set "
        "their unit on the Data page."
    )
    st.stop()
if misread := misread_limits(data):
    cautions([f"{misread}. Set “Each size is” on the Data page."])

result, why_not = fits.current_if_any()  # the samples are described even if they cannot be unmixed
with heading:
    part = switch("Part", "sediment.part", list(parts.PARTS))
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    limits = {"options": parts.CLAY_LIMITS, "format_func": "{:g} µm".format, "width": 110}
    hint = "Where clay ends and silt begins: 3.9 µm for most geologists, 2 µm for soils. All pages follow it."
    clay_um = state.remembered(st.selectbox, "Clay limit", "clay_um", CLAY_UM, help=hint, **limits)
    hint = (
        "Choose Open for sieves: the pan and the top sieve hold grains of unknown size, so a statistic that "
        "falls there is left empty. Choose Closed if no grain lies beyond the first and the last class."
    )
    ends = {"options": parts.ENDS, "help": hint, "width": 120}
    open_ends = state.remembered(st.selectbox, "End classes", "sediment.ends", "Open", **ends) == "Open"
    view = state.view()
    if part in parts.WITH_MARKERS:
        view = sample_choice.colour_control(data, view, result is not None)

samples = fits.cached(
    (data.fingerprint, "statistics", clay_um, open_ends),
    lambda: uc.grain_statistics(data, clay_um, open_ends),
    "Describing the samples",
)
members = None if result is None else uc.grain_statistics(result, clay_um, open_ends)
described = Described(data, samples, result, members, view, open_ends)
parts.PARTS[part](described)

if why_not:
    st.caption(literal(why_not))
if data.edges_um is None:
    advice = ""
    if source.recipe()["files"]:
        advice = " If they are limits, say so on the Data page: that moves every size by half a class."
    st.caption(f"The sizes are taken as the centres of their classes, with limits halfway between.{advice}")
parts.show_notes(described)
stem = file_stem(data.name)[:40]
with st.container(horizontal=True):
    by_sample = partial(rounded, "sample_statistics", samples)
    csv_button("Sample statistics (CSV)", lambda: beside_samples(data, by_sample()), f"{stem}_statistics")
    if members is not None:
        named = partial(rounded, "end_member_statistics", members.rename_axis("end member"))
        csv_button("End-member statistics (CSV)", named, f"{stem}_end_member_statistics")
