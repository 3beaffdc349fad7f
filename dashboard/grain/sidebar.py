"""The sidebar of the grain-size pages: data, algorithm, count and the algorithm's own options."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import unmixcore as uc
from dashboard.components.widgets import switch
from dashboard.grain import library, robust_emma, source
from dashboard.serving.cache import SHARED
from dashboard.session.state import (
    DEFAULT_METHOD,
    methods_for,
    option_key,
    remembered,
    settings,
    unlisted_options,
)
from unmixcore.methods.options import Option
from unmixcore.methods.support.checks import largest_count

MOST_END_MEMBERS = 10


def option_control(method: str, option: Option) -> None:
    """The control for one option of the method table."""
    key, label = option_key(method, option.name), option.label
    if option.choices:
        spaced = {choice: choice.replace("_", " ") for choice in option.choices}
        more = {"options": option.choices, "format_func": spaced.get, "help": option.help}
        remembered(st.selectbox, label, key, option.default, **more)
        return
    number = option.kind
    default = option.default
    if default is None:

        def flip() -> None:
            settings()[key] = None if settings()[f"{key}.automatic"] else number(option.low)

        settings()[f"{key}.automatic"] = settings().get(key) is None
        if remembered(
            st.toggle, f"{label}: automatic", f"{key}.automatic", True, on_change=flip, help=option.help
        ):
            return
    high = max(option.slider_high or option.high, min(settings().get(key) or 0, option.high))
    limits = {"min_value": number(option.low), "max_value": number(high), "step": option.step}
    remembered(st.slider, label, key, default, help=option.help, format="%g", **limits)


def count_control(data: uc.Dataset, method: str) -> None:
    most = SHARED.get((data.fingerprint, "most"), lambda: largest_count(data.matrix, MOST_END_MEMBERS))
    if (known := unlisted_options(method).get("library")) is not None:
        most = max(most, len(known.values))
    remembered(
        st.slider,
        "Number of end members",
        "count",
        4,
        min_value=1,
        max_value=max(most, 2),
        help="How many sources were mixed. The How many? page weighs the evidence.",
    )


def _display_controls(data: uc.Dataset) -> None:
    if data.sizes_um is not None:
        units = {"um": "µm", "phi": "φ"}
        switch("Size axis", "unit", list(units), format_func=units.get, label_visibility="visible")
    if data.depth is not None and data.age is not None:
        switch("Plot against", "down", ("depth", "age"), label_visibility="visible")
    remembered(
        st.number_input,
        "Random seed",
        "seed",
        0,
        min_value=0,
        max_value=2**32 - 1,
        help="The same data, options and seed always give the same result.",
    )


def foot() -> DeltaGenerator:
    """The end of the sidebar. It is filled before the page, which may stop early, and shown last."""
    st.html("<style>div:has(> .st-key-foot) { order: 1; }</style>")
    return st.sidebar.container(key="foot")


def picture_format() -> None:
    hint = "Point at a figure and click its camera. PNG has four times the screen's resolution."
    switch("Save figures as", "picture", ("PNG", "SVG"), label_visibility="visible", help=hint)


def draw() -> None:
    source.controls()
    data = source.current()
    method = remembered(
        st.selectbox,
        "Algorithm",
        "method",
        DEFAULT_METHOD,
        options=methods_for(data),
        format_func=lambda name: uc.METHODS[name].label,
        help="How the end members are found. The Compare page sets the algorithms side by side.",
    )
    st.caption(uc.METHODS[method].summary)
    if uc.METHODS[method].needs_library:
        library.controls(method, data)
    count_control(data, method)
    for option in uc.METHODS[method].options:
        option_control(method, option)
    with st.expander("Display and seed"):
        _display_controls(data)
    robust_emma.forget_stale_limits(data)
