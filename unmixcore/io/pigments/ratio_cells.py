"""The cells of a ratio sheet as (taxon, pigment, role, value), however they are laid out.

The role is "ratio", or "low" or "high" for a bound.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from unmixcore.base.aliases import Ints
from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.cells.numbers import is_missing, to_number
from unmixcore.io.pigments import names
from unmixcore.io.pigments.found_sheet import Sheet, count_pigments, is_summary, pigment_in
from unmixcore.io.pigments.names import listed

MOST_TAXA = 60
_PRESENT = {"x", "+", "yes", "y", "true", "✓", "✔", "•"}
_ABSENT = {"-", "--", "–", "—", "no", "n", "false"}
_RANGE = re.compile(r"([\d.,]+)\s*(?:-|–|—|to)\s*([\d.,]+)")
_RATIO = vocabulary.Words(r"ratios? start\w* initial seed mean median mid\w* values?")
_TAXON = vocabulary.Words(r"tax(on|a) class(es)? groups? names? species")
_SELECTION, _NAME = "pigmentselection", "name"


class Cell(NamedTuple):
    """`value` is NaN for a gap, and `blank` says that nothing at all was written."""

    taxon: str
    pigment: str
    role: str
    value: float
    blank: bool


class Matrix(NamedTuple):
    """One of the tables that a sheet stacks. `unselected` are the columns that CHEMTAX was told to skip."""

    name: str
    heading_row: int
    rows: Ints
    unselected: list[int]


def matrices(sheet: Sheet) -> list[Matrix]:
    """The tables on the sheet, from the top. Each starts at a row of pigment names."""
    grid = sheet.grid
    filled = np.flatnonzero(grid.filled.any(axis=1))
    worded = filled[(grid.filled & np.isnan(grid.numbers))[filled].sum(axis=1) > 1]
    enough = max(2, sheet.pigment_count / 2)
    starts = sorted(
        {sheet.heading_row, *(r for r in worded.tolist() if count_pigments(grid.row(r)) >= enough)}
    )
    starts = [row for row in starts if row - 1 not in starts]  # else a second row of headings
    texts = {row: list(filter(None, grid.row(row))) for row in filled.tolist()}
    kinds = {row: names.key(own[0]) for row, own in texts.items()}
    found = []
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], grid.shape[0]], strict=True)):
        above = [row for row in range(start - 1, max(start - 4, -1), -1) if row in texts]
        titles = [texts[row][1] for row in above if kinds[row] == _NAME and len(texts[row]) > 1]
        titles += [texts[row][0] for row in above if len(texts[row]) == 1]
        rows = filled[(filled > start) & (filled < end)]
        if len(starts) > 1 and len(gaps := np.flatnonzero(np.diff(rows) > 1)):
            rows = rows[: gaps[0] + 1]
        selection = [row for row in (*above, start + 1) if kinds.get(row) == _SELECTION]
        skipped = np.flatnonzero(grid.numbers[selection[0]] == 0).tolist() if selection else []
        rows = rows[[kinds[row] not in (_SELECTION, _NAME) for row in rows.tolist()]] if len(rows) else rows
        name = next(iter(titles), f"Matrix {number + 1}")
        if names.split_bound(texts.get(start, [""])[0])[1] and not pigment_in(texts[start][0]):
            name = texts[start][0]  # "Min" or "Max" stands in the corner
        found.append(Matrix(name, start, rows, skipped))
    return [matrix for matrix in found if len(matrix.rows)] or found


def wide_cells(sheet: Sheet, rows: Ints, unselected: list[int], role: str, notes: list[str]) -> list[Cell]:
    """Taxa down, pigments across. A bound is named in a row's label, a column beside it, or a heading."""
    grid, headings = sheet.grid, _own_headings(sheet)
    known = [at for at, text in enumerate(headings) if pigment_in(text)]
    known = known or [
        at for at, text in enumerate(headings) if text and np.isfinite(sheet.numbers(rows, at)).any()
    ]
    has_cells = np.asarray(grid.filled[rows][:, known].any(axis=1))
    worded = [
        at
        for at in range(len(headings))
        if at not in known and _is_worded(sheet, rows[has_cells], at, at < min(known, default=0))
    ]
    roles = next((at for at in worded if _holds_roles(sheet.texts(rows[has_cells], at))), None)
    labels = _label_column(sheet, rows, [at for at in worded if at != roles], known, roles)
    marked = [
        at for at in worded if {text.lower() for text in sheet.texts(rows, at)} <= _PRESENT | _ABSENT | {""}
    ]
    columns = [
        at
        for at, text in enumerate(headings)
        if text and at not in (labels, *unselected) and (at not in worded or at in marked)
    ]
    if skipped := [headings[at] for at in unselected if at in known]:
        notes.append(f"Left out, as the row Pigment Selection has 0 for them: {listed(skipped)}.")
    pigments = {at: names.split_bound(headings[at]) for at in columns}
    seen: dict[tuple[str, str | None], int] = {}
    for at, (pigment, bound) in pigments.items():
        if seen.setdefault((names.identity(pigment), bound), at) != at:
            raise InputError(
                f"{sheet.place(sheet.heading_row, at)}: {headings[at]} is a pigment's second column."
            )
    return [
        cell
        for row, taxon, own in _taxa(sheet, rows, has_cells, labels, roles, notes)
        for at, (pigment, bound) in pigments.items()
        for cell in _cells(sheet, row, at, taxon, pigment, bound or own or role)
    ]


