"""The downloads for one result: tables, report, figures, methods paragraph and script."""

from collections.abc import Callable

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import chart, download, literal, show_warnings, switch
from dashboard.grain import source
from dashboard.pigments import fits as pigment_fits
from dashboard.pigments import state as pigment_state
from dashboard.session import state
from unmixcore.analysis.solution_range import all_warnings
from unmixcore.export import paragraph, script, workbook
from unmixcore.export.report import report_html
from unmixcore.export.tables import file_stem
from unmixcore.pigments import PigmentResult
from unmixcore.plots import gallery
from unmixcore.plots.axes import View


def _show(
    name: str,
    tables: Callable[[], workbook.Tables],
    figures: gallery.Gallery,
    methods: paragraph.Paragraph,
    code: str,
    warnings: list[str],
) -> None:
    def report() -> bytes:
        drawn = {title: draw() for title, draw in figures.items()}
        return report_html(name, methods, warnings, drawn, tables(), code)

    stem = file_stem(name)
    show_warnings(warnings)
    with st.container(horizontal=True):
        download("Excel workbook", lambda: workbook.workbook_bytes(tables()), f"{stem}_unmix.xlsx")
        download("CSV files (zip)", lambda: workbook.csv_archive(tables()), f"{stem}_unmix.zip")
        download("Report (HTML)", report, f"{stem}_report.html")
        download("Methods (text)", lambda: str(methods).encode(), f"{stem}_methods.txt")
        download("Python script", code.encode, f"reproduce_{stem}.py")
    part = switch("Show", "export.show", ("Methods paragraph", "Script", "Figures"))
    if part == "Methods paragraph":
        st.code(str(methods), language=None, wrap_lines=True)
    elif part == "Script":
        st.code(code, wrap_lines=True)
        if "open_project" in code:
            st.caption("This script reads from the project file, so save the project beside it.")
    else:
        titles = list(figures)
        title = state.remembered(
            st.selectbox, "Figure", "export.figure", titles[0], options=titles, width=320
        )
        chart(figures[title](), file_stem(title).lower(), toolbar=True)
        st.caption(
            "The camera above any figure, on any page, saves it. The sidebar chooses SVG or high-resolution "
            "PNG. The report has both buttons for each figure, on white."
        )


def grain(result: uc.Result, view: View, project_file: str) -> None:
    label = uc.METHODS[result.method].label
    st.caption(
        literal(f"{result.data.name}: {label}, {result.count} end members ({', '.join(result.names)}).")
    )
    recipe = source.recipe()
    open_ends = state.settings().get("sediment.ends", "Open") == "Open"
    _show(
        result.data.name,
        lambda: workbook.grain_tables(result),
        gallery.grain_figures(result, view, open_ends),
        paragraph.grain_paragraph(result),
        script.grain_script(result, {} if source.PASTED in recipe["files"] else recipe, project_file),
        all_warnings(result),
    )


def pigments(result: PigmentResult) -> None:
    st.caption(literal(f"{result.samples.name}: {len(result.taxa)} taxa, as set on the Pigments page."))
    runs = list(pigment_fits.finished_runs().values())
    files = pigment_state.file_names_and_options()
    _show(
        result.samples.name,
        lambda: workbook.pigment_tables(result, runs),
        gallery.pigment_figures(result, runs),
        paragraph.pigment_paragraph(result, runs),
        script.pigment_script(result, files),
        result.warnings,
    )
