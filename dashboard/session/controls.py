"""Widgets whose changes are never lost.

Streamlit calls a widget's callback once, in whichever run first sees the new value. That may be a timed
fragment's, and the next click ends it halfway. So each run starts by comparing every widget with the value
that it was drawn with, and a change counts as accepted only when its handler has returned.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import streamlit as st

Handler = Callable[[Any], object]


class _Drawn(NamedTuple):
    """A widget as it was last drawn."""

    value: Any
    on_change: Handler
    run: int
    look: tuple[Any, ...]


def _drawn() -> dict[str, _Drawn]:
    return st.session_state.setdefault("drawn", {})


def _is_changed(key: str) -> bool:
    drawn = _drawn().get(key)
    return drawn is not None and st.session_state.get(key, drawn.value) != drawn.value


def accept_change(key: str) -> None:
    if not _is_changed(key):
        return
    drawn, value = _drawn(), st.session_state[key]
    accepted = drawn[key]._replace(value=value)
    try:
        accepted.on_change(value)
    except Exception:  # it would fail again; the end of a run is no Exception, and is tried again
        drawn[key] = accepted
        raise
    drawn[key] = accepted


def run_number() -> int:
    return st.session_state.get("run", 0)


def begin_run() -> None:
    """Call it first on every page. It hands each changed value to its handler."""
    st.session_state["run"] = run_number() + 1
    for key in list(_drawn()):
        if key in st.session_state:
            accept_change(key)
        else:  # the widget has gone, and its handler may hold a whole file
            _drawn().pop(key, None)


def rerun_from_timer() -> None:
    """`st.rerun` for a timed fragment. It waits for the next tick if this one has brought a changed widget.

    Such a value is either one that the page has since replaced, which must not come back, or the user's new
    one just ahead of their own rerun.
    """
    changed = {key: st.session_state[key] for key in list(_drawn()) if _is_changed(key)}
    before = st.session_state.get("changed at last tick")
    now = st.session_state["changed at last tick"] = run_number(), changed
    if not changed or now == before:
        st.rerun()


def watch(key: str, value: Any, on_change: Handler) -> None:
    """For a widget that cannot be given a value: call `on_change` once it has another than this."""
    _drawn()[key] = _Drawn(value, on_change, run_number(), ())


def controlled(
    widget: Callable[..., Any], label: str, key: str, value: Any, on_change: Handler, **more: Any
) -> Any:
    """Draw `widget` with this value. The visitor's new one goes to `on_change` before the next page."""
    # Telling the browser the value wipes what is being typed. So do it only if the value, the widget's ends
    # or its wording changed, or if the last run left the widget out.
    worded = more["format_func"](value) if "format_func" in more and value in more["options"] else None
    drawn, run, look = _drawn(), run_number(), (more.get("min_value"), more.get("max_value"), worded)
    is_new = key not in drawn or drawn[key].look != look or drawn[key].run < run - 1
    if is_new or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    drawn[key] = _Drawn(value, on_change, run, look)
    shown = widget(label, key=key, **more | _as_default(widget, value, more))
    drawn[key] = drawn[key]._replace(value=shown)  # a slider gives a tuple for a list
    return shown


@cache
def _name_of_default(widget: Callable[..., Any]) -> str | None:
    takes = inspect.signature(widget).parameters
    return next((name for name in ("index", "default", "value") if name in takes), None)


def _as_default(widget: Callable[..., Any], value: Any, more: dict[str, Any]) -> dict[str, Any]:
    """A widget whose code loads late misses the message that sets it, and shows its default."""
    if (name := _name_of_default(widget)) == "index":
        return {name: list(more["options"]).index(value)} if value in more["options"] else {}
    return {name: value} if name else {}
