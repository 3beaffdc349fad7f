"""The controls of the Figure page, which give the arguments of `uc.journal_figure`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import literal, switch
from dashboard.grain import proxy_choice
from dashboard.grain.by_sample import groups, peaks
from dashboard.session import state
from unmixcore.analysis.proxies import Proxy
from unmixcore.plots.axes import chosen_cores
from unmixcore.plots.journal.contents import Content, Track
from unmixcore.plots.journal.design import FONTS_PT, SIZES_MM, WIDTHS_MM
from unmixcore.plots.journal.source import Source, inks
from unmixcore.plots.journal.tracks import MOST_CORES_UNASKED
from unmixcore.samples.groups import columns_of, coordinate_columns, label_columns, measurement_columns
from unmixcore.samples.series import core_names, runs_down_cores

PROXY = "Proxy"
_WIDTHS = {"double": "Two columns", "single": "One column", "other": "Other"}
_OWN_NAMES = {"fit": "R² of the fit", "modes": "Modes of the end members", "samples": "All samples"}
_MOST_COLOURS = 24

Offered = dict[str, Callable[[], uc.Panel]]


def _offered(source: Source) -> Offered:
    """Each panel by its name in the menu. Groups and peaks are worked out only if chosen."""
    data, fit = source.data, source.fit
    offered: Offered = {}

    def add(label: str, what: Callable[[], Any], **more: Any) -> None:
        offered[label if label not in offered else f"{label} (column)"] = lambda: uc.Panel(what(), **more)

    def by_name(name: str, label: str) -> None:
        add(label, lambda: name)

    def proxy() -> Proxy:
        assert fit is not None
        return uc.proxy(fit, **(proxy_choice.arguments(fit, default=True) or {}))

    has_proxy = fit is not None and fit.count > 1
    if has_proxy:
        add(PROXY, proxy)
    for name in source.overviews:
        by_name(name, _OWN_NAMES.get(name, name.capitalize()))
    for name in source.quantities:
        by_name(name, _OWN_NAMES["fit"] if name == "fit" else name)
    for column in measurement_columns(data) if has_proxy else ():
        add(f"{PROXY} against {column}", proxy, against=str(column))
    if fit is not None and coordinate_columns(data):
        add("Maps of the abundances", lambda: "abundances", part="map")
        if has_proxy:
            add(f"{PROXY} on a map", proxy, part="map")
    for part, label in (("curves", "Groups: mean curves"), ("tree", "Groups: tree")):
        add(label, lambda: groups.current(data, fit), part=part)
    if data.sizes_um is not None:
        parts = {"shares": "shares", "modes": "modes"} | (
            {"end members": "over the end members"} if fit else {}
        )
        for part, label in parts.items():
            add(f"Peaks: {label}", lambda: peaks.current(data), part=part)
    return offered


def _first_panels(source: Source, offered: Offered) -> list[str]:
    if source.fit is None:
        return [_OWN_NAMES["samples"]]
    if PROXY in offered and proxy_choice.arguments(source.fit) is not None:
        return [PROXY, *(name for name in proxy_choice.beside(source.data) if name in offered)]
    return ["End members", "Abundances"]


def _panels(source: Source) -> dict[str, uc.Panel]:
    offered = _offered(source)
    first = _first_panels(source, offered)
    if not state.settings().get("figure.chosen"):  # until then the figure follows the other pages
        state.settings()["figure.panels"] = first
    names = state.remembered(
        st.multiselect,
        "Panels",
        "figure.panels",
        first,
        options=list(offered),
        select_all=False,
        wrap=True,
        on_change=lambda: state.settings().update({"figure.chosen": True}),
        help="Curves stand on top. The rest stand side by side in each core, in the order picked. "
        "Groups and peaks are as set on their pages.",
    )
    if source.fit is not None and any(name.startswith(PROXY) for name in names):
        with st.expander("Proxy"):
            proxy_choice.controls(source.fit)
    return {name: offered[name]() for name in names}


def _size() -> dict[str, Any]:
    width = switch("Width", "figure.width", list(_WIDTHS), format_func=_WIDTHS.get)
    limits = {"min_value": int(SIZES_MM[0]), "max_value": int(SIZES_MM[1]), "step": 5}
    with st.container(horizontal=True):
        if width == "other":
            width = state.remembered(st.number_input, "Width (mm)", "figure.width_mm", 140, **limits)
        empty = {"placeholder": "Automatic"}
        height = state.remembered(st.number_input, "Height (mm)", "figure.height_mm", None, **limits, **empty)
        points = {"min_value": FONTS_PT[0], "max_value": FONTS_PT[1], "step": 0.5, "format": "%g"}
        font_pt = state.remembered(st.number_input, "Font (pt)", "figure.font_pt", 8.0, **points)
    return {"width": WIDTHS_MM.get(width, width), "height": height, "font_pt": font_pt}


def _samples(data: uc.Dataset) -> dict[str, Any]:
    view, chosen = state.view(), dict[str, Any]()
    if columns := label_columns(data):
        usual = "Down the cores" if runs_down_cores(data) else "Automatic"
        more = {
            "options": [None, *columns],
            "format_func": lambda name: usual if name is None else f"By {name}",
        }
        chosen["by"] = state.remembered(
            st.selectbox, "Draw the samples", "figure.by", None, placeholder=usual, **more
        )
    if runs_down_cores(data) and chosen.get("by") is None and len(cores := core_names(data)) > 1:
        first = chosen_cores(data, view)
        unpicked = "All" if len(cores) <= MOST_CORES_UNASKED else "The longest; all in a scatter plot"
        picked = state.remembered(
            st.multiselect, "Cores", "figure.cores", first, options=cores, placeholder=unpicked
        )
        chosen["cores"] = picked or None
    chosen["letters"] = state.remembered(st.checkbox, "Letter the panels (a), (b), …", "figure.letters", True)
    return chosen | {"down": view.down, "unit": view.unit}


def _key(name: str, panel: uc.Panel, field: str) -> str:
    """A title typed for one proxy must not stay on another."""
    return f"figure.{field}.{name}" + (f".{panel.what.name}" if isinstance(panel.what, Proxy) else "")


def _axis_controls(key: Callable[[str], str], side: str, label: str) -> None:
    state.remembered(st.text_input, f"{label}: title", key(f"{side}_title"), "", placeholder="Automatic")
    with st.container(horizontal=True):
        for end in ("from", "to"):
            empty = {"placeholder": "Auto", "format": "%g", "step": 1.0}
            state.remembered(st.number_input, f"{label}: {end}", key(f"{side}_{end}"), None, **empty)


def _adjusted(panels: dict[str, uc.Panel], source: Source) -> list[uc.Panel]:
    names = list(panels)
    shown = names[0]
    if len(names) > 1:
        shown = state.remembered(st.selectbox, "Panel", "figure.adjusted", shown, options=names)
    _axis_controls(lambda field: _key(shown, panels[shown], field), "x", "Across")
    _axis_controls(lambda field: _key(shown, panels[shown], field), "y", "Up or down")
    content = source.contents(panels[shown])[0]
    if isinstance(content, Track) and len(content.lines) == 1:
        state.remembered(st.checkbox, "Logarithmic", _key(shown, panels[shown], "log"), content.log)
    if panels[shown].against is not None:
        columns = list(dict.fromkeys([*label_columns(source.data), *map(str, columns_of(source.data))]))
        usual = "Core" if len(core_names(source.data)) > 1 else "Nothing"
        menu = {"options": [None, *columns], "format_func": lambda name: name or usual, "placeholder": usual}
        state.remembered(st.selectbox, "Colour by", _key(shown, panels[shown], "colour_by"), None, **menu)

    def adjusted(name: str, panel: uc.Panel) -> uc.Panel:
        def typed(field: str) -> Any:
            return state.settings().get(_key(name, panel, field))

        changes: dict[str, Any] = {"log": typed("log") or None}
        if typed("colour_by") in columns_of(source.data):
            changes["colour_by"] = typed("colour_by")
        for side in "xy":
            ends = typed(f"{side}_from"), typed(f"{side}_to")
            changes[f"{side}_title"] = typed(f"{side}_title") or None
            changes[f"{side}_range"] = None if ends == (None, None) else ends
        return replace(panel, **changes)

    return [adjusted(name, panel) for name, panel in panels.items()]


def _colours(contents: list[Content]) -> dict[str, str]:
    """Those that the visitor has changed. Each is kept with the colour that it replaces."""
    changed = {}
    with st.container(horizontal=True):
        for name, usual in list(inks(contents).items())[:_MOST_COLOURS]:
            picked = state.remembered(st.color_picker, literal(name), f"figure.colour.{usual}.{name}", usual)
            if picked.lower() != usual.lower():
                changed[name] = picked
    return changed


def draw(data: uc.Dataset, fit: uc.Result | None) -> dict[str, Any] | None:
    """The controls, and the keywords that they give; None while no panel is chosen."""
    open_ends = state.settings().get("sediment.ends", "Open") == "Open"
    source = Source(data, fit, {}, state.view().clay_um, open_ends)
    panels = _panels(source)
    chosen: dict[str, Any] = _size() | {"clay_um": source.clay_um, "open_ends": open_ends}
    if not panels:
        return None
    with st.expander("Cores and letters" if len(core_names(data)) > 1 else "Samples and letters"):
        chosen |= _samples(data)
    with st.expander("Axis titles and ranges"):
        chosen["panels"] = _adjusted(panels, source)
    with st.expander("Colours"):
        source = replace(source, cores=chosen.get("cores"))
        chosen["colours"] = _colours([each for panel in chosen["panels"] for each in source.contents(panel)])
    return chosen
