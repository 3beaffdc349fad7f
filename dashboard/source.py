"""Where the visitor's data come from: a demo or an upload."""

import streamlit as st

import unmixcore as uc
from dashboard.state import remembered, settings
from dashboard.widgets import literal, show_error, switch
from unmixcore.demos import DEMOS, load_demo

DEFAULT_DEMO = "lake_core"


def demo_name() -> str | None:
    """The demo in use, or None when the data are the visitor's own."""
    if settings().get("source") == "Upload" and "upload" in st.session_state:
        return None
    return settings().get("demo", DEFAULT_DEMO)


def current() -> uc.Dataset:
    name = demo_name()
    return st.session_state["upload"] if name is None else load_demo(name)


def use(data: uc.Dataset) -> None:
    """Make `data` the visitor's own data, as if it had been uploaded."""
    st.session_state["upload"] = data
    settings()["source"] = "Upload"


def _open_with_the_demo_count() -> None:
    settings()["count"] = DEMOS[settings()["demo"]].count


def _read_upload() -> None:
    st.session_state.pop("upload error", None)
    if (file := st.session_state["uploader"]) is not None:
        try:
            use(uc.read(file))
        except Exception as error:
            st.session_state["upload error"] = error


def controls() -> None:
    """The sidebar's part."""
    if switch("Data source", "source", ("Demo", "Upload"), width="stretch") == "Demo":
        remembered(
            st.selectbox,
            "Demo data",
            "demo",
            DEFAULT_DEMO,
            options=list(DEMOS),
            format_func=lambda name: DEMOS[name].label,
            on_change=_open_with_the_demo_count,
            help="Synthetic sets have a known truth, which the Compare page shows.",
        )
        return
    st.file_uploader("Your table", key="uploader", on_change=_read_upload, help="CSV, text or a workbook.")
    if "upload error" in st.session_state:
        show_error(st.session_state["upload error"])
    st.caption(f"In use: {literal(current().name)}")
