"""The top of the Pigments page, and its downloads."""

import streamlit as st

from dashboard.components.widgets import cautions, chart, csv_button, download, literal, switch
from dashboard.pigments import fits, state
from dashboard.pigments.controls import pick, setting
from dashboard.serving.streamlit_internals import DeltaGenerator
from dashboard.session.controls import controlled
from dashboard.session.state import settings
from unmixcore.export.pigments import pigment_tables
from unmixcore.export.tables import file_stem
from unmixcore.export.workbook import csv_files, zipped
from unmixcore.io.pigments.builtin import TITLES
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments import PigmentResult
from unmixcore.pigments.clusters import FEWEST_SAMPLES
from unmixcore.pigments.settings import MOST_CLUSTERS
from unmixcore.plots.pigments import composition, places

COMPOSITION, SECTION, STATIONS, CLUSTERS = VIEWS = ("Composition", "Section", "Stations", "Clusters")
_EVERY_TAXON = "All taxa"
_SHORT = {"latitude": "Lat", "longitude": "Lon"}


def table_in_use(samples: PigmentSamples) -> None:
    """Which ratios the fit starts from, and for the built-in ones a way to take others."""
    if own := next(filter(None, map(state.inputs().files.get, ("ratios", "bounds"))), None):
        st.caption(f"Ratios: {literal(own.name)}", width="content")
        return
    name, reason = fits.builtin_choice(samples)

    def take(chosen: str) -> None:
        state.forget_table_choices()
        state.choose(builtin=chosen)

    controlled(
        st.selectbox,
        "Built-in ratios",
        "pigments builtin",
        name,
        take,
        options=list(TITLES),
        format_func=lambda own: f"Ratios: {TITLES[own]}",
        label_visibility="collapsed",
        width=310,
    )
    st.caption(
        "",
        help=f"This table is used, as {reason}. Warm ocean adds Prochlorococcus to Open ocean.",
        width="content",
    )


def headline(result: PigmentResult) -> None:
    taxa, pigments = result.inputs.prior.shape
    how = result.reason or "The ratios are the same in every sample, as in Whiten's method."
    if result.method == "chemtax":
        how = "The ratios are the same in every sample, and are the mean of CHEMTAX's best runs."
    elif result.scatter is not None:
        how = "Fixed ratios do not suit them, so the" if result.reason else "The"
        how += f" fit lets the ratios vary, here by {100 * result.scatter:.0f} % between samples."
    left_out = len(fits.ratios().values) - taxa
    st.caption(
        f"{len(result.biomass):,} samples, {taxa} taxa{f' ({left_out} left out)' * (left_out > 0)}, "
        f"{pigments} pigments. {how}"
    )
    cautions(result.warnings, result.notes, "How the files were read and fitted")


def charts(result: PigmentResult) -> None:
    has = (True, places.section_axes(result), places.has_stations(result), result.settings.clusters)
    views = [view for view, there in zip(VIEWS, has, strict=True) if there]
    row = st.container(horizontal=True, vertical_alignment="center")
    with row:
        view = switch("View", state.PREFIX + "view", views) if len(views) > 1 else COMPOSITION
        shares = switch("Amount", state.PREFIX + "amount", ("Share", "Chl a")) == "Share"
        if result.confounded != result.unsummed.confounded:
            why = "The pigments hardly tell these taxa apart, so their sum is better known than each."
            result = (
                result if setting(st.toggle, "Sum alike taxa", "summed", True, help=why) else result.unsummed
            )
    {COMPOSITION: _composition, SECTION: _section, STATIONS: _stations, CLUSTERS: _clusters}[view](
        row, result, shares
    )
    with row:
        _cluster_toggle()


def _along(name: str, offered: list[str]) -> str:
    if len(offered) == 1:
        return offered[0]
    key = f"{state.PREFIX}{name}.{state.source()}"
    return switch("Along", key, offered, format_func=lambda kind: _SHORT.get(kind, kind.capitalize()))


def _taxon(result: PigmentResult) -> str | None:
    offered = [_EVERY_TAXON, *places.shown_taxa(result)]
    taxon = pick("Taxon", "taxon mapped", offered, width=170, label_visibility="collapsed")
    return None if taxon == _EVERY_TAXON else taxon


def _composition(row: DeltaGenerator, result: PigmentResult, shares: bool) -> None:
    with row:
        along = _along("along", composition.arrangements(result))
    left, right = (
        st.columns([3, 2], gap="medium") if composition.has_depths(result) else (st.container(), None)
    )
    with left:
        chart(composition.stack(result, shares, along), "pigment_composition")
    if right is not None:
        with right:
            chart(composition.depth_profiles(result, shares, legend=False), "pigment_profiles")


def _section(row: DeltaGenerator, result: PigmentResult, shares: bool) -> None:
    with row:
        along, taxon = _along("section along", places.section_axes(result)), _taxon(result)
    chart(places.section(result, taxon, along, shares), "pigment_section")


def _stations(row: DeltaGenerator, result: PigmentResult, shares: bool) -> None:
    with row:
        taxon = _taxon(result)
    chart(places.stations(result, taxon, shares), "pigment_stations")
    st.caption(
        "Each dot is the mean of a station's samples."
        + " Its colour is the most plentiful taxon there, and larger dots have more chlorophyll a."
        * (taxon is None)
    )


def _clusters(row: DeltaGenerator, result: PigmentResult, shares: bool) -> None:
    assert result.clusters is not None
    with row:
        controlled(
            st.number_input,
            "Number of clusters",
            "pigments cluster count",
            len(result.clusters.names),
            lambda count: state.choose(clusters=count),
            min_value=1,
            max_value=MOST_CLUSTERS,
            label_visibility="collapsed",
            width=130,
        )
    left, right = st.columns(2, gap="medium")
    with left:
        chart(places.cluster_tree(result), "pigment_tree")
    with right:
        chart(composition.stack(result, shares, "group"), "pigment_clusters")
    st.caption("Samples with like pigment ratios join low in the tree. Each cluster gets ratios of its own.")
    if len(result.clusters.names) == 1:
        st.caption(f"Unmix suggests no cluster under {FEWEST_SAMPLES} samples. To split these, press +.")


def _cluster_toggle() -> None:
    def keep(on: bool) -> None:
        state.choose(clusters=on or None)
        settings()[state.PREFIX + "view"] = CLUSTERS if on else COMPOSITION

    on = bool(state.inputs().choices.get("clusters"))
    controlled(st.toggle, "Fit by cluster", "pigments clusters", on, keep)


def downloads(result: PigmentResult) -> None:
    stem, runs = file_stem(result.samples.name), list(fits.finished_runs().values())

    def archive() -> bytes:
        return zipped(csv_files(pigment_tables(result, runs)))

    st.subheader("Download", anchor=False)
    with st.container(horizontal=True):
        csv_button("Chlorophyll a of each taxon", lambda: result.tables()["biomass"], f"{stem}_biomass")
        csv_button("Shares", lambda: result.tables()["shares"], f"{stem}_shares")
        csv_button("Intervals", lambda: result.tables()["share_intervals"], f"{stem}_intervals")
        csv_button("Fitted ratios", lambda: result.ratios, f"{stem}_ratios")
        download("All tables and finished checks", archive, f"{stem}_tables.zip")
