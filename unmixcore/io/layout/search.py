"""Propose every reading of a sheet, let the checks choose, and cut the tables of the best one out."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import checks, evidence, stray_numbers
from unmixcore.io.layout.forms.folded import folded_tables
from unmixcore.io.layout.forms.interleaved import record_tables
from unmixcore.io.layout.forms.long import long_tables
from unmixcore.io.layout.headers import (
    BEYOND_NAMES,
    CERTAIN,
    best_header,
    best_in_row,
    rank,
    sized_headers,
)
from unmixcore.io.layout.labels import PAN, Label
from unmixcore.io.layout.named import headless, named_header, named_table, summary_refusal
from unmixcore.io.layout.raw_table import Reshaped, Table
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.layout.wide import wide_tables
from unmixcore.io.limits import MAX_CLASSES
from unmixcore.io.options import Doubt, Question, ReadOptions
from unmixcore.io.pointing.marks import NO_HEADER, Marks, ways_marked, without_ignored
from unmixcore.io.pointing.typed_sizes import typed_labels
from unmixcore.io.verdicts import Judged

_WAYS = {"rows": "rows", "columns": "columns", "long": "long form"}
# Named classes among four times as many other numbers may be only a summary of those.
_LITTLE_EXPLAINED = 0.2
POINT_AT_IT = (
    'Point at the cells that hold the amounts (amounts="B2:M40") and at the sizes (header=1), or type the '
    "sizes if the file has none (sizes=[2, 4, 8])."
)


def tables_in(grid: Grid, options: ReadOptions) -> list[Table]:
    """At least one table, or an InputError."""
    return best_reading(grid, options)[0]


def best_reading(grid: Grid, options: ReadOptions) -> tuple[list[Table], bool]:
    """The tables of the reading that the checks support best, and whether they prove it."""
    grid = without_ignored(grid, options)
    if not np.isfinite(grid.numbers).any():
        raise InputError(
            "It holds no numbers. Give a table with a number for each sample and class; if it is one, set "
            'its separator (separator=";") or its decimal mark (decimal=",").'
        )
    ways = [] if options.orientation == "long" else ways_marked(grid, options)
    readings = sorted(_readings(grid, ways, options), key=_order, reverse=True)
    if not readings and not ways:
        raise InputError(
            "It is not in long form, which has a column each for sample, size and amount. If it is, point at "
            'those three (id="A", header="B", amounts="C").'
        )
    notes = _open_points(readings, options) if readings and options.header is None else []
    tables = [
        table for one in readings[:1] for table in _cut(one.candidate, ways, notes) if len(table.values)
    ]
    if not tables:
        raise InputError(f"No table of samples was found. {POINT_AT_IT}")
    tables[0].notes.extend(notes)
    tables = tables if options.sizes is None else [_with_sizes(table, options.sizes) for table in tables]
    return tables, checks.is_proved(readings[0])


def _cut(header: Header, ways: list[Marks], notes: list[str]) -> list[Table]:
    if isinstance(header, Reshaped):
        return list(header.tables)
    marks = next(way for way in ways if way.grid is header.grid)
    if header.sized and marks.classes is None:
        header = stray_numbers.completed(header, notes)
    return wide_tables(header, marks) if header.sized else [named_table(header, marks)]


def _order(reading: Judged[Header]) -> tuple[int, ...]:
    """Among equals: another form before a wide table, and samples in rows before samples in columns."""
    header = reading.candidate
    return reading.support, isinstance(header, Reshaped), not header.grid.turned, *rank(reading)


def _readings(grid: Grid, ways: list[Marks], options: ReadOptions) -> Iterator[Judged[Header]]:
    """Every tenable reading, up to the first that no other can beat."""
    free = not ways or not ways[0].made
    forms = {
        "long": lambda: long_tables(grid, options),
        "columns": lambda: folded_tables(grid),
        "rows": lambda: record_tables(grid),
    }
    for orientation, tables_of in forms.items():
        if free and options.orientation in (None, orientation) and (tables := tables_of()):
            yield (reading := checks.judged(Reshaped.of(tables)))
            if reading.support >= CERTAIN or not ways:
                return
    found: list[Judged[Header]] = []
    # Only to save time: the classes of a very wide or very narrow sheet seldom run across it.
    for marks in ways if 6 < grid.shape[1] <= MAX_CLASSES else ways[::-1]:
        if marks.header != NO_HEADER and (sized := _sized(marks)) and (sized.support > 0 or not free):
            yield sized
            if sized.support >= CERTAIN or marks.header is not None:
                return
            found.append(sized)
    if free:
        _refuse_percentiles([marks.grid for marks in ways])
    if any(one.support >= BEYOND_NAMES and not one.failed for one in found):
        return
    for marks in () if found and options.unit not in (None, "none") else ways:
        vouched = not free or options.sizes is not None
        for header in filter(None, (named_header(marks), headless(marks, vouched))):
            if vouched or options.orientation or checks.may_be_a_composition(header):
                yield checks.judged(header)


def _sizes_at_the_end(marks: Marks) -> Judged[Header] | None:
    """The sizes in the last row, or in the last column beside samples in columns, if they are called so."""
    grid = marks.grid
    numeric = np.isfinite(grid.numbers).sum(axis=1)
    rows = np.flatnonzero(numeric >= 0.5 * numeric.max())
    if len(rows) < 2:
        return None
    found = best_in_row(replace(marks, samples=(int(rows[0]), int(rows[-1]) - 1)), int(rows[-1]), amid=True)
    return found if found and checks.the_file_calls_them_sizes in found.passed and not found.failed else None


def _sized(marks: Marks) -> Judged[Header] | None:
    if marks.header is None:
        return best_header(marks) or (None if marks.made else _sizes_at_the_end(marks))
    candidates = list(sized_headers(marks, marks.header)) or _sizes_amid_words(marks, marks.header)
    return max(map(checks.judged, candidates), key=rank, default=None)


def _sizes_amid_words(marks: Marks, row: int) -> list[Header]:
    """In cells that the user calls sizes, any number will do. None, at the fine end, is the pan."""
    if marks.classes is None or len(marks.classes) < 3:
        return []
    texts = [marks.grid.text(row, column) for column in marks.classes.tolist()]
    numbers = [re.findall(r"\d+(?:[.,]\d+)?", text)[-1:] for text in texts]
    sizes = [float(number[0].replace(",", ".")) for number in numbers if number]
    fine_end = 0 if len(sizes) > 1 and sizes[0] < sizes[-1] else len(texts) - 1
    if len(sizes) < len(texts) - (not numbers[fine_end]) or not evidence.leans_geometric(np.array(sizes)):
        return []
    labels = [Label(size, size) for size in sizes]
    if not numbers[fine_end]:
        labels.insert(fine_end, PAN)
    header = Header(marks.grid, row, marks.classes, labels, marks.samples)
    return [header] if len(header.beneath) and checks.sizes_are_in_order(header) is not False else []


def _open_points(readings: list[Judged[Header]], options: ReadOptions) -> list[str]:
    """What the checks did not settle about the reading that came first, or its refusal."""
    best, header, notes = readings[0], readings[0].candidate, list[str]()
    guessed = options.classes is None and options.amounts is None and not isinstance(header, Reshaped)
    if guessed and header.sized and header.bare and evidence.undulates(header.known_sizes):
        raise InputError(
            f"The sizes seem to be missing: the numbers in {header.grid.row_name(header.row)} rise and fall "
            f"like a sample. {POINT_AT_IT}"
        )
    if (
        guessed
        and header.sized
        and not checks.is_proved(best)
        and not evidence.is_numbering(header.known_sizes)
    ):
        place = header.grid.row_name(header.row)
        notes.append(
            Doubt(
                f"The numbers in {place} were taken for grain sizes on little evidence. Check that they are."
            )
        )
    elif guessed and not header.sized and header.share_of_the_numbers < _LITTLE_EXPLAINED:
        notes.append(Doubt(f"Most numbers in these rows were not read as amounts. {POINT_AT_IT}"))
    rival = next((one for one in readings if one.candidate.orientation != header.orientation), None)
    proved = bool(rival and (best.passed - rival.passed) & checks.PROOFS)
    if rival is not None and best.support - rival.support < (1 if proved else 2):
        ways = {_WAYS[one.candidate.orientation]: one.candidate.orientation for one in (best, rival)}
        taken, other = ways
        notes.append(
            Question(
                f"The table could be read either way round; samples were taken to be in {taken}. Say if "
                f'they are in {other} (orientation="{ways[other]}").',
                {f"Samples are in {words}": {"orientation": way} for words, way in ways.items()},
            )
        )
    return notes


def _with_sizes(table: Table, sizes: str | list[float | str]) -> Table:
    held = np.flatnonzero(np.isfinite(table.values).any(axis=0))
    if len(held) > 1:
        table = table.with_classes(np.arange(held[0], held[-1] + 1))
    labels = typed_labels(sizes, len(table.headers))
    notes = [note for note in table.notes if "sizes" not in note]
    headers = ["Pan" if label.kind == "pan" else f"{label.low:g}" for label in labels]
    return replace(table, labels=labels, headers=headers, notes=[*notes, "The sizes were typed in."])


def _refuse_percentiles(ways: list[Grid]) -> None:
    for way in ways:
        for row in range(min(5, way.shape[0] - 1)):
            columns = np.flatnonzero(np.isfinite(way.numbers[row]))
            shares, sizes = way.numbers[row, columns], way.numbers[row + 1 : row + 50, columns]
            if (
                evidence.are_percentiles(shares)
                and evidence.rising_rows(sizes).mean() > 0.75
                and not evidence.are_wholes(sizes)
                and evidence.common_total(sizes) is None
            ):
                raise summary_refusal([f"D{share:g}" for share in shares])
