"""The frame of every page: its style sheet, its tabs and its title row."""

from functools import cache
from pathlib import Path

import streamlit as st

from dashboard.serving.streamlit_internals import DeltaGenerator


@cache
def _sheet() -> str:
    return Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


def apply_style() -> None:
    st.html(f"<style>{_sheet()}</style>")


def tabs(pages: list[tuple[st.Page, str]]) -> None:
    """Links to the pages of this step of the work. The first one's entry in the navigation stays marked."""
    if len(pages) == 1:
        return
    entry = f'header a[href$="/{pages[0][0].url_path}"]'
    st.html(f"<style>{entry} {{ background: rgba(151, 166, 195, 0.25); }}</style>")
    with st.container(horizontal=True, gap="xsmall", key="tabs"):
        for page, title in pages:
            st.page_link(page, label=title)


def title_row(text: str) -> DeltaGenerator:
    """The page's title, with room for figures or controls on its right. `text` is Markdown."""
    row = st.container(horizontal=True, vertical_alignment="center")
    row.title(text, anchor=False)
    return row
