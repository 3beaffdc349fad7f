"""The downloads for one result: tables, report, figures, methods paragraph and script."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import cautions, chart, download, guarded, literal, switch
from dashboard.grain import counts, proxy_choice, source
from dashboard.grain.by_sample import groups, peaks
from dashboard.pigments import fits as pigment_fits
from dashboard.pigments import state as pigment_state
from dashboard.saving import projects
from dashboard.session import state
from unmixcore.analysis.clusters import Clusters
from unmixcore.analysis.decomposition import Decomposition
from unmixcore.analysis.proxies import Proxy
from unmixcore.export import script
from unmixcore.export.analyses import Analysis
from unmixcore.export.package import Package, grain_package, pigment_package
from unmixcore.export.record import Record
from unmixcore.export.tables import file_stem
from unmixcore.export.workbook import zipped
from unmixcore.pigments import PigmentResult
from unmixcore.plots.axes import View


def _show(package: Package) -> None:
    def everything() -> bytes:
        files, remarks = package.files()
        return zipped(files | ({"read_me.txt": "\n".join(remarks).encode()} if remarks else {}))

    stem, methods, code = file_stem(package.name), str(package.methods), package.script
    cautions(package.warnings)
    with st.container(horizontal=True):
        download("All files (zip)", everything, f"{stem}_unmix.zip", type="primary")
        download("Excel workbook", package.workbook, f"{stem}_unmix.xlsx")
        download("Report (HTML)", package.report, f"{stem}_report.html")
        download("Methods (text)", methods.encode, f"{stem}_methods.txt")
        download("Python script", code.encode, f"reproduce_{stem}.py")
    part = switch("Show", "export.show", ("Methods paragraph", "Script", "Figures"))
    if part == "Methods paragraph":
        st.code(methods, language=None, wrap_lines=True)
    elif part == "Script":
        st.code(code, wrap_lines=True)
        if "open_project" in code:
            st.caption("This script reads from the project file, so save the project beside it.")
    else:
        titles = list(package.figures)
        title = state.remembered(
            st.selectbox, "Figure", "export.figure", titles[0], options=titles, width=320
        )
        chart(package.figures[title](), file_stem(title).lower(), toolbar=True)
        st.caption(
            "The camera beside any chart, on any page, saves it on white. For print, compose your figure on "
            "the Figure page."
        )


def grain_script(result: uc.Result, made: Iterable[Any], figure: Mapping[str, Any] | None = None) -> str:
    """The script of this visitor's fit, and of the proxy, groups and peaks among `made`."""
    keywords: dict[type, Callable[[], Any]] = {
        Proxy: lambda: proxy_choice.arguments(result, default=True),
        Clusters: lambda: groups.arguments(result.data),
        Decomposition: peaks.arguments,
    }
    one_of_each = {type(each): each for each in made if type(each) in keywords}
    steps = [(each, keywords[kind]()) for kind, each in one_of_each.items()]
    recipe = source.recipe()
    recipe = {} if source.PASTED in recipe["files"] else recipe
    return script.grain_script(result, recipe, projects.file_name(False), steps, figure)


def _analyses(result: uc.Result) -> list[Analysis]:
    """What the visitor has made on other pages, and wants in the exports."""
    data, proxy = result.data, proxy_choice.arguments(result)
    offered: dict[str, tuple[bool, Callable[[], Analysis]]] = {
        "proxy": (proxy is not None, lambda: uc.proxy(result, **(proxy or {}))),
        "groups": (groups.were_made(), lambda: groups.current(data, result)),
        "peaks": (peaks.were_made(data), lambda: peaks.current(data)),
    }
    found = []
    with st.container(horizontal=True):
        for name, (was_made, make) in offered.items():
            if was_made and state.remembered(st.checkbox, f"With my {name}", f"export.{name}", True):
                with guarded():
                    found.append(make())
    return found


def grain(result: uc.Result, view: View) -> None:
    st.caption(literal(Record(result).title))
    analyses = _analyses(result)
    try:
        suggestion = counts.suggestion(result.data)
    except uc.InputError:  # too few samples, as the workbook's notes then say
        suggestion = None
    open_ends = state.settings().get("sediment.ends", "Open") == "Open"
    record = Record(result, analyses, suggestion, view.clay_um, open_ends)
    code, beside = grain_script(result, analyses), proxy_choice.beside(result.data)
    _show(grain_package(record, code, projects.file_name(False), view, beside))


def pigments(result: PigmentResult) -> None:
    st.caption(literal(f"{result.samples.name}: {len(result.taxa)} taxa, as set on the Pigments page."))
    runs = list(pigment_fits.finished_runs().values())
    _show(pigment_package(result, runs, pigment_state.file_names_and_options()))
