"""A table of samples by pigments, with whatever else a laboratory puts beside it."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Ints
from unmixcore.errors import InputError
from unmixcore.io.cells.numbers import is_missing, to_number
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.pigments import names
from unmixcore.io.pigments.amounts import Amounts, read_amounts
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.sheets import Sheet, find_sheet, has_row_names, is_summary

# Each is matched against a heading's `names.key`.
_PLACES = {
    "depth": re.compile(
        r"(sample|sampling|ctd|nominal)?(depth|tiefe|profondeur|profundidad|z)(in)?(m|meters?|metres?)?"
    ),
    "latitude": re.compile(r"(decimal)?lat(itude)?(dd|deg(rees?)?|dec)?(n|north|s|south)?"),
    "longitude": re.compile(r"(decimal)?lon(g|gitude)?(dd|deg(rees?)?|dec)?(e|east|w|west)?"),
}
_SAMPLE_NAME = re.compile(r"sample(id|name|no|number|code|label)?|id|name|label|probe")
_ABOUT_THE_SAMPLE = re.compile(
    r"(date|time|year|month|day|hour|station|stn|site|cruise|cast|bottle|niskin|vol|filter|temp|sal|pres"
    r"|cluster|group|region|rep|bottom|water|sample|ctd).*"
)


@dataclass(frozen=True, eq=False, repr=False)
class PigmentSamples:
    """`values` has every column that could be a pigment, with NaN for a gap and 0 below detection.

    `metadata` has every column that is not known to be one. `places` names those of its columns that
    hold "depth", "latitude" and "longitude". `units` has each column's unit, where the file gave it.
    `faults` holds a message for each column with a cell that was not understood: it is raised if that
    column is used.
    """

    values: pd.DataFrame
    metadata: pd.DataFrame
    places: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    name: str = "The sample table"

    def place(self, kind: str) -> pd.Series | None:
        """The samples' "depth", "latitude" or "longitude", if the table has it."""
        return self.metadata[self.places[kind]] if kind in self.places else None

    def __repr__(self) -> str:
        return f"PigmentSamples({self.name!r}, {len(self.values)} samples x {self.values.shape[1]} columns)"


def read_samples(source: Any, *, uncertainties: bool = False, **options: Any) -> PigmentSamples:
    """Read a path, an open file or a DataFrame, either way round.

    `sheet`, `encoding`, `separator` and `decimal` overrule guesses. With `uncertainties` the table holds
    standard deviations, and its headings may say so (Fuco_sd).
    """
    if isinstance(source, PigmentSamples):
        return source
    sheet = find_sheet(source, ratios=False, **options)
    notes, headings = list(sheet.notes), sheet.headings
    if uncertainties:
        stripped = [names.without_uncertainty(heading) for heading in headings]
        marked = {short for short, long in zip(stripped, headings, strict=True) if short != long}
        headings = ["" if long in marked else short for short, long in zip(stripped, headings, strict=True)]
    known = [at for at, heading in enumerate(headings) if names.pigment_of(heading)]
    if not known:
        raise InputError(f"{sheet.name} holds uncertainties or flags, but no pigment concentrations.")
    is_frame = isinstance(source, pd.DataFrame) and not sheet.grid.turned and sheet.heading_row == 0
    rows, unit_row = _sample_rows(sheet, known, notes, keep_empty=is_frame)

    flags = [at for at, heading in enumerate(headings) if names.is_quality(heading)]
    if flags:
        notes.append(
            f"Set aside as quality columns, and not applied: {listed(headings[at] for at in flags)}."
        )
    others = [
        at for at in range(len(headings)) if at not in known + flags and sheet.grid.filled[rows, at].any()
    ]
    labels = unique([heading or sheet.grid.column_name(at) for at, heading in enumerate(headings)])
    index, name_column = _sample_names(sheet, rows, others, notes)
    if is_frame and (name_column is None or has_row_names(source)) and source.index.is_unique:
        index = source.index[rows - 1]
        name_column = 0 if has_row_names(source) else None
    others = [at for at in others if at != name_column]

    metadata = pd.DataFrame({labels[at]: _described(sheet, rows, at) for at in others}, index=index)
    places = _places(metadata, notes)
    unknown = [
        at
        for at in others
        if headings[at]
        and labels[at] not in places.values()
        and not _ABOUT_THE_SAMPLE.fullmatch(names.key(headings[at]))
        and np.isfinite(sheet.numbers(rows, at)).any()
    ]
    columns = {at: read_amounts(sheet, rows, at) for at in sorted(known + unknown)}
    notes += _repairs(list(columns.values()))
    beside = {at: "" if unit_row is None else sheet.grid.text(unit_row, at) for at in columns}
    units = {labels[at]: unit[0] for at in columns if (unit := names.unit_of(f"{headings[at]} {beside[at]}"))}
    values = pd.DataFrame({labels[at]: column.values for at, column in columns.items()}, index=index)
    faults = {labels[at]: column.fault for at, column in columns.items() if column.fault}
    return PigmentSamples(values, metadata, places, units, faults, notes, sheet.name)


