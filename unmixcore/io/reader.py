"""`read`: files in, a Dataset out. Each step is a folder or module: cells, layout, classes, assembly."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.io.assembly import Content, dataset_of, refuse_faults
from unmixcore.io.cells.grid import Source, open_book
from unmixcore.io.classes.curves import curves_of
from unmixcore.io.layout.raw_table import Table
from unmixcore.io.layout.search import POINT_AT_IT
from unmixcore.io.layout.sheets import chosen_sheets
from unmixcore.io.options import Guesses, ReadError, ReadOptions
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
        sheet : str, int or list
            A workbook's sheet, by name or by position from 0. A list of them, or "all", reads several as
            one data set: a core or a sample from each.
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
            files = [own for one in sources for own in _contents_of(one, settings, guesses, len(sources) > 1)]
            parts = [part for file in files for part in file.parts]
            kept, found = sum(len(part.values) for part in parts), sum(part.found for part in parts)
            refuse_faults(guesses.faults, settings, kept, found)
            return Reading(dataset_of(files, settings, guesses), guesses, layout_of(options, guesses))
    except InputError as error:
        raise ReadError(str(error), guesses) from error.__cause__
    except Exception as error:  # whatever a file holds, the user is left with a way to point at its table
        raise ReadError(_NO_SENSE, guesses) from error


def _contents_of(source: Source, options: ReadOptions, guesses: Guesses, among_others: bool) -> list[Content]:
    """One for each sheet that is read. `guesses` are those of the first of all, or of one that fails."""
    book = open_book(source, encoding=options.encoding, separator=options.separator, decimal=options.decimal)
    guesses.sheets = guesses.sheets or book.sheet_names
    sheets, stem = chosen_sheets(book, options), Path(book.name).stem if book.named else "data"
    contents = []
    for sheet in sheets:
        own, failed = Guesses(sheet=sheet.grid.sheet, sheets=book.sheet_names), True
        place = f"{book.name}, sheet {sheet.name!r}" if len(book.sheet_names) > 1 else book.name
        try:
            if sheet.refusal is not None:
                raise sheet.refusal
            content = content_of(
                sheet.tables, book.name, stem, [*sheet.grid.notes, *sheet.notes], options, own
            )
            name = f"{stem} {sheet.name}" if among_others else sheet.name
            contents.append(replace(content, name=name, is_a_sheet=True) if len(sheets) > 1 else content)
            failed = False
        except InputError as error:
            known = book.name in str(error) or (place == book.name and not book.named)
            raise InputError(str(error) if known else f"{place}: {error}") from error.__cause__
        finally:
            placed = [f"{place}, {fault}" for fault in own.faults]
            own.faults = guesses.faults + (placed if among_others or len(sheets) > 1 else own.faults)
            if guesses.excerpt is None or failed:
                own.excerpt = Excerpt.of(
                    sheet.grid.cells, sheet.tables[0].grid.turned if sheet.tables else None
                )
                vars(guesses).update(vars(own))
            guesses.faults = own.faults
    return contents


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
