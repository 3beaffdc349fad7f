"""Tables as people type them: sieves, cumulative curves, totals, long form and named classes."""

import io

import numpy as np
import pytest

import unmixcore as uc
from tests.io.writing import as_text, centres, check, mixtures, names, noted, read, turned, under

either_way = pytest.mark.parametrize("turn", [list, turned])
NAMES, DEPTH = names(12), 5.0 * np.arange(1, 13)
SIEVES = np.array([2000, 1000, 500, 250, 125, 62.5])
SIEVE_SIZES = centres(np.array([31.25, *SIEVES[::-1], 4000]))
SIEVED = mixtures(SIEVE_SIZES)
GRAMS = SIEVED * np.linspace(0.4, 1.9, 12)[:, None]
SIZES = np.geomspace(0.5, 1500, 24)
PERCENT, HALF_STEP = mixtures(SIZES), np.sqrt(SIZES[1] / SIZES[0])


@either_way
@pytest.mark.parametrize(
    "header",
    [
        ["Aperture (microns)", *SIEVES, "Pan"],
        ["Aperture (microns)", *SIEVES, ""],
        ["Sample", *SIEVES, 0],
        ["Sample", *SIEVES / 1000, "pan (g)"],
        ["Sample", ">2 mm", ">1 mm", ">500 µm", ">250 µm", ">125 µm", ">62.5 µm", "<62.5 µm"],
        [
            "Sample",
            ">2 mm",
            "1-2 mm",
            "500 µm - 1 mm",
            "250-500 µm",
            "250-125 µm",
            "62.5 to 125 µm",
            "0-62.5 µm",
        ],
        ["phi", -1, 0, 1, 2, 3, 4, "Pan"],
        ["phi", -1, 0, 1, 2, 3, 4, ">4"],
        ["phi", -1, 0, 1, 2, 3, 4, "<4"],
        ["Sample", "<-1 φ", "-1-0 φ", "0-1 φ", "1-2 φ", "2-3 φ", "3-4 φ", ">4 φ"],
        [
            "Sample",
            "Gravel (>2000 µm)",
            *(f"Sand ({s:g}-{2 * s:g} µm)" for s in SIEVES[1:]),
            "Mud (<62.5 µm)",
        ],
    ],
    ids=lambda header: " ".join(map(str, header[:2] + header[-1:])),
)
def test_sieve_weights_with_a_pan(header, turn):
    rows = under([*header, "Total"], NAMES, GRAMS[:, ::-1], GRAMS.sum(axis=1))
    check(read(turn(rows)), GRAMS, SIEVE_SIZES, samples=NAMES)


def test_numbered_sieves():
    data = read(under(["Sample", "#10", "#18", "#35", "#60", "#120", "#230", "Pan"], NAMES, GRAMS[:, ::-1]))
    np.testing.assert_allclose(data.sizes_um, SIEVE_SIZES, rtol=0.02)


def test_gradistat_sheet():
    rows = [["Sample Identity:", *NAMES], ["Analyst:", *["AB"] * 12], ["Date:", *["1/2/2020"] * 12]]
    rows += [
        ["Initial Sample Weight:", *GRAMS.sum(axis=1)],
        ["Aperture", "Class Weight Retained (g or %)"],
        ["(microns)"],
    ]
    rows += under([], [*SIEVES, ""], GRAMS.T[::-1])[1:]
    check(read(rows), GRAMS, SIEVE_SIZES, samples=NAMES)


def test_a_lab_sheet_for_one_sample():
    grams, percent = GRAMS[0, ::-1], SIEVED[0, ::-1]
    header = ["Sieve (mm)", "Mass retained (g)", "Retained (%)", "Cumulative retained (%)", "Passing (%)"]
    rows = under(
        header, [*SIEVES / 1000, "Pan"], grams, percent, percent.cumsum(), (100 - percent.cumsum()).round(8)
    )
    check(read([*rows, ["Total", grams.sum(), 100]]), GRAMS[0], SIEVE_SIZES)


