"""One HTML file with the figures, tables and methods. It needs no internet."""

from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files
from string import Template

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from unmixcore.export.paragraph import Paragraph
from unmixcore.export.tables import file_stem

_MOST_ROWS = 60


def _figure(title: str, figure: go.Figure) -> str:
    # With "<" escaped, no name in the figure can close the script.
    content = figure.to_json().replace("<", "\\u003c")
    return (
        f'<figure data-name="{escape(file_stem(title).lower())}"><figcaption>{escape(title)}'
        '<button data-format="svg">SVG</button><button data-format="png">PNG</button></figcaption>'
        f'<div></div><script type="application/json">{content}</script></figure>'
    )


def _table(name: str, table: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        html = table.to_html(border=0, na_rep="", float_format="{:.5g}".format, escape=True)
    return f"<h2>{escape(name.replace('_', ' ').capitalize())}</h2><div class='wide'>{html}</div>"


def report_html(
    title: str,
    paragraph: Paragraph,
    warnings: Iterable[str],
    figures: Mapping[str, go.Figure],
    tables: Mapping[str, pd.DataFrame],
    script: str,
) -> bytes:
    """Tables that go by sample or by class are left to the workbook."""
    short = {
        name: table for name, table in tables.items() if len(table) <= _MOST_ROWS and table.shape[1] <= 16
    }
    page = Template(files("unmixcore.export").joinpath("report.html").read_text(encoding="utf-8"))
    return page.substitute(
        title=escape(title),
        warnings="".join(f'<p class="warning">{escape(warning)}</p>' for warning in warnings),
        methods=escape(paragraph.text),
        references="".join(f"<li>{escape(reference)}</li>" for reference in paragraph.references),
        figures="".join(_figure(name, figure) for name, figure in figures.items()),
        tables="".join(_table(name, table) for name, table in short.items() if len(table)),
        script=escape(script),
        plotly=get_plotlyjs(),
    ).encode()
