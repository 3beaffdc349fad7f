"""A corrected reading, used again on the next file: in this project by one click, and later from a file."""

import streamlit as st

import unmixcore as uc
from dashboard.components.uploads import uploader
from dashboard.components.widgets import download, literal, show_error
from dashboard.grain import source
from dashboard.grain.source import Attempt, Files
from dashboard.session.state import kept
from unmixcore.io.pointing.layouts import layout_file, layout_of, with_layout


def _receive(attempt: Attempt, chosen: Files) -> None:
    try:
        source.read_files(attempt.files, with_layout({"layout": chosen[0].content}))
    except uc.InputError as error:
        st.session_state["layout error"] = error


def remember(attempt: Attempt) -> None:
    if attempt.options and attempt.error is None:
        kept()["layout"] = {
            "of": attempt.files[0].name,
            "options": layout_of(attempt.options, attempt.guesses),
        }


def reuse_button(attempt: Attempt) -> None:
    """For a file that has not been corrected yet."""
    if not attempt.options and (last := kept().get("layout")):
        st.button(
            literal(f"Read it like {last['of']}"),
            icon=":material/content_copy:",
            type="secondary" if attempt.error is None else "primary",
            help="Use the corrections that you made to that file.",
            on_click=source.read_files,
            args=(attempt.files, last["options"]),
        )


def _start_again(attempt: Attempt) -> None:
    source.read_files(attempt.files, {})


def file_buttons(attempt: Attempt) -> None:
    if attempt.options:
        st.button("Undo my corrections", icon=":material/undo:", on_click=_start_again, args=(attempt,))
    if attempt.options and attempt.error is None:
        content = layout_file(layout_of(attempt.options, attempt.guesses))
        hint = "Keeps your corrections in a small file, for the next table from the same lab."
        download("Save this layout", lambda: content, "unmix_layout.json", help=hint)
    opener = st.popover("Use a saved layout", key="layout opener", on_change="rerun")
    if opener.open:
        with opener:
            uploader(
                "A layout saved from this page",
                "layout",
                lambda chosen: _receive(attempt, chosen),
                type="json",
            )
    if (error := st.session_state.pop("layout error", None)) is not None:
        show_error(error)
