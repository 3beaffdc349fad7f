"""The two tables that a visitor can change: the starting ratios, and the matching of pigments."""

from typing import Any

import numpy as np
import streamlit as st

from dashboard.components.widgets import csv_button, literal
from dashboard.pigments import fits, state
from dashboard.pigments.controls import chosen
from dashboard.session import work
from dashboard.session.controls import watch
from dashboard.session.state import settings
from unmixcore.io.pigments import names
from unmixcore.io.pigments.builtin import builtin_table
from unmixcore.io.pigments.ratio_table import RatioTable, same_pigment
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.matching import match_pigments
from unmixcore.pigments.prior import divinyl_column

MATCHING = "Matching and notes"
_NO_COLUMN = "(not measured)"
_ACROSS = 4


def _edits() -> dict[str, dict[str, float]]:
    """To be written in."""
    fits.change_table()
    return state.inputs().choices.setdefault("edits", {})


def ratio_editor(samples: PigmentSamples) -> None:
    table = fits.ratios()
    values, key = table.values, f"pigments ratio editor {state.source()} {work.generation()}"

    def keep(changes: dict[str, Any]) -> None:
        for row, cells in changes["edited_rows"].items():
            for pigment, ratio in cells.items():
                _edits().setdefault(values.index[int(row)], {})[pigment] = float(ratio or 0.0)

    if wanted := int(np.isnan(values.to_numpy()).sum()):
        st.info(
            f"Ratios still to be given: {wanted}. Type each into its empty cell (shown as ?), from "
            "cultures or the literature for your region.",
            icon=":material/edit:",
        )
    column = st.column_config.NumberColumn(min_value=0.0, max_value=1e6, format="%.4g")
    st.data_editor(
        values,
        key=key,
        column_config=dict.fromkeys(values.columns, column),
        disabled=["_index"],
        placeholder="?",
        height="content",
    )
    watch(key, st.session_state[key], keep)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Mass ratios to chlorophyll a. Type in a cell to change it; a 0 stays 0 in the fit.")
        with st.popover("Add", icon=":material/add:"):
            _additions(samples, table)
        st.button(
            "Undo edits",
            on_click=_undo_edits,
            disabled=not state.inputs().choices.get("edits"),
            icon=":material/undo:",
        )
        csv_button("This table", lambda: values, "starting_ratios")


def _additions(samples: PigmentSamples, table: RatioTable) -> None:
    taken = {names.identity(name) for name in table.values} | set(names.CHL_A_KINDS)
    used = match_pigments(samples, table, state.inputs().choices.get("matching")).values()
    spare = [name for name in samples.values if names.identity(name) not in taken and name not in used]

    def add() -> None:
        if taxon := " ".join(st.session_state["pigments new taxon"].split()):
            _edits().setdefault(taxon, {})
        if pigment := spare and st.session_state["pigments new pigment"]:
            _edits().setdefault(table.values.index[0], {})[pigment] = 0.0
        work.renew_widgets()

    with st.form("pigments additions", clear_on_submit=True, border=False):
        st.text_input("A taxon", key="pigments new taxon", max_chars=60)
        if spare:
            st.pills(
                "A pigment that the samples have", spare, format_func=literal, key="pigments new pigment"
            )
        st.form_submit_button("Add to the table", on_click=add)


def _undo_edits() -> None:
    """What was added goes too, and with it every choice that names it."""
    values, choices = fits.ratios(edited=False).values, state.inputs().choices
    state.choose(
        edits={},
        without_taxa=[name for name in choices.get("without_taxa", []) if name in values.index],
        without_pigments=[name for name in choices.get("without_pigments", []) if name in values],
        matching={
            p: own for p, own in choices.get("matching", {}).items() if p in values or names.pigment_of(p)
        },
    )
    work.renew_widgets()


def matching_editor(samples: PigmentSamples) -> None:
    overruled, table = state.inputs().choices.get("matching", {}), fits.ratios()
    if not {"ratios", "bounds"} & state.inputs().files.keys():
        # A pigment that this built-in table lacks may call for another, so those are asked about too.
        more = [name for name in builtin_table("warm").values if not same_pigment(name, list(table.values))]
        table = table.edited({table.values.index[0]: dict.fromkeys(more, 0.0)})
    matching = match_pigments(samples, table, overruled)
    order = sorted(matching, key=lambda pigment: pigment != table.chlorophyll)
    keys = {pigment: f"pigments match {pigment} {state.source()} {work.generation()}" for pigment in order}

    def keep() -> None:
        changed = dict(overruled)
        for pigment, key in keys.items():
            column = None if st.session_state[key] == _NO_COLUMN else st.session_state[key]
            if column != matching[pigment]:
                changed = {name: own for name, own in changed.items() if own != column or own is None}
                changed[pigment] = column
        state.choose(matching=changed)
        settings()[state.PREFIX + "section"] = MATCHING
        work.renew_widgets()  # one change can move another pigment's match

    offered = [_NO_COLUMN, *samples.values.columns]
    with st.form("pigments matching"):
        st.markdown("**Which column of your samples holds each pigment?**")
        for first in range(0, len(order), _ACROSS):
            for place, pigment in zip(st.columns(_ACROSS), order[first : first + _ACROSS], strict=False):
                at = offered.index(matching[pigment] or _NO_COLUMN)
                place.selectbox(literal(pigment), offered, at, key=keys[pigment])
        with st.container(horizontal=True):
            st.form_submit_button("Use these columns", on_click=keep, type="primary")
            undo: dict[str, Any] = {"disabled": not overruled, "icon": ":material/undo:"}
            st.form_submit_button("Match by name again", on_click=state.forget, args=("matching",), **undo)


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
