"""Saying where the table is: by keywords, by picks on the grid, and by a layout kept from another file."""

import json

import numpy as np
import pytest

import unmixcore as uc
from tests.io.writing import as_text, centres, check, mixtures, names, noted, read, turned, under
from unmixcore.io.options import ReadError, without_keywords
from unmixcore.io.pointing.layouts import layout_file
from unmixcore.io.pointing.picks import picked, roles_shown
from unmixcore.io.pointing.spans import Span
from unmixcore.io.reader import read_with_guesses

EDGES = np.geomspace(1, 1024, 11)
SIZES, NAMES, DEPTH = centres(EDGES), names(8), 3.0 * np.arange(1, 9)
GRAMS = mixtures(SIZES, 8) * np.linspace(0.4, 1.9, 8)[:, None]
CORES = ["North"] * 4 + ["South"] * 4
# No header: a core, a name, a depth, the amounts in D to M, and a setting.
BARE = under([], CORES, NAMES, DEPTH, GRAMS, [7.4] * 8)[1:]


def guesses_of(rows, options):
    try:
        return read_with_guesses(as_text(rows).encode(), **options).guesses
    except ReadError as error:
        return error.guesses


def after(rows, *picks):
    options = {}
    for role, cells in picks:
        options = picked(options, guesses_of(rows, options), role, Span.parsed(cells, role))
    return json.loads(json.dumps(options))


def test_a_refusal_names_the_keywords_and_a_page_does_not():
    with pytest.raises(uc.InputError, match=r"amounts=.*header=.*sizes=") as refusal:
        read(BARE)
    assert "=" not in without_keywords(str(refusal.value))


@pytest.mark.parametrize(
    "sizes",
    [
        SIZES,
        EDGES.tolist(),
        ", ".join(f"{size:g}" for size in EDGES),
        " ".join(f"{size / 1000:.5g} mm".replace(".", ",") for size in SIZES),
        f"{SIZES[0]} ... {SIZES[-1]} µm",
        ["Pan", *EDGES[1:-1]],
    ],
    ids=range(6),
)
def test_typed_sizes(sizes):
    data = read(BARE, amounts="D:M", sizes=sizes, id="B", depth="C", core="A", depth_unit="cm")
    check(data, GRAMS, SIZES, DEPTH, NAMES)
    assert (list(data.core), data.depth_label) == (CORES, "Depth (cm)")


def test_typed_sizes_replace_numbered_channels():
    check(read(under(["Sample", *range(1, 11)], NAMES, GRAMS), sizes=SIZES), GRAMS, SIZES, samples=NAMES)


def test_sizes_to_the_right_of_the_samples_or_under_them():
    rows = under([*NAMES, "Size"], GRAMS.T, SIZES)
    check(read(rows, header="I", amounts="A2:H11"), GRAMS, SIZES, samples=NAMES)
    check(read(turned(rows), header=9, amounts="B1:K8"), GRAMS, SIZES, samples=NAMES)


def test_marked_amounts_keep_the_limit_over_the_empty_column():
    check(read(under(["ID", *EDGES], NAMES, GRAMS), amounts="B2:K9"), GRAMS, SIZES, samples=NAMES)


def test_marked_samples_are_kept_whatever_their_names():
    rows = under(["ID", *SIZES], [*NAMES[:7], "Max"], GRAMS)
    assert len(read(rows).values) == 7
    check(read(rows, amounts="B2:K9"), GRAMS, SIZES)
    assert noted(read(rows, amounts="B2:K5"), "past the marked amounts: row 6 (LK-05)")


def test_any_number_in_a_marked_header_is_a_size():
    rows = under(["ID", *(f"f{size:.4g}_dry_share" for size in SIZES)], NAMES, GRAMS)
    check(read(rows, header=1, amounts="B:K"), GRAMS, SIZES, samples=NAMES)


def test_ignored_rows_and_columns():
    rows = under(["ID", *SIZES[:4], 20, *SIZES[4:]], NAMES, GRAMS[:, :4], ["?"] * 8, GRAMS[:, 4:])
    check(read(rows, ignore="F, 3:4"), np.delete(GRAMS, [1, 2], axis=0), SIZES)