def _sample_rows(
    sheet: Sheet, known: list[int], notes: list[str], keep_empty: bool
) -> tuple[Ints, int | None]:
    """The rows that are samples, and the row of units if there is one."""
    grid, headings = sheet.grid, sheet.headings
    candidates = np.arange(1, grid.shape[0]) if keep_empty else sheet.rows
    has_number = np.isfinite(grid.numbers[:, known]).sum(axis=1) > 0
    rows: list[int] = []
    skipped: list[int] = []
    unit_row = None
    for row in candidates.tolist():
        if not has_number[row]:
            texts = [grid.text(row, at) for at in known]
            if any(map(names.unit_of, texts)):
                unit_row = row
                continue
            second_heading = not rows and 0 not in known and not grid.text(row, 0)
            repeated = second_heading or texts[0] == headings[known[0]]
            remark = sum(map(bool, grid.row(row))) == 1 and bool(grid.text(row, 0))
            remark |= grid.text(row, 0).startswith("#")
            if repeated or ((remark or not any(texts)) and not keep_empty):
                skipped.append(row)
                continue
        (skipped if 0 not in known and is_summary(grid.text(row, 0)) else rows).append(row)
    if skipped:
        notes.append(f"Passed over, as not being samples: {listed(map(grid.row_name, skipped))}.")
    if not rows:
        raise InputError(f"{sheet.name} has pigment names, but no samples with values under them.")
    return np.array(rows), unit_row


def _sample_names(
    sheet: Sheet, rows: Ints, others: list[int], notes: list[str]
) -> tuple[pd.Index, int | None]:
    """A name for each sample, and the column that they came from."""
    headings = sheet.headings
    titled = [
        at
        for at in others
        if _SAMPLE_NAME.fullmatch(names.key(headings[at])) or (at == 0 and not headings[0])
    ]
    worded = (at for at in others if np.isnan(sheet.numbers(rows, at)).all())
    telling = (at for at in worded if len(set(sheet.texts(rows, at)) - {""}) == len(rows))
    column = titled[0] if titled else next(telling, None)
    if column is None:
        return pd.Index([str(number) for number in range(1, len(rows) + 1)], name="sample"), None
    given = [
        text or sheet.grid.row_name(row) for row, text in zip(rows, sheet.texts(rows, column), strict=True)
    ]
    if len(set(given)) < len(given):
        notes.append("Some samples share a name, so a number was put after each repeat.")
    return pd.Index(unique(given), name="sample"), column


def _described(sheet: Sheet, rows: Ints, column: int) -> Any:
    """A column of metadata: numbers if nearly all of it is, and else text."""
    numbers, texts = sheet.numbers(rows, column), sheet.texts(rows, column)
    is_place = any(pattern.fullmatch(names.key(sheet.headings[column])) for pattern in _PLACES.values())
    if is_place:
        numbers = np.array(
            [_place_in(text) if np.isnan(x) else x for x, text in zip(numbers, texts, strict=True)]
        )
    words = sum(not is_missing(texts[at]) for at in np.flatnonzero(np.isnan(numbers)))
    if words > (len(rows) // 2 if is_place else 0):
        return [None if is_missing(text) else text for text in texts]
    return np.where(np.isin(numbers, [-999, -9999, *sheet.codes.values()]), np.nan, numbers)


def _place_in(text: str) -> float:
    """A depth or a position with its unit, such as 25 m or 58.5°S."""
    found = re.fullmatch(r"(.+?)\s*(m|°|°?\s*[NSEW])", text)
    return np.nan if found is None else to_number(found[1]) * (-1 if found[2][-1] in "SW" else 1)


def _places(metadata: pd.DataFrame, notes: list[str]) -> dict[str, str]:
    places = {}
    for kind, pattern in _PLACES.items():
        for label in metadata.select_dtypes("number").columns:
            if kind not in places and pattern.fullmatch(names.key(label)) and metadata[label].notna().any():
                places[kind] = label
                if gaps := int(metadata[label].isna().sum()):
                    notes.append(f"{label} is not a number in {gaps} of the samples, which have no {kind}.")
    words = metadata.select_dtypes(exclude="number").columns
    if unread := [name for name in words if any(own.fullmatch(names.key(name)) for own in _PLACES.values())]:
        notes.append(f"Not used as a place, for want of numbers: {listed(unread)}.")
    if "depth" in places and metadata[places["depth"]].max() <= 0 > metadata[places["depth"]].min():
        metadata[places["depth"]] = metadata[places["depth"]].abs()
        notes.append("The depths are negative, so they were taken as heights and their sign was dropped.")
    return places


def _repairs(columns: list[Amounts]) -> list[str]:
    notes = []
    if below := [text for column in columns for text in column.below_detection]:
        notes.append(
            f"Cells below detection, taken as zero: {len(below)} ({listed(dict.fromkeys(below), 4)})."
        )
    if coded := [text for column in columns for text in column.missing_codes]:
        notes.append(
            f"Cells with a code for a missing value: {len(coded)} ({listed(dict.fromkeys(coded), 4)})."
        )
    if negative := sum(column.slightly_negative for column in columns):
        notes.append(f"Slightly negative values, taken as zero: {negative}.")
    return notes
