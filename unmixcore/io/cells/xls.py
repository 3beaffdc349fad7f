"""Workbooks of Excel 2003 and earlier. xlrd reads one sheet at a time, and only its cells in use."""

import io
from typing import Any

from unmixcore.io.cells.sheet import SheetCells, laid_out


class Xls:
    def __init__(self, content: bytes) -> None:
        try:
            self._book = _opened(content, with_merged_cells=True)
        except Exception:  # instruments write formats that Excel forgives; only merged cells need them
            self._book = _opened(content, with_merged_cells=False)
        self.sheet_names: list[str] = self._book.sheet_names()

    def is_hidden(self, name: str) -> bool:
        return bool(self._book.sheet_by_name(name).visibility)

    def cells(self, name: str) -> SheetCells:
        sheet = self._book.sheet_by_name(name)
        cells = [
            (row, column, self._value(kind, value))
            for row in range(sheet.nrows)
            if sheet.row_len(row)
            for column, (kind, value) in enumerate(
                zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            )
            if value != ""
        ]
        merged = [(top, end - 1, left, right - 1) for top, end, left, right in sheet.merged_cells]
        return laid_out(cells, merged, name)

    def _value(self, kind: int, value: Any) -> Any:
        if kind <= _NUMBER:
            return value
        import xlrd

        if kind == xlrd.XL_CELL_DATE and 0 <= value < _LAST_DAY:
            moment = xlrd.xldate_as_datetime(value, self._book.datemode)
            return moment.time() if value < 1 else moment.date() if value % 1 == 0 else moment
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#N/A")
        return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value


_NUMBER = 2  # xlrd's kinds of cell up to this one are empty, text and number
_LAST_DAY = 2_950_000  # in the year 9976


def _opened(content: bytes, with_merged_cells: bool) -> Any:
    import xlrd

    return xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        on_demand=True,
        ragged_rows=True,
        formatting_info=with_merged_cells,
    )
