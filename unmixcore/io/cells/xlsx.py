"""Workbooks of Excel 2007 and later, read by calamine.

Calamine lays a sheet out in full, so one far-off cell would take all memory. Each sheet's extent is
therefore found from its XML first, and stray cells are cut out before calamine sees them.
"""

import io
import re
import struct
import zipfile
from typing import Any
from xml.etree import ElementTree

import numpy as np

from unmixcore.io import limits
from unmixcore.io.cells.places import column_number
from unmixcore.io.cells.sheet import SheetCells, near_cells

# A row's start tag, or a whole cell that is not self-closed. Some writers put a prefix on each tag.
_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?row\b([^<>]*)>|<(?:\w+:)?c\b([^<>]*?)(?:/>|>([^<]*(?:<(?!/?(?:\w+:)?c\b)[^<]*)*)</(?:\w+:)?c>)"
)
_CELL = b'<c r="'  # how a cell starts, as nearly all programs write it
_PLACE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^<>/]*>[^<]")
_BINARY_EXTENT = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)  # the record BrtWsDim of an xlsb sheet


class Xlsx:
    def __init__(self, content: bytes, archive: zipfile.ZipFile) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        self._archive, self._book = archive, _opened(content)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ != SheetTypeEnum.ChartSheet]
        self.sheet_names: list[str] = list(self._book.sheet_names)
        self._hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}
        self._with_cells = {sheet.name for sheet in sheets}

    def is_hidden(self, name: str) -> bool:
        return name in self._hidden

    def cells(self, name: str) -> SheetCells:
        if name not in self._with_cells:
            return SheetCells([])
        book, notes = self._book, tuple[str, ...]()
        if "xl/workbook.bin" in self._archive.namelist():
            self._check_binary_sheets()
        elif not _is_compact(xml := self._archive.read(part := self._part_of(name))):
            xml, notes = _without_strays(xml, name)
            book = _opened(self._with_part(part, xml))
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
        if sheet.end is None:
            return SheetCells([])
        rows, columns = (last + 1 for last in sheet.end)
        limits.check_extent(rows, columns, sheet.height * sheet.width, f"The sheet {name!r}")
        merged = [(top, end, left, right) for (top, left), (end, right) in sheet.merged_cell_ranges or ()]
        return SheetCells(sheet.to_python(skip_empty_area=False), merged, notes)

    def _part_of(self, name: str) -> str:
        parts = {part.lower().replace("\\", "/"): part for part in self._archive.namelist()}
        book, links = (
            ElementTree.fromstring(self._archive.read(parts[part]))
            for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        sheet = book.findall("{*}sheets/{*}sheet")[self.sheet_names.index(name)]
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
        return parts["xl/" + target.lower().lstrip("/").removeprefix("xl/")]

    def _with_part(self, part: str, xml: bytes) -> bytes:
        """The workbook with this XML for that sheet, and without the other sheets' cells."""
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for other in dict.fromkeys(self._archive.namelist()):
                if other == part or "worksheets/" not in other:
                    archive.writestr(other, xml if other == part else self._archive.read(other))
        return content.getvalue()

    def _check_binary_sheets(self) -> None:
        for part in self._archive.namelist():
            if "worksheets/" in part and (found := _BINARY_EXTENT.search(self._archive.read(part)[:500])):
                _, last_row, _, last_column = struct.unpack("<4I", found[1])
                cells = self._archive.getinfo(part).file_size // 10
                limits.check_extent(last_row + 1, last_column + 1, cells, "A sheet")


def _opened(content: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def _is_compact(xml: bytes) -> bool:
    """A quick look at the places of all cells, empty or not. It clears nearly every sheet."""
    text = np.frombuffer(xml, np.uint8)
    starts = np.flatnonzero(text[: -len(_CELL) - 3] == ord("<"))
    starts = starts[text[starts + 1] == ord("c")]
    starts = starts[np.isin(text[starts + 2], list(b" >\t\r\n"))]
    if not len(starts) or any((text[starts + at] != byte).any() for at, byte in enumerate(_CELL)):
        return False
    columns, lettered = np.zeros(len(starts), np.int32), np.ones(len(starts), dtype=bool)
    for at in range(len(_CELL), len(_CELL) + 3):
        letters = text[starts + at]
        lettered &= letters >= ord("A")
        columns = np.where(lettered, 26 * columns + letters - (ord("A") - 1), columns)
    height = max(map(int, re.findall(rb'<row r="(\d+)', xml)), default=limits.MAX_CELLS)
    return height * int(columns.max()) <= 4 * len(starts)


def _without_strays(xml: bytes, name: str) -> tuple[bytes, tuple[str, ...]]:
    row, column, found = -1, -1, []
    for match in _ROW_OR_CELL.finditer(xml):
        place = _PLACE.search(match[1] or match[2] or b"")
        if match[1] is not None:
            row, column = int(place[2]) - 1 if place else row + 1, -1
            continue
        column = column_number(place[1].decode().upper()) if place else column + 1
        if match[3] and _VALUE.search(match[3]):
            found.append((int(place[2]) - 1 if place else row, column, *match.span()))
    rows, columns, starts, stops = np.array(found, dtype=np.intp).reshape(-1, 4).T
    kept, notes = near_cells(rows, columns, name)
    pieces = zip([0, *stops[~kept].tolist()], [*starts[~kept].tolist(), len(xml)], strict=True)
    return b"".join(xml[start:stop] for start, stop in pieces), notes
