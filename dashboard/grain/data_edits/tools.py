"""The Data page's edits. Only those that suit the data are offered."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import literal, switch
from dashboard.grain import source
from dashboard.grain.data_edits.second_tables import age_controls, join_controls
from dashboard.grain.data_edits.steps import button, outcome
from unmixcore import editing
from unmixcore.io.vocabulary import counted
from unmixcore.samples.flags import far_warning
from unmixcore.samples.groups import label_columns
from unmixcore.samples.replicates import replicate_rule

_MOST_NAMES_LISTED = 5000
_NUMBERS = {0: "Guess", 1: "First", 2: "Second", 3: "Third", -2: "Last but one", -1: "Last"}
_UNITS = {"depth": ("cm", "m", "mm", "mbsf", "ft"), "age": ("cal yr BP", "cal ka BP", "ka", "Ma", "years CE")}


def _trim(data: uc.Dataset) -> None:
    assert data.sizes_um is not None
    sizes = data.sizes_um.tolist()
    whole = (sizes[0], sizes[-1])
    digits = next((n for n in range(3, 17) if len({f"{size:.{n}g}" for size in sizes}) == len(sizes)), 17)
    finest, coarsest = st.select_slider(
        "Classes to keep (µm)", sizes, whole, format_func=lambda size: f"{float(f'{size:.{digits}g}'):.15g}"
    )
    button("Trim", "trim", (finest, coarsest) != whole, finest_um=finest, coarsest_um=coarsest)


def _leave_out(data: uc.Dataset) -> None:
    names = list(map(str, data.values.index))
    many = len(names) > _MOST_NAMES_LISTED
    hint = "Type a sample's name" if many else "Choose samples"
    chosen = st.multiselect("Samples", [] if many else names, accept_new_options=many, placeholder=hint)
    button("Leave out", "leave_out", bool(chosen), samples=chosen)


def _grouping_columns(data: uc.Dataset) -> list[str]:
    """Names first, since a column of measurements may hold a value twice by chance."""
    return list(dict.fromkeys([*label_columns(data), *editing.grouping_columns(data)]))


def _choose(data: uc.Dataset) -> None:
    columns = _grouping_columns(data)
    column = st.selectbox("Column", columns) if len(columns) > 1 else columns[0]
    values = list(dict.fromkeys(editing.groups_in(data, column)))[:_MOST_NAMES_LISTED]
    value = st.selectbox("Keep", values, help="The other samples are then left out of the fit.")
    button("Keep only these", "choose", column=column, value=value)


def _average(data: uc.Dataset) -> None:
    rules = [rule for rule in editing.REPLICATE_RULES if data.depth is not None or rule != "same depth"]
    likely = replicate_rule(data)
    by = st.selectbox(
        "Replicates have the",
        rules + _grouping_columns(data),
        rules.index(likely) if likely else 0,
        format_func=lambda rule: f"same {rule.removeprefix('same ')}",
        help="Samples of different cores are never averaged.",
    )
    button("Average", "average_replicates", by=by)


def _depth(data: uc.Dataset) -> None:
    number = st.selectbox("Which number in the name", list(_NUMBERS), format_func=_NUMBERS.__getitem__)
    unit = st.selectbox("Unit", ("As in the names", "cm", "m", "mm"))
    button("Take the depth", "depth_from_names", number=number or None, unit=None if " " in unit else unit)


def _core(data: uc.Dataset) -> None:
    columns = ["", *dict.fromkeys([*_grouping_columns(data), *data.metadata.columns])]
    column = (
        st.selectbox(
            "Column that names the core or site",
            columns,
            columns.index(data.core_column) if data.core_column in columns else 0,
            format_func=lambda name: name or "None: all samples are one set",
            help="All cores are fitted together. Each is drawn on its own, and never averaged with another.",
        )
        or None
    )
    button("Use this column" if column else "Use none", "set_core", column != data.core_column, column=column)


def _units(data: uc.Dataset) -> None:
    changed: dict[str, Any] = {}
    for role, now, known in (("depth", data.depth_unit, data.depth), ("age", data.age_unit, data.age)):
        if known is not None:
            units = list(dict.fromkeys([*filter(None, [now]), *_UNITS[role]]))
            hint = "This names the unit on axes and in exports. It changes no number."
            more: dict[str, Any] = {
                "accept_new_options": True,
                "placeholder": "Choose or type one",
                "help": hint,
            }
            unit = st.selectbox(f"Unit of {role}", units, 0 if now else None, **more)
            changed |= {role: unit} if unit and unit != now else {}
    button("Set the unit", "set_units", bool(changed), **changed)


def _tools(data: uc.Dataset) -> dict[str, Callable[[uc.Dataset], None]]:
    tools = {
        "Trim sizes": (_trim, data.sizes_um is not None),
        "Leave out samples": (_leave_out, True),
        "Choose a core": (_choose, bool(editing.grouping_columns(data))),
        "Average replicates": (_average, True),
        "Depth from names": (_depth, True),
        "Core or site": (_core, len(data.metadata.columns) > 0),
        "Units": (_units, data.depth is not None or data.age is not None),
        "Join a table": (join_controls, True),
        "Ages": (age_controls, data.depth is not None),
    }
    return {name: tool for name, (tool, suits) in tools.items() if suits}


def controls(data: uc.Dataset) -> None:
    tools = _tools(data)
    tool = tools[switch("Edit", "edit tool", list(tools))]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        tool(data)
    outcome(data)


def far_notice(far: list[str], count: int) -> None:
    """`far` names the `far_samples` of the current data."""
    if not far:
        st.caption(f"No sample stands out as odd with {counted(count, 'end member')}.")
        return
    data = source.current()
    flagged = pd.Series(index=data.values.index[data.values.index.map(str).get_indexer(far)], dtype=float)
    st.warning(literal(far_warning(data, count, flagged)[0]), icon=":material/troubleshoot:")
    button(
        f"Leave out {'this sample' if len(far) == 1 else f'these {len(far):,} samples'}",
        "leave_out",
        samples=far,
    )
