"""One HTML file with the figures, tables and methods. It needs no internet."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from html import escape
from importlib.resources import files
from string import Template

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from unmixcore.analysis.clusters import Clusters
from unmixcore.analysis.decomposition import Decomposition
from unmixcore.export.analyses import Analysis
from unmixcore.export.citations import Paragraph
from unmixcore.export.tables import file_stem
from unmixcore.plots.axes import DEFAULT_VIEW, View, chosen_cores
from unmixcore.plots.gallery import Gallery
from unmixcore.plots.samples import clusters, peaks, proxies

_MOST_ROWS = 60


def _figure(title: str, figure: go.Figure) -> str:
    # With "<" escaped, no name in the figure can close the script.
    content = figure.to_json().replace("<", "\\u003c")
    return (
        f'<figure data-name="{escape(file_stem(title).lower())}"><figcaption>{escape(title)}'
        '<button data-format="svg">SVG</button><button data-format="png">PNG</button></figcaption>'
        f'<div></div><script type="application/json">{content}</script></figure>'
    )


def _html(table: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        html = table.to_html(border=0, na_rep="", float_format="{:.5g}".format, escape=True)
    return f"<div class='wide'>{html}</div>"


def _table(name: str, table: pd.DataFrame, columns: pd.DataFrame | None) -> str:
    html = f"<h2>{escape(name.replace('_', ' ').capitalize())}</h2>{_html(table)}"
    if columns is None or name not in columns.index:
        return html
    meanings = _html(columns.loc[[name]].set_index("column"))
    return f"{html}<details><summary>What the columns mean</summary>{meanings}</details>"


def report_html(
    title: str,
    paragraph: Paragraph,
    warnings: Iterable[str],
    figures: Mapping[str, go.Figure],
    tables: Mapping[str, pd.DataFrame],
    script: str,
    conclusions: Iterable[str] = (),
) -> bytes:
    """Tables that go by sample or by class are left to the workbook."""
    short = {
        name: table for name, table in tables.items() if len(table) <= _MOST_ROWS and table.shape[1] <= 16
    }
    safe = "".join(f"<li>{escape(sentence)}</li>" for sentence in conclusions)
    page = Template(files("unmixcore.export").joinpath("report.html").read_text(encoding="utf-8"))
    return page.substitute(
        title=escape(title),
        warnings="".join(f'<p class="warning">{escape(warning)}</p>' for warning in warnings),
        conclusions=f"<h2>What is safe to conclude</h2><ul>{safe}</ul>" if safe else "",
        methods=escape(paragraph.text),
        references="".join(f"<li>{escape(reference)}</li>" for reference in paragraph.references),
        figures="".join(_figure(name, figure) for name, figure in figures.items()),
        tables="".join(
            _table(name, table, tables.get("columns")) for name, table in short.items() if len(table)
        ),
        script=escape(script),
        plotly=get_plotlyjs(),
    ).encode()


def analysis_figures(
    analyses: Iterable[Analysis], view: View = DEFAULT_VIEW, beside: Sequence[str] = ()
) -> Gallery:
    """The figures of groups, peaks, and proxies `beside` these measurements, to add to those of the fit."""
    gallery: Gallery = {}
    for each in analyses:
        if isinstance(each, Decomposition):
            gallery["Shares of the peaks"] = partial(peaks.shares_down, each, view, 520)
            gallery["Modes of the peaks"] = partial(peaks.modes_down, each, view, 520)
        elif isinstance(each, Clusters):
            drawn = chosen_cores(each.data, view)
            for tree in (tree for tree in each.trees if tree.core is None or tree.core in drawn):
                kind = ("zones" if each.zones else "groups") + f" in {tree.core}" * (len(each.trees) > 1)
                gallery[f"Tree of the {kind}"] = partial(clusters.sample_tree, each, tree, view)
                gallery[f"Mean curves of the {kind}"] = partial(clusters.mean_curves, each, tree, view)
        else:
            gallery[f"Proxy: {each.name}"] = partial(proxies.proxy_down, each, beside, view)
            for column in beside:
                gallery[f"{each.name} against {column}"] = partial(proxies.proxy_against, each, column, view)
    return gallery
