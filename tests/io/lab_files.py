"""Synthetic files of the kinds that labs publish, as untidy as theirs. Each comes with what it holds."""

from itertools import pairwise

import numpy as np

from tests.io.writing import centres, mixtures, named, names, under

EDGES = np.geomspace(0.375, 2000, 93)
SIZES = centres(EDGES)
AMOUNTS = mixtures(SIZES, 40).round(4)
DEPTH = 2.5 * np.arange(1, 41)
RANDOM = np.random.default_rng(0)


def medians(amounts, edges):
    return np.array([np.exp(np.interp(50, np.append(0, row.cumsum()), np.log(edges))) for row in amounts])


def between(low, high):
    return AMOUNTS[:, (low < SIZES) & (high > SIZES)].sum(axis=1)


def series(samples=slice(None)):
    return under(["Sample", "Depth (cm)", *SIZES], names(40)[samples], DEPTH[samples], AMOUNTS[samples])


def one_run(at, name=None):
    """A Coulter report: particulars, then lower limits beside the amounts and their running total."""
    particulars = [["LS 13 320"], ["File name:", f"{name or at}.$ls"], ["Operator:", "AB"], ["Run:", 1], []]
    header = ["Channel Diameter (Lower) um", "Diff. Volume %", "Cum. < Volume %"]
    body = under(header, EDGES[:-1], AMOUNTS[at], AMOUNTS[at].cumsum() - AMOUNTS[at])
    return [*particulars, *body, [2000.0, "", 100.0]]


def beaker_log(count=30):
    tare, net = RANDOM.uniform(48, 52, count).round(4), RANDOM.uniform(0.2, 0.9, count).round(4)
    return tare, net, np.arange(1, count + 1)


def beaker_logs():
    tare, net, number = beaker_log()
    yield under(["Beaker", "Weight (g)"], number, net)
    yield under(["Beaker #", "Empty (g)", "Full (g)", "Sediment (g)"], number + 100, tare, tare + net, net)
    header = ["Sample", "Beaker no", "Beaker wt", "Beaker + wet", "Beaker + dry", "Water"]
    yield [["Pipette log"], [], *under(header, names(30), number, tare, tare + 3 * net, tare + net, 2 * net)]
    yield under(["Depth (cm)", "Tare", "Gross", "Net"], DEPTH[:30], tare, tare + net, net)
    yield under(["Tin", "m1", "m2", "m3"], 3 * number, tare, tare + 3 * net, tare + net)


def summaries():
    d50, textures = medians(AMOUNTS, EDGES), [between(0, 4), between(4, 63), between(63, 2000)]
    yield under(["Depth (mm)", "D50"], 10 * DEPTH, d50)
    yield [
        ["Grain size, core 3"],
        *under(["Depth (mm)", "Mean size (µm)", "Sand %"], DEPTH, d50, textures[2]),
    ]
    yield under(["Depth", "Clay", "Silt", "Sand"], DEPTH, *textures)
    yield under(["Sample", "<4 µm", "4-63 µm", "63-2000 µm", "D50"], names(40), *textures, d50)
    yield under(["cm", "LOI", "MS", "Grain size"], np.geomspace(1, 300, 40).round(1), *textures[:2], d50)
    yield under(["Distance (mm)", "Grain size"], 5.0 * np.arange(1, 301), RANDOM.uniform(5, 9, 300))


def drilled(holes, section="Sect", depths=("Top depth CSF-A (m)", "Bottom depth CSF-A (m)")):
    """A sample in each section, with its offset there. The rows and each sample's depth below the floor."""
    each = 40 // len(holes)
    at = np.tile(np.arange(each), len(holes))
    core, sect, offset = 1 + at // 5, 1 + at % 5, RANDOM.integers(5, 140, len(at))
    top = (9.5 * (core - 1) + 1.5 * (sect - 1) + offset / 100).round(2)
    site, hole = np.repeat(holes, each, axis=0).T
    header = ["Exp", "Site", "Hole", "Core", "Type", section, "A/W", "Top offset (cm)", "Bottom offset (cm)"]
    sect = ["CC" if one == 5 else one for one in sect]
    columns = [[341] * len(at), site, hole, core, ["H"] * len(at), sect, ["W"] * len(at), offset, offset + 2]
    ends = (top, top + 0.02)[: len(depths)]
    return under([*header, *depths, *SIZES], *columns, *ends, AMOUNTS[: len(at)]), np.mean(ends, axis=0)


