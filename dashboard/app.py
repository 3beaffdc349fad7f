"""Navigation.

The pages are in `views`: Streamlit would serve a folder called `pages` by itself, without this file.
"""

from pathlib import Path
from typing import Literal

import streamlit as st

from dashboard.serving import priority, starting


def _page(name: str, title: str, entry: str | None = None) -> tuple[st.Page, str]:
    """The page and the title of its tab. It is in the navigation if it has an `entry` there."""
    visibility: Literal["visible", "hidden"] = "visible" if entry else "hidden"
    return st.Page(
        f"views/{name}.py", title=entry or title, default=name == "unmix", visibility=visibility
    ), title


# In the order of the work. The pages of one step share an entry in the navigation, and a row of tabs.
STEPS = [
    [_page("data", "Data", "Data")],
    [_page("unmix", "Unmix", "Unmix")],
    [
        _page("how_many", "How many?", "Check"),
        _page("uncertainty", "Uncertainty"),
        _page("compare", "Compare"),
    ],
    [_page("mcmc", "MCMC", "MCMC")],
    [
        _page("proxies", "Proxies", "Interpret"),
        _page("sediment", "Sediment"),
        _page("groups", "Groups"),
        _page("peaks", "Peaks"),
    ],
    [_page("export", "Save and export", "Export"), _page("figure", "Figure"), _page("projects", "Projects")],
    [_page("pigments", "Pigments", "Pigments")],
    [_page("learn", "Learn", "Learn")],
]
WITH_OWN_SIDEBAR = ("Pigments", "Learn")

# With no icon of ours, the browser would fetch the page's icon from the internet.
logo = Path(__file__).with_name("logo.svg")
st.set_page_config(page_title="Unmix", page_icon=str(logo), layout="wide", initial_sidebar_state="auto")
page = st.navigation([each for step in STEPS for each, _ in step], position="top")
starting.greet_while_loading()

# These load the numerical libraries, which takes seconds: the visitor is greeted first.
from dashboard.components import count_picker, layout  # noqa: E402
from dashboard.components.widgets import guarded  # noqa: E402
from dashboard.grain import ahead, fits, sidebar, source  # noqa: E402
from dashboard.saving import links, project_panel, recovery  # noqa: E402
from dashboard.session import controls  # noqa: E402


def _draw() -> None:
    if page.title != "Unmix":
        st.session_state.pop(count_picker.SENT, None)
        ahead.stop()
    if page.title not in WITH_OWN_SIDEBAR:
        with guarded():
            sidebar.draw(page.url_path)
    with sidebar.foot():
        links.link_button(page.url_path)
        sidebar.picture_format()
    layout.tabs(next(step for step in STEPS if any(each is page for each, _ in step)))
    with guarded():
        page.run()
    recovery.note()


with priority.drawing_a_page():
    arrived = True
    with st.container():
        with guarded():
            controls.begin_run()
        with guarded():
            if arrived := recovery.arrive():
                links.follow()
                project_panel.notices(page.url_path)
    recovery.remember()
    fits.prepare_for(recovery.visitors())
    if not arrived:
        st.caption("Looking for your work…")
    elif (lost := st.session_state.get("lost")) is not None:
        layout.apply_style()
        if page.url_path != "pigments":
            with st.sidebar, guarded():
                source.upload_controls()
        with guarded():
            project_panel.gone(lost, page.url_path)
    else:
        _draw()
