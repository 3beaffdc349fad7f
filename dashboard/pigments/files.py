"""The Pigments page's files: giving them, removing them, and saying how they are read."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import streamlit as st

from dashboard.components.uploads import uploader
from dashboard.components.widgets import literal, switch
from dashboard.pigments import fits, state
from dashboard.session import work
from dashboard.session.controls import controlled
from dashboard.session.state import settings
from unmixcore import InputError
from unmixcore.export.uploaded import Upload
from unmixcore.io.cells.grid import open_book
from unmixcore.io.pigments.places import KINDS

_TEXT_OPTIONS = {
    "separator": {",": "comma", ";": "semicolon", "\t": "tab", " ": "spaces"},
    "decimal": {".": "point", ",": "comma"},
    "encoding": {
        name: name for name in ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "gb18030", "cp932")
    },
}


def main_files() -> None:
    """Drawn before the files are read, so that one which cannot be read can still be removed."""
    if state.inputs(state.OWN).files or state.source() == state.OWN:
        labels = {state.DEMO: "Demo", state.OWN: "My data"}
        switch("Data", state.PREFIX + "source", state.SOURCES, format_func=labels.get, width="stretch")
    file("samples", "Your pigment samples", "Concentrations, as text, a SeaBASS file or a workbook.")
    if state.source() == state.OWN:
        help = (
            "Starting ratios, their bounds, or a table of 0, 1 and 2. Without one, a built-in table is used."
        )
        file("ratios", "Your ratios (optional)", help)


def file(role: str, label: str, help: str) -> None:
    """An uploader; or once there is a file, its name, how it is read, and a way to remove it."""

    def receive(files: list[Upload]) -> None:
        if role == "samples":
            settings()[state.PREFIX + "source"] = state.OWN
        state.set_file(role, files[0])

    upload = state.inputs().files.get(role)
    if upload is None:
        uploader(label, f"pigments {role}", receive, projects=role == "samples", help=help)
        return
    st.caption(f"{label.removesuffix(' (optional)')}: {literal(upload.name)}")
    with st.container(horizontal=True, gap="small"):
        with st.popover("Reading options"):
            _file_options(role, upload)
            with suppress(InputError):  # the page shows why the file cannot be read
                if role == "samples":
                    _sample_options()
                elif not role.startswith("sample"):
                    _pick(
                        role, "matrix", "Matrix", {name: name for name in fits.read(role, "matrix").matrices}
                    )
        remove: dict[str, Any] = {"icon": ":material/close:", "help": "Remove this file"}
        st.button("", f"remove {role}", on_click=state.remove_file, args=(role,), **remove)


def _control(
    widget: Callable[..., Any],
    label: str,
    role: str,
    name: str,
    value: Any,
    parse: Callable[[Any], Any] = lambda value: value,
    **more: Any,
) -> None:
    key = f"pigments {role} {name} {work.generation()}"
    controlled(widget, label, key, value, lambda new: state.read_as(role, name, parse(new)), **more)


def _pick(role: str, name: str, label: str, offered: dict[str, str]) -> None:
    if offered:
        labels, now = {"": "Guess"} | offered, state.inputs().options.get(role, {}).get(name)
        now = now if now in labels else ""
        _control(st.selectbox, label, role, name, now, options=list(labels), format_func=labels.get)


def _codes(text: str) -> list[str]:
    return [code.strip() for code in re.split(r";|,\s", text) if code.strip()]


def _file_options(role: str, upload: Upload) -> None:
    sheets: list[str] = []
    with suppress(InputError):
        sheets = open_book(upload.opened()).sheet_names
    if len(sheets) > 1:
        _pick(role, "sheet", "Sheet", {sheet: sheet for sheet in sheets})
    for name, offered in ({} if sheets else _TEXT_OPTIONS).items():
        _pick(role, name, name.capitalize(), offered)


def _sample_options() -> None:
    options = state.inputs().options.get("samples", {})
    for name, label in (
        ("below_detection", "Codes for “below detection”"),
        ("missing", "Codes for “missing”"),
    ):
        given = "; ".join(options.get(name, []))
        _control(st.text_input, label, "samples", name, given, _codes, placeholder="such as -1; x")
    _control(
        st.text_input,
        "Column that names the pigments",
        "samples",
        "pigment_column",
        options.get("pigment_column", ""),
        str.strip,
        placeholder="Guess",
        help="Only if the pigments run down the table and are not recognised. Give its heading or letter.",
    )
    samples = fits.read("samples", "drop_flags", "time", *KINDS)
    if samples.flags:
        _control(
            st.multiselect,
            "Quality flags to reject",
            "samples",
            "drop_flags",
            [flag for flag in options.get("drop_flags", []) if flag in samples.flags],
            options=list(samples.flags),
            format_func=lambda flag: f"{flag} ({samples.flags[flag]:,} times)",
        )
    for kind in (*KINDS, "time"):
        _pick("samples", kind, f"Column with the {kind}", {name: name for name in samples.metadata})
