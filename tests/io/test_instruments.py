"""Synthetic exports in the manner of common instruments and archives."""

from itertools import pairwise

import numpy as np
import pytest

import unmixcore as uc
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

EDGES = np.geomspace(0.02, 2000, 101)
SIZES = centres(EDGES)
PERCENT = mixtures(SIZES)
NAMES, DEPTH = names(12), 2.5 * np.arange(12)
RUNNING = PERCENT.cumsum(axis=1)
PERCENTILES = np.array([np.interp([5, 10, 16, 25, 50, 75, 84, 90, 95], row, EDGES[1:]) for row in RUNNING])
PERCENTILE_NAMES = [f"Dx ({share})" for share in (5, 10, 16, 25, 50, 75, 84, 90, 95)]
TEXTURE = np.add.reduceat(PERCENT, [0, 40, 70], axis=1)


@pytest.mark.parametrize("turn", [list, turned])
@pytest.mark.parametrize("count", [1, 2, 12])
def test_mastersizer_3000_with_dozens_of_numeric_columns(turn, count):
    settings = np.random.default_rng(1).uniform(0, 50, (12, 30))
    header = [
        "Record Number",
        "Sample Name",
        "Operator Name",
        *(f"Setting {n}" for n in range(30)),
        *PERCENTILE_NAMES,
    ]
    header += ["Clay", "Silt", "Sand", "Result Below 0.01 μm", *SIZES, "Result Above 63 μm", "D [4,3]"]
    rows = under(
        header,
        range(1, 13),
        NAMES,
        ["lab"] * 12,
        settings,
        PERCENTILES,
        TEXTURE,
        [0] * 12,
        PERCENT,
        TEXTURE[:, 2],
        DEPTH,
    )
    content = as_text(turn(rows[: count + 1]), "\t").encode("utf-16")
    check(uc.read(content), PERCENT[:count], SIZES, samples=NAMES[:count])


@pytest.mark.parametrize("cumulative_first", [False, True])
def test_frequency_and_undersize_blocks_side_by_side(cumulative_first):
    blocks = (RUNNING, PERCENT) if cumulative_first else (PERCENT, RUNNING)
    data = read(under(["Sample Name", *SIZES, *SIZES], NAMES, *blocks))
    check(data, PERCENT, SIZES, samples=NAMES)
    assert data.metadata.shape[1] == 0
    assert noted(data, "stand again")


def test_mastersizer_2000_with_edges_rounded_to_three_decimals():
    edges = EDGES.round(3)
    rows = under(
        ["Sample Name", "d (0.5)", *edges, "Notes"], NAMES, PERCENTILES[:, 4], PERCENT, [""] * 12, ["ok"] * 12
    )
    data = read(rows)
    check(data, PERCENT, centres(edges), samples=NAMES)
    np.testing.assert_allclose(data.edges_um, edges)


def test_the_instruments_own_averages_are_pointed_out():
    data = read(under(["Sample Name", *SIZES], ["A", "A", "Average of 'A'", "B"], PERCENT[:4]))
    assert list(data.values.index) == ["A", "A (2)", "Average of 'A'", "B"]
    assert noted(data, "look like averages")


def coulter(count, titles=("Diff.", "Volume", "%"), amounts=PERCENT, first=0):
    own = NAMES[first : first + count]
    return [
        ["File name:", *(f"{name}.$ls" for name in own)],
        ["Sample ID:", *own],
        ["Operator:", *["lab"] * count],
        ["From", *[0.02] * count],
        ["To", *[2000] * count],
        ["Volume", *[100] * count],
        ["Mean:", *PERCENTILES[:count, 4]],
        ["S.D.:", *PERCENTILES[:count, 2]],
        [],
        ["% <", *["Size"] * count],
        *([share, *PERCENTILES[:count, at]] for share, at in ((10, 1), (25, 3), (50, 4), (75, 5), (90, 7))),
        [],
        *(
            [label, *[title] * count]
            for label, title in zip(("Channel Diameter", "(Lower)", "um"), titles, strict=True)
        ),
        *under([], EDGES[:-1], amounts[first : first + count].T)[1:],
        [EDGES[-1]],
    ]


@pytest.mark.parametrize("count", [1, 3, 12])
def test_coulter_with_statistics_above_the_channels(count):
    check(read(coulter(count)), PERCENT[:count], SIZES, samples=NAMES[:count])


def test_coulter_with_a_section_by_number_below():
    by_number = PERCENT / SIZES**3
    by_number *= 100 / by_number.sum(axis=1, keepdims=True)
    rows = [*coulter(4), [], *coulter(4, ("Diff.", "Number", "%"), by_number)[16:]]
    check(read(rows), PERCENT[:4], SIZES, samples=NAMES[:4])


def test_reports_stacked_in_one_sheet_are_all_read():
    rows = [row for first in range(3) for row in (*coulter(1, first=first), [])]
    check(read(rows), PERCENT[:3], SIZES, samples=NAMES[:3])


def test_one_sample_with_channel_numbers_three_sizes_and_other_measures():
    by_number = PERCENT[0] / SIZES**3
    header = ["Channel Number", "Diameter (Lower) um", "Diameter (Center) um", "Diameter (Upper) um"]
    header += ["Diff. Volume %", "Cum. < Volume %", "Cum. > Volume %", "Diff. Number %"]
    columns = EDGES[:-1], SIZES, EDGES[1:], PERCENT[0], RUNNING[0] - PERCENT[0], 100 - RUNNING[0] + PERCENT[0]
    rows = [
        ["Sample ID:", "LK-01"],
        [],
        *under(header, range(1, 101), *columns, 100 * by_number / by_number.sum()),
    ]
    check(read(rows), PERCENT[0], SIZES, samples=["LK-01"])


