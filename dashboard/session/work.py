"""A visitor's work: the entries of the session that outlive it, and the token that they are found by.

Streamlit ends a session when its tab is reloaded or its connection is long lost. `saving.recovery` then
finds the work again, in `store.STORE` or on disk.
"""

import re
import secrets

import streamlit as st

from dashboard.session.store import RESULTS, STORE, Parts, copied

# Pages and jobs change these in place, so they exist from the start and the store sees each change.
_CONTAINERS = ("settings", "kept", "names", "edited", "runs", "jobs", "unlisted options")
KEYS = (
    *_CONTAINERS,
    RESULTS,
    "upload",
    "origin",
    "mixture",
    "reading",
    "attempt",
    "library",
    "limits belong to",
    "lost",
    "new file",
)


def new_token() -> str:
    return secrets.token_hex(16)


def is_token(text: object) -> bool:
    """A token comes from the browser and names a file, so nothing else may pass for one."""
    return isinstance(text, str) and re.fullmatch("[0-9a-f]{32}", text) is not None


def visit() -> str:
    """Names this session."""
    return st.session_state.setdefault("visit", new_token())


def token() -> str:
    return st.session_state.setdefault("token", new_token())


def parts() -> Parts:
    """The work as it stands. Its dictionaries and lists are the session's own."""
    session = st.session_state
    for key in _CONTAINERS:
        session.setdefault(key, {})
    session.setdefault(RESULTS, [])
    return {key: session[key] for key in KEYS if key in session}


def replace_with(others: Parts, their_token: str) -> None:
    """Open other work. That so far stays in the store."""
    STORE.release(token(), visit())
    for key in KEYS:
        st.session_state.pop(key, None)
    st.session_state.update(others, token=their_token)
    renew_widgets()


def set_aside() -> None:
    """Leave the work so far among the recent projects, and carry on with a copy of it.

    Call this before a change that replaces the visitor's own data.
    """
    STORE.release(token(), visit())
    st.session_state.update(copied(parts()), token=new_token())


def generation() -> int:
    """Part of the key of each widget that holds state of its own, such as an editor."""
    return st.session_state.get("generation", 0)


def renew_widgets() -> None:
    st.session_state["generation"] = generation() + 1
