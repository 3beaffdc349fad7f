"""Numbers among or next to the table that may belong to it. None is set aside in silence."""

import re
from dataclasses import replace
from itertools import combinations, product, takewhile

import numpy as np

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import is_missing
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import PAN, labels_in
from unmixcore.io.layout.parts import may_be_part
from unmixcore.io.layout.raw_table import rows_named, span_of
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.options import Correction, Doubt, Question

_MOST_ADDED = 4  # at either end: coarse, medium and fine silt, and clay
_FINEST_SIEVES = ((0.03, 0.081), (3.5, 5), (30, 81))  # in mm, phi and µm: near the limit of sand
_COMPLETE = 0.003  # of the whole: what rounding may take from samples that lack nothing
_MOST_BY_NAME = 30  # a longer series of sizes is worth more than a class without one


def check_unbroken(header: Header) -> None:
    """A column amid the classes is a subtotal or a remark, unless the series has a hole just there."""
    grid, columns, sizes = header.grid, header.columns, header.sizes
    beneath = header.beneath
    with np.errstate(all="ignore"):
        steps = np.abs(np.diff(np.log(sizes) if evidence.leans_geometric(sizes) else sizes))
    for at in () if header.tiles else np.flatnonzero(np.diff(columns) > 1).tolist():
        between = np.arange(columns[at] + 1, columns[at + 1])
        holding = between[np.isfinite(grid.numbers[np.ix_(beneath, between)]).any(axis=0)]
        if len(holding) and steps[at] > 1.6 * np.nanmedian(steps):
            raise _no_size(header, int(holding[0]))


def stray_notes(header: Header, taken: Ints, rows: Ints) -> list[str]:
    """Columns of numbers that look as if they might be classes too."""
    grid, labels = header.grid, labels_in(header.grid, header.row)
    columns = {*labels, *range(header.columns[0], header.columns[-1])}
    after = int(header.columns[-1]) + 1
    if after < grid.shape[1] and not grid.filled[: rows[0], after].any():
        columns.add(after)
    columns |= {
        at for at, end in ((int(header.columns[0]) - 1, 0), (after, -1)) if _continues(header, at, end)
    }
    strays = [c for c in sorted(columns - {0, *taken.tolist()}) if np.isfinite(grid.numbers[rows, c]).any()]
    named = vocabulary.listing(grid.text(header.row, column) or grid.column_name(column) for column in strays)
    note = f"Kept beside the classes, as they do not fit their series: {named}."
    subtotals = all(at in labels and labels[at].kind != "size" for at in strays) and _lacks_nothing(header)
    return [note if subtotals else Doubt(note)] if strays else []


def _continues(header: Header, column: int, end: int) -> bool:
    """Whether a column with a spoilt header holds amounts much like those of the class at that end."""
    grid = header.grid
    if not 0 < column < grid.shape[1] or len(header.beneath) < 3:
        return False
    text = grid.text(header.row, column)
    spoilt = is_missing(text) or text.startswith("#") or re.search(r"\d[.,]\d", text) is not None
    ratios = grid.numbers[header.beneath, column] / header.values[:, end]
    return (
        spoilt
        and not vocabulary.STATISTIC.within(text)
        and bool(np.mean((ratios > 0.1) & (ratios < 2)) > 0.7)
    )


def with_unlabelled_pan(header: Header, notes: list[str]) -> Header:
    """What lies under the finest of a stack of sieves is the pan, be it called "Bottom", "Mud" or nothing.

    Weights add up to no whole that could show it, so other likely neighbours are asked about.
    """
    grid, columns, sizes = header.grid, header.columns, header.sizes
    if any(label.kind != "size" for label in header.labels) or _lacks_nothing(header):
        return header
    called_so = vocabulary.SIEVE.within(header.caption) and evidence.leans_geometric(sizes)
    fine_first = _finest_comes_first(header)
    finest = sizes[0 if fine_first else -1]
    if not called_so and not (
        len(sizes) <= _MOST_BY_NAME and any(a <= finest <= b for a, b in _FINEST_SIEVES)
    ):
        return header
    before, after = (_textures_from(header, int(columns[end]), step) for end, step in ((0, -1), (-1, 1)))
    column = int(columns[0]) - 1 if fine_first else int(columns[-1]) + 1
    if len(before + after) > (column in before + after):
        named = vocabulary.listing(grid.text(header.row, at) for at in sorted(before + after))
        answer = {
            "classes": span_of(grid, [*before, *columns.tolist(), *after]),
            "header": grid.row_name(header.row),
        }
        notes.append(
            Question(
                f"{named} have no size, and were left out. Are they classes too?",
                {"Yes, take all by name": answer | {"unit": "none"}},
            )
        )
        return header
    if not 0 <= column < grid.shape[1]:
        return header
    name, pan = grid.text(header.row, column), grid.numbers[header.beneath, column]
    totals = np.nansum(header.values, axis=1)
    if np.isnan(pan).any() or np.allclose(pan, totals, rtol=0.03):
        return header
    proved = evidence.are_wholes(np.column_stack([header.values, pan]))
    of_a_slice = not vocabulary.FINES.within(name) and (
        fine_first or any(map(vocabulary.TOP.make_up, grid.row(header.row)))
    )
    if vocabulary.UNDER_THE_SIEVES.make_up(name) and not of_a_slice and (proved or "%" not in name):
        note = f"{name!r} stands next to the finest sieve, and was taken for the pan."
        notes.append(note if proved else Doubt(f"{note} If it is something else, ignore it."))
    elif fine_first or not called_so:
        return header
    elif not name:
        notes.append(
            Doubt(f"The values in {grid.column_name(column)} have no size and were taken for the pan.")
        )
    else:
        if may_be_part(name) and (pan < totals).all():
            notes.append(
                Doubt(f"{name!r} follows the finest sieve, and was left out. If it is the pan, name it Pan.")
            )
        return header
    labels = [PAN, *header.labels] if fine_first else [*header.labels, PAN]
    return replace(header, columns=np.sort(np.append(columns, column)), labels=labels)


