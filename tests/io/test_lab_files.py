"""Each kind of file that labs publish, in several untidy versions."""

import numpy as np
import pytest

import unmixcore as uc
from tests.io import lab_files as lab
from tests.io.lab_files import AMOUNTS, DEPTH, EDGES, SIZES
from tests.io.writing import (
    as_text,
    as_workbook,
    centres,
    check,
    mixtures,
    named,
    names,
    noted,
    read,
    turned,
    under,
)
from unmixcore.io.reader import read_with_guesses

FEW = slice(12)
FIRST_SHEETS = [lab.one_run(0), lab.series(slice(2)), *lab.summaries(), *lab.beaker_logs()]


@pytest.mark.parametrize("first", range(len(FIRST_SHEETS)))
def test_the_series_is_found_behind_a_test_run_a_summary_or_a_log(first):
    series = turned(lab.series(FEW)) if first % 2 else lab.series(FEW)
    data = uc.read(as_workbook({"Sheet1": FIRST_SHEETS[first], "Notes": [["See the log"]], "Sheet3": series}))
    check(data, AMOUNTS[FEW], SIZES, DEPTH[FEW])


@pytest.mark.parametrize("rows", [*lab.beaker_logs(), *(list(lab.summaries())[at] for at in (0, 1, 5))])
def test_a_log_or_a_summary_alone_is_refused(rows):
    with pytest.raises(uc.InputError, match=r"(?i)point at"):
        read(rows)


def test_a_core_a_sheet():
    cores = {"North": slice(8), "Middle": slice(2, 14), "South": slice(5)}
    sheets = {name: lab.series(rows) for name, rows in cores.items()}
    sheets["South"] = [["South basin"], [], *turned(sheets["South"])]
    book = as_workbook({"Read me": [["Three cores"], ["Year", 2021]], "Stats": FIRST_SHEETS[4], **sheets})
    data = uc.read(book, sheet="all")
    rows = np.r_[tuple(cores.values())]
    check(data, AMOUNTS[rows], SIZES, DEPTH[rows])
    assert data.core.value_counts().to_dict() == {"North": 8, "Middle": 12, "South": 5}
    assert noted(data, "Read me, Stats")
    assert list(uc.read(book, sheet=["South", 2]).core.unique()) == ["South", "North"]
    with pytest.raises(uc.InputError, match="Read me"):
        uc.read(book, sheet=["North", "Read me"])
    (question,) = read_with_guesses(book).guesses.questions
    assert {"sheet": "all"} in question.answers.values()


def test_a_sample_a_sheet():
    book = as_workbook({f"Dune {at}": lab.one_run(at, "run") for at in range(4)})
    data = uc.read(book, sheet="all")
    check(data, AMOUNTS[:4], SIZES, samples=[f"Dune {at}" for at in range(4)])
    assert data.core is None
    assert noted(uc.read(book), 'sheet="all"')


def test_a_sheet_that_is_called_all_is_that_sheet():
    book = as_workbook({"A": lab.series(slice(3)), "all": lab.series(slice(5))})
    assert len(uc.read(book, sheet="all").values) == 5


