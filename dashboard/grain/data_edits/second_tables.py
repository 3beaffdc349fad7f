"""Controls that join a table of other measurements, or of depths and ages, to the samples."""

import io
from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components.uploads import uploader
from dashboard.components.widgets import literal, switch
from dashboard.grain.data_edits import steps
from dashboard.session import state
from unmixcore.export.uploaded import Upload
from unmixcore.io.vocabulary import counted, listing
from unmixcore.samples.second_table import SecondTable
from unmixcore.samples.series import core_names

_GUESS = "Guess"


def _table(label: str, key: str, hint: str) -> dict[str, Any] | None:
    """The uploaded table, as the arguments that an edit takes."""

    def receive(files: list[Upload]) -> None:
        try:
            tables = list(SecondTable.each_in(io.BytesIO(files[0].content), files[0].name))
        except Exception as error:
            st.session_state["edit error"] = error
        else:
            state.kept()[key] = {table.name: (table.as_lists(), table.notes) for table in tables}

    uploader(label, key, receive, help=hint)
    if not (sheets := state.kept().get(key)):
        return None
    name = next(iter(sheets))
    if len(sheets) > 1:
        name = st.selectbox("Sheet", list(sheets), key=f"sheet of {key}", width=400)
    table, notes = sheets[name]
    rows = counted(len(next(iter(table.values()))), "row")
    st.caption(literal(f"{name}: {rows} under {listing(table, 12)}."))
    for note in notes:
        st.warning(literal(note), icon=":material/warning:")
    return {"table": table, "name": name}


def _column(label: str, columns: list[str]) -> str | None:
    return st.selectbox(
        label, [None, *columns], format_func=lambda name: name or _GUESS, width=190, placeholder=_GUESS
    )


def _core(data: uc.Dataset, columns: list[str]) -> str | None:
    if len(cores := core_names(data)) < 2:
        return None
    choices = {None: _GUESS} | {name: f"Named under {name}" for name in columns}
    choices |= {name: f"All rows are {name}" for name in cores}
    return st.selectbox(
        "Core of each row", list(choices), format_func=choices.__getitem__, width=210, placeholder=_GUESS
    )


def join_controls(data: uc.Dataset) -> None:
    hint = "A CSV file or workbook with headers: sample names, or cores and depths, and the measurements."
    with st.container():
        if (table := _table("Table of other measurements", "table to join", hint)) is None:
            return
        columns, options = list(table["table"]), dict[str, Any]()
        with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
            ways = {None: _GUESS, "name": "Sample name"} | ({} if data.depth is None else {"depth": "Depth"})
            ways |= {name: name for name in columns if name in data.metadata and name not in ways}
            menu: dict[str, Any] = {"format_func": ways.__getitem__, "width": 150, "placeholder": _GUESS}
            options["on"] = st.selectbox("Match by", list(ways), **menu)
            if options["on"] == "depth":
                options |= {"depth": _column("Its depth", columns), "core": _core(data, columns)}
            if data.depth is not None and options["on"] in (None, "depth"):
                unit = literal(f" ({data.depth_unit})") if data.depth_unit else ""
                hint = "A sample takes the nearest row within this distance. Empty: half the spacing."
                limits: dict[str, Any] = {
                    "min_value": 0.0,
                    "value": None,
                    "format": "%g",
                    "placeholder": "Automatic",
                }
                options["tolerance"] = st.number_input(f"Tolerance{unit}", help=hint, width=150, **limits)
            steps.button("Join", "join", **table, **{k: v for k, v in options.items() if v is not None})


def age_controls(data: uc.Dataset) -> None:
    hint = (
        "Dated depths, or an age model's output. Ages are interpolated between its rows, never beyond them."
    )
    with st.container():
        if (table := _table("Table of depths and ages", "table of ages", hint)) is None:
            return
        columns = list(table["table"])
        with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
            options = {"depth": _column("Its depth", columns), "age": _column("Its age", columns)}
            options["core"] = _core(data, columns)
            chosen: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
            steps.button("Take the ages", "add_ages", **table, **chosen)


def both(data: uc.Dataset) -> None:
    """For a page without the other edits."""
    ages = data.depth is not None and switch("Table", "second table", ("Measurements", "Ages")) == "Ages"
    (age_controls if ages else join_controls)(data)
