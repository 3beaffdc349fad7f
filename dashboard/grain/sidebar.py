"""The sidebar of the grain-size pages: data, count, method and the method's own options."""

import streamlit as st

import unmixcore as uc
from dashboard.components import camera, layout
from dashboard.components.widgets import switch
from dashboard.grain import counts, library, robust_emma, sample_choice, source
from dashboard.serving.streamlit_internals import DeltaGenerator
from dashboard.session.state import DEFAULT_METHOD, methods_for, option_key, remembered, settings
from unmixcore.methods.options import Option

# In the session once the visitor has picked a method. A slow one then starts unasked; from a link it waits.
CHOSEN = "method chosen"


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


def _display_controls(data: uc.Dataset) -> None:
    if data.sizes_um is not None:
        units = {"um": "µm", "phi": "φ"}
        switch("Size axis", "unit", list(units), format_func=units.get, label_visibility="visible")
    remembered(
        st.number_input,
        "Random seed",
        "seed",
        0,
        min_value=0,
        max_value=2**32 - 1,
        help="Some steps draw random numbers. The same seed always gives the same result.",
    )


def foot() -> DeltaGenerator:
    """The end of the sidebar. It is filled before the page, which may stop early, and shown last."""
    layout.apply_style()
    return st.sidebar.container(key="foot")


def picture_format() -> None:
    camera.save_on_white()
    hint = "Point at a figure and click its camera. PNG has four times the screen's resolution."
    switch("Save figures as", "picture", ("PNG", "SVG"), label_visibility="visible", help=hint)


def _method_controls(data: uc.Dataset, page: str) -> str:
    method = remembered(
        st.selectbox,
        "Method",
        "method",
        DEFAULT_METHOD,
        options=methods_for(data),
        format_func=lambda name: uc.METHODS[name].label,
        on_change=lambda: st.session_state.update({CHOSEN: True}),
        help="How the end members are found. If in doubt, keep Automatic. The Compare page shows several.",
    )
    st.caption(uc.METHODS[method].summary)
    if uc.METHODS[method].needs_library:
        library.controls(method, data)
    if (method, page) != ("bayes", "mcmc"):  # that page has these controls itself
        for option in uc.METHODS[method].options:
            option_control(method, option)
    return method


def draw(page: str) -> None:
    with st.sidebar:
        source.controls()
    data = source.current()
    counts.open_new_file_at_its_suggestion(data)
    with st.sidebar:
        above = counts.place()  # filled after the method, whose library may lengthen the slider
        method = _method_controls(data, page)
        with above:
            counts.slider(data, method)
        sample_choice.controls(data)
        if data.depth is not None and data.age is not None:
            switch("Plot against", "down", ("depth", "age"), label_visibility="visible")
        with st.expander("Display and seed"):
            _display_controls(data)
    robust_emma.forget_stale_limits(data)
