"""The top of the Pigments page, and its downloads."""

import io
import zipfile

import pandas as pd
import streamlit as st

from dashboard.components.widgets import chart, csv_button, heading_row, literal, show_warnings, switch
from dashboard.pigments import fits, state
from unmixcore.export.tables import csv_bytes, file_stem
from unmixcore.pigments import PigmentResult
from unmixcore.plots.pigments import composition


def headline(result: PigmentResult) -> None:
    taxa, pigments = result.inputs.prior.shape
    with st.container(horizontal=True, gap="large"):
        st.metric("Samples", f"{len(result.biomass):,}", width="content")
        st.metric("Taxa", f"{taxa} of {len(fits.edited_ratios().values)}", width="content")
        st.metric("Pigments", f"{pigments} of {len(result.inputs.matching)}", width="content")
        help = "Equation 4 of Whiten et al. (2011): the weighted misfit, plus how far the ratios have moved."
        st.metric("Objective", f"{result.objective:,.2f}", help=help, width="content")
        help = "In standard deviations of the measurements. Below 1, the stated uncertainty explains it."
        st.metric("RMS residual", f"{result.misfit:.2f}", help=help, width="content")
    if left_out := [note for note in result.notes if note.startswith("Left out")]:
        st.caption(literal(" ".join(left_out)))
    show_warnings(result.warnings)


def charts(result: PigmentResult) -> None:
    left, right = (
        st.columns([3, 2], gap="medium") if composition.has_depths(result) else (st.container(), None)
    )
    with left:
        with heading_row("Composition"):
            shares = switch("Amount", state.PREFIX + "amount", ("Share", "Chl a")) == "Share"
            offered, along = composition.arrangements(result), "sample"
            if len(offered) > 1:
                short = {"latitude": "Lat", "longitude": "Lon", "sample": "Sample", "group": "Group"}
                along = switch(
                    "Along", f"{state.PREFIX}along.{state.source()}", offered, format_func=short.get
                )
        chart(composition.stack(result, shares, along), "pigment_composition")
    if right is not None:
        with right:
            heading_row("Depth profiles")
            chart(composition.depth_profiles(result, shares, legend=False), "pigment_profiles")


def downloads(result: PigmentResult) -> None:
    stem, runs = file_stem(result.samples.name), list(fits.finished_runs().values())

    def archive() -> bytes:
        tables: dict[str, pd.DataFrame] = {}
        for part in (result, *runs):
            tables |= part.tables()
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as folder:
            for name, table in tables.items():
                folder.writestr(f"{name}.csv", csv_bytes(table))
        return packed.getvalue()

    st.subheader("Download", anchor=False)
    with st.container(horizontal=True):
        csv_button("Chlorophyll a of each taxon", lambda: result.tables()["biomass"], f"{stem}_biomass")
        csv_button("Shares", lambda: result.tables()["shares"], f"{stem}_shares")
        csv_button("Fitted ratios", lambda: result.ratios, f"{stem}_ratios")
        st.download_button(
            "All tables and finished checks",
            archive,
            f"{stem}_tables.zip",
            "application/zip",
            on_click="ignore",
            icon=":material/folder_zip:",
        )
