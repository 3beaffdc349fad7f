"""The Pigments page's sidebar: the method, uncertainties, switches and groups."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.components.widgets import literal
from dashboard.pigments import files, fits, state
from dashboard.pigments.controls import chosen, setting
from dashboard.session.controls import controlled
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.settings import METHODS, SOLVERS

_RATIO_SDS = (
    0.0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1.0,
)  # fmt: skip
_RELATIVE_ERRORS = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5)
_DETECTION_LIMITS = tuple(float(f"{step}e{power}") for power in range(-5, 1) for step in (1, 2, 3, 5))


def _slider(
    label: str, name: str, values: tuple[float, ...], shown: Callable[[float], str], **more: Any
) -> None:
    offered = sorted({*values, state.setting(name)})  # a reopened project may hold any value
    setting(st.select_slider, label, name, state.DEFAULTS[name], options=offered, format_func=shown, **more)


def _percent(share: float) -> str:
    return f"{100 * share:g} %"


def _method(ratios: RatioTable | None) -> None:
    help = (
        "In the sea, a taxon's pigment ratios differ from sample to sample. Automatic keeps them fixed only "
        "if that explains your samples."
    )
    setting(
        st.selectbox, "Method", "method", "auto", options=list(METHODS), format_func=METHODS.get, help=help
    )
    from_ranges = ratios is not None and ratios.kind != "ratios"
    if from_ranges and state.setting("ratio_sd") and not state.inputs().choices.get("edits"):
        return  # the ranges say how well each ratio is known, so the slider would change nothing
    _slider(
        "Uncertainty of the starting ratios",
        "ratio_sd",
        _RATIO_SDS,
        _percent,
        help="How far the true ratios may lie from the table's. At 0 they are held."
        + " Above 0 it applies only to ratios that you typed in: the others have their ranges." * from_ranges,
        disabled="ratio_sd" in state.inputs().files,
    )


def _measurement_errors() -> None:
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
    if len(offered) < 2:
        return
    without = state.inputs().choices.get(name, [])

    def keep(chosen: list[str]) -> None:
        fits.change_table(**{name: [item for item in offered if item not in chosen]})

    more = {"options": offered, "selection_mode": "multi", "format_func": literal}
    controlled(
        st.pills, label, f"pigments {name}", [item for item in offered if item not in without], keep, **more
    )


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
    limits = "; ".join(f"{limit:g}" for limit in state.inputs().choices.get("depth_bands", []))

    def keep(text: str) -> None:
        words = re.findall(r"[^\s;,]+", text.replace("m", " "))
        if all(re.fullmatch(r"\d{1,5}(\.\d+)?", word) for word in words):
            state.choose(depth_bands=sorted(set(map(float, words))))
        else:
            st.session_state["pigments bad limits"] = True

    help = "15; 50 makes three bands: down to 15 m, 15 to 50 m, and below 50 m."
    label = "Fit apart by depth, with limits at (m)"
    controlled(st.text_input, label, "pigments depth limits", limits, keep, placeholder="15; 50", help=help)
    if st.session_state.pop("pigments bad limits", False):
        st.error("Give the limits as numbers, such as 12.5; 50. The earlier ones are kept.")


def controls(samples: PigmentSamples) -> None:
    ratios = fits.ratios_if_any()
    _method(ratios)
    if ratios is not None:
        _switches("Taxa", "without_taxa", list(ratios.values.index))
        _switches(
            "Pigments", "without_pigments", [name for name in ratios.values if name != ratios.chlorophyll]
        )
    _groups(samples)
    with st.expander("Bounds, errors and seed"):
        files.file("bounds", "Bounds of the ratios", "A min and a max for each taxon and pigment.")
        _measurement_errors()
        files.file(
            "sample_sd",
            "Standard deviations of the samples",
            "Laid out like the samples, or one row for all.",
        )
        files.file(
            "ratio_sd", "Standard deviations of the ratios", "Laid out like the ratios. 0 holds a ratio."
        )
        if state.setting("method") == "whiten":
            help = "Both seek the same best fit. The paper's multiplicative updates are far slower."
            setting(
                st.radio,
                "Solver",
                "solver",
                "newton",
                options=list(SOLVERS),
                format_func=SOLVERS.get,
                help=help,
            )
        setting(st.number_input, "Random seed", "seed", 0, min_value=0, max_value=2**32 - 1)