@either_way
@pytest.mark.parametrize("whole", [1, 100])
@pytest.mark.parametrize("kind", ["passing", "retained"])
def test_cumulative_sieve_curves_keep_what_lies_beyond_the_last_sieve(kind, whole, turn):
    amounts = SIEVED + np.array([12, 0, 0, 0, 0, 0, 9])
    retained = amounts[:, ::-1].cumsum(axis=1)[:, :-1] / 121
    rows = under(["Sample", *SIEVES], NAMES, whole * (retained if kind == "retained" else 1 - retained))
    check(read(turn(rows)), amounts, SIEVE_SIZES, samples=NAMES)


def test_finer_than_headers():
    passing = SIEVED.cumsum(axis=1)
    rows = under(["Sample", *(f"<{size:g} µm" for size in (*SIEVES[::-1], 4000))], NAMES, passing)
    check(read(rows), SIEVED, SIEVE_SIZES)


@pytest.mark.parametrize("order", [1, -1])
def test_oversize_curves(order):
    coarser = PERCENT[:, ::-1].cumsum(axis=1)[:, ::-1]
    check(read(under(["ID", *SIZES[::order]], NAMES, coarser[:, ::order])), PERCENT, SIZES * HALF_STEP)


def test_amounts_that_rise_with_size_are_not_cumulative():
    amounts = np.sort(np.random.default_rng(0).dirichlet(np.ones(6), 12) * 100)
    check(read(under(["ID", *SIZES[::4]], NAMES, amounts)), amounts, SIZES[::4])


@pytest.mark.parametrize("count", [12, 24])
@pytest.mark.parametrize("scale", ["um", "phi"])
@pytest.mark.parametrize("depth", [np.arange(1.0, 25), 0.5 * np.arange(24), np.cumsum(np.arange(1.0, 25))])
@pytest.mark.parametrize("weights", [False, True])
@either_way
def test_numbers_along_both_edges(count, scale, depth, weights, turn):
    """With 24 samples the table is square."""
    amounts = mixtures(SIZES, count) * (np.linspace(0.3, 3, count)[:, None] if weights else 1)
    rows = under(
        ["Depth (cm)", *(SIZES if scale == "um" else -np.log2(SIZES / 1000))], depth[:count], amounts
    )
    check(read(turn(rows)), amounts, SIZES, depth[:count])


def test_depths_in_the_header_row():
    check(
        read(turned(under(["Size (µm)", *SIZES], [f"{d:g} cm" for d in DEPTH], PERCENT))),
        PERCENT,
        SIZES,
        DEPTH,
    )
    rows = turned(under(["Size (µm)", *SIZES], DEPTH, PERCENT))
    check(read(rows), PERCENT, SIZES, samples=[f"{d:g}" for d in DEPTH])
    data = read(rows, depth="Size (µm)")
    check(data, PERCENT, SIZES, DEPTH)
    assert data.depth_label == "Depth"


@either_way
def test_total_and_mean_rows_are_left_out_with_a_note(turn):
    rows = under(["Sample", *SIZES, "Sum"], NAMES, PERCENT, PERCENT.sum(axis=1))
    rows += [
        [],
        ["Mean", *PERCENT.mean(axis=0)],
        ["Std. dev.", *PERCENT.std(axis=0)],
        ["TOTAL", *PERCENT.sum(axis=0)],
    ]
    data = read(turn([*rows, [], ["Measured in 2020"]]))
    check(data, PERCENT, SIZES, samples=NAMES)
    assert noted(data, "(Std. dev.)")


def test_an_unlabelled_mean_row():
    check(
        read([*under(["Depth", *SIZES], DEPTH, PERCENT), ["", *PERCENT.mean(axis=0)]]), PERCENT, SIZES, DEPTH
    )


def test_a_row_of_units_and_depth_intervals():
    rows = under(
        ["Core", "Top depth", "Bottom depth", "Age", *SIZES],
        ["A"] * 12,
        DEPTH - 1,
        DEPTH + 1,
        DEPTH * 9,
        PERCENT,
    )
    rows.insert(1, ["", "cm", "cm", "yr BP", *["%"] * 24])
    data = read(rows)
    check(data, PERCENT, SIZES, DEPTH)
    assert (data.depth_label, data.age_label) == ("Depth (cm)", "Age (yr BP)")
    check(
        read(under(["Depth (cm)", *SIZES], [f"{d - 1:g}-{d + 1:g}" for d in DEPTH], PERCENT)),
        PERCENT,
        SIZES,
        DEPTH,
    )


