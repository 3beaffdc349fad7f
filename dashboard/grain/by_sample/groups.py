"""The visitor's groups or zones."""

from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import switch
from dashboard.grain import fits
from dashboard.session import state
from unmixcore.analysis.clusters import Clusters
from unmixcore.numerics.clustering import MOST_GROUPS
from unmixcore.samples.series import runs_down_cores

KINDS, BASES = ("Groups", "Zones"), ("Curves", "Abundances")
SUGGESTED = "Suggested"
COUNTS = (SUGGESTED, *range(2, MOST_GROUPS + 1))


def controls(data: uc.Dataset, has_fit: bool) -> None:
    if runs_down_cores(data):
        hint = "Groups join similar samples wherever they lie. Zones cut each core into intervals of depth."
        switch("Kind", "groups.kind", KINDS, help=hint, label_visibility="visible")
    if has_fit:
        hint = "Compare the samples by their whole curves, or by their abundances of the end members."
        switch("Compare by", "groups.basis", BASES, help=hint, label_visibility="visible")
    label = "Zones in each core" if arguments(data)["zones"] else "Number of groups"
    counts = COUNTS[: max(len(data.values), 2)]
    state.remembered(st.selectbox, label, "groups.count", SUGGESTED, options=counts, width=160)


def were_made() -> bool:
    return "groups.count" in state.settings()


def arguments(data: uc.Dataset) -> dict[str, Any]:
    """The keywords of `uc.cluster`."""
    count = state.settings().get("groups.count", SUGGESTED)
    zones = state.settings().get("groups.kind") == "Zones" and runs_down_cores(data)
    return {"count": None if count == SUGGESTED else count, "zones": zones}


def current(data: uc.Dataset, fit: uc.Result | None) -> Clusters:
    chosen = arguments(data)
    basis = fit if state.settings().get("groups.basis") == "Abundances" else None
    shares = None if basis is None else basis.abundances.to_numpy().tobytes()
    key = data.fingerprint, "groups", shares, *chosen.values()
    return fits.cached(key, lambda: uc.cluster(basis or data, **chosen), "Grouping the samples")
