"""What workbooks hold beside their table: stray cells, hidden sheets and merged cells."""

import io
import re
import zipfile

import numpy as np
import pytest
import xlsxwriter
import xlwt

import unmixcore as uc
from tests.io.writing import as_workbook, check, mixtures, names, noted, turned, under

SIZES, NAMES = np.geomspace(1, 1000, 16), names(8)
PERCENT = mixtures(SIZES, 8)
ROWS = under(["Sample", *SIZES], NAMES, PERCENT)
CORES = under(["Core", "Sample", *SIZES], ["K1", "", "", "", "K2", "", "", ""], NAMES, PERCENT)


def excel(kind, sheets, strays=(), hidden=(), merged=()):
    """`strays` are a sheet, a row and a column; `merged` are ranges of the first sheet."""
    content = io.BytesIO()
    book = xlwt.Workbook() if kind == "xls" else xlsxwriter.Workbook(content)
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True) if kind == "xls" else book.add_worksheet(name)
        for top, bottom, left, right in merged:
            if kind == "xls":
                sheet.merge(top, bottom, left, right)
            else:
                sheet.merge_range(top, left, bottom, right, "")
        cells = [(row, column, cell) for row, line in enumerate(rows) for column, cell in enumerate(line)]
        for row, column, cell in cells + [(row, column, "x") for on, row, column in strays if on == name]:
            sheet.write(row, column, cell)
        if kind == "xls":
            sheet.visibility = int(name in hidden)
        elif name in hidden:
            sheet.hide()
        else:
            sheet.activate()
    book.save(content) if kind == "xls" else book.close()
    return content.getvalue()


def with_part(content, part, change):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.startswith(part) else old.read(name))
    return changed.getvalue()


FAR_ROW = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'


@pytest.mark.parametrize(("kind", "place"), [("xls", "IV65536"), ("xlsx", "XFD1048576")])
def test_a_far_cell_on_every_sheet_is_passed_over(kind, place):
    sheets = {"Notes": [["See the next sheet"]]} | dict.fromkeys("ABCDEFGH", ROWS)
    content = excel(kind, sheets, [(name, 65535, 255) for name in sheets if kind == "xls"])
    if kind == "xlsx":
        content = with_part(content, "xl/worksheets/", lambda xml: xml.replace(b"</sheetData>", FAR_ROW))
    data = uc.read(content)
    check(data, PERCENT, SIZES, samples=NAMES)
    assert noted(data, f"1 cell far from the table: {place}")


def test_cells_that_do_not_give_their_place():
    def unplaced(xml):
        return re.sub(rb'<c r="\w+"', b"<c", xml.replace(b"</sheetData>", FAR_ROW))

    check(uc.read(with_part(excel("xlsx", {"A": ROWS}), "xl/worksheets/", unplaced)), PERCENT, SIZES)


def test_an_ods_sheet_filled_to_its_ends_is_refused_and_spares_the_others():
    filler = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        b'office:value="0" table:number-columns-repeated="1000"/></table:table-row></table:table>'
    )
    content = with_part(
        as_workbook({"A": ROWS[:3], "B": ROWS}, "ods"),
        "content.xml",
        lambda xml: xml.replace(b"</table:table>", filler, 1),
    )
    with pytest.raises(uc.InputError, match="'A' spans 1,000,003 rows"):
        uc.read(content, sheet="A")
    check(uc.read(content), PERCENT, SIZES, samples=NAMES)


@pytest.mark.parametrize("kind", ["xls", "xlsx"])
def test_a_hidden_sheet_is_read_only_by_name(kind):
    content = excel(kind, {"Old": ROWS[:4], "New": ROWS}, hidden=["Old"])
    check(uc.read(content), PERCENT, SIZES)
    check(uc.read(content, sheet="Old"), PERCENT[:3], SIZES)


@pytest.mark.parametrize("kind", ["xls", "xlsx"])
@pytest.mark.parametrize(
    ("rows", "merged"), [(CORES, [(1, 4, 0, 0), (5, 8, 0, 0)]), (turned(CORES), [(0, 0, 1, 4), (0, 0, 5, 8)])]
)
def test_a_merged_name_holds_for_all_its_samples(kind, rows, merged):
    data = uc.read(excel(kind, {"A": rows}, merged=merged))
    check(data, PERCENT, SIZES, samples=NAMES)
    assert list(data.metadata["Core"]) == ["K1"] * 4 + ["K2"] * 4


def test_a_merged_amount_is_not_counted_twice():
    rows = [list(row) for row in ROWS]
    rows[2][6] = ""
    with pytest.raises(uc.InputError, match="row 3, column G is missing"):
        uc.read(excel("xlsx", {"A": rows}, merged=[(2, 2, 5, 6)]))
