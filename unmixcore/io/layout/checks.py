"""The checks that choose where a sheet's table is. `io.verdicts` says how they count.

Those of a header ask whether its row holds sizes, holds names, or is no header at all. Those of the
amounts ask whether the numbers under it are samples of a composition.
"""

import numpy as np

from unmixcore.io import vocabulary
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import Label
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.verdicts import Judged, Verdict, if_so, judge, unless

# So many sizes in a regular series cannot be chance.
_LONG_SERIES = 8
# The spread of the classes' usual amounts over that of the samples' totals, as a logarithm.
_CLEAR_CONTRAST = 0.3


def adds_up(header: Header) -> Verdict:
    """A table may set a cumulative curve or an error beside each sample, so one whole in five counts."""
    totals = np.nansum(header.values, axis=1)
    some = header.sized and np.mean(np.abs(totals - 100) < 0.5) >= 0.2
    return if_so(some or evidence.are_wholes(header.values))


def totals_are_alike(header: Header) -> Verdict:
    return if_so(header.closed or evidence.common_total(header.values) is not None)


def curves_are_smooth(header: Header) -> Verdict:
    return if_so(_is_a_curve(header) and evidence.are_smooth(header.values))


def curves_tail_off(header: Header) -> Verdict:
    return if_so(_is_a_curve(header) and evidence.tails_off(header.values))


def classes_differ_more_than_samples(header: Header) -> Verdict:
    contrast = evidence.contrast(header.values)
    return None if abs(contrast) < _CLEAR_CONTRAST else contrast > 0


def takes_most_of_the_numbers(header: Header) -> Verdict:
    numbers = np.isfinite(header.grid.numbers[header.beneath]).sum()
    return if_so(2 * np.isfinite(header.values).sum() > numbers)


def sizes_are_in_order(header: Header) -> Verdict:
    sizes = header.known_sizes
    distinct = sizes[np.append(True, np.diff(sizes) != 0)]
    if len(distinct) < 0.7 * len(sizes) or not evidence.is_monotonic(distinct):
        return False
    return if_so(len(sizes) > 3 or adds_up(header))  # any three numbers are in order one time in three


def spaced_like_sizes(header: Header) -> Verdict:
    sizes = np.unique(header.known_sizes)
    if len(sizes) < 3 or evidence.is_numbering(sizes):
        return None
    phi = evidence.could_be_phi(sizes) and (evidence.is_even(sizes) or sizes[0] < 0)
    return if_so(phi or evidence.is_geometric(sizes) or evidence.leans_geometric(sizes))


def series_is_regular(header: Header) -> Verdict:
    sizes = np.unique(header.known_sizes)
    if len(sizes) < 5 or evidence.is_numbering(sizes):
        return None
    return if_so(evidence.is_geometric(sizes) or (evidence.could_be_phi(sizes) and evidence.is_even(sizes)))


def headers_have_units(header: Header) -> Verdict:
    return if_so(np.mean([label.unit is not None for label in header.labels]) >= 0.5)


def an_end_class_is_open(header: Header) -> Verdict:
    return if_so(any(label.kind in ("pan", "below", "above") for label in header.labels))


def the_file_calls_them_sizes(header: Header) -> Verdict:
    return if_so(vocabulary.SIZE.within(header.caption))


def not_called_depths(header: Header) -> Verdict:
    """ "Depth" in the corner may head the row or the column, but not a column of taxa."""
    grid = header.grid
    if header.columns[0] != 1 or not _is_depth_or_age(grid.text(header.row, 0)):
        return None
    names = [grid.text(row, 0) for row in header.beneath.tolist()]
    return unless(
        len(names) > 2 and all(name[:1].isalpha() for name in names) and not vocabulary.are_serial(names)
    )


def not_sizes_of_one_taxon(header: Header) -> Verdict:
    """Such as the size groups of one diatom, among other taxa."""
    few = len(header.labels) < _LONG_SERIES
    return unless(few and all(map(_names_a_thing, header.labels)) and not adds_up(header))


def unlike_a_sample(header: Header) -> Verdict:
    if not header.bare or (_is_long_series(header) and adds_up(header) and (header.known_sizes > 0).all()):
        return None
    return unless(evidence.resembles_a_sample(np.nan_to_num(header.sizes), header.values))


