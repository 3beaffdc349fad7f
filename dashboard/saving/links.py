"""Open the view that a link describes, and offer a link to the present one.

Both run with every page, so they import and compute nothing until there is a link to read or to write.
"""

from urllib.parse import urlencode, urlsplit

import streamlit as st

from dashboard.components.widgets import guarded, literal
from dashboard.grain import source
from dashboard.session.state import settings

_IGNORED = "ignored in the link"
_MOST_LISTED = 6


def _apply() -> list[str]:
    from dashboard.lessons import mix
    from dashboard.saving import link_text

    link, ignored = link_text.read(st.query_params.to_dict())
    if link.recipe is not None:
        mix.use(link.recipe)
    if link.settings or link.recipe:
        settings().update(link_text.settings_of(link))
    return ignored


def pass_over() -> None:
    """The work that has come back has followed this link already, and may have moved on."""
    st.session_state[_IGNORED] = []


def follow() -> None:
    """Apply the link that the visitor came by, once. What was ignored is shown until they leave its page."""
    if _IGNORED not in st.session_state:
        st.session_state[_IGNORED] = []
        if st.query_params:
            st.session_state[_IGNORED] = _apply()
    if (ignored := st.session_state[_IGNORED]) and st.query_params:
        more = f"; and {len(ignored) - _MOST_LISTED} more" * (len(ignored) > _MOST_LISTED)
        listed = "; ".join(ignored[:_MOST_LISTED])
        st.warning(literal(f"Parts of this link were ignored: {listed}{more}."), icon=":material/link_off:")


def _show_link(path: str) -> None:
    from dashboard.lessons import mix
    from dashboard.saving import link_text

    recipe = mix.in_use()
    query, refused = link_text.write(link_text.Link({"demo": source.DEFAULT_DEMO} | settings(), recipe))
    here = urlsplit(st.context.url or "http://localhost:8501")
    folder = here.path.removesuffix(path).rstrip("/")
    address = here._replace(path=f"{folder}/{path}", query=urlencode(query, safe=","))
    st.code(address.geturl(), language=None, wrap_lines=True)
    st.caption("It opens this page with these settings. Long runs wait for their button.")
    if path == "pigments":
        st.caption("It opens the pigment demo, without your files, edited ratios, switches or groups.")
    elif recipe is None and source.demo_name() is None:
        st.warning("A link carries no uploaded data and no edits. This one opens a demo as it comes.")
    if refused:
        st.warning(literal(f"Left out, since a link cannot hold their values: {', '.join(refused)}."))
    if here.hostname in ("localhost", "127.0.0.1", "::1"):
        st.caption(
            "For a class, start `unmix --host 0.0.0.0` and copy the link at the address that it prints."
        )


@st.fragment
def link_button(path: str) -> None:
    """The sidebar's button, for the page at `path`."""
    box = st.popover(
        "Link to this view", icon=":material/link:", type="tertiary", key="link", on_change="rerun"
    )
    if box.open:
        with box, guarded():
            _show_link(path)
