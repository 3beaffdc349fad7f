"""The checks that choose where a sheet's table is. `io.verdicts` says how they count.

Those of a header ask whether its row holds sizes, holds names, or is no header at all. Those of the
amounts ask whether the numbers under it are samples of a composition.
"""

import numpy as np

from unmixcore.io import vocabulary
from unmixcore.io.layout import evidence
from unmixcore.io.layout.labels import Label
from unmixcore.io.layout.raw_table import Reshaped
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.verdicts import Judged, Verdict, if_so, judge, unless

# With this many more checks for it than against it, a reading needs no warning.
CONVINCING = 4
_FEWEST_CORRELATED = 6
# So many sizes in a regular series cannot be chance.
_LONG_SERIES = 8
# The spread of the classes' usual amounts over that of the samples' totals, as a logarithm.
_CLEAR_CONTRAST = 0.3


def adds_up(header: Header) -> Verdict:
    """A table may set a cumulative curve or an error beside each sample, so one whole in five counts."""
    totals = np.nansum(header.values, axis=1)
    some = header.sized and np.mean(np.abs(totals - 100) < 0.5) >= 0.2
    return if_so(some or evidence.are_wholes(header.curves))


def totals_are_alike(header: Header) -> Verdict:
    return if_so(header.closed or evidence.common_total(header.curves) is not None)


def curves_are_smooth(header: Header) -> Verdict:
    return if_so(_is_a_curve(header) and evidence.are_smooth(header.curves))


def curves_tail_off(header: Header) -> Verdict:
    return if_so(_is_a_curve(header) and evidence.tails_off(header.curves))


def classes_differ_more_than_samples(header: Header) -> Verdict:
    contrast = evidence.contrast(header.curves)
    return None if abs(contrast) < _CLEAR_CONTRAST else contrast > 0


def takes_most_of_the_numbers(header: Header) -> Verdict:
    return if_so(header.share_of_the_numbers > 0.5)


def follows_the_stated_size(header: Header) -> Verdict:
    """The curves are coarser where a median or mean beside them is, in whichever unit."""
    if not _is_a_curve(header) or header.row < 0 or len(header.beneath) < _FEWEST_CORRELATED:
        return None
    grid, amounts = header.grid, np.nan_to_num(header.values)
    centres = (
        amounts
        @ np.argsort(np.argsort(header.sizes) if header.sized else header.columns)
        / amounts.sum(axis=1)
    )
    beside = np.flatnonzero(grid.filled[header.row] & np.isnan(grid.numbers[header.row]))[:300].tolist()
    stated = [at for at in beside if vocabulary.AVERAGE_SIZE.within(grid.text(header.row, at))]
    ranks = [np.argsort(np.argsort(grid.numbers[header.beneath, at])) for at in stated]
    return if_so(any(abs(np.corrcoef(own, np.argsort(np.argsort(centres)))[0, 1]) > 0.9 for own in ranks))


def its_form_recurs(header: Header) -> Verdict:
    """The same classes come round for every sample, or run on from panel to panel."""
    return if_so(isinstance(header, Reshaped))


def sizes_are_in_order(header: Header) -> Verdict:
    if header.tiles:
        return True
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


def is_no_other_series(header: Header) -> bool:
    """Depths, beakers and classes of shape rise in regular steps too. Their heading gives them away.

    In the corner, "Depth" may head the samples' names instead: the numbers then say which it is.
    """
    first = int(header.columns[0])
    heading = header.grid.text(header.row, first - 1) if first and header.bare else ""
    if vocabulary.SIZE.within(heading) or not (
        vocabulary.describes_sample(heading) or vocabulary.NO_SIZE.within(heading)
    ):
        return True
    if vocabulary.SHAPE.within(heading):
        return False
    names = [header.grid.text(row, first - 1) for row in header.beneath.tolist()]
    worded = all(name[:1].isalpha() for name in names) and not (
        len(names) > 2 and vocabulary.are_serial(names)
    )
    ordered = _is_depth_or_age(heading) or not vocabulary.describes_sample(heading)
    if evidence.are_wholes(header.values) or not (header.grid.turned or (worded and ordered)):
        return True
    return bool(spaced_like_sizes(header) and not (worded and ordered))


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
    return (
        header.sized
        or (header.row < 0 and not isinstance(header, Reshaped))
        or all(map(vocabulary.is_placeholder, header.names[:20]))
    )


