"""Synthetic samples, and ways to write them as files."""

import csv
import io

import numpy as np

import unmixcore as uc


def mixtures(sizes, count=12, seed=0):
    """Percentages by class: three smooth curves across the range of `sizes`, mixed at random."""
    across = np.log(sizes / np.min(sizes)) / np.log(np.max(sizes) / np.min(sizes))
    curves = np.exp(-0.5 * ((across - np.array([[0.25], [0.5], [0.75]])) / 0.12) ** 2)
    shares = np.random.default_rng(seed).dirichlet(np.ones(3), count)
    return 100 * shares @ (curves / curves.sum(axis=1, keepdims=True))


def centres(edges):
    return np.sqrt(edges[:-1] * edges[1:])


def names(count):
    return [f"LK-{number:02}" for number in range(1, count + 1)]


def under(header, *columns):
    """Rows from columns; a two-dimensional array stands for several."""
    rows = [
        [cell for part in parts for cell in (part if np.ndim(part) else [part])]
        for parts in zip(*columns, strict=True)
    ]
    return [list(header), *rows]


def turned(rows):
    width = max(map(len, rows))
    return [
        list(column) for column in zip(*([*row, *[""] * (width - len(row))] for row in rows), strict=True)
    ]


def as_text(rows, separator=",", decimal=".", ending="\n"):
    text = io.StringIO()
    spelled = (
        [f"{cell:.7g}".replace(".", decimal) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(spelled)
    return text.getvalue()


def as_workbook(sheets, kind="xlsx"):
    content = io.BytesIO()
    plain = {
        name: [[getattr(cell, "item", lambda cell=cell: cell)() for cell in row] for row in rows]
        for name, rows in sheets.items()
    }
    if kind == "xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in plain.items():
            sheet = book.add_sheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell)
        book.save(content)
    else:
        import pandas as pd

        with pd.ExcelWriter(content, engine={"xlsx": "xlsxwriter", "ods": "odf"}[kind]) as book:
            for name, rows in plain.items():
                pd.DataFrame(turned(turned(rows)), dtype=object).to_excel(
                    book, sheet_name=name, header=False, index=False
                )
    return content.getvalue()


def named(name, content):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def read(rows, **options):
    return uc.read(io.StringIO(as_text(rows)), **options)


def check(data, amounts, sizes=None, depth=None, samples=None):
    """`amounts` run fine to coarse. `depth` None means that there must be none."""
    amounts = np.atleast_2d(amounts)
    assert data.values.shape == amounts.shape, data.notes
    np.testing.assert_allclose(data.matrix, amounts / amounts.sum(axis=1, keepdims=True), atol=2e-5)
    for found, expected in ((data.sizes_um, sizes), (data.depth, depth)):
        assert (found is None) == (expected is None), data.notes
        if expected is not None:
            np.testing.assert_allclose(found, expected, rtol=2e-3)
    if samples is not None:
        assert list(data.values.index) == list(samples)


def noted(data, words):
    return any(words in note for note in data.notes)
