"""One visitor's settings, as plain data that outlives the widgets showing them.

Streamlit forgets a widget's value when its page is left. So the values live in one dictionary,
which a link or a project file can fill, and `remembered` ties a widget to an entry.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, NamedTuple

import streamlit as st

from unmixcore import METHODS, Dataset
from unmixcore.plots.axes import View

DEFAULT_METHOD = "auto"


def settings() -> dict[str, Any]:
    """Every remembered value. It may be changed at any time; the widgets follow when next drawn."""
    return st.session_state.setdefault("settings", {})


def kept() -> dict[str, Any]:
    """What else a visitor would miss: it is recovered and saved with the settings, but is in no link.

    It may hold whatever `unmixcore.export.saved_values` can save. Replace a table or an array; a change
    made inside one is not noticed.
    """
    return st.session_state.setdefault("kept", {})


class _Drawn(NamedTuple):
    """A `remembered` widget as it was last drawn."""

    value: Any
    on_change: Callable[[], None] | None
    run: int
    look: tuple[Any, ...]


def _drawn() -> dict[str, _Drawn]:
    return st.session_state.setdefault("drawn", {})


def _is_changed(key: str) -> bool:
    """Whether the browser has sent another value for this widget than the one that it was drawn with."""
    drawn = _drawn().get(key)
    return drawn is not None and st.session_state.get(f"widget.{key}", drawn.value) != drawn.value


def _accept_change(key: str) -> None:
    # Not in a widget's callback, which a timed fragment's rerun would call too; see `rerun_from_timer`.
    if _is_changed(key):
        drawn = _drawn()
        value = settings()[key] = st.session_state[f"widget.{key}"]
        if (on_change := drawn[key].on_change) is not None:
            on_change()
        drawn[key] = drawn[key]._replace(value=value)


def run_number() -> int:
    return st.session_state.get("run", 0)


def begin_run() -> None:
    """Call it first on every page. It brings the settings up to date with the widgets."""
    st.session_state["run"] = run_number() + 1
    for key in list(_drawn()):
        _accept_change(key)


def rerun_from_timer() -> None:
    """`st.rerun` for a timed fragment. It waits for the next tick if this one has brought a changed widget.

    Such a value is either one that the page has since replaced, which must not come back, or the user's new
    one just ahead of their own rerun.
    """
    changed = {key: st.session_state[f"widget.{key}"] for key in list(_drawn()) if _is_changed(key)}
    before = st.session_state.get("changed at last tick")
    now = st.session_state["changed at last tick"] = run_number(), changed
    if not changed or now == before:
        st.rerun()


def remembered(widget: Callable[..., Any], label: str, key: str, default: Any, **more: Any) -> Any:
    """Draw `widget` with its value kept in `settings()[key]`.

    A kept value that the widget no longer offers gives way to the nearest one, or to `default`.
    """
    _accept_change(key)  # a fragment reruns without `begin_run`
    value = settings().get(key, default)
    if "options" in more:
        offered = list(more["options"])
        if isinstance(default, list):
            value = [item for item in value if item in offered]
        elif value not in offered:
            value = default
    elif "min_value" in more and "max_value" in more and isinstance(value, int | float):
        value = type(more["min_value"])(min(max(value, more["min_value"]), more["max_value"]))
    settings()[key] = value
    widget_key = f"widget.{key}"
    # Tell the browser the value if the widget's ends or wording changed, or if the last run left it out.
    worded = more["format_func"](value) if "format_func" in more and value in more["options"] else None
    drawn, run, look = _drawn(), run_number(), (more.get("min_value"), more.get("max_value"), worded)
    is_new = key not in drawn or drawn[key].look != look or drawn[key].run < run - 1
    if is_new or widget_key not in st.session_state or st.session_state[widget_key] != value:
        st.session_state[widget_key] = value
    drawn[key] = _Drawn(value, more.pop("on_change", None), run, look)
    shown = widget(label, key=widget_key, **more | _as_default(widget, value, more))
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


@dataclass(frozen=True)
class Choice:
    """The fit that the sidebar asks for."""

    method: str
    count: int
    options: dict[str, Any]
    seed: int


def methods_for(data: Dataset) -> list[str]:
    return [name for name, row in METHODS.items() if data.sizes_um is not None or not row.needs_sizes]


def option_key(method: str, option: str) -> str:
    return f"{method}.{option}"


def options_of(method: str) -> dict[str, Any]:
    """The method's options as this visitor has set them."""
    defaults = METHODS[method].defaults
    options = {name: settings().get(option_key(method, name), default) for name, default in defaults.items()}
    return options | unlisted_options(method)


def unlisted_options(method: str) -> dict[str, Any]:
    """Options that are no row of the method table and have controls of their own, such as a library."""
    return st.session_state.setdefault("unlisted options", {}).setdefault(method, {})


def choice() -> Choice:
    method = settings().get("method", DEFAULT_METHOD)
    return Choice(method, settings().get("count", 4), options_of(method), settings().get("seed", 0))


def choose(method: str, count: int, options: dict[str, Any], seed: int) -> None:
    """Set the sidebar, say to a result that was made or opened elsewhere."""
    settings().update(method=method, count=count, seed=seed)
    for name in METHODS[method].defaults.keys() & options.keys():
        settings()[option_key(method, name)] = options[name]


def view() -> View:
    return View(**{each.name: settings()[each.name] for each in fields(View) if each.name in settings()})