def _is_depth_or_age(text: str) -> bool:
    return vocabulary.DEPTH.within(text) or vocabulary.AGE.within(text)


def _is_long_series(header: Header) -> bool:
    sizes = np.unique(header.known_sizes)
    return len(sizes) >= _LONG_SERIES and evidence.is_geometric(sizes)


def _names_a_thing(label: Label) -> bool:
    return len(label.prefix) > 3 and not any(
        kind.within(label.prefix) for kind in (vocabulary.SIZE, vocabulary.TEXTURE, vocabulary.AMOUNT)
    )


_OF_ANY_SIZES = (
    sizes_are_in_order, spaced_like_sizes, series_is_regular, headers_have_units, an_end_class_is_open,
    the_file_calls_them_sizes,
)  # fmt: skip
OF_SIZES = (
    *_OF_ANY_SIZES,
    not_sizes_of_one_taxon,
    unlike_a_sample,
    is_no_whole_itself,
    fills_its_row,
    stands_on_top,
)
OF_NAMES = (names_are_words, names_are_known, the_corner_agrees)
OF_NO_HEADER = (first_row_is_like_the_rest,)
OF_AMOUNTS = (
    adds_up, totals_are_alike, curves_are_smooth, curves_tail_off, classes_differ_more_than_samples,
    takes_most_of_the_numbers, follows_the_stated_size,
)  # fmt: skip
# Any one of these shows that a row holds sizes, or that the rows under it are whole samples.
PROOFS = frozenset((adds_up, headers_have_units, the_file_calls_them_sizes))


def judged(header: Header) -> Judged[Header]:
    if isinstance(header, Reshaped):  # its classes are in no row that could be mistaken
        own = _OF_ANY_SIZES if header.sized else (names_are_words, names_are_known)
        return judge(header, (*own, its_form_recurs, *OF_AMOUNTS))
    return judge(
        header, (*(OF_SIZES if header.sized else OF_NAMES if header.row >= 0 else OF_NO_HEADER), *OF_AMOUNTS)
    )


def is_proved(reading: Judged[Header]) -> bool:
    """Whether a reading needs no warning. Classes that go by name must add up, or be known."""
    if reading.candidate.sized:
        return reading.support >= CONVINCING or bool(reading.passed & PROOFS)
    return reading.candidate.closed or bool(reading.passed & {adds_up, names_are_known, its_form_recurs})


def may_be_a_composition(header: Header) -> bool:
    """Unless they add up, named columns must be several, and differ in proportion as weighings do not."""
    if header.row < 0 or header.statistics or adds_up(header):
        return True
    heading = header.grid.text(header.row, header.columns[0] - 1) if header.columns[0] else "Sample"
    of_samples = vocabulary.describes_sample(heading) or vocabulary.NO_SIZE.within(heading)
    if header.grid.turned and names_are_words(header) is False and (of_samples or len(header.values) == 1):
        return False  # S1, S2, S3 down the side
    if header.closed or all(map(vocabulary.names_a_substance, header.names)):
        return True
    shares = np.nan_to_num(header.values / np.nansum(header.values, axis=1, keepdims=True))
    steady = len(shares) >= _FEWEST_CORRELATED and (shares.std(axis=0) < 0.02 * shares.mean(axis=0)).all()
    return len(header.columns) > 2 and not steady and not any(map(vocabulary.WEIGHING.within, header.names))


def judged_if_tenable(header: Header) -> Judged[Header] | None:
    """A row of sizes needs more checks for it than against it, and proof if there is any against it."""
    own = judge(header, OF_SIZES)
    if own.support < 1 or not is_no_other_series(header):
        return None
    whole = own.also(OF_AMOUNTS)
    return whole if not own.failed or whole.passed & PROOFS or _is_long_series(header) else None
