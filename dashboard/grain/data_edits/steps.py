"""Making an edit, and saying what it did. Edits are made one after another, and can be undone in turn."""

from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import literal, show_error
from dashboard.grain import source


def _set(edits: list[source.Edit]) -> None:
    before, grows = len(source.current().notes), len(edits) > len(source.edits())
    try:
        source.set_edits(edits)
    except Exception as error:
        st.session_state["edit error"] = error
    else:
        st.session_state["edit notes"] = source.current().notes[before:] if grows else []


def button(label: str, edit: str, ready: bool = True, **arguments: Any) -> None:
    wanted = [*source.edits(), {"edit": edit, **arguments}]
    st.button(label, disabled=not ready, on_click=_set, args=(wanted,))


def outcome(data: uc.Dataset) -> None:
    """Why the last edit failed, or all that it reported, and the way back."""
    if (error := st.session_state.pop("edit error", None)) is not None:
        show_error(error)
    if edits := source.edits():
        told = st.session_state.get("edit notes") or []
        st.caption(literal("\n".join(told if told and data.notes[-len(told) :] == told else data.notes[-1:])))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Undo the last edit", icon=":material/undo:", on_click=_set, args=(edits[:-1],))
            st.button("Undo all", on_click=_set, args=([],))