def _own_headings(sheet: Sheet) -> list[str]:
    """Without a second matrix that stands to the right, beyond an empty heading."""
    pigments = [pigment_in(text) and names.identity(text) for text in sheet.headings]
    for at, text in enumerate(sheet.headings):
        if not text and len(set(pigments[:at]) & set(pigments[at:]) - {None}) > 1:
            return sheet.headings[:at]
    return sheet.headings


def _is_worded(sheet: Sheet, rows: Ints, column: int, may_have_gaps: bool) -> bool:
    filled = sheet.grid.filled[rows, column]
    words = (filled & np.isnan(sheet.numbers(rows, column))).sum()
    return bool(words > (filled.sum() if may_have_gaps else len(rows)) / 2)


def _role_of(text: str) -> str | None:
    stem, bound = names.split_bound(text)
    return bound if bound and not stem else "ratio" if _RATIO.make_up(text) else None


def _holds_roles(texts: list[str]) -> bool:
    roles = {_role_of(text) for text in texts if text}
    return None not in roles and {"low", "high"} <= roles


def _label_column(sheet: Sheet, rows: Ints, worded: list[int], known: list[int], roles: int | None) -> int:
    different = {at: len(set(sheet.texts(rows, at))) for at in worded}
    if worded:
        return next(at for at in worded if different[at] >= max(different.values()) - 1)
    if 0 not in known and (roles == 0 or not sheet.headings[0] or _TAXON.within(sheet.headings[0])):
        return 0
    raise InputError(f"{sheet.name} has no column of taxon names. Put one before the pigments.")


def _taxa(
    sheet: Sheet, rows: Ints, has_cells: np.ndarray, labels: int, roles: int | None, notes: list[str]
) -> list[tuple[int, str, str | None]]:
    """Each row that holds ratios, with its taxon and any role. A bare "min" is that of the taxon above."""
    texts = [" ".join(text.split()) for text in sheet.texts(rows, labels)]
    bare_bounds = [_role_of(text) for text in texts].count("low") > 1  # one alone sums up the table
    found: list[tuple[int, str, str | None]] = []
    passed, taxon = [], ""
    for row, text, filled in zip(rows.tolist(), texts, has_cells, strict=True):
        name, role = ("", _role_of(text)) if bare_bounds and _role_of(text) else names.split_bound(text)
        role = role if roles is None else _role_of(sheet.grid.text(row, roles))
        second_heading = not found and not text and np.isnan(sheet.grid.numbers[row]).all()
        sums_up = is_summary(text) and not (bare_bounds and role)
        if filled and (sums_up or second_heading or sheet.grid.text(row, 0).startswith("#")):
            passed.append(sheet.grid.row_name(row))
            continue
        taxon = name or (taxon if role else "")
        if not filled:
            continue
        if not taxon or (taxon, role) in [own[1:] for own in found]:
            cause = f"{taxon} is named a second time" if taxon else "the taxon has no name"
            raise InputError(f"{sheet.place(row, labels)}: {cause}. Give each taxon a name of its own.")
        found.append((row, taxon, role))
        _check_count(sheet, len({own[1] for own in found}))
    if passed:
        notes.append(f"Passed over, as not being taxa: {listed(passed)}.")
    return found


