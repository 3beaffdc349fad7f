"""`read`: files in, a Dataset out. Each step is a module: grid, layout, curves, assembly."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.assembly import Content, dataset_of, refuse_faults
from unmixcore.io.cells.grid import Book, Grid, Source, open_book
from unmixcore.io.classes.curves import curves_of
from unmixcore.io.layout.raw_table import Table
from unmixcore.io.layout.search import tables_in
from unmixcore.io.options import Doubt, Guesses, ReadError, ReadOptions


@dataclass(frozen=True, eq=False)
class Reading:
    data: Dataset
    guesses: Guesses


def read(source: Source | Sequence[Source], **options: Any) -> Dataset:
    """Read a table of samples from a path, an open file or bytes; a list of them makes one data set.

    Every guess and repair is in the result's `notes`. Each keyword overrules a guess:

    sheet        a workbook's sheet, by name or by position from 0
    orientation  samples in "rows", in "columns" or in "long" form
    classes      where the classes are: "F:AK" (columns), "10:39" (rows) or a list of headers
    unit         "um", "mm", "phi", "nm", "m", or "none" where the classes are not sizes
    sizes_are    "centres", "lower" or "upper" limits of their classes
    cumulative   False, True, "passing" or "retained"
    id, depth, age   the name of a column, or False for none
    faulty       samples with missing, text or large negative cells: "refuse" (the default),
                 "leave_out", or count those cells as "zero"
    encoding, separator, decimal   for text files
    """
    return read_with_guesses(source, **options).data


def read_with_guesses(source: Source | Sequence[Source], **options: Any) -> Reading:
    """As `read`, with the guesses in structured form. A refusal is a ReadError that carries them too."""
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    guesses = Guesses()
    try:
        settings = ReadOptions.checked(options)
        if not sources:
            raise InputError("No file was given. Choose at least one.")
        with np.errstate(all="ignore"):  # cells may hold any number; what is not finite is tested for
            files = [_content_of(one, settings, guesses, len(sources) > 1) for one in sources]
            left = any(len(part.values) for file in files for part in file.parts)
            refuse_faults(guesses.faults, settings, left)
            return Reading(dataset_of(files, settings, guesses), guesses)
    except InputError as error:
        raise ReadError(str(error), guesses) from error.__cause__


def _content_of(source: Source, options: ReadOptions, guesses: Guesses, among_others: bool) -> Content:
    book = open_book(source, encoding=options.encoding, separator=options.separator, decimal=options.decimal)
    own = Guesses(sheets=book.sheet_names)
    try:
        grid, tables = _first_with_data(book, options, own)
        notes = list(grid.notes)
        if len(book.sheet_names) > 1:
            others = vocabulary.listing(name for name in book.sheet_names if name != grid.sheet)
            notes.append(f"Read the sheet {grid.sheet!r}, and not {others}.")
        stem = Path(book.name).stem if book.named else "data"
        return content_of(tables, book.name, stem, notes, options, own)
    except InputError as error:
        if book.name in str(error):
            raise
        sheet = f", sheet {own.sheet!r}" if len(book.sheet_names) > 1 and own.sheet else ""
        raise InputError(
            f"{book.name}{sheet}: {error}" if book.named or sheet else str(error)
        ) from error.__cause__
    finally:
        faults = guesses.faults + [f"{book.name}, {fault}" if among_others else fault for fault in own.faults]
        if not guesses.corner:
            for field in fields(Guesses):
                setattr(guesses, field.name, getattr(own, field.name))
        guesses.faults = faults


def content_of(
    tables: list[Table], name: str, stem: str, notes: list[str], options: ReadOptions, guesses: Guesses
) -> Content:
    """The largest table speaks for the file in `guesses`."""
    largest, parts = max(tables, key=lambda table: len(table.values)), []
    faults: list[str] = []
    for table in tables:
        own = guesses if table is largest else Guesses()
        parts.append(curves_of(table, options, own))
        faults += own.faults
    guesses.faults = faults
    return Content(
        name,
        stem,
        parts,
        notes,
        largest.grid.decimal,
        interleaved=not largest.grid.turned and len(tables) > 1,
    )


def _first_with_data(book: Book, options: ReadOptions, guesses: Guesses) -> tuple[Grid, list[Table]]:
    """A sheet of named columns that may be no composition, such as a sample list, yields to a later one."""
    fallback: tuple[Grid, list[Table]] | None = None
    refusal: tuple[Grid, InputError] | None = None
    for grid in book.grids(options.sheet):
        try:
            tables = tables_in(grid, options)
        except InputError as error:
            if refusal is None or np.isfinite(grid.numbers).sum() > np.isfinite(refusal[0].numbers).sum():
                refusal = grid, error
            continue
        sure = tables[0].labels is not None or not any(isinstance(note, Doubt) for note in tables[0].notes)
        fallback = (grid, tables) if sure or fallback is None else fallback
        if sure:
            break
    shown = (fallback or refusal or (grid,))[0]
    guesses.sheet = shown.sheet
    columns = range(min(shown.shape[1], 150))
    guesses.corner = [
        [shown.text(row, column) for column in columns] for row in range(min(shown.shape[0], 60))
    ]
    if fallback is None:
        raise refusal[1] if refusal else InputError("It is empty.")
    return fallback