def _lacks_nothing(header: Header) -> bool:
    if evidence.common_total(header.values) is None:
        return evidence.are_wholes(header.values)  # cumulative curves
    total = float(np.median(np.nansum(header.values, axis=1)))
    return abs(total / (evidence.whole_of(total) or np.inf) - 1) < _COMPLETE


def _finest_comes_first(header: Header) -> bool:
    sizes = header.known_sizes
    in_phi = not evidence.leans_geometric(sizes) and evidence.could_be_phi(sizes)
    return bool((sizes[0] < sizes[-1]) != in_phi)


def _textures_from(header: Header, end: int, step: int) -> list[int]:
    """The columns such as Gravel, or Silt and Clay, that follow on from one end of the sizes."""
    grid = header.grid
    onwards = range(end + step, grid.shape[1] if step > 0 else -1, step)
    found = list(takewhile(lambda at: vocabulary.TEXTURE.within(grid.text(header.row, at)), onwards))
    # With the sand among them, they sum the sample up.
    return [] if any("sand" in grid.text(header.row, at).lower() for at in found) else found


def completed(header: Header, notes: list[str]) -> Header:
    """With the columns next to the sizes that bring every sample up to 1 or 100: they are classes too.

    One such column at the fine end is a pan. Otherwise some classes have no size, and all go by name.
    """
    grid, added = header.grid, _completing(header)
    if not added:
        return header
    texts = [grid.text(header.row, column) for column in added]
    for column, text in zip(added, texts, strict=True):
        if len(added) == 1 and with_unlabelled_pan(header, []) is not header:
            return header
        if is_missing(text) or (any(map(str.isdigit, text)) and not vocabulary.TEXTURE.within(text)):
            raise _no_size(header, column)
    columns = np.sort(np.append(header.columns, added))
    found = f"The samples add up only with {vocabulary.listing(texts)}"
    comes_first = added[0] < header.columns[0]
    at_fine_end = comes_first == _finest_comes_first(header)
    open_already = header.labels[0 if comes_first else -1].kind in ("pan", "below")
    if len(added) == 1 and at_fine_end and not open_already and vocabulary.FINES.within(texts[0]):
        notes.append(Correction(f"{found}, so that was taken as the finest class."))
        labels = [PAN, *header.labels] if comes_first else [*header.labels, PAN]
        return replace(header, columns=columns, labels=labels)
    if len(header.columns) > _MOST_BY_NAME:
        notes.append(
            Doubt(f"{found}, which has no size and was left out. To keep it, mark it and type the sizes.")
        )
        return header
    notes.append(
        Doubt(f"{found}, for which no size is given. All classes go by name, unless you type their sizes.")
    )
    return replace(header, columns=columns, labels=[], closed=True)


def _completing(header: Header) -> list[int]:
    """The columns without a size that the samples need in order to add up."""
    grid, rows = header.grid, header.beneath
    if len(rows) < 3 or not np.nansum(header.values):
        return []
    totals, first, last = np.nansum(header.values, axis=1), int(header.columns[0]), int(header.columns[-1])
    reaches = product(
        range(min(first, _MOST_ADDED) + 1), range(min(grid.shape[1] - 1 - last, _MOST_ADDED) + 1)
    )
    beside = [
        [*range(first - before, first), *range(last + 1, last + 1 + after)]
        for before, after in sorted(reaches, key=sum)[1:]
    ]
    for added in (*beside, *_textures(header)):
        completed = totals + grid.numbers[np.ix_(rows, added)].sum(axis=1)
        whole = evidence.whole_of(float(np.median(completed)))
        if whole is None:
            continue
        short = np.median(np.abs(totals - whole))
        misses = np.abs(completed - whole)
        closes = np.median(misses) < 0.05 * short and np.quantile(misses, 0.75) < 0.02 * whole
        if closes and (short > 1e-4 * whole or len(added) == 1):
            return added
    return []


def _textures(header: Header) -> list[list[int]]:
    """Each choice among the columns such as Clay, Silt, Sand and Gravel, wherever they stand."""
    grid = header.grid
    others = np.setdiff1d(np.flatnonzero(grid.filled[header.row]), header.columns)[:200].tolist()
    named = [at for at in others if vocabulary.TEXTURE.within(grid.text(header.row, at))][: 2 * _MOST_ADDED]
    return [list(some) for count in range(1, _MOST_ADDED + 2) for some in combinations(named, count)]


def unread_above(header: Header) -> list[str]:
    """Rows of numbers over the classes that come before their header."""
    above = header.grid.numbers[: header.row, header.columns]
    full = np.flatnonzero(np.isfinite(above).mean(axis=1) >= 0.8)
    rows = np.array(
        [row for row in full.tolist() if not evidence.restates(above[row], header.sizes)], dtype=np.intp
    )
    return (
        [Doubt(f"Not read, as they come before the sizes: {rows_named(header.grid, rows)}.")]
        if len(rows)
        else []
    )


def _no_size(header: Header, column: int) -> InputError:
    return InputError(
        f"The header in {header.grid.place(header.row, column)}, "
        f"{header.grid.text(header.row, column)[:40]!r}, "
        "stands over a size class but is no size. Mend it, type the sizes (sizes=[2, 4, 8]), or point at "
        'the classes to keep (classes="B:F,H:M").'
    )
