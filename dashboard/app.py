"""Navigation.

The pages are in `views`: Streamlit would serve a folder called `pages` by itself, without this file.
"""

from pathlib import Path

import streamlit as st

from dashboard.serving import priority, starting


def _page(name: str, title: str, icon: str) -> st.Page:
    return st.Page(f"views/{name}.py", title=title, icon=f":material/{icon}:", default=name == "unmix")


PAGES = {
    "Explore": [
        _page("unmix", "Unmix", "stacked_line_chart"),
        _page("data", "Data", "table"),
        _page("sediment", "Sediment", "grain"),
        _page("uncertainty", "Uncertainty", "align_vertical_center"),
        _page("compare", "Compare", "compare_arrows"),
    ],
    "Choose the count": [_page("how_many", "How many?", "tag"), _page("mcmc", "MCMC", "timeline")],
    "Learn": [_page("learn", "Learn", "school")],
    "Pigments": [_page("pigments", "Pigments", "waves")],
    "Take away": [_page("export", "Save and export", "download")],
}
WITH_OWN_SIDEBAR = ("Pigments", "Learn")

# With no icon of ours, the browser would fetch the page's icon from the internet.
logo = Path(__file__).with_name("logo.svg")
st.set_page_config(page_title="Unmix", page_icon=str(logo), layout="wide", initial_sidebar_state="auto")
page = st.navigation({group: pages for group, pages in PAGES.items() if pages}, position="top")
starting.greet_while_loading()

# These load the numerical libraries, which takes seconds: the visitor is greeted first.
from dashboard.components.widgets import guarded  # noqa: E402
from dashboard.grain import sidebar  # noqa: E402
from dashboard.saving import links  # noqa: E402
from dashboard.session import state  # noqa: E402

with priority.drawing_a_page():
    state.begin_run()
    with st.container(), guarded():
        links.follow()
    if page.title not in WITH_OWN_SIDEBAR:
        with st.sidebar, guarded():
            sidebar.draw()
    with sidebar.foot():
        links.offer(page.url_path)
        sidebar.picture_format()
    with guarded():
        page.run()
