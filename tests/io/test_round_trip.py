"""A random table, written in a random form, reads back as it was."""

from itertools import pairwise

import numpy as np
import pytest

import unmixcore as uc
from tests.io.writing import as_text, as_workbook, centres, check, mixtures, turned, under


def random_file(seed):
    """The file's content, and what it holds."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    count, classes = pick(1, 2, 3, 7, 20, 33), pick(6, 9, 20, 33, 93)
    edges = np.geomspace(pick(0.02, 0.4, 2), pick(600, 2000, 3500), classes + 1)
    form = pick("um", "um", "mm", "phi", "with unit", "in words", "ranges", "edges", "sieves", "sieves")
    if form == "sieves":  # the first class is the pan, and the last lies on the top sieve
        classes = int(random.integers(5, 17))
        edges = 62.5 * pick(2**0.5, 2 if classes < 11 else 2**0.25) ** np.arange(-1.0, classes)
    sizes = centres(edges)
    scale = pick("fractions", "percent", "weights", "weights" if form == "sieves" else "cumulative")
    listed = edges[1:] if scale == "cumulative" else sizes
    shares = pick(mixtures(sizes, count, seed) / 100, random.dirichlet(np.ones(classes), count))
    depth = pick(np.arange(count) * 0.5, np.cumsum(random.integers(1, 9, count)) * 1.0, None)
    pattern = pick("S{}", "Kern é {}", "3_{}")
    samples = [pattern.format(number) for number in range(1, count + 1)]
    in_mm = random.random() < 0.5
    sieves = [float(f"{size / 1000 if in_mm else size:.4g}") for size in edges[1:-1]]
    headers = {
        "um": listed, "mm": [f"{size / 1000:.6g} mm" for size in listed], "phi": -np.log2(listed / 1000),
        "with unit": [f"{size:.5g} µm" for size in listed], "edges": edges,
        "in words": [f"vol_{size:.5g}_microm_share" for size in listed],
        "ranges": [f"{a:.5g}-{b:.5g}" for a, b in pairwise(edges)],
        "sieves": [pick("Pan", "<0.063" if in_mm else "<63"), *sieves],
    }[form]  # fmt: skip
    amounts = {
        "fractions": shares, "percent": 100 * shares, "cumulative": 100 * shares.cumsum(axis=1),
        "weights": shares * random.uniform(5, 60, (count, 1)),
    }[scale]  # fmt: skip
    order = pick(1, 1, -1)
    headers, amounts = list(headers)[::order], amounts[:, ::order].tolist()
    if form == "edges":
        amounts = [[*row, ""] for row in amounts]
    beside = {"Sample": samples} | ({} if depth is None else {"Depth (cm)": depth})
    # A random D50 must not sway the reader; but that of a lone sample can agree with a reading by chance.
    others = ("Obscuration", "D50" if count > 1 else "Mode", "Carbonate")
    beside |= {name: random.uniform(1, 90, count) for name in others[: pick(0, 0, 1, 3)]}
    layout = pick(
        "rows",
        "rows",
        "columns",
        "columns",
        "long" if form not in ("edges", "in words") and count > 1 else "rows",
    )
    if layout == "long":
        cells = (
            [*own, *pair]
            for *own, row in zip(*beside.values(), amounts, strict=True)
            for pair in zip(headers, row, strict=True)
        )
        rows = [[*beside, "Size", "Amount"], *cells]
    else:
        before, after = list(beside)[: (cut := pick(1, 9, 9))], list(beside)[cut:]
        rows = under(
            [*before, *headers, *after],
            *map(beside.get, before),
            np.array(amounts, dtype=object),
            *map(beside.get, after),
        )
        if layout == "rows" and count > 3 and random.random() < 0.2:
            rows[3:3] = [[], rows[0]]
        rows = turned(rows) if layout == "columns" else rows
    rows = [
        *pick([], [["Core 7, second run"]], [["Lake survey"], [], ["Operator", "AB"], []]),
        *rows,
        *pick([], [[], ["End"]]),
    ]
    if random.random() < 0.15:
        content = as_workbook({"Data": rows}, pick("xlsx", "xls"))
    else:
        separator, decimal = pick(
            (",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("|", "."), (",", ",")
        )
        text = as_text(rows, separator, decimal, pick("\n", "\r\n", "\r"))
        content = text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    return content, (shares, sizes, depth, samples)


@pytest.mark.parametrize("seed", range(100))
def test_a_random_table_in_a_random_form(seed):
    content, truth = random_file(seed)
    check(uc.read(content), *truth)
