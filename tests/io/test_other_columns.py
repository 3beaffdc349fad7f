"""Numbers that stand among the amounts and are none, or that are not what they seem."""

import numpy as np
import pytest

import unmixcore as uc
from tests.io.writing import as_text, as_workbook, centres, check, mixtures, names, noted, read, turned, under
from unmixcore.io.reader import read_with_guesses

NAMES, DEPTH = names(12), np.arange(12) * 4.0
EDGES = np.geomspace(20, 2000, 25).round(1)
SIZES = centres(EDGES)
PERCENT = mixtures(SIZES)
CURVE = PERCENT[0]
RANDOM = np.random.default_rng(0)
BY_NUMBER = 100 * (CURVE / SIZES**3) / (CURVE / SIZES**3).sum()
MEASURES = {
    "p3 [%]": CURVE, "Q3 [%]": CURVE.cumsum(), "p0 [%]": BY_NUMBER, "Q0 [%]": BY_NUMBER.cumsum(),
    "xFe3": 1.3 * EDGES[1:],
    **{name: RANDOM.uniform(0.6, 0.9, 24) for name in ("SPHT3", "Krum", "Ellip", "Rgh")},
}  # fmt: skip


@pytest.mark.parametrize(
    "heads", ["p3 [%],Q3 [%],p0 [%],Q0 [%],SPHT3", "p3 [%],Krum,Ellip,Rgh", "p3 [%],xFe3,SPHT3"]
)
def test_a_report_is_one_sample_whatever_else_it_measures(heads):
    heads = heads.split(",")
    rows = under(
        ["Size class", "[mm]", *heads], EDGES[:-1] / 1000, EDGES[1:] / 1000, *map(MEASURES.get, heads)
    )
    check(read([*rows, [], ["x(Q3=10 %)", 88.1], ["x(Q3=50 %)", 201.0]]), CURVE, SIZES)


def test_a_second_column_of_sizes_heads_the_same_sample():
    density = CURVE / 100 / np.diff(np.log10(EDGES))
    data = read(under(["xo/µm", "Q3/%", "xm/µm", "q3lg"], EDGES[1:], CURVE.cumsum(), SIZES, density))
    check(data, CURVE, data.sizes_um)
    assert data.edges_um[1:] == pytest.approx(EDGES[1:])


def test_the_weight_of_the_sieves_is_no_sample():
    sieves, weights, tare = (
        [2, 1, 0.5, 0.25, 0.125, "Pan"],
        np.array([3, 9, 30, 22, 11, 5.0]),
        RANDOM.uniform(300, 400, 6),
    )
    header = ["Sieve (mm)", "Sieve mass (g)", "Sieve + soil (g)", "Retained (g)"]
    data = read(under(header, sieves, tare, tare + weights, weights))
    check(data, weights[::-1], data.sizes_um)


def test_a_curve_folded_into_panels():
    lines = [[f"{EDGES[at]:g}-{EDGES[at + 1]:g}", CURVE[at], CURVE[: at + 1].sum()] for at in range(24)]
    panels = ([*lines[at], *lines[at + 8], *lines[at + 16]] for at in range(8))
    check(read([["Diam um", "Diff%", "Cum%"] * 3, *panels]), CURVE, SIZES)


def test_names_over_each_samples_own_column_of_sizes():
    own = [
        (["", "Volume (%)", *row], [name, "Size (µm)", *SIZES])
        for name, row in zip(NAMES, PERCENT, strict=True)
    ]
    check(read(turned([column for pair in own for column in pair[::-1]])), PERCENT, SIZES, samples=NAMES)


TAXA = ["Alnus", "Artemisia", "Betula", "Calluna", "Pinus", "Poaceae", "Quercus", "Rumex"]
COUNTS = RANDOM.integers(5, 120, (12, 8))


def test_group_sums_of_taxa_that_stand_apart():
    sums = COUNTS[:, ::2].sum(axis=1), COUNTS[:, [1, 5, 7]].sum(axis=1)
    check(read(under(["Depth", *TAXA, "Forest", "Weeds"], DEPTH, COUNTS, *sums)), COUNTS, None, DEPTH)


