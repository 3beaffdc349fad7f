"""Faulty cells, files that hold no table, the limits, and damaged bytes."""

import io
import zipfile

import numpy as np
import pytest

import unmixcore as uc
from tests.io.test_files import LAYOUTS
from tests.io.writing import as_text, as_workbook, check, mixtures, names, noted, read, turned, under
from unmixcore.io import limits

SIZES, NAMES = np.geomspace(1, 1000, 16), names(12)
PERCENT = mixtures(SIZES)


def table():
    return under(["Sample", *SIZES], NAMES, PERCENT)


@pytest.mark.parametrize("row", [1, 3, 12])
@pytest.mark.parametrize("column", [1, 5, 16])
@pytest.mark.parametrize(
    ("cell", "fault"), [("", "is missing"), ("1.2x", "holds text"), (-9.5, "is negative")]
)
def test_a_faulty_cell_is_named_by_its_place(row, column, cell, fault):
    rows = table()
    rows[row][column] = cell
    with pytest.raises(uc.InputError, match=f"row {row + 1}, column {chr(65 + column)} {fault}"):
        read(rows)
    with pytest.raises(uc.InputError, match=f"row {column + 1}, column {chr(65 + row)} {fault}"):
        read(turned(rows))


def test_a_sample_does_not_stand_in_for_sizes_that_were_deleted():
    rows = [line.split(",") for line in (LAYOUTS / "samples_in_columns.csv").read_text("utf-8").splitlines()]
    rows[4:] = [["", *row[1:]] for row in rows[4:]]
    with pytest.raises(uc.InputError, match=r"sizes seem to be missing: .* column B"):
        read(rows)


def test_dashes_under_the_header_are_units_unless_they_have_a_name():
    rows = table()
    rows.insert(1, ["", *["-"] * 16])
    check(read(rows), PERCENT, SIZES, samples=NAMES)
    rows[1][0] = "lost"
    with pytest.raises(uc.InputError, match="row 2, column B is missing"):
        read(rows)


def test_faulty_samples_can_be_left_out_or_their_cells_counted_as_zero():
    rows = table()
    rows[3][5], rows[7][1:] = "lost", [0] * 16
    data = read(rows, faulty="leave_out")
    check(data, np.delete(PERCENT, [2, 6], axis=0), SIZES, samples=np.delete(NAMES, [2, 6]))
    assert noted(data, "row 4, column F is missing (lost); row 8 holds only zeros")
    del rows[7]
    zeroed = np.delete(PERCENT, 6, axis=0)
    zeroed[2, 4] = 0
    check(read(rows, faulty="zero"), zeroed, SIZES)


@pytest.mark.parametrize("row", [1, 6, 12])
def test_a_sample_that_was_not_measured_is_not_dropped_in_silence(row):
    rows = table()
    rows[row][1:] = ["NA"] * 16
    with pytest.raises(uc.InputError, match=f"row {row + 1}, column B is missing"):
        read(rows)
    rows[row][1:] = []
    assert noted(read(rows), f"row {row + 1} ({NAMES[row - 1]})")


@pytest.mark.parametrize("column", [1, 2, 8, 15, 16])
@pytest.mark.parametrize("header", ["", "l2.5"])
def test_a_damaged_header_loses_no_class_in_silence(column, header):
    rows = table()
    rows[0][column] = header
    with pytest.raises(uc.InputError, match=f"header in row 1, column {chr(65 + column)}"):
        read(rows)


def test_a_slipped_digit_is_pointed_out():
    rows = table()
    rows[4][8] *= 10
    assert noted(read(rows), "Most samples add up to 100, but not row 5")


@pytest.mark.parametrize("shift", ["", 0.5])
def test_a_row_with_a_cell_too_many_is_a_fault(shift):
    rows = table()
    rows[4].insert(1, shift)
    with pytest.raises(uc.InputError, match="row 5"):
        read(rows)


def test_a_gap_in_the_depths():
    depth = [*range(5), "", *range(6, 12)]
    rows = under(["Sample", "Depth", *SIZES], NAMES, depth, PERCENT)
    data = read(rows)
    assert data.depth is None
    assert noted(data, "holds no number for LK-06 (empty)")
    data = read(rows, depth="Depth", faulty="leave_out")
    check(data, np.delete(PERCENT, 5, axis=0), SIZES, np.delete(np.arange(12), 5))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \r\n,,,\n", "is empty"),
        (b"Dear colleague,\nplease find the data attached.", "holds no numbers"),
        (b"1\n2\n3\n", "No table of samples"),
        (as_text(table()[:1]).encode(), "No table of samples"),
        (np.random.default_rng(0).bytes(5000), "binary file"),
        (as_workbook({"A": table()})[:3000], "damaged"),
        (as_text(under(["Sample", *SIZES], NAMES, 0 * PERCENT)).encode(), "Every value is zero"),
        (
            as_text(under(["Sample", 1, 2, 2, 4, 8, 16, 32, 64, 128], NAMES, PERCENT[:, :9])).encode(),
            "Two classes",
        ),
    ],
    ids=range(9),
)
def test_files_without_a_table(content, message):
    with pytest.raises(uc.InputError, match=message):
        uc.read(content)


