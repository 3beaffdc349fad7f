"""The two tables that a visitor can change: the starting ratios, and the matching of pigments."""

import numpy as np
import pandas as pd
import streamlit as st

from dashboard.components.widgets import csv_button, literal
from dashboard.pigments import fits, state
from dashboard.pigments.controls import chosen
from dashboard.session import work
from unmixcore.io.pigments import names
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.matching import match_pigments
from unmixcore.pigments.prior import divinyl_column

_NO_COLUMN = "(leave out)"


def _edits() -> dict[str, dict[str, float]]:
    return state.inputs().choices.setdefault("edits", {})


def ratio_editor(samples: PigmentSamples) -> None:
    table = fits.edited_ratios()
    values, key = table.values, f"pigments ratio editor {state.source()} {work.generation()}"

    def keep() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            for pigment, ratio in cells.items():
                _edits().setdefault(values.index[int(row)], {})[pigment] = float(ratio or 0.0)

    if wanted := int(np.isnan(values.to_numpy()).sum()):
        st.info(
            f"Ratios still to be given: {wanted}. Type each into its empty cell (shown as ?), from "
            "cultures or the literature for your region. Unmix does not make them up.",
            icon=":material/edit:",
        )
    column = st.column_config.NumberColumn(min_value=0.0, max_value=1e6, format="%.4g")
    st.data_editor(
        values,
        key=key,
        on_change=keep,
        column_config=dict.fromkeys(values.columns, column),
        disabled=["_index"],
        placeholder="?",
        height="content",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Mass ratios to chlorophyll a. Type in a cell to change it; a 0 stays 0 in the fit.")
        with st.popover("Add", icon=":material/add:"):
            _additions(samples, table)
        st.button("Undo edits", on_click=_undo_edits, disabled=not _edits(), icon=":material/undo:")
        csv_button("This table", lambda: values, "starting_ratios")


def _additions(samples: PigmentSamples, table: RatioTable) -> None:
    taken = {names.identity(name) for name in table.values} | set(names.CHL_A_KINDS)
    used = match_pigments(samples, table, state.inputs().choices.get("matching")).values()
    spare = [name for name in samples.values if names.identity(name) not in taken and name not in used]

    def add() -> None:
        if taxon := " ".join(st.session_state["pigments new taxon"].split()):
            _edits().setdefault(taxon, {})
        if pigment := st.session_state["pigments new pigment"]:
            _edits().setdefault(table.values.index[0], {})[pigment] = 0.0
        work.renew_widgets()

    with st.form("pigments additions", clear_on_submit=True, border=False):
        st.text_input("A taxon", key="pigments new taxon", max_chars=60)
        st.selectbox("A pigment that the samples have", spare, None, key="pigments new pigment")
        st.form_submit_button("Add to the table", on_click=add)


def _undo_edits() -> None:
    """What was added goes too, and with it every choice that names it."""
    values, choices = fits.ratios().values, state.inputs().choices
    state.choose(
        edits={},
        without_taxa=[name for name in choices.get("without_taxa", []) if name in values.index],
        without_pigments=[name for name in choices.get("without_pigments", []) if name in values],
        matching={name: column for name, column in choices.get("matching", {}).items() if name in values},
    )
    work.renew_widgets()


def matching_editor(samples: PigmentSamples) -> None:
    overruled = state.inputs().choices.get("matching", {})
    matching = match_pigments(samples, fits.edited_ratios(), overruled)
    pigments, key = list(matching), f"pigments matching editor {state.source()} {work.generation()}"

    def keep() -> None:
        changed = dict(overruled)
        for row, cells in st.session_state[key]["edited_rows"].items():
            column = None if cells["column"] in (None, _NO_COLUMN) else cells["column"]
            changed = {name: own for name, own in changed.items() if own != column or own is None}
            changed[pigments[int(row)]] = column
        state.choose(matching=changed)
        work.renew_widgets()  # one change can move another pigment's match

    def guess_again() -> None:
        state.choose(matching={})
        work.renew_widgets()

    offered = [_NO_COLUMN, *samples.values.columns]
    st.data_editor(
        pd.DataFrame({"pigment": pigments, "column": [name or _NO_COLUMN for name in matching.values()]}),
        key=key,
        on_change=keep,
        hide_index=True,
        disabled=["pigment"],
        height="content",
        column_config={
            "pigment": "In the ratio table",
            "column": st.column_config.SelectboxColumn("In the samples", options=offered),
        },
    )
    st.caption("Double-click a column's name to choose another.")
    st.button("Match by name again", on_click=guess_again, disabled=not overruled, icon=":material/undo:")


def guesses(samples: PigmentSamples, notes: list[str]) -> None:
    """Every guess that was made, and the two that a table cannot overrule."""
    st.markdown("\n".join(f"- {literal(note)}" for note in notes))
    answers = {None: "Guess", True: "Yes", False: "No"}
    more = {"format_func": answers.get, "horizontal": True}
    chosen(
        st.radio,
        "Are the marker pigments already divided by chlorophyll a?",
        "divided",
        list(answers),
        **more,
    )
    if divinyl_column(samples.values) is not None:
        label = "Must divinyl chlorophyll a be added to the chlorophyll a column, to make the total?"
        chosen(st.radio, label, "add_divinyl", list(answers), **more)
