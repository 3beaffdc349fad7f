"""One visitor's settings, as plain data that outlives the widgets showing them.

Streamlit forgets a widget's value when its page is left. So the values live in one dictionary,
which a link or a project file can fill, and `remembered` ties a widget to an entry.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import streamlit as st

from dashboard.session.controls import accept_change, controlled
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


def remembered(widget: Callable[..., Any], label: str, key: str, default: Any, **more: Any) -> Any:
    """Draw `widget` with its value kept in `settings()[key]`.

    A kept value that the widget no longer offers gives way to the nearest one, or to `default`.
    """
    accept_change(f"widget.{key}")  # a fragment reruns without `begin_run`
    value = settings().get(key, default)
    if "options" in more:
        offered = list(more["options"])
        if isinstance(default, list):
            value = [item for item in value if item in offered]
        elif value not in offered:
            value = default
    elif "min_value" in more and "max_value" in more and isinstance(value, int | float):
        value = type(more["min_value"])(min(max(value, more["min_value"]), more["max_value"]))
    settings()[key], then = value, more.pop("on_change", lambda: None)

    def keep(new: Any) -> None:
        settings()[key] = new
        then()

    return controlled(widget, label, f"widget.{key}", value, keep, **more)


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
