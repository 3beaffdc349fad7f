"""A table of taxa by pigments: starting ratios, their standard deviations, or marks of presence."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from unmixcore.aliases import Ints
from unmixcore.errors import InputError
from unmixcore.io.cells.numbers import is_missing
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.pigments import builtin, names
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.sheets import Sheet, find_sheet, is_summary

Edits = Mapping[str, Mapping[str, float]]
MOST_TAXA = 60
_PRESENT = {"x", "+", "yes", "y", "true", "✓", "✔", "•"}
_ABSENT = {"-", "--", "–", "—", "no", "n", "false"}


@dataclass(frozen=True, eq=False, repr=False)
class RatioTable:
    """`values` is taxa by pigments. NaN marks a ratio that is still to be given."""

    values: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    name: str = "The ratio table"

    @property
    def chlorophyll(self) -> str:
        """The column that the ratios are relative to."""
        return _chlorophyll_column(self.values) or names.CHL_A

    def edited(self, edits: Edits) -> Self:
        """With {taxon: {pigment: ratio}} written in. A new taxon or pigment gets a row or column."""
        values = self.values.copy()
        for taxon, row in edits.items():
            if taxon not in values.index:
                values.loc[taxon] = (values.columns == self.chlorophyll).astype(float)
            for pigment, ratio in row.items():
                if not isinstance(ratio, numbers.Real) or not 0 <= float(ratio) < math.inf:
                    raise InputError(f"The ratio of {pigment} in {taxon} must be 0 or more, not {ratio!r}.")
                same = [name for name in values.columns if names.identity(name) == names.identity(pigment)]
                column = pigment if pigment in same or not same else same[0]
                if not same:
                    values[column] = 0.0
                values.loc[taxon, column] = float(ratio)
        return replace(self, values=values)

    def __repr__(self) -> str:
        return f"RatioTable({self.name!r}, {len(self.values)} taxa x {self.values.shape[1]} pigments)"


def read_ratios(source: Any, *, uncertainties: bool = False, **options: Any) -> RatioTable:
    """Read a path, an open file or a DataFrame, either way round. None gives the built-in table.

    `sheet`, `encoding`, `separator` and `decimal` overrule guesses. With `uncertainties` the table holds
    standard deviations, and is taken as it stands.
    """
    if isinstance(source, RatioTable):
        return source
    if source is None:
        return RatioTable(
            builtin.builtin_ratios(), [f"The ratios are {builtin.CREDIT}."], "The built-in table"
        )
    sheet = find_sheet(source, ratios=True, **options)
    notes = list(sheet.notes)
    values = _table(sheet, notes)
    if uncertainties:
        return RatioTable(values.rename(columns=names.without_uncertainty), notes, sheet.name)
    if _chlorophyll_column(values) is None:
        ones = [name for name in values if names.pigment_of(name) is None and (values[name] == 1).all()]
        values = values.drop(columns=ones[-1:]).assign(**{names.CHL_A: 1.0})
        notes.append(
            f"The column {ones[-1]} is 1 throughout, so it is taken for chlorophyll a."
            if ones
            else "The table has no chlorophyll a column, so its values are taken as ratios to chlorophyll a."
        )
    markers = values.drop(columns=[name for name in values if names.pigment_of(name) in names.CHL_A_KINDS])
    if np.isin(values.fillna(0), (0, 1)).all() and (markers == 1).sum().sum() > 1:
        values = _from_presence(values.fillna(0), list(markers.columns), notes)
    return RatioTable(values, notes, sheet.name)


def _chlorophyll_column(values: pd.DataFrame) -> str | None:
    columns = (
        name for kind in names.CHL_A_KINDS for name in values.columns if names.pigment_of(name) == kind
    )
    return next(columns, None)


def _table(sheet: Sheet, notes: list[str]) -> pd.DataFrame:
    grid, headings = sheet.grid, sheet.headings
    known = [at for at, text in enumerate(headings) if names.pigment_of(names.without_uncertainty(text))]
    rows = sheet.rows[grid.filled[sheet.rows][:, known].any(axis=1)]
    has_number = np.isfinite(grid.numbers[rows][:, known]).sum(axis=1) > 0
    firsts = sheet.texts(rows, 0)
    other = np.array([text.startswith("#") or is_summary(text) for text in firsts], dtype=bool)
    other[:1] |= ~has_number[:1] & (firsts[:1] == [""])  # a second row of headings
    if other.any():
        notes.append(f"Passed over, as not being taxa: {listed(map(grid.row_name, rows[other].tolist()))}.")
    rows = rows[~other]
    if not len(rows):
        raise InputError(f"{sheet.name} has pigment names, but no taxa with ratios under them.")
    if len(rows) > MOST_TAXA:
        raise InputError(
            f"{sheet.name} would give {len(rows)} taxa, and a ratio table can have {MOST_TAXA}. "
            "Were the samples and the ratios given the wrong way round?"
        )
    worded = [
        at
        for at in range(len(headings))
        if at not in known and (grid.filled[rows, at] & np.isnan(sheet.numbers(rows, at))).mean() > 0.5
    ]
    labels = max(worded, key=lambda at: len(set(sheet.texts(rows, at))), default=None)
    if worded and len(set(sheet.texts(rows, worded[0]))) >= len(rows) - 1:
        labels = worded[0]
    if labels is None and 0 not in known and _is_label_heading(headings[0]):
        labels = 0
    if labels is None:
        raise InputError(f"{sheet.name} has no column of taxon names. Put one before the pigments.")
    taxa = [" ".join(text.split()) for text in sheet.texts(rows, labels)]
    for row, taxon, numbered in zip(rows, taxa, unique(taxa), strict=True):
        if not taxon or taxon != numbered:
            cause = f"{taxon} is named a second time" if taxon else "the taxon has no name"
            raise InputError(f"{sheet.place(row, labels)}: {cause}. Give each taxon a name of its own.")

    marked = [
        at for at in worded if {text.lower() for text in sheet.texts(rows, at)} <= _PRESENT | _ABSENT | {""}
    ]
    columns = [
        at for at, text in enumerate(headings) if text and at != labels and (at not in worded or at in marked)
    ]
    repeats = pd.Index([names.identity(headings[at]) for at in columns]).duplicated()
    if repeats.any():
        again = columns[int(repeats.argmax())]
        raise InputError(
            f"{sheet.place(sheet.heading_row, again)}: {headings[again]} is a pigment's second column."
        )
    cells = {headings[at]: _ratios(sheet, rows, at) for at in columns}
    values = pd.DataFrame(cells, index=pd.Index(taxa, name="taxon"), dtype=float)

    # Among written zeros, an empty cell is a forgotten ratio. Without them, it is how zero is written.
    blank = ~grid.filled[rows][:, columns]
    if blank.any() and (blank.sum() >= (values == 0).sum().sum()):
        notes.append("Empty cells are taken as zero: the taxon lacks the pigment.")
        return values.mask(blank, 0.0)
    return values


def _is_label_heading(heading: str) -> bool:
    return names.key(heading) in ("", "taxon", "taxa", "class", "group", "name")


def _ratios(sheet: Sheet, rows: Ints, column: int) -> list[float]:
    ratios = []
    for row, number, text in zip(rows, sheet.numbers(rows, column), sheet.texts(rows, column), strict=True):
        if text.lower() in _PRESENT | _ABSENT:
            number = float(text.lower() in _PRESENT)
        elif not 0 <= number < 1e9 and not is_missing(text):
            raise InputError(
                f"{sheet.place(row, column)}: {text[:40]!r} is no ratio for {sheet.headings[column]}. "
                "Give a number, 0 or more."
            )
        ratios.append(number)
    return ratios


def _from_presence(present: pd.DataFrame, markers: list[str], notes: list[str]) -> pd.DataFrame:
    """Each 1 becomes the built-in ratio, or a gap where there is none."""
    values, filled = present.copy(), {}
    for taxon in present.index:
        for pigment in markers:
            is_divinyl = names.pigment_of(pigment) == names.DIVINYL_CHL_A
            if present.loc[taxon, pigment] == 0 or (
                is_divinyl and not present.loc[taxon].drop(markers).any()
            ):
                continue  # absent, or the only chlorophyll a of this taxon
            ratio = builtin.builtin_ratio(taxon, pigment)
            values.loc[taxon, pigment] = np.nan if ratio is None else ratio
            if ratio is not None:
                row = builtin.builtin_taxon(taxon)
                filled[taxon] = taxon if row == taxon else f"{taxon} (as {row})"
    notes.append("The table holds only 0 and 1, so it says which pigments are present and gives no ratios.")
    if filled:
        notes.append(
            f"Ratios for {listed(filled.values())} were filled in, where it has them, from {builtin.CREDIT}."
        )
    return values
