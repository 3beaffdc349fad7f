"""Widgets that are tied to the Pigments page's state."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.pigments import state
from dashboard.session.controls import controlled
from dashboard.session.state import remembered


def setting(widget: Callable[..., Any], label: str, name: str, default: Any, **more: Any) -> Any:
    """A widget whose value holds whichever files are in use."""
    return remembered(widget, label, state.PREFIX + name, default, **more)


def pick(label: str, name: str, options: list[Any], **more: Any) -> Any:
    """A list to choose what is shown from. With one option there is no list."""
    if len(options) == 1:
        return options[0]
    return setting(st.selectbox, label, name, options[0], options=options, **more)


def chosen(widget: Callable[..., Any], label: str, name: str, options: list[Any], **more: Any) -> None:
    """A choice that belongs to the files in use. The first option is the default."""
    value, shown = state.inputs().choices.get(name), more.pop("format_func")
    # Streamlit takes None for "nothing chosen", so the widget deals in positions.
    more |= {"options": range(len(options)), "format_func": lambda at: shown(options[at])}
    now = options.index(value) if value in options else 0
    controlled(widget, label, f"pigments {name}", now, lambda at: state.choose(**{name: options[at]}), **more)