@pytest.mark.parametrize(
    ("holes", "more"),
    [
        ([("U1417", "A")], {}),
        ([("U1417", "A")], {"section": "Section", "depths": ["Depth (mbsf)"]}),
        ([("U1417", "A"), ("U1417", "B")], {"depths": ["CSF-A (m)"]}),
        ([("U1417", "A"), ("U1418", "A")], {"section": "Section", "depths": ["Top depth [m]"]}),
        ([("1", "A"), ("1", "B"), ("2", "A"), ("2", "B")], {"depths": ["Depth CCSF-A (m)"]}),
    ],
)
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_drilled_hole_is_one_series(holes, more, shuffled):
    (header, *rows), depth = lab.drilled(holes, **more)
    order = np.random.default_rng(0).permutation(40) if shuffled else np.arange(40)
    data = read([header, *(rows[at] for at in order)])
    check(data, AMOUNTS[order], SIZES, depth[order])
    assert data.core.value_counts().tolist() == [40 // len(holes)] * len(holes)
    assert not noted(data, "Numbered")


@pytest.mark.parametrize("below", range(4))
@pytest.mark.parametrize(
    "more",
    [
        {},
        {
            "titles": ["retained [%]", "passing [%]"],
            "shapes": ["Sphericity", "Symmetry", "Aspect ratio", "N"],
        },
        {"titles": ["Anteil"], "shapes": ["Rundheit", "Symmetrie", "Breite/Länge", "Anzahl"]},
    ],
)
def test_an_image_analysers_reports(below, more):
    texts = (as_text(lab.image_analysis(at, below=below, **more), "\t") for at in range(2))
    data = uc.read([named(f"{at}.xle", text.encode("utf-16")) for at, text in enumerate(texts)])
    check(data, lab.SIEVED[:2], centres(lab.SIEVES))


@pytest.mark.parametrize("form", ["long", "side by side", "in turn"])
def test_shapes_beside_the_amounts_of_several_samples(form):
    sizes, amounts = centres(lab.SIEVES), lab.SIEVED
    shapes = np.random.default_rng(0).uniform(0.6, 0.95, (2, *amounts.shape))
    if form == "long":
        columns = np.repeat(names(6), 26), np.tile(sizes, 6), *shapes.reshape(2, -1), amounts.ravel()
        rows = under(["Sample", "Size (µm)", "SPHT3", "b/l3", "p3"], *columns)
    elif form == "side by side":
        header = [f"{kind} {size:.5g} µm" for kind in ("Sphericity", "Volume", "Aspect") for size in sizes]
        rows = under(["Sample", *header], names(6), shapes[0], amounts, shapes[1])
    else:
        columns = np.stack([amounts, *shapes], axis=1).reshape(18, -1)
        header = [f"{name} {kind}" for name in names(6) for kind in ("p3 [%]", "SPHT3", "Symm3")]
        rows = under(["Size (µm)", *header], sizes, columns.T)
    check(read(rows), amounts, sizes)


@pytest.mark.parametrize(
    "order",
    [None, lambda ranges: sorted(range(len(ranges)), key=ranges.__getitem__),
     lambda ranges: range(len(ranges))[::-1],
     lambda ranges: np.random.default_rng(1).permutation(len(ranges))],
)  # fmt: skip
@pytest.mark.parametrize(
    "limits", [(0.01, 2, 4, 8, 16, 31, 63, 125, 250, 500, 1000, 2000), (0.01, 4, 63, 250, 2000)]
)
def test_ranges_among_their_subtotals(limits, order):
    rows, amounts = lab.in_ranges(limits, [(0.01, 63), (63, 2000), (4, 250), (0.01, 2000), (10, 100)], order)
    check(read(rows), amounts, centres(np.array(limits)))


SANDS = ["very fine sand", "fine sand", "medium sand", "coarse sand", "very coarse sand"]
SILTS = ["very fine silt", "fine silt", "medium silt", "coarse silt"]


@pytest.mark.parametrize(
    ("grades", "finest_phi"),
    [
        (
            [
                f"% {one.upper().replace('VERY', 'V')}:"
                for one in ("clay", *SILTS, "very coarse silt", *SANDS)
            ],
            9,
        ),
        ([one.title().replace(" ", "") for one in ("clay", *SILTS, *SANDS, "granules")], 8),
        (
            ["mud_pct", "vf_sand_pct", "f_sand_pct", "m_sand_pct", "c_sand_pct", "vc_sand_pct", "gravel_pct"],
            4,
        ),
        (["Silt+Clay", *(f"Sand, {one[:-5]} (g)" for one in SANDS)], 4),
    ],
)
@pytest.mark.parametrize("turn", [list, turned])
def test_classes_that_go_by_wentworths_names(grades, finest_phi, turn):
    sizes = 1000 * 2.0 ** -(finest_phi + 0.5 - np.arange(len(grades)))
    amounts, others = mixtures(sizes, 9).round(3), np.random.default_rng(0).uniform(1, 3, (9, 3))
    sand = amounts[:, (sizes > 62.5) & (sizes < 2000)].sum(axis=1)
    header = ["Station", "Mean", "Sorting", "D50", "% SAND:", "Textural group", *grades[::-1]]
    data = read(turn(under(header, 100 + np.arange(9), others, sand, ["Fine Sand"] * 9, amounts[:, ::-1])))
    check(data, amounts, sizes, samples=map(str, range(100, 109)))
    assert noted(data, "Wentworth")


@pytest.mark.parametrize(
    ("sizes", "scale", "decimals"),
    [
        (SIZES, 1, 0),
        (SIZES, 1000, 3),
        (np.geomspace(0.02, 2000, 70), 1, 1),
        (2.0 ** np.arange(1, 12), 1000, 2),
    ],
)
@pytest.mark.parametrize("turn", [list, turned])
def test_sizes_that_are_rounded_until_two_read_zero(sizes, scale, decimals, turn):
    amounts, listed = mixtures(sizes, 8), (sizes / scale).round(decimals)
    assert listed[1] == 0
    data = read(turn(under(["Sample / size in mm" if scale > 1 else "Sample", *listed], names(8), amounts)))
    np.testing.assert_allclose(data.matrix, amounts / 100, atol=1e-6)
    np.testing.assert_allclose(data.sizes_um, sizes, rtol=0.05)
    assert noted(data, "rounded")


@pytest.mark.parametrize("turn", [list, turned])
@pytest.mark.parametrize(
    "kind",
    [("count",), ("#", "Pollen sum"), ("NISP", "Grains counted"), ("%", "N", True), ("(%)", "Sum", True)],
)
def test_a_pollen_table_with_units_and_totals(kind, turn):
    rows, amounts = lab.pollen(*kind)
    check(read(turn(rows)), amounts, depth=DEPTH[:25])


@pytest.mark.parametrize("seed", range(12))
def test_rare_minerals_are_no_subtotals(seed):
    random = np.random.default_rng(seed)
    usual = random.permutation([90, 60, 45, 30, 8, 2, 1, 1, 0.5, 0.5, 0.3, 0.2, 0.2, 0.1])
    counts = random.poisson(usual * random.uniform(0.7, 1.3, ((4, 8, 30)[seed % 3], 14)))
    minerals = "Amphibole Epidote Garnet Pyroxene Zircon Rutile Anatase Brookite Apatite Titanite Kyanite"
    header = ["Sample", *minerals.split(), "Spinel", "Monazite", "Topaz"]
    amounts = (100 * counts / counts.sum(axis=1, keepdims=True)).round(1) if seed % 2 else counts
    check(read(under(header, names(len(counts)), amounts)), amounts)
    if len(counts) > 4:
        check(
            read(under([*header, "ZTR"], names(len(counts)), amounts, amounts[:, 2:9].sum(axis=1))), amounts
        )


def test_a_full_open_class_is_warned_of_and_marks_the_statistics():
    rows = under(
        ["Sample", "<4 µm", "4-8 µm", "8-16 µm", "16-63 µm"], "AB", [[60, 20, 15, 5], [2, 30, 40, 28]]
    )
    reading = read_with_guesses(as_text(rows).encode())
    assert any("under 4 µm" in doubt and "60 %" in doubt for doubt in reading.guesses.doubts)
    statistics = uc.grain_statistics(reading.data)
    assert np.isnan(statistics["D50 (µm)"]).tolist() == [True, False]
    assert "D50 lies in an open end class" in statistics.loc["A", "notes"]


@pytest.mark.parametrize("depth", [[1] * 6, [100] * 6, range(6)])
def test_zeros_beside_a_depth_are_refused(depth):
    with pytest.raises(uc.InputError, match="zero"):
        read(under(["depth", 1, 2, 4, 8, 16], depth, np.zeros((6, 5))))


@pytest.mark.parametrize("last_zero", [False, True])
def test_coulters_raw_files(last_zero):
    data = uc.read([lab.coulter_raw(at, last_zero) for at in range(5)])
    check(data, AMOUNTS[:5], SIZES, samples=[f"LK {at}" for at in range(5)])
    np.testing.assert_allclose(data.edges_um, EDGES, rtol=1e-5)


def test_a_raw_file_that_is_cut_short_is_refused():
    content = lab.coulter_raw(0).getvalue()
    with pytest.raises(uc.InputError, match="93 limits"):
        uc.read(content[: content.index(b"[#Binheight]") + 300])