def test_long_form_without_a_header():
    rows = [[size, GRAMS[i, j], GRAMS[i, j] ** 2, NAMES[i]] for i in range(8) for j, size in enumerate(SIZES)]
    options = {"orientation": "long", "header": "A", "amounts": "B", "id": "D"}
    check(read(rows, **options), GRAMS, SIZES, samples=NAMES)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"amounts": "D:M", "sizes": [1, 2, 3]}, "3 sizes for 10 classes"),
        ({"amounts": "D:M", "sizes": "1 2 x"}, "'x' is no size"),
        ({"amounts": "here"}, "outside the table"),
        ({"amounts": "B2:"}, "No table|no range|outside"),
        ({"amounts": 3}, "as text"),
        ({"header": 99}, "Row 99 lies outside"),
        ({"header": "B", "orientation": "rows"}, "do not fit together"),
        ({"ignore": "B2:C3"}, "whole rows"),
        ({"layout": b"[1]"}, "no layout"),
        ({"layout": {"colour": "red"}}, "no reading option 'colour'"),
    ],
)
def test_places_that_cannot_hold_are_refused(options, message):
    with pytest.raises(uc.InputError, match=message):
        read(BARE, **options)


@pytest.mark.parametrize(
    ("rows", "picks"),
    [
        (BARE, [("amounts", "D1:M8"), ("id", "B"), ("depth", "C3"), ("core", "A")]),
        (turned(BARE), [("id", "2"), ("amounts", "4:13"), ("depth", "3"), ("core", "1")]),
    ],
)
def test_picks_rescue_a_refused_file(rows, picks):
    data = read(rows, **after(rows, *picks), sizes=SIZES)
    check(data, GRAMS, SIZES, DEPTH, NAMES)
    assert list(data.core) == CORES


def test_a_column_picked_as_the_depth_is_no_class_and_no_longer_ignored():
    rows = under(["Sample", "z", "Oak", "Pine", "Birch"], NAMES, DEPTH, GRAMS[:, 3:6])
    options = after(rows, ("ignored", "B"), ("depth", "B"))
    check(read(rows, **options), GRAMS[:, 3:6], None, DEPTH, NAMES)


@pytest.mark.parametrize("turn", [list, turned])
def test_each_cell_is_shown_in_its_role(turn):
    rows = [
        ["Title"],
        *under(["Core", "Sample", "Depth", "TOC", *SIZES], CORES, NAMES, DEPTH, DEPTH / 7, GRAMS),
    ]
    rows.append(["Mean", "", "", "", *GRAMS.mean(axis=0)])
    beside = ["core", "id", "depth", ""]
    expected = [["ignored"] * 14, beside + ["sizes"] * 10, *[beside + ["amounts"] * 10] * 8, ["ignored"] * 14]
    assert roles_shown(guesses_of(turn(rows), {}), {}) == turn(expected)


def test_a_layout_fits_the_next_file_with_more_samples(tmp_path):
    options = after(BARE[:5], ("amounts", "D1:M5"), ("ignored", "2"), ("depth", "C"), ("id", "B"))
    first = read_with_guesses(as_text(BARE[:5]).encode(), **options, sizes=SIZES)
    assert len(first.data.values) == 4
    (tmp_path / "lab.json").write_bytes(layout_file(first.layout))
    for layout in (first.layout, tmp_path / "lab.json"):
        check(read(BARE, layout=layout), GRAMS, SIZES, DEPTH, NAMES)
    check(read(BARE, layout=first.layout, depth=False), GRAMS, SIZES, None, NAMES)


@pytest.mark.parametrize(("turn", "place"), [(list, [2, 3]), (turned, [3, 2])])
def test_a_faulty_cell_is_marked_in_the_grid(turn, place):
    sizes = np.geomspace(1, 1000, 16)
    rows = under(["Sample", *sizes], names(8), mixtures(sizes, 8))
    rows[2][3] = "spilt"
    with pytest.raises(uc.InputError) as refusal:
        read(turn(rows))
    assert np.argwhere(np.array(roles_shown(refusal.value.guesses, {})) == "faulty").tolist() == [place]
