"""A table of samples by pigments, with whatever else a laboratory puts beside it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import is_missing, to_text
from unmixcore.io.layout.raw_table import unique
from unmixcore.io.pigments import amounts, names
from unmixcore.io.pigments.amounts import Amounts, Codes
from unmixcore.io.pigments.flags import read_flags
from unmixcore.io.pigments.found_sheet import Sheet, is_summary
from unmixcore.io.pigments.long_form import widened
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.places import find_places, find_times, is_place
from unmixcore.io.pigments.sheets import find_sheet, has_row_names
from unmixcore.io.sample_columns import coordinates

# Each is matched against a heading's `names.key`.
_SAMPLE_NAME = re.compile(r"sample(id|name|no|number|code|label)?|id|name|label|probe")
_ABOUT_THE_SAMPLE = re.compile(
    r"(date|time|year|month|day|hour|station|stn|site|cruise|cast|bottle|niskin|vol|filter|temp|sal|pres"
    r"|cluster|group|region|rep|bottom|water|sample|ctd).*"
)


@dataclass(frozen=True, eq=False, repr=False)
class PigmentSamples:
    """Pigment concentrations as they were read, with all that stood beside them.

    Attributes
    ----------
    values : DataFrame
        Every column that could be a pigment, with NaN for a gap and 0 below detection.
    metadata : DataFrame
        Every column that is not known to be a pigment.
    places : dict
        The columns of `metadata` that hold "depth", "latitude" and "longitude".
    units : dict
        Each column's unit, where the file gave it.
    faults : dict
        A message for each column with a cell that was not understood. It is raised if that column is used.
    notes : list of str
        Every guess and repair.
    name : str
        The file's name.
    times : Series or None
        Each sample's date.
    flags : dict
        The quality flags in the file, and how often each occurs.
    warnings : list of str
        Guesses that the user should check.
    codes : dict
        For a file with a legend, the column that each of its coded headings became.

    Examples
    --------
    >>> import io
    >>> samples = read_samples(io.StringIO("id,Depth,Fuco,Chl a\\na,5,0.4,0.6\\nb,50,0.1,0.2"))
    >>> samples.place("depth").tolist()
    [5.0, 50.0]
    """

    values: pd.DataFrame
    metadata: pd.DataFrame
    places: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    name: str = "The sample table"
    times: pd.Series | None = None
    flags: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    codes: dict[str, str] = field(default_factory=dict)

    def place(self, kind: str) -> pd.Series | None:
        """Where the samples were taken.

        Parameters
        ----------
        kind : {"depth", "latitude", "longitude"}
            Depth is in metres, and the others in degrees north and east.

        Returns
        -------
        Series or None
            A value for each sample, or None if the table has no such column.
        """
        return self.metadata[self.places[kind]] if kind in self.places else None

    def __repr__(self) -> str:
        return f"PigmentSamples({self.name!r}, {len(self.values)} samples x {self.values.shape[1]} columns)"


def read_samples(
    source: Any,
    *,
    uncertainties: bool = False,
    missing: Iterable[float | str] | float | str = (),
    below_detection: Iterable[float | str] | float | str = (),
    drop_flags: Iterable[float | str] | float | str = (),
    depth: str | None = None,
    latitude: str | None = None,
    longitude: str | None = None,
    time: str | None = None,
    pigment_column: str | None = None,
    **options: Any,
) -> PigmentSamples:
    """Read pigment concentrations: either way round, in long form, or under a SeaBASS header or a legend.

    Parameters
    ----------
    source : path, open file or DataFrame
        Text or a workbook.
    uncertainties : bool
        The table holds standard deviations, and its headings may say so (Fuco_sd).
    missing, below_detection : number, text, or a list of them
        The file's own codes. A missing cell has no weight in a fit, and one below detection is zero.
    drop_flags : number, text, or a list of them
        Quality flags to reject. A pigment's flag makes that cell missing, and a sample's drops the sample.
    depth, latitude, longitude, time : str, optional
        The column that holds each, where it is not found by its name.
    pigment_column : str, optional
        Where the pigments run down the table under names that are not known: that column's heading or letter.
    **options
        `sheet`, `encoding`, `separator` and `decimal` overrule guesses.

    Returns
    -------
    PigmentSamples
        The concentrations and what stood beside them. Pass it to `unmix_pigments` in place of the file.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("id,Fuco,Fuco_QC,Chl a\\na,-1,1,0.6\\nb,0.1,4,0.2")
    >>> read_samples(file, below_detection=-1, drop_flags=[3, 4]).values["Fuco"].tolist()
    [0.0, nan]
    """
    if isinstance(source, PigmentSamples):
        return source
    sheet = find_sheet(source, ratios=False, pigment_column=pigment_column, **options)
    is_frame = isinstance(source, pd.DataFrame) and not sheet.grid.turned and sheet.heading_row == 0
    if sheet.pigment_column is not None:
        sheet, is_frame = widened(sheet, sheet.pigment_column), False
    notes, headings = list(sheet.notes), _headings(sheet, uncertainties)
    quality = [at for at, heading in enumerate(headings) if names.is_quality(heading)]
    known = [at for at, heading in enumerate(headings) if names.pigment_of(heading)]
    has_numbers = np.asarray(np.isfinite(sheet.grid.numbers[sheet.rows]).any(axis=0))
    measured = known or [at for at in np.flatnonzero(has_numbers).tolist() if at not in quality]
    if not measured or (not known and sheet.pigment_count):
        raise InputError(f"{sheet.name} holds uncertainties or flags, but no pigment concentrations.")
    rows, unit_row = _sample_rows(sheet, measured, notes, keep_empty=is_frame)

    unwanted = [to_text(flag).casefold() for flag in as_list(drop_flags)]
    found_flags = read_flags(sheet, rows)
    rows = _without_flagged(sheet, rows, found_flags.marked(None, unwanted, len(rows)), notes)
    flags = read_flags(sheet, rows)
    if quality:
        notes.append(f"Set aside, as flags, limits or errors: {listed(headings[at] for at in quality)}.")
    if found_flags.counts and not unwanted:
        notes.append(f"No quality flag was acted on. The file has {listed(found_flags.counts)}.")

    others = [
        at for at in range(len(headings)) if at not in known + quality and sheet.grid.filled[rows, at].any()
    ]
    labels = unique([heading or sheet.grid.column_name(at) for at, heading in enumerate(headings)])
    index, name_column = _sample_names(sheet, rows, others, notes)
    if is_frame and (name_column is None or has_row_names(source)) and source.index.is_unique:
        index = source.index[rows - 1]
        name_column = 0 if has_row_names(source) else None
    others = [at for at in others if at != name_column]

    given = {"depth": depth, "latitude": latitude, "longitude": longitude}
    chosen = {kind: label for kind, label in given.items() if label is not None}
    described = {labels[at]: _described(sheet, rows, at, labels[at] in chosen.values()) for at in others}
    metadata = pd.DataFrame(described, index=index)
    # Where each sample has a date of its own, that column has become the names.
    as_names = {} if name_column is None else {labels[name_column]: sheet.texts(rows, name_column)}
    places, times = find_places(metadata, chosen, notes), find_times(metadata.assign(**as_names), time, notes)
    unknown = [
        at
        for at in others
        if has_numbers[at]
        and labels[at] not in places.values()
        and (not known or (headings[at] and not _ABOUT_THE_SAMPLE.fullmatch(names.key(headings[at]))))
    ]

    codes: amounts.Codes = {
        **amounts.USUAL_CODES,
        **sheet.codes,
        **amounts.own_codes(as_list(missing), False),
        **amounts.own_codes(as_list(below_detection), True),
    }
    codes, warnings = _with_undeclared_code(sheet.grid.numbers[rows][:, known or unknown], codes)
    rejected = {at: flags.marked(at, unwanted, len(rows)) for at in sorted(known + unknown)}
    columns = {at: amounts.read_amounts(sheet, rows, at, codes, own) for at, own in rejected.items()}
    notes += _repairs(list(columns.values()), int(np.sum(list(rejected.values()))))
    beside = {at: "" if unit_row is None else sheet.grid.text(unit_row, at) for at in columns}
    units = {labels[at]: unit[0] for at in columns if (unit := names.unit_of(f"{headings[at]} {beside[at]}"))}
    values = pd.DataFrame({labels[at]: column.values for at, column in columns.items()}, index=index)
    faults = {labels[at]: column.fault for at, column in columns.items() if column.fault}
    return PigmentSamples(
        values,
        metadata,
        places,
        units,
        faults,
        notes,
        sheet.name,
        times,
        found_flags.counts,
        warnings,
        sheet.legend,
    )


def as_list(given: Any) -> list[Any]:
    """Nothing, one thing or several, as a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _headings(sheet: Sheet, uncertainties: bool) -> list[str]:
    """In a table of standard deviations, Fuco_sd is the column for Fuco, even beside one named Fuco."""
    if not uncertainties:
        return sheet.headings
    stripped = {long: names.without_uncertainty(long) for long in sheet.headings}
    marked = {short for long, short in stripped.items() if short != long}
    return ["" if long in marked else stripped[long] for long in sheet.headings]


