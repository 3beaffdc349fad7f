"""A pigment fit as a figure for a journal."""

from functools import partial

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import cautions, download, switch
from dashboard.pigments import state
from dashboard.pigments.controls import setting
from unmixcore.export.tables import file_stem
from unmixcore.pigments import PigmentResult
from unmixcore.plots.journal.paper import FORMATS
from unmixcore.plots.journal.pigment_source import MAPS, SECTIONS, PigmentSource
from unmixcore.plots.pigments.places import shown_taxa

_WIDTHS = {"double": "Two columns", "single": "One column"}


def section(result: PigmentResult) -> None:
    overviews = PigmentSource.of(result, {}).overviews
    offered = {name.capitalize(): uc.Panel(name) for name in overviews}
    for part in (part for part, several in (("section", SECTIONS), ("map", MAPS)) if several in overviews):
        offered |= {f"{taxon}: {part}": uc.Panel(taxon, part) for taxon in shown_taxa(result)}
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        names = setting(st.multiselect, "Panels", "figure panels", ["Shares"], options=list(offered)) or [
            "Shares"
        ]
        width = switch("Width", state.PREFIX + "figure width", list(_WIDTHS), format_func=_WIDTHS.get)
    figure = uc.journal_figure(result, [offered[name] for name in names], width)
    with row:
        for kind in FORMATS:
            download(
                kind.upper(),
                partial(figure.to_bytes, kind),
                f"{file_stem(result.samples.name)}_figure.{kind}",
            )
    cautions(figure.warnings)
    st.image(figure.to_bytes("svg").decode())
    st.code(figure.caption, language=None, wrap_lines=True)
