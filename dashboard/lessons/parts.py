"""What the lessons share: controls that a link can set, and the closing question."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from dashboard.components.widgets import guarded
from dashboard.session.state import remembered, settings


@dataclass(frozen=True)
class Control:
    """`key` is its entry in `settings()`, and its name in a link."""

    key: str
    label: str
    options: Sequence[Any]
    default: Any
    help: str | None = None

    @property
    def value(self) -> Any:
        kept = settings().get(self.key)
        return kept if kept in self.options else self.default

    def draw(self, widget: Callable[..., Any] = st.select_slider, **more: Any) -> None:
        remembered(widget, self.label, self.key, self.default, options=self.options, help=self.help, **more)

    def draw_steps(self, forward: str) -> None:
        """Buttons that move the control one place, in the row that is open."""
        at, last = self.options.index(self.value), len(self.options) - 1
        for name, label, places in (("Back", "Back", -1), ("Next", forward, 1)):
            more: dict[str, Any] = {"type": "primary" if places > 0 else "secondary"}
            more["disabled"] = not 0 <= at + places <= last
            st.button(label, f"{self.key}.{name}", on_click=self._move, args=(places,), **more)

    def _move(self, places: int) -> None:
        at = self.options.index(self.value) + places
        settings()[self.key] = self.options[min(max(at, 0), len(self.options) - 1)]


def figures(**values: str) -> None:
    """A line of the numbers to watch."""
    st.markdown(" &emsp; ".join(f"{label}: **{value}**" for label, value in values.items()))


@st.fragment
def question(key: str, text: str, answer: Callable[[], None]) -> None:
    """`answer` is worked out only when it is asked for. Under a new `key` it is hidden again."""
    st.markdown(f"**Question.** {text}")
    box = st.expander("Reveal the answer", key=f"answer.{key}", on_change="rerun")
    with box, guarded():
        if box.open:
            answer()
