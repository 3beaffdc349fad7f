"""Compose the figure for a paper, and save it at its printed size."""

from functools import partial
from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components.layout import title_row
from dashboard.components.widgets import cautions, download, guarded, literal
from dashboard.grain import bands, fit_details, fits, source
from dashboard.saving import downloads, figure_controls
from dashboard.session import state
from unmixcore.export.tables import file_stem
from unmixcore.plots.journal.paper import JournalFigure


def composed(chosen: dict[str, Any]) -> tuple[JournalFigure, str]:
    """The figure and its preview. They take a second, so the last pair is kept."""
    answer = None if fit is None else (fit.names, fit.end_members.to_numpy().tobytes())
    key = data.fingerprint, answer, repr(state.settings())
    if st.session_state.get("figure", (None,))[0] != key:
        figure = uc.journal_figure(fit or data, **chosen)
        st.session_state["figure"] = key, (figure, figure.to_bytes("svg").decode())
    return st.session_state["figure"][1]


data = source.current()
row = title_row("Figure")
fit, why_not = fits.current_if_any()
if fit is not None:
    fit = bands.of(fit_details.trusted(fit))
preview, controls = st.columns([2, 1], gap="medium")
chosen = None
with controls, guarded():
    chosen = figure_controls.draw(data, fit)
with preview:
    if chosen is None:
        st.info("Choose the panels of your figure, and mend anything that is marked beside them.")
        st.stop()
    figure, picture = composed(chosen)
    cautions([*figure.warnings, *(fit_details.warnings_of(fit) if fit else ())], [why_not] * bool(why_not))
    st.image(picture)
    st.caption(literal(f"{figure.width_mm:g} × {figure.height_mm:g} mm. A draft of its caption:"))
    st.code(figure.caption, language=None, wrap_lines=True)

stem = f"{file_stem(data.name)}_figure"
with row:
    download("PDF", partial(figure.to_bytes, "pdf"), f"{stem}.pdf", type="primary")
    download("SVG", partial(figure.to_bytes, "svg"), f"{stem}.svg")
    download("PNG (600 dpi)", partial(figure.to_bytes, "png"), f"{stem}.png")
    if fit is not None:
        made = [panel.what for panel in chosen["panels"]]
        download("Script", downloads.grain_script(fit, made, chosen).encode, f"{stem}.py")
