"""Bytes of an xlsx, xls or ods workbook -> rows of cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from unmixcore.errors import InputError
from unmixcore.io import limits

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is no Exception
        raise InputError(
            f"{name} could not be opened as a workbook: it is damaged, protected by a password or another "
            "kind of file. Open it in a spreadsheet program and save it again as xlsx or CSV."
        ) from error


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        from python_calamine import CalamineWorkbook

        self._name = name
        with _refusing_damage(name):
            if content.startswith(_ZIP):
                _check_archive(content, name)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.sheet_names: list[str] = list(self._book.sheet_names)

    def rows(self, sheet_name: str) -> list[list[Any]]:
        with _refusing_damage(self._name):
            sheet = self._book.get_sheet_by_name(sheet_name)
            if sheet.end is None:
                return []
            rows, columns = (last + 1 for last in sheet.end)
            limits.check_extent(rows, columns, sheet.height * sheet.width, f"The sheet {sheet_name!r}")
            return sheet.to_python(skip_empty_area=False)


def _check_archive(content: bytes, name: str) -> None:
    """Calamine lays a sheet out in full, so one far-off cell would take all memory: look first."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_bytes(sum(part.file_size for part in archive.infolist()), f"{name}, once unpacked,")
        for part in archive.namelist():
            xml = archive.read(part)  # also proves the size that the archive declares
            if "worksheets/" in part and (letters := re.findall(rb'c r="([A-Z]+)', xml)):
                last = max(set(letters), key=lambda column: (len(column), column))
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
                rows = max(map(int, re.findall(rb'row r="(\d+)', xml)), default=1)
                limits.check_extent(rows, columns, len(letters), f"A sheet of {name}")