def test_paths_without_a_file(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(uc.InputError, match="could not be opened"):
            uc.read(path)


def test_samples_that_cannot_be_unmixed():
    with pytest.raises(uc.InputError, match="identical"):
        uc.unmix(read(under(["Sample", *SIZES], NAMES, PERCENT[[0] * 12])), 2)
    with pytest.raises(uc.InputError, match="at least 3 samples"):
        uc.unmix(read(table()[:3]), 3)


def test_limits_on_samples_and_classes(monkeypatch):
    sizes = np.geomspace(0.01, 3000, 2001)
    assert read(under(["ID", *sizes[:-1]], NAMES[:3], mixtures(sizes[:-1], 3))).values.shape == (3, 2000)
    with pytest.raises(uc.InputError, match="2,001 classes, and the limit is 2,000"):
        read(under(["ID", *sizes], NAMES[:3], mixtures(sizes, 3)))
    with pytest.raises(uc.InputError, match="limits are 100,000 samples"):
        uc.read((b"1," * 50 + b"\n") * 120_000)
    monkeypatch.setattr(limits, "MAX_SAMPLES", 11)
    with pytest.raises(uc.InputError, match="12 samples, and the limit is 11"):
        read(table())


def test_limits_on_bytes(tmp_path, monkeypatch):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(uc.InputError, match="over the limit of 200 MB"):
        uc.read(path)
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    packed = io.BytesIO(as_workbook({"A": table()}))
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2**20)
    with pytest.raises(uc.InputError, match="once unpacked, is over the limit of 1 MB"):
        uc.read(packed)


def test_a_stray_cell_in_the_far_corner_of_a_sheet():
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(uc.InputError, match="stray cells"):
        uc.read(content)


def damaged(content, random):
    content = bytearray(content)
    for _ in range(random.choice([1, 1, 3, 20])):
        at, length = random.integers(len(content) + 1), random.choice([1, 1, 4, 200])
        tokens = [
            b",",
            b"\n",
            b'"',
            b"-",
            b"e308",
            b"<",
            b"\t",
            b"0",
            b"inf",
            b"\x00",
            b"",
            random.bytes(length),
        ]
        token = tokens[random.integers(len(tokens))]
        content[at : at + (len(token) if random.random() < 0.5 else length)] = token
    return bytes(content[: random.integers(len(content) + 1)] if random.random() < 0.1 else content)


def fuzz_samples():
    long = [
        ["Sample", "Size", "Percent"],
        *([NAMES[i], size, PERCENT[i, j]] for i in range(4) for j, size in enumerate(SIZES)),
    ]
    records = under(["Name"], NAMES, np.stack([np.tile(SIZES, (12, 1)), PERCENT], axis=2).reshape(12, -1))
    sieves = under(["Sample", ">2 mm", "1-2 mm", "0.5-1 mm", "Pan"], NAMES, PERCENT[:, 4:8])
    oxides = under(["Depth", "SiO2", "CaO", "MgO", "Total"], range(12), PERCENT[:, 4:8])
    texts = [as_text(rows).encode() for rows in (long, records, sieves, oxides)]
    books = [as_workbook({"A": table()}, kind) for kind in ("xls", "ods")]
    return [
        *(path.read_bytes() for path in sorted(LAYOUTS.iterdir()) if path.suffix not in (".md", ".json")),
        *texts,
        *books,
    ]


def survives(content, **options):
    try:
        data = uc.read(content, **options)
    except uc.InputError as error:
        assert len(str(error)) < 2000
        assert "could not make sense" not in str(error), error.__cause__
        return
    np.testing.assert_allclose(data.matrix.sum(axis=1), 1)
    assert data.matrix.min() >= 0
    assert data.values.index.is_unique
    assert data.sizes_um is None or (np.diff(data.sizes_um, prepend=0) > 0).all()
    assert data.depth is None or np.isfinite(data.depth).all()


def test_scraps_of_tables():
    survives(b"4,100,1,2 mm,Total\nphi,Pan,,a,Total\n100,a,Total,Total,0", classes="2:3")
    scrap = "Pan,a,phi,2 mm,-1,0|-1,Size,a,0,phi,Size|2 mm,Depth,>4,,100,8|"
    scrap += "Pan,>4,Total,2,Size,Depth|50,100,8,>4,Pan,Depth"
    survives(scrap.replace("|", "\n").encode(), faulty="zero")


@pytest.mark.filterwarnings("error")
def test_damaged_bytes_give_a_data_set_or_an_input_error():
    random = np.random.default_rng(0)
    for content in fuzz_samples():
        for _ in range(8):
            survives(damaged(content, random), faulty=random.choice(["refuse", "leave_out", "zero"]))


def test_an_encoding_that_yields_half_a_character_is_refused():
    with pytest.raises(uc.InputError, match="is not utf-7 text"):
        uc.read(as_text(table()).encode() + b"+2AA-", encoding="utf-7")
