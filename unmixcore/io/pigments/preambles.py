"""Files that explain their columns before the table: SeaBASS headers, and legends for coded headings."""

import re

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.io.cells.grid import Grid, grid_of
from unmixcore.io.cells.numbers import to_number
from unmixcore.io.pigments import names
from unmixcore.io.pigments.found_sheet import Sheet

_PREAMBLE_ROWS, _LEGEND_CELLS = 300, 12
_SEABASS_CODES = {"missing": False, "below_detection_limit": True, "above_detection_limit": False}
_ENTRY = re.compile(r"[#!%/*\s]*([-\w.]{1,24})\s*[=:\t]\s*(.+)")
_BELOW = re.compile(r"below|detect|lo[dq]\b", re.IGNORECASE)
_MISSING = re.compile(r"no data|missing|not (measured|available|analy)", re.IGNORECASE)


def _tokens(grid: Grid, row: int) -> list[str]:
    """A preamble misleads any guess at the separator, so its file is split afresh. No value has a space."""
    return re.findall(r"[^\s,;]+", " ".join(grid.row(row)))


def seabass(grid: Grid, name: str) -> Sheet | None:
    """A SeaBASS file as a plain grid, with its rows where they were. None for any other file."""
    if not any("/begin_header" in grid.text(row, 0).lower() for row in range(min(5, grid.shape[0]))):
        return None
    rows = [_tokens(grid, row) for row in range(grid.shape[0])]
    starts = [row[0].lower() if row else "" for row in rows]
    header = {}
    for row in rows:
        if row and row[0].startswith("/") and "=" in (line := ",".join(row)):
            header[line.partition("=")[0].strip("/,").lower()] = line.partition("=")[2].strip(",").split(",")
    end = next((row for row, start in enumerate(starts) if start.startswith("/end_header")), None)
    if end is None or "fields" not in header:
        raise InputError(f"{name} starts as a SeaBASS file, but it lacks a /fields= or an /end_header line.")
    fields, units = header["fields"], header.get("units", [])
    table = [[] if start.startswith("!") else row for row, start in zip(rows, starts, strict=True)][end + 1 :]
    _check_lengths(table, end + 2, len(fields), name, "/fields")
    # Missing comes last, so that it wins where one number is given for both.
    meanings = sorted(header.keys() & _SEABASS_CODES.keys())
    codes = {to_number(header[meaning][0]): _SEABASS_CODES[meaning] for meaning in meanings}
    units = [unit if names.unit_of(unit) and len(units) == len(fields) else "" for unit in units]
    plain = grid_of([*([] for _ in range(end - 1)), fields, units, *table], decimal=".")
    return Sheet(plain, end - 1, name, ("Read as a SeaBASS file.",), codes) if any(table) else None


def _check_lengths(table: list[list[str]], first_line: int, count: int, name: str, heading: str) -> None:
    for number, row in enumerate(table, first_line):
        if len(row) != count and any(np.isfinite(to_number(cell)) for cell in row):
            raise InputError(f"{name}, line {number}, has {len(row)} values, but {heading} names {count}.")


def with_legend(grids: list[Grid], name: str) -> list[Sheet]:
    """Each table whose headings are codes such as p1, which a legend on any sheet explains."""
    entries = dict(entry for grid in grids for entry in _entries(grid))
    legend = {
        code: heading
        for code, text in entries.items()
        if not names.pigment_of(code) and (heading := _pigment_heading(text))
    }
    if len(legend) < 2:
        return []
    codes = {
        number: bool(_BELOW.search(text))
        for code, text in entries.items()
        if (number := to_number(code)) < 0 and (_BELOW.search(text) or _MISSING.search(text))
    }
    note = f"The headings were read from the legend: {names.listed(legend.values(), 4)}."
    located = (_under_codes(grid, set(legend), name) for grid in grids)
    return [Sheet(grid, row, name, (note,), codes, legend) for grid, row in filter(None, located)]


def _entries(grid: Grid) -> list[tuple[str, str]]:
    """Lines such as `p1 = fucoxanthin`, or the same in two cells."""
    few = (grid.filled.sum(axis=1) <= _LEGEND_CELLS) & (np.isfinite(grid.numbers).sum(axis=1) <= 2)
    lines = ("\t".join(filter(None, grid.row(row))) for row in np.flatnonzero(few)[:_PREAMBLE_ROWS].tolist())
    found = (_ENTRY.fullmatch(line) for line in lines)
    return [(entry[1], entry[2].lstrip("=:\t ")) for entry in found if entry]


def _pigment_heading(description: str) -> str | None:
    text = " ".join(description.split())
    parts = (text, *re.findall(r"\(([^()]+)\)", text), *re.split(r"\t|, ", description))
    part = next((part.strip() for part in parts if names.pigment_of(part)), None)
    unit = names.unit_of(text)
    return f"{part} {unit[0]}" if part and unit and not names.unit_of(part) else part


def _under_codes(grid: Grid, codes: set[str], name: str) -> tuple[Grid, int] | None:
    """The grid and its row of headings."""
    for row in range(min(_PREAMBLE_ROWS, grid.shape[0] - 1)):
        headings = _tokens(grid, row)
        if len(named := codes.intersection(headings)) < max(2, len(codes) / 2):
            continue
        cells = [text.strip(" ,;") for text in grid.row(row)]
        if named <= set(cells) and len(cells) - 1 <= grid.filled[row + 1 :].any(axis=0).sum():
            return grid, row
        table = [_tokens(grid, below) for below in range(row + 1, grid.shape[0])]
        _check_lengths(table, row + 2, len(headings), name, "the line of headings")
        return grid_of([*([] for _ in range(row)), headings, *table], grid.sheet, "."), row
    return None
