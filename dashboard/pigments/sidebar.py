"""The Pigments page's sidebar: files, uncertainties, switches and groups."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import streamlit as st

from dashboard.components.uploads import uploader
from dashboard.components.widgets import literal, switch
from dashboard.pigments import state
from dashboard.pigments.controls import chosen, setting
from dashboard.session import work
from unmixcore import InputError
from unmixcore.export.uploaded import Upload
from unmixcore.io.cells.grid import open_book
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.settings import SOLVERS

_RATIO_SDS = (
    0.0,
    0.001,
    0.002,
    0.005,
    0.01,
    0.02,
    0.03,
    0.05,
    0.1,
    0.15,
    0.2,
    0.25,
    0.3,
    0.4,
    0.5,
    0.75,
    1.0,
)
_RELATIVE_ERRORS = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5)
_DETECTION_LIMITS = tuple(float(f"{step}e{power}") for power in range(-5, 1) for step in (1, 2, 3, 5))
_READ_OPTIONS = {
    "separator": {",": "comma", ";": "semicolon", "\t": "tab", " ": "spaces"},
    "decimal": {".": "point", ",": "comma"},
    "encoding": {
        name: name for name in ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "gb18030", "cp932")
    },
}


def _file(role: str, label: str, help: str) -> None:
    """An uploader; or once there is a file, its name, how it is read, and a way to remove it."""
    upload = state.inputs().files.get(role)
    if upload is None:
        uploader(label, f"pigments {role}", lambda files: state.set_file(role, files[0]), help=help)
        return
    st.caption(f"{label}: {literal(upload.name)}")
    with st.container(horizontal=True, gap="small"):
        st.button(
            "Remove", f"remove {role}", on_click=state.remove_file, args=(role,), icon=":material/close:"
        )
        with st.popover("Read as"):
            _read_options(role, upload)


def _read_options(role: str, upload: Upload) -> None:
    sheets: list[str] = []
    with suppress(InputError):  # the page shows why the file cannot be read
        sheets = open_book(upload.opened()).sheet_names
    for name, offered in ({"sheet": {sheet: sheet for sheet in sheets}} if sheets else _READ_OPTIONS).items():
        key, labels = f"pigments {role} {name} {work.generation()}", {"": "guess"} | offered

        def change(name: str = name, key: str = key) -> None:
            state.read_as(role, name, st.session_state[key])

        now = state.inputs().options.get(role, {}).get(name, "")
        at = list(labels).index(now) if now in labels else 0
        st.selectbox(name.capitalize(), list(labels), at, labels.__getitem__, key, on_change=change)


def _slider(
    label: str, name: str, values: tuple[float, ...], shown: Callable[[float], str], **more: Any
) -> None:
    offered = sorted({*values, state.setting(name)})  # a reopened project may hold any value
    setting(st.select_slider, label, name, state.DEFAULTS[name], options=offered, format_func=shown, **more)


def _percent(share: float) -> str:
    return f"{100 * share:g} %"


def _uncertainties() -> None:
    _slider(
        "Uncertainty of the starting ratios",
        "ratio_sd",
        _RATIO_SDS,
        _percent,
        help="Their standard deviation, as a share of each. At 0 they are held. See the misfit curve.",
        disabled="ratio_sd" in state.inputs().files,
    )
    formula = "A measurement's standard deviation is this error times its value, plus the detection limit."
    _slider("Measurement error", "relative_error", _RELATIVE_ERRORS, _percent, help=formula)
    _slider(
        "Detection limit",
        "detection_limit",
        _DETECTION_LIMITS,
        lambda limit: f"{limit:.5f}".rstrip("0").rstrip("."),
        help="In the unit of your concentrations. The paper's 0.0003 is in mg/m³, which is µg/L.",
    )


def _switches(label: str, name: str, offered: list[str]) -> None:
    key, without = f"pigments {name}", state.inputs().choices.get(name, [])
    st.session_state[key] = [item for item in offered if item not in without]

    def keep() -> None:
        state.choose(**{name: [item for item in offered if item not in st.session_state[key]]})

    st.pills(label, offered, selection_mode="multi", format_func=literal, key=key, on_change=keep)


def _groups(samples: PigmentSamples) -> None:
    columns = [None, *samples.metadata.columns]
    if len(columns) > 1:
        help = "Each group gets ratios of its own."
        chosen(
            st.selectbox,
            "Fit apart by column",
            "group_by",
            columns,
            format_func=lambda name: name or "No",
            help=help,
        )
    if "depth" not in samples.places:
        return
    key = "pigments depth limits"
    st.session_state[key] = "; ".join(f"{limit:g}" for limit in state.inputs().choices.get("depth_bands", []))

    def keep() -> None:
        words = re.findall(r"[^\s;,]+", st.session_state[key].replace("m", " "))
        if all(re.fullmatch(r"\d{1,5}(\.\d+)?", word) for word in words):
            state.choose(depth_bands=sorted(set(map(float, words))))
        else:
            st.session_state["pigments bad limits"] = True

    help = "15; 50 makes three bands: down to 15 m, 15 to 50 m, and below 50 m."
    st.text_input(
        "Fit apart by depth, with limits at (m)", key=key, on_change=keep, placeholder="15; 50", help=help
    )
    if st.session_state.pop("pigments bad limits", False):
        st.error("Give the limits as numbers, such as 12.5; 50. The earlier ones are kept.")


def files() -> None:
    """Drawn before the files are read, so that one which cannot be read can still be removed."""
    if switch("Data source", state.PREFIX + "source", state.SOURCES, width="stretch") == "Upload":
        _file("samples", "Samples", "Pigment concentrations, as text, a SeaBASS file or a workbook.")
        _file(
            "ratios",
            "Starting ratios",
            "Taxa and pigments, either way round. Without one, the paper's Table 1.",
        )


def controls(samples: PigmentSamples, ratios: RatioTable) -> None:
    _uncertainties()
    _switches("Taxa", "without_taxa", list(ratios.values.index))
    _switches("Pigments", "without_pigments", [name for name in ratios.values if name != ratios.chlorophyll])
    _groups(samples)
    with st.expander("Own uncertainties, solver and seed"):
        _file(
            "sample_sd",
            "Standard deviations of the samples",
            "Laid out like the samples, or one row for all.",
        )
        _file("ratio_sd", "Standard deviations of the ratios", "Laid out like the ratios. 0 holds a ratio.")
        help = "Both seek the same minimum. The paper's multiplicative updates are far slower."
        setting(
            st.radio, "Solver", "solver", "newton", options=list(SOLVERS), format_func=SOLVERS.get, help=help
        )
        setting(st.number_input, "Random seed", "seed", 0, min_value=0, max_value=2**32 - 1)