@either_way
def test_rows_of_lower_and_upper_limits(turn):
    edges = np.array([1, 2, 6.3, 20, 63, 125, 200, 630, 2000])
    amounts = mixtures(centres(edges))
    rows = [["From (µm)", *edges[:-1]], *under(["To (µm)", *edges[1:]], NAMES, amounts)]
    check(read(turn(rows)), amounts, centres(edges), samples=NAMES)


@pytest.mark.parametrize(
    "spell", ["GS_{:.4g}", "size_{:.4g}", "{:.4g}um", "{:.4g} (µm)", "X{:.4g}", "% {:.4g} microns"]
)
def test_spellings_of_a_size(spell):
    check(read(under(["ID", *map(spell.format, SIZES)], NAMES, PERCENT)), PERCENT, SIZES)


def test_negative_phi_as_r_writes_it():
    phi = np.arange(-2, 10, 0.5)
    rows = under(["ID", *(f"X{size:g}".replace("-", ".") for size in phi)], NAMES, PERCENT[:, ::-1])
    check(read(rows), PERCENT, 1000 * 2 ** -phi[::-1])


@pytest.mark.parametrize("separator", [" ", "\t"])
def test_r_leaves_out_the_corner(separator):
    rows = under(SIZES, NAMES, PERCENT)
    check(uc.read(io.StringIO(as_text(rows, separator))), PERCENT, SIZES, samples=NAMES)


def test_spaces_within_labels_in_text_parted_by_spaces():
    rows = under(["Depth (cm)", *SIZES], DEPTH, PERCENT)
    check(uc.read(io.StringIO(as_text(rows, "\t").replace("\t", " "))), PERCENT, SIZES, DEPTH)


def test_sizes_sorted_as_text():
    order = np.argsort([f"{size:.7g}" for size in SIZES])
    check(read(under(["ID", *SIZES[order]], NAMES, PERCENT[:, order])), PERCENT, SIZES)


def test_subtotals_among_the_classes():
    header = ["ID", *SIZES[:6], "Clay", *SIZES[6:15], "Silt", *SIZES[15:], "Sand"]
    parts = (column for part in np.split(PERCENT, [6, 15], axis=1) for column in (part, part.sum(axis=1)))
    check(read(under(header, NAMES, *parts)), PERCENT, SIZES)


@either_way
@pytest.mark.parametrize(
    "sizes", [[2, 20, 200], [4, 63, 250, 2000], [2, 6.3, 20, 63, 200, 630], [50, 100, 150, 200, 250]]
)
@pytest.mark.parametrize("count", [2, 12])
def test_few_classes(sizes, count, turn):
    amounts = np.random.default_rng(1).dirichlet(np.ones(len(sizes)), count) * 100
    check(read(turn(under(["Depth", *sizes], DEPTH[:count], amounts))), amounts, sizes, DEPTH[:count])


def long_form(header, *beside, amounts=PERCENT, sizes=SIZES):
    cells = (
        [*(column[i] for column in beside), size, amounts[i, j]]
        for i in range(12)
        for j, size in enumerate(sizes)
    )
    return [header, *cells]


@pytest.mark.parametrize("by_size", [False, True])
@pytest.mark.parametrize("header", [["Diameter", "Volume"], ["variable", "value"], ["d", "p"]])
def test_long_form(header, by_size):
    top, *rows = long_form(["Core", "Sample", "Depth", *header], ["A"] * 6 + ["B"] * 6, NAMES, DEPTH)
    data = read([top, *(sorted(rows, key=lambda row: row[3]) if by_size else rows)])
    check(data, PERCENT, SIZES, DEPTH, NAMES)
    assert list(data.metadata["Core"]) == ["A"] * 6 + ["B"] * 6


def test_long_form_by_core_and_depth():
    depth = np.tile(DEPTH[:6], 2)
    rows = long_form(["Core", "Depth", "Size", "Percent"], ["A"] * 6 + ["B"] * 6, depth)
    for ordered in (rows[1:], sorted(rows[1:], key=lambda row: (row[2], (row[0] == "A") == (row[2] > 20)))):
        data = read([rows[0], *ordered])
        order = np.lexsort((data.depth, data.metadata["Core"].to_numpy(dtype=str)))
        np.testing.assert_allclose(data.matrix[order], PERCENT / 100, atol=1e-6)


