"""List the ways in which a sheet could be laid out, let the checks choose, and cut its tables out."""

import re
from dataclasses import replace

import numpy as np

from unmixcore.errors import InputError
from unmixcore.io.cells.grid import Grid
from unmixcore.io.layout import checks, evidence, stray_numbers
from unmixcore.io.layout.forms.folded import folded_tables
from unmixcore.io.layout.forms.interleaved import record_tables
from unmixcore.io.layout.forms.long import long_tables
from unmixcore.io.layout.headers import (
    BEYOND_NAMES,
    CERTAIN,
    CONVINCING,
    best_header,
    best_in_row,
    rank,
    sized_headers,
)
from unmixcore.io.layout.labels import PAN, Label
from unmixcore.io.layout.named import headless, named_header, named_table, summary_refusal
from unmixcore.io.layout.raw_table import Table
from unmixcore.io.layout.size_rows import Header
from unmixcore.io.layout.wide import wide_tables
from unmixcore.io.limits import MAX_CLASSES
from unmixcore.io.options import Doubt, Question, ReadOptions
from unmixcore.io.pointing.marks import NO_HEADER, Marks, ways_marked, without_ignored
from unmixcore.io.pointing.typed_sizes import typed_labels
from unmixcore.io.verdicts import Judged

POINT_AT_IT = (
    'Point at the cells that hold the amounts (amounts="B2:M40") and at the sizes (header=1), or type the '
    "sizes if the file has none (sizes=[2, 4, 8])."
)


def tables_in(grid: Grid, options: ReadOptions) -> list[Table]:
    """At least one table, or an InputError."""
    grid = without_ignored(grid, options)
    if not np.isfinite(grid.numbers).any():
        raise InputError(
            "It holds no numbers. Give a table with a number for each sample and class; if it is one, set "
            'its separator (separator=";") or its decimal mark (decimal=",").'
        )
    tables = [table for table in _of_any_form(grid, options) if len(table.values)]
    if not tables:
        raise InputError(f"No table of samples was found. {POINT_AT_IT}")
    return tables if options.sizes is None else [_with_sizes(table, options.sizes) for table in tables]


def _of_any_form(grid: Grid, options: ReadOptions) -> list[Table]:
    if options.orientation == "long":
        if tables := long_tables(grid, options):
            return tables
        raise InputError(
            "It is not in long form, which has a column each for sample, size and amount. If it is, point at "
            'those three (id="A", header="B", amounts="C").'
        )
    ways = ways_marked(grid, options)
    if not ways[0].made:
        if options.orientation is None and (tables := long_tables(grid, options)):
            return tables
        if options.orientation in (None, "columns") and (tables := folded_tables(grid)):
            return tables
        if options.orientation != "columns" and (tables := record_tables(grid)):
            return tables
    readings = _readings(ways, options)
    if not readings:
        return []
    best = readings[0]
    marks = next(way for way in ways if way.grid is best.candidate.grid)
    header = best.candidate
    notes = _open_points(readings, options) if marks.header is None else []
    if header.sized and marks.classes is None:
        header = stray_numbers.completed(header, notes)
    tables = wide_tables(header, marks) if header.sized else [named_table(header, marks)]
    if tables:
        tables[0].notes.extend(notes)
    return tables


def _readings(ways: list[Marks], options: ReadOptions) -> list[Judged[Header]]:
    """The candidate readings, the best supported first. Samples in rows come first among equals."""
    found: list[Judged[Header]] = []
    # Only to save time: the classes of a very wide or very narrow sheet seldom run across it.
    for marks in ways if 6 < ways[0].grid.shape[int(not ways[0].grid.turned)] <= MAX_CLASSES else ways[::-1]:
        if marks.header != NO_HEADER and (sized := _sized(marks)):
            if sized.support >= CERTAIN or marks.header is not None:
                return [sized]
            found.append(sized)
    if not ways[0].made:
        _refuse_percentiles([marks.grid for marks in ways])
    unrivalled = any(one.support >= BEYOND_NAMES and not one.failed for one in found)
    if not (unrivalled or (found and options.unit not in (None, "none"))):
        for marks in ways:
            others = (named_header(marks), headless(marks, vouched=marks.made or options.sizes is not None))
            found += [
                checks.judged(header)
                for header in others
                if header and (marks.header is not None or not _are_sample_names(header))
            ]
    if not ways[0].made:
        found = [reading for reading in found if reading.support > 0 or not reading.candidate.sized]
    return sorted(
        found, key=lambda one: (one.support, not one.candidate.grid.turned, *rank(one)), reverse=True
    )


def _sizes_at_the_end(marks: Marks) -> Judged[Header] | None:
    """The sizes in the last row, or in the last column beside samples in columns, if they are called so."""
    grid = marks.grid
    numeric = np.isfinite(grid.numbers).sum(axis=1)
    rows = np.flatnonzero(numeric >= 0.5 * numeric.max())
    if len(rows) < 2:
        return None
    found = best_in_row(replace(marks, samples=(int(rows[0]), int(rows[-1]) - 1)), int(rows[-1]), amid=True)
    return found if found and checks.the_file_calls_them_sizes in found.passed and not found.failed else None


def _are_sample_names(header: Header) -> bool:
    """S1, S2, S3 down the side of a table that has no header."""
    beside = header.grid.turned and header.row >= 0 and header.columns[0] == 0
    return bool(beside and checks.names_are_words(header) is False and not checks.adds_up(header))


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
    """What the checks did not settle about the reading that came first."""
    best, header, notes = readings[0], readings[0].candidate, list[str]()
    weak = best.support < CONVINCING and not best.passed & checks.PROOFS and options.classes is None
    if header.sized and weak and not evidence.is_numbering(header.known_sizes):
        place = header.grid.row_name(header.row)
        notes.append(
            Doubt(
                f"The numbers in {place} were taken for grain sizes on little evidence. Check that they are."
            )
        )
    rival = next((one for one in readings if one.candidate.grid is not header.grid), None)
    proved = bool(rival and (best.passed - rival.passed) & checks.PROOFS)
    if rival is not None and best.support - rival.support < (1 if proved else 2):
        ways = ("columns", "rows") if header.grid.turned else ("rows", "columns")
        notes.append(
            Question(
                f"The table could be read either way round; samples were taken to be in {ways[0]}. Say which "
                "is right.",
                {f"Samples are in {way}": {"orientation": way} for way in ways},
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
