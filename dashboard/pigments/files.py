"""The Pigments page's files: giving them, removing them, and saying how they are read."""

import re
from contextlib import suppress
from typing import Any

import streamlit as st

from dashboard.components.uploads import uploader
from dashboard.components.widgets import literal, switch
from dashboard.pigments import fits, state
from dashboard.session import work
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


def _key(role: str, name: str) -> str:
    return f"pigments {role} {name} {work.generation()}"


def _pick(role: str, name: str, label: str, offered: dict[str, str]) -> None:
    if not offered:
        return
    key, labels = _key(role, name), {"": "Guess"} | offered
    now = state.inputs().options.get(role, {}).get(name, "")
    at = list(labels).index(now) if now in labels else 0
    st.selectbox(
        label,
        list(labels),
        at,
        labels.__getitem__,
        key,
        on_change=lambda: state.read_as(role, name, st.session_state[key]),
    )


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
        key = _key("samples", name)

        def keep(name: str = name, key: str = key) -> None:
            codes = re.split(r";|,\s", st.session_state[key])
            state.read_as("samples", name, [code.strip() for code in codes if code.strip()])

        st.text_input(
            label, "; ".join(options.get(name, [])), key=key, on_change=keep, placeholder="such as -1; x"
        )
    down = _key("samples", "pigment_column")
    st.text_input(
        "Column that names the pigments",
        options.get("pigment_column", ""),
        key=down,
        on_change=lambda: state.read_as("samples", "pigment_column", st.session_state[down].strip()),
        placeholder="Guess",
        help="Only if the pigments run down the table and are not recognised. Give its heading or letter.",
    )
    samples = fits.read("samples", "drop_flags", "time", *KINDS)
    if samples.flags:
        flags = _key("samples", "drop_flags")
        st.multiselect(
            "Quality flags to reject",
            list(samples.flags),
            [flag for flag in options.get("drop_flags", []) if flag in samples.flags],
            lambda flag: f"{flag} ({samples.flags[flag]:,} times)",
            flags,
            on_change=lambda: state.read_as("samples", "drop_flags", st.session_state[flags]),
        )
    for kind in (*KINDS, "time"):
        _pick("samples", kind, f"Column with the {kind}", {name: name for name in samples.metadata})
