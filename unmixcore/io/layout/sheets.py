"""Which sheets of a workbook to read. The best reading of each is put to the same checks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.grid import Book, Grid
from unmixcore.io.layout.raw_table import Table
from unmixcore.io.layout.search import best_reading
from unmixcore.io.options import Doubt, Question, ReadOptions

ALL = "all"
# A table with this many times fewer amounts than another is a test run or a summary beside it.
_MUCH_SMALLER = 3
_WIDEST_SUMMARY = 5  # classes: clay, silt, sand and a division of those
_ASIDE = vocabulary.Words(r"tests? trial summary standards? blanks? qc template")


@dataclass(frozen=True, eq=False)
class Sheet:
    """The `tables` of its best reading, which the checks may have `proved`; or its `refusal`."""

    grid: Grid
    tables: list[Table]
    proved: bool = False
    refusal: Exception | None = None
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.grid.sheet or ""

    @cached_property
    def amounts(self) -> int:
        return sum(table.values.size for table in self.tables)

    @cached_property
    def numbers(self) -> int:
        return int(np.isfinite(self.grid.numbers).sum())

    @cached_property
    def standing(self) -> int:
        """3 for proved sizes, 2 for few of them or other proved classes, 1 for another table, 0 for none."""
        if not self.proved:
            return int(bool(self.tables))
        if self.tables[0].labels is not None:
            return 3 if len(self.tables[0].headers) > _WIDEST_SUMMARY else 2
        return 1 if all(map(vocabulary.TEXTURE.within, self.tables[0].headers)) else 2

    def is_like(self, other: "Sheet") -> bool:
        """Whether its samples can go into one data set with those of the other."""
        if not self.tables or (self.tables[0].labels is None) != (other.tables[0].labels is None):
            return False
        own, theirs = (set(sheet.tables[0].headers) for sheet in (self, other))
        same_classes = 2 * len(own & theirs) > len(theirs)
        return same_classes or (self.standing == 3 and _MUCH_SMALLER * len(own) > len(theirs))


def chosen_sheets(book: Book, options: ReadOptions) -> list[Sheet]:
    """At least one. A sheet that was named, or the only one to show, may be refused."""
    asked = options.sheet
    if isinstance(asked, list):
        return list({grid.sheet: _tried(grid, options) for one in asked for grid in book.grids(one)}.values())
    every = asked == ALL and ALL not in book.sheet_names
    sheets = [_tried(grid, options) for grid in book.grids(None if every else asked)]
    best, *rivals = _closest(sheets)
    if best.refusal is not None:
        if book.unread and isinstance(best.refusal, InputError):
            hint = f'{" ".join(book.unread.values())} (sheet="{next(iter(book.unread))}")'
            return [replace(best, refusal=InputError(f"{best.refusal} {hint}"))]
        return [best]
    alike = [sheet for sheet in sheets if sheet.is_like(best)]
    chosen, notes = alike if every else [best], list(book.unread.values())
    if others := [name for name in book.sheet_names if name not in {sheet.name for sheet in chosen}]:
        read = f"{len(chosen):,} sheets" if len(chosen) > 1 else f"the sheet {best.name!r}"
        notes.insert(0, f"Read {read}, and not {vocabulary.listing(others)}.")
    if rivals and not every:
        notes.append(_which_sheet(best, rivals, alike))
    least = min(sheet.numbers for sheet in chosen) / 2 if every else _MUCH_SMALLER * best.numbers
    notes += [
        Doubt(f"The sheet {sheet.name!r} holds {sheet.numbers:,} numbers, and was not read. Check it.")
        for sheet in sheets
        if sheet.name in others and sheet.numbers > least and (every or sheet.refusal)
    ][:3]
    return [replace(sheet, notes=tuple(notes)) for sheet in chosen]


def _tried(grid: Grid, options: ReadOptions) -> Sheet:
    try:
        return Sheet(grid, *best_reading(grid, options))
    except Exception as error:  # another sheet may hold the table
        return Sheet(grid, [], refusal=error)


def _closest(sheets: list[Sheet]) -> list[Sheet]:
    """The best sheet, then those that are about as good. Among equals the first in the file is best."""
    top = max(sheet.standing for sheet in sheets)
    if top == 0:
        return [max(sheets, key=lambda sheet: sheet.numbers)]
    most = max(sheet.amounts for sheet in sheets if sheet.standing == top)

    def rank(sheet: Sheet) -> tuple[int, bool, bool, bool]:
        is_a_series = sum(len(table.values) for table in sheet.tables) > 1
        explains_much = _MUCH_SMALLER * sheet.amounts > most
        return sheet.standing, explains_much, is_a_series, not _ASIDE.within(sheet.name)

    best, *others = sorted(sheets, key=rank, reverse=True)
    return [best, *(one for one in others if one.standing >= min(top, 2) and (rank(one)[1] or rank(one)[2]))]


def _which_sheet(best: Sheet, rivals: list[Sheet], alike: list[Sheet]) -> Question:
    names = vocabulary.listing((sheet.name for sheet in rivals), 4)
    text = f"Only the sheet {best.name!r} was read, but there are samples on {names} too."
    answers = {f"Only {best.name}": {"sheet": best.name}}
    if len(alike) > 1:
        together = f'If each sheet holds a core or a sample, read them together (sheet="{ALL}").'
        return Question(f"{text} {together}", answers | {f"All {len(alike):,} sheets": {"sheet": ALL}})
    other = rivals[0].name
    return Question(
        f'{text} Choose the sheet (sheet="{other}").', answers | {f"Only {other}": {"sheet": other}}
    )
