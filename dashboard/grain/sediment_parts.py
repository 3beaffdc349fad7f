"""The parts of the Sediment page, of which one is shown at a time."""

import pandas as pd
import streamlit as st

from dashboard.components.widgets import chart, heading_row, literal, side_by_side, switch
from unmixcore.io.vocabulary import counted
from unmixcore.plots import sediment, ternary
from unmixcore.plots.sediment import MOST_MARKERS, Described
from unmixcore.sediment.statistics import note_counts

CLAY_LIMITS = (2.0, 3.9, 5.0, 8.0)
ENDS = ("Open", "Closed")
FOLK_FORMS = ("Automatic", "Sand, silt, clay", "With gravel")
# The columns of each table, by how their names begin.
TABLES = {
    "Sizes": ("D", "mode"),
    "Texture": ("clay", "silt", "mud", "sand", "gravel", "Shepard", "Folk class"),
    "Folk and Ward": ("Folk-Ward",),
    "Moments": ("moment",),
}
_MOST_ROWS = 2000


def _curves(described: Described) -> None:
    side_by_side(
        cumulative_curves=sediment.cumulative_curves(described),
        percentiles=sediment.percentiles_down(described),
    )
    st.caption("D10, D50 and D90 are the sizes that 10, 50 and 90 % of a sample are finer than.")


def _table(statistics: pd.DataFrame, starts: tuple[str, ...], height: int | None = None) -> None:
    table = statistics[[name for name in statistics if name.startswith(starts)]]
    table = table.rename(columns=lambda name: name.removeprefix("Folk-Ward ").removeprefix("moment "))
    formats = {
        name: st.column_config.NumberColumn(format="%.1f" if "%" in name else "%.2f")
        for name in table.select_dtypes("number")
    }
    st.dataframe(table, column_config=formats, placeholder="", height=height or "content")


def _statistics(described: Described) -> None:
    with heading_row("End members" if described.end_members is not None else "Samples"):
        starts = TABLES[switch("Table", "sediment.table", list(TABLES))]
    if described.end_members is not None:
        _table(described.end_members, starts)
        heading_row("Samples")
    count = len(described.samples)
    _table(described.samples.iloc[:_MOST_ROWS], starts, 320 if count > 8 else None)
    if count > _MOST_ROWS:
        st.caption(f"These are the first {_MOST_ROWS:,} samples. The download has all {count:,}.")
    st.caption(
        "A mode is a peak of the curve; the highest comes first. Mud is clay plus silt. A small sorting "
        "value means grains of one size, and positive skewness a tail of fine ones. The downloads say "
        "why a number is missing."
    )


def _drawn(described: Described, missing: int, why: str) -> str:
    count, text = len(described.samples), ""
    if count > MOST_MARKERS:
        text += f" An even choice of {MOST_MARKERS:,} of the {count:,} samples is drawn."
    if missing:
        text += f" Not drawn: {counted(missing, 'sample')} {why}."
    return text


def _cm(described: Described) -> None:
    chart(sediment.cm_plot(described), "cm_plot")
    missing = ternary.left_out(sediment.cm_points(described.samples))
    st.caption(
        "C is the size that 1 % of a sample is coarser than. The nearer a sample lies to the line C = M, the "
        "better its coarse half is sorted."
        + _drawn(described, missing, "whose C or M lies beyond the sizes that were measured")
    )


def _triangles(described: Described) -> None:
    samples = described.samples
    left, right = st.columns(2, gap="medium")
    with left:
        heading_row("Shepard")
        missing = ternary.left_out(ternary.shepard_points(samples))
        why = "with 10 % gravel or more, or with clay, silt and sand not told apart"
        if missing < len(samples):
            chart(ternary.shepard(described), "shepard")
            st.caption("The nearer a corner, the more of that size." + _drawn(described, missing, why))
        else:
            st.info(f"This diagram has no place for samples {why}, and these are all such.")
    with right:
        with heading_row("Folk"):
            form = switch("Form", "sediment.folk", FOLK_FORMS)
        fine, coarse = (
            ternary.left_out(xy(samples)) for xy in (ternary.folk_points, ternary.folk_gravel_points)
        )
        if form == "With gravel" or (form == "Automatic" and coarse < fine):
            chart(ternary.folk_gravel(described), "folk")
            key = "G gravel, S sand, M mud; small letters are their adjectives, and (g) is slightly gravelly."
            scale = "The rows of little gravel are drawn wider. The base gives mud to sand."
            st.caption(
                f"{key} {scale}" + _drawn(described, coarse, "with too much beyond the measured sizes")
            )
        else:
            chart(ternary.folk(described), "folk")
            key = "S sand, Z silt, M mud, C clay; small letters are adjectives. The base gives clay to silt."
            st.caption(key + _drawn(described, fine, "with gravel, or with clay and silt not told apart"))


def show_notes(described: Described) -> None:
    """Each note once, with how many samples and end members it is about."""
    about: dict[str, list[str]] = {}
    for what, table in (("sample", described.samples), ("end member", described.end_members)):
        if table is not None:
            for note, rows in note_counts(table).items():
                about.setdefault(note, []).append(counted(rows, what))
    if about:
        st.markdown("\n".join(f"- {literal(note)} ({', '.join(whom)})." for note, whom in about.items()))


PARTS = {"Curves": _curves, "Statistics": _statistics, "Ternary diagrams": _triangles, "CM plot": _cm}
WITH_MARKERS = ("Ternary diagrams", "CM plot")
