"""Small pieces that every page uses."""

import logging
import mimetypes
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard.serving.streamlit_internals import DeltaGenerator
from dashboard.session.state import remembered, settings
from unmixcore import InputError
from unmixcore.export.tables import csv_bytes, file_stem

UNEXPECTED = (
    "Unmix could not finish this step, through a fault of its own. Your data and settings are kept. "
    "The terminal that runs Unmix has the details."
)
_LINE_CHARACTERS = 130  # what fits on one line beside the sidebar, on a screen 1366 pixels wide


def literal(text: object) -> str:
    """Text for anything that renders Markdown, so that a user's `*`, `$`, `:red[]` or link stays text."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
    # Links, icons, emoji and arrows are found after escapes are undone; a zero-width space hides them.
    starts = r"(\\[:@](?=[A-Za-z\\])|www(?=\\\.)|\\[-<>~](?=\\[-=>]))"
    return re.sub(starts, "\\1\u200b", escaped).replace("\n", "  \n")


def show_error(error: BaseException) -> None:
    if isinstance(error, InputError):
        st.error(literal(error), icon=":material/error:")
    else:
        logging.getLogger("unmix").error("Unexpected fault", exc_info=error)
        st.error(UNEXPECTED, icon=":material/error:")


@contextmanager
def guarded() -> Iterator[None]:
    """Show a message in place of a traceback. Fragments rerun alone, so each needs its own."""
    try:
        yield
    except Exception as error:
        show_error(error)


def first_sentence(text: str, most: int) -> str:
    """The finding that a caution opens with, cut at a word if it is longer than `most` characters."""
    sentence = re.split(r"(?<=[.!?])\s+(?=[^a-z])", text.strip(), maxsplit=1)[0]
    return textwrap.shorten(sentence, most, placeholder=" …")


def cautions(
    warnings: Iterable[str], notes: Iterable[str] = (), calm: str = "Details", complete: bool = True
) -> None:
    """One line that sums up `warnings`, which come most serious first. It unfolds to them and to `notes`.

    With notes alone the line reads `calm`; with neither there is no line. All three are plain text.
    While checks are still running the list is not `complete`, and the line says so in place of a number.
    """
    warnings, notes = list(dict.fromkeys(warnings)), list(dict.fromkeys(notes))
    if warnings:
        many = "Caution" if len(warnings) == 1 else f"{len(warnings)} cautions"
        many = many if complete else "Caution, still checking"
        label = f":orange[**{many}:**] {literal(first_sentence(warnings[0], _LINE_CHARACTERS))}"
    elif notes:
        label = literal(calm if complete else "Checking this fit…")
    else:
        return
    with st.expander(label, icon=":material/warning:" if warnings else ":material/info:"):
        for warning in warnings:
            st.warning(literal(warning))
        if notes:
            st.markdown("\n".join(f"- {literal(note)}" for note in notes))


def chart(figure: go.Figure, key: str, toolbar: bool = False, picture: str = "") -> None:
    """Every figure is drawn here. `key` is unique on its page, and by default names the saved `picture`."""
    kind = "svg" if settings().get("picture") == "SVG" else "png"
    saved = {"filename": file_stem(picture or key), "format": kind, "scale": 4 if kind == "png" else 1}
    config = {"displaylogo": False, "toImageButtonOptions": saved, "displayModeBar": toolbar or "hover"}
    st.plotly_chart(figure, key=key, config=config)


def side_by_side(**figures: go.Figure) -> None:
    """Charts in equal columns, each under its key."""
    for column, (key, figure) in zip(st.columns(len(figures), gap="medium"), figures.items(), strict=True):
        with column:
            chart(figure, key)


def heading_row(text: str) -> DeltaGenerator:
    """A heading with room for a control on its right. Headings in neighbouring columns line up."""
    row = st.container(horizontal=True, height=40, border=False, vertical_alignment="center")
    row.subheader(text, anchor=False)
    return row


def switch(label: str, key: str, options: Sequence[Any], **more: Any) -> Any:
    """A row of buttons of which one is always on. Draw only the chosen part: it keeps the page quick."""
    more.setdefault("label_visibility", "collapsed")
    return remembered(st.segmented_control, label, key, options[0], options=options, required=True, **more)


def download(label: str, content: Callable[[], bytes], file_name: str, **more: Any) -> None:
    """`content` is made only on a click, on another thread, so it must not call Streamlit."""
    kind = mimetypes.guess_type(file_name)[0] or "application/octet-stream"
    st.download_button(label, content, file_name, kind, on_click="ignore", icon=":material/download:", **more)


def csv_button(label: str, table: Callable[[], pd.DataFrame], file_name: str) -> None:
    download(label, lambda: csv_bytes(table()), f"{file_stem(file_name)}.csv")
