import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.samples.cores import samples
from unmixcore import InputError
from unmixcore.demos import FOLDER, load_demo
from unmixcore.editing import add_ages, apply_edits, join, leave_out
from unmixcore.samples.second_table import SecondTable

NAN = np.nan
ONE = samples([10, 20, 30, 40], list("abcd"))
TWO = samples([10, 20, 10, 20], list("abcd"), Core=["North", "North", "South", "South"], core_column="Core")


def text(*lines):
    return io.StringIO("\n".join(lines))


def same(values, expected):
    np.testing.assert_allclose(np.asarray(values, dtype=float), expected)


def test_by_name_with_a_report_of_what_did_not_match():
    data = join(
        ONE,
        text("Lab report, 2024", "", "TOC;Probe;Colour", "1,5;B ;red", "2,5;a;grey", "3,5;a;grey", "9;x;red"),
    )
    same(data.metadata["TOC"], [3, 1.5, NAN, NAN])
    assert data.metadata["Colour"].tolist()[:2] == ["grey", "red"]
    assert data.notes[-2:] == [
        "2 samples had no partner in the table: c, d.",
        "1 row of the table matched no sample: x.",
    ]
    assert len(data.edits) == 1


def test_by_core_and_depth_within_the_tolerance():
    table = {
        "Hole": ["south", "NORTH", "North", "East"],
        "Depth (m)": [0.11, 0.09, 0.23, 0.2],
        "TOC": [1, 2, 3, 4],
    }
    data = join(TWO, table, on="depth", tolerance=1)
    same(data.metadata["TOC"], [2, NAN, 1, NAN])
    assert "within 1 cm" in data.edits[0]
    assert data.notes[-1].endswith("North 23 cm, East 20 cm.")
    same(join(TWO, table, tolerance=3).metadata["TOC"], [2, 3, 1, NAN])


def test_depth_joins_agree_with_pandas():
    rng = np.random.default_rng(0)
    data = samples(np.sort(rng.uniform(0, 100, 60)), Core=rng.choice(list("AB"), 60), core_column="Core")
    table = pd.DataFrame(
        {"Core": rng.choice(list("AB"), 80), "Depth": rng.uniform(0, 100, 80), "x": rng.random(80)}
    )
    own = pd.DataFrame({"Core": data.core.tolist(), "Depth": data.depth})
    expected = pd.merge_asof(
        own, table.sort_values("Depth"), on="Depth", by="Core", tolerance=0.8, direction="nearest"
    )
    same(join(data, table, "depth", 0.8).metadata["x"], expected["x"])


def test_samples_named_by_depth_are_still_joined_within_their_core():
    data = samples([10, 20, 10, 20], ["10", "20", "10 (2)", "20 (2)"], Core=list("AABB"), core_column="Core")
    table = {"Core": ["B", "B", "A"], "Depth": [10, 20, 10], "x": [1, 2, 3]}
    for on in (None, "name"):
        same(join(data, table, on).metadata["x"], [3, NAN, 1, 2])


def test_a_table_for_each_core_fills_one_column_and_nothing_is_overwritten():
    north, south = ({"Depth": [10, 20], "TOC": values} for values in ([1, 2], [3, 4]))
    data = join(join(TWO, north, core="North"), south, core="South")
    same(data.metadata["TOC"], [1, 2, 3, 4])
    again = join(data, south, core="North").metadata
    same(again[["TOC", "TOC (2)"]].T, [[1, 2, 3, 4], [3, 4, NAN, NAN]])


def test_a_table_of_sites_gives_each_sample_its_place():
    same(join(TWO, {"core": ["South", "North"], "Lat": [45, 46]}).metadata["Lat"], [46, 46, 45, 45])


def test_intervals_units_rows_and_cells_that_are_no_numbers():
    table = text(
        "top depth,bottom depth,TOC",
        "cm,cm,%",
        "9,11,1",
        "19,21,<0.1",
        "29,31,-999",
        "39,41,4",
        "49,51,5",
        "59,61,6",
    )
    data = join(ONE, table)
    same(data.metadata["TOC (%)"], [1, NAN, NAN, 4])
    assert any("2 cells held no measurement" in note for note in data.notes)


@pytest.mark.parametrize(
    ("data", "table", "options", "message"),
    [
        (TWO, {"Depth": [10], "x": [1]}, {}, "no column of the table names them"),
        (TWO, {"Core": ["N", "S"], "Depth": [10, 10], "x": [1, 2]}, {}, "Spell the cores alike"),
        (ONE, {"Core": ["N", "S"], "Depth": [10, 10], "x": [1, 2]}, {}, "name no core"),
        (TWO, {"Depth": [10], "x": [1]}, {"core": "West"}, "no core or column 'West'"),
        (ONE, {"Sample": ["q"], "x": [1]}, {}, "No sample matches"),
        (ONE, {"Depth": [10], "x": [1]}, {"tolerance": -1}, "zero or more"),
        (ONE, {"Sample": ["a"], "x": [1]}, {"on": "depth"}, "headed as a depth"),
        (samples(names=["a", "b"]), {"Depth": [10], "x": [1]}, {"on": "depth"}, "have no depth"),
        (ONE, {"Sample": ["a"]}, {}, "needs two columns"),
        (ONE, b"1,2\n3,4\n", {}, "No row of headers"),
    ],
)
def test_joins_that_cannot_be_made(data, table, options, message):
    with pytest.raises(InputError, match=message):
        join(data, table, **options)


