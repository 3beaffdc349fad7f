"""The many ways in which people and programs spell a row of sizes."""

from itertools import pairwise

import numpy as np
import pytest

from tests.io.writing import as_text, centres, check, mixtures, names, noted, read, turned, under
from unmixcore.io.reader import read_with_guesses

NAMES = names(8)
EDGES = np.array([31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000])
WEIGHTS = (mixtures(centres(EDGES), 8) * np.linspace(0.5, 2, 8)[:, None] + 0.5).round(3)
MM = ["4", "2", "1", "0.5", "0.25", "0.125", "0.063"]
LASER = np.geomspace(0.4, 1900, 40).round(3)
PERCENT = mixtures(LASER, 8)


def check_sieves(data):
    check(data, WEIGHTS, data.sizes_um, samples=NAMES)
    assert data.sizes_um == pytest.approx(centres(EDGES), rel=0.02)


@pytest.mark.parametrize(
    "pan", ["Bottom", "Residue", "Tray", "Mud", "silt+clay", "<63µm", "< 63", "-0.063", "0", "Pan (g)"]
)
def test_a_pan_by_any_name(pan):
    check_sieves(read(turned(under(["Sieve (mm)", *MM, pan], NAMES, WEIGHTS[:, ::-1]))))


def test_a_pan_by_another_name_in_long_form():
    cells = (
        zip([name] * 8, [*MM, "bottom"], row[::-1], strict=True)
        for name, row in zip(NAMES, WEIGHTS, strict=True)
    )
    check_sieves(read([["sample", "sieve_mm", "weight_g"], *(line for own in cells for line in own)]))


@pytest.mark.parametrize(
    "headers",
    [
        "4|2|1|500|250|125|63|Pan",
        "X.4|X2.4|X1.2|X0.5.1|X0.25.0.5|X0.125.0.25|X0.063.0.125|X.0.063",
        "X.4000|X2000.4000|X1000.2000|X500.1000|X250.500|X125.250|X63.125|X.63",
        "gt4mm|gt2mm|gt1mm|gt500um|gt250um|gt125um|gt63um|lt63um",
        "+4000|-4000+2000|-2000+1000|-1000+500|-500+250|-250+125|-125+63|-63",
        "d>4000|2000<d<4000|1000<d<2000|500<d<1000|250<d<500|125<d<250|63<d<125|d<63",
        "＞4000|2000～4000|1000～2000|500~1000|250~500|125~250|63~125|＜63",
        "phi_m2|phi_m1|phi_0|phi_1|phi_2|phi_3|phi_4|pan",
        "-2|-1|0|1|2|3|4|Mud",
    ],
)
def test_a_stack_of_sieves_however_it_is_spelled(headers):
    check_sieves(read(under(["Sample", *headers.split("|")], NAMES, WEIGHTS[:, ::-1])))


def test_mesh_numbers_beside_their_openings_are_no_sample():
    sizes = [["Mesh", 5, 10, 18, 35, 60, 120, 230, "Pan"], ["mm", *MM, ""], ["phi", *range(-2, 5), ""]]
    check_sieves(read(turned([*sizes, *under([], NAMES, WEIGHTS[:, ::-1])[1:]])))


def test_sieves_in_inches():
    headers = ['3"', '1 1/2"', "3/4 in", '3/8"', "No. 4", "No. 10", "No. 40", "No. 200"]
    passing = 100 * WEIGHTS.cumsum(axis=1) / WEIGHTS.sum(axis=1, keepdims=True)
    data = read(turned(under(["Sieve", *headers], NAMES, passing[:, ::-1])))
    assert data.edges_um[1:] == pytest.approx([75, 425, 2000, 4750, 9525, 19050, 38100, 76200])


@pytest.mark.parametrize("pattern", ["size_{}_um", "x{}", "um{}"])
def test_underscores_for_decimal_points(pattern):
    headers = [pattern.format(f"{size:g}".replace(".", "_")) for size in LASER]
    check(read(under(["Sample", *headers], NAMES, PERCENT)), PERCENT, LASER)


def test_a_long_geometric_series_is_sizes_whatever_words_stand_around_it():
    check(read(under(["Sample", *(f"k_{size:g}_mu" for size in LASER)], NAMES, PERCENT)), PERCENT, LASER)


def test_sizes_that_lost_their_decimal_mark():
    data = read(under(["Sample", *np.where(LASER < 1, LASER, np.round(1000 * LASER))], NAMES, PERCENT))
    check(data, PERCENT, LASER)
    assert noted(data, "lost their decimal mark")


@pytest.mark.parametrize("turn", [list, turned])
def test_sizes_after_the_samples(turn):
    header, *rows = under(["Size (µm)", *LASER], NAMES, PERCENT)
    check(read(turn([*rows, header])), PERCENT, LASER, samples=NAMES)


def test_ranges_keep_their_sizes_beside_their_subtotals():
    headers = ["<2 µm", "2-6 µm", "6-20 µm", "2-20 µm", "20-63 µm", "63-200 µm", "20-200 µm"]
    parts = np.random.default_rng(0).dirichlet([3] * 5, 8) * 100
    columns = parts[:, :3], parts[:, 1:3].sum(axis=1), parts[:, 3:], parts[:, 3:].sum(axis=1)
    check(
        read(under(["Sample", *headers], NAMES, *columns)),
        parts,
        centres(np.array([2 / 3, 2, 6, 20, 63, 200])),
    )


def test_weighed_classes_without_a_size_are_asked_about():
    rows = under(["Sample", "Gravel", *(f"{size} mm" for size in MM[2:]), "Silt", "Clay"], NAMES, WEIGHTS)
    content = as_text(rows).encode()
    (answer,) = read_with_guesses(content).guesses.questions[0].answers.values()
    check(read(rows, **answer), WEIGHTS)


def test_a_pebble_count_without_a_unit_is_asked_about():
    content = as_text(under(["Site", 2, 4, 8, 16, 32, 64, 128, 256], NAMES, WEIGHTS.round())).encode()
    assert {"unit": "mm"} in read_with_guesses(content).guesses.questions[0].answers.values()


@pytest.mark.parametrize("beside", [["Bottom", "Top"], ["Mud %", "Carbon"]])
def test_what_follows_the_sieves_and_is_no_pan(beside):
    data = read(under(["Sample", *MM, *beside], NAMES, WEIGHTS[:, :0:-1], np.arange(8) + 2.0, np.arange(8.0)))
    check(data, WEIGHTS[:, 1:], data.sizes_um)


@pytest.mark.parametrize("again", [centres(EDGES).round(1), range(5, -3, -1)])
def test_centres_or_phi_under_the_ranges_are_no_sample(again):
    header, *rows = under(["Sample", *(f"{a:g}-{b:g} µm" for a, b in pairwise(EDGES))], NAMES, WEIGHTS)
    check_sieves(read([header, ["", *again], *rows]))
