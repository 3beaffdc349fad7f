"""All of a result's tables, as one workbook or as a zip of CSV files."""

import io
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

import unmixcore as uc
from unmixcore.analysis.count import CountSuggestion
from unmixcore.analysis.solution_range import all_warnings
from unmixcore.export.analyses import Analysis, analysis_paragraph, analysis_tables, analysis_warnings
from unmixcore.export.intervals import conclusions, interval_tables
from unmixcore.export.pigments import pigment_tables as pigment_tables
from unmixcore.export.settings import settings_table
from unmixcore.export.settings import spelled as spelled
from unmixcore.export.tables import Tables, beside_samples, csv_bytes, result_tables
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.numerics.least_squares import fcls
from unmixcore.numerics.size_classes import class_edges
from unmixcore.sediment.textures import CLAY_UM

_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384


def grain_tables(
    result: uc.Result,
    analyses: Sequence[Analysis] = (),
    suggestion: CountSuggestion | None = None,
    clay_um: float = CLAY_UM,
    open_ends: bool = True,
) -> Tables:
    """Every table of a fit, by the name of its sheet or file.

    `analyses` are proxies, groups and peaks. Without a `suggestion`, the evidence for the count is worked
    out here. `clay_um` and `open_ends` are those of the grain-size statistics.
    """
    data, tables = result.data, result_tables(result) | interval_tables(result)
    unit = "names" if data.sizes_um is None else "centres, in um"
    run: dict[str, Any] = {"data": data.name, "classes": unit, "shares": "fractions of 1"}
    run |= {"method": result.method, "end members": result.count, "seed": result.seed, **result.options}
    run |= {name: value for name, value in result.details.items() if isinstance(value, int | float | str)}
    if result.bands is not None:
        run["bands"] = result.bands.label
    tables |= analysis_tables(analyses) | {"data_as_used": beside_samples(data, data.values)}
    if data.sizes_um is not None:
        run |= {"clay limit (um)": clay_um, "end classes": "open" if open_ends else "closed"}
        tables |= _sediment_tables(result, clay_um, open_ends)
    evidence, count_notes = _count_evidence(result, suggestion)
    tables |= evidence | _method_tables(result)
    if not uc.METHODS[result.method].needs_library:
        ends = uc.solution_range(data, result.count).in_order_of(result)
        run["range_angle"] = ends.angle
        for end, curves in (("tightest", ends.tightest), ("purest", ends.purest)):
            tables[f"end_members_{end}"] = pd.DataFrame(
                curves, tables["end_members"].index, data.values.columns
            )
            shares = fcls(data.matrix, curves)
            tables[f"abundances_{end}"] = pd.DataFrame(shares, tables["abundances"].index, result.names)
    remarks = {
        "warning": export_warnings(result, analyses),
        "safe to conclude": conclusions(result),
        "note": [*result.notes, *filter(None, [analysis_paragraph(analyses).text])],
        "count": count_notes,
        "edit": data.edits,
        "data": data.notes,
    }
    notes = [(kind, text) for kind, texts in remarks.items() for text in texts]
    return tables | {
        "settings": settings_table(run | {"Unmix version": result.made_by or uc.__version__}),
        "notes": pd.DataFrame(notes, columns=["kind", "text"]).set_index("kind"),
    }


def export_warnings(result: uc.Result, analyses: Sequence[Analysis] = ()) -> list[str]:
    """All that a reader of the exports should know, most serious first."""
    every = [why_withheld(result), *all_warnings(result), *analysis_warnings(analyses)]
    return list(dict.fromkeys(filter(None, every)))


def _sediment_tables(result: uc.Result, clay_um: float, open_ends: bool) -> Tables:
    data = result.data
    assert data.sizes_um is not None
    edges = class_edges(data.sizes_um, data.edges_um)
    limits = {"lower limit (um)": edges[:-1], "upper limit (um)": edges[1:]}
    samples, members = (uc.grain_statistics(part, clay_um, open_ends) for part in (data, result))
    return {
        "classes": pd.DataFrame(limits, pd.Index(data.sizes_um, name="size (um)")),
        "sample_statistics": beside_samples(data, samples),
        "end_member_statistics": members.rename_axis("end member"),
    }


def _count_evidence(result: uc.Result, suggestion: CountSuggestion | None) -> tuple[Tables, list[str]]:
    try:
        found = suggestion or uc.suggest_count(result.data, seed=result.seed)
    except uc.InputError as error:
        return {}, [f"There is no evidence for the count. {error}"]
    counts = found.table.index
    table = found.table.assign(
        suggested=counts == found.best,
        plausible=counts.isin(found.plausible),
        used=counts == result.count,
        favoured_by=[
            ", ".join(line for line, vote in found.votes.items() if vote == count) for count in counts
        ],
    )
    return {"count_evidence": table}, [found.reason]


def _method_tables(result: uc.Result) -> Tables:
    tables = {
        name: table.rename_axis(table.index.name or "end member")
        for name, table in result.details.items()
        if isinstance(table, pd.DataFrame) and name not in ("modes_um", "modes_told")
    }
    if (diagnostics := getattr(result, "diagnostics", None)) is not None:
        tables["convergence"] = diagnostics.rename_axis("quantity")
    if (report := getattr(result, "count_report", None)) is not None and why_withheld(result) is None:
        tables["count_posterior"] = report.table
    return tables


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