def test_ages_stop_at_the_ends_of_the_table():
    data = add_ages(ONE, text("depth\tmin\tmax\tmedian", "35\t0\t9000\t3000", "20\t0\t9000\t1500"))
    same(data.age, [NAN, 1500, 2500, NAN])
    assert any(note.startswith("2 samples outside") and note.endswith("a, d.") for note in data.notes)


def test_each_core_has_its_own_ages_and_they_may_fall():
    data = add_ages(TWO, {"Depth": [0, 20], "Year (CE)": [2000, 1900]}, core="North")
    same(data.age, [1950, 1900, NAN, NAN])
    same(
        add_ages(data, {"Depth": [0, 40], "Year (CE)": [2000, 1000]}, core="South").age,
        [1950, 1900, 1750, 1500],
    )
    with pytest.raises(InputError, match="one unit"):
        add_ages(data, {"Depth": [0, 40], "Age (ka)": [0, 1]}, core="South")


def test_a_hiatus_is_kept_and_a_reversal_refused():
    same(add_ages(ONE, {"Depth": [0, 25, 25, 50], "Age": [0, 25, 1025, 1050]}).age, [10, 20, 1030, 1040])
    with pytest.raises(InputError, match="900 at depth 20, then 800 at 30"):
        add_ages(ONE, {"Depth": [0, 20, 30, 50], "Age": [0, 900, 800, 2000]})


def test_the_demos_second_tables_replay_as_plain_edits():
    demo = load_demo("three_cores")
    ages, scan = (
        SecondTable.read(FOLDER / f"three_cores.{name}.csv").as_lists() for name in ("ages", "magnetics")
    )
    edits = [{"edit": "add_ages", "table": ages}, {"edit": "join", "table": scan}]
    data = apply_edits(demo, json.loads(json.dumps(edits)))
    np.testing.assert_allclose(data.age, demo.age, atol=0.5)
    assert data.metadata["Susceptibility"].notna().all()
    assert len(data.edits) == 2


def test_without_a_tolerance_no_measurement_counts_twice():
    cores = {"Core": ["A"] * 5 + ["B"] * 3 + ["C"] * 3}
    data = replace(samples([0, 1, 2, 2, 3, 0, 4, 8, 0, 4, 8], **cores), core_column="Core")
    table = {"Core": list("AABBCC"), "Depth": [0.2, 2.2, 0, 4, 0, 4], "TOC": [1, 2, 3, 4, 5, 6]}
    np.testing.assert_array_equal(join(data, table).metadata["TOC"][:5], [1, np.nan, 2, 2, np.nan])
    np.testing.assert_array_equal(join(data, table, tolerance=2).metadata["TOC"][:5], [1, 1, 2, 2, 2])


def test_messages_name_the_core_where_cores_share_sample_names():
    data = replace(samples([0, 5, 0, 5, 0, 5], Core=list("AABBCC")), core_column="Core")
    names = ["S1", "S2", "S1 (2)", "S2 (2)", "S1 (3)", "S2 (3)"]
    data = replace(data, values=data.values.set_axis(names), metadata=data.metadata.set_axis(names))
    dated = add_ages(data, {"Core": list("AABB"), "Depth": [0, 5, 0, 4], "Age": [0, 9, 0, 9]})
    assert dated.notes[-2].endswith("stay drawn against depth: C.") and dated.notes[-1].endswith(": B S2.")
    assert leave_out(data, "S1 (3)").edits[-1].endswith("(C S1).")


@pytest.mark.parametrize(
    ("cells", "ages", "note"),
    [
        ("850 1,250 2,400 11,500", [850, 1250, 2400, 11500], "1,250 was read as 1250."),
        ("850 1.250 2.400 11.500", [850, 1250, 2400, 11500], "1.250 was read as 1250."),
        ("1,251 1,252 2,403 11,504", [1.251, 1.252, 2.403, 11.504], "If the comma marks thousands"),
        ("1 1.125 2.375 11", [1, 1.125, 2.375, 11], None),
        ("0,850 1,250 2,400 11", [0.85, 1.25, 2.4, 11], None),
    ],
)
def test_a_mark_that_may_group_thousands_is_never_read_in_silence(cells, ages, note):
    rows = "".join(
        f"{depth};{age}\n" for depth, age in zip(ONE.depth.astype(int), cells.split(), strict=True)
    )
    dated = add_ages(ONE, io.StringIO("Depth;Age\n" + rows))
    assert dated.age.tolist() == ages
    assert [note in text for text in dated.notes if "was read as" in text] == [True] * (note is not None)


def test_the_table_is_found_behind_a_sheet_of_notes_however_its_letters_are_stored():
    data = replace(TWO, metadata=TWO.metadata.replace("South", "S\u00fcd"), depth_label="Depth (cm)")
    book = io.BytesIO()
    with pd.ExcelWriter(book) as sheets:
        pd.DataFrame({"Measured in May": []}).to_excel(sheets, sheet_name="Notes", index=False)
        table = {"Core": ["Su\u0308d"] * 2, "Depth\uff08m\uff09": [0.1, 0.2], "TOC": [1, 2]}
        pd.DataFrame(table).to_excel(sheets, sheet_name="Carbon", index=False)
    joined = join(data, book, name="lab.xlsx")
    np.testing.assert_array_equal(joined.metadata["TOC"], [NAN, NAN, 1, 2])
    assert "lab.xlsx (sheet Carbon)" in joined.edits[-1]
