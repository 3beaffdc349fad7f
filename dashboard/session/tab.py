"""What a browser tab remembers for Unmix: the token of its work, and the work's name.

They are in the tab's session storage, which outlives a reload and a lost connection, belongs to that tab
alone, and is in no address. So neither a copied link nor the next user of the computer reaches the work.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import streamlit as st

from dashboard.session import work

_KEY = "tab"
# The cookie holds no secret. It says that this browser has been here, so that a newcomer need not be asked.
_COOKIE = "unmix_seen"
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_SCRIPT = f"""
export default function ({{ data, setStateValue }}) {{
  let held = null;
  try {{ held = JSON.parse(sessionStorage.getItem("unmix")); }} catch {{}}
  const unknown = data.waiting || (!data.answered && held && held.visit !== data.visit);
  if (unknown && window.unmixVisit !== data.visit) {{
    const arrival = performance.getEntriesByType("navigation")[0]?.type;
    const navigated = !window.unmixVisit && arrival === "navigate";
    setStateValue("answer", {{ ...held, visit: data.visit, navigated }});
  }} else if (!unknown) {{
    try {{
      sessionStorage.setItem("unmix", JSON.stringify(data));
      document.cookie = "{_COOKIE}=1; path=/; max-age=31536000; samesite=lax";
    }} catch {{}}
  }}
  window.unmixVisit = data.visit;
}}
"""


@dataclass(frozen=True)
class Answer:
    """`token` is None in a new tab, and `name` unless the work was the visitor's own. `navigated` says that
    the visitor has just followed or typed an address, and has neither reloaded nor reconnected."""

    token: str | None
    name: str | None
    navigated: bool


@st.cache_resource(scope="session", on_release=threading.Event.clear, show_spinner=False)
def _connected() -> threading.Event:
    """Streamlit releases a session's resources when its connection ends, and makes them anew on return."""
    connected = st.session_state.setdefault("connected", threading.Event())
    connected.set()
    return connected


def presence() -> Callable[[], bool]:
    """Call it on a page. What comes back tells, on any thread, whether that visitor is still connected."""
    return _connected().is_set if is_browser() else lambda: True


def is_browser() -> bool:
    return st.context.url is not None


def has_been_here() -> bool:
    """Before this session. After a short outage it goes on, and then finds the cookie that it set itself."""
    return st.session_state.setdefault("has been here", _COOKIE in st.context.cookies)


def on_own_computer() -> bool:
    """Whether Unmix serves this computer alone. Behind a proxy it serves a room, whatever it listens on."""
    headers = st.context.headers
    addresses = (f"//{headers.get('Host', '')}", headers.get("Origin", ""))
    return (
        st.get_option("server.address") in _LOOPBACK
        and all(urlsplit(address).hostname in _LOOPBACK for address in addresses)
        and not any(name in headers for name in ("Forwarded", "X-Forwarded-For", "X-Real-Ip"))
    )


def answer() -> Answer | None:
    """The tab's answer to this session, until it is `settled`."""
    reply = st.session_state.get(_KEY, {}).get("answer")
    if (
        "tab answered" in st.session_state
        or not isinstance(reply, dict)
        or reply.get("visit") != work.visit()
    ):
        return None
    token, name = reply.get("token"), reply.get("name")
    return Answer(
        token if work.is_token(token) else None,
        name if isinstance(name, str) else None,
        bool(reply.get("navigated")),
    )


def settled() -> None:
    """Call it once the answer has been acted on. A click can cut a run short, and the next must try again."""
    st.session_state["tab answered"] = True


def is_awaited() -> bool:
    return has_been_here() and "tab answered" not in st.session_state


@cache
def _component() -> Callable[..., Any]:
    return st.components.v2.component("unmix_tab", js=_SCRIPT)


@st.fragment(run_every="1d")
def _rerun_on_reconnecting() -> None:
    """A browser with any timer running asks for the page as soon as it is connected again. Without one it
    waits for a click, which the new session would not know what to do with."""


def handshake(name: str | None) -> None:
    """Ask the tab what it holds if that is awaited, or else have it remember the present work."""
    data = {
        "visit": work.visit(),
        "token": work.token(),
        "name": name,
        "waiting": is_awaited(),
        "answered": "tab answered" in st.session_state,
    }
    st.html("<style>div:has(> .st-key-unseen) { display: none; }</style>")
    with st.container(key="unseen"):
        _component()(key=_KEY, data=data, on_answer_change=lambda: None)
        _rerun_on_reconnecting()