def _check_count(sheet: Sheet, taxa: int) -> None:
    if taxa > MOST_TAXA:
        raise InputError(
            f"{sheet.name} would give more than {MOST_TAXA} taxa, the most that a ratio table can have. "
            "Were the samples and the ratios given the wrong way round?"
        )


def long_cells(sheet: Sheet, down: int) -> list[Cell]:
    """A row for each taxon and pigment, with its bounds, its ratio, or both."""
    headings = sheet.headings
    rows = sheet.rows[
        sheet.grid.filled[sheet.rows, down] & np.isfinite(sheet.grid.numbers[sheet.rows]).any(axis=1)
    ]
    others = [at for at in range(len(headings)) if at != down and sheet.grid.filled[rows, at].any()]
    worded = [at for at in others if _is_worded(sheet, rows, at, True)]
    numeric = [at for at in others if at not in worded]
    roles = {names.split_bound(headings[at])[1] or _role_of(headings[at]): at for at in reversed(numeric)}
    roles = {role: at for role, at in roles.items() if role}
    if not roles and len(numeric) == 1:
        roles = {"ratio": numeric[0]}
    if not worded or not roles:
        raise InputError(
            f"{sheet.name} lists pigments one to a row. It needs a column of taxa, and columns headed min "
            "and max, or ratio."
        )
    labels = max(worded, key=lambda at: _TAXON.within(headings[at]))
    cells: list[Cell] = []
    taxon, seen = "", set()
    spellings: dict[str, str] = {}
    for row in rows.tolist():
        taxon, pigment = " ".join(sheet.grid.text(row, labels).split()) or taxon, sheet.grid.text(row, down)
        taxon = spellings.setdefault(names.key(taxon) or taxon, taxon)
        if not taxon or (taxon, names.identity(pigment)) in seen:
            cause = f"{pigment} in {taxon} is given a second time" if taxon else "the taxon has no name"
            raise InputError(f"{sheet.place(row, down)}: {cause}. Keep one row for each taxon and pigment.")
        seen.add((taxon, names.identity(pigment)))
        _check_count(sheet, len({own for own, _ in seen}))
        for role, at in roles.items():
            cells += _cells(sheet, row, at, taxon, pigment, str(role))
    return cells


def _cells(sheet: Sheet, row: int, column: int, taxon: str, pigment: str, role: str) -> Iterator[Cell]:
    number, text = float(sheet.grid.numbers[row, column]), sheet.grid.text(row, column)
    ends = _RANGE.fullmatch(text) if role == "ratio" else None
    if ends and all(to_number(end, sheet.grid.decimal) >= 0 for end in ends.groups()):
        for bound, end in zip(("low", "high"), ends.groups(), strict=True):
            yield Cell(taxon, pigment, bound, to_number(end, sheet.grid.decimal), False)
        return
    if text.lower() in _PRESENT | _ABSENT:
        number = float(text.lower() in _PRESENT)
    elif not 0 <= number < 1e9 and not is_missing(text):
        raise InputError(
            f"{sheet.place(row, column)}: {text[:40]!r} is no ratio for {pigment}. Give a number, 0 or more."
        )
    yield Cell(taxon, pigment, role, number, not text)
