"""Which cores are drawn, and by which column samples are grouped and coloured."""

from dataclasses import replace

import streamlit as st

import unmixcore as uc
from dashboard.session.state import remembered, settings
from unmixcore.plots.axes import View, chosen_cores
from unmixcore.plots.samples.colouring import LEADING, NOTHING, colour_choices
from unmixcore.samples.groups import label_columns
from unmixcore.samples.series import core_names, runs_down_cores

MOST_CORES = 6
COLOUR_KEY = "sediment.colour"
# As links spell them. "depth" is whatever suits the data best; a column of the visitor's goes in no link.
COLOURS = ("depth", "nothing", "end member")


def controls(data: uc.Dataset) -> None:
    """For the sidebar. A single core without other columns gets nothing."""
    cores = core_names(data)
    if len(cores) > 1 and runs_down_cores(data):
        if not set(settings().get("cores") or ()) & set(cores):
            settings()["cores"] = chosen_cores(data)
        hint = f"All {len(cores):,} cores are fitted together. Here you choose which of them get a panel."
        remembered(
            st.multiselect, "Cores to draw", "cores", [], options=cores, max_selections=MOST_CORES, help=hint
        )
    if len(columns := label_columns(data)) > 1:
        hint = "The column by which boxes and bars gather the samples."
        remembered(st.selectbox, "Group samples by", "group", columns[0], options=columns, help=hint)


def colour_control(data: uc.Dataset, view: View, with_fit: bool = True) -> View:
    """A menu for the colour of the points in a scatter plot or triangle, and `view` with its choice."""
    first, *others = colour_choices(data, view, with_fit)
    spelled = {NOTHING: "nothing", LEADING: "end member"}
    choices = {"depth": first} | {spelled.get(name, f"column {name}"): name for name in others}
    if len(choices) == 1:
        return view
    menu = {"options": list(choices), "format_func": choices.get, "width": 220}
    return replace(
        view, colour_by=choices[remembered(st.selectbox, "Colour by", COLOUR_KEY, "depth", **menu)]
    )
