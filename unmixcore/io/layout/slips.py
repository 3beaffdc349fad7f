"""A row of bare sizes that is one regular series but for a slip of the pen or of a spreadsheet."""

import numpy as np

from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import PAN, Label
from unmixcore.io.options import Correction, Doubt

_FEWEST = 5
_FEWEST_ROUNDED = 8
_THOUSAND = np.log(1000)
# Neighbouring classes differ by less than this factor, even in a stack of few sieves.
_WIDEST_STEP = np.log(4.5)


def with_slips_mended(labels: dict[int, Label]) -> tuple[dict[int, Label], tuple[str, ...]]:
    """The labels, by column, and a note if a part of them was a thousand times off."""
    labels = _with_signed_ends(labels)
    if unrounded := _unrounded({at: label for at, label in labels.items() if label.kind == "size"}):
        note = (
            f"The finest sizes are rounded so far that some read alike. {len(unrounded)} were worked out "
            "from the equal ratios of the series. If you have the exact sizes, type them."
        )
        return labels | unrounded, (
            Doubt(note).on_record("Rounded class sizes were restored from their series."),
        )
    bare = {at: label.low for at, label in labels.items() if label.kind == "size" and not label.unit}
    columns = np.array(list(bare), dtype=np.intp)
    columns = max(np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1), key=len)
    if len(columns) < _FEWEST:
        return labels, ()
    sizes = np.array([bare[at] for at in columns.tolist()])
    for end, beside, rest in ((0, 1, slice(1, None)), (-1, -2, slice(None, -1))):
        # Miners write what passes the 63 µm sieve as -63.
        mirrored = sizes[end] == -sizes[beside] < 0 and evidence.is_monotonic(sizes[rest])
        if mirrored and evidence.leans_geometric(sizes[rest]) and not evidence.is_even(sizes[rest]):
            return labels | {int(columns[end]): PAN}, ()
    columns, sizes = columns[sizes > 0], sizes[sizes > 0]
    steps = np.diff(np.log(sizes))
    if len(sizes) < _FEWEST or len(jumps := np.flatnonzero(np.abs(steps) > _WIDEST_STEP)) != 1:
        return labels, ()
    at = int(jumps[0])
    large = (np.arange(len(sizes)) > at) == (steps[at] > 0)
    mended = np.where(large, sizes / 1000, sizes)
    if not evidence.is_monotonic(mended) or abs(abs(steps[at]) - _THOUSAND) > _WIDEST_STEP:
        return labels, ()
    found = f"The sizes jump from {sizes[at]:g} to {sizes[at + 1]:g}"
    if not evidence.is_monotonic(sizes) and sizes[~large].min() >= 1 and sizes[~large].max() < 300:
        own = [Label(size, size, unit="um" if big else "mm") for size, big in zip(sizes, large, strict=True)]
        note = f"{found}, so they were read as changing between mm and µm there."
    elif (sizes[large] % 1 == 0).all() and (sizes[~large] < 1).all() and min(large.sum(), (~large).sum()) > 2:
        own = [Label(size, size) for size in mended.tolist()]
        note = (
            f"{found}: those from {sizes[large].min():g} up had lost their decimal mark, which was put back."
        )
    else:
        return labels, ()
    return labels | dict(zip(columns.tolist(), own, strict=True)), (Correction(note),)


def _with_signed_ends(labels: dict[int, Label]) -> dict[int, Label]:
    """-63 and +4000 at the ends of the ranges from 63 to 4000 are the open classes."""
    ranges = [at for at, label in labels.items() if label.kind == "range"]
    if len(ranges) < 3 or (finest := min(labels[at].low for at in ranges)) <= 0:
        return labels
    ends = {-finest: Label(finest, finest, "below")}
    coarsest = max(labels[at].high for at in ranges)
    ends[coarsest] = Label(coarsest, coarsest, "above")
    beside = {at: labels[at] for at in (ranges[0] - 1, ranges[-1] + 1) if at in labels}
    signed = {
        at: ends[one.low]._replace(unit=one.unit)
        for at, one in beside.items()
        if one.kind == "size" and one.low in ends
    }
    return labels | signed if any(one.kind == "below" for one in signed.values()) else labels


def _unrounded(labels: dict[int, Label]) -> dict[int, Label]:
    """0, 0, 0.1, 0.1, 0.2, ...: the sizes of a geometric series, if it gives all of these once rounded."""
    columns = np.array(list(labels), dtype=np.intp)
    columns = max(np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1), key=len)
    sizes = np.array([labels[at].low for at in columns.tolist()])
    if len(sizes) and sizes[0] > sizes[-1]:
        columns, sizes = columns[::-1], sizes[::-1]
    steps = np.diff(sizes)
    if len(sizes) < _FEWEST_ROUNDED or steps.min() != 0 or sizes[0] < 0 or (steps[-4:] == 0).any():
        return {}
    last_tie = int(np.flatnonzero(steps == 0)[-1])
    rounding = 10 ** np.floor(np.log10(steps[steps > 0].min()) + 1e-9)
    # The whole series; or its fine end, where the coarse classes are spaced otherwise.
    for stop in (len(sizes), max(last_tie + _FEWEST_ROUNDED, int(np.searchsorted(sizes, 30 * rounding)))):
        listed, places = sizes[:stop], np.arange(len(sizes))[:stop]
        slack = rounding / 2 + 0.005 * listed
        line = np.polyfit(places, np.log(np.fmax(listed, rounding)), 1, w=listed / slack)
        exact = np.exp(np.polyval(line, places))
        if (np.abs(exact - listed) <= 1.2 * slack).all() and evidence.leans_geometric(sizes[last_tie + 1 :]):
            coarse = rounding / exact > min(0.05, line[0] / 2)
            mended = zip(columns[:stop][coarse].tolist(), exact[coarse].tolist(), strict=True)
            return {at: labels[at]._replace(low=size, high=size) for at, size in mended}
    return {}