def is_no_whole_itself(header: Header) -> Verdict:
    total = evidence.common_total(header.values) if header.bare else None
    return unless(total and abs(header.known_sizes.sum() - total) < 0.01 * total)


def fills_its_row(header: Header) -> Verdict:
    """A stretch of a sample may run one way too."""
    row = header.grid.numbers[header.row]
    own = row[np.isfinite(row)]
    return unless(
        header.bare
        and not _is_long_series(header)
        and np.isin(own, header.sizes).sum() < 0.7 * len(own) - 0.5
    )


def stands_on_top(header: Header) -> Verdict:
    """A row of numbers right under other numbers, or under names, is more likely a sample."""
    if not header.bare or header.row == 0 or header.amid:
        return None
    grid, above = header.grid, header.grid.numbers[header.row - 1, header.columns]
    if np.isfinite(above).mean() > 0.7:
        return unless(not evidence.restates(above, header.sizes))
    names = [grid.text(header.row - 1, column) for column in header.columns.tolist()]
    named = all(names) and np.isnan(above).all() and len(set(names[:3])) > 1
    return unless(named and not _is_long_series(header) and not all(map(vocabulary.is_placeholder, names)))


def names_are_words(header: Header) -> Verdict:
    """S1, S2, S3 name samples, and not what they hold."""
    return None if len(header.names) < 2 else not vocabulary.are_serial(header.names)


def names_are_known(header: Header) -> Verdict:
    known = sum(map(vocabulary.names_a_substance, header.names))
    return if_so(known >= 3 or header.statistics)


def the_corner_agrees(header: Header) -> Verdict:
    """ "Taxon" in the corner heads the file's first column, which then holds the classes."""
    corner = header.grid.text(header.row, 0)
    return header.grid.turned if vocabulary.PART.within(corner) else if_so(_is_depth_or_age(corner))


def first_row_is_like_the_rest(header: Header) -> Verdict:
    first, rest = np.nan_to_num(header.values[0]), header.values[1:]
    if evidence.are_wholes(first[None]):
        return True
    return False if len(rest) and evidence.common_total(rest) else None


def _is_a_curve(header: Header) -> bool:
    """Whether the order of the classes means anything, as that of taxa or of samples does not."""
    return header.sized or header.row < 0 or all(map(vocabulary.is_placeholder, header.names[:20]))


def _is_depth_or_age(text: str) -> bool:
    return vocabulary.DEPTH.within(text) or vocabulary.AGE.within(text)


def _is_long_series(header: Header) -> bool:
    sizes = np.unique(header.known_sizes)
    return len(sizes) >= _LONG_SERIES and evidence.is_geometric(sizes)


def _names_a_thing(label: Label) -> bool:
    return len(label.prefix) > 3 and not any(
        kind.within(label.prefix) for kind in (vocabulary.SIZE, vocabulary.TEXTURE, vocabulary.AMOUNT)
    )


OF_SIZES = (
    sizes_are_in_order, spaced_like_sizes, series_is_regular, headers_have_units, an_end_class_is_open,
    the_file_calls_them_sizes, not_called_depths, not_sizes_of_one_taxon, unlike_a_sample, is_no_whole_itself,
    fills_its_row, stands_on_top,
)  # fmt: skip
OF_NAMES = (names_are_words, names_are_known, the_corner_agrees)
OF_NO_HEADER = (first_row_is_like_the_rest,)
OF_AMOUNTS = (
    adds_up, totals_are_alike, curves_are_smooth, curves_tail_off, classes_differ_more_than_samples,
    takes_most_of_the_numbers,
)  # fmt: skip
# Any one of these shows that a row holds sizes, or that the rows under it are whole samples.
PROOFS = frozenset((adds_up, headers_have_units, the_file_calls_them_sizes))


def judged(header: Header) -> Judged[Header]:
    own = OF_SIZES if header.sized else OF_NAMES if header.row >= 0 else OF_NO_HEADER
    return judge(header, (*own, *OF_AMOUNTS))


def judged_if_tenable(header: Header) -> Judged[Header] | None:
    """A row of sizes needs more checks for it than against it, and proof if there is any against it."""
    own = judge(header, OF_SIZES)
    if own.support < 1:
        return None
    whole = own.also(OF_AMOUNTS)
    return whole if not own.failed or whole.passed & PROOFS or _is_long_series(header) else None
