"""The Data page's edits. They are made one after another, and can be undone in turn."""

from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import literal, show_error, switch
from dashboard.grain import source
from unmixcore import editing
from unmixcore.io.vocabulary import counted, listing

_MOST_NAMES_LISTED = 5000
_NUMBERS = {0: "Guess", 1: "First", 2: "Second", 3: "Third", -2: "Last but one", -1: "Last"}


def _set(edits: list[source.Edit]) -> None:
    try:
        source.set_edits(edits)
    except Exception as error:
        st.session_state["edit error"] = error


def _button(label: str, edit: str, ready: bool = True, **arguments: Any) -> None:
    wanted = [*source.edits(), {"edit": edit, **arguments}]
    st.button(label, disabled=not ready, on_click=_set, args=(wanted,))


def _trim(data: uc.Dataset) -> None:
    assert data.sizes_um is not None
    sizes = data.sizes_um.tolist()
    whole = (sizes[0], sizes[-1])
    digits = next((n for n in range(3, 17) if len({f"{size:.{n}g}" for size in sizes}) == len(sizes)), 17)
    finest, coarsest = st.select_slider(
        "Classes to keep (µm)", sizes, whole, format_func=lambda size: f"{float(f'{size:.{digits}g}'):.15g}"
    )
    _button("Trim", "trim", (finest, coarsest) != whole, finest_um=finest, coarsest_um=coarsest)


def _leave_out(data: uc.Dataset) -> None:
    names = list(map(str, data.values.index))
    many = len(names) > _MOST_NAMES_LISTED
    hint = "Type a sample's name" if many else "Choose samples"
    chosen = st.multiselect("Samples", [] if many else names, accept_new_options=many, placeholder=hint)
    _button("Leave out", "leave_out", bool(chosen), samples=chosen)


def _choose(data: uc.Dataset) -> None:
    if not (columns := editing.grouping_columns(data)):
        st.caption("No column of these data puts the samples into groups, such as cores or sites.")
        return
    column = st.selectbox("Column", columns)
    value = st.selectbox("Keep", list(dict.fromkeys(editing.groups_in(data, column)))[:_MOST_NAMES_LISTED])
    _button("Keep only these", "choose", column=column, value=value)


def _average(data: uc.Dataset) -> None:
    rules = [rule for rule in editing.REPLICATE_RULES if data.depth is not None or rule != "same depth"]
    by = st.selectbox(
        "Replicates have the",
        rules + editing.grouping_columns(data),
        format_func=lambda rule: f"same {rule.removeprefix('same ')}",
    )
    _button("Average", "average_replicates", by=by)


def _depth(data: uc.Dataset) -> None:
    number = st.selectbox("Which number in the name", list(_NUMBERS), format_func=_NUMBERS.__getitem__)
    unit = st.selectbox("Unit", ("As in the names", "cm", "m", "mm"))
    _button("Take the depth", "depth_from_names", number=number or None, unit=None if " " in unit else unit)


_TOOLS = {
    "Trim sizes": _trim,
    "Leave out samples": _leave_out,
    "Choose a core": _choose,
    "Average replicates": _average,
    "Depth from names": _depth,
}


def controls(data: uc.Dataset) -> None:
    offered = [name for name in _TOOLS if data.sizes_um is not None or name != "Trim sizes"]
    tool = _TOOLS[switch("Edit", "edit tool", offered)]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        tool(data)
    if (error := st.session_state.pop("edit error", None)) is not None:
        show_error(error)
    if edits := source.edits():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Undo the last edit", icon=":material/undo:", on_click=_set, args=(edits[:-1],))
            st.button("Undo all", on_click=_set, args=([],))
            st.caption(literal(data.notes[-1]))


def far_notice(far: list[str], count: int) -> None:
    if not far:
        st.caption(f"No sample is flagged as far from the mixing plane of {counted(count, 'end member')}.")
        return
    st.warning(
        literal(
            f"Far from the mixing plane of {counted(count, 'end member')}: {listing(far, 10)}. They may be "
            "faulty measurements, or hold a source of their own."
        ),
        icon=":material/troubleshoot:",
    )
    _button(
        f"Leave out {'this sample' if len(far) == 1 else f'these {len(far):,} samples'}",
        "leave_out",
        samples=far,
    )
