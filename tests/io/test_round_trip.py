"""One known table, written in a random combination of all layouts, reads back as it was or is refused."""

from itertools import pairwise

import numpy as np
import pytest

import unmixcore as uc
from tests.io.lab_files import beaker_logs, medians, summaries
from tests.io.writing import as_text, as_workbook, centres, check, mixtures, named, turned

GRADES = [
    "Clay", "Very fine silt", "Fine silt", "Medium silt", "Coarse silt", "Very fine sand", "Fine sand",
    "Medium sand", "Coarse sand", "Very coarse sand",
]  # fmt: skip
OTHER_SHEETS = [*summaries(), *beaker_logs(), [["Read me"], ["Measured in", 2021]]]


class RandomFile:
    """Each step picks one of the ways in which labs write that part of a table."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.count = self.pick(1, 2, 3, 7, 20, 33)
        self.form = self.pick(
            "um",
            "um",
            "mm",
            "phi",
            "unit",
            "words",
            "ranges",
            "edges",
            "sieves",
            "sieves",
            "grades",
            "subtotals",
        )
        self.edges = self._edges()
        sizes = centres(self.edges)
        rough = self.random.dirichlet(np.ones(len(sizes)), self.count)
        self.shares = self.pick(mixtures(sizes, self.count, seed) / 100, rough)
        stacked = self.form in ("sieves", "grades", "subtotals")
        self.scale = self.pick("fractions", "percent", "weights", "percent" if stacked else "cumulative")
        steps = np.cumsum(self.random.integers(1, 9, self.count)) * 1.0
        self.depth = self.pick(np.arange(self.count) * 0.5, steps, None)
        pattern = self.pick("S{}", "Kern é {}", "3_{}")
        self.samples = [pattern.format(number) for number in range(1, self.count + 1)]
        self.truth = self.shares, sizes, self.depth, self.samples

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def _edges(self):
        if self.form == "grades":
            return 1000 * 2.0 ** np.arange(-9, 2)
        if self.form == "sieves":  # the first class is the pan, and the last lies on the top sieve
            classes = int(self.random.integers(5, 17))
            return 62.5 * self.pick(2**0.5, 2 if classes < 11 else 2**0.25) ** np.arange(-1.0, classes)
        return np.geomspace(self.pick(0.02, 0.4, 2), self.pick(600, 2000, 3500), self.pick(7, 10, 21, 34, 94))

    def _classes(self):
        """Their headers, and the amounts under them."""
        edges, in_mm = self.edges, self.pick(False, True)
        listed = edges[1:] if self.scale == "cumulative" else centres(edges)
        sieves = [float(f"{size / 1000 if in_mm else size:.4g}") for size in edges[1:-1]]
        ranges = [*pairwise(edges), (edges[0], edges[3]), (edges[2], edges[-1])]
        headers = {
            "um": listed, "mm": [f"{size / 1000:.6g} mm" for size in listed], "phi": -np.log2(listed / 1000),
            "unit": [f"{size:.5g} µm" for size in listed], "edges": edges, "grades": GRADES,
            "words": [f"vol_{size:.5g}_microm_share" for size in listed],
            "ranges": [f"{a:.5g}-{b:.5g}" for a, b in pairwise(edges)],
            "subtotals": [f"Result In Range ({a:.5g},{b:.5g}) µm" for a, b in ranges],
            "sieves": [self.pick("Pan", "<0.063" if in_mm else "<63"), *sieves],
        }[self.form]  # fmt: skip
        amounts = {
            "fractions": self.shares, "percent": 100 * self.shares,
            "cumulative": 100 * self.shares.cumsum(axis=1),
            "weights": self.shares * self.random.uniform(5, 60, (self.count, 1)),
        }[self.scale]  # fmt: skip
        if self.form == "subtotals":
            amounts = np.column_stack([amounts, amounts[:, :3].sum(axis=1), amounts[:, 2:].sum(axis=1)])
        order = self.pick(1, 1, -1)
        return list(headers)[::order], [[*row, *[""] * (self.form == "edges")] for row in amounts[:, ::order]]

    def _beside(self):
        beside = {"Sample": self.samples} | ({} if self.depth is None else {"Depth (cm)": self.depth})
        if self.depth is not None and self.pick(False, False, True):
            at = np.arange(self.count)
            beside |= {
                "Site": ["U1"] * len(at),
                "Hole": ["A"] * len(at),
                "Core": 1 + at // 4,
                "Section": 1 + at % 4,
            }
        others = {name: self.random.uniform(1, 90, self.count) for name in ("Obscuration", "Carbonate")}
        others["D50"] = medians(100 * self.shares, self.edges)
        return beside | dict(list(others.items())[: self.pick(0, 0, 1, 3)])

    def tables(self, parts):
        """The rows of each of so many parts of the samples."""
        (headers, amounts), beside = self._classes(), self._beside()
        others = ["long"] * (self.form not in ("edges", "words", "subtotals") and self.count >= 2 * parts)
        plain = self.form == "um" and self.scale == "percent" and len(headers) > 8 and headers[0] < headers[1]
        layout, cut = (
            self.pick("rows", "rows", "columns", "columns", *others, *["records"] * 3 * bool(plain)),
            self.pick(1, 9, 9),
        )
        for part in np.array_split(np.arange(self.count), parts):
            lines = [([column[at] for column in beside.values()], amounts[at]) for at in part]
            if layout == "long":
                cells = ([*own, *pair] for own, row in lines for pair in zip(headers, row, strict=True))
                rows = [[*beside, "Size", "Amount"], *cells]
            elif layout == "records":
                cells = ([*own, *np.column_stack([headers, row]).ravel()] for own, row in lines)
                rows = [[*beside, *["Diameter", "q (%)"] * len(headers)], *cells]
            else:
                rows = [[*own[:cut], *row, *own[cut:]] for own, row in [(list(beside), headers), *lines]]
                if layout == "rows" and len(part) > 3 and self.random.random() < 0.2:
                    rows[3:3] = [[], rows[0]]
                rows = turned(rows) if layout == "columns" else rows
            above = self.pick([], [["Core 7, second run"]], [["Lake survey"], [], ["Operator", "AB"], []])
            yield [*above, *rows, *self.pick([], [[], ["End"]], [[], ["Checked", 2021], ["Blank", 0.02]])]

    def _text(self, rows):
        marks = self.pick(
            (",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("|", "."), (",", ",")
        )
        text = as_text(rows, *marks, self.pick("\n", "\r\n", "\r"))
        return text.encode(self.pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))

    def written(self):
        """What to give `read`: the source and the options."""
        parts = min(self.count, self.pick(1, 1, 1, 3))
        tables = list(self.tables(parts))
        if self.random.random() > 0.25:
            return [named(f"part {at}.txt", self._text(rows)) for at, rows in enumerate(tables)], {}
        sheets = {"First": self.pick(*OTHER_SHEETS)} if self.count > 6 and len(self.edges) > 20 else {}
        sheets |= {f"Part {at}": rows for at, rows in enumerate(tables)}
        return as_workbook(sheets, self.pick("xlsx", "xls")), {"sheet": "all"} if parts > 1 else {}


def outcome(seed):
    """True if it reads back, and False if it is refused with a way forward. A misread raises."""
    file = RandomFile(seed)
    source, options = file.written()
    try:
        data = uc.read(source, **options)
    except uc.InputError as error:
        assert "=" in str(error) and "make sense" not in str(error)
        return False
    check(data, *file.truth)
    return True


@pytest.mark.parametrize("seeds", [range(start, start + 20) for start in range(0, 80, 20)], ids=str)
def test_a_random_table_in_a_random_form(seeds):
    assert sum(map(outcome, seeds)) >= 19
