"""All of a result's tables, as one workbook or as a zip of CSV files."""

import io
import zipfile
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

import unmixcore as uc
from unmixcore.analysis.solution_range import range_warning
from unmixcore.export.pigments import pigment_tables as pigment_tables
from unmixcore.export.settings import settings_table
from unmixcore.export.settings import spelled as spelled
from unmixcore.export.tables import Tables, csv_bytes, result_tables
from unmixcore.numerics.least_squares import fcls

_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384


def grain_tables(result: uc.Result) -> Tables:
    data, tables = result.data, result_tables(result)
    unit = "names" if data.sizes_um is None else "centres, in um"
    run: dict[str, Any] = {"data": data.name, "classes": unit, "shares": "fractions of 1"}
    run |= {"method": result.method, "end members": result.count, "seed": result.seed, **result.options}
    run |= {name: value for name, value in result.details.items() if isinstance(value, int | float | str)}
    if (bands := result.bands) is not None:
        run["bands"] = bands.label
        for name, like in (("end_members", tables["end_members"]), ("abundances", result.abundances)):
            for side in ("low", "high"):
                values = getattr(bands, f"{name}_{side}")
                tables[f"{name}_{side}"] = pd.DataFrame(values, tables[name].index, like.columns)
    for name, table in result.details.items():
        if isinstance(table, pd.DataFrame):
            tables[name] = table.rename_axis(table.index.name or "end member")
    if (diagnostics := getattr(result, "diagnostics", None)) is not None:
        tables["convergence"] = diagnostics.rename_axis("quantity")
    if (report := getattr(result, "count_report", None)) is not None:
        tables["count_posterior"] = report.table
    warnings = list(result.warnings)
    if not uc.METHODS[result.method].needs_library:
        ends = uc.solution_range(data, result.count).in_order_of(result)
        run["range_angle"] = ends.angle
        warnings += range_warning(ends.angle)
        for end, curves in (("tightest", ends.tightest), ("purest", ends.purest)):
            tables[f"end_members_{end}"] = pd.DataFrame(
                curves, tables["end_members"].index, data.values.columns
            )
            shares = fcls(data.matrix, curves)
            tables[f"abundances_{end}"] = pd.DataFrame(shares, tables["abundances"].index, result.names)
    remarks = {"warning": warnings, "note": result.notes, "data": data.notes}
    notes = [(kind, text) for kind, texts in remarks.items() for text in texts]
    return tables | {
        "settings": settings_table(run),
        "notes": pd.DataFrame(notes, columns=["kind", "text"]).set_index("kind"),
    }


def csv_archive(tables: Tables) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in tables.items():
            archive.writestr(f"{name}.csv", csv_bytes(table))
    return buffer.getvalue()


def workbook_bytes(tables: Tables) -> bytes:
    """A sheet for each table. Text is always written as text, never as a formula or a link."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            if len(table) >= _EXCEL_ROWS or table.shape[1] >= _EXCEL_COLUMNS:
                raise uc.InputError(f"The table {name} is too large for a sheet. Download the CSV files.")
            sheet, levels = book.add_worksheet(name[:31]), table.index.nlevels
            sheet.freeze_panes(1, levels)
            sheet.set_column(0, levels - 1, 26)
            sheet.set_column(levels, levels + table.shape[1], 14)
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
