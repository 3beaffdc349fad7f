"""`read`: files in, a Dataset out. Each step is a folder or module: cells, layout, classes, assembly."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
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
from unmixcore.io.layout.search import POINT_AT_IT, tables_in
from unmixcore.io.options import Doubt, Guesses, ReadError, ReadOptions
from unmixcore.io.pointing.excerpt import Excerpt, Places
from unmixcore.io.pointing.layouts import layout_of, with_layout

_NO_SENSE = f"Unmix could not make sense of the table. {POINT_AT_IT}"


@dataclass(frozen=True, eq=False)
class Reading:
    """A data set, and how it was read.

    Attributes
    ----------
    data : Dataset
        What `read` returns.
    guesses : Guesses
        What the reader guessed, doubts and asks.
    layout : dict
        The keywords that were given, fit for the next file of the same kind: `read(other, layout=...)`.

    Examples
    --------
    >>> from unmixcore.io.reader import read_with_guesses
    >>> read_with_guesses(b"1 6 3\\n2 2 1", amounts="A1:C2", sizes=[4, 16, 63], unit="um").layout["amounts"]
    'A1:C'
    """

    data: Dataset
    guesses: Guesses
    layout: dict[str, Any] = field(default_factory=dict)


def read(source: Source | Sequence[Source], **options: Any) -> Dataset:
    """Read a table of samples as an instrument or a spreadsheet saved it.

    Every guess and repair is in the result's `notes`. Each keyword overrules a guess. Places are named as
    a spreadsheet shows them: rows by number from 1, and columns by letter.

    Parameters
    ----------
    source : path, bytes, open file, or a list of them
        Text or a workbook. Several files make one data set.
    **options
        sheet : str or int
            A workbook's sheet, by name or by position from 0.
        orientation : {"rows", "columns", "long"}
            Where the samples are.
        header : int, str or False
            The row (3) or column ("A") of the sizes or class names; False if there is none.
        amounts : str
            The cells that hold the amounts: "B2:M40", "B2:M" to the last row, or "B:M".
        classes : str or list
            The classes alone: "F:AK,AM" (columns), "10:39" (rows), or a list of headers.
        ignore : str
            Rows and columns to pass over, such as "C,7:9".
        sizes : list or str
            One size for each class, one more as their limits, or "0.4 ... 2000" for equal ratios.
        unit : {"um", "mm", "phi", "nm", "m", "none"}
            The unit of the sizes; "none" where the classes are not sizes.
        sizes_are : {"centres", "lower", "upper"}
            Whether each size is the centre of its class or a limit.
        cumulative : bool, "passing" or "retained"
            Whether the curves are cumulative.
        density : bool, "log" or "linear"
            Whether the values are per unit of log size, or of size, and not amounts.
        id, depth, age, core : str or False
            The header or place ("column C", "row 2") of each; two joined by " and "; False for none.
        depth_unit, age_unit : str
            Their units, such as "cm" and "ka BP". No number is converted.
        faulty : {"refuse", "leave_out", "zero"}
            What to do with samples that have missing, text or large negative cells.
        encoding, separator, decimal : str
            For text files, such as "cp1250", ";" and ",".
        layout : path or dict
            Keywords saved from the Data page, or `Reading.layout`. Other keywords overrule them.

    Returns
    -------
    Dataset
        The samples, each scaled to sum to 1, with their sizes, depth, age, core and metadata.

    Raises
    ------
    InputError
        If the file cannot be read. The message names the place, and the keyword that would rescue it.

    Examples
    --------
    >>> import unmixcore as uc
    >>> data = uc.read(b"Sample,Depth,4 um,16 um,63 um\\nA,0,20,50,30\\nB,5,10,30,60")
    >>> data.sizes_um.tolist(), data.depth.tolist()
    ([4.0, 16.0, 63.0], [0.0, 5.0])
    >>> uc.read(b"1 6 3 99\\n2 2 1 98", amounts="A:C", sizes="4 16 63", unit="um").matrix[0].tolist()
    [0.1, 0.6, 0.3]
    """
    return read_with_guesses(source, **options).data


def read_with_guesses(source: Source | Sequence[Source], **options: Any) -> Reading:
    """As `read`, with the guesses in structured form. A refusal is a ReadError that carries them too.

    Parameters
    ----------
    source : path, bytes, open file, or a list of them
        As for `read`.
    **options
        As for `read`.

    Returns
    -------
    Reading
        The data, the guesses, and a layout for the next file.

    Examples
    --------
    >>> from unmixcore.io.reader import read_with_guesses
    >>> guesses = read_with_guesses(b"Sample,4,16,63\\nA,20,50,30\\nB,10,30,60").guesses
    >>> guesses.classes, guesses.questions[0].answers
    ('B:D', {'µm': {'unit': 'um'}, 'mm': {'unit': 'mm'}})
    """
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    guesses = Guesses()
    try:
        options = with_layout(options)
        settings = ReadOptions.checked(options)
        if not sources:
            raise InputError("No file was given. Choose at least one.")
        with np.errstate(all="ignore"):  # cells may hold any number; what is not finite is tested for
            files = [_content_of(one, settings, guesses, len(sources) > 1) for one in sources]
            parts = [part for file in files for part in file.parts]
            kept, found = sum(len(part.values) for part in parts), sum(part.found for part in parts)
            refuse_faults(guesses.faults, settings, kept, found)
            return Reading(dataset_of(files, settings, guesses), guesses, layout_of(options, guesses))
    except InputError as error:
        raise ReadError(str(error), guesses) from error.__cause__
    except Exception as error:  # whatever a file holds, the user is left with a way to point at its table
        raise ReadError(_NO_SENSE, guesses) from error


def _content_of(source: Source, options: ReadOptions, guesses: Guesses, among_others: bool) -> Content:
    book = open_book(source, encoding=options.encoding, separator=options.separator, decimal=options.decimal)
    own, failed = Guesses(sheets=book.sheet_names), True
    try:
        grid, tables = _first_with_data(book, options, own)
        notes = list(grid.notes)
        if len(book.sheet_names) > 1:
            others = vocabulary.listing(name for name in book.sheet_names if name != grid.sheet)
            note = f"Read the sheet {grid.sheet!r}, and not {others}."
            if (
                options.sheet is None
                and sum(len(table.values) for table in tables) == 1
                and len(book.sheet_names) > 3
            ):
                note = Doubt(
                    f"{note} If each sheet holds one sample, save each as a file and choose them together."
                )
            notes += [note, *book.unread.values()]
        stem = Path(book.name).stem if book.named else "data"
        content, failed = content_of(tables, book.name, stem, notes, options, own), False
        return content
    except InputError as error:
        if book.name in str(error):
            raise
        sheet = f", sheet {own.sheet!r}" if len(book.sheet_names) > 1 and own.sheet else ""
        raise InputError(
            f"{book.name}{sheet}: {error}" if book.named or sheet else str(error)
        ) from error.__cause__
    finally:
        faults = guesses.faults + [f"{book.name}, {fault}" if among_others else fault for fault in own.faults]
        if guesses.excerpt is None or failed:
            for guess in fields(Guesses):
                setattr(guesses, guess.name, getattr(own, guess.name))
        guesses.faults = faults


def content_of(
    tables: list[Table], name: str, stem: str, notes: list[str], options: ReadOptions, guesses: Guesses
) -> Content:
    """The largest table speaks for the file in `guesses`."""
    largest, parts = max(tables, key=lambda table: len(table.values)), []
    faults: list[str] = []
    places = Places(largest.grid.turned, [], largest.beside)
    guesses.places = Places(places.turned, [table.block() for table in tables], places.beside)
    for table in tables:
        own = guesses if table is largest else Guesses()
        parts.append(curves_of(table, options, own))
        faults += own.faults
        places.blocks.append(parts[-1].block)
    guesses.faults, guesses.places = faults, places
    return Content(
        name,
        stem,
        parts,
        notes,
        largest.grid.decimal,
        interleaved=not largest.grid.turned and len(tables) > 1,
    )


def _first_with_data(book: Book, options: ReadOptions, guesses: Guesses) -> tuple[Grid, list[Table]]:
    """A sheet that may be no composition, or that holds only sand, silt and clay, yields to a later one."""
    fallback: tuple[Grid, list[Table]] | None = None
    refusal: tuple[Grid, Exception] | None = None
    for grid in book.grids(options.sheet):
        try:
            tables = tables_in(grid, options)
        except Exception as error:
            if refusal is None or np.isfinite(grid.numbers).sum() > np.isfinite(refusal[0].numbers).sum():
                refusal = grid, error
            continue
        doubted = any(isinstance(note, Doubt) for note in tables[0].notes)
        sure = tables[0].labels is not None or not (
            doubted or all(map(vocabulary.TEXTURE.within, tables[0].headers))
        )
        fallback = (grid, tables) if sure or fallback is None else fallback
        if sure:
            break
    shown = (fallback or refusal or (grid,))[0]
    guesses.sheet = shown.sheet
    guesses.excerpt = Excerpt.of(shown.cells, fallback[1][0].grid.turned if fallback else None)
    if fallback is not None:
        return fallback
    if refusal and book.unread and isinstance(refusal[1], InputError):
        raise InputError(f'{refusal[1]} {" ".join(book.unread.values())} (sheet="{next(iter(book.unread))}")')
    raise refusal[1] if refusal else InputError("It is empty.")
