"""OpenDocument spreadsheets.

The format writes a run of equal rows or cells once, with a count. Calamine and odfpy lay every run of
every sheet out on opening, so here the runs are kept as they are until a sheet is asked for.
"""

import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from unmixcore.io import limits
from unmixcore.io.cells.sheet import Merge, SheetCells, laid_out

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_ROW, _COLUMNS_REPEATED, _VALUE = f"{_TABLE}table-row", f"{_TABLE}number-columns-repeated", f"{_OFFICE}value"
_SPANS = (f"{_TABLE}number-rows-spanned", f"{_TABLE}number-columns-spanned")
_MOST_REPEATED_CELLS = 1_000_000  # each costs the file nothing, and the reader a microsecond and 100 bytes


@dataclass
class _Runs:
    """Each run is its first row and column, its counts of rows and of columns, and its value."""

    runs: list[tuple[int, int, int, int, Any]] = field(default_factory=list)
    merged: list[Merge] = field(default_factory=list)
    height: int = 0
    hidden: bool = False

    def add(self, row: Element) -> None:
        rows, column = int(row.get(f"{_TABLE}number-rows-repeated", 1)), 0
        for cell in row:
            columns = int(cell.get(_COLUMNS_REPEATED, 1))
            if (value := _value_of(cell)) != "":
                self.runs.append((self.height, column, rows, columns, value))
                if _SPANS[0] in cell.attrib or _SPANS[1] in cell.attrib:
                    down, across = (int(cell.get(span, 1)) - 1 for span in _SPANS)
                    self.merged.append((self.height, self.height + down, column, column + across))
            column += columns
        self.height += rows


class Ods:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._sheets: dict[str, _Runs] = {}
        hiding, sheet = defaultdict[str | None, bool](bool), _Runs()
        with archive.open("content.xml") as xml:
            for _, element in iterparse(xml):
                if element.tag == _ROW:
                    sheet.add(element)
                    element.clear()
                elif element.tag == f"{_STYLE}style":
                    shown = {child.get(f"{_TABLE}display") for child in element}
                    hiding[element.get(f"{_STYLE}name")] = "false" in shown
                elif element.tag == f"{_TABLE}table":
                    sheet.hidden = hiding[element.get(f"{_TABLE}style-name")]
                    self._sheets[element.get(f"{_TABLE}name", "Sheet")], sheet = sheet, _Runs()
        self.sheet_names = list(self._sheets)

    def is_hidden(self, name: str) -> bool:
        return self._sheets[name].hidden

    def cells(self, name: str) -> SheetCells:
        sheet = self._sheets[name]
        count = sum(rows * columns for _, _, rows, columns, _ in sheet.runs)
        if count > 3 * len(sheet.runs) + _MOST_REPEATED_CELLS:
            height, width = (max(run[at] + run[at + 2] for run in sheet.runs) for at in (0, 1))
            raise limits.too_vast(height, width, f"The sheet {name!r}")
        cells = [
            (row, column, value)
            for top, left, rows, columns, value in sheet.runs
            for row in range(top, top + rows)
            for column in range(left, left + columns)
        ]
        return laid_out(cells, sheet.merged, name)


def _value_of(cell: Element) -> Any:
    if (number := cell.get(_VALUE)) is not None:
        return float(number)
    if (date := cell.get(f"{_OFFICE}date-value")) is not None:
        moment = datetime.fromisoformat(date)
        return moment if "T" in date else moment.date()
    return cell.get(f"{_OFFICE}string-value") or "\n".join(map(_text_of, cell.iterfind(f"{_TEXT}p")))


def _text_of(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text_of(child) + (child.tail or "") for child in element)