def test_size_and_amount_columns_in_pairs():
    header = [cell for name in NAMES[:4] for cell in ("Size (µm)", name)]
    rows = under(header, *(column for sample in PERCENT[:4] for column in (SIZES, sample)))
    check(read(rows), PERCENT[:4], SIZES, samples=NAMES[:4])


def test_each_sample_with_its_cumulative_curve_beside_it():
    top = ["", *(cell for name in NAMES[:4] for cell in (name, ""))]
    columns = (column for at in range(4) for column in (PERCENT[at], RUNNING[at]))
    rows = [top, *under(["Diameter (µm)", *["q (%)", "Undersize (%)"] * 4], SIZES, *columns)]
    check(read(rows), PERCENT[:4], SIZES, samples=NAMES[:4])


@pytest.mark.parametrize("count", [1, 12])
def test_horiba_records(count):
    triples = np.stack([np.tile(SIZES, (12, 1)), PERCENT, RUNNING], axis=2).reshape(12, -1)
    rows = under(
        ["Median Size", "Sample Name", "Diameter(µm)", "q(%)", "UnderSize(%)"],
        PERCENTILES[:, 4],
        NAMES,
        triples,
    )
    check(read(rows[: count + 1]), PERCENT[:count], SIZES, samples=NAMES[:count])


def test_pangaea():
    limits = np.array([2, 4, 8, 16, 32, 63, 125, 250, 500, 1000, 2000.0])
    sizes = centres(np.array([1, *limits, 4000]))
    percent = mixtures(sizes)
    classes = [
        "<2 µm [%]",
        *(f"{a:g}-{b:g} µm [%]" for a, b in pairwise(limits)),
        ">2 mm [%]",
    ]
    comment = [
        "/* DATA DESCRIPTION:",
        'Citation:\tA synthetic "core, 2020',
        "Coverage:\tLATITUDE: 54.1 * LONGITUDE: 7.9",
    ]
    comment += [f"\tSize fraction {name} * METHOD/DEVICE: Sieve" for name in classes] + ["*/"]
    header = [
        "Event",
        "Depth water [m]",
        "Depth sed [m]",
        "Age [ka BP]",
        "Sand [%]",
        "<63 µm [%]",
        *classes,
        "63-2000 µm [%]",
    ]
    fine, sand = percent[:, :6].sum(axis=1), percent[:, 6:11].sum(axis=1)
    rows = under(header, ["GeoB1"] * 12, [812] * 12, DEPTH / 100, DEPTH * 0.3, sand, fine, percent, sand)
    data = uc.read("\n".join([*comment, as_text(rows, "\t")]).encode())
    check(data, percent, sizes, DEPTH / 100)
    np.testing.assert_allclose(data.age, DEPTH * 0.3)
    assert (data.depth_label, data.age_label) == ("Depth sed [m]", "Age [ka BP]")


def test_many_one_sample_files_are_named_after_their_files():
    files = [
        named(f"{name}.csv", as_text(under(["Size (µm)", "Volume (%)"], SIZES, row)))
        for name, row in zip(NAMES, PERCENT, strict=True)
    ]
    check(uc.read(files), PERCENT, SIZES, samples=NAMES)


def test_files_with_other_classes_are_rebinned_onto_the_commonest():
    from scipy.stats import norm

    def shares(edges, mode):
        return np.diff(norm.cdf(np.log(edges / mode) / 0.8))

    other = np.geomspace(0.4, 2000, 61)
    files = [
        named(f"{mode}.csv", as_text(under(["Lower size (µm)", "Volume"], edges, [*shares(edges, mode), ""])))
        for edges, mode in ((other, 30), (EDGES, 10), (EDGES, 60))
    ]
    data = uc.read(files)
    np.testing.assert_allclose(data.matrix, [shares(EDGES, mode) for mode in (30, 10, 60)], atol=1e-4)
    assert noted(data, "Rebinned 1 sample")


def test_material_beyond_the_commonest_classes_widens_them():
    narrow = as_text(under(["ID", *SIZES[:60]], NAMES[:3], PERCENT[:3, :60]))
    data = uc.read(
        [named("a.csv", narrow), named("b.csv", as_text(under(["ID", *SIZES], ["wide"], PERCENT[:1])))]
    )
    np.testing.assert_allclose(data.sizes_um, SIZES, rtol=1e-3)
    np.testing.assert_allclose(data.values.loc["wide"], PERCENT[0] / 100, atol=1e-4)


def test_a_later_block_with_other_sizes_is_no_sample():
    coarse = centres(EDGES[::2])
    rows = under(["ID", *SIZES], NAMES[:8], PERCENT[:8])
    rows += under(["", *coarse], NAMES[8:], PERCENT[8:].reshape(4, 50, 2).sum(axis=2))
    data = read(rows)
    assert list(data.values.index) == NAMES
    np.testing.assert_allclose(data.matrix, PERCENT / 100, atol=2e-4)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_the_first_sheet_that_holds_data(kind):
    sheets = {
        "Read me": [["Core LK, measured in 2020"]],
        "Sites": under(["Sample", "Water content", "LOI"], NAMES, DEPTH + 30, DEPTH[::-1]),
        "Sizes": under(["Sample", *SIZES], NAMES[:3], PERCENT[:3]),
        "More": under(["Sample", *SIZES], NAMES[3:5], PERCENT[3:5]),
    }
    content = as_workbook(sheets, kind)
    check(uc.read(content), PERCENT[:3], SIZES, samples=NAMES[:3])
    for sheet in ("More", 3):
        check(uc.read(content, sheet=sheet), PERCENT[3:5], SIZES)
    with pytest.raises(uc.InputError, match=r"no sheet 'Nope'\. It has: Read me, Sites"):
        uc.read(content, sheet="Nope")
