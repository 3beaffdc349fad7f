"""The visitor's split of each sample into its own peaks."""

from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.components.jobs import Failure
from dashboard.session import state
from unmixcore.analysis.decomposition import MOST_PEAKS, Decomposition
from unmixcore.numerics.peak_curves.families import FAMILIES

SHAPES = {name: row.label[0].upper() + row.label[1:] for name, row in FAMILIES.items()} | {
    "best": "Choose for me"
}
COUNTS, DEFAULT_COUNT = range(1, MOST_PEAKS + 1), 3
# More samples take over ten seconds, so they wait for a button.
_MOST_UNASKED = 1000
_MADE_FOR = "peaks made for"


def controls() -> None:
    hint = "Start with as many as the humps and shoulders that you can see in the curves."
    state.remembered(
        st.selectbox, "Number of peaks", "peaks.count", DEFAULT_COUNT, options=COUNTS, help=hint, width=150
    )
    hint = (
        "Lognormal peaks are symmetric and the firmest. The others can lean, so one may do the work of two."
    )
    shapes = {"options": list(SHAPES), "format_func": SHAPES.get, "help": hint, "width": 250}
    state.remembered(st.selectbox, "Shape", "peaks.family", "lognormal", **shapes)


def arguments() -> dict[str, Any]:
    """The keywords of `uc.decompose`."""
    chosen = state.settings()
    return {
        "count": chosen.get("peaks.count", DEFAULT_COUNT),
        "family": chosen.get("peaks.family", "lognormal"),
    }


def were_made(data: uc.Dataset) -> bool:
    return state.kept().get(_MADE_FOR) == [data.fingerprint, *arguments().values()]


def wanted(data: uc.Dataset) -> bool:
    """Whether to split these samples now. For a large set it shows a button, and is False until pressed."""
    if len(data.values) <= _MOST_UNASKED or were_made(data):
        return True
    st.caption(f"Splitting {len(data.values):,} samples may take minutes. Keep this page open meanwhile.")
    return st.button("Split the samples", type="primary", icon=":material/play_arrow:")


def current(data: uc.Dataset) -> Decomposition:
    chosen = arguments()
    made_for = [data.fingerprint, *chosen.values()]
    found = jobs.wait_for(
        ("peaks", *made_for),
        lambda progress: uc.decompose(data, **chosen, progress=progress),
        "Splitting each sample into peaks",
    )
    if isinstance(found, Failure):
        raise uc.InputError(found.reason)
    state.kept()[_MADE_FOR] = made_for
    return found
