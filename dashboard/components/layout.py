"""The frame of every page: its style sheet and its title row."""

from functools import cache
from pathlib import Path

import streamlit as st

from dashboard.serving.streamlit_internals import DeltaGenerator


@cache
def _sheet() -> str:
    return Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


def apply_style() -> None:
    st.html(f"<style>{_sheet()}</style>")


def title_row(text: str) -> DeltaGenerator:
    """The page's title, with room for figures or controls on its right. `text` is Markdown."""
    row = st.container(horizontal=True, vertical_alignment="center")
    row.title(text, anchor=False)
    return row
