"""The sheet as a grid with the reader's guess coloured in. A pick gives rows, columns or cells a role."""

from functools import cache
from pathlib import Path

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import show_error
from dashboard.grain import source
from dashboard.grain.source import Attempt
from unmixcore.io.cells.places import column_letters
from unmixcore.io.pointing.picks import ROLES, picked, roles_shown
from unmixcore.io.pointing.spans import Span

KEY = "sheet_grid"
_FRAME = '<p class="hint" role="status"></p><div class="roles"></div><div class="sheet"></div>'


@cache
def _part(suffix: str) -> str:
    return Path(__file__).with_suffix(suffix).read_text(encoding="utf-8")


def _apply(attempt: Attempt) -> None:
    pick = st.session_state[KEY].get("picked")
    if not isinstance(pick, dict) or pick.get("role") not in ROLES:
        return
    try:
        options = picked(
            attempt.options, attempt.guesses, pick["role"], Span.parsed(str(pick.get("cells")), "cells")
        )
    except uc.InputError as error:
        st.session_state["pick error"] = error
        return
    source.read_files(attempt.files, options)


def sheet_grid(attempt: Attempt) -> None:
    if (excerpt := attempt.guesses.excerpt) is None:
        return
    shown = {
        "rows": excerpt.rows,
        "columns": excerpt.columns,
        "letters": [column_letters(column) for column in excerpt.columns],
        "texts": excerpt.texts,
        "roles": roles_shown(attempt.guesses, attempt.options),
        "legend": list(ROLES.items()),
    }
    grid = st.components.v2.component("unmix_sheet", html=_FRAME, css=_part(".css"), js=_part(".js"))
    grid(key=KEY, data=shown, on_picked_change=lambda: _apply(attempt))
    if (error := st.session_state.pop("pick error", None)) is not None:
        show_error(error)
