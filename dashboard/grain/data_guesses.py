"""The Data page's controls for how a file is read: each shows the guess and can overrule it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import cautions, chart, first_sentence, literal, show_error
from dashboard.grain import source
from dashboard.grain.pointing import layouts
from dashboard.grain.pointing.grid import sheet_grid
from dashboard.grain.source import Attempt
from dashboard.session.controls import controlled
from unmixcore.io.classes.sizes import UNIT_NAMES
from unmixcore.io.layout.sheets import ALL
from unmixcore.io.options import Question, without_keywords
from unmixcore.io.pointing.picks import PLACES, answered, turned_to
from unmixcore.io.vocabulary import counted
from unmixcore.plots.axes import View
from unmixcore.plots.data import all_spectra

_GUESS, _NONE = "<guess>", "<none>"
_CHOICES: dict[str, tuple[str, dict[str, str]]] = {
    "orientation": ("Samples are in", {"rows": "Rows", "columns": "Columns", "long": "Long form"}),
    "unit": ("Unit of the sizes", UNIT_NAMES | {"none": "Not sizes"}),
    "sizes_are": ("Each size is", {"centres": "Centre", "lower": "Lower limit", "upper": "Upper limit"}),
    "cumulative": ("Cumulative", {"no": "No", "passing": "Yes, finer than", "retained": "Yes, coarser than"}),
    "density": ("Values are", {"no": "Amounts", "log": "Per log size", "linear": "Per µm"}),
    "decimal": ("Decimal mark", {".": "Point", ",": "Comma"}),
    "separator": ("Separator", {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Space", "|": "Bar"}),
    "encoding": (
        "Encoding",
        {
            "utf-8": "UTF-8", "utf-16": "UTF-16", "cp1252": "Western", "cp1250": "Central European",
            "cp1251": "Cyrillic", "cp1253": "Greek", "cp1254": "Turkish", "cp932": "Japanese",
            "gb18030": "Chinese", "cp950": "Traditional Chinese", "cp949": "Korean", "mac-roman": "Old Mac",
        },
    ),
}  # fmt: skip
_FAULTY = {
    "refuse": "Stop and say where",
    "leave_out": "Leave those samples out",
    "zero": "Count the cells as zero",
}
_TYPED = {
    "header": ("Sizes are in", "A row's number or a column's letter; or “none”, if the table has no header."),
    "amounts": ("Amounts are in", "Cells such as B2:M40, or whole columns such as B:M."),
    "ignore": ("Ignore", "Rows and columns, such as C, 7:9."),
    "classes": ("Classes are in", "Columns as F:AK or B,D:H; or rows as 10:39, if samples are in columns."),
}
_SIZES_HINT = (
    "For a file without sizes. Give one for each class, or one more as their limits, in the file's order: "
    "2, 4, 8, 16 µm. For equal ratios, the ends are enough: 0.4 ... 2000 µm."
)
_RECUTS = ("sheet", "separator")  # places mean something else once the file is cut up differently
_MOST_QUESTIONS = 2
_OTHER_CELLS = {"sheet", "orientation", "classes"}  # answers with these read other cells: worth a picture
_PICTURE_HEIGHT = 170


def _overrule(attempt: Attempt, name: str, value: Any) -> None:
    stale = (name, *PLACES) if name in _RECUTS else (name,)
    options = attempt.options
    if name == "orientation":
        options = turned_to(options, None if value == _GUESS else value)
    options = {key: kept for key, kept in options.items() if key not in stale}
    if value not in (_GUESS, "", []):
        options[name] = False if value == _NONE else value
    source.read_files(attempt.files, options)


def _control(
    widget: Callable[..., Any], attempt: Attempt, name: str, label: str, value: Any, **more: Any
) -> None:
    controlled(widget, label, f"read.{name}", value, partial(_overrule, attempt, name), **more)


def _select(attempt: Attempt, name: str, label: str, choices: dict[str, str], **more: Any) -> None:
    given = attempt.options.get(name, _GUESS)
    given = _NONE if given is False else _as_text(given)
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


def _sheets(attempt: Attempt) -> None:
    """One sheet, several or all. Each of several is a core, or a sample."""
    names, given = attempt.guesses.sheets, attempt.options.get("sheet", [])
    given = given if isinstance(given, list) else [given]
    offered = list(dict.fromkeys([ALL, *names]))
    before = [names[one] if type(one) is int and one < len(names) else one for one in given]

    def read_chosen(chosen: list[str]) -> None:
        chosen = [ALL] if chosen[-1:] == [ALL] else [one for one in chosen if one in names]
        _overrule(attempt, "sheet", chosen[0] if len(chosen) == 1 else chosen)

    controlled(
        st.multiselect,
        "Sheets",
        "read.sheet",
        [one for one in before if one in offered],
        read_chosen,
        options=offered,
        format_func=lambda name: name if name in names else "All sheets",
        placeholder=f"{attempt.guesses.sheet} (guess)",
        help="Choose several if each holds a core or a sample.",
    )


def _as_they_are(names: Sequence[str]) -> dict[str, str]:
    return dict(zip(names, names, strict=True))


def _as_text(given: object) -> str:
    return ", ".join(map(str, given)) if isinstance(given, list) else str(given)


def _typed(attempt: Attempt, name: str, label: str, hint: str, placeholder: str = "Automatic") -> None:
    given = _as_text(attempt.options.get(name, ""))
    _control(st.text_input, attempt, name, label, given, placeholder=placeholder, help=hint)


def was_refused_at_first(attempt: Attempt) -> bool:
    """Whether these files were refused at first. Their sheet then leads the page, and stays there."""
    if attempt.error is not None and not attempt.options:
        st.session_state["refused files"] = hash(tuple(attempt.files))
    return bool(st.session_state.get("refused files") == hash(tuple(attempt.files)))


def findings(attempt: Attempt, view: View) -> None:
    """One line for the doubts and corrections, and one for each question with its answers."""
    layouts.remember(attempt)
    guesses = attempt.guesses
    asked = sorted(guesses.questions, key=_has_two_readings, reverse=True)[:_MOST_QUESTIONS]
    calm = first_sentence(guesses.corrections[0], 130) if guesses.corrections else ""
    doubts = [without_keywords(doubt) for doubt in guesses.doubts[:20] if doubt not in asked]
    with st.container():
        cautions(doubts, guesses.corrections, calm)
        for number, question in enumerate(asked):
            pictured = number == 0 and _has_two_readings(question)
            text, choices = st.columns([1, 2] if pictured else [2, 1], vertical_alignment="center")
            text.markdown(f":orange[**Check:**] {literal(without_keywords(question))}")
            row = choices.container(horizontal=True, gap="small")
            for at, (choice, answer) in enumerate(question.answers.items()):
                options = answered(attempt.options, answer)
                with row.container(border=True) if pictured else row:
                    if pictured:
                        _picture(attempt if at == 0 else source.other_reading(attempt, options), view, at)
                    key, arguments = f"answer {number} {at}", (attempt.files, options)
                    st.button(literal(choice), key, on_click=source.read_files, args=arguments)


def _has_two_readings(question: Question) -> bool:
    """The first answer is then the reading that is in use."""
    return len(question.answers) == 2 and all(_OTHER_CELLS & one.keys() for one in question.answers.values())


def _picture(reading: Attempt, view: View, number: int) -> None:
    if reading.data is None:
        st.caption(literal(f"Read this way, it is refused. {first_sentence(str(reading.error), 200)}"))
        return
    samples, classes = reading.data.values.shape
    st.caption(f"{counted(samples, 'sample')}, {counted(classes, 'class')}" + " (in use)" * (number == 0))
    figure = all_spectra(reading.data, view).update_yaxes(title=None)
    chart(figure.update_layout(height=_PICTURE_HEIGHT, showlegend=False, margin_t=0), f"reading_{number}")


def sheet_and_curves(attempt: Attempt, view: View) -> None:
    """The grid, and beside it what comes of it: the curves, or why there are none."""
    sheet, outcome = st.columns([3, 2], gap="medium")
    with sheet:
        sheet_grid(attempt)
    with outcome:
        if attempt.data is None:
            _failure(attempt)
        else:
            chart(all_spectra(attempt.data, view), "as_read")
        layouts.reuse_button(attempt)


def controls(attempt: Attempt) -> None:
    guesses = attempt.guesses
    cells = iter([*st.columns([2, 1, 1]), *st.columns(4)])
    with next(cells):
        _typed(attempt, "sizes", "Type the sizes", _SIZES_HINT, "Only if the file has none")
    for name in ("unit", "sizes_are", "orientation", "cumulative", "density"):
        with next(cells):
            limits_known = name == "sizes_are" and guesses.unit is not None and guesses.sizes_are is None
            _select(attempt, name, *_CHOICES[name], disabled=limits_known and name not in attempt.options)
    if len(guesses.sheets) > 1:
        with next(cells):
            _sheets(attempt)
    with st.expander("More ways to correct it"):
        _more_controls(attempt)
    with st.container(horizontal=True, vertical_alignment="center"):
        layouts.file_buttons(attempt)


def _more_controls(attempt: Attempt) -> None:
    guesses = attempt.guesses
    cells = iter([cell for _ in range(3) for cell in st.columns(4)])
    for name, (label, hint) in _TYPED.items():
        with next(cells):
            guess = guesses.classes if name == "classes" else None
            _typed(attempt, name, label, hint, f"{guess} (guess)" if guess else "Automatic")
    for name, label in (("id", "Sample names"), ("depth", "Depth"), ("age", "Age"), ("core", "Core")):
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


def _failure(attempt: Attempt) -> None:
    """Why the files were refused, and the ways forward."""
    error, faults = attempt.error, attempt.guesses.faults
    assert error is not None
    show_error(uc.InputError(without_keywords(str(error))) if isinstance(error, uc.InputError) else error)
    if len(faults) > 5:
        with st.expander("All faults"):
            st.dataframe(pd.DataFrame({"Faults": faults}), height=180, hide_index=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        for way in ("leave_out", "zero") if faults else ():
            if attempt.options.get("faulty") != way:
                st.button(_FAULTY[way], on_click=_overrule, args=(attempt, "faulty", way))
        st.button("Dismiss", on_click=source.dismiss_failure)
    st.caption(f"Still in use: {literal(source.current().name)}")
