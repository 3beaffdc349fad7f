"""The Data page's controls for how a file is read: each shows the guess and can overrule it."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.components.widgets import literal, show_error
from dashboard.grain import source
from dashboard.grain.source import Attempt
from unmixcore.io.cells.grid import column_letters
from unmixcore.io.classes.sizes import UNIT_NAMES

_GUESS, _NONE = "<guess>", "<none>"
_CHOICES: dict[str, tuple[str, dict[str, str]]] = {
    "orientation": ("Samples are in", {"rows": "Rows", "columns": "Columns", "long": "Long form"}),
    "unit": ("Unit of the sizes", UNIT_NAMES | {"none": "Not sizes"}),
    "sizes_are": ("Each size is", {"centres": "Centre", "lower": "Lower limit", "upper": "Upper limit"}),
    "cumulative": ("Cumulative", {"no": "No", "passing": "Yes, finer than", "retained": "Yes, coarser than"}),
    "decimal": ("Decimal mark", {".": "Point", ",": "Comma"}),
    "separator": ("Separator", {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Space", "|": "Bar"}),
    "encoding": (
        "Encoding",
        {
            "utf-8": "UTF-8", "utf-16": "UTF-16", "cp1252": "Western", "cp1250": "Central European",
            "cp1251": "Cyrillic", "cp1253": "Greek", "cp1254": "Turkish", "cp932": "Japanese",
            "gb18030": "Chinese", "cp949": "Korean", "mac-roman": "Old Mac",
        },
    ),
}  # fmt: skip
_FAULTY = {
    "refuse": "Stop and say where",
    "leave_out": "Leave those samples out",
    "zero": "Count the cells as zero",
}
# These name places in the table, which mean something else once it is cut up differently.
_PLACES, _RECUTS = ("classes", "id", "depth", "age"), ("sheet", "orientation", "separator")


def _overrule(attempt: Attempt, name: str, value: Any) -> None:
    stale = (name, *_PLACES) if name in _RECUTS else (name,)
    options = {key: kept for key, kept in attempt.options.items() if key not in stale}
    if value not in (_GUESS, ""):
        options[name] = False if value == _NONE else value
    source.read_files(attempt.files, options)


def _control(
    widget: Callable[..., Any], attempt: Attempt, name: str, label: str, value: Any, **more: Any
) -> None:
    key = f"read.{name}"
    st.session_state[key] = value
    widget(label, key=key, on_change=lambda: _overrule(attempt, name, st.session_state[key]), **more)


def _select(attempt: Attempt, name: str, label: str, choices: dict[str, str], **more: Any) -> None:
    given = attempt.options.get(name, _GUESS)
    given = _NONE if given is False else given
    guess = getattr(attempt.guesses, name, None)
    if given != _GUESS:
        first = "Let Unmix guess"
    elif guess is None:
        first = "None found" if _NONE in choices and attempt.error is None else "Automatic"
    else:
        first = f"{choices.get(guess, guess)} (guess)"
    shown = {_GUESS: first} | choices
    shown.setdefault(given, str(given))
    _control(st.selectbox, attempt, name, label, given, options=list(shown), format_func=shown.get, **more)


def _as_they_are(names: Sequence[str]) -> dict[str, str]:
    return dict(zip(names, names, strict=True))


def controls(attempt: Attempt) -> None:
    guesses = attempt.guesses
    cells = iter([cell for _ in range(3) for cell in st.columns(4)])
    if guesses.sheets:
        with next(cells):
            _select(attempt, "sheet", "Sheet", _as_they_are(guesses.sheets))
    with next(cells):
        _select(attempt, "orientation", *_CHOICES["orientation"])
    with next(cells):
        _control(
            st.text_input, attempt, "classes", "Classes are in", attempt.options.get("classes", ""),
            placeholder=f"{guesses.classes} (guess)" if guesses.classes else "Automatic",
            help="Columns as F:AK or B,D:H; or rows as 10:39, if samples are in columns.",
        )  # fmt: skip
    for name in ("unit", "sizes_are", "cumulative"):
        with next(cells):
            limits_known = name == "sizes_are" and guesses.unit is not None and guesses.sizes_are is None
            _select(attempt, name, *_CHOICES[name], disabled=limits_known and name not in attempt.options)
    for name, label in (("id", "Sample names"), ("depth", "Depth"), ("age", "Age")):
        with next(cells):
            _select(attempt, name, label, {_NONE: "None"} | _as_they_are(guesses.columns))
    with next(cells):
        more = {
            "options": list(_FAULTY),
            "format_func": _FAULTY.get,
            "help": "Missing, text or far below zero.",
        }
        _control(
            st.selectbox, attempt, "faulty", "Faulty cells", attempt.options.get("faulty", "refuse"), **more
        )
    for name in ("decimal",) if guesses.sheets else ("decimal", "separator", "encoding"):
        with next(cells):
            _select(attempt, name, *_CHOICES[name])
    if guesses.corner:
        with st.expander("The first rows of the file", expanded=attempt.error is not None):
            corner = pd.DataFrame(guesses.corner).rename(index=lambda row: row + 1, columns=column_letters)
            st.dataframe(corner, height=260)


def failure(attempt: Attempt) -> None:
    """Why the files were refused, and the ways forward."""
    assert attempt.error is not None
    show_error(attempt.error)
    faults = attempt.guesses.faults
    if len(faults) > 5:
        st.dataframe(pd.DataFrame({"Faults": faults}), height=180, hide_index=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        if faults and attempt.options.get("faulty") != "leave_out":
            arguments = (attempt, "faulty", "leave_out")
            st.button(_FAULTY["leave_out"], type="primary", on_click=_overrule, args=arguments)
        st.button("Dismiss", on_click=source.dismiss_failure)
        st.caption(f"Still in use: {literal(source.current().name)}")