def test_long_form_names_a_missing_row():
    rows = long_form(["Sample", "Size", "Percent"], NAMES)
    with pytest.raises(uc.InputError, match="sample at row 26 has no row for"):
        read(rows[:30] + rows[31:])


OXIDES = ["SiO2", "TiO2", "Al2O3", "Fe2O3", "MgO", "CaO", "Na2O", "K2O", "P2O5", "LOI"]
ROCKS = (
    np.random.default_rng(2).dirichlet([120, 2, 30, 14, 6, 10, 6, 4, 0.6, 5], 12)
    * np.linspace(98.5, 100.9, 12)[:, None]
)
TAXA = ["Pinus", "Betula", "Quercus", "Alnus", "Corylus", "Poaceae", "Artemisia"]
COUNTS = (
    np.random.default_rng(3).poisson([150, 80, 40, 25, 12, 30, 1], (12, 7)) * np.arange(2, 14)[:, None] // 4
)


@either_way
def test_oxides_with_a_total_and_trace_elements(turn):
    header = ["Sample", "Latitude", "Depth (m)", *OXIDES, "Total", "Sr (ppm)", "Zr (ppm)"]
    data = read(
        turn(under(header, NAMES, DEPTH / 9 - 40, DEPTH, ROCKS, ROCKS.sum(axis=1), DEPTH * 7, DEPTH + 90))
    )
    check(data, ROCKS, None, DEPTH, NAMES)
    assert list(data.values.columns) == OXIDES


def test_oxides_in_falling_order_are_not_sizes():
    falling = -np.sort(-ROCKS)
    check(read(under(["Sample", *OXIDES], NAMES, falling)), falling, samples=NAMES)


@either_way
@pytest.mark.parametrize("depth", [DEPTH, np.arange(12.0), np.geomspace(2, 400, 12).round()])
def test_pollen_counts(depth, turn):
    data = read(turn(under(["Depth (cm)", *TAXA, "Pollen sum"], depth, COUNTS, COUNTS.sum(axis=1))))
    check(data, COUNTS, None, depth)
    assert list(data.values.columns) == TAXA


@either_way
@pytest.mark.parametrize("corner", ["Sample", ""])
def test_pollen_counts_without_a_sum(corner, turn):
    check(read(turn(under([corner, *TAXA], NAMES, COUNTS))), COUNTS, samples=NAMES)


def test_pollen_in_long_form():
    check(
        read(long_form(["Sample", "Taxon", "Count"], NAMES, amounts=COUNTS, sizes=TAXA)),
        COUNTS,
        samples=NAMES,
    )


def test_three_named_fractions_in_several_cores():
    texture = np.random.default_rng(4).dirichlet([2, 3, 4], 12) * 100
    depth = np.tile(DEPTH[:4], 3)
    data = read(
        under(
            ["Core", "Depth", "Sand", "Silt", "Clay", "TOC"],
            np.repeat(list("ABC"), 4),
            depth,
            texture,
            DEPTH / 9,
        )
    )
    check(data, texture, None, depth)


@pytest.mark.parametrize("header", [["x", "y", "z"], ["C25", "C27", "C29"], ["V1", "V2", "V3"], [1, 2, 3]])
def test_short_names_are_classes(header):
    amounts = np.random.default_rng(5).dirichlet([2, 3, 4], 12)
    check(read(under(["Sample", *header], NAMES, amounts)), amounts, samples=NAMES)


@either_way
def test_summary_statistics_are_refused_even_beside_sand_silt_and_clay(turn):
    texture = np.random.default_rng(4).dirichlet([2, 3, 4], 12) * 100
    header = ["Sample", "D10", "D50", "D90", "Sorting", "% Sand", "% Silt", "% Clay"]
    rows = turn(under(header, NAMES, DEPTH / 5, DEPTH, DEPTH * 6, DEPTH / 20, texture))
    with pytest.raises(uc.InputError, match=r"summary statistics \(D10, D50"):
        read(rows)
    check(read(rows, classes=header[-3:]), texture, samples=NAMES)


@pytest.mark.parametrize(
    ("amounts", "sizes"), [(PERCENT, SIZES), (PERCENT.cumsum(axis=1), SIZES / HALF_STEP)]
)
def test_a_total_that_took_in_the_header_too(amounts, sizes):
    rows = [*under(["Depth", *SIZES], DEPTH, amounts), ["Total", *(amounts.sum(axis=0) + SIZES)]]
    check(read(rows), PERCENT, sizes, DEPTH)


