"""All of a result's tables, as one workbook or as a zip of CSV files."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from unmixcore.analysis.count import CountSuggestion
from unmixcore.base.errors import InputError
from unmixcore.export.analyses import Analysis
from unmixcore.export.record import Record
from unmixcore.export.tables import Tables, csv_bytes
from unmixcore.results.result import Result
from unmixcore.sediment.textures import CLAY_UM

_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384


def grain_tables(
    result: Result,
    analyses: Sequence[Analysis] = (),
    suggestion: CountSuggestion | None = None,
    clay_um: float = CLAY_UM,
    open_ends: bool = True,
) -> Tables:
    """Every table of a fit, unrounded, by the name of its sheet or file. The arguments are `Record`'s."""
    return Record(result, analyses, suggestion, clay_um, open_ends).exact_tables


def csv_files(tables: Tables) -> dict[str, bytes]:
    return {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}


def csv_archive(tables: Tables) -> bytes:
    return zipped(csv_files(tables))


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook_bytes(tables: Tables) -> bytes:
    """A sheet for each table. Text is always written as text, never as a formula or a link."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            if len(table) >= _EXCEL_ROWS or table.index.nlevels + table.shape[1] > _EXCEL_COLUMNS:
                raise InputError(f"The table {name} is too large for a sheet. Use the CSV files.")
            sheet, levels = book.add_worksheet(name[:31]), table.index.nlevels
            sheet.freeze_panes(1, levels)
            sheet.set_column(0, levels - 1, 26)
            sheet.set_column(levels, levels + table.shape[1] - 1, 14)
            _write_row(sheet, 0, [*table.index.names, *table.columns], bold)
            for row, (label, *cells) in enumerate(table.itertuples(name=None), 1):
                _write_row(sheet, row, [*(label if levels > 1 else [label]), *cells])
    return buffer.getvalue()


def _write_row(sheet: Any, row: int, cells: list[Any], style: Any = None) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, bool | np.bool_):
            sheet.write_boolean(row, column, cell, style)
        elif isinstance(cell, int | float | np.number) and np.isfinite(cell):
            sheet.write_number(row, column, cell, style)
        elif not pd.isna(cell):
            sheet.write_string(row, column, str(cell), style)
