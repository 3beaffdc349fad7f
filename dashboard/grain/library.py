"""The sidebar's controls for a library of known end members."""

from dataclasses import replace

import streamlit as st

import unmixcore as uc
from dashboard.components.uploads import uploader
from dashboard.components.widgets import literal, show_error
from dashboard.session.state import remembered, settings, unlisted_options
from unmixcore.export.uploaded import Upload

_CURVES = "library curves"


def use(library: uc.Dataset) -> None:
    st.session_state["library"] = library
    settings()[_CURVES] = list(library.values.index)


def _read_upload(files: list[Upload]) -> None:
    st.session_state.pop("library error", None)
    try:
        use(uc.read_library(files[0].opened()))
        settings()["count"] = len(settings()[_CURVES])
    except Exception as error:
        st.session_state["library error"] = error


def _take_best_count(data: uc.Dataset, method: str) -> None:
    st.session_state.pop("library error", None)
    try:
        settings()["count"] = uc.unmix(data, None, method, **unlisted_options(method)).count
    except uc.InputError as error:
        st.session_state["library error"] = error


def controls(method: str, data: uc.Dataset) -> None:
    uploader(
        "Library of end members",
        "library file",
        _read_upload,
        help="A file of the sources' curves, laid out like samples. Its classes may differ from yours.",
    )
    if "library error" in st.session_state:
        show_error(st.session_state["library error"])
    unlisted_options(method).clear()
    library = st.session_state.get("library")
    if library is None:
        st.caption("Upload the curves of your known sources here.")
        return
    names = list(library.values.index)
    label = f"Curves of {literal(library.name)}"
    chosen = remembered(
        st.multiselect, label, _CURVES, names, options=names, help="Remove a curve to let Unmix find it."
    )
    if chosen:
        same = chosen == names
        subset = replace(library, values=library.values.loc[chosen], metadata=library.metadata.loc[chosen])
        unlisted_options(method)["library"] = library if same else subset
        st.button("Find the best subset", on_click=_take_best_count, args=(data, method))
