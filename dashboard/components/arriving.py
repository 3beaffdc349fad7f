"""Values that take a few seconds and are shared between visitors: a page waits for one, or goes on without.

`work` may run on another thread, so it must not call Streamlit. It calls `progress` often: that is where
it gives way to pages, and is dropped.
"""

import uuid
from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from dashboard.serving.background import BACKGROUND, Failure, outcome
from dashboard.serving.cache import SHARED
from unmixcore.aliases import Progress

Value = TypeVar("Value")

# Seconds between a page's looks: often when the value is near, seldom when a whole class is waiting.
# Each look makes the browser go over the whole page, so quicker ones would hold up the slider's repaint.
_SOONEST, _LATEST = 1.0, 2.5
_PROGRESS_STEP = 0.05


def if_ready(key: Hashable, work: Callable[[Progress], Value]) -> Value | Failure | None:
    """The value if it has been worked out, else None."""
    return SHARED.get(key, lambda: outcome(work, lambda _: None)) if key in SHARED else None


def send_for(name: str, key: Hashable, work: Callable[[Progress], Value], waiting: str) -> None:
    """Have `work` done in the background, with the caption `waiting`, and rerun the page once it is.

    The work is asked for by the browser's first look, so a slider that moves straight on starts none.
    """
    who = st.session_state.setdefault("wisher", uuid.uuid4()), name
    BACKGROUND.drop_unless(who, key)
    drawn = False

    @st.fragment(run_every=min(_SOONEST * (1 + BACKGROUND.backlog() // 2), _LATEST))
    def look() -> None:
        nonlocal drawn
        if drawn:
            if key in SHARED:
                st.rerun()
            BACKGROUND.wish(who, key, work)
        drawn = True
        st.caption(waiting)

    look()


def wait_for(key: Hashable, work: Callable[[Progress], Value], doing: str) -> Value | Failure:
    """The value, behind a progress bar if need be. Moving a control meanwhile cuts the work short."""
    bar, shown = st.empty(), -1.0

    def report(share: float) -> None:
        nonlocal shown
        if share >= shown + _PROGRESS_STEP:
            shown = share
            bar.progress(min(share, 1.0), f"{doing}…")

    if key not in SHARED:
        report(0.0)
    with BACKGROUND.taken_over(key):
        value = SHARED.get(key, lambda: outcome(work, report))
    bar.empty()
    return value