SIEVES = 1000 * 2.0 ** np.arange(-4.5, 2.1, 0.25)
SIEVED = mixtures(centres(SIEVES), 6, 3).round(3)


def image_analysis(at, titles=("p3 [%]", "Q3 [%]"), shapes=("SPHT3", "Symm3", "b/l3", "PDN"), below=0):
    """A Camsizer's report: two limits, amounts, shapes, and further blocks under the table."""
    amounts, limits = SIEVED[at], (SIEVES / 1000).round(5)
    forms = [*RANDOM.uniform(0.6, 0.95, (len(shapes) - 1, len(amounts))).round(3), (900 * amounts).round()]
    measures = [amounts.cumsum() if title[:2] in ("Q3", "pa") else amounts for title in titles]
    table = under(["Size class", "[mm]", *titles, *shapes], limits[:-1], limits[1:], *measures, *forms)
    steps = np.linspace(0, 1, 41)
    by_shape = mixtures(np.exp(steps[1:]), 1, at)[0]
    by_shape = by_shape, by_shape.cumsum()
    blocks = [
        [[], ["Q3 [%]", 10.0, 50.0, 90.0], ["x [mm]", 0.11, 0.42, 1.3], [], ["Mean value SPHT3", 0.85]],
        [[], *under(["Shape class", "b/l", "p3 [%]", "Q3 [%]"], steps[:-1], steps[1:], *by_shape)],
        [["Q3 [%]", "x [mm]"], [10.0, 0.11], [50.0, 0.42], [90.0, 1.3], ["SPAN3", 2.1], ["U3", 3.3]],
        [[], ["x [mm]", "Q0 [%]", "SPHT0"], *under([], limits[1:], np.linspace(40, 100, 26), forms[0])[1:]],
    ]  # fmt: skip
    head = [
        [f"dune_{at}.rdf", "sand.afg", "0.5 %"],
        ["12.03.2021", "10:41", "3 min 2 s"],
        ["Company", "Lab"],
        [],
    ]
    return [*head, *table, *blocks[below]]


def coulter_raw(at, last_zero=False):
    heights = [*(0.37 * AMOUNTS[at]), *[0.0] * last_zero]
    lines = [
        "LS", "[common]", f"fname= C:\\LS\\core 3, run {at}.$ls", "GroupID= Lake", f"SampleID= LK {at}",
        "Comment1= sonicated, 60 s; 5 %", "[Instrument]", "Obs= 9.1", "[#Flux]", *RANDOM.uniform(1, 900, 126),
        "[#Bindiam]", *(f" {edge:.6g}" for edge in EDGES), "[#Binheight]", *(f" {h:.6e}" for h in heights),
        "[SizeStats]", "Mean= 41.2", "[#Angles]", *np.geomspace(0.01, 40, 126), "[end]",
    ]  # fmt: skip
    return named(f"LK_{at:02}.$ls", "\r\n".join(map(str, lines)))


def in_ranges(limits, extra, order=None):
    """Mastersizer's user ranges, with wider ones among them."""
    ranges = [*pairwise(limits), *extra]
    ranges = ranges if order is None else [ranges[at] for at in order(ranges)]
    header = [
        "Record Number",
        "Sample Name",
        "Dx (50)",
        *(f"Result In Range ({a},{b}) μm" for a, b in ranges),
    ]
    amounts = (between(*pair).round(2) for pair in ranges)
    rows = under(header, np.arange(1, 41), names(40), medians(AMOUNTS, EDGES), *amounts)
    return rows, np.column_stack([between(*pair).round(2) for pair in pairwise(limits)])


def pollen(units, total="Total", percent=False):
    taxa = [
        "Pinus",
        "Betula",
        "Quercus",
        "Alnus",
        "Corylus",
        "Poaceae",
        "Artemisia",
        "Ulmus",
        "Tilia",
        "Acer",
    ]
    counts = RANDOM.poisson(RANDOM.uniform(0.5, 1.5, (25, 10)) * [150, 80, 40, 30, 20, 60, 9, 2, 1, 0.4])
    amounts = (100 * counts / counts.sum(axis=1, keepdims=True)).round(1) if percent else counts
    rows = under(["Depth", "Age", *taxa, total], DEPTH[:25], 41.5 * DEPTH[:25], amounts, counts.sum(axis=1))
    rows.insert(1, ["cm", "cal yr BP", *[units] * 10, "grains" if percent else units])
    return rows, amounts