def test_named_classes_with_a_total_row():
    samples = [f"{taxon[::-1]} pond" for taxon in TAXA]
    rows = [*under(["Sample", *TAXA], samples, COUNTS[:7]), ["Total", *COUNTS[:7].sum(axis=0)]]
    check(read(rows), COUNTS[:7], samples=samples)


def test_a_column_of_remarks_beside_samples_in_columns():
    rows = [[*row, "checked"] for row in turned(under(["Size", *SIZES], NAMES, PERCENT))]
    check(read(rows), PERCENT, SIZES, samples=NAMES)


def test_long_form_with_units_a_total_and_a_damaged_size():
    top, *rows = long_form(["Sample", "Size", "Percent"], NAMES)
    check(read([top, ["-", "µm", "%"], *rows, ["Total", 5000, 1200]]), PERCENT, SIZES, samples=NAMES)
    rows[30][1] = "n/a"
    with pytest.raises(uc.InputError, match="row 32, column B, 'n/a', is no size"):
        read([top, *rows])


def test_other_tables_above_and_below():
    statistics = under(["ID", "D10", "D50", "D90"], NAMES, DEPTH, DEPTH * 3, DEPTH * 9)
    running = under(["ID", *SIZES], NAMES, PERCENT.cumsum(axis=1))
    ours = under(["ID", *SIZES], NAMES, PERCENT)
    for rows in ([*statistics, [], *ours], [*ours, [], *statistics], [*ours, [], ["Cumulative"], *running]):
        check(read(rows), PERCENT, SIZES, samples=NAMES)


def test_long_form_that_names_each_sample_once():
    top, *rows = long_form(["Sample", "Size", "Percent"], NAMES)
    rows = [row if at % len(SIZES) == 0 else ["", *row[1:]] for at, row in enumerate(rows)]
    check(read([top, *rows]), PERCENT, SIZES, samples=NAMES)


def test_without_a_header_no_sample_is_taken_for_one():
    check(read(under([], NAMES, PERCENT)[1:]), PERCENT, samples=NAMES)
    check(read(under([], DEPTH, PERCENT)[1:]), PERCENT, samples=[f"{depth:g}" for depth in DEPTH])


def test_percentiles_are_summary_statistics():
    sizes = np.sort(np.random.default_rng(0).lognormal(3, 1, (12, 5)))
    with pytest.raises(uc.InputError, match=r"summary statistics \(D10, D25"):
        read(under(["ID", 10, 25, 50, 75, 90], NAMES, sizes))


def test_names_that_look_like_totals_or_sizes():
    shares = np.random.default_rng(0).dirichlet(np.ones(4), 12) * 100
    check(read(under(["Sample", "Quartz", "Total clay", "Calcite", "Pyrite"], NAMES, shares)), shares)
    diatoms = [
        "Navicula",
        "Cyclotella <5 µm",
        "Cyclotella 5-10 µm",
        "Cyclotella >10 µm",
        "Amphora",
        "Eunotia",
        "Diatoma",
    ]
    check(read(under(["Depth", *diatoms], DEPTH, COUNTS)), COUNTS, None, DEPTH)


@pytest.mark.parametrize("classes", [3, 4, 5, 6])
def test_no_sample_of_few_classes_is_mistaken_for_something_else(classes):
    sizes, amounts = (
        4.0 ** np.arange(1, classes + 1),
        np.random.default_rng(6).dirichlet(np.ones(classes), 400),
    )
    check(read(under(["ID", *sizes], names(400), 100 * amounts)), amounts, sizes)


def test_sieve_sizes_without_a_pan_are_doubted():
    data = read(under(["Sample", *SIEVES], NAMES, GRAMS[:, :0:-1]))
    check(data, GRAMS[:, 1:], SIEVES[::-1])
    assert noted(data, "look like sieves")


def test_words_in_other_columns_change_neither_the_unit_nor_the_samples():
    header = ["Mean size (mm)", "Result type", *SIZES]
    check(read(under(header, DEPTH, ["Average"] * 3 + ["Single"] * 9, PERCENT)), PERCENT, SIZES)