def test_taxa_in_rows_with_a_legend_beside_them():
    legend = [
        ["group", "", "", *["TRSH"] * 8],
        *([head, "", "", *[head] * 8] for head in ("element", "units", "kind")),
    ]
    samples = under([], NAMES, DEPTH, [1] * 12, COUNTS)[1:]
    check(read(turned([["name", "Depth", "Thickness", *TAXA], *legend, *samples])), COUNTS, None, DEPTH)


def test_a_sheet_of_sand_silt_and_clay_yields_to_the_curves():
    summary = under(["Sample", "Clay", "Silt", "Sand"], NAMES, 100 * RANDOM.dirichlet([3] * 3, 12))
    check(
        uc.read(as_workbook({"A": summary, "B": under(["Sample", *SIZES], NAMES, PERCENT)})), PERCENT, SIZES
    )


def without_marks(values):
    return np.where(values >= 1, np.round(1000 * values), values.round(3))


def test_lost_decimal_marks_are_put_back_where_the_sum_proves_it():
    data = read(under(["Sample", *SIZES], NAMES, without_marks(PERCENT)))
    check(data, PERCENT, SIZES)
    assert noted(data, "Put back a lost decimal mark")


def test_lost_decimal_marks_in_all_weights_are_pointed_out():
    rows = under(["Sample", *SIZES], NAMES, without_marks(PERCENT * np.linspace(0.4, 0.8, 12)[:, None]))
    assert "Decimal marks seem to be lost" in read_with_guesses(as_text(rows).encode()).guesses.doubts[0]


@pytest.mark.parametrize("none", ["NA", "-"])
def test_tails_marked_as_empty_in_samples_that_add_up(none):
    amounts = PERCENT * (np.arange(24) < 24 - np.arange(12)[:, None] % 4)
    amounts *= 100 / amounts.sum(axis=1, keepdims=True)
    cells = np.where(amounts > 0, amounts.astype(object), none)
    check(read(under(["Sample", *SIZES], NAMES, cells)), amounts, SIZES)


def test_padded_columns_with_spaces_in_the_names():
    rows = under(["Sample", *SIZES], [f"Core A {at}" for at in range(12)], PERCENT)
    text = "\n".join(f"{name:10}" + "".join(f"{cell:12.5f}" for cell in cells) for name, *cells in rows)
    check(uc.read(text.encode()), PERCENT, SIZES, samples=[row[0] for row in rows[1:]])


def test_a_web_page_under_the_name_of_a_workbook():
    with pytest.raises(uc.InputError, match="web page"):
        uc.read(b"<html><table><tr><td>1</td></tr></table></html>")


def test_a_number_too_large_to_add_up_is_a_fault():
    rows = under(["Sample", *SIZES], NAMES, PERCENT)
    rows[3][5] = 1e308
    with pytest.raises(uc.InputError, match="row 4, column F is too large"):
        read(rows)


def test_an_end_class_whose_size_is_spoilt_is_pointed_out():
    rows = under(["Sample", "#REF!", *SIZES[1:]], NAMES, PERCENT * np.linspace(0.4, 0.8, 12)[:, None])
    assert "#REF!" in read_with_guesses(as_text(rows).encode()).guesses.doubts[0]


def test_one_name_in_two_spellings_of_its_accent_is_one_sample():
    lines = [
        [name, size, share]
        for name, row in zip("éa", PERCENT, strict=False)
        for size, share in zip(SIZES, row, strict=True)
    ]
    lines[3][0], lines[5][0] = "e\u0301", " é "
    check(read([["Sample", "Size", "Amount"], *lines]), PERCENT[:2], SIZES, samples="éa")


def test_groups_that_share_out_more_taxa_than_there_are_samples():
    counts = np.random.default_rng(1).integers(0, 30, (12, 40))
    taxa = [f"{genus} {kind}" for genus in TAXA for kind in ("alba", "nigra", "minor", "major", "nana")]
    sums = counts[:, ::2].sum(axis=1), counts[:, 1::2].sum(axis=1)
    check(read(under(["Depth", "Forest", "Meadow", *taxa], DEPTH, *sums, counts)), counts, None, DEPTH)


def test_small_counts_of_species_are_not_long_form():
    counts = np.random.default_rng(2).integers(1, 5, (12, 20))
    check(
        read(under(["Depth", *(f"Species {c}" for c in "abcdefghijklmnopqrst")], DEPTH, counts)),
        counts,
        None,
        DEPTH,
    )
