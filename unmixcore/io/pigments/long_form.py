"""Samples in long form, a row for each sample and pigment, laid out as a table of samples by pigments."""

from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io import limits, vocabulary
from unmixcore.io.cells.grid import grid_of
from unmixcore.io.layout.forms.long_samples import Column, first_rows, sample_numbers
from unmixcore.io.layout.raw_table import texts
from unmixcore.io.pigments import names, places
from unmixcore.io.pigments.found_sheet import Sheet

_VALUE = vocabulary.Words(r"values? conc\w* results? amounts? measurements? wert valeur valor konz\w*")


def widened(sheet: Sheet, down: int) -> Sheet:
    """`down` is the column that names the pigments."""
    rows, grid, headings = sheet.rows, sheet.grid, sheet.headings
    rows = rows[grid.filled[rows, down] & (np.array(sheet.texts(rows, down)) != headings[down])]
    used = np.flatnonzero(grid.filled[rows].any(axis=0)).tolist()
    columns = {at: Column.of(at, headings[at], texts(grid, rows, at)) for at in used if at != down}
    spelled = pd.Series(texts(grid, rows, down))
    classes = Column.of(down, headings[down], spelled.groupby(spelled.map(names.identity)).transform("first"))
    unit = next((at for at in columns if vocabulary.UNIT.within(headings[at])), None)
    flag = next((at for at in columns if names.flagged(headings[at]) is not None), None)
    others = [at for at in columns if at != unit and not names.is_quality(headings[at])]
    value = _value_column(sheet, others)
    sample = sample_numbers(classes, [columns[at] for at in others if at != value])
    keys = [at for at in others if at != value and columns[at].follows(sample)]
    pigment, pigments, first = classes.codes, classes.cells, first_rows(sample)
    shape = (len(first), len(pigments))
    limits.check_extent(*shape, len(rows), sheet.name)
    amounts, units = _in_one_unit(sheet, rows, down, value, unit, pigment)
    titles = [
        name if names.unit_of(name) else f"{name} {own}".strip()
        for name, own in zip(pigments, units, strict=True)
    ]

    def spread(column: Any, empty: Any) -> np.ndarray:
        table = np.full(shape, empty, dtype=object if empty == "" else np.intp)
        table[sample, pigment] = column
        return table

    parts = [grid.cells[np.ix_(rows[first], keys)].astype(object), spread(amounts, "")]
    heading_row = [*(headings[at] for at in keys), *titles]
    if flag is not None:
        parts.append(spread(texts(grid, rows, flag), ""))
        heading_row += [f"{name} flag" for name in pigments]
    wide = grid_of([heading_row, *np.hstack(parts).tolist()], grid.sheet, grid.decimal)
    origins = np.zeros(wide.shape, np.intp)
    origins[1:, len(keys) : len(keys) + len(pigments)] = spread(rows, 0)
    told = names.listed([headings[at] or grid.column_name(at) for at in keys]) or "their order"
    note = (
        f"The file has a row for each sample and pigment. The amounts are from "
        f"{headings[value] or grid.column_name(value)}, and the {len(first):,} samples are told apart by "
        f"{told}."
    )
    return Sheet(wide, 0, sheet.name, (*sheet.notes, note), sheet.codes, origins=origins, origin_column=value)


def _value_column(sheet: Sheet, offered: list[int]) -> int:
    numeric = [at for at in offered if np.isfinite(sheet.numbers(sheet.rows, at)).any()]
    if not numeric:
        raise InputError(f"{sheet.name} lists pigments one to a row, but has no column of their amounts.")

    def fitness(at: int) -> tuple[bool, bool, bool, int]:
        heading = sheet.headings[at]
        about_the_sample = vocabulary.describes_sample(heading) or places.is_place(heading)
        different = len(np.unique(sheet.numbers(sheet.rows, at)))
        return _VALUE.within(heading), bool(names.unit_of(heading)), not about_the_sample, different

    return max(numeric, key=fitness)


def _in_one_unit(
    sheet: Sheet, rows: np.ndarray, down: int, value: int, unit: int | None, pigment: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """The amounts, and for each pigment the unit of its first row, which its other rows are taken to."""
    amounts, numbers = sheet.grid.cells[rows, value].astype(object), sheet.numbers(rows, value)
    beside = [sheet.headings[value]] * len(rows) if unit is None else sheet.texts(rows, unit)
    stated = [f"{name} {own}" for name, own in zip(sheet.texts(rows, down), beside, strict=True)]
    known = {text: names.unit_of(text) or ("", np.nan) for text in set(stated)}
    sizes, first = np.array([known[text][1] for text in stated]), first_rows(pigment)
    factors = sizes / sizes[first][pigment]
    other = (np.abs(factors - 1) > 1e-9) & (numbers > 0) & ~np.isin(numbers, vocabulary.MISSING_CODES)
    amounts[other] = (numbers * factors)[other].tolist()
    return amounts, [known[stated[at]][0] for at in first]