def _without_flagged(sheet: Sheet, rows: Ints, flagged: np.ndarray, notes: list[str]) -> Ints:
    if flagged.all():
        raise InputError(f"Every sample of {sheet.name} has a rejected quality flag. Reject fewer flags.")
    if flagged.any():
        notes.append(f"Samples left out for their quality flag: {flagged.sum():,}.")
    return rows[~flagged]


def _with_undeclared_code(numbers: np.ndarray, codes: Codes) -> tuple[dict[float | str, bool], list[str]]:
    code = amounts.undeclared_code(numbers, codes)
    if code is None:
        return dict(codes), []
    return {**codes, code: False}, [
        f"The value {code:g} in {(numbers == code).sum():,} cells is taken to mean “not measured”. If it "
        "means “below detection”, say so in the reading options: that changes the result."
    ]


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
        if _SAMPLE_NAME.fullmatch(names.key(headings[at])) or (at == 0 and not headings[0] and any(headings))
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


def _described(sheet: Sheet, rows: Ints, column: int, chosen_as_place: bool) -> Any:
    """A column of metadata: numbers if nearly all of it is, and else text."""
    numbers, texts = sheet.numbers(rows, column), sheet.texts(rows, column)
    of_place = chosen_as_place or is_place(sheet.headings[column])
    if of_place:
        numbers = coordinates(texts, sheet.grid.decimal)
    words = sum(not is_missing(texts[at]) for at in np.flatnonzero(np.isnan(numbers)))
    if words > (len(rows) // 2 if of_place else 0):
        return [None if is_missing(text) else text for text in texts]
    beyond_any_place = [code for code in vocabulary.MISSING_CODES if code < -360]
    return np.where(np.isin(numbers, [*beyond_any_place, *sheet.codes]), np.nan, numbers)


def _repairs(columns: list[Amounts], rejected: int) -> list[str]:
    notes = []
    if below := [text for column in columns for text in column.below_detection]:
        notes.append(
            f"Cells below detection, taken as zero: {len(below)} ({listed(dict.fromkeys(below), 4)})."
        )
    if coded := [text for column in columns for text in column.missing_codes]:
        notes.append(
            f"Cells with a code for a missing value: {len(coded)} ({listed(dict.fromkeys(coded), 4)})."
        )
    if rejected:
        notes.append(f"Cells taken as missing for their quality flag: {rejected}.")
    if negative := sum(column.slightly_negative for column in columns):
        notes.append(f"Slightly negative values, taken as zero: {negative}.")
    if times := sum(column.shown_as_times for column in columns):
        notes.append(f"Numbers that the workbook shows as times of day, taken as numbers: {times}.")
    return notes
