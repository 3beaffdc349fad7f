"""Bytes of an xlsx, xls or ods workbook -> its sheets' cells."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from unmixcore.base.errors import InputError
from unmixcore.io import limits
from unmixcore.io.cells.ods import Ods
from unmixcore.io.cells.sheet import SheetCells
from unmixcore.io.cells.xls import Xls
from unmixcore.io.cells.xlsx import Xlsx

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Excel 2 to 8 without the container around it, as older instruments write it.
_BARE_XLS = (
    b"\x09\x00\x04\x00",
    b"\x09\x02\x06\x00",
    b"\x09\x04\x06\x00",
    b"\x09\x08\x08\x00",
    b"\x09\x08\x10\x00",
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE, *_BARE_XLS))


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
        self._name = name
        with _refusing_damage(name):
            self._book = _unpacked(content, name) if content.startswith(_ZIP) else Xls(content)
        self.sheet_names = self._book.sheet_names

    def is_hidden(self, sheet_name: str) -> bool:
        with _refusing_damage(self._name):
            return self._book.is_hidden(sheet_name)

    def cells(self, sheet_name: str) -> SheetCells:
        with _refusing_damage(self._name):
            return self._book.cells(sheet_name)


def _unpacked(content: bytes, name: str) -> Xlsx | Ods:
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_bytes(sum(part.file_size for part in archive.infolist()), f"{name}, once unpacked,")
    if "content.xml" in archive.namelist():
        return Ods(archive)
    for part in archive.namelist():
        if "worksheets/" not in part:  # calamine unpacks these on opening: prove the sizes that they declare
            archive.read(part)
    return Xlsx(content, archive)
