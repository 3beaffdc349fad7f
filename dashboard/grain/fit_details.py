"""The parts of the Unmix page that say how well a result fits."""

from functools import partial

import pandas as pd
import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import (
    chart,
    csv_button,
    guarded,
    literal,
    show_warnings,
    side_by_side,
    switch,
)
from dashboard.grain import fits
from dashboard.session.state import remembered
from unmixcore.analysis.solution_range import range_warning
from unmixcore.export.tables import file_stem, result_tables
from unmixcore.plots import end_members, misfit, simplex
from unmixcore.plots.axes import View

_MOST_NAMES_LISTED = 1000


def headline(result: uc.Result) -> None:
    figures = (
        ("End members", str(result.count), "Numbered from fine to coarse, by their main peak."),
        ("R²", f"{result.r2:.4f}", "Squared correlation of model and data. A good fit alone proves little."),
        ("Misfit angle", f"{result.angle:.2f}°", "Angle between model and data. 0° is a perfect fit."),
        (
            "End-member R²",
            f"{result.max_end_member_r2:.2f}",
            "Largest squared correlation between two end members. Near 1, one of them is redundant.",
        ),
    )
    with st.container(horizontal=True):
        for label, value, meaning in figures:
            st.metric(label, value, help=meaning)


def warnings(result: uc.Result) -> None:
    """The method's own, and one if the data leave the end members open."""
    show_warnings(result.warnings)
    if uc.METHODS[result.method].needs_library:
        return
    angle = result.details.get("range_angle")
    for warning in range_warning(
        fits.solution_range(result.data, result.count).angle if angle is None else angle
    ):
        st.warning(f"{warning} The Uncertainty page shows it.", icon=":material/warning:")


def rename(result: uc.Result) -> None:
    box = st.popover("Rename", icon=":material/edit:", key="rename", on_change="rerun")
    if not box.open:
        return
    with box, st.form("names", border=False), guarded():
        names = [
            st.text_input(f"End member {j}", name, max_chars=40) for j, name in enumerate(result.names, 1)
        ]
        st.caption("The names follow into every figure and export, while the data and the count stay.")
        if st.form_submit_button("Use these names", type="primary"):
            fits.names_for(result.data)[result.count] = result.renamed(names).names
            st.rerun()


def _one_sample(result: uc.Result, view: View) -> None:
    names = list(map(str, result.abundances.index))
    if len(names) <= _MOST_NAMES_LISTED:
        row = names.index(remembered(st.selectbox, "Sample", "sample", names[0], options=names, width=300))
    else:
        limits = {"min_value": 1, "max_value": len(names), "width": 300}
        row = remembered(st.number_input, "Sample number", "sample number", 1, **limits) - 1
    r2, angle = result.sample_r2.iloc[row], result.sample_angle.iloc[row]
    st.caption(f"{literal(names[row])}: R² = {r2:.4f}, misfit angle {angle:.2f}°.")
    chart(end_members.sample_fit(result, row, view), "sample_fit")


def _r2(result: uc.Result, view: View) -> None:
    side_by_side(r2_by_sample=misfit.r2_by_sample(result, view), r2_by_class=misfit.r2_by_class(result, view))
    st.caption("A low R² in a nearly empty class is harmless: only noise varies there.")


def _residuals(result: uc.Result, view: View) -> None:
    chart(misfit.residual_map(result, view), "residuals")
    st.caption("Speckle is noise. A stripe that runs through many samples hints at a missing end member.")


def _plane(result: uc.Result, view: View) -> None:
    ends = fits.solution_range(result.data, result.count)
    chart(simplex.mixing_plane(result, {"Tightest": ends.tightest, "Purest": ends.purest}), "mixing_plane")
    flattened = " With more than three end members, this is a shadow of the simplex." * (result.count > 3)
    st.caption(
        f"Mixtures lie between their end members. Any outline that holds the samples fits alike.{flattened}"
    )


def _numbers(result: uc.Result, view: View) -> None:
    shares = {"Mean abundance (%)": result.abundances.mean(), "Share of variance (%)": result.variance_share}
    st.dataframe((100 * pd.DataFrame(shares)).round(1), width="content")
    st.caption(
        f"Convexity error: {result.convexity_error:.1f}. It measures how far samples lie outside the "
        "end members' simplex; below −6, hardly any do."
    )
    for name, table in result.details.items():
        if isinstance(table, pd.DataFrame) and list(table.index) == result.names:
            st.markdown(f"**{name.replace('_', ' ').capitalize()}**")
            st.dataframe(table, width="content")


_PARTS = {
    "One sample": _one_sample,
    "R² by sample and class": _r2,
    "Residuals": _residuals,
    "Mixing plane": _plane,
    "Numbers": _numbers,
}


@st.fragment
def closer_look(result: uc.Result, view: View) -> None:
    """Only the chosen part is drawn, and choosing reruns nothing else."""
    with guarded():
        st.subheader("A closer look", anchor=False)
        _PARTS[switch("Part", "closer look", list(_PARTS))](result, view)


def _table(result: uc.Result, name: str) -> pd.DataFrame:
    return result.residuals if name == "residuals" else result_tables(result)[name]


def downloads(result: uc.Result) -> None:
    stem = file_stem(result.data.name)[:40]
    with st.container(horizontal=True):
        for name in ("end_members", "abundances", "fit_by_sample", "fit_by_class", "residuals"):
            label = f"{name.replace('_', ' ').capitalize()} (CSV)"
            csv_button(label, partial(_table, result, name), f"{stem}_{name}")
